"""Items, counts, keys and ports, as a user of the command line sees them."""
import contextlib
import errno
import itertools
import os
import pty
import random
import signal
import socket
import time

from harness import HANG, Case, line, until

SHOW = ["sh", "-c", 'echo "$GETNAME"; read _; exit 0']


class Requests(Case):
    def job(self, *arguments):
        return self.start("getname", *arguments, "--", *SHOW)

    def holding(self, value, *arguments):
        return self.served(value, self.job(*arguments))

    def waiting(self, *arguments):
        return self.enqueue("getname", *arguments, "--", *SHOW)

    def served(self, value, job):
        self.assertEqual(job.line(), str(value))
        return job

    def gets(self, *arguments, variable="GETNAME"):
        return self.output("getname", "-n", *arguments, "--", "printenv", variable)

    def denied(self, status, cause, *arguments):
        self.refused(status, cause, "getname", *arguments, "--", "true")

    def values(self):
        return sorted(holder["value"] for holder in self.listing()["holders"])


class Items(Requests):
    def test_lists_that_overlap_never_book_an_item_twice(self):
        for value, values in ((0, "0,1,2,3"), (2, "2,3"), (1, "0,1,2,3"), (3, "0,1,2,3")):
            self.holding(value, "--values", values)
        self.denied(75, "full", "--values", "3,2,1,0", "-n")

    def test_a_free_item_is_given_whatever_else_is_held(self):
        self.holding(0, "--values", "0,1,2,3")
        self.assertEqual(self.gets("--values", 3), "3")

    def test_a_list_may_come_in_any_order(self):
        self.holding("b", "--values", "b")
        for order in itertools.permutations("abc"):
            free = [item for item in order if item != "b"]
            self.assertIn(self.gets("--values", ",".join(order)), free)
            self.assertEqual(self.gets("--values", ",".join(order), "-c", 2), ",".join(free))

    def test_a_list_may_be_edited_between_jobs(self):
        first = self.holding("a", "--values", "a,b,c")
        self.holding("b", "--values", "a,b,c")
        self.holding("c", "--values", "b,c")
        self.holding("new", "--values", "new,a,b,c")
        self.denied(75, "full", "--values", "c,new,b,a", "-n")
        first.crash()
        self.holding("a", "--values", "c,new,b,a")

    def test_with_one_list_item_i_is_name_i(self):
        jobs = [self.holding(item, "--values", "x,y,z") for item in "xyz"]
        jobs[1].finish()
        self.assertEqual(self.gets("--values", "x,y,z", variable="GETNAME_INDEX"), "1")
        self.assertEqual([(each["name"], each["value"]) for each in self.listing()["holders"]],
                         [(0, "x"), (2, "z")])

    def test_a_repeated_item_is_held_that_many_times(self):
        for value in (0, 1, 0):
            self.holding(value, "--values", "0,1,0,1")
        for values in ("0", "0,0", "1"):
            self.denied(75, "full", "--values", values, "-n")
        self.holding(1, "--values", "1,1")
        self.denied(75, "full", "--values", "0,1,0,1", "-n")

    def test_a_waiter_for_one_item_holds_up_nobody_who_wants_another(self):
        first = self.holding("a", "--values", "a")
        second = self.holding("b", "--values", "b")
        for_a, for_b = self.waiting("--values", "a"), self.waiting("--values", "b")
        self.assertEqual(self.gets("--values", "a,b,c"), "c")
        second.finish()
        self.served("b", for_b)
        first.crash()
        self.served("a", for_a)

    def test_an_item_goes_to_its_waiters_in_turn_whatever_their_lists(self):
        self.holding("b", "--values", "b")
        holder = self.holding("a", "--values", "a")
        for waiter in [self.waiting("--values", values) for values in ("b,a", "a", "a,b")]:
            holder.finish()
            holder = self.served("a", waiter)

    def test_a_crowd_with_many_lists_never_shares(self):
        choose = random.Random(13)
        work = 'items=$(echo $GETNAME | tr , " "); mkdir $items && rmdir $items'
        jobs = []
        for _ in range(60):
            items = choose.sample("abcde", choose.randint(1, 5))
            jobs.append(self.start("getname", "--values", ",".join(items), "-c",
                                   choose.randint(1, len(items)), "--", "sh", "-c", work))
        self.assertEqual({(job.wait(HANG), job.stderr.read()) for job in jobs}, {(0, b"")})

    def test_how_lists_are_written(self):
        for values, items in (("0..3", "0,1,2,3"), ("a\nb\n", "a,b"), (" a , b", "a,b"),
                              ("0-3,4-7", "0-3,4-7"), ("x,8..10", "x,8,9,10"), ("../a", "../a")):
            self.assertEqual(self.gets("--values", values, "-c", "all"), items)
        self.assertEqual(self.gets("--values", "a,b,c", "-m", 2, "-c", "all"), "a,b")

    def test_a_list_may_be_longer_than_the_pool_is_large(self):
        values = ",".join(f"{number:x}" for number in range(20000))
        self.holding(0, "--values", values)
        self.holding(1, "--values", values)
        self.assertEqual(self.gets("--values", "0..999999999"), "2")

    def test_long_items_are_told_apart_and_shown_whole(self):
        one, other = ("x" * 50000 + end for end in "12")
        self.holding(one, "--values", one)
        self.holding(other, "--values", f"{one},{other}")
        self.assertEqual(self.values(), [one, other])
        result = self.call("getname", "--values", other, "-n", "--", "true")
        self.assertEqual(result.returncode, 75)
        self.assertRegex(result.stderr, r"\A.{,300}is held by PID.{,100}\n\Z")

    def test_another_base_does_not_repeat_a_value(self):
        self.holding(8010, "--base", 8010, "--stride", 10)
        self.holding(8020, "--base", 8000, "--stride", 10)
        self.holding(8030, "--values", "8010,8020,8030")
        self.assertNotIn(self.gets("--base", 8010, "--stride", 5), self.values())

    def test_a_bare_name_is_a_value_too(self):
        self.holding(1, "--values", 1)
        self.assertNotEqual(self.gets(), "1")
        self.assertNotEqual(self.gets("-m", 4), "1")


