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
    "-w 5y -- true": "such as 10m",
    "-w 1h30 -- true": "such as 10m",
    "-w 1M -- true": "such as 10m",
    "-w m -- true": "seconds",
    "-w .s -- true": "seconds",
    "-c 0 -- true": "--count must be a whole number from 1, or 'all'",
    "-c some -- true": "not 'some'",
    "-I '' -- true": "some text to replace",
    "-I {}": "add -- COMMAND",
    "status --all": "does not go with",
    "list --all -p gpu": "choose one",
    "remove --all -p gpu": "choose one",
    "remove --all --port": "choose one",
    "-E 256 -- true": "0 to 255",
    "--values '' -- true": "empty item",
    "--values a,,b -- true": "empty item",
    "--values [0,1] -- true": "no brackets around it; write 0,1",
    "--values=0 --values=1 --values=2 -- true": "3 times, .*: getname --values=0,1,2 -- true",
    "--values 0 1 2 3 -- true": "commas: getname --values 0,1,2,3 -- true",
    "--values a, b -n -- true": "commas: getname --values a,b -n -- true",
    "--values 0 1": "commas: getname --values 0,1",
    "--values dev test prod -- true": "commas: getname --values dev,test,prod -- true",
    "--values dev test -- true": "commas: getname --values dev,test -- true",
    "--values / /dev /proc -- no-such": "commas: getname --values /,/dev,/proc -- no-such",
    "--values a b": "commas: getname --values a,b",
    "--values a b echo x": "commas: getname --values a,b echo x",
    "--values 0,1 no-such": "getname --values 0,1 -- no-such",
    "--values 0,1 echo a -- x": "getname --values 0,1 -- echo a -- x",
    "--values -n -- true": "option '-n' follows it; .* write --values=-n",
    "--values -pgpu -- true": "option '-pgpu' follows it",
    "-p --max=2 -- true": "option '--max=2' follows it",
    "--label -nw5 -- true": "option '-nw5' follows it",
    "--port 25000 -- true": "getname --port --base 25000 -- true",
    "--port 25000,25001 -- true": "getname --port --values 25000,25001 -- true",
    "--port 25000-25010 -- true": "getname --port --values 25000-25010 -- true",
    "--gpu 0,1 -- true": "--count.*getname --gpu --values 0,1 -- true",
    "-w 10 min -- true": "one word: getname -w 10min -- true",
    "-w 10 builds -- true": "getname -w 10 --pool builds -- true",
    "-gpu -- true": "did you mean --gpu",
    "--port=25000 -- true": "takes no value; .*--port --base",
    "-n 5 -- true": "no option takes it",
    "-p a b -- true": "no option takes it",
    "--timout 5 -- true": "did you mean --timeout",
    "--v": "ambiguous; write one of --values, --version, --verbose",
    "--values a --base 1 -- true": "choose one",
    "--stride 0 -- true": "--stride must be",
    "-e A,B=1 -- true": "name of a variable",
    "-e A,,B -- true": "name of a variable",
    "-e A,A -- true": "A two different values",
    "-e A,B -e C,D,E -- true": "equally long",
    "-e A,B -c 3 -- true": "takes 2 values",
    "--port --stride 10 -- true": "no stride",
    "-p web --port -- true": "0 is no port",
    "-e GETNAME_INDEX -- true": "bare name",
    "-I {}": "add -- COMMAND",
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

    def test_what_abbreviated_an_option_of_any_release_still_does(self):
        first = """pool system max nonblock timeout conflict-exit-code label base stride values env pid
            no-fork walk wiring json prometheus force help version""".split()
        second = first + "count key port inherit replace all".split()
        present = set(re.findall(r"--([a-z][a-z-]+)", self.output("getname", "--help")))
        meanings = {}
        for names in (first, second, present):
            for name in names:
                for start in (name[:length] for length in range(1, len(name))):
                    if sum(other.startswith(start) for other in names) == 1:
                        meanings.setdefault(start, name)
        self.assertEqual([meanings[start] for start in ("m", "c", "po", "ve", "ver", "verb")],
                         ["max", "conflict-exit-code", "pool", "version", "version", "verbose"])
        # A wrong value or none: either way, the message shows how it was read.
        messages = {name: self.call("getname", "plan", 1, f"--{name}=.").stderr for name in present}
        for start, name in meanings.items():
            self.assertEqual(self.call("getname", "plan", 1, f"--{start}=.").stderr, messages[name], start)

    def test_a_value_may_start_with_a_dash(self):
        for arguments, value in (("--values -1,0", "-1"), ("--values -m32,-m64", "-m32"), ("--values=-n", "-n"),
                                 ("--label -past --key -w_x -m 1", "0")):
            self.assertEqual(self.output("getname", *arguments.split(), "--", "printenv", "GETNAME"), value)

    def test_a_second_list_replaces_the_first_with_a_warning(self):
        result = self.call("getname", "--values", "a", "--values", "b", "--", "printenv", "GETNAME")
        self.assertEqual((result.returncode, result.stdout), (0, "b\n"))
        self.assertIn("warning: --values 'b' replaces --values 'a'", result.stderr)

    def test_a_long_option_with_one_dash_keeps_its_meaning_with_a_warning(self):
        result = self.call("getname", "--base", 8000, "-port", "--", "true")
        self.assertEqual((result.returncode, self.segment("ort").exists()), (0, True))
        self.assertIn("warning: '-port' is read as '-p ort'; did you mean --port?", result.stderr)

    def test_help_is_a_subcommand_too_and_fits_a_terminal(self):
        text = self.output("getname", "help")
        self.assertEqual(text, self.output("getname", "--help"))
        self.assertLessEqual(max(map(len, text.splitlines())), 80)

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
