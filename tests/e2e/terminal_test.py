"""list and status as a person sees them, and the notes about pools that do not exist."""
import contextlib
import fcntl
import json
import os
import pty
import re
import struct
import termios
import unicodedata

from harness import HANG, HOLD, Case


def width(text):
    visible = [c for c in text if not unicodedata.combining(c)]
    return sum(2 if unicodedata.east_asian_width(c) == "W" else 1 for c in visible)


def cells(table):
    return [re.split(r"  +", row) for row in table.splitlines()]


class Terminal(Case):
    def screen(self, *arguments, columns=80, note="", **options):
        terminal, far_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        process = self.start("getname", *arguments, stdout=far_end, **options)
        os.close(far_end)
        text = b""
        with contextlib.suppress(OSError):  # the end of a terminal's output is EIO
            while chunk := os.read(terminal, 4096):
                text += chunk
        self.assertEqual((process.wait(HANG), process.stderr.read().decode()), (0, note))
        return text.decode().replace("\r\n", "\n")

    def take(self, *arguments):
        self.start("getname", *arguments, "--", *HOLD).line()

    def test_list_starts_with_the_value_and_ends_with_the_label(self):
        self.take("--values", 10, "--label", "first")
        self.take("--values", 2, "--label", "second")
        self.enqueue("getname", "--values", "2,10", "--label", "third", "--", "true")
        holders, queue = map(cells, self.screen("list").split("\n\n"))
        self.assertEqual(holders[0], ["VALUE", "PID", "USER", "AGE", "LABEL"])
        self.assertEqual([(row[0], row[-1]) for row in holders[1:]],
                         [("2", "second"), ("10", "first")])
        self.assertEqual([(*row[:2], row[-1]) for row in queue],
                         [("QUEUE", "WANTS", "LABEL"), ("1", "one of 2,10", "third")])
        self.assertEqual([row[:2] for row in cells(self.screen("list", "-v"))[:3]],
                         [["VALUE", "NAME"], ["2", "1"], ["10", "0"]])
        self.assertEqual([row[:2] for row in cells(self.screen("list", "--all"))[:2]],
                         [["POOL", "VALUE"], ["default", "2"]])

    def test_a_long_queue_has_a_row_for_each_user_and_priority(self):
        self.take("--max", 1)
        for priority in ["low"] * 9 + ["high"] * 2:
            self.enqueue("getname", "--max", 1, "--priority", priority, "--", "true")
        *queue, note = cells(self.screen("list").split("\n\n")[1])
        self.assertEqual([row[:3] for row in queue],
                         [["QUEUE", "WAITING", "PRIORITY"], ["1", "2", "high"], ["3", "9", "low"]])
        self.assertIn("--verbose shows all 11", note[0])
        for text, column in (self.screen("list", "-v"), 1), (self.output("getname", "list"), -1):
            self.assertEqual([row[column] for row in cells(text.split("\n\n")[1])],
                             ["PRIORITY"] + ["high"] * 2 + ["low"] * 9)

    def test_labels_are_cut_to_the_width_of_the_terminal(self):
        labels = ["x" * 120, "\u8a13" * 40, "a" + "\u8a13" * 40, "e\u0301" * 40]
        for label in labels:
            self.take("--label", label)
        for columns, env in ((50, self.env), (51, self.env), (0, {**self.env, "COLUMNS": "50"})):
            for row in self.screen("list", columns=columns, env=env).splitlines()[1:]:
                self.assertTrue(row.endswith("..."), row)
                self.assertIn((columns or 50) - width(row), (0, 1), row)
        for text in (self.screen("list", "--verbose", columns=50), self.output("getname", "list")):
            self.assertEqual([row[-1] for row in cells(text)[1:]], labels)

    def test_wide_and_long_values_keep_the_columns_aligned(self):
        for value in ("\u8a13\u7df4", "a", "v" * 300):
            self.take("--values", value, "--label", "job")
        rows = self.screen("list").splitlines()[1:]
        self.assertEqual([width(row) for row in rows], [78] * 3)  # "job" is shorter than "LABEL"

    def test_status_shows_what_is_held_and_free(self):
        self.configure("[default]\nmax = 1\n[gpu]\nvalues = 0..7\n[ids]\nmax = 9\n"
                       "[ports]\nmax = 3\n[twice]\nvalues = a,b,a,b,c\nmax = 4\n")
        self.daemon()
        self.take()
        self.enqueue("getname", "--", "true")
        self.take("-p", "gpu", "--values", "4,1", "--count", 2)
        self.take("-p", "ids", "--count", 3)
        self.take("-p", "open", "--values", "x,y")
        self.take("-p", "ports", "--base", 8000)
        self.take("-p", "twice")
        self.assertEqual(cells(self.screen("status")), [
            ["POOL", "HELD", "WAITING", "TAKEN", "FREE"],
            ["default", "1", "1", "0", "none"],
            ["gpu", "2", "0", "1,4", "0,2,3,5..7"],
            ["ids", "3", "0", "0..2", "3..8"],
            ["open", "1", "0", "x", "-"],
            ["ports", "1", "0", "8000", "2 more"],
            ["twice", "1", "0", "a", "a,b,b"]])
        self.assertEqual(self.screen("status", "-v"),
                         f"{self.screen('status')}\n{self.output('getname', 'status')}\n")
        self.assertEqual(json.loads(self.screen("status", "--json", "-p", "gpu"))["pools"],
                         [self.status("gpu")])

    def test_an_item_that_is_held_alone_is_not_free_though_it_is_repeated(self):
        self.configure("[default]\nvalues = a,b,c,a,b,c,a,b,c\n")
        self.daemon()
        self.take("--values", "a")
        self.take("--values", "b", "--share", 2)
        self.assertEqual(cells(self.screen("status"))[1][-2:], ["a,b", "b,c,c,c"])

    def test_a_view_of_a_missing_pool_names_the_nearest(self):
        for pool in ("db", "gpu", "ports"):
            self.next_name("-p", pool)
        for arguments, status in ((["list"], 0), (["status"], 0), (["remove"], 66)):
            result = self.call("getname", "-p", "gpus", *arguments)
            self.assertEqual(result.returncode, status)
            self.assertIn("there is no pool 'gpus' (the nearest is 'gpu')", result.stderr)
        result = self.call("getname", "list", env={**self.env, "GETNAME_POOL": "prots"})
        self.assertIn("the nearest is 'ports'", result.stderr)
        self.assertEqual(result.stdout, self.output("getname", "list", "-p", "db") + "\n")

    def test_a_view_of_the_own_pools_points_to_the_busy_pools_of_the_system(self):
        self.private_shm()
        del self.env["GETNAME_SCOPE"]
        self.configure("[default]\n[nvidia]\n")
        self.daemon("getnamed", "--system", "--config", self.dir / "getname/getnamed.conf")
        self.screen("status")
        self.take("--system", "-p", "nvidia")
        note = "getname: only your own pools are shown; add --system to see 'nvidia' in use\n"
        for view in (["list"], ["list", "--all"], ["status"]):
            self.screen(*view, note=note)
            self.output("getname", *view)
            self.screen(*view, "--system", "--json")

    def test_a_second_user_of_a_scope_is_told_to_use_another(self):
        self.next_name()
        try:
            os.chown(self.segment(), 54321, 54321)
        except OSError:
            self.skipTest("this user cannot give a file away")
        self.refused(77, "give each user a different GETNAME_SCOPE, .*--system",
                     "getname", "--", "true")
