"""A bare --port, --env, and the examples of docs/ports.md."""
import os
import re
import shutil
import signal
import socket
import sys

from harness import HANG, HOLD, SOURCE, Case, await_exit, until
from postgres import start_postgres
from recipes_test import recipe

USUAL = range(26000, 30000)
PYTEST = range(20000, 24096)
# The Fetch standard's "bad ports" end here, and Linux's ephemeral ports start there.
SAFE = range(10081, 32768)
LISTEN = """import os, socket, sys
servers = [socket.create_server(("127.0.0.1", int(os.environ[name]))) for name in ("WEB", "API")]
print(os.getpid(), *(os.environ.get(name) for name in ("WEB", "API", "PGDATABASE")), flush=True)
servers[0].accept()
"""


class PortCase(Case):
    def setUp(self):
        super().setUp()
        self.private_network()


class Ports(PortCase):
    def port(self, *options):
        return self.start("getname", "--port", *options, "--", *HOLD).name()

    def test_the_option_selects_the_pool_for_every_subcommand(self):
        self.assertEqual(self.listing("--port")["holders"], [])
        holder = self.start("getname", "--port", "--", *HOLD)
        port = holder.line()
        self.assertIn(int(port), USUAL)
        self.assertIn(self.port("-p", "tcp"), set(USUAL) - {int(port)})
        for view in "list", "status":
            self.assertIn(port, self.output("getname", "--port", view))
        waiter = self.start("getname", "--port", "--max", int(port) - 25999, "--", "true")
        until(lambda: self.output("getname", "--port", "cancel") == "1")
        self.assertEqual(waiter.wait(HANG), 75)
        self.refused(75, "'tcp' is in use", "getname", "--port", "remove")
        script = 'a=$(getname --port); getname --port release $a; test $a = $(getname --port)'
        self.output("sh", "-ec", script)

    def test_a_port_on_which_something_listens_is_passed_over(self):
        first = self.next_name("--port")
        with socket.create_server(("127.0.0.1", first)):
            self.assertGreater(self.next_name("--port"), first)

    def test_what_release_1_2_served_keeps_its_meaning(self):
        inner = "getname", "--port", "--inherit", "--", "printenv", "GETNAME"
        self.assertEqual(self.output("getname", "--values", 12345, "--", *inner), "12345")
        script = "a=$(getname --values 12345); getname --port release $a; getname list --json"
        self.assertIn('"holders": []', self.output("sh", "-ec", script))
        script = f'test "$GETNAME" = "$({" ".join(inner)})" && echo "$GETNAME"'
        self.assertIn(int(self.output("getname", "--port", "--", "sh", "-c", script)), USUAL)
        self.configure("[default]\nvalues = 12345..12400\n[tcp]\nvalues = 13000..13099\n")
        self.daemon()
        self.assertIn(self.port(), range(12345, 12401))
        self.env["GETNAME_POOL"] = "other"
        self.assertIn(self.port(), range(13000, 13100))

    def test_the_shipped_configuration_gives_users_different_ports(self):
        self.private_shm()
        self.admit_other_users()
        del self.env["GETNAME_SCOPE"]
        shutil.copy(SOURCE / "systemd/getnamed.conf", self.dir)
        self.daemon("getnamed", "--system", "--config", self.dir / "getnamed.conf")
        ports = set()
        for uid in 61001, 61002:
            home = self.dir / str(uid)
            home.mkdir()
            os.chown(home, uid, uid)
            user = {"user": uid, "group": uid, "env": {**self.env, "XDG_STATE_HOME": str(home)}}
            ports.add(self.start("getname", "--port", "--", *HOLD, **user).name())
            ports.add(int(self.output("getname", "--port", "--keep-for", ".", **user)))
        self.assertEqual((len(ports), len(self.held("--system", "-p", "tcp"))), (4, 4))

    def test_the_examples_use_ports_that_collide_with_nothing(self):
        spans = {"tcp": USUAL, "pytest-ports": PYTEST}
        pages = [SOURCE / "README.md", SOURCE / "client/options/help.c",
                 *SOURCE.glob("docs/*.md"), *SOURCE.glob("docs/man/*.scd")]
        for page in pages:
            for line in page.read_text().replace("\\\n", "").splitlines():
                if not re.search(r"base[ =:]+\d", line) or not re.search("port", line, re.I):
                    continue
                with self.subTest(line):
                    numbers = dict(re.findall(r"(base|max|stride)[ =:]+(\d+)", line))
                    base = int(numbers["base"])
                    span = range(base, base + int(numbers["max"]) * int(numbers.get("stride", 1)))
                    self.assertEqual(spans.setdefault(re.search(r"-p (\S+)", line)[1], span), span)
        ports = [port for span in spans.values() for port in span]
        self.assertGreater(len(spans), 2)
        self.assertEqual(len(ports), len(set(ports) & set(SAFE)))
        plugin = (SOURCE / "client/python/src/getname/pytest_plugin.py").read_text()
        self.assertRegex(plugin, f"(?s)PORTS = {len(PYTEST)}.*{PYTEST[0]}")


