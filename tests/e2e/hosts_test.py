"""Other kernels, other file systems and containers. kernel.c imitates the kernels."""
import errno
import os
import pathlib
import re
import subprocess
import sys
import time

from harness import HOLD, HOLDER, SHM, SOURCE, STAGE, Case, await_exit, only_child, state, until

ALICE, BOB, SERVICE = range(61001, 61004)
CONTAINER = ["unshare", "--pid", "--fork", "--mount-proc", "--kill-child"]
AS_ROOT_INSIDE = ["unshare", "--map-root-user"]
WITHOUT_PROC = ["unshare", "-m", "sh", "-c", 'mount -t tmpfs none /proc && exec "$@"', "sh"]
LINUX = tuple(map(int, re.findall(r"\d+", os.uname().release)[:2]))
KERNELS = {
    "4.18": "no-pidfd",
    "5.4": "no-pidfs no-nspid",
    "6.1": "no-pidfs",
    "6.12, 32-bit": "32-bit",
    "behind seccomp": "forbidden-pidfd",
    "as a thread execs": "flicker",
}


class Imitation(Case):
    def imitate(self, traits):
        """All that the test starts from now on sees that kernel, and a new scope."""
        self.preload(traits)
        self.env["GETNAME_SCOPE"] += "x"

    def on_each(self, check, *kernels):
        self.imitate("")
        for kernel in kernels or KERNELS:
            with self.subTest(kernel):
                self.imitate(KERNELS[kernel])
                check()


class Kernels(Imitation):
    def test_a_script_releases_its_name(self):
        script = "for _ in 1 2; do id=$(getname); echo $id; getname release $id || exit; done"
        self.on_each(lambda: self.assertEqual(self.output("sh", "-c", script), "0\n0"))

    def test_a_bound_name_lasts_until_its_holder_is_a_zombie(self):
        def check():
            holder = self.hold(0, "-F")
            self.assertEqual(self.next_name(), 1)
            self.assertNotIn("?", self.output("getname", "list"))
            holder.kill()
            until(lambda: state(holder.pid) == "Z")
            self.assertEqual(self.next_name(), 0)
        self.on_each(check)

    def test_a_holder_outlives_its_main_thread(self):
        def check():
            holder = self.start("getname", "-F", "--", sys.executable, "-c", """if True:
                import ctypes, os, threading
                threading.Thread(target=os.read, args=(0, 1)).start()
                ctypes.CDLL(None).pthread_exit(None)""")
            until(lambda: state(holder.pid) == "Z")
            self.assertEqual(self.next_name(), 1)
        self.on_each(check, "4.18")

    def test_a_reused_pid_keeps_no_name(self):
        self.needs_to_run(*CONTAINER, "true")
        script = """
            sleep 999 & old=$!
            getname --pid $old
            kill $old; wait $old 2>/dev/null
            now=$(cut -d' ' -f1 /proc/uptime)
            while [ "$now" = "$(cut -d' ' -f1 /proc/uptime)" ]; do :; done
            echo $((old - 1)) >/proc/sys/kernel/ns_last_pid
            sleep 999 & [ $! = $old ] && echo reused
            getname --pid $$"""
        self.on_each(lambda: self.assertEqual(self.output(*CONTAINER, "sh", "-c", script).split(),
                                              ["0", "reused", "0"]))

    def test_the_daemon_frees_the_names_of_the_dead_alone(self):
        def check():
            self.env["GETNAME_SCOPE"] = self.scope
            daemon = self.daemon()
            dead, living = self.hold(0, "-F"), self.hold(1, "-F")
            dead.crash()
            until(lambda: self.door_open(0))
            self.assertEqual(self.held(), [1])
            living.crash()
            until(lambda: self.door_open(1))
            daemon.crash()
        self.on_each(check, "4.18", "as a thread execs")

    def test_programs_that_see_the_kernel_differently_judge_each_other(self):
        """As one does that runs under linux32, or behind a filter of its own."""
        def check():
            plain = {**self.env, "IMITATE": ""}
            holders = self.hold(0, "-F", env=plain), self.hold(1, "-F")
            self.assertEqual((self.next_name(env=plain), self.next_name()), (2, 2))
            holders[1].crash()
            self.assertEqual(self.next_name(env=plain), 1)
            holders[0].crash()
            self.assertEqual(self.next_name(), 0)
        self.on_each(check, "6.12, 32-bit", "behind seccomp")

    def test_old_releases_judge_what_we_record(self):
        programs = [f"{self.needs_release(version)}/bin/getname"
                    for version in ("1.0", "1.1", "1.2")]

        def check():
            for old in programs:
                holder = self.hold(0, "-F")
                self.assertEqual(self.output(old, "--", "printenv", "GETNAME"), "1")
                holder.crash()
                self.assertEqual(self.output(old, "--", "printenv", "GETNAME"), "0")
        self.on_each(check, "4.18", "5.4", "6.1", "6.12, 32-bit")

    def test_a_quota_is_a_full_dev_shm(self):
        self.imitate("quota")
        self.refused(71, "no shared memory left", "getname", "--", "true")


