"""Crowds, crashes, and an etcd in trouble."""
import itertools
import shutil
import signal
import threading
import time

from etcd import forward
from fleet import DATAERR, IOERR, PROTOCOL, TEMPFAIL, UNAVAILABLE, Fleet
from harness import HANG, stop

# The calls by which it changes the disk, the segment or etcd, or learns that it has.
STEPS = ["flock", "write", "fsync", "/^rename", "unlinkat", "sendto", "recvfrom"]


class Crowds(Fleet):
    def all_at_once(self, hosts):
        runs = [host.start("sh", "-c", 'read _; exec "$@"', "sh", *host.command("-w", "60", "join"))
                for host in hosts]
        for run in runs:
            run.stdin.close()
        return [(run.wait(HANG), run.stdout.read().split()) for run in runs]

    def test_64_hosts_join_at_once(self):
        hosts = [self.host(f"h{i}", etcd=self.etcd.urls[i % 3], names=256) for i in range(64)]
        results = self.all_at_once(hosts)
        self.assertEqual([status for status, _ in results], [0] * 64)
        told = {int(words[-3]): words[1].decode() for _, words in results}
        self.assertEqual(sorted(told), list(range(0, 256, 4)))
        self.assertEqual(hosts[0].blocks(), told)
        for first, name in told.items():
            hosts[int(name[1:])].serve().gives(first)

    def test_of_eight_clones_one_joins(self):
        a = self.joined("a", 0)
        results = self.all_at_once([a.clone() for _ in range(8)])
        self.assertEqual(sorted(status for status, _ in results), [0] + [DATAERR] * 7)

    def test_200_short_lived_hosts_pass_through_32_blocks(self):
        self.needs_plain_build("this is slow, and the tests of reap run the same code")
        elder = self.joined("elder", 0, names=128).serve()
        elder.hold(0)
        living = {}
        for i in range(200):
            host = self.host(f"i-{i}", names=128)
            if len(living) == 31:
                host.fails(TEMPFAIL, "no block is left of 32", "join")
                for first in [0, *living]:
                    self.age(first, 3600)
                # The elder is spared in turn by the list alone, and by its check alone.
                listed = [] if i % 2 else ["elder"]
                if not listed:
                    elder.does("renew")
                for first in list(living)[:25]:
                    self.end(living.pop(first).anchor)
                listed += [other.keys["host"] for other in living.values()]
                (host.dir / "alive").write_text("\n".join(listed))
                self.assertEqual(host.does("reap", "--alive", "alive").stdout.count("freed"), 25)
            first = host.join()
            self.assertNotIn(first, [0, *living])
            living[first] = host
        self.assertEqual(elder.blocks(), {
            0: "elder", **{first: host.keys["host"] for first, host in living.items()}})
        self.assertEqual(elder.does("renew").stderr, "")
        elder.gives(1)

    def test_runs_on_one_host_are_not_taken_for_clones(self):
        results = self.all_at_once([self.host("a")] * 8)
        self.assertEqual([(status, words[-3]) for status, words in results], [(0, b"0")] * 8)