class Variables(Case):
    def test_a_list_takes_a_value_for_each_variable(self):
        options = "--values", "a,b,c", "-e", "X,Y", "-e", "ALL", "-e", "URL=x://{}/{},z=1"
        check = "--check", 'test "$X$Y$URL" != "bbx://b/b,z=1"'
        self.assertEqual(
            self.output("getname", *options, *check, "--", "printenv", "X", "Y", "ALL", "URL"),
            "a\nc\na,c\nx://a/a,z=1")
        self.assertEqual(self.output("getname", *options, "--count", 2),
                         "X=a\nY=b\nALL=a,b\nURL=x://a/a,z=1")

    def test_an_inherited_list_is_divided_too(self):
        self.assertEqual(
            self.output("getname", "--base", 5, "-c", 2, "--", "getname", "--inherit", "-e", "X,Y"),
            "X=5\nY=6")

    def test_a_shell_reads_back_what_was_printed(self):
        script = 'eval "$(getname --values "$1" -e ITEM -e "TEXT=<{}>$2")"; printf %s "$ITEM|$TEXT"'
        for item in "a b", "it's", 'a"b', "$(touch run)", "`touch run`", "a\\b", "~", "a;b#", "é*":
            result = self.call("sh", "-c", script, "sh", f"{item},other", "\n'\n.")
            self.assertEqual(result.stdout, f"{item}|<{item}>\n'\n.")
        self.assertFalse((self.dir / "run").exists())


