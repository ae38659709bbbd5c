"""Each way to install, offline and outside the tree, and one wheel on every interpreter.

Compiling is what takes time, so it is done only twice: from the sdist, and from a git URL.
"""
import functools
import glob
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile

from common import Case
from harness import SOURCE, VERSION

WHEELS = "/usr/share/python-wheels"  # Debian's setuptools and wheel, for pip's isolated builds
TESTS = SOURCE / "client/python/tests"
BUILDS = tempfile.TemporaryDirectory()

TYPED_PROGRAM = """
    import pathlib
    import getname

    async def main() -> None:
        reveal_type(getname.acquire(base=8000).value)
        reveal_type(getname.acquire(values="80,81", port=True).value)
        reveal_type(getname.acquire(values="0,1").value)
        reveal_type(getname.acquire(values=range(4), count=2).values)
        reveal_type(getname.acquire(max=4).value)
        reveal_type(getname.Pool(values=[pathlib.Path()]).acquire().value)
        reveal_type((await getname.acquire_async(values=["a"])).value)
        async with getname.acquire_async(base=1) as slot:
            reveal_type(slot.value)
        with getname.acquire(values="a") as other:
            reveal_type(other.value)
"""
TYPES = ["int", "int", "str", "tuple[int, ...]", "Any", "pathlib.Path", "str", "int", "str"]


@functools.cache
def interpreters():
    """Returns a CPython of each supported version that this machine has, oldest first."""
    pyenv = os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv")
    probe = """if True:
        import sys, sysconfig, ensurepip
        assert sys.implementation.name == "cpython" and sys.version_info >= (3, 9)
        assert not sysconfig.get_config_var("Py_GIL_DISABLED")
        open(sysconfig.get_path("include") + "/Python.h")
        print(sys.version_info.minor)
    """
    found = {}
    for python in [*glob.glob(f"{pyenv}/versions/*/bin/python3"),
                   *glob.glob("/usr/bin/python3.*[0-9]"), sys.executable]:
        result = subprocess.run([python, "-c", probe], capture_output=True)
        if result.returncode == 0:
            found[int(result.stdout)] = python
    return [found[minor] for minor in sorted(found)]


class Install(Case):
    def setUp(self):
        super().setUp()
        self.needs_modules("build", "ensurepip")
        if not glob.glob(f"{WHEELS}/wheel-*"):
            self.lacks("python3-wheel-whl is not installed")
        for variable in ("PYTHONPATH", "CC", "CFLAGS", "CPPFLAGS", "LDFLAGS"):
            self.env.pop(variable, None)
        self.env.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=WHEELS, PIP_NO_CACHE_DIR="1")

    def run_ok(self, *argv, **options):
        """Runs with no time limit, since a build on a busy machine can take minutes."""
        out, err = (process := self.start(*argv, **options)).communicate()
        self.assertEqual(process.returncode, 0, (out + err).decode())
        return out.decode().strip()

    def copy_tree(self):
        tree = self.dir / "tree"
        tree.mkdir()
        self.run_ok("cp", "-R", "--no-preserve=mode", "--parents", "lib", "client",
                    "configure.ac", "LICENSE", "docs/python.md", tree, cwd=SOURCE)
        return tree

    def newest_headers(self):
        return self.run_ok(interpreters()[-1], "-c",
                           "import sysconfig; print(sysconfig.get_path('include'))")

    def wheel(self):
        """Returns the wheel that pip builds from the sdist, with the newest Python's headers."""
        builds = pathlib.Path(BUILDS.name)
        if not any(builds.glob("*.whl")):
            tree = self.copy_tree()
            self.run_ok(sys.executable, "-m", "build", "--no-isolation", "--sdist",
                        "--outdir", builds, tree / "client/python")
            shutil.rmtree(tree)
            # Debian's setuptools runs only under Debian's Python, so only the headers are newer.
            flags = f"-I{self.newest_headers()} -g -Wall -Wextra -Wconversion -Wshadow -Werror"
            self.run_ok(sys.executable, "-m", "pip", "wheel", "--wheel-dir", builds,
                        builds / f"libgetname-{VERSION}.tar.gz", env={**self.env, "CFLAGS": flags})
        (wheel,) = builds.glob(f"libgetname-{VERSION}-cp39-abi3-*.whl")
        return wheel

    def check_command(self, command):
        self.assertEqual(self.run_ok(command, "--version"), f"getname {VERSION}")
        self.assertEqual(self.run_ok(command, "--", "sh", "-c", "echo $GETNAME"), "1")

    def install(self, what):
        self.run_ok(sys.executable, "-m", "venv", "venv")
        self.run_ok("venv/bin/pip", "install", what)
        self.hold(0)
        self.check_command("venv/bin/getname")
        self.assertEqual(self.run_ok("venv/bin/python", "-c", """if True:
            import getname, getname.gunicorn, importlib.metadata
            print(getname.acquire(), getname.__version__, importlib.metadata.version("libgetname"))
        """), f"1 {VERSION} {VERSION}")

    def test_a_wheel_has_hidden_symbols_and_types(self):
        self.needs("nm", "mypy")
        self.install(self.wheel())
        (core,) = self.dir.glob("venv/lib/*/site-packages/getname/_core.abi3.so")
        self.assertEqual(self.run_ok("nm", "-Dj", "--defined-only", core), "PyInit__core")
        self.assertNotRegex(self.run_ok("nm", "-Dju", core), "getname_|gn_")
        self.write("user.py", TYPED_PROGRAM)
        notes = self.run_ok("mypy", "--strict", "--python-executable", "venv/bin/python", "user.py")
        self.assertEqual(re.findall('type is "(.*)"', notes.replace("builtins.", "")), TYPES)

    def test_the_wheel_passes_the_tests_on_every_interpreter(self):
        if len(interpreters()) < 2:
            self.skipTest("there is only one version of Python here")
        self.run_ok(sys.executable, "-m", "pip", "install", "--target", "site", self.wheel())
        core = (self.dir / "site/getname/_core.abi3.so").read_bytes()
        self.assertTrue(self.newest_headers().encode() in core, "other headers were used")
        self.env["PYTHONPATH"] = f"{self.dir}/site:{TESTS}"
        for python in interpreters():
            for tests in ("acquire_test.py", "process_test.py", "async_test.py"):
                with self.subTest(python=python, tests=tests):
                    self.run_ok(python, "-B", SOURCE / "tests/e2e/tap.py", tests)

    def test_pipx_installs_the_command(self):
        self.needs("pipx")
        self.env.update(PIPX_HOME=f"{self.dir}/pipx", PIPX_BIN_DIR=f"{self.dir}/bin")
        self.run_ok("pipx", "install", self.wheel())
        self.hold(0)
        self.check_command("bin/getname")

    def test_a_git_url(self):
        self.needs("git")
        tree = self.copy_tree()
        for command in ("init", "add .", "-c user.name=test -c user.email=test commit -m all"):
            self.run_ok("git", *command.split(), cwd=tree)
        self.env["CFLAGS"] = "-O0 -g0"
        self.install(f"git+file://{tree}#subdirectory=client/python")
