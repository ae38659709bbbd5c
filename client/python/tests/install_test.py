"""Each way to install, offline, into a fresh virtual environment outside the tree."""
import glob
import re
import shutil
import sys

from common import Case
from harness import SOURCE

WHEELS = "/usr/share/python-wheels"  # Debian's setuptools and wheel, for pip's isolated builds
VERSION = re.search(r"AC_INIT.*\[([\d.]+)\]", (SOURCE / "configure.ac").read_text())[1]


class Install(Case):
    def setUp(self):
        super().setUp()
        self.needs_modules("build", "ensurepip")
        if not glob.glob(f"{WHEELS}/wheel-*"):
            self.skipTest("python3-wheel-whl is not installed")
        for variable in ("PYTHONPATH", "CC", "CFLAGS", "CPPFLAGS", "LDFLAGS"):
            self.env.pop(variable, None)
        self.env.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=WHEELS, PIP_NO_CACHE_DIR="1")
        self.tree = self.dir / "tree"
        self.tree.mkdir()
        self.run_ok("cp", "-R", "--no-preserve=mode", "--parents", "lib", "client/python",
                    "configure.ac", "LICENSE", "docs/python.md", self.tree, cwd=SOURCE)

    def run_ok(self, *argv, **options):
        result = self.call(*argv, **options)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout.strip()

    def build(self, kind):
        self.run_ok(sys.executable, "-m", "build", "--no-isolation", kind, "--outdir", "dist",
                    self.tree / "client/python")
        shutil.rmtree(self.tree)
        (artefact,) = (self.dir / "dist").iterdir()
        return artefact

    def install(self, what):
        self.run_ok(sys.executable, "-m", "venv", "venv")
        self.run_ok("venv/bin/pip", "install", what)
        self.hold(0)
        self.assertEqual(self.run_ok("venv/bin/python", "-c", """if True:
            import getname, getname.gunicorn, importlib.metadata
            print(getname.acquire(), importlib.metadata.version("getname"))
        """), f"1 {VERSION}")

    def test_a_wheel_has_a_stable_abi_hidden_symbols_and_types(self):
        self.needs("nm", "mypy")
        self.env["CFLAGS"] = "-Wall -Wextra -Wconversion -Wshadow -Werror"
        wheel = self.build("--wheel")
        self.assertIn(f"getname-{VERSION}-cp39-abi3-", wheel.name)
        self.install(wheel)
        (core,) = self.dir.glob("venv/lib/*/site-packages/getname/_core.abi3.so")
        self.assertEqual(self.run_ok("nm", "-Dj", "--defined-only", core), "PyInit__core")
        self.assertNotRegex(self.run_ok("nm", "-Dju", core), "getname_|gn_")
        self.write("user.py", "import getname\nname: str = getname.acquire(max=4).name\n")
        verdict = self.call("mypy", "--strict", "--python-executable", "venv/bin/python", "user.py")
        self.assertRegex(verdict.stdout, r'user.py:2: .*has type "int".*\nFound 1 error')

    def test_an_sdist(self):
        self.install(self.build("--sdist"))

    def test_a_git_url(self):
        self.needs("git")
        for command in ("init", "add .", "-c user.name=test -c user.email=test commit -m all"):
            self.run_ok("git", *command.split(), cwd=self.tree)
        self.install(f"git+file://{self.tree}#subdirectory=client/python")
