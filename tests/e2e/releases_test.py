"""The old releases, built from git history, share pools with this tree's programs."""
import contextlib
import itertools
import json
import mmap
import os
import pathlib
import random
import re
import signal

from harness import HANG, HOLD, HOLDER, LONG, SOURCE, STAGE, Case, readable, state, stop, until

NEW_LIBRARY = STAGE + os.environ["libdir"]
LIVES = 65536  # as in churner.c


class Release:
    def __init__(self, title, bindir):
        self.title = title
        self.getname = f"{bindir}/getname"
        self.getnamed = f"{bindir}/getnamed"


class AnyRelease:
    """What holds beside every old release. Each release has a subclass, which sets `version`."""

    def setUp(self):
        super().setUp()
        self.prefix = self.needs_release(self.version)
        self.old = Release(self.version, f"{self.prefix}/bin")
        self.new = Release("this tree", STAGE + os.environ["bindir"])

    def mixtures(self, daemons=True):
        """Yields both orders of the releases, each time in a new pool, with each daemon or none."""
        releases = self.old, self.new
        for (one, other), serving in itertools.product(
                itertools.permutations(releases), (None, *releases) if daemons else [None]):
            with self.fresh_pool():
                self.mixture = f"{one.title} first, daemon: {serving and serving.title}"
                self.output(one.getname, "--", "true")
                if serving:
                    self.daemon(serving.getnamed)
                yield one, other

    @contextlib.contextmanager
    def fresh_pool(self):
        earlier = len(self.processes)
        yield
        for process in self.processes[earlier:]:
            self.end(process)
        self.delete_pools()

    def take(self, release, *options):
        return self.start(release.getname, *options, "--", *HOLD)

    def wait(self, release, *options):
        return self.enqueue(release.getname, *options, "--", *HOLD)

    def compile(self, source, include, library):
        program = self.dir / f"program-{len(self.processes)}"
        self.output("cc", "-D_GNU_SOURCE", f"-I{include}", "-o", program, SOURCE / "tests" / source,
                    f"-L{library}", f"-Wl,--enable-new-dtags,-rpath,{library}", "-lgetname")
        return program

    def compile_old(self, source):
        return self.compile(source, f"{self.prefix}/include", f"{self.prefix}/lib")

    def needs_strace(self):
        self.needs_to_run("strace", "-o", os.devnull, "true")
        self.needs_plain_build("a traced process cannot be checked for leaks")

    def check_wakes(self, value, holding, waiting):
        """A waiter would also find the value by a timer, so the wake-up itself must be seen."""
        trace = self.dir / "trace"

        def woken():
            holder = self.start("strace", "-o", trace, "-e", "futex", *holding)
            self.assertEqual(holder.line(), value)
            waiter = self.enqueue(*waiting)
            until(lambda: state(waiter.pid) == "S")
            holder.finish()
            self.assertIn(value, waiter.line().split(","))
            waiter.finish()
            return re.search(r"FUTEX_WAKE.*= 1$", trace.read_text(), re.MULTILINE)

        # The release may come at the very moment when the waiter is up by its timer.
        self.assertTrue(any(woken() for _ in range(5)))

    def test_the_old_programs_are_of_that_release(self):
        for program in self.old.getname, self.old.getnamed:
            self.assertIn(f"{self.version}.0", self.output(program, "--version"))

    def test_names_are_distinct_and_each_lists_the_other_s(self):
        for one, other in self.mixtures():
            with self.subTest(self.mixture):
                holders = [self.expect(name, self.take((one, other)[name % 2], "-F"))
                           for name in range(6)]
                for release in one, other:
                    listed = json.loads(self.output(release.getname, "list", "--json"))["holders"]
                    self.assertEqual([(each["name"], each["pid"]) for each in listed],
                                     [(name, each.pid) for name, each in enumerate(holders)])
                crowd = [self.take(release) for release in (one, other) * 6]
                self.assertEqual(len({*range(6), *(each.name() for each in crowd)}), 18)

    def test_they_are_served_in_one_queue(self):
        for one, other in self.mixtures():
            with self.subTest(self.mixture):
                holder = self.expect(0, self.take(one))
                for waiter in [self.wait(release, "-m1") for release in (other, one, one, other)]:
                    holder.finish()
                    holder = self.expect(0, waiter)

    def test_it_wakes_and_follows_waiters_that_have_joined_ahead_of_others(self):
        holder = self.expect(0, self.take(self.old, "-m1"))
        low, normal, high = (self.wait(self.new, "-m1", "--priority", priority)
                             for priority in ("low", "normal", "high"))
        last = self.wait(self.old, "-m1")
        later = self.wait(self.new, "-m1")
        for waiter in high, normal, later, low, last:
            holder.finish()
            holder = self.expect(0, waiter)

    def test_cancel_names_its_waiter_which_cannot_be_ended(self):
        holder = self.expect(0, self.take(self.new, "-m1"))
        old, new = self.wait(self.old, "-m1"), self.wait(self.new, "-m1")
        result = self.call(self.new.getname, "cancel")
        self.assertEqual((result.returncode, result.stdout, new.wait(HANG)), (69, "1\n", 75))
        self.assertRegex(result.stderr, rf"\A.*cannot cancel PID {old.pid} .*before 1.3.*\n\Z")
        holder.finish()
        self.expect(0, old)

    def test_each_wakes_the_other_s_waiter(self):
        self.needs_strace()
        programs = {self.old: self.compile_old("support/holder.c"), self.new: HOLDER}
        for one, other in self.mixtures():
            with self.subTest(self.mixture):
                self.check_wakes("0", [programs[one]], [programs[other], "default", 1])

    def test_each_sweeps_the_other_s_dead(self):
        for one, other in self.mixtures():
            for victim, heir in (one, other), (other, one):
                with self.subTest(self.mixture, victim=victim.title):
                    self.expect(0, self.take(victim, "-F")).crash()
                    holder = self.expect(0, self.take(heir, "-F"))
                    dead, waiter = self.wait(heir, "-m1"), self.wait(victim, "-m1")
                    dead.crash()
                    holder.crash()
                    self.expect(0, waiter).finish()

    def test_each_daemon_sweeps_the_other_s_dead(self):
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                self.daemon(other.getnamed)
                holder = self.expect(0, self.take(one, "-F"))
                self.assertFalse(self.door_open(0))
                holder.crash()
                until(lambda: self.door_open(0))

    def test_a_printed_name_is_released_by_the_other(self):
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                script = 'a=$($1); b=$($2); $2 release $a; $1 release $b; c=$($1); echo $a $b $c'
                said = self.output("sh", "-c", script, "sh", one.getname, other.getname)
                self.assertEqual(said, "0 1 0")

    def test_an_upgrade_of_the_daemon_keeps_names_and_the_ceiling(self):
        self.configure("[default]\nmax = 2\n")
        for one, other in itertools.permutations((self.old, self.new)):
            with self.subTest(one.title), self.fresh_pool():
                daemon = self.daemon(one.getnamed)
                holders = [self.expect(0, self.take(one)), self.expect(1, self.take(other))]
                waiter = self.wait(one)
                daemon.terminate()
                daemon.wait(HANG)
                self.daemon(other.getnamed)
                for release in one, other:
                    self.assertEqual(self.call(release.getname, "-n", "--", "true").returncode, 75)
                holders[1].crash()
                self.expect(1, waiter)

    def test_it_leaves_a_kept_value_alone_also_after_the_pool_was_lost(self):
        items = "--values", "x,y"
        kept = self.output(self.new.getname, *items, "--keep-for", ".")
        for _ in range(2):
            with self.fresh_pool():
                self.assertEqual(self.output(self.new.getname, *items, "--keep-for", "."), kept)
                self.assertEqual({kept, self.take(self.old, *items).line()}, {"x", "y"})
                self.assertEqual(self.take(self.old, *items, "-n").wait(HANG), 75)

    def test_callers_with_one_list_never_share_an_item(self):
        items = "--values", "x,y,z"
        for one, other in self.mixtures():
            with self.subTest(self.mixture):
                holders = [self.take(release, *items, "-n") for release in (one, other, one)]
                held = {holder.line(): holder for holder in holders}
                self.assertEqual(sorted(held), ["x", "y", "z"])
                for release, item in (other, "y"), (one, "y"), (other, "x"), (one, "z"):
                    waiter = self.wait(release, *items)
                    self.assertFalse(readable(waiter.stdout, 0))
                    held[item].crash()
                    self.assertEqual(waiter.line(), item)
                    held[item] = waiter

    def test_it_leaves_alone_what_a_request_holds_and_sweeps_all_of_it(self):
        items = "--values", "x,y,z"
        for _ in self.mixtures():
            with self.subTest(self.mixture):
                pair = self.take(self.new, *items, "--count", 2)
                self.assertEqual(pair.line(), "x,y")
                self.assertEqual(self.take(self.old, *items).line(), "z")
                waiters = [self.wait(self.old, *items) for _ in range(2)]
                pair.crash()
                self.assertEqual(sorted(waiter.line() for waiter in waiters), ["x", "y"])

    def test_a_program_linked_against_it_runs_with_the_new_library(self):
        self.needs_plain_build("the library cannot be loaded by plain programs")
        program = self.compile_old("support/holder.c")
        upgraded = {**self.env, "LD_LIBRARY_PATH": NEW_LIBRARY, "LD_BIND_NOW": "1"}
        first = self.expect(0, self.start(program))
        second = self.expect(1, self.start(program, env=upgraded))
        for process, library in (first, f"{self.prefix}/lib"), (second, NEW_LIBRARY):
            mapped = pathlib.Path(f"/proc/{process.pid}/maps").read_text()
            self.assertIn(os.path.realpath(f"{library}/libgetname.so.1"), mapped)
        waiter = self.start(program, "default", 1, env=upgraded)
        until(lambda: self.listing()["waiters"])
        first.crash()
        self.expect(0, waiter)

    def test_a_kill_storm_of_both_loses_nothing(self):
        self.needs_plain_build("the library cannot be loaded by plain programs")
        programs = (self.compile_old("e2e/churner.c"),
                    self.compile("e2e/churner.c", SOURCE / "lib", NEW_LIBRARY))
        for seed in range(10 if LONG else 2):
            with self.subTest(seed=seed), self.fresh_pool():
                self.output(programs[seed % 2])  # makes the pool
                self.storm(programs, random.Random(seed))
                self.output(programs[seed % 2])

    def storm(self, programs, chance):
        """Kills and pauses workers of both releases, and daemons of both. See churner.c."""
        with open(self.dir / "oracle", "w+b") as file:
            file.truncate(3 * LIVES)
            oracle = mmap.mmap(file.fileno(), 0)
        self.addCleanup(oracle.close)
        lives = itertools.count(1)

        def start():
            life = next(lives)
            return life, self.start(programs[life % 2], file.name, life, stdin=None, stdout=None)

        def kill(life, worker):
            oracle[life] = 1
            worker.kill()
            self.assertEqual(worker.wait(), -signal.SIGKILL, worker.stderr.read().decode())
            self.end(worker)

        workers = [start() for _ in range(6)]
        daemon = None
        for _ in range(300):
            which = chance.randrange(len(workers))
            # So that the kills fall among calls, and not on programs that are still loading.
            life, worker = workers[which]
            worker.send_signal(signal.SIGCONT)
            until(lambda: oracle[LIVES + life] or worker.poll() is not None)
            if chance.randrange(4) == 0:
                worker.send_signal(signal.SIGSTOP)
            else:
                kill(life, worker)
                workers[which] = start()
            if chance.randrange(25) != 0:
                continue
            if daemon is None:
                daemon = self.daemon(chance.choice([self.old, self.new]).getnamed)
            elif chance.randrange(2) == 0:
                stop(daemon.pid)
            else:
                self.assertIsNone(daemon.poll())
                daemon = self.end(daemon)
        for life, worker in workers:
            kill(life, worker)


