"""Nested calls: --inherit, and the word that a job gets when it waits for its own ancestors."""
import os
import shutil

from harness import HANG, HOLD, Case, await_exit

SHOW = ["--", "sh", "-c", "echo $GETNAME $GETNAME_INDEX"]


class Inherit(Case):
    def nested(self, outer, inner):
        return ["getname", *outer.split(), "--", "getname", "--inherit", *inner.split(), *SHOW]

    def test_a_nested_call_uses_the_enclosing_name(self):
        for outer in ("-m1", "-m1 -F"):
            for inner in ("-m1", "-m1 -F", "-m1 -- env -u GETNAME getname --inherit -m1"):
                self.assertEqual(self.output(*self.nested(outer, inner)), "0 0")
        self.assertEqual(self.held(), [])

    def test_the_name_stays_held_after_the_inheritor(self):
        script = self.start("sh", "-c", "echo $(getname -m1) $(getname -m1 --inherit)"
                            " $(getname -m1 --inherit -- printenv GETNAME); read _")
        self.assertEqual((script.line(), self.held()), ("0 0 0", [0]))

    def test_with_nothing_to_inherit_it_takes_a_name(self):
        self.assertEqual(self.next_name("--inherit"), 0)
        self.hold(0)
        self.hold(1, "--inherit", env={**self.env, "GETNAME": "0", "GETNAME_INDEX": "0"})
        self.assertEqual(self.output(*self.nested("-p other", "")), "2 2")

    def test_a_job_that_outlives_the_holder_inherits_nothing(self):
        script = 'exec 9<&0; (read _ <&9; exec getname --inherit -- "$@" <&9) & echo $!'
        job = self.start("getname", "--", "sh", "-c", script, "sh", *HOLD)
        orphan = job.name()
        job.wait(HANG)
        self.hold(0)
        job.stdin.write(b"\n")
        self.assertEqual(job.name(), 1)
        job.stdin.close()
        await_exit(orphan)

    def test_it_gets_what_fits_of_what_is_held(self):
        for outer, inner, expected in (
                ("--values a,b", "", "a 0"),
                ("--values a,b", "--values b,a", "a 0"),
                ("--base 80 --stride 5", "--base 80 --stride 5", "80 0"),
                ("--values a,b,c -c3", "-c3", "a,b,c 0,1,2"),
                ("--values a,b,c -c3", "--values c,b -c2", "c,b 2,1"),
                ("--values a,a -c2", "--values a,b,a -c2", "a,a 0,1"),
                ("--values a,a,b -c3", "--values a,b -c2", "a,b 0,2"),
                ("-m2 -c2", "-m2 -c all", "0,1 0,1"),
                ("-- getname", "", "1 1"),
                ("-- getname", "-m1", "0 0"),
                ("-- getname", "-c2", "0,1 0,1")):
            with self.subTest(outer=outer, inner=inner):
                self.assertEqual(self.output(*self.nested(outer, inner)), expected)

    def test_it_prefers_the_value_that_the_caller_was_given(self):
        for given, inner, expected in (
                ("GETNAME=a", "", "a 0"),
                ("GETNAME=b", "", "b 1"),
                ("GETNAME=bb,a", "-c2", "a,bb 0,2"),
                ("GETNAME=bb", "", "bb 2"),
                ("GPU=b", "-e GPU", "b 1"),
                ("GETNAME=bb GPU=a,b,bb", "-e GPU", "bb 2")):
            with self.subTest(given=given, inner=inner):
                outer = ["getname", "--values", "a,b,bb", "-c3", "--", "env", *given.split()]
                self.assertEqual(self.output(*outer, "getname", "--inherit", *inner.split(), *SHOW),
                                 expected)

    def test_a_name_that_was_taken_with_another_key_is_skipped(self):
        def script(*keys):
            calls = " ".join(f"$(getname --inherit -m 1000 {key})" for key in keys)
            return self.output("sh", "-c", f"echo {calls}").split()

        a, b, a_again, b_again = script("-k a", "-k b", "-k a", "-k b")
        self.assertEqual((a_again, b_again, a == b), (a, b, False))
        self.assertEqual(script("", "-k a"), ["0", "0"])
        self.assertEqual(script("-k a", ""), [a, a])
        self.assertEqual(self.output(*self.nested("-m1000 -k a -- getname", "-m1000 -k a")),
                         f"{a} {a}")

    def test_pid_1_passes_down_only_what_it_has_asked_for(self):
        container = "unshare", "-pf", "--mount-proc"
        self.needs_to_run(*container, "true")
        (self.dir / "keep").write_text("echo $(getname --pid 1); :")
        (self.dir / "ask").write_text('echo $(getname --inherit "$@"); :')
        for pool, (script, expected) in enumerate([
                ("sh keep; sh ask; sh ask --pid 1; :", "0 1 0"),
                ("echo $(getname); sh ask; :", "0 0"),
                ("echo $(getname --pid $$); sh ask; :", "0 0"),
                ("exec getname -F -- sh -c 'sh ask; getname --inherit -- printenv GETNAME; :'",
                 "0 0")]):
            said = self.output(*container, "sh", "-c", script,
                               env={**self.env, "GETNAME_POOL": str(pool)})
            self.assertEqual(said.split(), expected.split(), script)

    def test_being_below_pid_1_gives_another_user_no_right_to_release(self):
        self.admit_other_users()
        self.private_shm()
        (self.dir / "conf").write_text("[default]\nmode = 0666\n")
        self.daemon("getnamed", "--system", "-c", "conf")
        release = "getname", "--system", "release", 0
        self.assertEqual(self.output("getname", "--system", "--pid", 1), "0")
        self.refused(77, "held for another process", *release, user=61001, group=61001)
        self.output(*release)

    def test_the_pid_of_a_background_getname_stands_for_its_job(self):
        script = 'exec 9<&0; "$@" -- cat <&9 & echo $(getname --inherit --pid $!); wait'
        self.hold(0)
        for job in ("getname", "getname -F", "getname --orphans wait", "env getname",
                    "getname -p other -- getname", "getname --check true"):
            with self.subTest(job):
                shell = self.start("sh", "-c", script, "sh", *job.split())
                self.assertEqual((shell.line(), self.held()), ("1", [0, 1]))
                shell.finish()

    def test_a_copy_under_the_name_of_the_static_file_is_a_getname_too(self):
        script = 'exec 9<&0; "$@" -- cat <&9 & echo $(getname --inherit --pid $!); wait'
        copy = self.dir / "getname-1.3.0-linux-x86_64"
        shutil.copy(shutil.which("getname", path=self.env["PATH"]), copy)
        shell = self.start("sh", "-c", script, "sh", copy, "--orphans", "wait")
        self.assertEqual((shell.line(), self.held()), ("0", [0]))

    def test_the_job_is_found_though_the_shell_has_yet_to_expand_its_words(self):
        script = ('exec 9<&0; getname --values "$(sleep 0.6; echo a,b)" -- cat <&9 & '
                  "echo $(getname --inherit --pid $!); wait")
        self.assertEqual((self.start("sh", "-c", script).line(), self.held()), ("a", [0]))

    def test_the_job_of_another_user_is_found(self):
        self.admit_other_users()
        (self.dir / "conf").write_text("[default]\nmode = 0666\n")
        self.daemon("getnamed", "-c", "conf")
        job = self.hold(0, user=61001, group=61001)
        inherited = self.output("getname", "--inherit", "--pid", job.pid, user=61002, group=61002)
        self.assertEqual((inherited, self.held()), ("0", [0]))

    def test_a_short_check_is_not_taken_for_the_job(self):
        script = """exec 9<&0; for i in $(seq 30); do
            getname -c 8 --check true -- cat <&9 & getname -c 8 --inherit --pid $!; done; wait"""
        shell = self.start("bash", "-c", script)
        for job in range(30):
            self.assertEqual(shell.line(), ",".join(map(str, range(8 * job, 8 * job + 8))))

    def test_a_wait_for_room_that_only_the_script_holds_is_reported(self):
        self.configure("[default]\ncapacity = 1\n")
        self.daemon()
        self.start("sh", "-c", "a=$(getname); b=$(getname)").logged("may never end")

    def test_the_value_of_a_job_that_still_waits_is_waited_for(self):
        holder = self.hold(0)
        job = self.enqueue("getname", "-m1", "--", *HOLD)
        self.refused(75, "yet to start", "getname", "--inherit", "--pid", job.pid, "-n")
        asker = self.start("getname", "--inherit", "--pid", job.pid)
        holder.finish()
        self.assertEqual((asker.line(), self.held()), ("0", [0]))

    def test_an_open_choice_is_reported(self):
        for given in ("GETNAME=0,1", "GETNAME=7", "-uGETNAME"):
            result = self.call("getname", "-c2", "--", "env", given, "getname", "--inherit", *SHOW)
            self.assertEqual((result.returncode, result.stdout), (0, "0 0\n"))
            self.assertRegex(result.stderr, "inheriting '0'.*also holds '1'.*set GETNAME")
        self.assertEqual(self.output(*self.nested("--values 7,7 -c2", "")), "7 0")

    def test_what_is_not_held_is_never_given(self):
        for outer, inner, cause in (
                ("--values a,b", "--values b", "does not fit"),
                ("--values a,b", "--values b,a -m1", "does not fit"),
                ("--base 80", "--base 90", "does not fit"),
                ("", "--values a", "does not fit"),
                ("--values a --share 2 -- getname --values a --share 2", "--values a,b -c2",
                 "only 1 .*--count"),
                ("-m2", "-m2 -c2", "only 1 .*--count"),
                ("-m2", "-m2 -c all", "only 1 .*--count"),
                ("", "-c all", "needs a cap.*give a max")):
            with self.subTest(outer=outer, inner=inner):
                self.refused(64, cause, *self.nested(outer, inner))

    def test_with_pid_it_is_that_process_that_inherits(self):
        first, second = self.start("cat"), self.start("cat")
        self.assertEqual([self.output("getname", "--inherit", "--pid", process.pid)
                          for process in (first, second, first)], ["0", "1", "0"])

    def test_a_wait_for_an_ancestor_s_name_is_reported_with_the_mend(self):
        job = self.start("getname", "-m1", "--", "sh", "-c", "getname -m1 -- true; :")
        self.assertRegex(job.logged("ancestors"), "--inherit only if.*loop or thread.*--count")

    def test_a_wait_that_somebody_else_can_end_is_not(self):
        self.output("getname", "--pid", os.getpid())
        self.hold(1)
        self.refused(75, "timed out", "getname", "-m2", "-w1.1", "--", "true")
