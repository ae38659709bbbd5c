"""Turns the benchmarks' figures into Markdown tables: printed, or put into pages.

In a page, a table stands between "<!-- bench: NAME -->" and "<!-- end -->".
"""
import argparse
import pathlib
import re
import sys

CONTENDERS = ["getname", "bitmap", "mutex", "flock", "redis"]
GATES = ["getname", "flock", "semaphore"]
GATE_TITLES = ["getname", "flock", "SysV semaphore"]
ABSENT = "not measured"

results = {}


def sizes(*measures):
    return sorted({size for measure, _, size in results if measure in measures})


def figure(value):
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(ns):
    if ns < 0:
        return f"over {duration(-ns)}"
    units = (1e9, "s"), (1e6, "ms"), (1e3, "µs")
    scale, unit = next((pair for pair in units if ns >= pair[0]), (1, "ns"))
    return f"{figure(ns / scale)} {unit}"


def cell(measure, subject, size=0, form=duration):
    value = results.get((measure, subject, size))
    return ABSENT if value is None else form(value)


def whole(value):
    return f"{value:,.0f}"


def percent(value):
    return f"{figure(value)}%"


def factor(value):
    return f"{value:.2f}x"


def against(measure, subject, other, size=0):
    """A time, and its ratio to that of another subject."""
    theirs = results[measure, other, size]
    return cell(measure, subject, size, lambda ours: f"{duration(ours)} ({factor(ours / theirs)})")


def mebibytes(value):
    return f"{figure(value / 2**20)} MiB"


def by_size(measure, subjects):
    for size in sizes(measure):
        yield [whole(size), *(cell(measure, subject, size) for subject in subjects)]


def pair():
    yield ["holders", "getname", "bitmap", "mutex", "flock", "Redis"]
    yield from by_size("pair", CONTENDERS)


def churn():
    yield ["", "getname", "bitmap", "mutex", "flock", "Redis"]
    for title, measure in ("mean", "churn"), ("p99.9", "churn-p99.9"):
        if sizes(measure):
            yield [title, *(cell(measure, subject) for subject in CONTENDERS)]


def visit():
    yield ["holders", "getname", "with no daemon", "flock", "one walk of the lock list"]
    yield from by_size("visit", ["getname", "no-daemon", "flock", "lock-list"])


def uncapped():
    yield ["holders", "getname", "flock", "getname's system calls"]
    calls = {0: "none", 1: "some", -1: ABSENT}.get
    for size in sizes("uncapped"):
        yield [whole(size), cell("uncapped", "getname", size), cell("uncapped", "flock", size),
               cell("uncapped-calls", "getname", size, calls)]


def commands():
    yield ["", "`true`", "`flock FILE true`", "`getname -- true`", "the same, static",
           "`sem --fg true`"]
    for title, measure in (("`LANG=C`", "C"), ("`LANG=C.UTF-8`", "C.UTF-8"),
                           ("`LANG=C`, in a PID namespace", "sandboxed")):
        if sizes(measure):
            yield [title, cell(measure, "true"), cell(measure, "flock"),
                   against(measure, "getname", "flock"), against(measure, "static", "flock"),
                   cell(measure, "sem")]


def paused():
    yield ["holders", "in a loop", "after a pause of 200 ms"]
    yield from by_size("paused", ["loop", "alone"])


def start_up():
    yield ["from", "getname", "the other package"]
    for title, measure, way, other in (("Python", "python-start", "getname", "filelock"),
                                       ("Node, by `import`", "node-start", "import", "get-port"),
                                       ("Node, by `require`", "node-start", "require", "get-port")):
        if sizes(measure):
            yield [title, against(measure, way, other), f"{other}: {cell(measure, other)}"]


def killed():
    yield ["holder and waiter", "getname", "flock"]
    if sizes("killed"):
        for title, way in ("C", "c"), ("Python", "python"), ("commands", "command"):
            yield [title, against("killed", f"{way}-getname", f"{way}-flock"),
                   cell("killed", f"{way}-flock")]
        yield ["Node", cell("killed", "node-getname"), ""]


def python():
    yield ["from Python", "acquire + release"]
    for measure, subject, size in results:
        if measure == "python":
            yield [subject, cell(measure, subject, size)]


def node():
    paces = "every 20 ms", "in a loop"
    yield ["a free port from Node", *paces]
    if sizes("node"):
        for way in "getname acquire", "getname acquire + release", "get-port":
            yield [way, *(cell("node", f"{way}, {pace}") for pace in paces)]


def busy():
    yield ["", *GATE_TITLES]
    for size in sizes("busy-rate"):
        for title, measure, form in (("jobs a second", "busy-rate", whole),
                                     ("of the possible", "busy-percent", percent),
                                     ("CPU time for a job", "busy-cpu", duration)):
            yield [title, *(cell(measure, gate, size, form) for gate in GATES)]


def turn():
    yield ["waiters", *GATE_TITLES]
    yield from by_size("turn", GATES)
    if sizes("turn"):
        least, most = sizes("turn")[0], sizes("turn")[-1]
        yield [f"{whole(most)} against {whole(least)}",
               *(factor(results["turn", gate, most] / results["turn", gate, least]) for gate in GATES)]


def idle_waiters():
    yield ["waiters", "behind", "wake-ups a second, in all", "share of a core"]
    for size in sizes("idle-wakeups"):
        for title, subject in (("a full pool", "full"), ("a half-served `--count all`", "drain"),
                               ("flock on one file", "flock")):
            yield [whole(size), title, cell("idle-wakeups", subject, size, whole),
                   cell("idle-waiters-percent", subject, size, percent)]


def waiter_cpu():
    yield ["waiters", *GATE_TITLES]
    yield from by_size("waiter-cpu", GATES)


