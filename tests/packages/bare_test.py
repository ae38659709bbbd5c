"""The files of scripts/package, in a root with no compiler, no network and the oldest glibc.

`scripts/test-builds packages` builds them, and installs the root's programs in build/tools/oldest.
Each command runs in a sandbox of its own, as a user other than root. They share /dev/shm.
"""
import shutil
import struct
import sys

from harness import HOLD, SOURCE, VERSION, Case, until

DIST = SOURCE / "build/dist"
TOOLS = SOURCE / "build/tools"
OLDEST = TOOLS / "oldest"
GLIBC = OLDEST / "x86_64-conda-linux-gnu/sysroot/lib64"
SANDBOX = ["bwrap", "--unshare-all", "--uid", 1000, "--gid", 1000, "--die-with-parent",
           "--proc", "/proc", "--dev", "/dev", "--bind", "/dev/shm", "/dev/shm",
           "--ro-bind", DIST, "/dist"]
NPM_INSTALL = ["npm", "install", "--offline", "--no-audit", "--no-fund", "--foreground-scripts"]
STATIC = f"/dist/getname-{VERSION}-linux-x86_64"
TARBALL = f"getname-{VERSION}.tgz"
ITEMS = "a,b,c,d,e,f"
COMMAND = ["--values", ITEMS, "--", *HOLD]
PYTHON = f"""import getname
print(getname.acquire(values="{ITEMS}").value, flush=True)
input()"""
NODE = f"""console.log(require("getname").acquireSync({{values: "{ITEMS}"}}).value);
process.stdin.resume();"""


class Packages(Case):
    def setUp(self):
        super().setUp()
        self.needs_to_run(*map(str, SANDBOX), "--ro-bind", "/", "/", "true")
        self.env = {key: self.env[key] for key in ("GETNAME_SCOPE", "PATH")}
        self.env["HOME"] = str(self.dir)
        (self.dir / "package.json").write_text("{}")
        (self.wheel,) = (f"/dist/{path.name}" for path in DIST.glob("*.whl"))

    def bare(self, *argv):
        return [*SANDBOX, "--tmpfs", "/tmp", "--bind", self.dir, "/user", "--chdir", "/user",
                "--ro-bind", GLIBC, "/lib64", "--ro-bind", OLDEST, OLDEST,
                "--symlink", OLDEST / "bin", "/usr/bin", "--symlink", "/usr/bin/bash", "/bin/sh",
                "--setenv", "HOME", "/user", "--setenv", "PATH", "/bin:/usr/bin", *argv]

    def test_all_install_and_share_one_pool(self):
        self.needs("qemu-aarch64")
        found = self.call(*self.bare("sh", "-c", "command -v cc gcc clang c99 sh")).stdout
        glibc = self.output(*self.bare("python3", "-c",
                                       "import os; print(os.confstr('CS_GNU_LIBC_VERSION'))"))
        self.assertEqual(found, "/bin/sh\n")
        self.assertIn(glibc.replace("glibc ", "manylinux_").replace(".", "_"), self.wheel)

        self.run_ok(*self.bare("python3", "-m", "venv", "venv"))
        self.run_ok(*self.bare("venv/bin/pip", "install", "--no-index", self.wheel))
        self.run_ok(*self.bare(*NPM_INSTALL, f"/dist/{TARBALL}"))
        callers = [
            self.bare(STATIC, *COMMAND),
            self.bare("venv/bin/python", "-c", PYTHON),
            self.bare("venv/bin/getname", *COMMAND),
            self.bare("node", "-e", NODE),
            self.bare("node_modules/.bin/getname", *COMMAND),
            ["qemu-aarch64", DIST / f"getname-{VERSION}-linux-aarch64", *COMMAND],
        ]
        holders = []
        for caller, item in zip(callers, ITEMS.split(",")):
            holders.append(self.start(*caller))
            self.assertEqual(holders[-1].line(), item)
        # Every item is now held. Each waiter gets the item of a killed holder of another kind.
        for caller, holder, item in zip(callers[1:], holders, ITEMS.split(",")):
            waiter = self.start(*caller)
            until(lambda: self.listing()["waiters"])
            holder.crash()
            self.assertEqual(waiter.line(), item)

    def test_the_static_command_needs_no_other_file(self):
        self.hold(0)
        listing = self.output(*SANDBOX, STATIC, "--label", "alone", "--", STATIC, "list")
        self.assertRegex(listing, r"\n1 .* alone")

    def test_python_takes_a_gpu(self):
        self.run_ok(*self.bare("pip", "install", "--no-index", "--target", "site", self.wheel))
        # The rest runs outside the root, which lacks programs that the stand-in nvidia-smi needs.
        self.env["PATH"] = f"{SOURCE}/tests/e2e:{self.env['PATH']}"
        self.env["PYTHONPATH"] = f"{self.dir}/site"
        self.hold(0, "--gpu")
        code = "import getname; print(getname.acquire(gpu=True).environ['CUDA_VISIBLE_DEVICES'])"
        self.assertEqual(self.output(sys.executable, "-c", code), "1")

    def test_node_needs_no_install_script(self):
        self.run_ok(*self.bare(*NPM_INSTALL, "--ignore-scripts", f"/dist/{TARBALL}"))
        self.assertEqual(self.start(*self.bare("node", "-e", NODE)).line(), "a")
        self.assertEqual(self.start(*self.bare("node_modules/.bin/getname", *COMMAND)).line(), "b")
        # Other releases know a getname only by this name.
        name = "node_modules/.bin/getname", "--", "sh", "-c", "cat /proc/$PPID/comm"
        self.assertEqual(self.output(*self.bare(*name)), "getname")

    def test_node_compiles_where_the_addon_does_not_fit(self):
        self.needs("cc", "npm")
        self.run_ok(*NPM_INSTALL, DIST / TARBALL)
        package = self.dir / "node_modules/getname"
        self.assertFalse((package / "build/addon.node").exists())
        with open(package / "prebuilt/addon.node", "r+b") as addon:
            addon.seek(18)
            addon.write(struct.pack("<H", 183))  # the ELF header's machine is now aarch64
        self.assertIn("npm rebuild getname", self.call("node", "-e", NODE).stderr)
        self.assertRegex(self.call(*self.bare("npm", "rebuild")).stderr,
                         "(?s)prebuilt files do not work here.*a C compiler is needed")
        self.run_ok("npm", "rebuild", "getname", env={**self.env, "CFLAGS": "-O0"})
        shutil.rmtree(package / "prebuilt")
        self.assertEqual(self.start("node", "-e", NODE).line(), "a")
        self.assertEqual(self.start("node_modules/.bin/getname", *COMMAND).line(), "b")

    def test_free_threaded_python_is_refused_with_the_reason(self):
        result = self.call(TOOLS / "free-threaded/bin/python3", "-m", "pip", "install",
                           "--no-index", "--no-build-isolation", "--target", "site",
                           DIST / f"libgetname-{VERSION}.tar.gz")
        self.assertNotEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "free-threaded CPython.* GIL")
        self.assertNotIn("py_limited_api", result.stderr)

    def test_every_file_has_its_checksum(self):
        checked = self.output("sha256sum", "--check", "SHA256SUMS", cwd=DIST).splitlines()
        files = {path.name for path in DIST.iterdir()} - {"SHA256SUMS"}
        self.assertEqual({line.removesuffix(": OK") for line in checked}, files)
