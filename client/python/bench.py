"""Times acquire + release, beside filelock. Prints a row of `make bench` for each: nanoseconds."""
import statistics
import sys
import tempfile
import time
from collections.abc import Callable

import filelock
import getname

ROUNDS = 5


def report(subject: str, cycle: Callable[[], None], seconds: float, pause: float = 0) -> None:
    """The median of several rounds' means. The pauses between cycles are not counted."""
    means = []
    for _ in range(ROUNDS):
        end = time.monotonic() + seconds / ROUNDS
        times = []
        while time.monotonic() < end:
            if pause:
                time.sleep(pause)
            start = time.perf_counter_ns()
            cycle()
            times.append(time.perf_counter_ns() - start)
        means.append(statistics.mean(times))
    print(f"python\t{subject}\t0\t{statistics.median(means):.0f}", flush=True)


def main(seconds: float) -> None:
    with tempfile.TemporaryDirectory(dir="/dev/shm") as directory:
        lock = filelock.FileLock(f"{directory}/lock")

        def with_getname() -> None:
            with getname.acquire("python", max=1):
                pass

        def with_filelock() -> None:
            with lock:
                pass

        # Calls so far apart open the pool each time, and find the processor's caches cold.
        for when, pause in (("every 20 ms", 0.02), ("in a loop", 0.0)):
            report(f"getname.acquire, {when}", with_getname, seconds, pause)
            report(f"filelock.FileLock, {when}", with_filelock, seconds, pause)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 2.0)
