"""Compiles libgetname into the extension.

The library, the version, the licence and the manual page are those of the tree above. An sdist
has no tree above it, so it carries them in `upstream`, under the same paths.
"""
import pathlib
import re

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = pathlib.Path(__file__).resolve().parent
TOP = HERE / "upstream" if (HERE / "upstream").is_dir() else HERE.parent.parent
if not (TOP / "lib/getname.h").is_file():
    raise SystemExit(f"libgetname is not in {TOP}: build in getname's tree, or from an sdist")

SOURCES = sorted(TOP.glob("lib/**/*.c"))
HEADERS = sorted(TOP.glob("lib/**/*.h"))
CONFIGURE, LICENSE, MANUAL = TOP / "configure.ac", TOP / "LICENSE", TOP / "docs/python.md"


class BuildWithLibrary(build_ext):
    def build_extension(self, extension):
        # Only now, since setuptools would try to list these paths as the package's own.
        extension.sources = sorted({*extension.sources, *map(str, SOURCES)})
        extension.depends = list(map(str, HEADERS))
        super().build_extension(extension)


class SdistWithLibrary(sdist):
    def make_release_tree(self, base_dir, files):
        super().make_release_tree(base_dir, files)
        for path in (*SOURCES, *HEADERS, CONFIGURE, LICENSE, MANUAL):
            copy = pathlib.Path(base_dir, "upstream", path.relative_to(TOP))
            self.mkpath(str(copy.parent))
            self.copy_file(str(path), str(copy))


setup(
    version=re.search(r"AC_INIT\(\[getname\], \[(.+?)\]", CONFIGURE.read_text("utf-8"))[1],
    license=LICENSE.read_text("utf-8"),
    long_description=MANUAL.read_text("utf-8"),
    long_description_content_type="text/markdown",
    ext_modules=[
        Extension(
            "getname._core",
            ["src/core.c"],
            include_dirs=[str(TOP / "lib")],
            define_macros=[("_GNU_SOURCE", "1"), ("_FILE_OFFSET_BITS", "64")],
            extra_compile_args=["-std=c11", "-pthread", "-fvisibility=hidden"],
            extra_link_args=["-pthread", "-Wl,--version-script=src/core.sym"],
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildWithLibrary, "sdist": SdistWithLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp39"}},
)
