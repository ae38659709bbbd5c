"""--keep-for."""
import fcntl
import os
import shutil
import signal
import socket
import subprocess

from harness import HANG, HOLD, Case, readable, stop

FOUR = "--values", "a,b,c,d"
# A file of format version 1. Every later release must read it.
VERSION_1 = """getname kept values 1
path 0123456789abcdef,fedcba9876543210 /
value 7 8007
value 2 100%25%0A
variable 0 WEB
variable 1 DB
path - /out of sight
value 3 8003
end dfa918cbde37ac11
"""


class KeepCase(Case):
    def argv(self, path, *options):
        (self.dir / path).mkdir(parents=True, exist_ok=True)
        return "getname", "--keep-for", path, *options

    def keep(self, path, *options):
        return self.output(*self.argv(path, *options))

    def kept(self, *pool):
        return {one["value"]: one["label"] for one in self.listing(*pool)["holders"]}

    def state_file(self):
        (lock,) = self.dir.glob("state/getname/*.lock")
        return lock.with_suffix("")


class Values(KeepCase):
    def test_a_path_is_known_by_its_real_path_and_shown(self):
        value = self.keep("tree", *FOUR)
        (self.dir / "link").symlink_to("tree")
        for spelling in "link", "tree/", "./tree/../tree/.", self.dir / "tree":
            self.assertEqual(self.keep(spelling, *FOUR), value)
        self.assertEqual(self.keep("tree", "--", "printenv", "GETNAME"), value)
        self.assertIn(str(self.dir.resolve() / "tree"), self.output("getname", "list"))

    def test_odd_paths_are_told_apart_and_come_back(self):
        paths = ["a b", "a\nb", "a%0Ab", "é" * 100 + "/x", "ü" + "é" * 99 + "/x"]
        values = [self.keep(path) for path in paths]
        self.assertEqual(values, list("01234"))
        self.delete_pools()
        self.assertEqual([self.keep(path) for path in reversed(paths)], values[::-1])

    def test_a_port_stays_while_its_server_listens(self):
        self.private_network()
        port = self.keep("tree", "--port")
        with socket.create_server(("127.0.0.1", int(port))):
            self.delete_pools()
            self.assertEqual(self.keep("tree", "--port", "--check", "false"), port)

    def test_first_calls_at_the_same_instant(self):
        for paths, options in ((["one"] * 20, ("-p", "one", "--max", 2, "-c", 2, "-n")),
                               ([f"tree-{n}" for n in range(20)], ("-p", "many", "--max", 20))):
            gate, opener = os.pipe()
            calls = [self.start("sh", "-c", 'read _; exec "$@"', "sh", *self.argv(path, *options),
                                stdin=gate) for path in paths]
            for fd in gate, opener:
                os.close(fd)
            self.assertEqual(len({call.line() for call in calls}), len(set(paths)))

    def test_each_path_has_its_own_again_after_the_pool_is_lost(self):
        for options in FOUR, ("-p", "numbers", "--base", 5, "--stride", 3, "--max", 4):
            values = {tree: self.keep(tree, *options) for tree in "wxyz"}
            self.assertEqual(len(set(values.values())), 4)
            for order in "zyxw", "xzwy":
                self.delete_pools()
                self.assertEqual(self.keep(order[0], *options), values[order[0]])
                self.assertEqual(self.call(*self.argv("new", *options, "-n")).returncode, 75)
                self.assertEqual({tree: self.keep(tree, *options) for tree in order}, values)
            self.keep("y", *options, "release")
            self.assertEqual(self.next_value(*options), values["y"])

    def next_value(self, *options):
        return self.output("getname", *options, "-n", "--", "printenv", "GETNAME")

    def test_more_values_are_added_and_fewer_are_the_first(self):
        first, _ = self.hold(0), self.hold(1)
        self.assertEqual(self.keep("tree", "-e", "WEB,DB"), "WEB=2\nDB=3")
        first.finish()
        self.assertEqual(self.keep("tree", "-e", "WEB,DB,API"), "WEB=2\nDB=3\nAPI=0")
        self.assertEqual((self.keep("tree"), self.keep("tree", "-c", 3)), ("2", "2,3,0"))
        self.assertEqual(self.keep("tree", "-e", "WEB", "-e", "URL=:{}"), "WEB=2\nURL=:2")
        for variables in "DB", "DB,WEB", "WEB,API":
            self.refused(64, "value number", *self.argv("tree", "-e", variables))
        self.refused(64, "never be more than 4", *self.argv("tree", "--max", 4, "-c", 5))

    def test_a_new_variable_for_a_value_that_has_one_is_warned_of_and_can_move(self):
        self.keep("tree", "-e", "WEB,API")
        result = self.call(*self.argv("tree", "-e", "DB"))
        self.assertRegex(result.stdout + result.stderr, "DB=0\n.*warning: DB gets .* WEB")
        self.assertEqual(self.keep("tree", "-e", "WEB,API,DB"), "WEB=0\nAPI=1\nDB=2")
        self.keep("tree", "-e", "WEB", "-e", "HTTP")
        self.assertEqual(self.call(*self.argv("tree", "-e", "HTTP")).stderr, "")

    def test_a_path_has_its_item_alone_even_if_the_list_repeats_it(self):
        self.keep("one", "--values", "a,a")
        self.assertEqual(self.call(*self.argv("two", "--values", "a,a", "-n")).returncode, 75)
        self.refused(64, "never be more than 1", *self.argv("one", "--values", "a,a", "-nc", 2))
        self.assertEqual(self.keep("one", "--values", "a,b,a,b", "-nc", "all"), "a,b")

    def test_a_value_that_no_longer_fits_is_replaced_in_its_position(self):
        self.assertEqual(self.keep("tree", "--values", "a,b", "-c", 2), "a,b")
        result = self.call(*self.argv("tree", "--values", "c,b", "-c", 2))
        self.assertEqual((result.stdout, set(self.kept())), ("c,b\n", {"b", "c"}))
        self.assertIn("gets c in place of a, which no longer fits", result.stderr)
        for base in 100, 200:
            result = self.call(*self.argv("tree", "-p", "full", "--base", base, "--max", 1, "-n"))
            self.assertEqual(result.stdout, f"{base}\n")

    def test_a_replaced_number_is_freed(self):
        for options in ("--base", 100), ("--base", 200), ("--base", 300):
            value = self.call(*self.argv("tree", *options, "--max", 50)).stdout.strip()
            self.assertEqual(list(self.kept()), [value])

    def test_a_value_that_is_no_port_does_not_fit_a_call_for_a_port(self):
        self.keep("tree", "-p", "tcp")
        self.assertIn(int(self.call(*self.argv("tree", "--port")).stdout), range(26000, 30000))
        port = self.keep("tree", "--port")
        self.refused(64, "no stride", *self.argv("tree", "--port", "--stride", port))
        self.keep("tree", "-p", "words", "--values", "a")
        self.refused(64, "port", *self.argv("tree", "-p", "words", "--port"))

    def test_a_call_that_fails_loses_nothing(self):
        self.configure("[default]\nvalues = a,b\n")
        self.daemon()
        value = self.keep("tree")
        self.refused(64, "not among the pool's values", *self.argv("tree", "--values", "typo"))
        self.assertEqual((list(self.kept()), self.keep("tree")), ([value], value))

    def test_a_value_that_another_has_taken_is_replaced(self):
        values = {tree: self.keep(tree, *FOUR) for tree in "xy"}
        self.delete_pools()
        for value in values.values():
            self.start("getname", "--values", value, "--", *HOLD).line()
        result = self.call(*self.argv("x", *FOUR))
        self.assertNotIn(result.stdout.strip(), values.values())
        self.assertIn("somebody else has taken", result.stderr)
        self.assertEqual(self.keep("x", *FOUR), result.stdout.strip())

    def test_a_waiter_does_not_get_what_the_file_has_for_another_path(self):
        self.keep("first", "--values", "a")
        self.delete_pools()
        stranger = self.start("getname", "--values", "a", "--", *HOLD)
        stranger.line()
        waiter = self.enqueue(*self.argv("second", "--values", "a"))
        stranger.finish()
        waiter.logged("first")
        self.assertEqual(self.keep("first", "--values", "a"), "a")
        self.keep("first", "release")
        self.assertEqual(waiter.line(), "a")

    def test_a_wait_names_the_paths_and_delays_no_other(self):
        self.keep("here", "--values", "a")
        self.keep("disk/gone", "--values", "b")
        (self.dir / "disk").rename(self.dir / "moved")
        (self.dir / "disk").symlink_to("not-mounted")
        for argv in self.argv("new", "--values", "a,b"), ("getname", "--values", "a,b", "--pid", 1):
            waiter = self.start(*argv)
            self.assertRegex(waiter.logged("waiting for"),
                             r"a is kept for \S*/here, b is kept for \S*/gone \(gone.*release")
            self.assertEqual((self.keep("here"), self.keep("other", "--values", "c")), ("a", "c"))
        waiter.crash()
        second = self.start(*self.argv("new", "--values", "a,b"))
        self.output("getname", "--keep-for", "disk/gone/", "release")
        self.assertEqual(second.line(), "b")

    def test_a_waiter_ends_if_the_pool_is_deleted_so_that_the_pool_works_again(self):
        self.keep("first", "--values", "a")
        waiter = self.start(*self.argv("second", "--values", "a"))
        waiter.logged("waiting for")
        self.delete_pools()
        waiter.logged("deleted")
        self.assertEqual((waiter.wait(HANG), self.keep("first", "--values", "a")), (69, "a"))

    def test_only_its_own_release_frees_a_value(self):
        self.keep("tree", "-c", 2)
        self.refused(77, "kept for a path", "getname", "release", 0)
        self.assertEqual(self.next_name("--inherit"), 2)
        self.keep("tree", "release")
        self.refused(66, "keep nothing.*--port", *self.argv("tree", "release"))
        self.assertEqual((self.kept(), self.keep("other", "-e", "X,Y")), ({}, "X=0\nY=1"))

    def test_mistakes(self):
        for option in (("--gpu",), ("--share", 2), ("--inherit",), ("--pid", 1), ("--key", "k"),
                       ("--orphans", "wait", "--", "true"), ("list",), ("release", 0)):
            self.refused(64, "keep-for", *self.argv("tree", *option))
        self.refused(64, "needs a path", "getname", "--keep-for", "")
        self.refused(66, "'missing': No such", "getname", "--keep-for", "missing")


