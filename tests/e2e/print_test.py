"""id=$(getname): whose the name is, and giving it back."""
import os
import shutil
import subprocess
import sys

from harness import HANG, STAGE, Case, await_exit, until

SHELLS = [["bash"], ["dash"], ["zsh"], ["busybox", "sh"], ["ksh93"], ["mksh"], ["yash"]]
PRELUDE = "f() { getname; :; }; g() { x=$(getname); echo $x; }\n"
FORMS = [
    "$(getname)", "`getname`", "$(getname 2>/dev/null)", "$(getname | cat)", "$(getname | cat | cat)",
    "$(getname || echo failed)", "$(true && getname; :)", "$(f)", "$(g)", "$(f | cat)", "$(g | cat)",
    "$(timeout 60 getname)", "$(timeout 60 getname 2>&1 | cat)", "$( (getname; :) )",
    "$(echo $(getname))", "$(sh -c 'getname; :')", "$(getname >file; cat file)",
    "$(getname | (cat; :))",
]
# What a script may do to pass a name on without reading it.
HELPERS = [
    "getname", "getname | tr -d ' '", "getname | cat | cat; :", "timeout 60 getname | tee log",
    "f() { getname; :; }; f | cat", "sh -c 'getname | cat' | cat", "exec 3>&1 >log; getname >&3; :",
    "{ getname | cat >&3; } 3>&1 >log; :", "getname | { x=$(date); cat; :; }",
]
# Programs that run the shell command in $COMMAND, print what they read, and wait.
PYTHON = "import asyncio, os, subprocess as s; c = os.environ['COMMAND']\n{}\ninput()"
NODE = "const p = require('child_process'), c = process.env.COMMAND; {}; process.stdin.resume()"
READERS = [
    [sys.executable, "-uc", PYTHON.format("""
async def read():
    child = await asyncio.create_subprocess_shell(c, stdout=s.PIPE)
    return (await child.communicate())[0]
print(int(s.run(['sh', '-c', c], capture_output=True, start_new_session=True).stdout),
      int(s.check_output(c, shell=True)), int(os.popen(c).read()), int(asyncio.run(read())))""")],
    ["node", "-e", NODE.format("""
        const a = [p.execSync(c), p.execSync(c), p.spawnSync(c, {shell: true, detached: true}).stdout];
        p.exec(c, (_, out) => console.log([...a, out].map(Number).join(' ')))""")],
    ["perl", "-e", """$| = 1; $c = $ENV{COMMAND}; open $f, '-|', $c;
        print join(' ', map { $_ + 0 } scalar <$f>, `$c`, `$c`, `$c`), "\\n"; <STDIN>"""],
    ["make", "-sj2", "--eval", "all:; @echo $(foreach i,a b c d,$(shell $(COMMAND))); read _"],
]
WORKERS = """
import multiprocessing, os, subprocess, sys
def work():
    print(int(subprocess.check_output("getname")), os.getpid(), flush=True)
    os.read(given, 1)
given = os.dup(0)
multiprocessing.get_context("fork").Process(target=work).start()
"""
# Takes a name through the library, and leaves it to the process that is named, or to itself for 0.
BINDER = """
import ctypes, os, sys
lib, g = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p()
assert lib.getname_open(ctypes.byref(g), None, 0) == 0
name = lib.getname_acquire(g)
assert lib.getname_bind(g, int(sys.argv[2]) or os.getpid()) == 0
lib.getname_close(g)
print(name, flush=True)
sys.stdin.read()
"""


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

    def test_a_shell_that_runs_nothing_else_does_not_hold_a_name_sent_to_a_file(self):
        script = "sh -c getname >>names; sh -c 'getname -p default >>names'; getname >>names; cat names"
        self.assertEqual(self.output("sh", "-c", script), "0\n1\n2")

    def test_release_takes_a_bare_name_for_a_value_only_by_force(self):
        script = "a=$(getname --base 1); b=$(getname --base 1); getname release $a; getname release $a"
        self.refused(66, "not held", "sh", "-c", script)
        script = "port=$(getname --base 8000); getname release --force 0 && echo $(getname --base 8000)"
        self.assertEqual(self.output("sh", "-c", script), "8000")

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

    def holders(self):
        return [holder["pid"] for holder in self.listing()["holders"]]

    def test_a_helper_that_only_passes_the_name_on_does_not_hold_it(self):
        for shell in self.each_shell():
            for helper in HELPERS:
                with self.subTest(shell=shell, helper=helper):
                    script = self.start("sh", "-c", 'echo $("$@"); read _', "sh", *shell, "-c", helper)
                    try:
                        self.assertEqual((script.name(), self.holders()), (0, [script.pid]))
                    finally:
                        script.finish()

    def test_a_helper_that_reads_the_name_frees_it_as_it_exits(self):
        self.assertEqual(self.output("sh", "-c", "echo $(sh -c 'id=$(getname); echo $id'); getname"
                                     " -- printenv GETNAME"), "0\n0")

    def test_a_script_holds_what_a_loop_of_its_pipeline_reads(self):
        for shell in self.each_shell():
            script = self.start(*shell, "-c", "getname | while read x; do echo $x; done; read _; :")
            self.assertEqual((script.name(), self.holders()), (0, [script.pid]))
            script.finish()

    def test_a_wrapper_that_closes_its_own_output_is_passed_over(self):
        wrapper = "import os, subprocess as s, sys; out = os.dup(1); os.dup2(os.pipe()[1], 1);" \
            " s.run(sys.argv[1:], stdout=out)"  # as strace does
        script = self.start("sh", "-c", 'echo $("$@"); read _', "sh", sys.executable, "-c", wrapper, "getname")
        self.assertEqual((script.name(), self.holders()), (0, [script.pid]))

    def test_a_script_whose_pipeline_ends_in_a_file_holds_the_name(self):
        for shell in self.each_shell():
            for command in ("getname | cat | cat", "sh -c 'getname; :' | cat"):
                script = self.start(*shell, "-c", f"{command} >file; cat file; read _; :")
                self.assertEqual((script.name(), self.holders()), (0, [script.pid]))
                script.finish()

    def test_programs_hold_what_they_read_through_a_shell(self):
        for reader in READERS:
            for command in ("getname", "getname | cat; :"):
                with self.subTest(reader=reader[0], command=command):
                    self.needs(reader[0])
                    env = {**self.env, "COMMAND": command, "MAKEFLAGS": ""}
                    program = self.start(*reader, env=env)
                    try:
                        self.assertEqual((program.line(), self.holders()), ("0 1 2 3", [program.pid] * 4))
                    finally:
                        program.finish()

    def test_a_forked_worker_holds_its_own_name(self):
        master = self.start(sys.executable, "-c", WORKERS)
        name, worker = map(int, master.line().split())
        master.kill()
        master.wait(HANG)
        self.assertEqual((name, self.holders()), (0, [worker]))
        master.stdin.close()
        await_exit(worker)
        self.assertEqual(self.next_name(), 0)

    def test_a_fork_that_may_be_either_a_worker_or_a_substitution_is_refused(self):
        self.needs("perl")
        self.refused(64, "--pid", "perl", "-e",
                     "if (open F, '-|') { <F>; close F; exit $? >> 8 } `getname`; exit $? >> 8")

    def test_a_name_in_an_envrc_is_the_terminal_s(self):
        self.needs("direnv", "bash")
        (self.dir / ".envrc").write_text("export PORT=$(getname --base 3000)\n")
        self.env.update(HOME=str(self.dir), XDG_DATA_HOME=str(self.dir))
        self.output("direnv", "allow")
        terminal = ["bash", "-c", 'eval "$(direnv hook bash)"; _direnv_hook; echo $PORT; read _']
        users = [self.expect(3000, self.start(*terminal)), self.expect(3001, self.start(*terminal)),
                 self.expect(3002, self.start("direnv", "exec", ".", "sh", "-c", "echo $PORT; read _"))]
        self.assertEqual(self.holders(), [user.pid for user in users])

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

    def test_a_wait_ends_with_the_process_that_it_is_for(self):
        self.hold(0, "--values", "0..3")
        drain = "getname --values 0..3 --count 4"
        for script in (f"g=$({drain})", f"g=$({drain} -w 1h | cat)", f"{drain} --pid $$ >file"):
            with self.subTest(script):
                owner = self.start("sh", "-c", script + "; :")
                (waiter,) = until(lambda: self.listing()["waiters"])
                owner.kill()
                await_exit(waiter["pid"])
                self.assertIn("stopped waiting", owner.stderr.read().decode())
                self.assertEqual(self.next_name("--values", "0..3", "-n"), 1)

    def test_a_name_can_be_released_as_soon_as_it_can_be_read(self):
        self.needs_to_run("strace", "-o", os.devnull, "true")
        self.needs_plain_build("a traced program cannot look for leaks")
        # The process is stopped just after its write.
        printer = self.start("strace", "-o", os.devnull, "-e", "inject=write,writev:signal=STOP:when=1",
                             "-P", self.dir / "out", "sh", "-c", f"exec getname -c2 --pid {os.getpid()} >out")
        until(lambda: (self.dir / "out").exists() and (self.dir / "out").read_text() == "0,1\n")
        self.output("getname", "release", "0,1")
        self.assertEqual((printer.poll(), self.held()), (None, []))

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

    def test_release_needs_no_mapping(self):
        for options, value in (("--base 80 --stride 5", "80"), ("--values b,a", "b"), ("-c2", "0,1"),
                               ("--values 7,7,8 -c3", "7,7,8")):
            self.assertEqual(self.output("sh", "-c", f"id=$(getname {options}); getname release $id;"
                                         f" echo $id $(getname -n {options})"), f"{value} {value}")

    def test_release_goes_by_the_value_and_not_by_the_name(self):
        self.assertEqual(self.output("getname", "--values", "1,0", "-c2"), "1,0")
        self.output("getname", "release", 0, "--values", "0,1")
        self.assertEqual([holder["value"] for holder in self.listing()["holders"]], ["1"])
        self.refused(66, "'0' is not held", "getname", "release", "0,1")
        self.assertEqual(self.held(), [])
        self.refused(64, "no name's value", "getname", "release", "0,,1")

    def test_release_takes_the_nearest_script_s_of_equal_values(self):
        self.output("getname", "--values", "7,7,7")
        other = self.start("cat")
        self.output("getname", "--values", "7,7,7", "--pid", other.pid)
        self.output("sh", "-c", "getname release --force $(getname --values 7,7,7); getname -nm3 -- true")
        self.assertEqual(self.holders(), [os.getpid(), other.pid])

    def test_pid_holds_all_the_names_of_a_count(self):
        owner = self.start("cat")
        self.assertEqual(self.output("getname", "-c3", "--pid", owner.pid), "0,1,2")
        self.output("getname", "release", 1, "--pid", owner.pid)
        self.assertEqual((self.held(), self.holders()), ([0, 2], [owner.pid] * 2))
        owner.finish()
        self.assertEqual(self.output("getname", "-nm3", "-c3"), "0,1,2")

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

    def test_a_name_whose_reader_is_out_of_sight_is_refused(self):
        nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
        self.admit_other_users()
        self.needs_to_run(*nobody, "true")
        for helper in ("getname; exit", "getname | cat"):
            result = self.call(*nobody, "sh", "-c", helper, cwd="/")
            self.assertEqual((result.stdout, "--pid" in result.stderr), ("", True))

    def test_a_stale_release_leaves_a_name_that_a_program_has_bound(self):
        self.needs_plain_build("Python cannot load the library")
        library = STAGE + os.environ["libdir"] + "/libgetname.so.1"
        for other in (0, self.start("cat").pid):
            program = self.expect(0, self.start(sys.executable, "-c", BINDER, library, other))
            self.refused(77, "another process", "getname", "release", 0)
            self.output("getname", "release", 0, "--pid", other or program.pid)


class Debug(Case):
    def test_it_explains_the_pool_the_holder_and_each_check(self):
        script = 'echo $$ $(getname --values a,b --check "test \\$GETNAME = b"); :'
        result = self.call("sh", "-c", script, env={**self.env, "GETNAME_DEBUG": "1"})
        shell, value = result.stdout.split()
        self.assertEqual(value, "b")
        for fact in (str(self.segment()), f"PID {shell} .* reads the output", f"PID {shell} .* to hold",
                     "status 1 for a", "status 0 for b"):
            self.assertRegex(result.stderr, f"(?m)^getname: debug: .*{fact}")
        self.output("sh", "-c", script, env={**self.env, "GETNAME_DEBUG": "0"})
