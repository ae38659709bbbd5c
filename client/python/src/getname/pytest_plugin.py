"""Fixtures that are unique across all of a user's pytest runs and xdist workers on this host.

pytest loads this by itself. It touches no pool until a test asks for a fixture.
"""
from __future__ import annotations

import contextlib
import errno
import itertools
import os
import socket
import threading
from collections.abc import Callable, Iterator
from typing import Any

import pytest

from . import Slot, acquire

PORT_POOL = "pytest-ports"
PORTS = 4096
REPORT_AFTER, REPORT_EVERY = 1, 60  # seconds, as for the command
HOLDERS_SHOWN = 8


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("getname_pool", "the pool of getname_slot", default="pytest")
    parser.addini("getname_max", "getname_slot's name is below this")
    parser.addini("getname_values", "getname_slot's value is one of these, as in 'a,b' or '0..3'")
    parser.addini("getname_timeout", "seconds to wait for a slot or a port (default: for ever)")
    # Below the ports that Linux gives to outgoing connections, which could take ours meanwhile.
    parser.addini("getname_port_base", f"the first of getname_port's {PORTS}", default="20000")


def _number(config: pytest.Config, option: str) -> int | None:
    text = str(config.getini(option))
    if text and not text.isdecimal():
        raise pytest.UsageError(f"{option} must be a whole number, not {text!r}")
    return int(text) if text else None


def _binds_plainly(port: int) -> bool:
    """Returns whether a server without SO_REUSEADDR can bind the port.

    It cannot for a minute after a connection on the port was closed, though nothing listens.
    """
    with socket.socket() as probe:
        try:
            probe.bind(("", port))
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            return False
    return True


def _describe_wait(pool: str) -> str:
    from . import holders, waiters  # only now, since they are slow to import

    held = holders(pool)
    ahead = sum(1 for _ in itertools.takewhile(lambda one: one.pid != os.getpid(), waiters(pool)))
    lines = [f"getname: pytest (PID {os.getpid()}) waits in pool '{pool}'"]
    lines += [f"  {one.value!r} is held by PID {one.pid or 'unknown'}, {one.label!r}"
              for one in held[:HOLDERS_SHOWN]]
    if len(held) > HOLDERS_SHOWN:
        lines.append(f"  and {len(held) - HOLDERS_SHOWN} more; see 'getname -p {pool} list'")
    if ahead:
        lines.append(f"  waiting ahead of it: {ahead}")
    return "\n".join(["", *lines, ""])


def _report_wait(config: pytest.Config, pool: str, ended: threading.Event) -> None:
    """Writes to the real standard error, which even an xdist worker shares with its run."""
    capture = config.pluginmanager.get_plugin("capturemanager")
    delay = REPORT_AFTER
    while not ended.wait(delay):
        delay = REPORT_EVERY
        with capture.global_and_fixture_disabled() if capture else contextlib.nullcontext():
            with contextlib.suppress(OSError):  # no reason to fail a test
                os.write(2, _describe_wait(pool).encode())


def _acquire(config: pytest.Config, pool: str, **keywords: Any) -> Slot[Any]:
    """Like acquire(), but says for whom it waits."""
    timeout = _number(config, "getname_timeout")
    with contextlib.suppress(TimeoutError):
        return acquire(pool, timeout=0, **keywords)
    ended = threading.Event()
    reporter = threading.Thread(target=_report_wait, args=(config, pool, ended), daemon=True)
    reporter.start()
    try:
        return acquire(pool, timeout=timeout, **keywords)
    except TimeoutError as error:
        message = f"{error.strerror}; getname_timeout is {timeout} seconds"
        raise TimeoutError(error.errno, message) from None
    finally:
        ended.set()
        reporter.join()


def _take_port(config: pytest.Config, user: str) -> Slot[int]:
    return _acquire(
        config,
        PORT_POOL,
        base=_number(config, "getname_port_base"),
        max=PORTS,
        port=True,
        key=user,  # spreads the tests over the ports, so that few meet a closing connection
        check=_binds_plainly,
        label=user,
    )


@pytest.fixture(scope="session")
def getname_slot(pytestconfig: pytest.Config) -> Iterator[Slot[Any]]:
    """A getname.Slot that this process holds for the session: worker_id, but across runs."""
    with _acquire(
        pytestconfig,
        str(pytestconfig.getini("getname_pool")),
        max=_number(pytestconfig, "getname_max"),
        values=pytestconfig.getini("getname_values") or None,  # from TOML it may be a list
        label=f"pytest in {pytestconfig.rootpath}",
    ) as slot:
        yield slot


@pytest.fixture
def getname_port(request: pytest.FixtureRequest) -> Iterator[int]:
    """A free TCP port, which no other test in any run gets until this test has ended."""
    with _take_port(request.config, request.node.nodeid) as slot:
        yield slot.value


@pytest.fixture(scope="session")
def getname_port_factory(pytestconfig: pytest.Config) -> Iterator[Callable[[], int]]:
    """A function that returns another such port at each call, held for the session."""
    numbers = itertools.count(1)
    with contextlib.ExitStack() as slots:
        def take() -> int:
            user = f"pytest in {pytestconfig.rootpath}, port {next(numbers)}"
            return slots.enter_context(_take_port(pytestconfig, user)).value

        yield take
