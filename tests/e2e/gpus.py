"""What the tests of --check and --gpu share. The file nvidia-smi is a stand-in."""
import contextlib
import pathlib
import shutil
import signal
import time

from harness import SOURCE, Case, await_exit, only_child, stop, until

HOLD_GPUS = ["sh", "-c", "echo $CUDA_VISIBLE_DEVICES; read _; exit 0"]
SAY = ("--", "printenv", "CUDA_VISIBLE_DEVICES")
# Shell code for a check or for the hook of nvidia-smi: it waits until the test lets it go on.
PAUSE = "touch paused; until test -e resume; do sleep 0.01; done"
LONG_STOP = 3.1  # seconds; just over STOP_MS in lib/os/stopped.c


def uuid(number):
    return f"GPU-{number:x}f3c9a1e-7b52-4d08-9c6e-52a1d7e0b84{number:x}"


def gpu(number, **fields):
    """One GPU as the stand-in reads it. Memory is in MiB."""
    used = fields.get("used", 4)
    total = fields.get("total", 40960)
    free = total - used if isinstance(used, int) and isinstance(total, int) else used
    return {
        "index": number,
        "uuid": uuid(number),
        "name": "NVIDIA A100-SXM4-40GB",
        "total": total,
        "used": used,
        "free": free,
        "mig": "Disabled",
        "pstate": "P0",
        "mode": "Default",
        "utilization": 0,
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
        """Each is the number of a GPU, a PID and a name, and may go on with MiB and a type."""
        def row(on, pid, name, used=300, kind="C"):
            return f"{uuid(on)}|{pid}|{name}|{used}|{kind}\n"

        self.set_file("processes", "".join(row(*process) for process in processes))

    def break_driver(self):
        self.set_file("hook", "echo Failed to initialize NVML: version mismatch; exit 18")

    def mend_driver(self):
        self.set_file("hook", "")

    def await_waiters(self, count, pool="nvidia"):
        until(lambda: len(self.listing("-p", pool)["waiters"]) == count)

    def next_gpus(self, *options, **variables):
        return self.output("getname", "--gpu", *options, *SAY, env={**self.env, **variables})

    def no_gpu(self, status, cause, *options, **variables):
        self.refused(
            status, cause, "getname", "--gpu", *options, *SAY, env={**self.env, **variables}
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