class Deletion(KeepCase):
    def test_a_deleted_path_is_freed_by_the_next_call(self):
        for tree in "stays", "alone", "group/one", "group/two", "moved":
            self.keep(tree)
        (self.dir / "alone").rmdir()
        shutil.rmtree(self.dir / "group")
        (self.dir / "moved").rename(self.dir / "renamed")
        self.assertEqual((self.keep("renamed"), sorted(self.kept())), ("1", ["0", "1"]))

    def test_a_path_is_freed_although_the_directory_above_it_has_been_made_anew(self):
        self.keep("trees/old")
        (self.dir / "trees").rename(self.dir / "trash")
        self.assertEqual(self.keep("trees/new"), "0")

    def test_a_path_that_has_become_a_link_has_been_moved(self):
        for tree in "tree", "group/tree":
            self.keep(tree)
        for old in "tree", "group":
            (self.dir / old).rename(self.dir / f"new-{old}")
            (self.dir / old).symlink_to(f"new-{old}")
        self.assertEqual((self.keep("tree"), self.keep("group/tree")), ("0", "2"))
        self.keep(self.dir.resolve() / "group/tree", "release")
        self.assertEqual(sorted(self.kept()), ["0", "2"])

    def test_a_waiter_gets_the_value_of_a_path_that_is_deleted_meanwhile(self):
        self.keep("first", "--values", "a")
        waiters = [self.enqueue(*self.argv(tree, "--values", "a")) for tree in ("second", "third")]
        (self.dir / "second").rmdir()
        self.assertEqual(waiters[0].wait(HANG), 66)
        (self.dir / "first").rmdir()
        self.assertEqual(waiters[1].line(), "a")

    def test_sandboxes_that_each_bind_one_path_into_the_same_directory(self):
        self.private_shm()
        values = [self.keep("trees/a")]
        for tree in "abc":
            for parent in "trees", "view":
                (self.dir / parent / tree).mkdir(parents=True, exist_ok=True)
            hide = f'mount --bind trees/{tree} view/{tree}; mount --rbind view trees; exec "$@"'
            values.append(self.output("unshare", "-m", "sh", "-ec", hide, "sh",
                                      *self.argv(f"trees/{tree}")))
            (self.dir / "view" / tree).rmdir()
        self.assertEqual(values, list("0012"))

    def test_a_path_that_is_out_of_sight_is_not(self):
        self.private_shm()
        (self.dir / "disk").mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "tmpfs", self.dir / "disk"], check=True)
        self.keep("disk/tree")
        subprocess.run(["umount", self.dir / "disk"], check=True)
        self.keep("trees/hidden")
        (self.dir / "disk").rmdir()
        (self.dir / "empty").mkdir()
        for hide in "mount -t tmpfs tmpfs trees", "mount --bind empty trees":
            self.assertEqual(self.output("unshare", "-m", "sh", "-ec", f"{hide}; exec \"$@\"", "sh",
                                         *self.argv("own")), "2")
        self.assertEqual(len(self.kept()), 3)

    def test_a_sandbox_shares_the_values_and_its_end_suspends_only_what_it_took(self):
        sandbox = "unshare", "-Urpf", "--mount-proc"
        self.needs_to_run(*sandbox, "true")
        self.assertEqual(self.keep("outside"), "0")
        self.assertEqual([self.output(*sandbox, *self.argv(tree))
                          for tree in ("outside", "inside", "inside")], ["0", "1", "1"])
        self.assertEqual((self.keep("third"), self.keep("inside")), ("2", "1"))


