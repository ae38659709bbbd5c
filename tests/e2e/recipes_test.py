"""Runs the code of docs/recipes.md against the installed copy."""
import os
import re
import sys

from harness import HANG, SOURCE, STAGE, Case


def recipe(heading):
    page = (SOURCE / "docs/recipes.md").read_text()
    return re.search(rf"^## {heading}.*?^```\w+\n(.*?)^```", page, re.M | re.S)[1]


class Recipes(Case):
    def program(self, name, body):
        (self.dir / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.dir / name).chmod(0o755)

    def use_the_library(self):
        self.needs_plain_build("the library cannot be loaded by plain programs")
        self.env.update(LD_LIBRARY_PATH=STAGE + os.environ["libdir"], PKG_CONFIG_SYSROOT_DIR=STAGE,
                        PKG_CONFIG_PATH=STAGE + os.environ["pkgconfigdir"],
                        PKG_CONFIG_ALLOW_SYSTEM_CFLAGS="1", PKG_CONFIG_ALLOW_SYSTEM_LIBS="1")

    def test_gpus(self):
        os.mkfifo(self.dir / "go")
        go = os.open(self.dir / "go", os.O_RDWR)
        self.addCleanup(os.close, go)
        self.program("train", 'gpu=$CUDA_VISIBLE_DEVICES; mkdir "$gpu"; echo "$gpu"; read _ <go; rmdir "$gpu"')
        launchers = self.start("sh", "-c", recipe("GPUs"))
        self.assertEqual({launchers.name(), launchers.name()}, {2, 3})
        os.write(go, b"\n" * 8)
        self.assertLessEqual({launchers.name() for _ in range(6)}, {2, 3})
        self.assertEqual((launchers.wait(HANG), launchers.stderr.read()), (0, b""))

    def test_a_port_and_a_database(self):
        self.program("run-tests", 'echo "$PORT $PGDATABASE"; read _')
        runs = [self.start("sh", "-c", recipe("A port")).line() for _ in range(2)]
        self.assertEqual(runs, ["8000 test_a", "8010 test_b"])

    def test_python_workers(self):
        self.use_the_library()
        self.hold(0, "-p", "web")
        self.output(sys.executable, "-c", recipe("A bounded worker"))
        files = {file.name: file.read_text() for file in self.dir.glob("metrics-*")}
        self.assertLessEqual(set(files), {"metrics-1.txt", "metrics-2.txt", "metrics-3.txt"})
        self.assertEqual("".join(files.values()), "served\n" * 12)

    def test_snowflake(self):
        self.program("id-service", 'echo "$2"; read _')
        self.env["HOST_NUMBER"] = "3"
        self.assertEqual([self.start("sh", "-c", recipe("A Snowflake")).name() for _ in range(2)], [96, 97])

    def test_c_and_cplusplus_build_with_pkg_config_alone(self):
        self.use_the_library()
        self.needs("cc", "c++", "pkg-config")
        self.hold(0, "-p", "workers")
        for compiler, file in (("cc", "slot.c"), ("c++", "slot.cpp")):
            (self.dir / file).write_text(recipe("C\n"))
            for link, query in (("", ""), ("-static", "--static")):
                self.output("sh", "-c", f"{compiler} -Wall -Wextra {link} {file}"
                            f" $(pkg-config {query} --cflags --libs libgetname)")
                self.assertEqual(self.output("./a.out"), "slot 1")

    def test_the_library_needs_libc_alone_and_exports_only_its_header(self):
        self.use_the_library()
        self.needs("nm", "readelf")
        library = self.env["LD_LIBRARY_PATH"] + "/libgetname.so.1"
        declared = set(re.findall(r"^\w.*?(getname_\w+)\(", (SOURCE / "lib/getname.h").read_text(), re.M))
        exported = set(re.findall(r" [^A] (\w+)", self.output("nm", "-D", "--defined-only", library)))
        self.assertEqual(exported, declared)
        needed = re.findall(r"NEEDED.*\[(?!ld-)(\w+)", self.output("readelf", "-d", library))
        self.assertEqual(needed, ["libc"])
        manual = "".join(page.read_text().splitlines()[4] for page in SOURCE.glob("docs/man/getname_*.scd"))
        self.assertEqual(set(re.findall(r"getname_\w+", manual)), declared)
