"""One table of scenarios, run through the command, C, Python and Node.

Each front end has a program that makes one request, prints the values on a line, and holds them
until it reads a byte. It fails with the status that the command would give. The request is given as
KEY=VALUE, with the names of the command's options; `check` is a shell command, and `timeout` is in
seconds. `first` is a list of which another handle takes an item beforehand.

To add a scenario, add a test to the class Scenarios.
"""
import fcntl
import os
import signal
import struct
import subprocess
import time

from gpus import LONG_STOP, PAUSE, CheckCase
from harness import HANG, HOLD, SOURCE, stop, until

BUILD = os.environ["top_builddir"]
PYTHON = os.environ.get("PYTHON", "/usr/bin/python3")


class Scenarios:
    def argv(self, **request):
        return [*self.program, *(f"{key}={value}" for key, value in request.items())]

    def ask(self, **request):
        return self.start(*self.argv(**request))

    def gets(self, expected, **request):
        caller = self.ask(**request)
        self.assertEqual(caller.line(), expected)
        return caller

    def fails(self, status, cause, **request):
        result = self.call(*self.argv(**request))
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertRegex(result.stderr, cause)

    def waits(self, **request):
        return self.enqueue(*self.argv(**request))

    def drain(self):
        return self.enqueue("getname", "--values", "a,b", "--count", "all", "--", *HOLD)

    def limit_capacity(self, capacity):
        self.configure(f"[default]\ncapacity = {capacity}\n")
        self.daemon()

    def has_asked(self, caller):
        """A caller that has no room shows nowhere in the pool. Its pauses show that it waits."""
        def sleeps():
            with open(f"/proc/{caller.pid}/status") as status:
                return next(int(row.split()[1]) for row in status if row.startswith("voluntary"))

        before = sleeps()
        until(lambda: caller.poll() is not None or sleeps() > before + 30)
        self.assertIsNone(caller.poll())
        return caller

    def test_values_are_distinct_and_come_back(self):
        first = self.gets("0", max=2)
        self.gets("1", max=2)
        self.fails(75, "cannot have", max=2, timeout=0)
        waiter = self.waits(max=2)
        first.crash()
        self.assertEqual(waiter.line(), "0")

    def test_a_count_a_share_and_a_key(self):
        self.gets("a,b", values="a,b,c", count=2)
        for _ in range(2):
            self.gets("c", values="a,b,c", share=2)
        self.fails(75, "cannot have", values="a,b,c", share=2, timeout=0)
        keyed = self.output("getname", "--values", "100..999", "--key", "k",
                            "--", "printenv", "GETNAME")
        self.gets(keyed, values="100..999", key="k")

    def test_parts_add_up_and_a_large_part_does_not_starve(self):
        small = [self.gets("a", values="a", share=part) for part in ("50%", "20%", "20%")]
        self.fails(75, "cannot have 20% of a", values="a", share="20%", timeout=0)
        large = self.waits(values="a", share="80%")
        small[0].finish()
        self.fails(75, "earlier waiter|ahead in the queue", values="a", share="5%", timeout=0)
        small[1].crash()
        self.assertEqual(large.line(), "a")

    def test_ports_need_no_set_up(self):
        self.private_network()
        self.env["GETNAME_POOL"] = "unrelated"
        ports = [self.start("getname", "--port", "--", *HOLD).name(), self.ask(port=1).name()]
        self.assertEqual([int(one["value"]) for one in self.listing("-p", "tcp")["holders"]], ports)
        self.assertLessEqual(set(ports), set(range(26000, 30000)))

    def test_a_kept_value_is_left_alone(self):
        kept = self.output("getname", "--values", "a,b", "--keep-for", ".")
        self.gets("a" if kept == "b" else "b", values="a,b")
        self.fails(75, "cannot have", values="a,b", timeout=0)

    def test_a_request_that_can_never_be_served_is_refused(self):
        self.fails(64, "never be more than 2", values="a,b", count=3)

    def test_invisible_characters_make_no_other_item(self):
        self.gets("a", values="a,b")
        self.gets("b", values="\ufeffa\r\nb\u00a0")

    def test_a_job_s_request_passes_a_waiter_that_needs_the_job_s_item(self):
        pause = "sh", "-c", 'echo $GETNAME; read _; exec "$@"', "sh"
        below = "sh", "-c", '"$@"; exit', "sh"
        for how, between in ((), ()), (("-F",), ()), ((), below), (("--orphans", "wait"), below):
            with self.subTest(how=how, between=between):
                job = self.start("getname", "--values", "a,b", *how, "--", *pause, *between,
                                 *self.argv(values="a,b"))
                self.assertEqual(job.line(), "a")
                drain = self.drain()
                job.stdin.write(b"\n")
                self.assertEqual(job.line(), "b")
                job.finish()
                self.assertEqual(drain.line(), "a,b")
                drain.finish()

    def test_a_stranger_s_request_does_not(self):
        self.gets("a", values="a,b")
        self.drain()
        self.fails(75, "earlier waiter|ahead in the queue", values="a,b", timeout=1)

    def test_the_caller_s_own_handle_gives_no_right_to_pass(self):
        caller = self.gets("a", first="a", values="a,b", timeout=1)
        drain = self.drain()
        self.assertEqual((caller.finish(), drain.line()), (75, "a,b"))

    def test_a_higher_priority_goes_first_whether_it_waits_or_tries(self):
        holder = self.gets("a", values="a")
        low, normal, high = (self.waits(values="a,b", count=2, **priority)
                             for priority in ({"priority": "low"}, {}, {"priority": "high"}))
        queue = self.listing()["waiters"]
        self.assertEqual([(waiter["pid"], waiter["priority"]) for waiter in queue],
                         [(high.pid, "high"), (normal.pid, "normal"), (low.pid, "low")])
        holder.finish()
        self.assertEqual(high.line(), "a,b")
        normal.crash()
        low.crash()
        self.waits(values="a,c", count=2)
        self.fails(75, "earlier waiter|ahead in the queue", values="c", timeout=0)
        self.gets("c", values="c", priority="high", timeout=0)

    def test_a_wait_is_cancelled_also_during_a_check(self):
        holder = self.gets("a", values="a")
        callers = self.waits(values="a"), self.waits(values="b", check=PAUSE)
        until((self.dir / "paused").exists)
        self.assertEqual(self.output("getname", "cancel"), "2")
        (self.dir / "resume").touch()
        for caller in callers:
            caller.logged("cancelled")
            self.assertEqual((caller.wait(HANG), caller.stdout.read()), (75, b""))
        self.assertEqual((self.output("getname", "cancel"), holder.finish()), ("0", 0))

    def test_a_caller_that_cannot_publish_its_request_fails_and_does_not_wait(self):
        self.gets("a", values="a")
        result = self.call("prlimit", "--fsize=50000000", *self.argv(values="a", timeout=HANG))
        self.assertNotIn(result.returncode, (0, 75))
        self.assertIn("ulimit -f", result.stderr)

    def test_a_caller_waits_for_room_in_a_pool_at_its_capacity(self):
        self.limit_capacity(2)
        holder, _ = self.hold(0), self.hold(1)
        for timeout in 0, 1:
            self.fails(75, "capacity", timeout=timeout)
        caller = self.has_asked(self.ask(timeout=HANG))
        holder.finish()
        self.assertEqual(caller.line(), "0")

    def test_callers_that_each_need_all_the_room_take_turns(self):
        self.limit_capacity(2)
        holder = self.hold(0)
        callers = [self.has_asked(self.ask(count=2)) for _ in range(2)]
        holder.finish()
        for caller in callers:
            caller.stdin.close()
        self.assertEqual([caller.line() for caller in callers], ["0,1", "0,1"])

    def test_a_removal_that_does_not_end_is_an_error_whatever_the_timeout(self):
        self.output("getname", "--", "true")
        with open(self.segment(), "r+b") as segment:
            # As `getname remove` does, this locks all the records.
            fcntl.fcntl(segment, fcntl.F_OFD_SETLK,
                        struct.pack("hhqqi", fcntl.F_RDLCK, 0, 0, 65536, 0))
            self.fails(69, "being removed", timeout=0)
            self.fails(69, "being removed")
        self.gets("0", timeout=0)

    def test_a_value_that_fails_the_check_is_passed_over(self):
        self.gets("b", values="a,b", check='test "$GETNAME" != a')
        self.fails(75, "a failed the check", values="a", check="false", timeout=0)

    def test_a_value_is_checked_again_after_a_stop_but_not_after_a_slow_check(self):
        check = ('echo >>"checked-$GETNAME"; test ! -e "busy-$GETNAME" && touch "in-$GETNAME" && '
                 f"{{ {PAUSE}; }}")
        stopped, slow = self.ask(values="a,b", check=check), self.ask(values="c", check=check)
        until(lambda: (self.dir / "in-a").exists() and (self.dir / "in-c").exists())
        stop(stopped.pid)
        (self.dir / "busy-a").touch()
        time.sleep(LONG_STOP)
        (self.dir / "resume").touch()
        stopped.send_signal(signal.SIGCONT)
        self.assertEqual((stopped.line(), slow.line()), ("b", "c"))
        self.assertEqual((self.dir / "checked-c").read_text(), "\n")