class Page(PortCase):
    def program(self, name, body):
        (self.dir / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.dir / name).chmod(0o755)

    def follow(self, heading, block=0, **options):
        return self.start("sh", "-c", recipe(heading, block), **options)

    def done(self, heading, block=0, **options):
        return self.output("sh", "-c", recipe(heading, block), **options)

    def worktrees(self):
        """Two of them, each with the page's script and a server."""
        self.needs("git")
        self.env = {key: value for key, value in self.env.items() if not key.startswith("GIT_")}
        self.env.update(GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1")
        (self.dir / "main/src").mkdir(parents=True)
        for name, text in (("dev", recipe("Ports and a database")),
                           ("serve", f"#!{sys.executable}\n{LISTEN}"),
                           (".envrc", recipe("The same with direnv")),
                           (".gitignore", "ports.env\n"),
                           ("migration.sql", "CREATE TABLE orders (id int);")):
            (self.dir / "main" / name).write_text(text)
            (self.dir / "main" / name).chmod(0o755)
        self.output("sh", "-ec", """cd main; git init -q; git add .
            git -c user.name=test -c user.email=test@localhost commit -qm start
            git worktree add -q ../feature""")
        return self.dir / "main", self.dir / "feature"

    def test_free_ports(self):
        self.program("npm", 'echo "$PORT"; read _')
        self.env["PATH"] = f"{self.dir}:{self.env['PATH']}"
        self.program("run", 'echo "$WEB $API $URL"; read _')
        ports = {self.follow("A free port").name() for _ in range(2)}
        web, api, url = self.follow("Several ports").line().split()
        self.assertEqual(url, f"http://localhost:{web}")
        self.assertEqual(len((ports | {int(web), int(api)}) & set(USUAL)), 4)

    def test_a_range(self):
        self.program("run", 'echo "$PORT"; read _')
        ports = {self.follow("A range of").name() for _ in range(2)}
        self.assertEqual(len(ports & set(range(12000, 13000, 10))), 2)

    def test_the_port_as_an_argument(self):
        self.program("serve", 'echo "$* $GETNAME"')
        self.assertRegex(self.done("The port as"), r"^--listen 127.0.0.1:(\d+) \1$")

    def test_a_server_in_the_background(self):
        self.program("serve", """setsid -f sh -c 'echo "$0 $$ $1"; exec sleep 600' $$ "$3" """)
        script = self.follow("A server that")
        command, server, port = script.line().split()
        self.assertEqual(script.wait(HANG), 0)
        await_exit(int(command))
        (holder,) = self.listing("--port")["holders"]
        self.assertEqual(holder["value"], port)
        os.kill(holder["pid"], signal.SIGTERM)
        await_exit(int(server))
        until(lambda: not self.held("--port"))

    def test_a_server_in_one_terminal_and_a_migration_in_another(self):
        self.needs_plain_build("it would only repeat PostgreSQL's work")
        main, feature = self.worktrees()
        start_postgres(self)
        self.done("Ports and a database", 1)
        ours, theirs = (self.follow("Ports and a database", 2, cwd=tree).line().split()[1:]
                        for tree in (main, feature))
        self.assertEqual(len({*ours, *theirs}), 6)
        self.done("Ports and a database", 3, cwd=feature)
        tables = "SELECT count(*) FROM pg_tables WHERE tablename = 'orders'"
        self.assertEqual([self.output("psql", "-XAtc", tables, values[2])
                          for values in (ours, theirs)], ["0", "1"])
        self.assertEqual(
            self.output("../dev", "printenv", "WEB", "API", "PGDATABASE", cwd=main / "src").split(),
            ours)

    def test_direnv(self):
        self.needs("direnv", "bash")
        self.env.update(XDG_DATA_HOME=str(self.dir), HOME=str(self.dir))
        terminal = 'eval "$(direnv hook bash)"; _direnv_hook; printenv WEB API'
        seen = []
        for tree in self.worktrees():
            self.output("direnv", "allow", cwd=tree)
            seen.append(self.output("./dev", "printenv", "WEB", "API", cwd=tree).split())
            for _ in range(2):
                self.assertEqual(self.call("bash", "-c", terminal, cwd=tree).stdout.split(),
                                 seen[-1])
        self.assertEqual((len({*seen[0], *seen[1]}), len(self.held("--port"))), (4, 4))

    def test_detached_stacks_and_deleting_a_worktree(self):
        main, feature = self.worktrees()
        self.program("docker", 'set -a; . "./$3"; exec setsid -f ./serve')
        self.env["PATH"] = f"{self.dir}:{self.env['PATH']}"
        stacks = []
        for tree in main, feature:
            stacks.append(self.follow("A detached stack", cwd=tree).line().split()[:3])
            self.addCleanup(await_exit, int(stacks[-1][0]))
            self.addCleanup(os.kill, int(stacks[-1][0]), signal.SIGKILL)
        self.assertEqual(len({*stacks[0][1:], *stacks[1][1:]}), 4)
        self.done("Deleting a worktree", cwd=main)
        self.assertEqual(self.output("getname", "--port", "--keep-for", main, "-e", "WEB,API"),
                         (main / "ports.env").read_text().strip())
        self.assertEqual({one["value"] for one in self.listing("--port")["holders"]},
                         set(stacks[0][1:]))
        self.output("getname", "-p", "app-db", "--keep-for", main)
        self.done("Deleting a worktree", 1, cwd=main)
        self.assertEqual((self.held("--port"), self.held("-p", "app-db")), ([], []))
