"""getname -- COMMAND: its environment, its status, its signals, and how long its name lasts."""
import fcntl
import os
import platform
import shutil
import signal
import sys
import termios

from harness import DESCRIPTORS, HANG, HOLD, Case, await_exit, readable, state, stop, until

# Names each signal that it gets, and takes SIGUSR2 as the order to exit.
WITNESS = [sys.executable, "-c", """
import os, signal
signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
print("witness", os.getpid(), flush=True)
while (got := signal.sigwait(signal.valid_signals())) != signal.SIGUSR2:
    print("got", signal.Signals(got).name, flush=True)
print("done", flush=True)
"""]


class Run(Case):
    def test_values_reach_the_command(self):
        show = ["--", "sh", "-c", "echo $GETNAME $GETNAME_INDEX $A $B"]
        self.hold(0)
        self.assertEqual(self.output("getname", *show), "1 1")
        self.assertEqual(self.output("getname", "--base=80", "--stride=10", "-eA", "-eB", *show), "90 1 90 90")
        self.assertEqual(self.output("getname", "--values", "x, y z", "-e", "A", *show), "y z 1 y z")

    def test_the_values_of_a_count_are_joined_by_commas(self):
        self.hold(5, "--values", "5,6,7")
        self.assertEqual(self.output("getname", "--values", "5,6,7", "-c2", "-eA", "--",
                                     "sh", "-c", "echo $GETNAME $GETNAME_INDEX $A"), "6,7 1,2 6,7")

    def test_replace_puts_the_value_in_the_arguments(self):
        self.assertEqual(self.output("getname", "--base", 80, "-I{}", "--", "echo", "{}", "-p={}:{}", "{"),
                         "80 -p=80:80 {")
        self.assertEqual(self.output("getname", "--values", "e%se", "-F", "--replace", "e", "--",
                                     "echo", "ee"), "e%see%se")

    def test_nested_calls_take_from_their_own_pools(self):
        self.hold(0, "-p", "b")
        self.assertEqual(self.output(
            "getname", "-p", "a", "--values", "2,3", "-e", "GPU", "--",
            "getname", "-p", "b", "--base", 8000, "-e", "PORT", "--", "sh", "-c", "echo $GPU $PORT"), "2 8001")

    def test_an_overflow_is_an_error_and_keeps_no_name(self):
        self.hold(0)
        self.refused(64, "overflows", "getname", "--base", 2**63 - 1, "--", "true")
        self.refused(64, "overflows", "getname", "-p", "idle", "--stride", 2**62, "-m", 3, "--", "true")
        self.assertEqual(self.held(), [0])

    def test_the_status_is_the_command_s(self):
        self.assertEqual(self.call("getname", "--", "sh", "-c", "exit 7").returncode, 7)
        self.assertEqual(self.call("getname", "--", "sh", "-c", "kill -9 $$").returncode, 137)
        for how in ([], ["-F"]):
            self.refused(127, "No such file", "getname", *how, "--", "no-such-command")
            self.refused(126, "Permission denied", "getname", *how, "--", "/etc/passwd")
            self.assertTrue(self.door_open(0))

    def test_the_command_inherits_signals_and_descriptors_as_they_were(self):
        def ignore():
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])

        for command in (["grep", "^Sig[BI]", "/proc/self/status"], DESCRIPTORS):
            self.assertEqual(self.output("getname", "--", *command, preexec_fn=ignore),
                             self.output(*command, preexec_fn=ignore))

    def test_the_name_outlives_a_killed_wrapper_but_not_the_command(self):
        closer = "import os; os.closerange(3, 999); print(os.getpid(), flush=True); os.read(0, 1)"
        wrapper = self.start("getname", "--", sys.executable, "-c", closer)
        command = wrapper.name()
        wrapper.kill()
        wrapper.wait()
        self.assertEqual(self.next_name(), 1)
        self.refused(77, "running program", "getname", "release", 0)
        wrapper.stdin.close()
        await_exit(command)
        self.assertEqual(self.next_name(), 0)

    def test_what_the_command_leaves_in_the_background_holds_nothing(self):
        for how in ([], ["-F"]):
            parent = self.start("getname", *how, "--", "sh", "-c", "exec 9<&0; cat <&9 &")
            self.assertEqual(parent.wait(HANG), 0)
            self.assertEqual(self.next_name(), 0)

    def test_no_fork_runs_the_command_in_place(self):
        process = self.start("getname", "--no-fork", "--", "sh", "-c", "echo $$; read _")
        self.assertEqual(process.name(), process.pid)
        self.assertEqual(self.next_name(), 1)
        process.crash()
        self.assertEqual(self.next_name(), 0)

    def test_each_signal_reaches_the_command_once(self):
        wrapper = self.start("getname", "--", *WITNESS)
        wrapper.line()
        for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGWINCH", "SIGALRM", "SIGCONT"):
            wrapper.send_signal(signal.Signals[name])
            self.assertEqual(wrapper.line(), f"got {name}")
        wrapper.send_signal(signal.SIGUSR2)
        self.assertEqual(wrapper.line(), "done")

    def test_so_does_the_first_real_time_signal_which_musl_keeps_for_itself(self):
        for orphans in "leave", "wait":
            wrapper = self.hold(0, "--orphans", orphans)
            wrapper.send_signal(34)
            self.assertEqual((wrapper.wait(HANG), self.held()), (128 + 34, []))

    def test_a_script_with_no_interpreter_line_runs_in_sh(self):
        (self.dir / "plain-job").write_text('echo "$GETNAME $# $1"\n')
        (self.dir / "plain-job").chmod(0o755)
        self.env["PATH"] += f":{self.dir}"
        for words in ["--", "./plain-job"], ["-F", "--", "plain-job"]:
            self.assertEqual(self.output("getname", *words, "a  b", ""), "0 2 a  b")

    def test_a_command_that_is_stopped_alone_can_be_continued_alone(self):
        wrapper = self.hold(0)
        command = self.listing()["holders"][0]["pid"]
        stop(command)
        self.assertEqual(self.next_name(), 1)
        os.kill(command, signal.SIGCONT)
        self.assertEqual(wrapper.finish(), 0)

    def test_a_stopped_wrapper_does_not_keep_its_dead_command_s_name(self):
        for release in (False, True):
            wrapper = self.hold(0)
            command = self.listing()["holders"][0]["pid"]
            stop(wrapper.pid)
            os.kill(command, signal.SIGKILL)
            await_exit(command)
            self.assertEqual(self.held(), [])
            if release:
                self.output("getname", "release", 0, "--force")
            successor = self.hold(0)
            wrapper.send_signal(signal.SIGCONT)
            self.assertEqual((wrapper.wait(HANG), self.next_name()), (137, 1))
            successor.finish()

    def test_the_command_holds_the_name_where_it_cannot_share_our_memory_or_pids(self):
        self.needs_plain_build("no emulator can run it")
        program = shutil.which("getname", path=self.env["PATH"])
        for tool in (["valgrind", "-q", "--tool=none"], [f"qemu-{platform.machine()}"], ["unshare", "-p"]):
            with self.subTest(tool[0]):
                self.needs_to_run(*tool, shutil.which("true"))
                self.assertEqual(self.call(*tool, program, "--", "no-such-command").returncode, 127)
                self.assertEqual(self.call(*tool, program, "--", "echo", "once").stdout, "once\n")
                wrapper = self.expect(0, self.start(*tool, program, "--", *HOLD))
                command = self.listing()["holders"][0]["pid"]
                wrapper.kill()
                wrapper.wait(HANG)
                self.assertEqual(self.next_name(), 1)
                wrapper.stdin.close()
                await_exit(command)
                self.assertEqual(self.next_name(), 0)

    def test_as_the_first_process_it_reaps_orphans(self):
        container = ["unshare", "-pf", "--mount-proc"]
        self.needs_to_run(*container, "true")
        job = self.start(*container, "getname", "--", "sh", "-c", "echo $(true & echo $!); read _; exit 3")
        orphan = job.name()
        command = self.listing()["holders"][0]["pid"]
        until(lambda: not os.path.exists(f"/proc/{command}/root/proc/{orphan}"))
        self.assertEqual(job.finish(), 3)