class WithoutProc(Imitation):
    def setUp(self):
        super().setUp()
        self.needs_plain_build("/proc is needed")
        self.needs_to_run(*WITHOUT_PROC, "true")

    def name(self, *how):
        return int(self.output(*WITHOUT_PROC, "getname", *how, "--", "printenv", "GETNAME"))

    def test_bound_names_are_kept_and_come_back(self):
        if LINUX < (6, 11):
            self.skipTest("before Linux 6.11, only /proc tells the PID namespace")
        self.assertEqual([self.name("-F") for _ in range(3)], [0, 0, 0])
        self.expect(0, self.start(*WITHOUT_PROC, "getname", "-F", "--", *HOLD))
        self.hold(1, "-F")
        self.assertEqual((self.name("-F"), self.next_name()), (2, 2))

    def test_an_older_kernel_refuses_a_name_that_would_never_come_back(self):
        def check():
            self.refused(71, "/proc", *WITHOUT_PROC, "getname", "-F", "--", "true")
            self.refused(71, "/proc", *WITHOUT_PROC, "getname", "--pid", os.getpid())
            self.assertEqual([self.name() for _ in range(2)], [0, 0])
            self.hold(0, "-F")
            self.assertEqual(self.name(), 1)
        self.on_each(check, "4.18", "6.1")


class FromTheHost(Imitation):
    def setUp(self):
        super().setUp()
        self.needs_to_run(*CONTAINER, "--time", "true")
        if os.readlink("/proc/self/ns/pid") != "pid:[4026531836]":
            self.skipTest("this is not the initial PID namespace")

    def contain(self, name, *options):
        return self.expect(name, self.start(*CONTAINER, *options, "getname", "-F", "--", *HOLD))

    def destroy(self, container):
        init = only_child(container.pid)
        container.crash()
        await_exit(init)

    def check_a_container(self, *options):
        container = self.contain(0, *options)
        self.assertEqual(self.next_name(), 1)
        # A neighbour's process 1 is no reason to keep the name.
        later = time.monotonic() + 0.03  # start times count in ticks
        until(lambda: time.monotonic() > later)
        neighbour = self.contain(1, *options)
        self.destroy(container)
        # With no pidfs, the process 1 of another test that started in the same tick looks like the
        # dead holder for as long as it lives.
        until(lambda: self.next_name() == 0)
        self.destroy(neighbour)

    def test_a_container_is_judged(self):
        self.on_each(self.check_a_container)

    def test_a_container_with_a_time_namespace_is_judged(self):
        self.on_each(lambda: self.check_a_container("--time", "--boottime", 9999), "6.1")

    def test_so_it_is_where_start_times_ignore_the_namespace(self):
        self.imitate("no-pidfs unshifted")
        self.check_a_container("--time")

    def test_a_clock_that_is_set_back_by_no_whole_tick_takes_no_name(self):
        def in_time_namespace(*argv):
            return (sys.executable, "-c", """if True:
                import ctypes, os, sys, time
                assert ctypes.CDLL(None).unshare(0x80) == 0
                with open("/proc/self/timens_offsets", "w") as offsets:
                    offsets.write(f"boottime -{int(time.monotonic()) - 1} 994999999")
                sys.exit(os.spawnvp(os.P_WAIT, sys.argv[1], sys.argv[1:]))""", *argv)

        self.imitate("no-pidfs")
        # This process is older than that clock, so there it starts at a negative time.
        self.assertEqual(self.output(*in_time_namespace("getname", "--pid", os.getpid())), "0")
        self.hold(1, "-F")
        self.expect(2, self.start(*in_time_namespace("getname", "-F", "--", *HOLD)))
        self.assertEqual(self.next_name(), 3)
        self.assertNotIn("?", self.output(*in_time_namespace("getname", "list")))
        self.assertEqual(self.held(), [0, 1, 2])

    def test_a_holder_in_a_container_within_a_container_lives(self):
        script = f"""{" ".join(CONTAINER)} sh -c 'echo; exec sleep 999' | {{
            read _; getname --pid $(pgrep -P $(pgrep -x unshare)); cat; }}"""

        def check():
            container = self.expect(0, self.start(*CONTAINER, "sh", "-c", script))
            self.assertEqual(self.next_name(), 1)
            self.destroy(container)
        self.needs("pgrep")
        self.on_each(check, "6.1")


