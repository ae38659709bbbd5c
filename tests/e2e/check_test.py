"""--check: values that somebody outside the pool may be using."""
import contextlib
import os
import pathlib
import pty
import signal
import time

from gpus import LONG_STOP, PAUSE, CheckCase
from harness import HANG, HOLD, STATIC, await_exit, line, only_child, until

# Fails while there is a file busy-VALUE, and logs each value that it sees.
CHECK = ("--check", 'echo "$GETNAME" >>checked; test ! -e "busy-$GETNAME"')
# Never ends. It leaves a child, and a grandchild that has a session of its own and no parent.
HANGS = (
    "--check",
    """sleep 600 & echo $! >>pids; (setsid sh -c 'echo $$ >>pids; exec sleep 600' &)
    echo $$ >>pids; wait""",
)
SAY = ("--", "printenv", "GETNAME")


class Checks(CheckCase):
    def occupy(self, *values):
        for value in values:
            (self.dir / f"busy-{value}").touch()

    def vacate(self, value):
        (self.dir / f"busy-{value}").unlink()

    def words(self, file):
        path = self.dir / file
        return path.read_text().split() if path.exists() else []

    def hung_processes(self):
        until(lambda: len(self.words("pids")) == 3)
        return [int(pid) for pid in self.words("pids")]

    def test_a_value_that_fails_is_passed_over(self):
        self.occupy("a", "c", 0, 1, 8000)
        for expected, *request in (
            ("b", "--values", "a,b,c,d"),
            ("b,d", "--values", "a,b,c,d", "--count", 2),
            ("b,d", "--values", "a,b,c,d", "--count", 2, "--share", 2),
            ("2",),
            ("2", "--max", 3, "-n"),
            ("2,3", "--count", 2),
            ("8010", "--base", 8000, "--stride", 10),
            *(("b", "--values", "a,b,c", "--key", key) for key in "wxyz"),
        ):
            with self.subTest(request):
                self.assertEqual(self.output("getname", *request, *CHECK, *SAY), expected)
        self.assertEqual(self.output("getname", "--values", "a,b", *CHECK), "b")

    def test_a_value_is_held_while_it_is_checked(self):
        rival = "getname --values a -n -- true; test $? = 75"
        self.assertEqual(self.output("getname", "--values", "a", "-n", "--check", rival, *SAY), "a")

    def test_a_value_is_checked_after_the_wait(self):
        holder = self.hold(0, "--max", 1)
        waiter = self.enqueue("getname", "--max", 1, *CHECK, "--", *HOLD)
        self.occupy(0)
        holder.finish()
        until(lambda: len(self.words("checked")) >= 2)
        self.vacate(0)
        self.expect(0, waiter)

    def test_values_are_checked_again_after_getname_was_stopped(self):
        self.occupy("a")
        check = f'{CHECK[1]} && if test "$GETNAME" = c; then {PAUSE}; fi'
        job = self.start("getname", "--values", "a,b,c,d", "--count", 2, "--check", check, *SAY)
        with self.stopped_with_an_old_answer(job):
            self.occupy("b")
        self.assertEqual(job.line(), "c,d")

    def test_a_value_that_is_still_free_after_getname_was_stopped_is_given(self):
        job = self.start("getname", "--values", "a", "-n", "--check", f"{CHECK[1]}; {PAUSE}", *SAY)
        with self.stopped_with_an_old_answer(job):
            self.assertEqual(self.words("checked"), ["a"])
        self.assertEqual((job.line(), self.words("checked")), ("a", ["a", "a"]))

    def test_values_are_checked_again_after_a_stop_between_two_checks(self):
        self.needs_to_run("strace", "-o", os.devnull, "true")
        self.needs_plain_build("a traced process cannot be checked for leaks")
        # strace holds getname up as it forks for the second check.
        delay = f"inject={'fork' if STATIC else 'clone'}:delay_enter={int(LONG_STOP * 1e6)}:when=2"
        request = ("getname", "--values", "a,b", "--count", 2, "-n", *CHECK, *SAY)
        self.assertEqual(self.output("strace", "-o", os.devnull, "-e", delay, *request), "a,b")
        self.assertEqual(self.words("checked"), ["a", "b", "a", "b"])

    def test_a_waiter_keeps_its_place_and_leaves_a_refused_value_to_others(self):
        self.occupy(0)
        holder = self.hold(1, "--values", 1)
        first = self.enqueue("getname", "--values", "0,1", *CHECK, "--", *HOLD)
        second = self.enqueue("getname", "--values", 1, "--", *HOLD)
        self.assertEqual(self.output("getname", "--values", 0, *SAY), "0")
        checks = len(self.words("checked"))
        until(lambda: len(self.words("checked")) > checks)
        holder.finish()
        self.expect(1, first).finish()
        self.expect(1, second)

    def test_slow_checks_reach_the_end_of_the_list(self):
        slow = 'test "$GETNAME" = c || { sleep 1.2; false; }'
        self.assertEqual(self.output("getname", "--values", "a,b,c", "--check", slow, *SAY), "c")

    def test_refusals_name_the_values_that_failed(self):
        self.occupy("a", "c")
        self.assertEqual(self.start("getname", "--values", "b", "--", *HOLD).line(), "b")
        request = ("getname", "--values", "a,b,c", *CHECK)
        self.refused(
            75,
            "'default': cannot have .*; b is held by .*; a, c failed the check",
            *request,
            "-n",
            *SAY,
        )
        self.assertEqual(self.words("checked"), ["a", "c"])
        self.refused(9, "timed out .*; a, c failed the check", *request, "-w", 2.5, "-E", 9, *SAY)
        screen, terminal = pty.openpty()
        with open(screen, "rb", 0) as screen, open(terminal, "wb") as terminal:
            self.start(*request, *SAY, stderr=terminal)
            self.assertRegex(line(screen), "waiting for one of a,b,c .* failed the check")

    def test_a_check_that_always_fails_ends_without_a_cap(self):
        self.refused(64, "check", "getname", "--check", "false", *SAY)
        self.assertEqual(self.held(), [])

    def test_a_refusal_quotes_what_the_check_complained_of(self):
        check = ("--check", 'echo out; printf "no %s\\033\\nmore\\n" "$GETNAME" >&2; false')
        said = r"; the last failed check said: no %s\\x1b(?=\n)"
        self.refused(75, said % "b", "getname", "--values", "a,b", "-n", *check, *SAY)
        self.refused(64, said % 99, "getname", *check, *SAY)

    def test_a_check_that_cannot_run_is_an_error(self):
        (self.dir / "plain").touch()
        self.refused(
            64, "status 127.*no-such-check", "getname", "--max", 2, "--check", "no-such-check", *SAY
        )
        self.refused(64, "status 126.*plain", "getname", "--max", 2, "--check", "./plain", *SAY)
        self.refused(64, "--check needs a command", "getname", "--check", " ", *SAY)
        self.refused(
            75, "0 failed the check", "getname", "--max", 1, "-n", "--check", "kill -9 0", *SAY
        )

    def test_a_check_that_hangs_is_ended_at_the_timeout(self):
        self.refused(
            75,
            "timed out .*the check of a had not finished",
            "getname",
            "--values",
            "a",
            "--timeout",
            2,
            *HANGS,
            *SAY,
        )
        self.assertEqual(
            [pid for pid in self.hung_processes() if pathlib.Path(f"/proc/{pid}").exists()], []
        )
        self.assertEqual(self.held(), [])

    def test_a_timeout_during_a_retry_still_names_the_value_that_failed(self):
        check = "test -e failed && exec sleep 600; touch failed; false"
        result = self.call("getname", "--values", "a", "--timeout", 4, "--check", check, *SAY)
        self.assertEqual(
            result.stderr, "getname: pool 'default': timed out waiting for a; a failed the check\n"
        )

    def test_a_check_that_hangs_is_ended_at_its_own_limit(self):
        self.refused(
            75,
            "a failed the check, which hung and was ended after 10 s",
            "getname",
            "--values",
            "a",
            "-n",
            *HANGS,
            *SAY,
        )

    def test_a_check_ends_with_getname(self):
        for number in (signal.SIGINT, signal.SIGKILL):
            waiter = self.start("getname", "--values", "a", *HANGS, *SAY)
            pids = self.hung_processes()
            os.killpg(waiter.pid, number)
            self.assertEqual(waiter.wait(HANG), -number)
            for pid in pids:
                await_exit(pid)
            (self.dir / "pids").unlink()

    def start_hung_check(self):
        """Returns getname, its child that watches the check, and the PIDs of the check."""
        waiter = self.start("getname", "--values", "a", *HANGS, *SAY)
        pids = self.hung_processes()
        return waiter, only_child(waiter.pid), pids

    def test_a_check_ends_when_getname_is_killed_by_its_name_or_command_line(self):
        waiter, monitor, pids = self.start_hung_check()
        for file in "comm", "cmdline":  # what pkill and pkill -f read
            self.assertNotIn(b"getname", pathlib.Path(f"/proc/{monitor}/{file}").read_bytes())
        waiter.kill()
        for pid in pids:
            await_exit(pid)

    def test_no_value_is_given_if_the_monitor_of_a_check_is_killed(self):
        waiter, monitor, pids = self.start_hung_check()
        for pid in monitor, *pids:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.assertEqual((waiter.wait(HANG), waiter.stdout.read()), (71, b""))
        self.assertIn(b"--check: the process that watched it was killed", waiter.stderr.read())

    def test_a_monitor_that_is_stopped_is_continued(self):
        job = self.start("getname", "--values", "a", "--check", PAUSE, *SAY)
        until((self.dir / "paused").exists)
        os.kill(only_child(job.pid), signal.SIGSTOP)
        (self.dir / "resume").touch()
        self.assertEqual(job.line(), "a")

    def test_a_check_cannot_touch_the_input_or_output_of_the_job(self):
        check = "cat; echo out; echo err >&2; echo three >&3; head -c 1000000 /dev/zero"
        job = self.start("sh", "-c", 'exec getname --check "$1" -- cat 3>&1', "sh", check)
        self.assertEqual(job.communicate(b"for the job\n", HANG), (b"for the job\n", b""))

    def test_the_value_comes_only_through_the_environment(self):
        value = "$(touch${IFS}expanded)"
        check = 'printf "%s\\n" "$GETNAME" "$ITEM" "$GETNAME_INDEX" {} >checked'
        self.output(
            "getname", "--values", value, "-e", "ITEM", "-I", "{}", "--check", check, "--", "true"
        )
        self.assertEqual(self.words("checked"), [value, value, "0", "{}"])
        self.assertFalse((self.dir / "expanded").exists())

    def test_a_check_works_where_sigchld_is_ignored(self):
        self.occupy(0)
        self.assertEqual(self.output("env", "--ignore-signal=CHLD", "getname", *CHECK, *SAY), "1")

    def test_waiters_with_the_same_check_share_its_answers(self):
        self.occupy(0)
        waiters = [self.enqueue("getname", "--max", 1, *CHECK, "--", "true") for _ in range(20)]
        before, start = len(self.words("checked")), time.monotonic()
        until(lambda: len(self.words("checked")) >= before + 6)
        # Load can only make this longer. Twenty waiters that each checked would need 0.3 s.
        self.assertGreater(time.monotonic() - start, 2)
        self.vacate(0)
        self.assertEqual({waiter.wait(HANG) for waiter in waiters}, {0})

    def test_waiters_whose_answers_may_differ_do_not_share_them(self):
        check = ("--max", 1, "--check", 'test -e "$MARK"')
        (self.dir / "elsewhere").mkdir()
        (self.dir / "elsewhere/here").touch()
        self.env["MARK"] = "here"
        self.enqueue("getname", *check, *SAY)
        self.assertEqual(self.output("getname", *check, *SAY, cwd=self.dir / "elsewhere"), "0")
        self.assertEqual(self.output("getname", *check, *SAY, env={**self.env, "MARK": "/"}), "0")

    def test_an_inherited_value_is_not_checked(self):
        self.assertEqual(
            self.output("getname", "--", "getname", "--inherit", "--check", "false", *SAY), "0"
        )