class Configured(Requests):
    def setUp(self):
        super().setUp()
        self.configure("[default]\nvalues = a,b,c\n")
        self.server = self.daemon()

    def reload(self, values):
        self.configure(f"[default]\nvalues = {values}\n")
        self.server.send_signal(signal.SIGHUP)
        until(lambda: self.status()["values"] == values.split(","))

    def test_callers_need_no_list_and_may_pick(self):
        self.holding("c", "--values", "c")
        self.holding("a")
        self.assertEqual(self.gets(), "b")
        self.denied(75, "full", "-c", "all", "-n")
        self.denied(64, "'?d'?", "--values", "b,d")
        self.denied(64, "3", "-c", 4)

    def test_a_reload_adds_and_withdraws_but_takes_nothing_from_a_holder(self):
        holder = self.holding("a,b,c", "-c", "all")
        waiter = self.waiting()
        self.reload("d,c")
        self.served("d", waiter)
        self.assertEqual(self.values(), ["a", "b", "c", "d"])
        self.denied(75, "full", "-n")
        holder.finish()
        self.holding("c")
        self.denied(75, "full", "-n")


class Counts(Requests):
    def test_values_and_names_are_joined_in_order(self):
        ports = ("--base", 8000, "--stride", 10)
        first = self.holding(8000, *ports)
        self.holding(8010, *ports)
        first.finish()
        self.assertEqual(self.gets(*ports, "-c", 3), "8000,8020,8030")
        self.assertEqual(self.gets(*ports, "-c", 3, variable="GETNAME_INDEX"), "0,2,3")
        self.assertEqual(self.gets("-p", "other", "--values", "z,a,m", "-c", 2), "z,a")
        self.assertEqual(self.gets("-p", "other", "-m", 3, "-c", "all", "-k", "main"), "0,1,2")

    def test_more_than_the_pool_can_ever_give_is_an_error_at_once(self):
        self.denied(64, "3", "-m", 3, "-c", 4)
        self.denied(64, "2", "--values", "a,b", "-c", 3)
        self.denied(64, "", "-c", 1000000)
        self.denied(64, "cap or a list", "-c", "all")

    def test_it_is_all_or_none(self):
        self.holding("0,1", "-m", 3, "-c", 2)
        self.denied(75, "full", "-m", 3, "-c", 2, "-n")
        self.denied(9, "timed out", "-m", 3, "-c", 2, "-w", "0.05s", "-E", 9)
        self.assertEqual((self.values(), self.gets("-m", 3)), (["0", "1"], "2"))

    def test_a_killed_request_keeps_nothing(self):
        holder = self.holding("a,b", "--values", "a,b,c", "-c", 2)
        large = self.waiting("--values", "a,b,c", "-c", "all")
        small = self.waiting("--values", "a,b,c")
        self.assertEqual(self.values(), ["a", "b"])
        large.crash()
        self.served("c", small)
        holder.crash()
        self.holding("a,b", "--values", "a,b,c", "-c", 2)

    def test_small_requests_do_not_starve_a_large_one(self):
        for pool in (("-m", 3), ("--values", "0..2")):
            holders = [self.holding(name, *pool) for name in range(3)]
            large, small = self.waiting(*pool, "-c", 3), self.waiting(*pool)
            for holder in holders[:2]:
                holder.finish()
                self.denied(75, f"PID {large.pid} .* is ahead in the queue", *pool, "-n")
            holders[2].finish()
            self.served("0,1,2", large).finish()
            self.served(0, small).finish()

    def test_large_requests_do_not_deadlock(self):
        work = 'names=$(echo $GETNAME | tr , " "); mkdir $names && rmdir $names'
        jobs = [self.start("getname", "-m", 4, "-c", 2 + i % 3, "--", "sh", "-c", work)
                for i in range(30)]
        self.assertEqual({(job.wait(HANG), job.stderr.read()) for job in jobs}, {(0, b"")})

    def test_printed_names_are_held_for_a_process_and_released_by_value(self):
        owner = self.start("cat")
        values = self.output("getname", "--values", "a,b,c", "-c", 2, "--pid", owner.pid)
        self.assertEqual((values, self.values()), ("a,b", ["a", "b"]))
        self.output("getname", "release", values)
        self.assertEqual(self.output("getname", "-c", 3, "--pid", owner.pid), "0,1,2")
        owner.finish()
        self.assertEqual(self.gets("-c", 3), "0,1,2")


