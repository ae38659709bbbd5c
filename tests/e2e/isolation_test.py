"""Other users, other namespaces, and a /dev/shm that is full or tampered with."""
import os
import subprocess

from harness import HOLD, HOLDER, IN_INITIAL_NAMESPACE, SHM, Case, await_exit, only_child, until

GROUP, ALICE, BOB, STRANGER, SERVICE = range(61000, 61005)
CONTAINER = ["unshare", "--pid", "--fork", "--mount-proc", "--kill-child"]


class Users(Case):
    def setUp(self):
        super().setUp()
        self.private_shm()
        self.admit_other_users()

    @staticmethod
    def user(uid, *groups):
        return {"user": uid, "group": uid, "extra_groups": groups}

    def system_daemon(self, **options):
        (self.dir / "conf").write_text(f"[gpu]\ngroup = {GROUP}\n")
        return self.daemon("getnamed", "--system", "--config", "conf", **options)

    def test_a_group_shares_a_system_pool(self):
        gpu = ["--system", "-p", "gpu"]
        self.system_daemon().crash()
        alice = self.hold(0, *gpu, "-F", **self.user(ALICE, GROUP))
        self.hold(1, *gpu, **self.user(BOB, GROUP))
        self.refused(77, "group", "getname", *gpu, "--", "true", **self.user(STRANGER))
        self.refused(77, "running program", "getname", *gpu, "release", 0, **self.user(BOB, GROUP))
        self.assertEqual([h["uid"] for h in self.listing(*gpu)["holders"]], [ALICE, BOB])
        alice.crash()
        self.assertEqual(self.next_name(*gpu, **self.user(BOB, GROUP)), 0)

    def test_a_member_may_not_remove_a_system_pool(self):
        self.system_daemon().crash()
        self.refused(77, "'gpu'.* only by root", "getname", "--system", "remove", "--all", **self.user(BOB, GROUP))
        self.hold(0, "--system", "-p", "gpu", **self.user(BOB, GROUP))

    def test_clients_do_not_create_system_pools(self):
        self.refused(69, "getnamed.conf", "getname", "--system", "--", "true")
        self.assertEqual(list(SHM.iterdir()), [])

    def test_the_service_s_account_is_trusted_only_by_its_name(self):
        self.system_daemon(**self.user(SERVICE, GROUP))
        self.refused(77, "another user", "getname", "--system", "-p", "gpu", "--", "true")
        (self.dir / "passwd").write_text(f"getname:x:{SERVICE}:{SERVICE}::/:/bin/false\n")
        subprocess.run(["mount", "--bind", self.dir / "passwd", "/etc/passwd"], check=True)
        self.hold(0, "--system", "-p", "gpu", **self.user(ALICE, GROUP))

    def test_a_planted_segment_is_refused(self):
        self.next_name(**self.user(STRANGER))
        for mode in (0o600, 0o666):
            self.segment().chmod(mode)
            self.refused(77, "another user", "getname", "--", "true", **self.user(ALICE))
            self.refused(77, "another user", "getname", "--", "true")

    def test_a_link_or_a_fifo_is_no_segment(self):
        self.next_name("-p", "real")
        self.segment("link").symlink_to(self.segment("real"))
        os.mkfifo(self.segment("fifo"))
        for pool in ("link", "fifo"):
            self.refused(65, "not a getname segment", "getname", "-p", pool, "--", "true")
            self.refused(65, "not a getname segment", "getname", "-p", pool, "list")

    def test_an_existing_segment_is_never_opened_with_o_creat(self):
        """With fs.protected_regular, that fails on another user's file."""
        self.needs_to_run("strace", "-o", os.devnull, "true")
        self.next_name()
        trace = self.call("strace", "-e", "openat", "getname", "--", "true").stderr
        self.assertIn(self.segment().name, trace)
        self.assertNotIn("O_CREAT", trace)

    def test_hidepid_hides_no_holder(self):
        self.system_daemon().crash()
        self.needs_to_run("mount", "-t", "proc", "-o", "hidepid=2", "proc", "/proc")
        gpu = ["--system", "-p", "gpu"]
        alice = self.hold(0, *gpu, "-F", **self.user(ALICE, GROUP))
        self.expect(1, self.start(*CONTAINER, "getname", *gpu, "-F", "--", *HOLD))
        self.assertEqual(self.next_name(*gpu, **self.user(BOB, GROUP)), 2)
        alice.crash()
        self.assertEqual(self.next_name(*gpu, **self.user(BOB, GROUP)), 0)


