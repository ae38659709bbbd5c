"""What the tests of --check and --gpu share. The file nvidia-smi is a stand-in."""
import contextlib
import pathlib
import shutil
import signal
import time

from harness import SOURCE, Case, await_exit, only_child, stop, until

HOLD_GPUS = ["sh", "-c", "echo $CUDA_VISIBLE_DEVICES; read _; exit 0"]
# Shell code for a check or for the hook of nvidia-smi: it waits until the test lets it go on.
PAUSE = "touch paused; until test -e resume; do sleep 0.01; done"
LONG_STOP = 3.1  # seconds; just over STOP_MS in lib/os/stopped.c


def uuid(number):
    return f"GPU-{number:x}f3c9a1e-7b52-4d08-9c6e-52a1d7e0b84{number:x}"


def gpu(number, **fields):
    """One GPU as the stand-in reads it. Memory is in MiB."""
    used = fields.get("used", 4)
    free = 40960 - used if isinstance(used, int) else used
    return {
        "index": number,
        "uuid": uuid(number),
        "name": "NVIDIA A100-SXM4-40GB",
        "total": 40960,
        "used": used,
        "free": free,
        "mig": "Disabled",
        **fields,
    }


class CheckCase(Case):
    """A check outlives a killed getname by a moment, and may still write to the directory."""

    def setUp(self):
        super().setUp()
        self.addCleanup(until, self.directory_is_unused)

    def directory_is_unused(self):
        for process in pathlib.Path("/proc").iterdir():
            with contextlib.suppress(OSError):
                if process.name.isdigit() and (process / "cwd").readlink() == self.dir.resolve():
                    return False
        return True

    @contextlib.contextmanager
    def stopped_with_an_old_answer(self, job):
        """Stops getname while its check is in PAUSE, and lets the check end. The body of the
        `with` runs LONG_STOP later, and getname is continued after the body."""
        until((self.dir / "paused").exists)
        stop(job.pid)
        monitor = only_child(job.pid)
        (self.dir / "resume").touch()
        await_exit(monitor)
        time.sleep(LONG_STOP)  # The length of the stop is the test's input; longer does no harm.
        yield
        job.send_signal(signal.SIGCONT)


class GpuCase(CheckCase):
    """Starts with four idle GPUs."""

    def setUp(self):
        super().setUp()
        self.machine = self.dir / "machine"
        self.machine.mkdir()
        shutil.copy(SOURCE / "tests/e2e/nvidia-smi", self.dir)
        self.env = {key: value for key, value in self.env.items() if not key.startswith("CUDA_")}
        self.env.update(PATH=f"{self.dir}:{self.env['PATH']}", NVIDIA_SMI_STATE=str(self.machine))
        self.set_gpus(*map(gpu, range(4)))

    def set_file(self, name, text):
        (self.machine / "new").write_text(text)
        (self.machine / "new").rename(self.machine / name)

    def set_gpus(self, *gpus):
        self.set_file("gpus", "".join("|".join(map(str, one.values())) + "\n" for one in gpus))

    def set_processes(self, *processes):
        """Each is the number of a GPU, a PID and a name."""
        self.set_file(
            "processes", "".join(f"{uuid(on)}|{pid}|{name}|300\n" for on, pid, name in processes)
        )

    def calls(self):
        """How often nvidia-smi has run since the last time that this was asked."""
        count = len((self.machine / "calls").read_text().splitlines())
        self.set_file("calls", "")
        return count

    def gpu_job(self, *options, **arguments):
        return self.start("getname", "--gpu", *options, "--", *HOLD_GPUS, **arguments)

    def hold_gpus(self, expected, *options, **arguments):
        job = self.gpu_job(*options, **arguments)
        self.assertEqual(job.line(), expected)
        return job