def queued_commands():
    yield ["queued", "`flock FILE true`", "`getname -m1 -- true`", "the same, static"]
    for size in sizes("queued-cpu"):
        yield [whole(size), cell("queued-cpu", "flock", size),
               *(against("queued-cpu", build, "flock", size) for build in ("getname", "static"))]


def joining():
    yield ["the newcomer", "open + join", "against plain", "the join alone", "against plain"]
    for size in sizes("join"):
        for title, way in (("plain", "plain"), ("`--priority high`", "priority"),
                           ("`order = users`, a user's first waiter", "first-turn"),
                           ("the same, for a user who has a fifth of the waiters", "later-turn")):
            yield [title, *(text for measure in ("open-join", "join") for text in (
                cell(measure, way, size),
                factor(results[measure, way, size] / results[measure, "plain", size])))]


def kept():
    yield ["paths that keep a port", "`getname -- true`", "with `--port --keep-for`", "ratio"]
    for size in sizes("kept"):
        plain, repeated = (results["kept", way, size] for way in ("plain", "kept"))
        yield [whole(size), duration(plain), duration(repeated), factor(repeated / plain)]


def large_share():
    yield ["items in the list", "beside a holder of another item", "if that has `--share 65535`"]
    yield from by_size("long-list", ["alone", "sharer"])


HARD_CASES = [
    ("dead-holders", duration,
     "max 4, {n} workers loop on 5 ms jobs, two other holders are killed: both names are back in"),
    ("stranded", duration,
     "the same under max 2; a waiter with max 1, whose name's holder is killed, is served in"),
    ("interrupted", duration,
     "a waiter behind {n} jobs of 50 ms, which a signal interrupts every 100 ms, is served in"),
    ("burst-newcomer", duration,
     "{n} names come free before twice as many waiters: a call with a 10 ms timeout returns in"),
    ("burst-served", duration, "the same: all {n} names have new holders in"),
    ("burst-out-of-turn", whole, "the same: callers served out of turn"),
    ("dead-waiters", duration, "{n} waiters are killed: CPU time of the next try"),
    ("full-pool", duration, "a full pool of {n}, with a daemon: CPU time to hear that it is full"),
    ("handles", duration, "one process opens {n} handles, takes a name with each, and exits in"),
]


def hard_cases():
    yield ["case", "measured"]
    for measure, form, text in HARD_CASES:
        for size in sizes(measure):
            found = cell(measure, "getname", size, form)
            if found == ABSENT:
                alone, served = (cell(measure, how, size, form) for how in ("no-daemon", "daemon"))
                found = f"{alone}; with a daemon, {served}"
            yield [text.format(n=whole(size)), found]


def kill():
    yield ["other holders", "until it has exited", "until a waiter has its name",
           "the daemon's CPU time"]
    for size in sizes("handover"):
        yield [whole(size), *(cell(m, "getname", size) for m in ("exit", "handover", "death-cpu"))]


def footprint():
    yield ["holders", "the segment", "the daemon's memory", "the idle daemon's share of a core"]
    for size in sizes("idle-percent"):
        yield [whole(size), cell("segment-bytes", "getname", size, mebibytes),
               cell("daemon-bytes", "getname", size, mebibytes),
               cell("idle-percent", "getname", size, percent)]


def compactness():
    arrivals = "one-at-a-time", "at-once", "lockstep", "random", "burst", "freeze"
    yield ["callers", "one at a time", "at once", *arrivals[2:]]
    for size in sizes(*arrivals):
        if size in (10, 100, 1000):
            yield [whole(size), *(cell(how, "probe", size, whole) for how in arrivals)]


def headline():
    yield ["", "getname", "a loop of `flock` over files", "Redis"]
    for title, measure, size in (("acquire + release, empty pool", "pair", 0),
                                 ("acquire + release, 10,000 holders", "pair", 10000),
                                 ("open + acquire + close, 32 holders", "visit", 32),
                                 ("open + acquire + close, 1,000 holders", "visit", 1000)):
        if size in sizes(measure):
            yield [title, cell(measure, "getname", size), cell(measure, "flock", size),
                   cell(measure, "redis", size) if measure == "pair" else ""]


TABLES = {table.__name__.replace("_", "-"): table for table in (
    headline, pair, uncapped, churn, visit, paused, commands, kept, python, node, start_up, busy,
    turn, waiter_cpu, queued_commands, idle_waiters, joining, large_share, killed, hard_cases, kill,
    footprint, compactness)}


def markdown(name):
    heading, *rows = TABLES[name]()
    lines = ["| " + " | ".join(row) + " |\n" for row in (heading, ["---"] * len(heading), *rows)]
    return "".join(lines) if rows else ""


def refill(match):
    text = markdown(match[1])
    if not text or ABSENT in text:
        sys.exit(f"the table '{match[1]}' lacks figures; run make bench")
    return f"<!-- bench: {match[1]} -->\n{text}<!-- end -->"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figures", nargs="+", type=pathlib.Path)
    parser.add_argument("--into", nargs="+", type=pathlib.Path, metavar="PAGE")
    arguments = parser.parse_args()
    for path in arguments.figures:
        for line in path.read_text().splitlines():
            measure, subject, size, value = line.split("\t")
            results[measure, subject, int(size)] = float(value)
    if arguments.into:
        marked = re.compile(r"<!-- bench: (\S+) -->.*?<!-- end -->", re.DOTALL)
        pages = {page: marked.sub(refill, page.read_text("utf-8")) for page in arguments.into}
        for page, text in pages.items():
            page.write_text(text, "utf-8")
    else:
        print(*(f"\n### {name}\n\n{text}" for name in TABLES if (text := markdown(name))), sep="")


main()