class Keys(Requests):
    def test_the_hash_is_fixed_for_good(self):
        # FNV-1a of 64 bits, then the finaliser of SplitMix64, modulo the cap.
        pinned = {"": 203, "main": 472, "feature": 786, "/srv/caf\u00e9": 72}
        self.assertEqual({key: int(self.gets("-m", 1000, "-k", key)) for key in pinned}, pinned)

    def test_a_key_gets_its_value_whoever_came_first(self):
        for pool in (("--base", 3000, "-m", 100), ("--values", "100..199")):
            own = {key: self.gets(*pool, "-k", key) for key in ("main", "feature", "fix")}
            for order in (list(own), reversed(own)):
                self.output("getname", "remove")
                for job in [self.holding(own[key], *pool, "-k", key) for key in order]:
                    job.finish()

    def test_while_its_own_is_held_it_gets_the_next_and_wraps_round(self):
        own = int(self.gets("-m", 5, "-k", "main"))
        self.assertNotEqual(own, 0)
        jobs = [self.holding((own + step) % 5, "-m", 5, "-k", "main") for step in range(5)]
        waiter = self.waiting("-m", 5, "-k", "main")
        jobs[2].finish()
        self.served((own + 2) % 5, waiter)

    def test_it_gets_its_own_back_from_a_killed_holder(self):
        own = self.gets("-m", 100, "-k", "main")
        self.holding(own, "-m", 100, "-k", "main").crash()
        until(lambda: not self.values())
        self.assertEqual(self.gets("-m", 100, "-k", "main"), own)

    def test_a_key_needs_a_cap_or_a_list(self):
        self.denied(64, "cap or a list", "-k", "main")


