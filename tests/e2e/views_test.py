"""list, status, plan and draw."""
import json
import os
import pwd
import re
import subprocess
import xml.etree.ElementTree

from harness import HOLD, Case

HOSTILE = 'a"\\N\x1b[2J\n\t<b>&lt; \u202eé'


class Views(Case):
    def columns(self, text):
        """Splits a table where its heading does, which fails unless it is aligned."""
        heading, *rows = text.splitlines()
        starts = [match.start() for match in re.finditer(r"\S+", heading)]
        return [dict(zip(heading.split(), (row[a:b].rstrip() for a, b in zip(starts, starts[1:] + [None]))))
                for row in rows]

    def test_list_shows_holders_and_the_queue(self):
        holder = self.hold(0, "-F", "--label", "my job")
        waiter = self.enqueue("getname", "-m", 1, "--", "echo", "a b")
        holders, queue = map(self.columns, self.output("getname", "list").split("\n\n"))
        user = pwd.getpwuid(os.geteuid()).pw_name
        self.assertRegex(holders[0].pop("AGE") + queue[0].pop("AGE"), r"^\d+s\d+s$")
        self.assertEqual(holders, [{"NAME": "0", "PID": str(holder.pid), "USER": user, "LABEL": "my job"}])
        self.assertEqual(queue, [{"QUEUE": "1", "MAX": "1", "PID": str(waiter.pid), "USER": user,
                                  "LABEL": "echo a b"}])

    def test_json_keeps_its_fields(self):
        self.hold(0)
        self.enqueue("getname", "-m", 1, "--", *HOLD)
        listing, common = self.listing(), {"pid", "uid", "user", "age", "label", "bound", "foreign", "unverified"}
        self.assertEqual(set(listing["holders"][0]), common | {"name", "value", "part"})
        self.assertEqual(set(listing["waiters"][0]), common | {"position", "max", "count", "wants", "priority"})
        self.assertEqual(self.status(), {
            "pool": "default", "held": 1, "waiting": 1, "highest": 0, "max": None, "capacity": 16384, "links": 5,
            "splitters": 173, "memory": self.segment().stat().st_blocks * 512, "wiring": "tight", "daemon": False,
            "values": None, "taken": ["0"], "order": "arrival", "shut": False, "block": None})

    def test_values_come_after_the_columns_that_scripts_cut(self):
        self.hold(7, "--values", "7,8", "--label", "caf\u00e9")
        self.enqueue("getname", "--values", "7,8", "-c", 2, "--", "true")
        (holder,), (waiter,) = map(self.columns, self.output("getname", "list").split("\n\n"))
        self.assertEqual(list(holder), ["NAME", "PID", "USER", "AGE", "LABEL", "VALUE"])
        self.assertEqual(list(waiter), ["QUEUE", "MAX", "PID", "USER", "AGE", "LABEL", "WANTS"])
        self.assertEqual((holder["NAME"], holder["VALUE"], waiter["WANTS"]), ("0", "7", "all of 7,8"))
        (holder,), (waiter,) = self.listing()["holders"], self.listing()["waiters"]
        self.assertEqual((holder["value"], waiter["count"], waiter["wants"]), ("7", 2, "all of 7,8"))

    def test_list_all_shows_every_pool_even_beside_a_bad_one(self):
        self.hold(8000, "-p", "ports", "--base", 8000)
        self.hold(0)
        self.enqueue("getname", "-m", 1, "--", "true")
        self.segment("bad").write_text("junk")
        result = self.call("getname", "list", "--all")
        holders, queue = map(self.columns, result.stdout.split("\n\n"))
        self.assertEqual([(row["POOL"], row["VALUE"]) for row in holders], [("default", "0"), ("ports", "8000")])
        self.assertEqual([(row["POOL"], row["QUEUE"]) for row in queue], [("default", "1")])
        self.assertIn("pool 'bad'", result.stderr)
        bad, default, ports = self.listing("--all")["pools"]
        self.assertIn("not a getname segment", bad["error"])
        self.assertEqual((len(default["waiters"]), ports["pool"], ports["holders"][0]["value"]), (1, "ports", "8000"))

    def test_remove_all_takes_the_idle_pools_and_names_the_rest(self):
        def pools():
            return [pool["pool"] for pool in self.listing("--all")["pools"]]

        elsewhere = {**self.env, "GETNAME_SCOPE": f"{self.scope}-other"}
        self.next_name(env=elsewhere)
        self.assertEqual(self.output("getname", "remove", "--all"), "")
        self.next_name("-p", "a-idle")
        holder = self.hold(0, "-p", "b-held")
        self.hold(0, "-p", "c-killed").crash()
        self.output("getname", "-p", "d-kept", "--keep-for", ".")
        self.segment("e-damaged").write_text("junk")
        result = self.call("getname", "remove", "--all")
        self.assertEqual((result.returncode, result.stdout), (75, ""))
        self.assertEqual([line.split("'")[1] for line in result.stderr.splitlines()], ["b-held", "d-kept"])
        self.assertRegex(result.stderr, f"-p b-held list.*\n.*kept for {self.dir}.*--keep-for PATH release")
        self.assertEqual((pools(), self.next_name("-p", "b-held")), (["b-held", "d-kept"], 1))
        holder.finish()
        self.output("getname", "-p", "d-kept", "--keep-for", ".", "release")
        self.assertEqual((self.output("getname", "remove", "--all"), pools()), ("", []))
        self.assertEqual(len(self.listing("--all", env=elsewhere)["pools"]), 1)

    def test_an_empty_bare_list_points_to_the_busy_pools(self):
        self.next_name("-p", "idle")
        empty = self.output("getname", "list")
        self.hold(0, "-p", "gpu")
        result = self.call("getname", "list")
        self.assertEqual((result.returncode, result.stdout), (0, empty + "\n"))
        self.assertRegex(result.stderr, "'default' is empty, but 'gpu' is in use; .*--all")
        self.assertEqual(self.output("getname", "list", "-p", "idle"), empty)

    def test_status_shows_configured_and_held_values(self):
        self.configure("[gpu]\nvalues = a,b,b\n")
        self.daemon()
        self.start("getname", "-p", "gpu", "--values", "b,b", "-c", 2, "--", *HOLD).line()
        self.hold(8000, "-p", "ports", "--base", 8000)
        rows = {row["POOL"]: (row["VALUES"], row["TAKEN"]) for row in self.columns(self.output("getname", "status"))}
        self.assertEqual((rows["gpu"], rows["ports"]), (("a,b,b", "b,b"), ("-", "8000")))
        self.assertEqual((self.status("gpu")["values"], self.status("gpu")["taken"]), (["a", "b", "b"], ["b", "b"]))
        samples = re.findall(r'^getname_value_(\w+){.*pool="(\w+)",value="(\w+)"} (\d+)$',
                             self.output("getname", "status", "--prometheus"), re.M)
        self.assertEqual(samples, [("configured", "gpu", "a", "1"), ("configured", "gpu", "b", "2"),
                                   ("held", "gpu", "b", "2"), ("held", "ports", "8000", "1")])

    def test_a_value_stays_text(self):
        hostile = HOSTILE.replace("\n", "")
        for value in (hostile, os.fsdecode(b"\xff"), r"\xff"):
            self.start("getname", "--values", value, "--", "sh", "-c", "echo; read _").line()
        self.assertEqual([holder["value"] for holder in self.listing()["holders"]], [hostile, "\ufffd", r"\xff"])
        self.assertEqual(self.status()["taken"], [hostile, "\ufffd", r"\xff"])
        full = self.call("getname", "--values", hostile, "-n", "--", "true").stderr
        for text, lines in ((self.output("getname", "list"), 4), (self.output("getname", "status"), 2), (full, 3)):
            self.assertEqual([row.isprintable() for row in text.split("\n")], [True] * lines)
        metrics = self.output("getname", "status", "--prometheus") + "\n"
        self.assertIn(r'value="\\xff"} 2', metrics)
        self.needs("promtool")
        subprocess.run(["promtool", "check", "metrics"], input=metrics.encode(), check=True)

    def test_views_only_read(self):
        self.output("getname", "list")
        self.output("getname", "draw")
        self.assertFalse(self.segment().exists())
        self.lease(0).crash()
        before = self.segment().read_bytes()
        self.assertEqual((self.held(), self.status()["held"]), ([], 0))
        self.assertNotIn("fillcolor=gold", self.output("getname", "draw"))
        self.assertEqual(self.segment().read_bytes(), before)

    def test_status_shows_every_pool_even_beside_a_bad_one(self):
        self.hold(0, "-p", "b")
        self.hold(1, "-p", "b")
        self.next_name("-p", "a-long-name")
        self.segment("c").write_text("junk")
        rows = self.columns(self.output("getname", "status"))
        self.assertEqual([(row["POOL"], row["HELD"], row["HIGHEST"]) for row in rows[:2]],
                         [("a-long-name", "0", "-"), ("b", "2", "1")])
        self.assertIn("not a getname segment", self.status("c")["error"])

    def test_promtool_accepts_the_metrics(self):
        self.needs("promtool")
        self.hold(0)
        self.segment("bad").write_text("junk")
        metrics = self.output("getname", "status", "--prometheus") + "\n"
        self.assertIn(f'getname_names_held{{scope="{self.scope}",pool="default"}} 1\n', metrics)
        self.assertIn(f'getname_pool_up{{scope="{self.scope}",pool="bad"}} 0\n', metrics)
        subprocess.run(["promtool", "check", "metrics"], input=metrics.encode(), check=True)

    def test_a_label_stays_text(self):
        self.hold(0, "--label", HOSTILE)
        self.hold(1, "--label", os.fsdecode(b"\xff\x9b"))
        self.assertEqual([holder["label"] for holder in self.listing()["holders"]], [HOSTILE, "\ufffd\ufffd"])
        rows = self.output("getname", "list").split("\n")
        self.assertEqual((len(rows), all(row.isprintable() for row in rows)), (3, True))

    def test_plan_gives_the_sizes(self):
        def plan(*arguments):
            result = json.loads(self.output("getname", "plan", "--json", *arguments))
            return result["splitters"], result["depth"], result["bound"]

        self.assertEqual(plan(9, "--wiring", "paper")[:2], (117, 24))
        self.assertEqual(plan(4, "--wiring", "grid"), (10, 4, 50))
        self.assertEqual(plan(4, "--wiring", "grid", "--walk"), (10, 4, 14))
        self.assertRegex(self.output("getname", "plan", 64), r"splitters +1097 ")

    def test_graphviz_renders_the_network_with_held_splitters_marked(self):
        self.needs("dot")
        self.hold(0, "--wiring", "paper", "--label", HOSTILE)
        dot = subprocess.run(["dot", "-Tsvg"], input=self.output("getname", "draw", 2).encode(),
                             capture_output=True, check=True)
        svg = xml.etree.ElementTree.fromstring(dot.stdout)
        texts = [text.text for text in svg.findall(".//{*}text")]
        self.assertEqual(dot.stderr, b"")
        self.assertEqual(sorted(int(text) for text in texts if text.isdigit()), list(range(41)))
        self.assertLessEqual({"link for 2", "stage 2", "grid of side 4", "trees of 2"}, set(texts))
        self.assertEqual(len(svg.findall(".//*[@fill='gold']")), 1)