class Release10(AnyRelease, Case):
    version = "1.0"

    def test_a_value_that_1_0_printed_is_released_with_its_options(self):
        """1.0 records no value, so without them there is nothing to find."""
        script = """old=$1 new=$2; shift 2; a=$($old "$@")
            $new release $a 2>/dev/null; bare=$?; $new release $a "$@"; echo $a $bare $?"""
        for options, value in (("--base", 80), 80), (("--values", "x,y"), "x"):
            with self.subTest(options):
                said = self.output("sh", "-c", script, "sh", self.old.getname, self.new.getname,
                                   *options)
                self.assertEqual(said, f"{value} 66 0")

    def test_a_value_does_not_pass_to_the_next_user_of_its_record(self):
        """1.0 clears none of what a request has written."""
        holder = self.take(self.new, "-F", "--values", "far")
        self.assertEqual(holder.line(), "far")
        holder.crash()
        self.expect(0, self.take(self.old))
        self.assertEqual([each["value"] for each in self.listing()["holders"]], ["0"])
        self.assertEqual(self.take(self.new, "-n", "--values", "near,far").line(), "far")


class PublishesValues(AnyRelease):
    """What holds beside every release from 1.1 on."""

    def gets(self, value, release, *options):
        holder = self.take(release, *options)
        self.assertEqual(holder.line(), value)
        return holder

    def is_refused(self, release, *options):
        self.refused(75, "", release.getname, "-n", *options, "--", "true")

    def test_different_lists_and_bases_give_distinct_values(self):
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                self.gets("a", one, "--values", "a,b")
                self.gets("b", other, "--values", "b,a")
                self.gets("c", other, "--values", "b,a,c")
                self.is_refused(one, "--values", "c,b")
                self.is_refused(other, "--values", "c,a")
                self.gets("104", one, "--values", "104")
                self.gets("105", other, "--base", 100)
                self.is_refused(one, "--values", "104,105")

    def test_it_never_joins_an_item_of_which_a_part_is_held(self):
        part = "--values", "x", "--share", "10%"
        first, second = (self.gets("x", self.new, *part) for _ in range(2))
        first.finish()
        self.is_refused(self.old, "--values", "x")
        if self.version == "1.2":
            self.is_refused(self.old, "--values", "x", "--share", 8)
        old = self.wait(self.old, "--values", "x")
        second.finish()
        self.assertEqual(old.line(), "x")
        new = self.wait(self.new, *part)
        old.finish()
        self.assertEqual(new.line(), "x")

    def test_each_lists_and_releases_the_other_s_values(self):
        value = "longer-than-sixteen-bytes"
        script = f'v=$($1 --values {value}); $2 list --json; $2 release $v; $2 list --json'
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                said = self.output("sh", "-ec", script, "sh", one.getname, other.getname)
                self.assertEqual(re.findall(r'"value": *"(.*?)"', said), [value])

    def test_each_wakes_the_other_s_waiter_for_items(self):
        self.needs_strace()
        for one, other in self.mixtures(daemons=False):
            for wanted in ["a"], ["b,a", "--count", 2]:
                with self.subTest(self.mixture, wanted=wanted):
                    self.check_wakes("a", [one.getname, "--values", "a,b", "--", *HOLD],
                                     [other.getname, "--values", *wanted, "--", *HOLD])

    def test_each_leaves_free_items_to_the_other_s_waiter(self):
        items = "--values", "x,y,z"
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                holder = self.gets("x", one, *items)
                waiter = self.wait(other, *items, "--count", "all")
                self.is_refused(one, *items)
                holder.finish()
                self.assertEqual(waiter.line(), "x,y,z")

    def test_a_repeated_item_has_no_more_holders_than_repeats(self):
        items = "--values", "x,x"
        for one in self.old, self.new:
            with self.subTest(one.title), self.fresh_pool():
                first = self.gets("x", one, *items)
                self.gets("x", self.old, *items)
                for release in self.old, self.new:
                    self.is_refused(release, *items)
                waiter = self.wait(self.new, *items)
                first.finish()
                self.assertEqual(waiter.line(), "x")

    def test_its_holder_of_a_later_repeat_keeps_out_a_caller_that_wants_the_item_alone(self):
        first, second = (self.gets("x", self.old, "--values", "x,x") for _ in range(2))
        first.finish()
        self.is_refused(self.new, "--values", "x")
        waiter = self.wait(self.new, "--values", "x")
        second.finish()
        self.assertEqual(waiter.line(), "x")

    def test_pool_values_survive_a_reload_and_a_change_of_daemon(self):
        for one, other in itertools.permutations((self.old, self.new)):
            with self.subTest(one.title), self.fresh_pool():
                self.configure("[default]\nvalues = a,b\n")
                daemon = self.daemon(one.getnamed)
                holders = self.gets("a", one), self.gets("b", other)
                waiters = self.wait(other), self.wait(one)
                daemon.terminate()
                daemon.wait(HANG)
                daemon = self.daemon(other.getnamed)
                self.configure("[default]\nvalues = c,b,a\n")
                self.output(one.getnamed, "--reload", daemon.pid)
                # Order is not kept between the lists of the two releases.
                served = until(lambda: [each for each in waiters if readable(each.stdout, 0)])
                self.assertEqual([each.line() for each in served], ["c"])
                holders[0].crash()
                self.assertEqual([each.line() for each in waiters if each not in served], ["a"])
                for release in one, other:
                    self.is_refused(release)


