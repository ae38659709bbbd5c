"""id=$(getname): whose the name is, and giving it back."""
import os
import shutil
import subprocess

from harness import HANG, Case, await_exit, until

SHELLS = [["bash"], ["dash"], ["zsh"], ["busybox", "sh"]]
PRELUDE = "f() { getname; :; }; g() { x=$(getname); echo $x; }\n"
FORMS = [
    "$(getname)", "`getname`", "$(getname 2>/dev/null)", "$(getname | cat)", "$(getname | cat | cat)",
    "$(getname || echo failed)", "$(true && getname; :)", "$(f)", "$(g)", "$(f | cat)", "$(g | cat)",
    "$(timeout 60 getname)", "$(timeout 60 getname 2>&1 | cat)", "$( (getname; :) )",
    "$(echo $(getname))", "$(sh -c 'getname; :')", "$(getname >file; cat file)",
]


class Print(Case):
    def each_shell(self):
        for shell in SHELLS:
            if shutil.which(shell[0]) is None:
                with self.subTest(shell[0]):
                    self.needs(shell[0])
            else:
                yield shell

    def holder(self):
        (holder,) = self.listing()["holders"]
        return holder["pid"]

    def test_the_script_holds_the_name_until_it_exits(self):
        for shell in self.each_shell():
            for form in FORMS:
                with self.subTest(shell=shell, form=form):
                    script = self.start(*shell, "-c", f"{PRELUDE}id={form}; echo $id; read _; :")
                    try:
                        self.assertEqual((script.name(), self.holder()), (0, script.pid))
                    finally:
                        script.finish()
                    self.assertEqual(self.held(), [])

    def test_a_background_subshell_holds_its_own_name(self):
        for shell in self.each_shell():
            for form in FORMS:
                with self.subTest(shell=shell, form=form):
                    script = self.start(*shell, "-c", f"{PRELUDE}exec 9<&0\n"
                                        f"( id={form}; echo $id >done; read _ <&9; : ) & echo $!; wait")
                    subshell = script.name()
                    try:
                        until(lambda: (self.dir / "done").exists())
                        self.assertEqual(self.holder(), subshell)
                    finally:
                        script.finish()
                        (self.dir / "done").unlink()
                    self.assertEqual(self.held(), [])

    def test_a_subshell_keeps_its_name_after_the_script_has_gone(self):
        for shell in self.each_shell():
            script = self.start(*shell, "-c", "exec 9<&0; ( read _ <&9; id=$(getname 2>&1); echo $id;"
                                " read _ <&9; : ) & echo $!")
            subshell = script.name()
            script.wait(HANG)
            script.stdin.write(b"\n")
            self.assertEqual((script.name(), self.holder()), (0, subshell))
            script.stdin.close()
            await_exit(subshell)

    def test_a_group_in_a_pipeline_holds_its_own_name(self):
        for shell in self.each_shell():
            script = self.start(*shell, "-c", "{ id=$(getname); echo $id; :; } | cat; echo after; read _")
            self.assertEqual((script.line(), script.line(), self.held()), ("0", "after", []))

    def test_a_script_that_prints_into_a_file_holds_the_name(self):
        for shell in self.each_shell():
            for command in ("getname", "timeout 60 getname"):
                script = self.start(*shell, "-c", f"{command} >file; cat file; read _; :")
                self.assertEqual((script.name(), self.holder()), (0, script.pid))
                script.finish()

    def test_any_program_that_reads_the_name_holds_it(self):
        self.assertEqual((self.output("getname"), self.holder()), ("0", os.getpid()))

    def test_an_orphan_points_to_pid(self):
        script = self.start("sh", "-c", "exec 9<&0; ( read _ <&9; exec getname ) &")
        script.wait(HANG)
        script.stdin.close()
        self.assertIn("--pid $$", script.stderr.read().decode())
        self.assertEqual((script.stdout.read(), self.held()), (b"", []))

    def test_no_name_is_printed_for_a_caller_that_died_waiting(self):
        owner, holder = self.start("cat"), self.hold(0)
        waiter = self.enqueue("getname", "-m", 1, "--pid", owner.pid)
        owner.finish()
        holder.finish()
        self.assertEqual((waiter.wait(HANG), waiter.stdout.read()), (64, b""))
        self.assertTrue(self.door_open(0))

    def test_pid_names_the_holder(self):
        owner = self.start("cat")
        self.assertEqual(self.output("getname", "--pid", owner.pid), "0")
        self.assertEqual(self.holder(), owner.pid)
        owner.finish()
        self.assertEqual(self.next_name(), 0)
        self.refused(64, "no process", "getname", "--pid", owner.pid)

    def test_a_failed_write_is_an_error_and_frees_the_name(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open("/dev/full", "w") as full, open(writer, "w") as broken:
            for how in ({"stdout": full}, {"stdout": broken}, {"preexec_fn": lambda: os.close(1)}):
                self.refused(74, "cannot write", "getname", "--pid", os.getpid(), **how)
                self.assertTrue(self.door_open(0))

    def test_release_takes_the_value(self):
        for options, value in (("", "0"), ("--base 80 --stride 5", "80"), ("--values a,b", "a")):
            self.assertEqual(self.output("sh", "-c", f"id=$(getname {options}); getname release $id {options};"
                                         f" echo $id $(getname {options})"), f"{value} {value}")
        self.refused(66, "not held", "getname", "release", 0)
        self.refused(64, "no name's value", "getname", "release", 81, "--base", 80, "--stride", 5)

    def test_release_finds_the_caller_s_own_among_repeated_values(self):
        self.hold(7, "--values", "7,7")
        self.output("sh", "-c", "getname release $(getname --values 7,7) --values 7,7; getname -nm2 -- true")
        self.assertEqual(self.held(), [0])

    def test_release_leaves_the_name_of_another_script(self):
        script = self.expect(0, self.start("sh", "-c", "echo $(getname); read _"))
        self.refused(77, "another process", "getname", "release", 0)
        self.refused(77, "another process", "getname", "release", 0, "--pid", os.getpid())
        self.output("getname", "release", 0, "--pid", script.pid)
        self.hold(0)
        self.refused(77, "running program", "getname", "release", 0, "--force")

    def test_a_name_given_to_a_third_process_can_be_taken_back(self):
        self.output("getname", "--pid", self.start("cat").pid, stdout=subprocess.DEVNULL)
        self.output("getname", "release", 0)
        self.assertEqual(self.next_name(), 0)
