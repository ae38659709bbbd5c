"""Runs the recipes that need a large tool, with that tool. `scripts/test-long recipes` has them."""
import http.server
import json
import os
import re
import signal
import socketserver

from gpus import GpuCase
from harness import HANG, STAGE, Case, await_exit, until
from postgres import start_postgres
from recipes_test import recipe

GO_TEST = """package {0}

import ("os"; "testing")

func TestDatabase(t *testing.T) {{
    os.WriteFile("../{0}.got", []byte(os.Getenv("PGDATABASE")), 0600)
}}
"""
RUST_TEST = """#[test]
fn database() { assert_eq!(std::env::var("PGDATABASE").unwrap(), "test_3"); }
"""
C_TEST = """#include <stdlib.h>
#include <string.h>
int main(void) { return strcmp(getenv("PGDATABASE"), "test_3"); }
"""
C_VERSION = """#include <getname.h>
#include <stdio.h>
int main(void) {
#if GETNAME_VERSION_MAJOR > 1 || GETNAME_VERSION_MINOR >= 3
    printf("getname %d.%d.%d", GETNAME_VERSION_MAJOR, GETNAME_VERSION_MINOR, GETNAME_VERSION_PATCH);
#endif
}
"""
CMAKE_PROJECT = "cmake_minimum_required(VERSION 3.19)\nproject(test C)\n"


class ToolCase(Case):
    def write(self, name, text):
        (self.dir / name).parent.mkdir(exist_ok=True)
        (self.dir / name).write_text(text)
        (self.dir / name).chmod(0o755)


class Runners(ToolCase):
    def behind_other_runs(self, command):
        """All four databases are held until the command waits. Then test_3 comes free."""
        others = [self.start("getname", "-p", "db", "--values", f"test_{number}", "--", "sh", "-c",
                             "echo; read _") for number in range(1, 5)]
        for other in others:
            other.line()
        run = self.start("sh", "-c", command)
        until(lambda: run.poll() is not None or self.listing("-p", "db")["waiters"])
        self.assertIsNone(run.poll(), "it did not wait")
        others[2].crash()
        output = b"".join(run.communicate(timeout=HANG)).decode()
        self.assertEqual(run.returncode, 0, output)
        return output

    def test_go(self):
        self.needs("go")
        self.env.update(GOCACHE=f"{self.dir}/.cache", GOPATH=f"{self.dir}/.go", GOPROXY="off",
                        GOTOOLCHAIN="local", GOFLAGS="-vet=off", CGO_ENABLED="0")
        self.write("go.mod", "module example\n")
        for package in "orders", "users":
            self.write(f"{package}/all_test.go", GO_TEST.format(package))
        self.behind_other_runs(recipe("Go"))
        self.assertEqual([file.read_text() for file in self.dir.glob("*.got")], ["test_3"] * 2)

    def test_cargo(self):
        self.needs("cargo")
        self.env.update(CARGO_NET_OFFLINE="true", CARGO_TARGET_DIR=f"{self.dir}/target")
        self.write("Cargo.toml", '[package]\nname = "example"\nversion = "0.1.0"\n')
        self.write("src/lib.rs", RUST_TEST)
        self.write(".cargo/config.toml", recipe("Cargo"))
        self.assertIn("1 passed", self.behind_other_runs(recipe("Cargo", 1)))

    def test_ctest(self):
        self.needs("cmake", "ctest")
        self.write("test.c", C_TEST)
        self.write("CMakeLists.txt", f"{CMAKE_PROJECT}enable_testing()\n"
                   f"add_executable(orders_test test.c)\n{recipe('CTest')}")
        self.run_ok("sh", "-c", "cmake . && cmake --build .")
        self.assertIn("100% tests passed", self.behind_other_runs("ctest"))

        self.write("orders_test", "#!/bin/sh\necho $$ >new && mv new pid && exec sleep 600\n")
        for signal_number, whom in (signal.SIGINT, "the group"), (signal.SIGKILL, "timeout"):
            run = self.start("ctest")
            until((self.dir / "pid").exists)
            test = int((self.dir / "pid").read_text())
            (self.dir / "pid").unlink()
            parent = int(self.output("ps", "-o", "ppid=", test))
            os.kill(parent if whom == "timeout" else -run.pid, signal_number)
            await_exit(test)
            self.assertNotEqual(run.wait(HANG), 0)

    def test_a_database_whose_last_holder_was_killed(self):
        self.private_shm()  # since the script leaves the test's scope
        del self.env["GETNAME_SCOPE"]
        start_postgres(self)
        self.write("with-db", recipe("Resetting"))
        killed = self.start("./with-db", "sh", "-c", """
            psql -Xqc 'CREATE TABLE orders (id int)'
            setsid psql -Xqc 'SELECT pg_sleep(600)' &
            echo "$PGDATABASE $$ $!"; wait""")
        database, command, orphan = killed.line().split()
        busy = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
        until(lambda: self.output("psql", "-XAtc", busy, "postgres") == "1")
        tables = "SELECT current_database(), count(*) FROM pg_tables WHERE tablename = 'orders'"
        self.assertNotIn(database, self.run_ok("env", "GETNAME_SCOPE=another", "./with-db",
                                               "psql", "-XAtc", tables))
        self.assertEqual(self.output("psql", "-XAtc", tables, database), f"{database}|1")
        killed.crash()
        for pid in command, orphan:
            await_exit(int(pid))
        until(lambda: not self.held("-p", "scratch-db"))
        self.assertEqual(self.run_ok("./with-db", "psql", "-XAtc", tables), f"{database}|0\n")


