"""Runs the code of docs/recipes.md against the installed copy."""
import os
import re
import signal
import socket

from harness import HANG, HOLD, SOURCE, STAGE, Case, await_exit, until


def recipe(heading, block=0):
    page = (SOURCE / "docs/recipes.md").read_text()
    rest = page[re.search(rf"^## {heading}", page, re.M).start():]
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

    def test_a_port_and_a_database(self):
        self.program("run-tests", 'echo "$PORT $PGDATABASE"; read _')
        ports, databases = zip(*(self.follow("A port and").line().split() for _ in range(2)))
        self.assertEqual(databases, ("test_a", "test_b"))
        self.assertLess(*map(int, ports))
        self.assertTrue(all(int(port) in range(10000, 65536, 10) for port in ports), ports)

    def test_worktrees(self):
        self.needs("git")
        self.env = {key: value for key, value in self.env.items() if not key.startswith("GIT_")}
        self.env.update(GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1")
        self.output("sh", "-ec", """git init -q main; cd main
            git -c user.name=test -c user.email=test@localhost commit -qm start --allow-empty
            git worktree add -q ../feature""")
        for tree in ("main", "feature"):
            self.program(f"{tree}/serve", 'echo "$PORT"; read _')

        def serve(*trees):
            servers, ports = [], []
            for tree in trees:
                servers.append(self.follow("A port for each git", cwd=self.dir / tree))
                ports.append(servers[-1].name())
            for server in servers:
                server.finish()
            self.output("getname", "-p", "dev", "remove")
            return ports

        (main,), (feature,) = serve("main"), serve("feature")
        if main != feature:  # as the recipe says, two paths can prefer one port
            self.assertEqual(serve("feature", "main"), [feature, main])
        first, second = serve("main", "main")
        self.assertEqual(first, main)
        self.assertIn(second, set(range(20000, 21000)) - {main})

    def test_the_value_as_an_argument(self):
        self.program("serve", 'echo "$* $GETNAME"')
        self.assertRegex(self.follow("The value as").line(), r"^--listen 127.0.0.1:(\d+) \1$")

    def test_a_server_in_the_background(self):
        self.program("serve", """setsid -f sh -c 'echo "$0 $$ $1"; exec sleep 600' $$ "$3" """)
        script = self.follow("A server that")
        command, server, port = script.line().split()
        self.assertEqual(script.wait(HANG), 0)
        await_exit(int(command))
        (holder,) = self.listing("-p", "ports")["holders"]
        self.assertEqual(holder["value"], port)
        os.kill(holder["pid"], signal.SIGTERM)
        await_exit(int(server))
        until(lambda: not self.held("-p", "ports"))

    def test_keeping_a_name(self):
        self.output("sh", "-c", recipe("Keep a name"))
        self.assertEqual(self.next_name("-p", "ports", "--base", 8000), 8001)
        self.output("sh", "-c", recipe("Keep a name", 1))
        self.assertEqual(self.next_name("-p", "ports", "--base", 8000), 8000)

    def test_node(self):
        self.needs("node")
        closing = 'process.stdin.resume().on("end", () => server.close());'
        closing += 'server.on("close", () => console.log("closed")); setInterval(() => {}, 1e6);'
        servers = [self.start("node", "-e", recipe("Node") + closing) for _ in range(2)]
        ports = {server.pid: server.line() for server in servers}
        holders = self.listing("-p", "web")["holders"]
        self.assertEqual({holder["pid"]: holder["value"] for holder in holders}, ports)
        for port in ports.values():
            socket.create_connection(("127.0.0.1", int(port))).close()
        servers[0].crash()
        servers[1].stdin.close()
        self.assertEqual((servers[1].line(), self.held("-p", "web")), ("closed", []))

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
