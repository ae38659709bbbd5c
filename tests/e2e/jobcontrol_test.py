"""Signals and job control on a pseudo-terminal: each case runs bare, and then under getname."""
import contextlib
import fcntl
import os
import re
import signal
import termios

from harness import HANG, Case, await_exit, readable, state, until

SHELLS = [["bash", "--norc", "--noediting", "+o", "history"], ["dash"], ["zsh", "-f", "+o", "zle"]]
WRAPPERS = ["", "getname --", "getname --orphans wait --", "getname --orphans kill --",
            "getname --orphans wait -- getname -p inner --"]
# timeout moves itself and its command to a new process group.
PROGRAMS = ["./ask", "timeout 600 ./ask"]
CTRL_C, CTRL_BACKSLASH, CTRL_Z = "\x03", "\x1c", "\x1a"


class JobControl(Case):
    def setUp(self):
        super().setUp()
        self.env.update(PS1="<prompt>", TERM="dumb", ENV="")
        self.program("ask", 'ulimit -c 0; echo "pid=$$."; read x; echo "read=$x."; exit 3')

    def program(self, name, body):
        (self.dir / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.dir / name).chmod(0o755)

    @contextlib.contextmanager
    def terminal(self, *argv):
        self.master, slave = os.openpty()
        self.screen = ""
        leader = self.start(*argv, stdin=slave, stdout=slave, stderr=slave,
                            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.session = leader.pid
        try:
            yield leader
        finally:
            self.each_process(lambda pid: os.kill(pid, signal.SIGKILL))
            os.close(slave)
            os.close(self.master)

    def each_process(self, action):
        """Returns action(pid) for each process in the terminal's session."""
        results = []
        for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
            with contextlib.suppress(ProcessLookupError, FileNotFoundError):
                if os.getsid(pid) == self.session:
                    results.append(action(pid))
        return results

    def see(self, pattern):
        """Reads the screen as far as the pattern, and returns the pattern's last group."""
        while not (match := re.search(pattern, self.screen, re.S)):
            self.assertTrue(readable(self.master), f"no {pattern!r} in {self.screen!r}")
            self.screen += os.read(self.master, 4096).decode()
        self.screen = self.screen[match.end():]
        return match[match.lastindex or 0]

    def type(self, text):
        os.write(self.master, text.encode())

    def see_pid(self):
        return int(self.see(r"pid=(\d+)\."))

    def settle(self):
        """Waits until nothing runs: timeout mishandles a key while it starts its child."""
        until(lambda: not {"R", "D"} & set(self.each_process(state)))

    def suspend(self, pid):
        """Lets the job settle first: the SIGCONT that comes with the terminal cancels a Ctrl-Z."""
        until(lambda: os.tcgetpgrp(self.master) == os.getpgid(pid) and state(pid) == "S")
        self.settle()
        self.type(CTRL_Z)
        until(lambda: state(pid) == "T")

    def late_getname(self):
        """getname acts on no signal while its keeper does not answer."""
        return self.paused(self.listing()["holders"][0]["pid"])

    def status(self):
        self.see("<prompt>")
        self.type("echo status=$?.\n")
        return int(self.see(r"status=(\d+)\..*?<prompt>"))

    def answer(self):
        self.type("hello\n")
        self.see(r"read=hello\.")

    def side_by_side(self, case, programs=PROGRAMS):
        """Runs case(command) in each shell. What it returns must not depend on the wrapper."""
        for shell in SHELLS:
            self.needs(shell[0])
            with self.terminal(*shell, "-i"):
                self.see("<prompt>")
                for program in programs:
                    results = {}
                    for wrapper in WRAPPERS:
                        try:
                            results[wrapper] = case(f"{wrapper} {program}")
                        except AssertionError as error:
                            self.fail(f"{shell[0]}: {wrapper} {program}: {error}")
                    self.assertEqual(results, dict.fromkeys(WRAPPERS, results[""]),
                                     (shell[0], program))
            until(lambda: not self.held())

    def test_ctrl_c_and_ctrl_backslash_end_the_job(self):
        def case(command):
            for key, status in (CTRL_C, 130), (CTRL_BACKSLASH, 131):
                self.type(f"{command}\n")
                pid = self.see_pid()
                self.settle()
                self.type(key)
                await_exit(pid)
                self.assertEqual(self.status(), status)

        self.side_by_side(case)

    def relay(self, command, other_than=None):
        def find(pid):
            with open(f"/proc/{pid}/comm") as title:
                found = title.read() == "terminal-relay\n"
            return found and os.getpgid(pid) == os.getpgid(command) and pid != other_than and pid

        return until(lambda: max(self.each_process(find)))

    def test_a_relay_that_is_killed_is_replaced(self):
        for wrapper in WRAPPERS[1:3]:
            with self.subTest(wrapper), self.terminal(*SHELLS[0], "-i"):
                self.type(f"{wrapper} timeout 600 ./ask\n")
                pid = self.see_pid()
                relay = self.relay(pid)
                getname = os.getpgid(int(open(f"/proc/{relay}/stat").read().split()[3]))
                os.kill(relay, signal.SIGKILL)
                self.relay(pid, other_than=relay)
                os.killpg(getname, signal.SIGKILL)  # as `kill -9 %1` does
                await_exit(pid)
            until(lambda: not self.held())

    def test_a_slow_relay_still_passes_ctrl_c_to_the_rest_of_the_pipeline(self):
        with self.terminal(*SHELLS[0], "-i"):
            self.see("<prompt>")
            self.type("getname -- timeout 600 ./ask >&2 | sleep 600\n")
            pid = self.see_pid()
            relay, group = self.relay(pid), os.getpgid(pid)
            until(lambda: os.tcgetpgrp(self.master) == group)
            self.settle()
            with self.paused(relay):
                self.type(CTRL_C)
                await_exit(group)
                self.settle()
            self.assertEqual(self.status(), 130)

    def test_ctrl_c_ends_a_loop(self):
        def case(command):
            self.type(f"for i in 1 2; do {command}; done\n")
            pid = self.see_pid()
            self.settle()
            self.type(CTRL_C)
            await_exit(pid)
            self.assertEqual(self.see(r"(pid=|<prompt>)"), "<prompt>")

        self.side_by_side(case)

    def test_ctrl_z_stops_the_job_and_fg_continues_it(self):
        def case(command):
            self.type(f"{command}\n")
            pid = self.see_pid()
            for _ in range(2):
                self.suspend(pid)
                self.assertEqual(self.status(), 128 + signal.SIGTSTP)
                self.type("fg\n")
            self.answer()
            self.assertEqual(self.status(), 3)

        self.side_by_side(case)

    def test_a_late_getname_does_not_continue_what_has_stopped_again(self):
        self.program("twice", 'echo "pid=$$."; kill -TSTP $$; kill -TSTP $$; exec ./ask')
        for program, key in ("./ask", CTRL_Z), ("./twice", ""):
            with self.subTest(program), self.terminal("dash", "-i"):
                self.type(f"getname --orphans wait -- {program}\n")
                pid = self.see_pid()
                getname = os.getpgid(pid)
                self.type(key)
                self.see("Stopped")
                with self.late_getname():
                    self.type("fg\n")
                    until(lambda: state(getname) == "S")
                    self.type(key)
                    until(lambda: state(pid) == "T")
                self.assertEqual(self.see("Stopped|pid="), "Stopped")
                self.assertEqual(state(pid), "T")

    def test_ctrl_z_just_after_fg_stops_the_orphans(self):
        self.program("leave", "sh -c 'echo pid=$$.; exec sleep 600' &")
        with self.terminal("dash", "-i"):
            self.type("getname --orphans wait -- ./leave\n")
            pid = self.see_pid()
            getname = os.getpgid(pid)
            self.see("waiting for")
            self.type(CTRL_Z)
            self.see("Stopped")
            with self.late_getname():
                self.type("fg\n")
                until(lambda: state(getname) == state(pid) == "S")
                self.type(CTRL_Z)
                until(lambda: state(pid) == "T")
            self.see("Stopped")
            self.settle()
            self.assertEqual(state(pid), "T")

    def test_a_command_that_stops_itself_stops_the_job(self):
        def case(command):
            self.type(f"{command}\n")
            status = self.status()
            self.type("fg\n")
            self.see_pid()
            self.answer()
            return status, self.status()

        self.side_by_side(case, [f"sh -c 'kill -{name} $$; ./ask'" for name in ("STOP", "TSTP")])

    def test_a_background_job_stops_when_it_reads(self):
        def case(command):
            self.type(f"{command} & wait %%; echo waited=$?.\n")
            self.see(r"waited=\d+\..*?<prompt>")
            self.type("fg\n")
            self.answer()
            return self.status()

        self.side_by_side(case, ["./ask"])

    def test_the_stages_of_a_pipeline_share_the_terminal(self):
        self.program("twice", 'read x; echo "$x"; exec sleep 600')
        self.program("pager", 'read x; echo "piped=$x."; ./ask </dev/tty; exec sleep 600')

        def case(command):
            self.type(f"{command} | ./pager\nfirst\n")
            self.see(r"piped=first\.")
            pid = self.see_pid()
            self.answer()
            await_exit(pid)
            self.type(CTRL_C)
            self.see("<prompt>")
            until(lambda: not self.held())

        self.side_by_side(case, ["timeout 600 ./twice"])

    def test_kill_ends_the_job_and_the_shell_says_how(self):
        self.program("idle", 'echo "pid=$$."; exec sleep 600')

        def case(command):
            self.type(f"{command}\n")
            pid = self.see_pid()
            os.kill(pid, signal.SIGTERM)
            said = "erminated" in self.see("(.*?)<prompt>")
            self.type(f"{command}\n")
            pid = self.see_pid()
            self.suspend(pid)
            self.see("<prompt>")
            self.type("kill -9 %%; wait; echo waited=$?.\n")
            self.see(r"waited=\d+\..*?<prompt>")
            await_exit(pid)
            self.type("jobs; wait; echo listed=$?.\n")
            self.see(r"listed=\d+\..*?<prompt>")
            return said

        self.side_by_side(case, ["./idle", "timeout 600 ./idle"])

    def test_who_holds_a_name_that_a_fork_of_the_shell_reads(self):
        for shell in SHELLS:
            self.needs(shell[0])
            with self.subTest(shell[0]), self.terminal(*shell, "-i") as leader:
                self.type("cat >cfg <<X\n$(getname)\nX\necho $(getname) | cat >>cfg\n"
                          "sh -c 'echo pid=$$.; exec sleep 600' $(getname) &\n")
                job = self.see_pid()
                self.assertEqual([holder["pid"] for holder in self.listing()["holders"]],
                                 [leader.pid, leader.pid, job])
            until(lambda: not self.held())

    def test_a_shell_as_the_command_has_job_control(self):
        def case(command):
            self.type(f"{command}\n")
            self.see("<prompt>")
            self.type("./ask\n")
            self.see_pid()
            self.type(CTRL_C)
            self.assertEqual(self.status(), 130)
            self.type("exit 5\n")
            self.assertEqual(self.status(), 5)

        self.side_by_side(case, ["dash -i"])

    def test_without_a_shell_ctrl_z_stops_nothing(self):
        for wrapper in WRAPPERS:
            for program in PROGRAMS:
                with self.subTest(f"{wrapper} {program}"):
                    with self.terminal(*f"{wrapper} {program}".split()) as leader:
                        self.see_pid()
                        self.type(CTRL_Z)
                        self.see(r"\^Z")
                        self.answer()
                        self.assertEqual(leader.wait(HANG), 3)

    def test_a_stopped_job_ends_when_its_shell_is_killed(self):
        for wrapper in WRAPPERS:
            with self.subTest(wrapper), self.terminal("dash", "-i") as shell:
                self.type(f"{wrapper} ./ask\n")
                pid = self.see_pid()
                self.type(CTRL_Z)
                self.see("Stopped")
                shell.kill()
                await_exit(pid)

    def test_sigint_for_a_script_s_process_group_ends_its_loop(self):
        for shell, *_ in SHELLS:
            self.needs(shell)
            for wrapper in WRAPPERS:
                with self.subTest(shell=shell, wrapper=wrapper):
                    script = self.start(shell, "-c", f"for i in 1 2; do {wrapper} ./ask; done; :")
                    script.line()
                    os.killpg(script.pid, signal.SIGINT)
                    self.assertEqual(script.finish(), -signal.SIGINT)

    def test_the_terminal_is_told_of_orphans_and_its_keys_reach_them(self):
        self.program("leave", "setsid -f sh -c 'echo pid=$$.; exec sleep 600'; exit 4")
        for shell in SHELLS:
            self.needs(shell[0])
            with self.subTest(shell[0]), self.terminal(*shell, "-i") as leader:
                self.see("<prompt>")
                self.type("getname --orphans wait -- ./leave\n")
                pid = self.see_pid()
                self.see(rf"waiting for what it left running: [^\n]*PID {pid} \(")
                self.type(CTRL_Z)
                self.assertEqual((self.status(), self.held()), (128 + signal.SIGTSTP, [0]))
                self.type("fg\n")
                until(lambda: os.tcgetpgrp(self.master) != leader.pid)
                self.type(CTRL_C)
                self.assertEqual((self.status(), self.held()), (4, []))