class StateFile(KeepCase):
    def test_a_file_of_version_1_is_read(self):
        self.keep("tree")
        self.delete_pools()
        self.state_file().write_text(VERSION_1)
        self.assertEqual(self.output("getname", "--keep-for", "/", "-e", "WEB,DB"),
                         "WEB=8007\nDB='100%\n'")
        self.assertEqual(self.held(), [2, 3, 7])
        self.refused(64, "DB", "getname", "--keep-for", "/", "-e", "DB")

    def test_a_damaged_or_newer_file_is_refused_and_left_alone(self):
        values = self.keep("tree", *FOUR, "-c", 2)
        file = self.state_file()
        whole = file.read_bytes()
        for cause, text in (("newer release; upgrade", whole.replace(b"values 1", b"values 2")),
                            *(("damaged; restore", text) for text in (
                                b"", whole[:-1], whole[:40], whole + b"\0", bytes(len(whole)),
                                whole.replace(b"tree", b"tref"), whole.replace(b"\n", b"\r\n")))):
            file.write_bytes(text)
            for words in (), ("release",):
                self.refused(65, f"{file.name} .*{cause}", *self.argv("tree", *words))
            self.assertEqual(file.read_bytes(), text)
        file.unlink()
        self.assertEqual(self.call(*self.argv("tree", "-c", 2)).stdout.strip(), values)

    def test_a_directory_that_cannot_be_had(self):
        def refused(cause, **variables):
            env = {key: text for key, text in {**self.env, **variables}.items() if text}
            self.refused(73, f"{cause}.*XDG_STATE_HOME", *self.argv("tree"), env=env)

        refused("HOME is not set", HOME=None, XDG_STATE_HOME="relative")
        refused("No such file", HOME=str(self.dir / "no-home"), XDG_STATE_HOME=None)
        refused("No such file", XDG_STATE_HOME=str(self.dir / "no-disk/state"))
        self.env.update(HOME=str(self.dir), XDG_STATE_HOME="")
        self.keep("tree")
        self.assertTrue(list(self.dir.glob(".local/state/getname/*.default")))

    def test_a_sandbox_without_the_machine_id_never_has_a_second_file(self):
        def on(machine_id, path, pool):
            (self.dir / "id").write_text(machine_id)
            return ("unshare", "-m", "sh", "-ec",
                    'mount -t tmpfs tmpfs /etc; cp id /etc/machine-id; exec "$@"', "sh",
                    *self.argv(path, "-p", pool))

        self.private_shm()
        host, other_host, sandbox = "1" * 32, "2" * 32, ""
        self.output(*on(host, "a", "host-first"))
        self.refused(73, "machine-id", *on(sandbox, "a", "host-first"))
        self.assertEqual([self.output(*on(sandbox, tree, "first")) for tree in "ab"], ["0", "1"])
        self.delete_pools()
        self.assertEqual([self.output(*on(side, "b", "first")) for side in (host, sandbox)],
                         ["1", "1"])
        self.assertEqual(self.output(*on(other_host, "b", "host-first")), "0")

    def test_a_full_or_read_only_disk_loses_nothing(self):
        def mount(*words):
            subprocess.run(["mount", *words, self.dir / "state"], check=True)

        self.private_shm()
        (self.dir / "state").mkdir()
        mount("-t", "tmpfs", "-o", "size=64k", "tmpfs")
        self.addCleanup(subprocess.run, ["umount", self.dir / "state"])
        self.keep("old")
        self.call("dd", "if=/dev/zero", "of=state/filler")
        self.refused(74, "No space left", *self.argv("new"))
        self.assertEqual((self.keep("old"), list(self.kept())), ("0", ["0"]))
        mount("-o", "remount,ro")
        self.refused(73, "Read-only", *self.argv("new"))

    def test_a_kill_at_any_system_call_loses_and_duplicates_nothing(self):
        self.needs_to_run("strace", "-o", "/dev/null", "true")
        self.needs_plain_build("a program makes far more system calls")
        first, kills = self.keep("first", *FOUR), 0
        for words in ("-c", 2), ("release",):
            for call in "fcntl", "write", "fsync", "rename", "pidfd_open", "munmap":
                for nth in range(1, 100):
                    self.call(*self.argv("victim", *FOUR, *(("release",) if "-c" in words else ())))
                    killed = self.call("strace", "-o", "/dev/null", "-e",
                                       f"inject=?{call}:signal=KILL:when={nth}",
                                       *self.argv("victim", *FOUR, *words)).returncode != 0
                    values = self.keep("victim", *FOUR, "-c", 2).split(",")
                    self.assertEqual(sorted(self.kept()), sorted([first, *values]))
                    if not killed:
                        break
                    kills += 1
        self.assertEqual((self.keep("first"), kills > 20), (first, True))

    def test_a_call_that_is_stopped_while_it_waits_delays_only_its_own_path(self):
        self.keep("first", "--values", "a")
        waiter = self.enqueue(*self.argv("second", "--values", "a"))
        stop(waiter.pid)
        self.assertEqual(self.keep("third", "--values", "b"), "b")
        self.refused(75, "another getname", *self.argv("second", "--values", "a", "-n"))
        waiter.send_signal(signal.SIGCONT)
        self.assertEqual((self.output("getname", "cancel"), waiter.wait(HANG)), ("1", 75))

    def test_a_wait_for_the_file_is_reported(self):
        self.keep("tree")
        with open(f"{self.state_file()}.lock", "w") as lock:
            fcntl.lockf(lock, fcntl.LOCK_EX, 1)
            call = self.start(*self.argv("tree"))
            call.logged("has locked")
            self.assertFalse(readable(call.stdout, 0))
        self.assertEqual(call.line(), "0")
