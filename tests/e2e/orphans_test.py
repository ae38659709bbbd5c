"""--orphans wait and --orphans kill: the name lasts exactly as long as the job's processes."""
import contextlib
import os
import pathlib
import signal
import sys
import time

from harness import DESCRIPTORS, HANG, HOLD, Case, await_exit, state, stop, until

# A worker prints its PID, names each signal that it gets, and exits when its input ends.
WORKER = """
import os, select, signal, sys
def say(text):
    os.write(1, f"{text}\\n".encode())
def note(number, _):
    say(signal.Signals(number).name)
    if number == signal.SIGTERM and "stubborn" not in sys.argv:
        os._exit(0)
if "daemon" in sys.argv:
    if os.fork():
        os._exit(0)
    os.setsid()
    if os.fork():
        os._exit(0)
for number in signal.SIGTERM, signal.SIGINT, signal.SIGUSR1, signal.SIGWINCH:
    signal.signal(number, note)
# If a signal arrives just before a blocking call, Python runs the handler only after the call.
# So each signal also writes to this pipe, which makes select() return.
signalled, writer = os.pipe2(os.O_NONBLOCK)
signal.set_wakeup_fd(writer)
say(os.getpid())
while 0 not in select.select([0, signalled], [], [])[0]:
    os.read(signalled, 1)
"""
MODES = "wait", "kill"


def alive(pid):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return state(pid) != "Z"
    return False


def parent(pid):
    return int(pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()[1])


