"""Who holds a printed name when a fork of the shell reads it."""
import os
import signal

from harness import Case, await_exit, line

SHELLS = [["bash"], ["dash"], ["zsh"], ["busybox", "sh"], ["ksh93"], ["mksh"], ["yash"]]
# Each writes a name to the file cfg, from a process that exits at once.
COMMANDS = [
    "cat >cfg <<X\n$(getname)\nX",
    "cat >cfg <<X\nport=$(getname)\nX",
    "port() { p=$(getname); echo $p; }\ncat >cfg <<X\nport=$(port)\nX",
    "cat <<X | cat >cfg\nport=$(getname | cat)\nX",
    "echo $(getname) | cat | tee cfg >/dev/null",
    "true | /bin/echo `getname` >cfg",
    "port=$(getname) printenv port >cfg",
    "/bin/true >$(getname); ls 0 >cfg",
    "trap : EXIT; /bin/echo $(getname) | cat >cfg",
    "x=$(cat >cfg <<X\n$(getname)\nX\n:)",
    "port() { p=$(getname); echo $p; }\necho $(port) | cat >cfg",
    'x=$(echo port=P | sed "s/P/$(getname)/"); echo $x >cfg',
]
# These follow a plain assignment, which must not be taken for the script's only call.
AFTER_ASSIGNMENT = [
    "port() { getname; }\necho $(port) | cat >cfg",
    "take=getname\necho $($take) | cat >cfg",
    "echo $(\n  getname\n) | cat >cfg",
    "echo $(env A=$(pwd) getname) | cat >cfg",
    "echo $(sh helper) | cat >cfg",
    "getname -p other --label $(getname) -- echo 0 | cat >cfg",
]
# These reach getname in a way that the script's text does not show. See hide_a_call().
HIDDEN_CALLS = [
    ". ./lib.sh; new_id",
    "\\. ./lib.sh; new_id",
    "if true; then '.' ./lib.sh; fi; new_id",
    "cd sub; . ./deep.sh; cd ..; new_id",
    "lib=./lib.sh; . $lib; new_id",
    'eval "$CODE"',
    'run() { "$@"; }; run eval "$CODE"',
    'eval "$(cat lib.sh)"; new_id',
    "echo $(./wrapper) | cat >cfg",
    "echo $($PROGRAM) | cat >cfg",
    "date() { $PROGRAM; }\necho $(date) | cat >cfg",
    "echo $(cat /dev/null; env $PROGRAM) |\n cat >cfg",
    "true |\n\n echo $($PROGRAM) ${a%;*} >cfg",
    'echo "\nport=$(getname)\n" | grep . >cfg',
    "echo $($PROGRAM) \\\n | cat >cfg",
    "trap 'echo $($PROGRAM) | cat >cfg' USR1; kill -USR1 $$",
]
PROCESS_SUBSTITUTIONS = [
    "cat <(getname) >cfg",
    "cat <(echo $(getname)) >cfg",
    "cat < <(getname) >cfg",
    "cat < <(/bin/sleep 0.05; getname) >cfg",
]
SUBSHELLS = [
    "{ id=$(getname); echo $id; :; } | cat",
    'f() {\n  id="$(getname -m1)" || exit\n  echo $id\n}\nf | cat',
    "echo | { read x; id=`getname`; echo $id; } | cat",
    'cd "$(dirname ./x)"; echo "$(date) start" | cat >log # a comment\'s $(call) | cat\n'
    "cat >log <<'END'\nsome text that isn't code\nEND\n"
    "for i in $(seq $((0 + 1))); do\n"
    "case $i in 1|2) ( id=$(getname); echo $id ) | cat ;; esac; done",
    "command -v getname >log; getname -- true\n"
    "{ id=$(: && timeout 60 getname); echo $id; :; } | cat",
]