class Ports(Requests):
    def setUp(self):
        super().setUp()
        # Below the ephemeral ports, and apart from another run of these tests.
        bases = range(10000 + os.getpid() % 900 * 20, 32000, 20)
        self.base = next(base for base in bases if all(map(self.unused, range(base, base + 20))))
        self.ports = ("--port", "--base", self.base)

    @staticmethod
    def unused(port):
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("", port))
            return True
        return False

    def listen(self, port, host="127.0.0.1", **options):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            listener = socket.create_server((host, port), family=family, **options)
        except OSError as error:
            if error.errno not in (errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL):
                raise
            self.skipTest(f"there is no address {host} here")
        self.addCleanup(listener.close)
        return listener

    def passes_over(self, host, **options):
        with self.listen(self.base, host, **options):
            self.assertEqual(self.gets(*self.ports), str(self.base + 1))
            self.assertEqual(self.gets("--base", self.base), str(self.base))
        self.assertEqual(self.gets(*self.ports), str(self.base))

    def test_ipv4_listeners_are_passed_over(self):
        for host in ("0.0.0.0", "127.0.0.1", "127.0.0.2"):
            self.passes_over(host)
        self.passes_over("127.0.0.1", reuse_port=True)

    def test_ipv6_listeners_are_passed_over(self):
        for host in ("::1", "::"):
            self.passes_over(host)
        self.passes_over("::", dualstack_ipv6=True)

    def test_time_wait_is_not_busy(self):
        # Whether the server had SO_REUSEADDR makes a difference to bind(), but must make none here.
        for port, reuse in ((self.base, True), (self.base + 1, False)):
            with socket.socket() as listener:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, reuse)
                listener.bind(("127.0.0.1", port))
                listener.listen()
                with socket.create_connection(("127.0.0.1", port)) as client:
                    listener.accept()[0].close()
                    self.assertEqual(client.recv(1), b"")
            self.assertFalse(self.unused(port))
            self.assertEqual(self.gets("--port", "--base", port), str(port))

    def test_every_port_of_a_stride_counts(self):
        self.listen(self.base + 4)
        self.listen(self.base + 10)
        self.assertEqual(self.gets(*self.ports, "--stride", 5, "-c", 2),
                         f"{self.base + 5},{self.base + 15}")

    def test_items_can_be_ports(self):
        self.listen(self.base)
        self.assertEqual(self.gets("--port", "--values", f"{self.base},{self.base + 7}"),
                         str(self.base + 7))
        self.denied(64, "http", "--port", "--values", "http")

    def test_a_key_moves_on_from_a_busy_port(self):
        own = int(self.gets(*self.ports, "-m", 20, "-k", "main"))
        self.listen(own)
        self.assertEqual(int(self.gets(*self.ports, "-m", 20, "-k", "main")),
                         self.base + (own - self.base + 1) % 20)

    def test_with_only_busy_ports_left_the_pool_is_full(self):
        listener = self.listen(self.base + 1)
        self.holding(self.base, *self.ports, "-m", 2)
        for patience in (["-n"], ["-w", "0.05"]):
            self.denied(75, f"full.*port {self.base + 1} is in use.*{self.base} is held by PID",
                        *self.ports, "-m", 2, *patience)
        waiter = self.waiting(*self.ports, "-m", 2)
        listener.close()
        self.served(self.base + 1, waiter)

    def test_no_port_is_above_65535(self):
        self.holding(65526, "--port", "--base", 65526, "--stride", 6)
        self.denied(75, "full", "--port", "--base", 65526, "--stride", 6, "-n")
        self.denied(64, "65535", "--port", "--base", 65536)
        self.denied(64, "65535", "--port", "--base", 65530, "--stride", 10)
        self.denied(64, "65535", "--port", "--values", 70000)