class Orphans(Case):
    def setUp(self):
        super().setUp()
        (self.dir / "worker").write_text(f"#!{sys.executable} -IS\n{WORKER}")
        (self.dir / "worker").chmod(0o755)
        os.mkfifo(self.dir / "idle")

    def job(self, mode, worker="./worker daemon", *options, before=()):
        """Starts a command with a worker. The command exits with 7 on SIGUSR2."""
        script = f"trap 'exit 7' USR2; exec 9<&0 8<>idle; echo $$; {worker} <&9 & read _ <&8"
        job = self.start(*before, "getname", "--orphans", mode, *options, "--", "sh", "-c", script)
        job.command, job.worker = job.name(), job.name()
        # Waits until the shell is in `read`. A signal just before that would not end the read.
        until(lambda: state(job.command) == "S")
        return job

    def test_a_keeper_that_is_left_stopped_is_continued(self):
        """As when a SIGSTOP for the job's group hits it just as it leaves the group."""
        for killed in False, True:
            with self.subTest(getname_killed=killed):
                job = self.start("getname", "--orphans", "wait", "--", *HOLD)
                self.assertEqual(job.name(), 0)
                keeper = self.listing()["holders"][0]["pid"]
                stop(job.pid)
                stop(keeper)
                job.send_signal(signal.SIGKILL if killed else signal.SIGCONT)
                self.assertEqual(job.finish(), -signal.SIGKILL if killed else 0)
                await_exit(keeper)
                self.assertEqual(self.held(), [])

    def test_a_script_with_the_keeper_s_title_is_no_keeper(self):
        script = self.dir / "orphan-keeper"
        script.write_text('#!/bin/sh\nid=$(getname) && getname release "$id" && echo $$\n'
                          'trap "" TERM; read _ <>idle\n')
        script.chmod(0o755)
        job = self.start("getname", "-p", "outer", "--orphans", "kill", "--",
                         "sh", "-c", "./orphan-keeper & read _")
        orphan = job.name()
        until(lambda: state(orphan) == "S")
        job.finish()
        self.assertFalse(alive(orphan))

    def end_command(self, job):
        os.kill(job.command, signal.SIGUSR2)
        await_exit(job.command)

    def assert_held(self):
        (holder,) = self.listing()["holders"]
        self.assertTrue(alive(holder["pid"]))
        self.refused(75, "", "getname", "-nm1", "--", "true")
        self.refused(77, "running program", "getname", "release", 0, "--pid", holder["pid"])
        return holder["pid"]

    def assert_comes_back(self, job):
        self.assertEqual(self.next_name("-m1"), 0)
        self.assertFalse(alive(job.worker))

    def test_wait_holds_the_name_until_the_last_orphan_has_ended(self):
        for worker in ("./worker", "setsid ./worker", "./worker daemon", "(./worker; :)"):
            with self.subTest(worker):
                job = self.job("wait", worker)
                self.end_command(job)
                self.assert_held()
                self.assertIsNone(job.poll())
                self.assertEqual((job.finish(), job.stderr.read()), (7, b""))
                self.assert_comes_back(job)

    def test_kill_sends_term_to_every_descendant(self):
        for worker in ("./worker", "./worker daemon", "(trap : TERM; ./worker; :)"):
            with self.subTest(worker):
                job = self.job("kill", worker)
                self.end_command(job)
                self.assertEqual((job.line(), job.wait(HANG)), ("SIGTERM", 7))
                self.assert_comes_back(job)

    def test_kill_continues_a_stopped_orphan(self):
        job = self.job("kill")
        stop(job.worker)
        self.end_command(job)
        self.assertEqual((job.line(), job.wait(HANG)), ("SIGTERM", 7))

    def test_kill_sends_one_term_and_then_kill(self):
        job = self.job("kill", "./worker daemon stubborn", "-v")
        start = time.monotonic()
        self.end_command(job)
        self.assertIn(f"PID {job.worker} (", job.logged("SIGKILL follows after 10 s"))
        self.assertEqual(self.next_name("-m1"), 0)
        self.assertGreater(time.monotonic() - start, 9.9)
        self.assertEqual((alive(job.worker), job.wait(HANG)), (False, 7))
        self.assertEqual(job.stdout.read(), b"SIGTERM\n")

    def test_kill_leaves_a_nested_job_its_name_until_its_processes_are_gone(self):
        job = self.job("kill", "getname -pb --orphans wait -- ./worker stubborn")
        wrapper = parent(parent(job.worker))
        # Its parent cannot reap a traced worker, which so stands for a worker that dies slowly.
        with self.paused(job.worker):
            self.end_command(job)
            await_exit(wrapper)
            await_exit(job.worker)
            held = self.held("-pb")
            os.waitpid(job.worker, 0)
        self.assertEqual((held, job.wait(HANG), self.held("-pb")), ([0], 7, []))

    def test_sigkill_for_any_part_of_the_job_frees_nothing_early(self):
        for mode in MODES:
            for victim in ("getname", "command", "group", "keeper"):
                with self.subTest(mode=mode, victim=victim):
                    job = self.job(mode, "./worker daemon stubborn")
                    keeper = self.assert_held()
                    pid = {"getname": job.pid, "command": job.command, "group": -job.pid,
                           "keeper": keeper}[victim]
                    os.kill(pid, signal.SIGKILL)
                    await_exit(abs(pid))
                    if victim in ("getname", "keeper"):
                        self.assert_held()
                        self.end_command(job)
                    if mode == "kill":
                        self.assertEqual(job.line(), "SIGTERM")
                    self.assertEqual(self.held(), [0])
                    self.assertEqual(job.finish(), {"command": 137, "keeper": 7}.get(victim, -9))
                    self.assert_comes_back(job)

    def test_killing_by_the_command_line_spares_the_keeper(self):
        job = self.job("kill", "./worker daemon stubborn")
        keeper = self.assert_held()
        for pid in job.pid, keeper, job.command:  # as pkill -9 -f does
            if b"./worker" in pathlib.Path(f"/proc/{pid}/cmdline").read_bytes():
                os.kill(pid, signal.SIGKILL)
        self.assertTrue(alive(keeper))
        self.assertEqual((job.line(), self.held()), ("SIGTERM", [0]))
        job.finish()
        self.assert_comes_back(job)

    def test_an_orphan_under_a_nested_getname_gets_each_signal_once(self):
        for mode, name in ("kill", "SIGTERM"), ("wait", "SIGUSR1"):
            for inner in "leave", "wait":
                with self.subTest(mode=mode, inner=inner):
                    job = self.job(mode, f"getname -pb --orphans {inner} -- ./worker stubborn")
                    wrapper = parent(job.worker if inner == "leave" else parent(job.worker))
                    # Held back, the wrapper's copy cannot merge with the first.
                    with self.paused(wrapper):
                        self.end_command(job)
                        if mode == "wait":
                            job.send_signal(signal.SIGUSR1)
                        self.assertEqual(job.line(), name)
                    # Of two pending signals, the one with the higher number is read last.
                    os.kill(wrapper, signal.SIGWINCH)
                    self.assertEqual(job.line(), "SIGWINCH")
                    self.assertEqual(job.finish(), 7)

    def test_signals_reach_the_command_and_then_the_orphans(self):
        job = self.job("wait", "(trap : USR1 TERM; setsid ./worker; :)")
        job.send_signal(signal.SIGUSR2)
        await_exit(job.command)
        for pid in (job.pid, self.assert_held()):
            os.kill(pid, signal.SIGUSR1)
            self.assertEqual(job.line(), "SIGUSR1")
        job.terminate()
        self.assertEqual((job.line(), job.wait(HANG)), ("SIGTERM", 7))

    def test_a_process_that_is_not_the_job_s_is_neither_signalled_nor_awaited(self):
        # The stranger is a child of getname, and in its process group.
        before = ["sh", "-c", 'sleep 600 & echo $! >stranger; exec "$@"', "sh"]
        job = self.job("kill", before=before)
        stranger = int((self.dir / "stranger").read_text())
        self.addCleanup(os.kill, stranger, signal.SIGKILL)
        self.end_command(job)
        self.assertEqual((job.wait(HANG), alive(stranger)), (7, True))

        job = self.job("kill", before=before)
        self.addCleanup(os.killpg, job.pid, signal.SIGKILL)
        os.kill(self.assert_held(), signal.SIGKILL)
        self.assertIn("no longer holds '0'", job.logged("was killed"))
        self.assertEqual((job.wait(HANG), alive(int((self.dir / "stranger").read_text()))),
                         (71, True))
        self.assertEqual(self.listing()["holders"][0]["pid"], job.command)
        self.end_command(job)
        self.assertEqual(self.next_name(), 0)

    def test_a_stopped_getname_does_not_keep_the_name_of_a_job_that_has_ended(self):
        job = self.job("wait")
        stop(job.pid)
        self.end_command(job)
        job.stdin.close()
        self.assert_comes_back(job)

    def test_the_status_is_the_command_s(self):
        for mode in ("leave", *MODES):
            run = ["getname", "--orphans", mode, "--"]
            self.assertEqual(self.call(*run, "sh", "-c", "(exit 3) & exit 5").returncode, 5)
            self.assertEqual(self.call(*run, "sh", "-c", "kill $$").returncode, 143)
            self.refused(127, "No such file", *run, "no-such-command")
            self.assertTrue(self.door_open(0))

    def test_the_command_inherits_signals_and_descriptors_as_they_were(self):
        def ignore():
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])

        for command in (["grep", "^Sig[BI]", "/proc/self/status"], DESCRIPTORS):
            self.assertEqual(
                self.output("getname", "--orphans=wait", "--", *command, preexec_fn=ignore),
                self.output(*command, preexec_fn=ignore))

    def test_the_keeper_holds_no_pipe_open(self):
        job = self.start("getname", "--orphans=wait", "--", "sh", "-c",
                         "echo; exec >&- 2>&-; read _")
        job.line()
        job.kill()
        self.assertEqual((job.stdout.read(), self.held()), (b"", [0]))

    def test_an_orphan_inherits_the_job_s_name(self):
        script = 'exec 9<&0; (read _ <&9; exec getname -m1 --inherit -- "$@" <&9) & echo $$'
        job = self.start("getname", "--orphans=wait", "--", "sh", "-c", script, "sh", *HOLD)
        await_exit(job.name())
        job.stdin.write(b"\n")
        self.assertEqual((job.name(), self.held()), (0, [0]))

    def test_a_printed_name_passes_through(self):
        for inner in ("getname -pb", "sh -c 'getname -pb | cat'"):
            script = self.start("sh", "-c", f"echo $(getname --orphans wait -- {inner}); read _")
            self.assertEqual(script.name(), 0)
            self.assertEqual([each["pid"] for each in self.listing("-pb")["holders"]], [script.pid])
            script.finish()

    def test_as_the_first_process_it_still_waits(self):
        container = ["unshare", "-pf", "--mount-proc"]
        self.needs_to_run(*container, "true")
        job = self.start(*container, "getname", "--orphans=wait", "--", "sh", "-c",
                         "exec 9<&0; (read _ <&9; echo last) & exit 3")
        self.assertEqual((job.finish(), job.line()), (3, "last"))

    def test_what_cannot_work_is_refused(self):
        self.refused(64, "leave, wait or kill", "getname", "--orphans", "reap", "--", "true")
        self.refused(64, "--no-fork", "getname", "--orphans", "wait", "-F", "--", "true")
        self.refused(64, "needs a command", "getname", "--orphans", "wait")
        self.needs_plain_build("a program needs its own /proc")
        self.needs_to_run("unshare", "-pf", "true")
        self.refused(71, "needs a /proc", "unshare", "-pf", "getname", "--orphans=kill", "--", "id")