class Crashes(Fleet):
    def killed_at_every_step(self, host, action, before, status=0, steps=9):
        """Yields after each killed run. There must be at least `steps` of those."""
        self.needs_to_run("strace", "-o", "/dev/null", "true")
        host.env["ASAN_OPTIONS"] = "detect_leaks=0"  # That needs ptrace for itself.
        kills = 0
        for step in STEPS:
            for count in itertools.count(1):
                before()
                result = host.call(
                    "strace", "-o", "/dev/null", "-e", f"inject={step}:signal=KILL:when={count}",
                    *host.command(action))
                if result.returncode != -signal.SIGKILL:
                    self.assertEqual(result.returncode, status, result.stderr)
                    break
                kills += 1
                yield
        self.assertGreaterEqual(kills, steps)

    def assert_no_name_is_shared(self, host, rival):
        """Whatever `host` would give after a reboot, a newcomer must not get."""
        host.reboot()
        theirs = rival.join()
        claim = host.state / f"{self.pool}.claim"
        if claim.exists() and "state=joined" in claim.read_text():
            self.assertEqual(theirs, 4)
            host.serve().gives(0)
        else:
            self.assertIn("has no block", host.serve().gives_none())
        rival.does("leave")

    def test_a_joiner_killed_at_every_step(self):
        a, b = self.host("a").serve(), self.host("b")
        for _ in self.killed_at_every_step(a, "join", before=lambda: a.does("leave")):
            self.assert_no_name_is_shared(a, b)
            self.assertEqual((a.join(), a.blocks()), (0, {0: "a"}))
            a.gives(0)

    def test_a_killed_joiner_can_leave(self):
        a = self.host("a")
        for _ in self.killed_at_every_step(a, "join", before=lambda: a.does("leave")):
            a.does("leave")
            self.assertEqual(a.blocks(), {})

    def test_a_host_that_never_joined_can_be_killed_while_it_leaves(self):
        def reset():
            a.does("leave")
            shutil.rmtree(a.state)

        a = self.host("a")
        for _ in self.killed_at_every_step(a, "leave", before=reset):
            self.assertEqual((a.join(), a.blocks()), (0, {0: "a"}))

    def test_a_renewal_killed_at_every_step_and_again(self):
        a = self.joined("a", 0).serve()
        for _ in self.killed_at_every_step(a, "renew", before=lambda: None):
            a.gives(0)
        self.assertEqual((a.join(), a.blocks()), (0, {0: "a"}))

    def test_a_leaver_killed_at_every_step(self):
        a, b = self.host("a").serve(), self.host("b")
        for _ in self.killed_at_every_step(a, "leave", before=a.join):
            self.assert_no_name_is_shared(a, b)
            a.does("leave")
            self.assertEqual(a.blocks(), {})

    def test_a_suspend_killed_at_every_step_and_run_again_without_getnamed(self):
        def serve_once():
            a.serve().join()
            a.stop_serving()
            a.gives(0)

        a = self.host("a")
        for _ in self.killed_at_every_step(a, "suspend", before=serve_once, steps=4):
            a.does("suspend")
            a.gives_none()

    def test_a_loser_killed_at_every_step(self):
        def rob():
            a.does("leave")
            b.does("leave")
            a.join()
            b.does("forget", "a")
            b.join()

        a, b = self.host("a").serve(), self.host("b")
        for _ in self.killed_at_every_step(a, "renew", before=rob, status=DATAERR):
            a.fails(DATAERR, "lost the names", "renew")
            a.gives_none()

    def test_a_full_disk(self):
        a, b = self.host("a"), self.host("b")
        a.call("sh", "-ec", "mkdir state; mount -t tmpfs -o size=64k x state").check_returncode()
        a.serve().join()
        a.call("cp", "/dev/zero", "state/filler")
        a.fails(IOERR, "No space left", "renew")
        a.gives(0)
        b.does("forget", "a")
        b.join()
        a.fails(DATAERR, "lost the names", "renew")
        a.stop_serving()
        a.serve().gives_none()


