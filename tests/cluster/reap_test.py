"""Freeing the blocks of hosts that are gone."""
import re

from etcd import forward
from fleet import DATAERR, NOINPUT, UNAVAILABLE, Fleet
from harness import SOURCE


class Reaping(Fleet):
    def setUp(self):
        super().setUp()
        self.a, self.b, _ = (self.joined(name, 4 * i) for i, name in enumerate("abc"))
        self.alive = self.a.dir / "alive"
        self.alive.write_text("a\n")

    def reap(self, *words):
        return self.a.does("reap", "--alive", self.alive, *words)

    def left(self):
        return "".join(self.a.blocks().values())

    def test_a_host_must_be_both_unlisted_and_unseen(self):
        for first, minutes in (0, 60), (4, 16), (8, 10):
            self.age(first, 60 * minutes)
        self.assertEqual(self.reap("--unseen", "1h").stdout, "")
        self.assertRegex(self.reap("--dry-run").stdout,
                         rf"\A{self.pool}: would free the names 4 to 7 of b, seen 1\dm ago\n\Z")
        self.assertEqual(self.left(), "abc")
        self.assertRegex(self.reap().stdout, r"\A.*: freed the names 4 to 7 of b, .*\n\Z")
        self.assertEqual(self.left(), "ac")
        self.reap("--unseen", "590")
        self.assertEqual((self.left(), self.host("d").join()), ("a", 4))

    def test_a_list_reads_the_same_however_it_was_saved(self):
        for text in b"c\nb", b"\xef\xbb\xbfb \r\n\r\n c\r\nx\r\n", "b\nc\n".encode("utf-16"):
            self.alive.write_bytes(text)
            freed = self.reap("--unseen", "0", "--dry-run").stdout
            self.assertEqual(re.findall(r" of (\w+),", freed), ["a"])

    def test_a_host_that_the_list_may_mean_keeps_its_block(self):
        self.joined("web-12.example.com", 12)
        for line in ("{},", '"{}"', "'{}',", "- {}", "node/{}", "x,{}", "{} Ready",
                     '["x", "{}"]', "{}:22"):
            lines = map(line.format, ["b", "web-12.example.com"])
            self.alive.write_text("\n".join(["a", *lines]))
            self.check_only_c_would_be_freed()
        for web in ("web-12", "WEB-12.Example.COM.", "web-[10-19]", "web-1{1,2}", "web-*",
                    "web-1..20"):
            self.alive.write_text(f"a\nB.example.com\n{web}\n")
            self.check_only_c_would_be_freed()
        self.alive.write_text("a\nb2\nweb-1\nweb-123\nmy-c\n")
        self.reap("--unseen", "0")
        self.assertEqual(self.left(), "a")

    def check_only_c_would_be_freed(self):
        result = self.reap("--unseen", "0", "--dry-run")
        self.assertEqual(re.findall(r" of (\S+),", result.stdout), ["c"], self.alive.read_text())
        self.assertRegex(result.stderr, "'b' keeps its block(.|\n)*'web-12.example.com' keeps")

    def test_a_bad_list_frees_nothing(self):
        words = "reap", "--unseen", "0", "--alive"
        for cause, text in [("is empty", ""), ("is empty", " \n\n"), ("not a text", "abc\n\0b"),
                            ("names none.* 'a.example.com'", "a.example.com\n"),
                            ("names none", "a b c\n"), (":2: .*one name a line", "a\nb\tc\n"),
                            ("too large", "a\n" * 600000)]:
            self.alive.write_text(text)
            self.a.fails(DATAERR, cause, *words, self.alive)
        self.a.fails(NOINPUT, "cannot read missing", *words, "missing")
        self.assertEqual(self.left(), "abc")

    def test_a_host_that_checks_in_meanwhile_keeps_its_block(self):
        def respond(path, body, _):
            if path.endswith("txn") and pending:
                pending.pop().does("renew")
            return forward(self.etcd.urls[0], path, body)

        pending = [self.b]
        self.a.configure(etcd=self.relay(respond))
        result = self.reap("--unseen", "0")
        self.assertIn("'b' has just checked in", result.stderr)
        self.assertEqual((re.findall(r" of (\w+),", result.stdout), self.left()), (["c"], "ab"))

    def test_forget_warns_before_it_writes(self):
        def respond(path, body, _):
            return None if path.endswith("txn") else forward(self.etcd.urls[0], path, body)

        self.a.configure(etcd=self.relay(respond))
        self.a.fails(UNAVAILABLE, "warning: 'b' was seen only", "-w", "2", "forget", "b")
        self.assertEqual(self.left(), "abc")

    def test_the_recipe(self):
        page = (SOURCE / "docs/cluster.md").read_text().partition("\n## Autoscaling")[2]
        recipe = re.search(r"^```sh\n(.*?)^```", page, re.M | re.S)[1]
        script = 'getname-cluster() { command getname-cluster -c getnamed.conf "$@"; }\n' + recipe
        lister = self.a.dir / "list-instances"
        self.age(4, 3600)
        self.age(8, 3600)
        for program, left in ("echo a; exit 1", "abc"), ("echo a; echo c", "ac"):
            lister.write_text(f"#!/bin/sh\n{program}\n")
            lister.chmod(0o755)
            self.a.call("bash", "-c", script)
            self.assertEqual(self.left(), left)