class Messages(Requests):
    def test_a_refusal_says_what_is_wanted_and_who_has_it(self):
        self.holding(0, "--values", "0..3", "--label", "bystander")
        holder = self.holding(2, "--values", 2, "--label", "train", "-F")
        self.denied(75, rf"cannot have 2 now; 2 is held by PID {holder.pid} \(train\)(?=\n)",
                    "--values", 2, "-n")

    def test_a_refusal_names_only_the_first_holders(self):
        self.holding("0,1,2,3,4,5", "-c", 6)
        self.denied(75, "a name below 6 now; 0 is held by .*, 3 by .*, and 2 more", "-m", 6, "-n")

    def test_a_long_wait_is_told_on_a_terminal_and_keeps_its_place(self):
        holder = self.holding(2, "--values", 2, "--label", "train", "-F")
        terminal, far_end = pty.openpty()
        with open(terminal, "rb") as screen, open(far_end, "wb") as stderr:
            first = self.start("getname", "--values", 2, "-w", "1h", "--", *SHOW, stderr=stderr)
            until(lambda: self.listing()["waiters"])
            self.waiting("--values", 2)
            self.assertEqual(line(screen).rstrip(), "getname: waiting for 2 in pool 'default'; "
                             f"number 1 in the queue; 2 is held by PID {holder.pid} (train)")
            holder.finish()
            self.served(2, first)

    def test_timeouts_have_units(self):
        self.holding(0, "-m", 1)
        # A timeout never comes early, and one whose unit were taken for a longer one would hang.
        for timeout in ("0.3s", "0.005m", "0.000084h", "0.0000035d", "300ms", "0d0h0.004min0.06s"):
            start = time.monotonic()
            self.denied(75, "timed out", "-m", 1, "-w", timeout)
            self.assertGreaterEqual(time.monotonic() - start, 0.3, timeout)

    def test_characters_that_cannot_be_seen_are_no_part_of_an_item(self):
        self.holding("a", "--values", "a")
        for text in ("\ufeffa\nb", "\ufeffa\r\n\ufeffb\r", "a\rb", "a\u00a0,\u200bb",
                     "a\u3000,b\u2060"):
            self.assertEqual(self.gets("--values", text), "b", ascii(text))
        self.denied(64, "UTF-16", "--values",
                    os.fsdecode("a\nb".encode("utf-16").replace(b"\0", b"")))

    def test_a_comment_in_a_list_gets_a_warning(self):
        for text in "# cards\na", "a # spare\nb", "- a\n- b", "a # spare", "# cards", "- a", \
                "a;\r\nb;", "sep=,\na,b", "\udc93a\udc94,b", "a\udca0,b", "\u00aba\u00bb,b":
            self.assertRegex(self.call("getname", "--values", text, "--", "true").stderr,
                             "no comments")
        self.assertEqual(self.gets("--values", "#fff,c#,voil\u00e0"), "#fff")

    def test_one_item_that_looks_like_several_gets_a_warning(self):
        for values, mend in (("0-3", r"0\.\.3"), ("{0..3}", r"0\.\.3"), ("0 1", "commas")):
            result = self.call("getname", "--values", values, "--", "printenv", "GETNAME")
            self.assertEqual((result.returncode, result.stdout), (0, values + "\n"))
            self.assertRegex(result.stderr, rf"warning: --values '{values}' is one item; .*{mend}")
        self.assertEqual(self.gets("--values", "GPU-1a-2b"), "GPU-1a-2b")
        self.configure("[cpus]\nvalues = 0-3,4-7\n")
        self.daemon()
        self.assertEqual(self.gets("-p", "cpus", "--values", "4-7"), "4-7")

    def test_a_new_pool_that_differs_only_in_case_gets_a_warning(self):
        self.gets("-p", "gpu")
        result = self.call("getname", "-p", "GPU", "--", "true")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "warning: pool 'GPU' .* did you mean --pool gpu")
        self.assertEqual((self.gets("-p", "GPU"), self.gets("-p", "gpus")), ("0", "0"))