class Doubt(Fleet):
    def test_a_claim_whose_answer_is_lost(self):
        def respond(path, body, _):
            answer = forward(self.etcd.urls[0], path, body)
            return None if path.endswith("txn") else answer

        a = self.joined("a", 0, etcd=f"{self.relay(respond)},{self.etcd.urls[1]}")
        self.assertEqual(a.blocks(), {0: "a"})

    def test_writes_that_arrive_after_their_sender_gave_up(self):
        def respond(path, body, _):
            if path.endswith("txn"):
                return late.append(body)
            return forward(self.etcd.urls[0], path, body)

        def give_up(action):
            a.configure(etcd=relay)
            a.fails(UNAVAILABLE, "gave up", "-w", "2", action)
            a.configure(etcd=self.etcd.urls[0])
            return lambda body=late[-1]: forward(self.etcd.urls[0], "/v3/kv/txn", body)

        late, relay, a = [], self.relay(respond), self.host("a").serve()
        claim = give_up("join")
        a.gives_none()
        claim()
        self.assertEqual((a.blocks(), a.join()), ({0: "a"}, 0))
        renewal = give_up("renew")
        self.assertEqual(a.join(), 0)
        renewal()
        deletion = give_up("leave")
        a.gives_none()
        self.assertEqual(a.join(), 0)
        deletion()
        self.assertEqual(a.blocks(), {0: "a"})
        give_up("leave")
        a.does("renew")
        self.assertEqual(a.blocks(), {})

    def test_a_key_deleted_by_hand(self):
        a = self.joined("a", 0)
        self.etcd.ctl("del", f"/getname/{self.pool}/blocks/0")
        a.fails(PROTOCOL, "deleted by hand", "join")
        self.etcd.ctl("del", f"/getname/{self.pool}/hosts/a")
        self.assertEqual(a.join(), 0)

    def test_a_drain_that_outlasts_the_deadline_for_etcd(self):
        """That deadline is the timeout and 30 seconds, and nothing but time can use it up."""
        self.needs_plain_build("this wait would show nothing more")
        a = self.joined("a", 0).serve()
        holder = a.hold(0)
        leaver = a.start(*a.command("-w", "4", "leave", "--drain", "2m"))
        time.sleep(36)
        holder.finish()
        self.assertEqual(leaver.finish(), 0, leaver.stderr.read())
        self.assertEqual(a.blocks(), {})


class Trouble(Fleet):
    def lose_the_leader_in_mid_claim(self, harm):
        def respond(path, body, headers):
            if path.endswith("txn") and not harmed.is_set():
                harmed.set()
                harm(leader)
            return forward(etcd.urls[leader - 1], path, body, headers)

        etcd, harmed = self.own_etcd(), threading.Event()
        self.joined("a", 0)
        leader = etcd.leader()
        urls = self.relay(respond), etcd.urls[leader], etcd.urls[leader - 2]
        b = self.host("b", etcd=",".join(urls))
        self.assertRegex(b.does("-w", "20", "join").stdout, "names 4 to 7")
        self.assertTrue(harmed.is_set())
        return b, leader

    def test_the_leader_is_killed_in_mid_claim(self):
        b, _ = self.lose_the_leader_in_mid_claim(lambda leader: self.etcd.kill(leader))
        self.assertEqual(b.blocks(), {0: "a", 4: "b"})

    def test_the_leader_is_stopped_in_mid_claim(self):
        b, leader = self.lose_the_leader_in_mid_claim(lambda i: stop(self.etcd.members[i].pid))
        self.etcd.members[leader].send_signal(signal.SIGCONT)
        b.configure(etcd=self.etcd.urls[leader])
        self.assertEqual((b.join(), b.blocks()), (4, {0: "a", 4: "b"}))

    def test_no_quorum(self):
        etcd = self.own_etcd()
        a, b = self.joined("a", 0).serve(), self.host("b").serve()
        etcd.kill(0, 1)
        result = b.fails(UNAVAILABLE, "gave up", "-w", "4", "join")
        for url in etcd.urls:
            self.assertIn(url, result.stderr)
        b.gives_none()
        a.fails(UNAVAILABLE, "gave up", "-w", "1", "renew")
        a.gives(0)
        etcd.start()
        b.does("renew")
        b.gives(4)

    def test_a_restored_snapshot(self):
        etcd = self.own_etcd()
        old = self.joined("old", 0).serve()
        etcd.save()
        old.does("renew")
        robbed, spared = self.joined("robbed", 4).serve(), self.joined("spared", 8).serve()
        etcd.restore()
        self.joined("new", 4)
        old.does("renew")
        spared.does("renew")
        robbed.fails(DATAERR, "given to 'new'", "renew")
        old.gives(0)
        spared.gives(8)
        robbed.gives_none()
        self.assertEqual(old.blocks(), {0: "old", 4: "new", 8: "spared"})

    def test_an_etcd_that_was_wiped_and_reshaped(self):
        self.joined("a", 0)
        b = self.joined("b", 4).serve()
        self.etcd.ctl("del", "--prefix", f"/getname/{self.pool}/")
        self.joined("c", 0, max=8)
        b.fails(DATAERR, "lost the names 4 to 7", "renew")
        b.gives_none()