class Release11(PublishesValues, Case):
    version = "1.1"

    def test_its_first_holder_of_an_item_is_taken_to_want_it_alone(self):
        """1.1 does not record how many holders it accepts."""
        holder = self.gets("x", self.old, "--values", "x")
        self.is_refused(self.new, "--values", "x,x")
        waiter = self.wait(self.new, "--values", "x,x")
        holder.finish()
        self.assertEqual(waiter.line(), "x")

    def test_it_may_join_a_sharer_as_the_upgrading_notes_say(self):
        first, _ = (self.gets("x", self.new, "--values", "x", "--share", 2) for _ in range(2))
        first.finish()
        self.gets("x", self.old, "--values", "x")


class Release12(PublishesValues, Case):
    version = "1.2"

    def test_sharers_of_both_count_together_and_keep_out_a_caller_that_wants_the_item_alone(self):
        shared = "--values", "x", "--share", 2
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                first, _ = self.gets("x", one, *shared), self.gets("x", other, *shared)
                self.is_refused(one, *shared)
                first.finish()
                self.is_refused(one, "--values", "x")

    def test_a_nested_request_of_either_passes_the_other_s_drain(self):
        items = "--values", "a,b"
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                job = self.start(one.getname, *items, "--", "sh", "-c",
                                 'echo $GETNAME; read _; "$@"', "sh",
                                 one.getname, *items, "--", "printenv", "GETNAME")
                self.assertEqual(job.line(), "a")
                drain = self.wait(other, *items, "--count", "all")
                job.stdin.write(b"\n")
                self.assertEqual((job.line(), drain.line()), ("b", "a,b"))

    def test_each_gets_a_value_that_the_other_s_check_refuses(self):
        for one, other in self.mixtures(daemons=False):
            self.wait(one, "--values", "a", "--check", "false", "-v").logged("failed the check")
            self.assertEqual(self.take(other, "--values", "a").line(), "a")

    def test_neither_releases_the_name_of_the_other_s_keeper(self):
        for one, other in self.mixtures(daemons=False):
            with self.subTest(self.mixture):
                job = self.start(one.getname, "--orphans", "wait", "--", "sh", "-c",
                                 'echo $GETNAME; read _; "$0" release 0; echo $?', other.getname)
                self.assertEqual(job.line(), "0")
                job.kill()
                job.wait(HANG)
                job.stdin.write(b"\n")
                self.assertEqual(job.line(), "77")

    def test_a_key_does_not_pass_to_the_next_user_of_its_record(self):
        self.configure("[default]\ncapacity = 1\n")
        self.daemon()
        self.output(self.new.getname, "-m1", "--key", "a", "--", "true")
        self.assertEqual(self.output(self.old.getname, "-m1", "--", self.new.getname, "-nm1",
                                     "--inherit", "--key", "b", "--", "printenv", "GETNAME"), "0")