class FileSystems(Case):
    def test_on_an_overlay_names_are_distinct_or_refused(self):
        self.private_shm()
        layers = {name: SHM / name for name in ("lowerdir", "upperdir", "workdir")}
        for layer in layers.values():
            layer.mkdir()
        options = ",".join(f"{name}={layer}" for name, layer in layers.items())
        self.needs_to_run("mount", "-t", "overlay", "-o", options, "overlay", str(SHM))
        names = [self.start(HOLDER).name() for _ in range(3)]
        if names != [0, 1, 2]:
            self.assertEqual(names, [-errno.ENOLCK] * 3)
            self.refused(71, "does not keep a lock.*tmpfs", "getname", "--", "true")

    def test_another_file_system_that_keeps_locks_works(self):
        self.private_shm()
        (self.dir / "disk").mkdir()
        subprocess.run(["mount", "--bind", self.dir / "disk", SHM], check=True)
        if self.output("stat", "-f", "-c", "%T", SHM) in ("tmpfs", "overlayfs"):
            self.skipTest("the temporary directory is not on a disk")
        self.lease(0)
        self.lease(1)


class Processes(Case):
    def test_mlockall_pins_no_segment(self):
        self.needs_plain_build("the library cannot be loaded by plain programs")
        self.needs("prlimit", "setpriv")
        unprivileged = ["setpriv", "--bounding-set=-ipc_lock"] if os.geteuid() == 0 else []
        library = STAGE + os.environ["libdir"] + "/libgetname.so"
        for limit in (8 << 20, 2 << 20):  # the second is less than one segment
            self.check_mlockall(unprivileged, library, limit)

    def check_mlockall(self, unprivileged, library, limit):
        locked = [*unprivileged, "prlimit", f"--memlock={limit}"]
        self.needs_to_run(*locked, "true")
        names = self.output(*locked, sys.executable, "-c", """
import ctypes, sys
lib, g = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p()
assert ctypes.CDLL(None).mlockall(2) == 0  # MCL_FUTURE
for _ in range(4):
    print(lib.getname_open(ctypes.byref(g), None, 0) or lib.getname_acquire(g))""", library)
        self.assertEqual(names.split(), ["0", "1", "2", "3"])
        self.assertLess(self.segment().stat().st_blocks * 512, 512 * 1024)

    def test_remove_names_what_a_command_left_behind(self):
        job = self.start("getname", "-F", "--", "sh", "-c", "sleep 999 & echo $!")
        stray = job.name()
        self.addCleanup(await_exit, stray)
        self.addCleanup(os.kill, stray, 9)
        job.wait()
        until(lambda: pathlib.Path(f"/proc/{stray}/comm").read_text() == "sleep\n")
        self.hold(0, "-p", "other")
        self.assertEqual(self.held(), [])
        self.refused(75, rf"no holders.* process {stray} \(sleep\);", "getname", "remove")
        self.segment().unlink()
        self.refused(69, rf"removed while in use.* process {stray} \(sleep\);", "getname", "remove")


def recipe(heading):
    page = (SOURCE / "docs/containers.md").read_text()
    return re.search(rf"^## {heading}.*?^```sh\n(.*?)^```", page, re.M | re.S)[1]


