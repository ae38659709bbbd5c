"""What the end-to-end tests share: installed programs, a scope for each test, and clean-up."""
import contextlib
import ctypes
import json
import os
import pathlib
import re
import select
import shutil
import signal
import struct
import subprocess
import tempfile
import time
import unittest
import uuid

SOURCE = pathlib.Path(os.environ["top_srcdir"])
VERSION = re.search(r"AC_INIT.*\[([\d.]+)\]", (SOURCE / "configure.ac").read_text())[1]
STAGE = os.environ["stage"]
HOLDER = os.environ["top_builddir"] + "/tests/support/holder"
SHM = pathlib.Path("/dev/shm")
HANG = 120  # seconds; only a hang takes so long
HOLD = ["sh", "-c", "echo $GETNAME; read _; exit 0"]  # says its name, and lasts until its input ends
IN_INITIAL_NAMESPACE = os.readlink("/proc/self/ns/pid") == "pid:[4026531836]"
# Lists its descriptors, without the job lock that a command has in a container.
DESCRIPTORS = ["ls", "/proc/self/fd", *([] if IN_INITIAL_NAMESPACE else ["--ignore=10"])]
STATIC = os.environ.get("GETNAME_TEST_STATIC")  # a directory with a static getname to test instead
LONG = "GETNAME_TEST_LONG" in os.environ  # under scripts/test-long, which runs one file at a time
CROWD = 1000 if LONG else 40
CLONE_NEWNS, CLONE_NEWNET = 0x20000, 0x40000000
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207

# A directory that we may not search would turn "no such command" into "permission denied".
os.environ["PATH"] = ":".join(entry for entry in os.get_exec_path() if os.access(entry, os.X_OK))

libc = ctypes.CDLL(None, use_errno=True)
built = tempfile.TemporaryDirectory()

# Whoever runs the tests may ignore or block signals, and our children would inherit that.
signal.pthread_sigmask(signal.SIG_SETMASK, [])
for number in (signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM, signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU):
    signal.signal(number, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)


def until(condition, limit=HANG):
    """Waits for a change of state that no descriptor reports."""
    start = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - start
        assert waited < limit, "the awaited state never came"
        time.sleep(min(0.002 + waited / 10, 0.05))  # A long wait leaves the cores to others.
    return result


def readable(fd, limit=HANG):
    poll = select.poll()
    poll.register(fd, select.POLLIN)
    return bool(poll.poll(limit * 1000))


def line(stream):
    text = b""
    while not text.endswith(b"\n"):
        assert readable(stream), f"no whole line came: {text!r}"
        byte = os.read(stream.fileno(), 1)
        assert byte, f"the output ended: {text!r}"
        text += byte
    return text[:-1].decode()


def state(pid):
    return pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]


def only_child(pid):
    """Leaves out the helper that getname starts beside its command in a container."""
    def children():
        pids = pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [child for child in pids
                if pathlib.Path(f"/proc/{child}/comm").read_text() != "job-locker\n"]
    until(lambda: len(children()) <= 1)  # That helper has yet to change its name.
    (child,) = children()
    return int(child)


def stop(pid):
    os.kill(pid, signal.SIGSTOP)
    until(lambda: state(pid) == "T")


def await_exit(pid):
    """For a process that is not our child."""
    with contextlib.suppress(ProcessLookupError), open(os.pidfd_open(pid)) as pidfd:
        assert readable(pidfd), f"{pid} never exited"


class Process(subprocess.Popen):
    def line(self):
        return line(self.stdout)

    def name(self):
        return int(self.line())

    def logged(self, text):
        """Reads standard error as far as a line that has this text."""
        while text not in (found := line(self.stderr)):
            pass
        return found

    def finish(self):
        self.stdin.close()
        return self.wait(HANG)

    def crash(self):
        """Kills it, and all that it has started."""
        os.killpg(self.pid, signal.SIGKILL)
        self.wait(HANG)


