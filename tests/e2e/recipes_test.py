"""Runs the code of the guides in docs against the installed copy."""
import os
import re
import signal
import socket

from harness import SOURCE, STAGE, Case, await_exit, only_child, until

PAGES = "gpus", "parallel-tests", "worker-ids", "ports", "node"


def recipe(heading, block=0):
    pages = "".join((SOURCE / f"docs/{page}.md").read_text() for page in PAGES)
    rest = pages[re.search(rf"^##? {heading}", pages, re.M).start():]
    return re.findall(r"^```\w+\n(.*?)^```", rest, re.M | re.S)[block]


class Recipes(Case):
    def program(self, name, body):
        (self.dir / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.dir / name).chmod(0o755)

    def use_the_library(self):
        self.needs_plain_build("the library cannot be loaded by plain programs")
        self.env.update(LD_LIBRARY_PATH=STAGE + os.environ["libdir"], PKG_CONFIG_SYSROOT_DIR=STAGE,
                        PKG_CONFIG_PATH=STAGE + os.environ["pkgconfigdir"],
                        PKG_CONFIG_ALLOW_SYSTEM_CFLAGS="1", PKG_CONFIG_ALLOW_SYSTEM_LIBS="1")

    def follow(self, heading, **options):
        return self.start("sh", "-c", recipe(heading), **options)

    def test_the_first_command_for_tests_and_for_workers(self):
        self.program("run-tests", 'echo "$PGDATABASE"; read _')
        self.program("worker", 'echo "$WORKER_ID"; read _')
        self.assertEqual([self.follow("Parallel tests").line() for _ in range(2)], ["test_1", "test_2"])
        first = self.expect(0, self.follow("Worker IDs"))
        self.expect(1, self.follow("Worker IDs"))
        first.finish()
        self.expect(0, self.follow("Worker IDs"))

    def test_a_pre_forking_server(self):
        def workers():
            return {holder["name"]: holder["pid"] for holder in self.listing("-p", "counters")["holders"]}

        def ask():
            with socket.create_connection(("127.0.0.1", port)) as client:
                worker, request = re.fullmatch(r"worker (\d+), request (\d+)\n", client.makefile().read()).groups()
            self.assertIn(int(worker), workers())
            return int(request)

        self.use_the_library()
        self.needs("cc", "pkg-config")
        self.private_network()
        (self.dir / "server.c").write_text(recipe("A pre-forking"))
        old = self.start("sh", "-ec", recipe("A pre-forking", 1))
        self.assertNotIn("warning", old.logged(""))
        until(lambda: len(workers()) == 4)
        port = int(self.listing("--port")["holders"][0]["value"])
        self.assertEqual([ask() for _ in range(8)], list(range(1, 9)))
        first = workers()
        os.kill(first[min(first)], signal.SIGKILL)
        until(lambda: len(set(workers().values()) - set(first.values())) == 1)
        self.assertEqual(ask(), 9)

        new = self.start("./server", port)
        until(lambda: len(workers()) == 8)
        self.assertEqual([ask() for _ in range(16)], list(range(10, 26)))
        pids = workers().values()
        old.crash()
        new.terminate()
        for pid in pids:
            await_exit(pid)
        self.assertEqual(workers(), {})

    def test_a_port_and_a_database(self):
        self.private_network()
        self.program("run-tests", 'echo "$PORT $PGDATABASE"; read _')
        ports, databases = zip(*(self.follow("A port and").line().split() for _ in range(2)))
        self.assertEqual(databases, ("test_1", "test_2"))
        self.assertLess(*map(int, ports))
        self.assertTrue(all(int(port) in range(26000, 30000) for port in ports), ports)

    def test_a_run_ends_before_its_port_is_given_again(self):
        self.private_network()
        self.program("run-tests", 'echo $$; read _')
        run = self.follow("A port and")
        tests = run.name()
        (holder,) = self.listing("--port")["holders"]
        os.kill(only_child(holder["pid"]), signal.SIGKILL)  # the inner getname
        until(lambda: not self.held("--port"))
        self.assertFalse(os.path.exists(f"/proc/{tests}"))

    def test_node(self):
        self.needs("node")
        self.private_network()
        closing = 'process.stdin.resume().on("end", () => server.close());'
        closing += 'server.on("close", () => console.log("closed")); setInterval(() => {}, 1e6);'
        servers = [self.start("node", "-e", recipe("Without the package") + closing) for _ in range(2)]
        ports = {server.pid: server.line() for server in servers}
        holders = self.listing("--port")["holders"]
        self.assertEqual({holder["pid"]: holder["value"] for holder in holders}, ports)
        for port in ports.values():
            socket.create_connection(("127.0.0.1", int(port))).close()
        servers[0].crash()
        servers[1].stdin.close()
        self.assertEqual((servers[1].line(), self.held("--port")), ("closed", []))

    def test_c_and_cplusplus_build_with_pkg_config_alone(self):
        self.use_the_library()
        self.needs("cc", "c++", "pkg-config")
        self.hold(0, "-p", "workers")
        for compiler, file in (("cc", "slot.c"), ("c++", "slot.cpp")):
            (self.dir / file).write_text(recipe("In C"))
            for link, query in (("", ""), ("-static", "--static")):
                self.output("sh", "-c", f"{compiler} -Wall -Wextra {link} {file}"
                            f" $(pkg-config {query} --cflags --libs libgetname)")
                self.assertEqual(self.output("./a.out"), "worker 1")

    def test_every_file_has_the_same_release(self):
        files = ["README.md", "client/node/package.json", *SOURCE.glob("docs/*.md")]
        text = "".join((SOURCE / file).read_text() for file in files)
        named = re.findall(r'(?:getname[\w-]*?[-_]|"version": ")(\d+\.\d+\.\d+)', text)
        named.append(re.search(r"\((.*?)[+)]", (SOURCE / "debian/changelog").read_text())[1])
        named.append(".".join(re.findall(r"#define GETNAME_VERSION_\w+ (\d+)", (SOURCE / "lib/getname.h").read_text())))
        self.assertEqual(set(named), {self.output("getname", "--version").split()[1]})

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
