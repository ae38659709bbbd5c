"""Runs the code of docs/recipes.md against the installed copy."""
import os
import re
import socket

from harness import HANG, HOLD, SOURCE, STAGE, Case, until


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

    def follow(self, heading, **options):
        return self.start("sh", "-c", recipe(heading), **options)

    def gpu_job(self, values="0..3"):
        return self.start("getname", "-p", "gpu", "--values", values, "--", *HOLD)

    def await_waiters(self, count):
        until(lambda: len(self.listing("-p", "gpu")["waiters"]) == count)

    def test_several_gpus(self):
        self.program("train", 'echo "$CUDA_VISIBLE_DEVICES"; read _')
        other = self.expect(1, self.gpu_job(1))
        self.assertEqual(self.follow("Several").line(), "0,2")
        second = self.follow("Several")
        self.await_waiters(1)
        other.finish()
        self.assertEqual(second.line(), "1,3")

    def test_draining(self):
        self.program("update-driver", 'echo "$GETNAME"; read _')
        running = self.expect(0, self.gpu_job())
        maintenance = self.follow("Drain")
        self.await_waiters(1)
        later = self.gpu_job()
        self.await_waiters(2)
        running.finish()
        self.assertEqual(maintenance.line(), "0,1,2,3")
        maintenance.finish()
        self.expect(0, later)

    def test_taking_a_device_out(self):
        out = self.follow("Take one")
        until(lambda: self.held("-p", "gpu"))
        self.assertEqual([self.gpu_job().name() for _ in range(3)], [0, 2, 3])
        last = self.gpu_job()
        self.await_waiters(1)
        out.crash()
        self.expect(1, last)

    def test_a_port_and_a_database(self):
        self.program("run-tests", 'echo "$PORT $PGDATABASE"; read _')
        ports, databases = zip(*(self.follow("A port and").line().split() for _ in range(2)))
        self.assertEqual(databases, ("test_a", "test_b"))
        self.assertLess(*map(int, ports))
        self.assertTrue(all(int(port) in range(8000, 65536, 10) for port in ports), ports)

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
        self.assertRegex(self.follow("The value as").line(), r"^--listen 127.0.0.1:(\d+0) \1$")

    def test_a_script_that_may_have_a_gpu(self):
        self.program("evaluate", 'echo "$CUDA_VISIBLE_DEVICES"')
        script = ("sh", "-c", recipe("A script that"))
        self.assertEqual(self.output(*script), "0")
        self.assertEqual(self.output("getname", "-p", "gpu", "--values", 2, "--", *script), "2")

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