def ignore_keys():
    """As in a script that another script has put in the background."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGQUIT, signal.SIG_IGN)


class Subshell(Case):
    def check(self, bodies, case, shells=SHELLS):
        """Runs each body with -c, and as a file with SIGINT ignored."""
        for shell in shells:
            self.needs(shell[0])
            for body in bodies:
                text = f"{body}\necho done; read _; :"
                (self.dir / "script").write_text(text)
                for how, setup in (["-c", text], None), (["script"], ignore_keys):
                    with self.subTest(shell=shell, body=body, how=how[0]):
                        script = self.start(*shell, *how, preexec_fn=setup)
                        try:
                            case(script)
                        finally:
                            script.finish()

    def holders(self):
        return [holder["pid"] for holder in self.listing()["holders"]]

    def test_the_script_holds_what_is_expanded_for_a_command(self):
        def case(script):
            self.assertEqual((script.line(), self.holders()), ("done", [script.pid]))
            self.assertRegex((self.dir / "cfg").read_text(), r"^(port=)?0\n$")

        self.check(COMMANDS, case)
        self.check(['cat >cfg <<<"$(getname)"', *PROCESS_SUBSTITUTIONS], case, [["bash"], ["zsh"]])
        self.check(["port() { p=$(getname); echo $p; }\necho ${ port; } | cat >cfg"], case,
                   [["ksh93"], ["mksh"]])
        (self.dir / "helper").write_text("getname; :")
        self.check([f"id=$(getname -p other)\n{body}" for body in AFTER_ASSIGNMENT], case,
                   SHELLS[:3])

    def test_so_it_does_if_it_is_slow_to_go_on_after_each_fork(self):
        self.needs_to_run("strace", "-o", os.devnull, "true")
        slowly = ["strace", "-D", "-o", os.devnull, "-e", "inject=clone:delay_exit=40000"]

        def case(script):
            self.assertEqual((script.line(), self.holders()), ("done", [script.pid]))

        self.check(COMMANDS[4:6], case, [[*slowly, *shell] for shell in SHELLS])

    def hide_a_call(self):
        code = 'echo "$(getname)" | cat >cfg'
        (self.dir / "lib.sh").write_text(f"new_id() {{ {code}; }}\n")
        (self.dir / "deep.sh").touch()
        (self.dir / "sub").mkdir()
        (self.dir / "sub/deep.sh").symlink_to("../lib.sh")
        (self.dir / "wrapper").write_text("#!/bin/sh\nexec getname\n")
        (self.dir / "wrapper").chmod(0o755)
        self.env.update(CODE=code, PROGRAM="getname")

    def test_the_script_holds_a_name_however_the_call_is_reached(self):
        def case(script):
            self.assertEqual((script.line(), self.holders()), ("done", [script.pid]))

        self.hide_a_call()
        subshell = "( id=$(getname); : ) | cat; getname release 0 2>/dev/null\n"
        self.check([subshell + body for body in HIDDEN_CALLS], case, SHELLS[:4])
        self.env.update(ZDOTDIR=str(self.dir), BASH_ENV="lib.sh")
        (self.dir / ".zshenv").symlink_to("lib.sh")
        self.check([subshell + "new_id"], case, [["bash"], ["zsh"]])

    def test_a_script_on_standard_input_cannot_be_read(self):
        script = 'x=$(true | echo $(getname)); y=$(true | echo $(getname)); echo $x $y'
        self.assertEqual(self.output("sh", "-c", 'echo "$0" | bash -e', script), "0 1")

    def test_a_loop_over_a_subshell_gets_its_name_again_or_is_told_why_not(self):
        loop = "for i in 1 2 3; do ( id=$(getname -m1) && echo $id ) | tee log; done"
        self.hide_a_call()
        for shell in SHELLS[:3]:
            self.assertEqual(self.output(*shell, "-c", loop), "0\n0\n0")
        ci_shell = "bash", "--noprofile", "--norc", "-eo", "pipefail", "-c"
        self.assertEqual(self.output(*ci_shell, f"{{ {loop}; }} & wait"), "0\n0\n0")
        (self.dir / "harmless.sh").write_text('log() { echo "$(date) $*" | tee -a log; }\n')
        for start in (". ./harmless.sh", f'. "{self.dir}/harmless.sh"; cd .',
                      'cd /tmp; . "$(dirname "$0")/harmless.sh"'):
            (self.dir / "script").write_text(f"{start}\n{loop}\n".replace("tee log", "cat"))
            for shell in SHELLS[:3]:
                self.assertEqual(self.output(*shell, self.dir / "script"), "0\n0\n0", start)
        self.assertEqual(self.output("dash", "-c", f": --mode eval; {loop}"), "0\n0\n0")
        for script in f". ./lib.sh; {loop}", f"echo '{loop}' | dash":
            result = self.call("dash", "-c", script)
            self.assertEqual(result.stdout, "0\n")
            self.assertRegex(result.stderr, "might never end.*-- COMMAND")

    def test_a_subshell_s_name_ends_with_it(self):
        def case(script):
            self.assertEqual((script.line(), script.line(), self.holders()), ("0", "done", []))

        self.check(SUBSHELLS, case)
        # ksh93 runs this subshell without forking.
        self.check(["( id=$(getname); echo $id; : )"], case,
                   [shell for shell in SHELLS if shell != ["ksh93"]])

    def test_a_background_command_keeps_its_name_after_the_script(self):
        def case(script):
            job = int(line(script.stderr))
            try:
                self.assertEqual((script.finish(), self.holders()), (0, [job]))
            finally:
                os.kill(job, signal.SIGKILL)
                await_exit(job)

        serve = "sh -c 'echo $$ >&2; exec sleep 600' $(getname)"
        self.check([f"{serve} &\n/bin/cat; exit", f"{serve} | cat &\n/bin/cat; exit"], case)
        self.needs("perl")
        serve = "perl -e '<>; warn qq($$\\n); sleep' < <(sleep 0.05; getname) >log"
        self.check([f"{serve} &\n/bin/cat; exit"], case, [["bash"], ["zsh"]])
