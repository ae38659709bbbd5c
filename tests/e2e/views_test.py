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
        self.assertEqual(set(listing["holders"][0]), common | {"name"})
        self.assertEqual(set(listing["waiters"][0]), common | {"position", "max"})
        self.assertEqual(self.status(), {
            "pool": "default", "held": 1, "waiting": 1, "highest": 0, "max": None, "capacity": 16384, "links": 5,
            "splitters": 173, "memory": self.segment().stat().st_blocks * 512, "wiring": "tight", "daemon": False})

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
