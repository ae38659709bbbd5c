"""Compiles the extension and the `getname` command, each with libgetname linked in.

Their sources, the version, the licence and the manual page are those of the tree above. An sdist
has no tree above it, so it carries them in `upstream`, under the same paths.
"""
import os
import pathlib
import re
import shlex
import sysconfig

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = pathlib.Path(__file__).resolve().parent
TOP = HERE / "upstream" if (HERE / "upstream").is_dir() else HERE.parent.parent
if not (TOP / "lib/getname.h").is_file():
    raise SystemExit(f"libgetname is not in {TOP}: build in getname's tree, or from an sdist")

if sysconfig.get_config_var("Py_GIL_DISABLED"):
    raise SystemExit(
        "libgetname does not support free-threaded CPython: its extension relies on the GIL to "
        "keep threads from using one handle at once. Use a Python that has the GIL, or let the "
        "command take the name, as in: getname --gpu -- python train.py"
    )

# scripts/package puts the static command here, for a wheel that runs on other machines.
PREBUILT = HERE / "prebuilt/getname"
LIBRARY = sorted(TOP.glob("lib/**/*.[ch]"))
COMMAND = sorted(TOP.glob("client/*.[ch]")) + sorted(
    path
    for folder in TOP.glob("client/*")
    if folder.is_dir() and folder.name not in ("python", "node")
    for path in folder.glob("**/*.[ch]")
)
CONFIGURE, LICENSE, MANUAL = TOP / "configure.ac", TOP / "LICENSE", TOP / "docs/python.md"
VERSION = re.search(r"AC_INIT\(\[getname\], \[(.+?)\]", CONFIGURE.read_text("utf-8"))[1]

MACROS = [("_GNU_SOURCE", "1"), ("_FILE_OFFSET_BITS", "64"), ("PACKAGE_VERSION", f'"{VERSION}"')]
FLAGS = ["-std=c11", "-pthread", "-fvisibility=hidden"]


class BuildExtension(build_ext):
    """Also builds the command, with the same objects of the library.

    The command goes into the package, where `gpu=True` finds it whatever the PATH is.
    """

    def compile(self, paths):
        return self.compiler.compile(
            [str(path) for path in paths if path.suffix == ".c"],
            output_dir=self.build_temp,
            macros=MACROS,
            include_dirs=[str(TOP / "lib"), str(TOP / "client")],
            extra_postargs=FLAGS,
        )

    def build_extension(self, extension):
        # These are not among the extension's sources, which setuptools wants below this folder.
        self.library = extension.extra_objects = self.compile(LIBRARY)
        self.force = True
        super().build_extension(extension)

    def command_path(self):
        return str(pathlib.Path(self.get_ext_fullpath("getname._core")).with_name("_getname"))

    def run(self):
        super().run()
        if PREBUILT.exists():
            self.copy_file(str(PREBUILT), self.command_path())
            return
        flags = shlex.split(os.environ.get("CFLAGS", "") + " " + os.environ.get("LDFLAGS", ""))
        self.compiler.link_executable(
            self.compile(COMMAND) + self.library,
            self.command_path(),
            extra_postargs=["-pthread", *flags],
        )


class BuildCommand(Command):
    """Replaces build_scripts, so that the program that pip puts on the PATH is the real command.

    A launcher written in Python would be slow to start, and would change the signal dispositions
    and the environment that the user's command inherits.
    """

    user_options = []

    def initialize_options(self):
        self.build_dir = self.executable = self.force = None

    def finalize_options(self):
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self):
        return []

    def run(self):
        self.run_command("build_ext")
        self.mkpath(self.build_dir)
        command = self.get_finalized_command("build_ext").command_path()
        self.copy_file(command, os.path.join(self.build_dir, "getname"))


class SdistWithUpstream(sdist):
    def make_release_tree(self, base_dir, files):
        super().make_release_tree(base_dir, files)
        for path in (*LIBRARY, *COMMAND, CONFIGURE, LICENSE, MANUAL):
            copy = pathlib.Path(base_dir, "upstream", path.relative_to(TOP))
            self.mkpath(str(copy.parent))
            self.copy_file(str(path), str(copy))


setup(
    version=VERSION,
    license=LICENSE.read_text("utf-8"),
    long_description=MANUAL.read_text("utf-8"),
    long_description_content_type="text/markdown",
    ext_modules=[
        Extension(
            "getname._core",
            ["src/core.c", "src/handle.c", "src/slot.c"],
            include_dirs=[str(TOP / "lib")],
            define_macros=MACROS,
            extra_compile_args=FLAGS,
            extra_link_args=["-pthread", "-Wl,--version-script=src/core.sym"],
            py_limited_api=True,
        )
    ],
    scripts=["getname"],
    cmdclass={
        "build_ext": BuildExtension,
        "build_scripts": BuildCommand,
        "sdist": SdistWithUpstream,
    },
    options={"bdist_wheel": {"py_limited_api": "cp39"}},
)