class Command(Scenarios, CheckCase):
    test_the_caller_s_own_handle_gives_no_right_to_pass = None  # It never has two handles.

    def argv(self, **request):
        options = (f"--{key}" if key == "port" else f"--{key}={request[key]}" for key in request)
        return ["getname", *options, "--", *HOLD]


class C(Scenarios, CheckCase):
    program = [f"{BUILD}/tests/support/ask"]


class Package(Scenarios):
    def build(self, folder, *probe):
        self.needs(probe[0])
        if subprocess.run(probe, capture_output=True).returncode != 0:
            self.lacks(f"{probe[0]} lacks what it takes to build the package")
        subprocess.run([SOURCE / folder / "tests/build.sh"], check=True, stdout=subprocess.DEVNULL)


class Python(Package, CheckCase):
    program = [PYTHON, "-B", SOURCE / "client/python/tests/ask.py", "sync"]

    def setUp(self):
        super().setUp()
        self.build("client/python", PYTHON, "-c",
                   "import sysconfig; from importlib.util import find_spec;"
                   "assert all(map(find_spec, ['setuptools', 'pip', 'wheel']));"
                   "open(sysconfig.get_path('include') + '/Python.h')")
        self.env["PYTHONPATH"] = f"{BUILD}/client/python/built/site"


class PythonAsync(Python):
    program = [*Python.program[:-1], "async"]


class Node(Package, CheckCase):
    program = ["node", SOURCE / "client/node/tests/ask.js", "sync"]

    def setUp(self):
        super().setUp()
        self.needs("npm")
        self.build("client/node", "node", "-e", "assert(parseInt(process.versions.node) >= 18);"
                   "fs.statSync(path.join(process.execPath, '../../include/node/node_api.h'))")
        self.env["NODE_PATH"] = f"{BUILD}/client/node/built/node_modules"


class NodeAsync(Node):
    program = [*Node.program[:-1], "async"]