class Terminal(Case):
    def on_terminal(self, *argv):
        self.master, slave = os.openpty()
        self.screen = ""
        self.addCleanup(os.close, self.master)
        process = self.start(*argv, stdin=slave, stdout=slave, stderr=slave,
                             preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.addCleanup(os.close, slave)
        return process

    def see(self, text):
        """Returns what came before the text."""
        while text not in self.screen:
            self.assertTrue(readable(self.master), self.screen)
            self.screen += os.read(self.master, 4096).decode()
        before, _, self.screen = self.screen.partition(text)
        return before

    def type(self, text):
        os.write(self.master, text.encode())

    def test_ctrl_c_reaches_the_command_once(self):
        wrapper = self.on_terminal("getname", "--", *WITNESS)
        self.see("witness")
        # Held back, the wrapper's copy cannot merge with the terminal's.
        stop(wrapper.pid)
        self.type("\x03")
        self.see("got SIGINT")
        wrapper.send_signal(signal.SIGCONT)
        wrapper.send_signal(signal.SIGUSR2)
        self.assertNotIn("SIGINT", self.see("done"))

    def test_ctrl_c_ends_a_script_s_loop(self):
        self.needs("bash")
        script = self.on_terminal("bash", "-c", "for i in 1 2; do getname -- sh -c 'echo in; exec cat'; done")
        self.see("in")
        self.type("\x03")
        self.assertEqual(script.wait(HANG), -signal.SIGINT)
        self.assertTrue(self.door_open(0))

    def test_ctrl_z_and_fg_work(self):
        self.needs("bash")
        shell = self.on_terminal("bash", "--norc", "-i", "+o", "history")
        self.type("getname -- sh -c 'echo name=$GETNAME; read x; echo read=$x; exit 3'\n")
        self.see("name=0")
        command = self.listing()["holders"][0]["pid"]
        self.type("\x1a")
        self.see("Stopped")
        self.assertEqual((state(command), self.next_name()), ("T", 1))
        self.type("fg; exit\n")
        until(lambda: state(command) != "T")
        self.type("hello\n")
        self.see("read=hello")
        self.assertEqual(shell.wait(HANG), 3)

    def test_the_name_of_a_job_that_is_killed_after_ctrl_z_comes_back(self):
        self.needs("bash")
        self.on_terminal("bash", "--norc", "-i", "+o", "history")
        self.type("getname -- sh -c 'echo name=$GETNAME; read x'\n")
        self.see("name=0")
        self.type("\x1a")
        self.see("Stopped")
        os.kill(self.listing()["holders"][0]["pid"], signal.SIGKILL)
        self.assertEqual(self.next_name("-m", 1), 0)

    def test_a_long_wait_says_what_it_waits_for(self):
        self.hold(0, "-m", 1)
        self.enqueue("getname", "-m", 1, "--", *HOLD)
        self.on_terminal("getname", "-m", 1, "--", "true")
        self.assertIn("waiting for a name below 1 in pool 'default'; number 2", self.see("in the queue"))