class Namespaces(Case):
    def setUp(self):
        super().setUp()
        self.needs_to_run(*CONTAINER, "true")

    def name_inside(self):
        return int(self.output(*CONTAINER, "getname", "--", "sh", "-c", "echo $GETNAME"))

    def destroy(self, container):
        init = only_child(container.pid)
        container.crash()
        await_exit(init)

    def test_a_lease_is_judged_across_pid_namespaces(self):
        container = self.expect(0, self.start(*CONTAINER, HOLDER))
        outside = self.lease(1)
        self.assertEqual((self.next_name(), self.name_inside()), (2, 2))
        self.assertTrue(self.listing()["holders"][0]["foreign"])
        outside.crash()
        self.assertEqual(self.name_inside(), 1)
        self.destroy(container)
        self.assertEqual(self.name_inside(), 0)

    def test_a_bound_name_that_cannot_be_judged_is_kept_and_marked(self):
        self.hold(0, "-F").crash()
        self.assertEqual(self.name_inside(), 1)
        self.assertRegex(self.output(*CONTAINER, "getname", "list"), r"\n0 +\d+\? (?s:.*)cannot be judged")
        self.output(*CONTAINER, "getname", "release", "--force", 0)
        self.assertEqual(self.name_inside(), 0)

    def test_the_host_frees_the_names_of_a_dead_container(self):
        if not IN_INITIAL_NAMESPACE:
            self.skipTest("this is not the initial PID namespace")
        for how in ([], ["-F"]):
            container = self.expect(0, self.start(*CONTAINER, "getname", *how, "--", *HOLD))
            self.assertEqual(self.next_name(), 1)
            self.destroy(container)
            self.assertEqual(self.next_name(), 0)

    def test_the_daemon_notices_a_death_in_another_namespace(self):
        self.daemon()
        self.destroy(self.expect(0, self.start(*CONTAINER, HOLDER)))
        until(lambda: self.door_open(0))

    def test_a_reused_pid_neither_keeps_nor_loses_a_name(self):
        self.assertEqual(self.output(*CONTAINER, "sh", "-c", """
            sleep 999 & old=$!
            getname --pid $old
            kill $old; wait $old 2>/dev/null
            # Before Linux 6.9, start times tell the two apart, and they count in ticks.
            now=$(cat /proc/uptime); while [ "${now% *}" = "$(cut -d' ' -f1 /proc/uptime)" ]; do :; done
            echo $((old - 1)) >/proc/sys/kernel/ns_last_pid
            sleep 999 & [ $! = $old ] && echo reused
            getname --pid $old
            getname --pid $$""").split(), ["0", "reused", "0", "1"])

    def test_a_time_namespace_takes_no_name(self):
        shifted = ["unshare", "--time", "--boottime", "9999", "--monotonic", "9999", "--fork"]
        self.needs_to_run(*shifted, "true")
        self.hold(0, "-F")
        self.expect(1, self.start(*shifted, "getname", "-F", "--", *HOLD))
        self.assertEqual(self.next_name(), 2)

    def test_the_proc_of_another_namespace_misleads_nobody(self):
        stale = ["unshare", "--pid", "--fork", "sh", "-c"]
        self.needs_plain_build("leaks cannot be checked with the wrong /proc")
        self.assertEqual(self.output(*stale, "getname --pid $$; getname --pid $$; :").split(), ["0", "1"])
        self.refused(64, r"--pid \$\$", *stale, "id=$(getname)")

    def test_a_pool_works_without_proc(self):
        self.needs_plain_build("/proc is needed")
        self.assertEqual(self.output("unshare", "-m", "sh", "-c", "mount -t tmpfs none /proc &&"
                                     " getname -- getname -- sh -c 'echo $GETNAME'"), "1")


class SharedMemory(Case):
    def fill(self):
        with self.assertRaises(OSError), open(SHM / "filler", "wb", 0) as filler:
            while True:
                filler.write(bytes(4096))

    def test_a_full_dev_shm_is_an_error_at_every_stage_of_creation(self):
        self.private_shm("256k")
        self.fill()
        while (result := self.call("getname", "--", "true")).returncode != 0:
            self.assertEqual(result.returncode, 71)
            self.assertIn("no shared memory left", result.stderr)
            self.assertEqual(os.listdir(SHM), ["filler"])
            os.truncate(SHM / "filler", (SHM / "filler").stat().st_size - 4096)
        self.assertLess((SHM / "filler").stat().st_size, 250 * 1024)

    def test_a_full_dev_shm_is_an_error_when_records_or_links_must_grow(self):
        self.private_shm("256k")
        self.crowd(17, "getname", "-p", "links", "--walk", "--", *HOLD, at_once=False)
        self.next_name()
        self.fill()
        for options in ([], ["-p", "links", "--walk"]):
            holders = []
            while (process := self.start("getname", *options, "--", *HOLD)).stdout.read(1):
                holders.append(process)
            self.assertEqual(process.wait(), 71)
            self.assertEqual(self.call("getname", "list", *options[:2]).returncode, 0)
            self.assertEqual(holders[0].finish(), 0)
            self.next_name(*options)

    def test_a_segment_removed_in_use_gives_no_second_0(self):
        for how in ([], ["-F"]):
            holder = self.hold(0, *how)
            self.segment().unlink()
            self.refused(69, "removed while in use", "getname", "--", "true")
            self.refused(69, "removed while in use", "getname", "list")
            holder.finish()
            self.assertEqual(self.next_name(), 0)

    def test_a_truncated_segment_does_not_change_the_command_s_status(self):
        holder = self.hold(0)
        waiter = self.enqueue("getname", "-m", 1, "--", "true")
        os.truncate(self.segment(), 0)
        self.assertEqual((waiter.finish(), holder.finish()), (65, 0))