class Case(unittest.TestCase):
    def setUp(self):
        self.scope = f"test-{uuid.uuid4().hex[:12]}"
        self.processes = []
        self.dir = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.dir)
        self.addCleanup(self.delete_pools)
        self.env = {key: value for key, value in os.environ.items() if not key.startswith("GETNAME")}
        self.env.update(GETNAME_SCOPE=self.scope, XDG_CONFIG_HOME=str(self.dir), LC_ALL="C",
                        XDG_STATE_HOME=str(self.dir / "state"))
        self.env["PATH"] = STAGE + os.environ["bindir"] + ":" + os.environ["PATH"]
        if STATIC:
            self.env["PATH"] = STATIC + ":" + self.env["PATH"]

    def delete_pools(self):
        for segment in SHM.glob(f"getname.{self.scope}*"):
            segment.unlink()

    def lacks(self, why):
        """Skips the test. CI installs all that the tests need, so there it fails instead."""
        if "GETNAME_TEST_STRICT" in os.environ:
            self.fail(why)
        self.skipTest(why)

    def needs(self, *programs):
        for program in programs:
            if shutil.which(program) is None:
                self.lacks(f"{program} is not installed")

    def needs_release(self, version):
        """Builds an old release from git history, and returns the directory with its bin and lib."""
        self.needs("git", "cc")
        built = subprocess.run([SOURCE / "tests/support/build-release.sh", version], capture_output=True, text=True)
        if built.returncode == 77:
            self.lacks(built.stderr.strip())
        self.assertEqual(built.returncode, 0, built.stderr)
        return built.stdout.strip()

    def needs_to_run(self, *argv):
        self.needs(argv[0])
        if subprocess.run(argv, capture_output=True).returncode != 0:
            self.skipTest(f"'{' '.join(argv)}' is not allowed here")

    def needs_plain_build(self, why):
        if "GETNAME_TEST_LIGHT" in os.environ:
            self.skipTest(f"under a sanitizer, {why}")

    def preload(self, traits):
        """All that the test starts from now on sees a kernel with these traits; see kernel.c."""
        self.needs("cc")
        self.needs_plain_build("no other library can be loaded first")
        if STATIC:
            self.skipTest("a static program loads no library")
        shim = pathlib.Path(built.name, "kernel.so")
        if not shim.exists():
            subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", shim,
                            SOURCE / "tests/e2e/kernel.c", "-ldl"], check=True)
        self.env.update(LD_PRELOAD=str(shim), IMITATE=traits)

    def private_shm(self, size="64m"):
        """Moves this test into a mount namespace with a /dev/shm of its own."""
        self.needs_to_run("unshare", "-m", "mount", "-t", "tmpfs", "tmpfs", str(SHM))
        self.needs_to_run("sh", "-c", "nsenter -m -t $$ true")  # Coming back takes other rights than leaving.
        outside, root, directory = (os.open(path, os.O_RDONLY) for path in ("/proc/self/ns/mnt", "/", "."))

        def leave():
            assert libc.setns(outside, CLONE_NEWNS) == 0
            # setns() has moved us to the namespace's root, which in a chroot is not ours.
            os.fchdir(root)
            os.chroot(".")
            os.fchdir(directory)
            for fd in outside, root, directory:
                os.close(fd)

        assert libc.unshare(CLONE_NEWNS) == 0
        self.addCleanup(leave)
        subprocess.run(["mount", "--make-rprivate", "/"], check=True)
        subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", SHM], check=True)

    def private_network(self):
        """Tests in other scopes are given the same ports, so this keeps them apart if it may."""
        outside = os.open("/proc/self/ns/net", os.O_RDONLY)
        self.addCleanup(os.close, outside)
        if libc.setns(outside, CLONE_NEWNET) == 0 and shutil.which("ip"):
            assert libc.unshare(CLONE_NEWNET) == 0
            self.addCleanup(libc.setns, outside, CLONE_NEWNET)
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)

    def admit_other_users(self):
        self.dir.chmod(0o755)
        # Other users may have no way into the build directory.
        for program in ("getname", "getnamed"):
            shutil.copy(shutil.which(program, path=self.env["PATH"]), self.dir)
        self.env["PATH"] = f"{self.dir}:/usr/bin:/bin"
        # Root in a user namespace may have no other IDs.
        self.needs_to_run("setpriv", "--reuid=61001", "--regid=61001", "--clear-groups", "true")
        if subprocess.run(["test", "-x", self.dir], user=61001, group=61001, extra_groups=[]).returncode != 0:
            self.skipTest("other users cannot enter the temporary directory")

    @contextlib.contextmanager
    def paused(self, pid):
        """Stops a process without SIGSTOP and SIGCONT, which it would pass on or react to."""
        if libc.ptrace(PTRACE_SEIZE, pid, None, None) != 0:
            self.skipTest("ptrace is not allowed here")
        libc.ptrace(PTRACE_INTERRUPT, pid, None, None)
        os.waitpid(pid, 0)
        try:
            yield
        finally:
            libc.ptrace(PTRACE_DETACH, pid, None, None)

    def start(self, *argv, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        defaults = {**pipes, "env": self.env, "cwd": self.dir, "bufsize": 0, "start_new_session": True}
        process = Process([str(word) for word in argv], **{**defaults, **options})
        self.processes.append(process)
        self.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process):
        if process.returncode is None:
            process.crash()
        for stream in filter(None, (process.stdin, process.stdout, process.stderr)):
            stream.close()

    def call(self, *argv, **options):
        process = self.start(*argv, **options)
        out, err = (text.decode() if text else "" for text in process.communicate(timeout=HANG))
        return subprocess.CompletedProcess(argv, process.returncode, out, err)

    def output(self, *argv, **options):
        result = self.call(*argv, **options)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout.rstrip("\n")

    def run_ok(self, *argv, **options):
        """Like output(), but for another project's tool, which may write to standard error."""
        result = self.call(*argv, **options)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def refused(self, status, cause, *argv, **options):
        """The command must fail so, with one line of explanation and no other output."""
        result = self.call(*argv, **options)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertRegex(result.stderr, rf"\Agetnamed?: [^\n]*{cause}[^\n]*\n\Z")

    def next_name(self, *arguments, **options):
        return int(self.output("getname", *arguments, "--", "sh", "-c", "echo $GETNAME", **options))

    def hold(self, name, *arguments, **options):
        return self.expect(name, self.start("getname", *arguments, "--", *HOLD, **options))

    def lease(self, name, *arguments):
        """Holds a name through the library alone."""
        return self.expect(name, self.start(HOLDER, *arguments))

    def expect(self, name, process):
        self.assertEqual(process.name(), name)
        return process

    def listing(self, *arguments, **options):
        return json.loads(self.output("getname", "list", "--json", *arguments, **options))

    def held(self, *arguments):
        return [holder["name"] for holder in self.listing(*arguments)["holders"]]

    def status(self, pool="default"):
        pools = json.loads(self.output("getname", "status", "--json", "-p", pool))["pools"]
        return pools[0] if pools else {}

    def enqueue(self, *argv):
        """Starts a command, and waits until it stands in the default pool's queue."""
        process = self.start(*argv)
        until(lambda: any(waiter["pid"] == process.pid for waiter in self.listing()["waiters"]))
        return process

    def configure(self, text):
        (self.dir / "getname").mkdir(exist_ok=True)
        (self.dir / "getname/getnamed.conf").write_text(text)

    def daemon(self, *argv, **options):
        daemon = self.start(*(argv or ["getnamed"]), **options)
        daemon.logged("ready in scope")
        return daemon

    def segment(self, pool="default"):
        return SHM / f"getname.{self.scope}.{pool}"

    def door_open(self, name, pool="default"):
        """Reads the door itself, so that no client's sweep can be taken for the daemon's."""
        with open(self.segment(pool), "rb") as segment:
            (capacity,) = struct.unpack("I", os.pread(segment.fileno(), 4, 16))
            tiers = 256 * max(16, 1 << (capacity - 1).bit_length())
            splitters = ((19584 + tiers + 0xFFFF) & ~0xFFFF) + 1024
            slot = name & ~15 | (name & 3) << 2 | name >> 2 & 3
            return os.pread(segment.fileno(), 8, splitters + 16 * slot) == bytes(8)

    def crowd(self, size, *arguments, at_once):
        """Unrelated holders, as one process group. Returns its leader and their names."""
        gate, opener = os.pipe()
        step = os.pipe()
        pipes = {"GATE": f"/proc/{os.getpid()}/fd/{gate}", "STEP": f"/proc/{os.getpid()}/fd/{step[0]}"}
        script = """size=$1 pace=$2; shift 2; exec 4<&0
            for _ in $(seq "$size"); do { read _ <"$GATE"; exec "$@" <&4; } & eval "$pace"; done
            echo forked; wait"""
        leader = self.start(
            "sh", "-c", script, "sh", size, ":" if at_once else 'read _ <"$STEP"', *arguments,
            stderr=subprocess.STDOUT, env={**self.env, **pipes})
        names = []
        if at_once:
            self.assertEqual(leader.line(), "forked")
            os.write(opener, b"\n" * size)
        for _ in range(size):
            if not at_once:
                os.write(opener, b"\n")
            names.append(leader.name())
            os.write(step[1], b"\n")
        for fd in (gate, opener, *step):
            self.addCleanup(os.close, fd)
        return leader, names