class Containers(Case):
    def setUp(self):
        super().setUp()
        self.private_shm()
        self.admit_other_users()
        del self.env["GETNAME_SCOPE"]
        self.alice = {"user": ALICE, "group": ALICE, "extra_groups": []}
        if self.call(*AS_ROOT_INSIDE, "true", **self.alice).returncode != 0:
            self.skipTest("users may not make namespaces here")

    def inside(self, name, *arguments, **options):
        argv = [*AS_ROOT_INSIDE, "getname", *arguments, "--", *HOLD]
        return self.expect(name, self.start(*argv, **self.alice, **options))

    def test_a_user_has_one_pool_under_both_ids(self):
        self.hold(0, "-p", "a", **self.alice)
        self.inside(1, "-p", "a")
        self.inside(0, "-p", "b")
        self.hold(1, "-p", "b", **self.alice)

    def test_a_name_is_inherited_under_the_other_id(self):
        self.assertEqual(self.output("getname", "--", *AS_ROOT_INSIDE, "getname", "--inherit", "--",
                                     "printenv", "GETNAME", **self.alice), "0")

    def test_other_users_and_named_scopes_stay_apart(self):
        self.hold(0, user=BOB, group=BOB)
        self.hold(0, **self.alice, env={**self.env, "GETNAME_SCOPE": "unit"})
        self.inside(0)
        self.hold(0, **self.alice, env={**self.env, "GETNAME_SCOPE": "u7x"})

    def test_a_user_with_no_id_inside_finds_only_their_own_pool(self):
        self.hold(0, user=BOB, group=BOB)
        self.hold(1, user=BOB, group=BOB)
        self.hold(0, **self.alice)
        self.expect(1, self.start("unshare", "--user", "getname", "--", *HOLD, **self.alice))

    def test_a_pool_that_was_deleted_under_one_id_gives_no_second_0(self):
        self.hold(0, **self.alice)
        self.inside(1)
        (SHM / f"getname.u{ALICE}.default").unlink()
        self.hold(2, **self.alice)

    def test_remove_takes_the_pool_from_both_ids(self):
        self.next_name(**self.alice)
        holder = self.inside(0)
        self.refused(75, "in use", "getname", "remove", **self.alice)
        holder.finish()
        self.output("getname", "remove", **self.alice)
        self.assertEqual(os.listdir(SHM), [])

    def test_of_two_that_were_made_at_once_the_later_gives_no_name(self):
        self.hold(0, **self.alice)
        # The daemon makes a pool without opening it for names.
        (self.dir / "conf").write_text("[default]\n")
        aside = {**self.env, "GETNAME_SCOPE": "aside"}
        self.daemon("getnamed", "--config", "conf", **self.alice, env=aside).crash()
        (SHM / "getname.aside.default").rename(SHM / "getname.u0.default")
        self.refused(69, "another pool of this name", *AS_ROOT_INSIDE, "getname", "--", "true",
                     **self.alice)
        self.output(*AS_ROOT_INSIDE, "getname", "remove", **self.alice)
        self.inside(1)

    def test_the_recipe_for_a_user_s_pool(self):
        self.assertEqual(self.output("sh", "-c", recipe("One user"), **self.alice), "0\n1")

    def serve_system_pools(self):
        (self.dir / "conf").write_text("[default]\n")
        self.daemon("getnamed", "--system", "--config", "conf", user=SERVICE, group=SERVICE)

    def test_the_recipe_for_a_system_pool(self):
        self.serve_system_pools()
        self.needs_to_run(*CONTAINER, "true")
        self.refused(77, "GETNAME_TRUST_UID", "getname", "--system", "--", "true")
        (self.dir / "passwd").write_text(f"getname:x:{SERVICE}:{SERVICE}::/:/bin/false\n")
        subprocess.run(["mount", "--bind", self.dir / "passwd", "/etc/passwd"], check=True)
        self.hold(0, "--system")
        self.assertEqual(self.output("sh", "-c", recipe("A system pool")), "1")

    def test_only_that_id_is_trusted_and_only_for_system_pools(self):
        self.serve_system_pools()
        for wrong in (BOB, f"{SERVICE}x", "", "getname", SERVICE + 2**32):
            self.env["GETNAME_TRUST_UID"] = str(wrong)
            self.refused(77, "another user", "getname", "--system", "--", "true")
        advice = self.call("getname", "--system", "--", "true").stderr
        self.assertIn("GETNAME_TRUST_UID", advice)
        self.assertNotIn("GETNAME_SCOPE", advice)  # It has no effect on a system pool.
        self.env.update(GETNAME_TRUST_UID=str(ALICE), GETNAME_SCOPE="shared")
        self.next_name(**self.alice)
        self.refused(77, "another user.*GETNAME_SCOPE", "getname", "--", "true")
