"""The end-to-end harness, for tests that also take names in their own process."""
import importlib.util
import os
import sys
import textwrap
from unittest import mock

import getname
import harness
from harness import until


def descriptors():
    return len(os.listdir("/proc/self/fd"))


def held(pool=None):
    return [holder.name for holder in getname.holders(pool)]


def queued(pool=None):
    return [waiter.label for waiter in getname.waiters(pool)]


class Case(harness.Case):
    def setUp(self):
        super().setUp()
        environment = mock.patch.dict(os.environ, GETNAME_SCOPE=self.scope)
        environment.start()
        self.addCleanup(environment.stop)

    def needs_modules(self, *modules):
        for module in modules:
            if importlib.util.find_spec(module) is None:
                self.lacks(f"{sys.executable} has no {module}")

    def take(self, *pool, **keywords):
        slot = getname.acquire(*pool, **{"timeout": 0, **keywords})
        self.addCleanup(slot.release)
        return slot

    def write(self, name, text):
        (self.dir / name).write_text(textwrap.dedent(text))

    def python(self, source, **options):
        source = "import getname, os, signal, sys\n" + textwrap.dedent(source)
        return self.start(sys.executable, "-u", "-c", source, **options)

    def succeeds(self, process):
        out, err = process.communicate(timeout=harness.HANG)
        self.assertEqual((process.returncode, err.decode()), (0, ""), out.decode())
        return out.decode().strip()

    def waiting(self, source):
        """Starts a script, and returns once it stands in the default pool's queue."""
        process = self.python(source)
        until(lambda: process.pid in [waiter.pid for waiter in getname.waiters()])
        return process
