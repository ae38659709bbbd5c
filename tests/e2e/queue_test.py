"""Caps and the queue, among processes."""
import os
import re
import signal
import struct

from harness import CROWD, HANG, HOLD, HOLDER, Case, readable, state, stop, until


class Queue(Case):
    def waiter(self, cap=1, *options):
        return self.enqueue("getname", "-m", cap, *options, "--", *HOLD)

    def test_nonblock_and_timeout_give_the_conflict_status(self):
        self.hold(0)
        self.refused(75, "full", "getname", "-m", 1, "-n", "--", "true")
        self.refused(75, "timed out", "getname", "--values", "a", "-w", "0.05", "--", "true")
        self.refused(9, "full", "getname", "-m", 1, "-w", 0, "-E", 9, "--", "true")

    def test_n_callers_on_n_names_all_succeed_without_waiting(self):
        for size in (2, 3, 8, 200):
            crowd, names = self.crowd(size, "getname", "-n", "-m", size, "--", *HOLD, at_once=True)
            self.assertEqual(sorted(names), list(range(size)))
            crowd.finish()

    def test_first_come_first_served(self):
        holder = self.hold(0)
        waiters = [self.waiter() for _ in range(12)]
        self.assertEqual([w["pid"] for w in self.listing()["waiters"]], [w.pid for w in waiters])
        for waiter in waiters:
            holder.finish()
            holder = self.expect(0, waiter)

    def test_a_waiter_with_a_low_cap_holds_up_nobody(self):
        first, second = self.hold(0), self.hold(1)
        narrow, wide = self.waiter(1), self.waiter(2)
        second.finish()
        self.expect(1, wide)
        first.finish()
        self.expect(0, narrow)

    def test_names_freed_together_all_find_waiters(self):
        holders, _ = self.crowd(8, HOLDER, at_once=False)
        waiters = [self.waiter(8) for _ in range(8)]
        holders.finish()
        self.assertEqual(sorted(waiter.name() for waiter in waiters), list(range(8)))

    def test_waiters_that_go_strand_nobody(self):
        holder = self.hold(0)
        killed, interrupted, last = self.waiter(), self.waiter(), self.waiter()
        self.refused(75, "timed out", "getname", "-m", 1, "-w", "0.01", "--", "true")
        killed.crash()
        interrupted.send_signal(signal.SIGTERM)
        interrupted.wait(HANG)
        holder.finish()
        self.expect(0, last)

    def test_stopped_waiters_are_passed_and_keep_their_turn(self):
        holder = self.hold(0)
        stopped = [self.waiter() for _ in range(3)]
        passing, last = self.waiter(), self.waiter()
        for waiter in stopped:
            stop(waiter.pid)
        holder.finish()
        self.expect(0, passing)
        stopped[0].send_signal(signal.SIGCONT)
        until(lambda: state(stopped[0].pid) == "S")
        passing.finish()
        self.expect(0, stopped[0])
        self.assertEqual([waiter["pid"] for waiter in self.listing()["waiters"]],
                         [stopped[1].pid, stopped[2].pid, last.pid])
        stopped[0].finish()
        self.expect(0, last)

    def test_stopped_waiters_are_called_at_once_behind_one_with_no_claim(self):
        _, holder = self.hold(0), self.hold(1)
        self.waiter(1)
        stopped, last = [self.waiter(2) for _ in range(4)], self.waiter(2)
        for waiter in stopped:
            stop(waiter.pid)
        until(lambda: state(last.pid) == "S")
        holder.finish()
        with open(self.segment(), "rb") as segment:
            records = os.pread(segment.fileno(), 16 * 64, 4259840 - 4096)
        called = {pid for when, pid in struct.iter_unpack("28xI8xi20x", records) if when != 0}
        self.assertLessEqual({waiter.pid for waiter in stopped}, called)
        self.expect(1, last)

    def test_a_stopped_waiter_does_not_block_those_who_only_try(self):
        holder = self.hold(0)
        stop(self.waiter().pid)
        holder.finish()
        until(lambda: self.call("getname", "-n", "-m", 1, "--", "true").returncode == 0)

    def test_a_killed_holder_strands_nobody_without_a_daemon(self):
        holder = self.lease(0)
        doomed, last = [self.waiter() for _ in range(5)], self.waiter()
        for process in (*doomed, holder):
            os.killpg(process.pid, signal.SIGKILL)
        self.expect(0, last)

    def test_one_release_calls_few_of_many_waiters(self):
        self.needs("strace")
        self.needs_to_run("strace", "-o", os.devnull, "true")
        self.needs_plain_build("a traced process cannot be checked for leaks")
        trace = self.dir / "trace"
        holder = self.expect(0, self.start("strace", "-o", trace, "-e", "futex", HOLDER))
        waiters = self.start("sh", "-c", f"exec 9<&0; for _ in $(seq {CROWD}); do {HOLDER} default 1 <&9 & done; wait")
        pids = until(lambda: len(w := self.listing()["waiters"]) == CROWD and [each["pid"] for each in w])
        until(lambda: all(state(pid) == "S" for pid in pids[:2]))
        holder.finish()
        self.expect(0, waiters)
        self.assertEqual(len(re.findall(r"FUTEX_WAKE, 1\) += 1", trace.read_text())), 1)
        self.assertEqual(self.listing()["holders"][0]["pid"], pids[0])
        waiters.stdin.close()
        self.assertEqual([waiters.name() for _ in range(CROWD - 1)], [0] * (CROWD - 1))