class CMakePackage(ToolCase):
    def setUp(self):
        super().setUp()
        self.needs("cmake")
        self.run_ok("cp", "-a", STAGE, "moved")
        self.libdir = self.dir / f"moved{os.environ['libdir']}"
        self.env["getname_DIR"] = f"{self.libdir}/cmake/getname"
        self.version = self.output("getname", "--version")

    def test_the_recipe_with_either_library(self):
        self.hold(0, "-p", "workers")
        self.write("worker.c", recipe("In C"))
        self.write("version.c", C_VERSION)
        self.write("CMakeLists.txt", CMAKE_PROJECT + recipe("In C", 1)
                   + recipe("In C", 1).replace("worker", "version"))
        for build in "shared", "static":
            self.run_ok("sh", "-c", f"cmake -B {build} && cmake --build {build}")
            self.assertEqual(self.output(f"{build}/worker"), "worker 1")
            self.assertEqual(self.output(f"{build}/version"), self.version)
            for library in self.libdir.glob("libgetname.so*"):
                library.unlink()

    def test_versions(self):
        ours = self.version.split()[1]
        found = {"1.0": 1, f"{ours} EXACT": 1, f"1.0...{ours}": 1, "1.0...<9": 1, "": 1,
                 "9": 0, "1.0 EXACT": 0, f"1.0...<{ours}": 0, "1.0...1.2": 0}
        self.write("CMakeLists.txt", CMAKE_PROJECT + "".join(
            f"find_package(getname {version} QUIET)\nmessage(STATUS found=${{getname_FOUND}})\n"
            for version in found))
        self.assertEqual(re.findall(r"found=(\d)", self.run_ok("cmake", ".")),
                         [str(answer) for answer in found.values()])


class Engine(http.server.BaseHTTPRequestHandler):
    """As much of Docker's engine as the client needs to ask for a container."""

    def do_HEAD(self):
        self.send_response_only(200)
        self.send_header("API-Version", "1.44")
        self.end_headers()

    def do_POST(self):
        self.server.asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response_only(500)
        self.end_headers()


class GpuTools(ToolCase, GpuCase):
    def test_task_spooler(self):
        self.needs("tsp")
        self.env.update(TS_SOCKET=f"{self.dir}/socket", TMPDIR=str(self.dir))
        self.addCleanup(self.call, "tsp", "-K")
        self.write("train", '#!/bin/sh\necho "on $CUDA_VISIBLE_DEVICES"\n')
        other = self.hold_gpus("0,1,2,3", "--count", 4)
        jobs = [self.output("sh", "-c", recipe("Logs")) for _ in range(2)]
        self.await_waiters(2)
        until(lambda: all(self.call("tsp", "-o", job).returncode == 0 for job in jobs))
        readers = [self.start("tsp", "-c", job) for job in jobs]
        for reader in readers:
            self.assertRegex(reader.line(), "waiting.*sh -c")
        other.crash()
        for reader in readers:
            self.assertRegex(reader.communicate(timeout=HANG)[0].decode(), r"(?m)^on \d$")

    def test_docker(self):
        self.needs("docker")
        self.env = {key: value for key, value in self.env.items() if not key.startswith("DOCKER_")}
        self.env.update(DOCKER_HOST=f"unix://{self.dir}/socket", DOCKER_CONFIG=str(self.dir))
        self.hold_gpus("1", "--values", 1)
        with socketserver.UnixStreamServer(f"{self.dir}/socket", Engine) as engine:
            engine.timeout, engine.asked = 0.1, None
            run = self.start("sh", "-c", recipe("Docker"))
            until(lambda: engine.handle_request() or engine.asked or run.poll() is not None)
        self.assertIsNotNone(engine.asked, run.communicate(timeout=HANG))
        (devices,) = engine.asked["HostConfig"]["DeviceRequests"]
        self.assertEqual((devices["DeviceIDs"], devices["Count"]), (["0", "2"], 0))
