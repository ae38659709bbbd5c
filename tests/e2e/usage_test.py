"""Every mistake gets one line, with the cause and the mend."""
import re
import shlex

from harness import SOURCE, Case

MISTAKES = {
    "-m 0 -- true": "--max must be a whole number from 1",
    "-m 4x -- true": "not '4x'",
    "-m 99999999999999999999 -- true": "--max must be",
    "-m": "needs a value",
    "-p -- true": "needs a value",
    "-w soon -- true": "seconds",
    "-w -1 -- true": "seconds",
    "-w nan -- true": "seconds",
    "-w 5d -- true": "such as 10m",
    "-w 5ms -- true": "such as 10m",
    "-w m -- true": "seconds",
    "-w .s -- true": "seconds",
    "-c 0 -- true": "--count must be a whole number from 1, or 'all'",
    "-c some -- true": "not 'some'",
    "-I '' -- true": "some text to replace",
    "-I {}": "add -- COMMAND",
    "status --all": "does not go with",
    "list --all -p gpu": "choose one",
    "-E 256 -- true": "0 to 255",
    "--values '' -- true": "empty item",
    "--values a,,b -- true": "empty item",
    "--values a --base 1 -- true": "choose one",
    "--stride 0 -- true": "--stride must be",
    "-e A=1 -- true": "name of a variable",
    "-e GETNAME_INDEX -- true": "bare name",
    "-e A": "add -- COMMAND",
    "-F": "add -- COMMAND",
    "--pid 1 -- true": "does not go with",
    "sleep 1": "put -- before it: getname -- sleep",
    "ls -l": "subcommand; to run a command, put -- before it: getname -- ls -l",
    "-p gpu sleep 1": "getname -p gpu -- sleep 1",
    "gpu -- sleep 1": "getname --pool gpu -- sleep 1",
    "lsit": "did you mean 'list'",
    "List": "did you mean 'list'",
    "stauts": "did you mean 'status'",
    "relase 3": "did you mean 'release'",
    "rem": "did you mean 'remove'",
    "plann 4": "did you mean 'plan'",
    "--": "no command",
    "--frob": "'--frob'",
    "-p a.b -- true": "bad pool name 'a.b'; use 1 to 64",
    "-p 'a\nb' list": r"a\\x0ab",
    "--wiring mesh plan 4": "tight, paper or grid",
    "list gpu": "use --pool",
    "list --prometheus": "does not go with",
    "status --json --prometheus": "choose one",
    "plan": "getname plan 64",
    "plan 0": "K must be",
    "release": "getname release 3",
}


class Usage(Case):
    def test_mistakes(self):
        for arguments, cause in MISTAKES.items():
            with self.subTest(arguments):
                self.refused(64, cause, "getname", *shlex.split(arguments))
        self.refused(64, "GETNAME_SCOPE", "getname", "list", env={**self.env, "GETNAME_SCOPE": "a b"})
        self.assertFalse(self.segment().exists())

    def test_options_go_before_or_after_the_subcommand(self):
        self.assertEqual(self.output("getname", "--json", "plan", 3), self.output("getname", "plan", 3, "--json"))
        self.assertEqual(self.output("getname", "--", "echo", "-m", "list", "--"), "-m list --")

    def test_the_mended_line_runs_as_it_is_shown(self):
        words = ["printf", "<%s>", "it's", "", "a  $b", "*", "x" * 5000]
        line = self.call("getname", "--label", "a b", *words).stderr.partition("before it: ")[2]
        self.assertEqual(self.output("sh", "-c", line), "".join(f"<{word}>" for word in words[2:]))

    def test_what_abbreviated_an_option_of_the_first_release_still_does(self):
        names = """pool system max nonblock timeout conflict-exit-code label base stride values env pid
            no-fork walk wiring json prometheus force help version""".split()
        for name in names:
            for start in (name[:length] for length in range(1, len(name))):
                if sum(other.startswith(start) for other in names) == 1:
                    # A wrong value or none: either way, the message shows how it was read.
                    full, short = (self.call("getname", "plan", 1, f"--{word}=.") for word in (name, start))
                    self.assertEqual(short.stderr.replace(f"--{start}=", f"--{name}="), full.stderr)

    def test_version(self):
        for program in ("getname", "getnamed"):
            self.assertRegex(self.output(program, "--version"), rf"^{program} \d+\.\d+\.\d+$")

    def test_the_manual_and_the_completions_have_every_option_of_the_help(self):
        options = set(re.findall(r"--[a-z][a-z-]+", self.output("getname", "--help")))
        self.assertGreater(len(options), 15)
        for file in ("docs/man/getname.1.scd", "client/completion/getname", "client/completion/_getname"):
            self.assertEqual(options - set(re.findall(r"--[a-z][a-z-]+", (SOURCE / file).read_text())), set(), file)

    def test_bash_completes_subcommands_options_and_pools(self):
        self.needs("bash")
        self.next_name("-p", "gpu")
        for words, expected in (("rel", "release"), ("--stri", "--stride"), ("-p g", "gpu"),
                                ("--wiring = p", "paper"), ("--count a", "all"), ("--inh", "--inherit")):
            self.assertEqual(self.output("bash", "-c", f"""
                . {SOURCE}/client/completion/getname
                COMP_WORDS=(getname {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
                _getname; echo "${{COMPREPLY[@]}}" """), expected)
