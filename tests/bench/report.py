"""report.py RESULTS: prints the benchmark's figures as Markdown tables."""
import sys
from collections.abc import Iterable, Sequence

Key = tuple[str, str, int]


def read(path: str) -> dict[Key, float]:
    with open(path) as lines:
        rows = [line.split("\t") for line in lines]
    return {(measure, subject, int(holders)): float(value) for measure, subject, holders, value in rows}


RESULTS = read(sys.argv[1])
SIZES = sorted({holders for measure, _, holders in RESULTS if measure == "pair"})
CONTENDERS = ["getname", "bitmap", "mutex", "flock", "redis"]


def figure(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def time(measure: str, subject: str, holders: int = 0) -> str:
    ns = RESULTS[measure, subject, holders]
    scale, unit = next(pair for pair in ((1e6, "ms"), (1e3, "µs"), (1, "ns")) if ns >= pair[0])
    return f"{figure(ns / scale)} {unit}"


def table(title: str, heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"### {title}\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(row) + " |")
    print()


def ratio(measure: str, top: str, bottom: str, holders: int = 0) -> float:
    return RESULTS[measure, top, holders] / RESULTS[measure, bottom, holders]


def at_most(what: str, value: float, limit: float, unit: str = "x") -> list[str]:
    return [what, figure(value) + unit, f"at most {figure(limit)}{unit}", "met" if value <= limit else "missed"]


def at_least(what: str, value: float, limit: float) -> list[str]:
    return [what, figure(value) + "x", f"at least {figure(limit)}x", "met" if value >= limit else "missed"]


def at_10000(measure: str) -> float:
    return RESULTS[measure, "getname", 10000]


table("Targets", ["what", "measured", "target", ""], [
    at_most("acquire + release, empty pool: cost against the bitmap", ratio("pair", "getname", "bitmap"), 2.25),
    at_least("the same: speed against the flock loop", ratio("pair", "flock", "getname"), 100),
    at_least("the same: speed against Redis", ratio("pair", "redis", "getname"), 1000),
    *(at_most(f"acquire + release, {holders:,} holders: cost against the bitmap",
              ratio("pair", "getname", "bitmap", holders), 1) for holders in (4000, 8000)),
    at_most("two processes churning: cost against the bitmap", ratio("churn", "getname", "bitmap"), 2.5),
    *(at_least(f"open + acquire + close, {holders:,} holders: speed against the flock loop",
               ratio("visit", "flock", "getname", holders), limit) for holders, limit in ((32, 1), (1000, 20))),
    at_most("`getname -- true`: cost against `flock FILE true`", ratio("command", "getname", "flock"), 1),
    at_most("a kill, to a waiter having the name, 1,000 holders", RESULTS["handover", "getname", 1000] / 1e6, 2, " ms"),
    at_most("idle daemon, 10,000 holders: share of a core", at_10000("idle-percent"), 1, "%"),
    at_most("its resident memory", at_10000("daemon-bytes") / 2**20, 10, " MiB"),
    at_most("the segment, 10,000 holders", at_10000("segment-bytes") / 2**20, 8, " MiB"),
])
table("Acquire + release", ["holders", *CONTENDERS],
      ([f"{holders:,}", *(time("pair", subject, holders) for subject in CONTENDERS)] for holders in SIZES))
table("Two processes churning", ["", *CONTENDERS],
      ([label, *(time(measure, subject) for subject in CONTENDERS)]
       for label, measure in (("mean", "churn"), ("p99.9", "churn-p99.9"))))
table("Open + acquire + close", ["holders", "getname", "with no daemon", "flock", "one walk of the lock list"],
      ([f"{holders:,}", *(time("visit", subject, holders) for subject in ("getname", "no-daemon", "flock", "lock-list"))]
       for holders in SIZES))
table("A holder is killed", ["other holders", "until it has exited", "until a waiter has its name", "the daemon's CPU time"],
      ([f"{holders:,}", *(time(measure, "getname", holders) for measure in ("exit", "handover", "death-cpu"))]
       for holders in SIZES))
table("Commands", ["`true`", "`getname -- true`", "`flock FILE true`", "`sem --fg true`"],
      [[time("command", subject) for subject in ("true", "getname", "flock", "sem")]])

ARRIVALS = ["one-at-a-time", "at-once", "lockstep", "bound"]
table("The highest name", ["wiring", "holders", "one at a time", "at once", "in lockstep", "bound"],
      ([subject.replace("-", ", "), f"{holders:,}", *(f"{RESULTS[how, subject, holders]:,.0f}" for how in ARRIVALS)]
       for measure, subject, holders in RESULTS if measure == "bound" and holders in (10, 100, 1000)))
