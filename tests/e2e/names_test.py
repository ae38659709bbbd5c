"""The main job: unrelated processes get small, distinct names, whatever the daemon does."""
import json
import signal

from harness import CROWD, HOLD, HOLDER, LONG, Case, stop, until


class Names(Case):
    def each_daemon_state(self):
        for state in ("absent", "running", "stopped"):
            daemon = self.daemon() if state != "absent" else None
            if state == "stopped":
                stop(daemon.pid)
            yield state
            if daemon:
                daemon.crash()

    def test_a_crowd_one_at_a_time_gets_names_in_order(self):
        for state in self.each_daemon_state():
            with self.subTest(state):
                crowd, names = self.crowd(CROWD, "getname", "-p", state, "--", *HOLD, at_once=False)
                self.assertEqual(names, list(range(CROWD)))
                self.assertGreaterEqual(self.status(state)["links"], 7 if LONG else 3)
                crowd.finish()
                self.assertEqual(self.next_name("-p", state), 0)

    def test_a_freed_name_is_the_next_one_given(self):
        for state in self.each_daemon_state():
            with self.subTest(state):
                holders = [self.hold(name) for name in range(20)]
                holders[11].finish()
                holders[3].finish()
                holders[3], holders[11] = self.hold(3), self.hold(11)
                self.assertEqual(self.next_name(), 20)
                for holder in holders:
                    holder.finish()

    def test_a_crowd_at_once_gets_distinct_names_below_the_bound(self):
        for state in self.each_daemon_state():
            for wiring in ("tight", "paper", "grid"):
                for walk in ([], ["--walk"]):
                    pool = f"{state}-{wiring}-{len(walk)}"
                    options = ["-p", pool, "--wiring", wiring, *walk]
                    with self.subTest(pool):
                        plan = json.loads(self.output("getname", "plan", CROWD, "--json", *options))
                        crowd, names = self.crowd(CROWD, "getname", "-F", *options, "--", *HOLD, at_once=True)
                        self.assertEqual(len(set(names)), CROWD)
                        self.assertLess(max(names), plan["bound"])
                        self.assertEqual(self.status(pool)["wiring"], wiring)
                        crowd.finish()

    def test_a_killed_holder_s_name_goes_to_the_next_caller(self):
        for state in self.each_daemon_state():
            with self.subTest(state):
                holders = [self.lease(name) for name in range(3)]
                holders[1].crash()
                self.assertEqual(self.next_name(), 1)
                for holder in holders:
                    self.end(holder)

    def test_callers_in_a_large_pool_sweep_once_a_stopped_daemon_is_late(self):
        daemon = self.daemon()
        self.crowd(100, HOLDER, at_once=False)
        victim = self.lease(100)
        stop(daemon.pid)
        victim.crash()
        until(lambda: self.next_name() == 100)
        self.assertFalse(self.status()["daemon"])
        daemon.send_signal(signal.SIGCONT)
        until(lambda: self.status()["daemon"])

    def test_pools_and_scopes_have_names_of_their_own(self):
        self.hold(0)
        self.hold(0, "-p", "other")
        self.assertEqual(self.next_name(env={**self.env, "GETNAME_POOL": "other"}), 1)
        self.assertEqual(self.next_name(env={**self.env, "GETNAME_SCOPE": self.scope + "-b"}), 0)
        self.assertEqual(self.segment().stat().st_mode & 0o777, 0o600)

    def test_a_foreign_or_newer_segment_is_refused(self):
        self.segment().write_text("not a pool")
        self.refused(65, "not a getname segment", "getname", "--", "true")
        self.output("getname", "remove")
        self.next_name()
        with open(self.segment(), "r+b") as segment:
            segment.seek(8)
            segment.write(b"\x03")
        self.refused(65, "newer format", "getname", "--", "true")
        self.refused(65, "newer format", "getname", "remove")

    def test_a_pool_at_its_capacity_says_so(self):
        self.configure("[default]\ncapacity = 2\n")
        self.daemon()
        self.hold(0)
        self.hold(1)
        for patience in ["-n"], ["-w", 0.1]:
            self.refused(75, "capacity", "getname", *patience, "--", "true")
