"""Times acquire + release, beside filelock. Prints a row of `make bench` for each: nanoseconds."""
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import filelock
import getname

ROUNDS = 21
Cycle = Callable[[], None]


def measure(cycle: Cycle, seconds: float, pause: float) -> float:
    """The mean time of a cycle in one round. The pauses between cycles are not counted."""
    end = time.monotonic() + seconds
    times: list[int] = []
    while not times or time.monotonic() < end:
        if pause:
            time.sleep(pause)
        start = time.perf_counter_ns()
        cycle()
        times.append(time.perf_counter_ns() - start)
    return statistics.mean(times)


def report(contenders: dict[str, Cycle], when: str, seconds: float, pause: float) -> None:
    """Prints each contender's median round. They take turns, since the machine's speed drifts."""
    rounds = [[measure(cycle, seconds / ROUNDS, pause) for cycle in contenders.values()]
              for _ in range(ROUNDS)]
    for subject, means in zip(contenders, zip(*rounds)):
        print(f"python\t{subject}, {when}\t0\t{statistics.median(means):.0f}", flush=True)


def report_start_up(contenders: dict[str, str], rounds: int) -> None:
    """Times each statement in a new interpreter."""
    def time_once(statement: str) -> int:
        script = f"from time import monotonic_ns as now; t = now(); {statement}; print(now() - t)"
        return int(subprocess.check_output([sys.executable, "-B", "-c", script]))

    times = [[time_once(statement) for statement in contenders.values()] for _ in range(rounds)]
    for subject, own in zip(contenders, zip(*times)):
        print(f"python-start\t{subject}\t0\t{statistics.median(own):.0f}", flush=True)


def main(seconds: float) -> None:
    with tempfile.TemporaryDirectory(dir="/dev/shm") as directory, \
            getname.Pool("python-loop", max=1) as pool:
        lock = filelock.FileLock(f"{directory}/lock")

        def with_getname() -> None:
            with getname.acquire("python", max=1):
                pass

        def with_pool() -> None:
            with pool.acquire():
                pass

        def with_filelock() -> None:
            with lock:
                pass

        contenders = {"getname.acquire": with_getname, "getname.Pool.acquire": with_pool,
                      "filelock.FileLock": with_filelock}
        # After a pause, a call finds the processor's caches cold.
        report(contenders, "every 20 ms", seconds, 0.02)
        report(contenders, "in a loop", seconds, 0)
        report_start_up({
            "getname": "import getname; getname.acquire('python', max=1)",
            "filelock": f"import filelock; filelock.FileLock('{directory}/lock').acquire()",
        }, int(seconds * 10))


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 4.0)
