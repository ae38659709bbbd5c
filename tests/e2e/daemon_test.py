"""getnamed: what it does for pools, and what it survives."""
import os
import pathlib
import resource
import signal
import socket
import subprocess

from harness import HANG, HOLD, HOLDER, SHM, Case, stop, until

# Less than the period of the safety sweep, which would cover for any missed event.
BEFORE_THE_SAFETY_SWEEP = 8


def pidfds(pid):
    count = 0
    for fd in pathlib.Path(f"/proc/{pid}/fd").iterdir():
        try:
            count += "pidfd" in os.readlink(fd)
        except FileNotFoundError:
            pass
    return count


class Daemon(Case):
    def reclaimed(self, name, pool="default"):
        until(lambda: self.door_open(name, pool), BEFORE_THE_SAFETY_SWEEP)

    def reload(self, daemon, text, outcome="reloaded"):
        self.configure(text)
        daemon.send_signal(signal.SIGHUP)
        return daemon.logged(outcome)

    def test_it_creates_the_pool_and_leaves_it_on_sigterm(self):
        daemon = self.daemon()
        self.assertTrue(self.status()["daemon"])
        self.hold(0)
        daemon.terminate()
        self.assertEqual(daemon.wait(HANG), 0)
        self.assertEqual((self.next_name(), self.status()["daemon"]), (1, False))

    def test_with_no_configuration_all_users_share_the_pool_for_gpus(self):
        self.private_shm()
        self.assertIn("'default' and 'nvidia'",
                      self.output("getnamed", "--system", "--check", "-c", "/dev/null"))
        self.daemon("getnamed", "--system", "-c", "/dev/null")
        for pool in "default", "nvidia", "tcp":
            self.assertEqual((SHM / f"getname.system.{pool}").stat().st_mode & 0o777, 0o666)

    def test_of_several_daemons_one_serves(self):
        daemons = [self.start("getnamed") for _ in range(4)]
        said = [daemon.logged("in scope") for daemon in daemons]
        self.assertEqual(sum("ready in" in text for text in said), 1)
        self.refused(69, "already running", "getnamed")

    def test_it_commits_a_link_ahead_of_demand(self):
        self.daemon()
        self.crowd(200, HOLDER, at_once=False)
        # Names 173 to 551 are the sixth link's.
        until(lambda: self.status()["links"] == 7, BEFORE_THE_SAFETY_SWEEP)

    def test_it_reclaims_every_kind_of_holder_in_a_pool_that_it_adopts(self):
        self.daemon()
        self.crowd(300, HOLDER, "new", at_once=False)
        for argv in ([HOLDER, "new"], ["getname", "-p", "new", "--", *HOLD],
                     ["getname", "-p", "new", "-F", "--", *HOLD],
                     ["sh", "-c", "echo $(getname -p new); read _"]):
            self.expect(300, self.start(*argv)).crash()
            self.reclaimed(300, "new")

    def test_it_notices_a_lease_that_ends_at_exec(self):
        daemon = self.daemon()
        holder = self.lease(0)
        until(lambda: pidfds(daemon.pid) == 1)
        holder.stdin.write(b"x")
        self.reclaimed(0)

    def test_a_restart_changes_no_name_and_notices_missed_deaths(self):
        daemon = self.daemon()
        holders = [self.lease(0), self.lease(1), self.hold(2, "-F"), self.hold(3, "-F")]
        daemon.crash()
        holders[0].crash()
        holders[2].crash()
        self.daemon()
        self.reclaimed(0)
        self.reclaimed(2)
        self.assertEqual(self.held(), [1, 3])
        holders[3].crash()
        self.reclaimed(3)

    def test_out_of_descriptors_it_sweeps(self):
        daemon = self.daemon(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (48, 48)))
        self.crowd(300, HOLDER, at_once=False)
        daemon.logged("out of descriptors")
        for argv in ([HOLDER], ["sh", "-c", "echo $(getname); read _"]):
            self.expect(300, self.start(*argv)).crash()
            self.reclaimed(300)
        self.lease(0, "later").crash()
        self.reclaimed(0, "later")

    def test_after_an_inotify_overflow_it_sweeps(self):
        self.private_shm()
        daemon = self.daemon()
        stop(daemon.pid)
        for _ in range(int(pathlib.Path("/proc/sys/fs/inotify/max_queued_events").read_text()) // 2 + 1):
            (SHM / "noise").touch()
            (SHM / "noise").unlink()
        self.lease(0, "missed").crash()
        daemon.send_signal(signal.SIGCONT)
        daemon.logged("overflowed")
        self.reclaimed(0, "missed")

    def test_without_inotify_it_polls(self):
        # The limit is that of a user namespace of our own.
        limited = ["unshare", "-Ur", "sh", "-c", 'echo 0 >/proc/sys/user/max_inotify_instances && exec "$0"']
        self.needs_to_run(*limited, "true")
        daemon = self.start(*limited, "getnamed")
        daemon.logged("no inotify")
        self.lease(0, "late").crash()
        self.reclaimed(0, "late")

    def test_a_damaged_pool_is_set_aside_and_the_others_are_served(self):
        self.segment("junk").write_text("junk")
        daemon = self.start("getnamed")
        daemon.logged("'junk' is set aside")
        for pool, damage in (("cut", lambda path: os.truncate(path, 0)),
                             ("short", lambda path: os.truncate(path, 30000)),
                             ("scribbled", lambda path: path.write_bytes(b"\xff" * path.stat().st_size))):
            holder = self.lease(0, pool)
            daemon.logged(f"serving pool '{pool}'")
            damage(self.segment(pool))
            daemon.logged(f"'{pool}' is set aside")
            holder.crash()
        self.lease(0).crash()
        self.reclaimed(0)
        self.output("getname", "remove", "-p", "cut")
        self.next_name("-p", "cut")
        daemon.logged("serving pool 'cut'")

    def test_it_guards_printed_names_against_a_removed_segment(self):
        self.configure("[default]\nmax = 5\n")
        daemon = self.daemon()
        script = self.expect(0, self.start("sh", "-c", "echo $(getname); read _"))
        until(lambda: pidfds(daemon.pid) == 1)
        self.segment().unlink()
        self.refused(69, "removed while in use", "getname", "--", "true")
        script.finish()
        until(lambda: self.segment().exists(), BEFORE_THE_SAFETY_SWEEP)
        self.assertEqual((self.next_name(), self.status()["max"]), (0, 5))

    def test_remove_works_on_an_idle_pool_that_it_serves(self):
        daemon = self.daemon()
        for how in ([], ["-F"]):
            holder = self.hold(0, *how)
            self.refused(75, "in use", "getname", "remove")
            holder.crash()
            until(lambda: not self.held())
            self.output("getname", "remove")
            daemon.logged("was removed")
            self.assertFalse(self.segment().exists())
        self.refused(66, "no pool", "getname", "remove")

    def test_a_reload_moves_the_ceiling_and_takes_no_name(self):
        self.configure("[default]\nmax = 1\n")
        daemon = self.daemon()
        first = self.hold(0, "-m", 9)
        waiter = self.enqueue("getname", "--", *HOLD)
        self.reload(daemon, "[default]\nmax = 2\n")
        self.expect(1, waiter)
        self.reload(daemon, "[default]\nmax = 1\nmode = 0640\n[extra]\nwiring = grid\n")
        self.assertEqual((self.held(), self.status("extra")["wiring"]), ([0, 1], "grid"))
        self.assertEqual(self.segment().stat().st_mode & 0o777, 0o640)
        first.finish()
        self.hold(0)
        self.refused(75, "below 1", "getname", "-n", "--", "true")
        self.reload(daemon, "")
        self.assertEqual(self.next_name(), 2)

    def test_a_bad_file_keeps_the_old_settings(self):
        self.configure("[default]\nmax = 3\n")
        daemon = self.daemon()
        self.assertIn("getnamed.conf:3: ", self.reload(daemon, "[default]\nmax = 1\nwhat = 2\n", "unknown key"))
        daemon.logged("keeping the old settings")
        self.assertEqual(self.status()["max"], 3)

    def test_a_new_capacity_waits_for_remove(self):
        daemon = self.daemon()
        self.reload(daemon, "[default]\ncapacity = 7\n", "keeps capacity 16384 and wiring tight until 'getname -p default remove'")
        self.output("getname", "remove")
        until(lambda: self.status().get("capacity") == 7, BEFORE_THE_SAFETY_SWEEP)

    def test_a_client_that_recreates_a_pool_makes_it_as_configured(self):
        self.configure("[default]\nmax = 1\ncapacity = 9\nwiring = grid\nmode = 0640\n")
        daemon = self.daemon()
        stop(daemon.pid)
        self.output("getname", "remove")
        self.lease(0)
        self.refused(75, "", "getname", "-n", "--", "true")
        self.assertEqual([self.status()[key] for key in ("max", "capacity", "wiring")], [1, 9, "grid"])
        self.assertEqual(self.segment().stat().st_mode & 0o777, 0o640)

    def test_with_its_plan_deleted_too_a_pool_is_left_to_the_daemon(self):
        self.configure("[default]\nmax = 1\n")
        daemon = self.daemon()
        stop(daemon.pid)
        self.delete_pools()
        self.refused(69, "try again", "getname", "--", "true")
        daemon.send_signal(signal.SIGCONT)
        until(lambda: self.status().get("max") == 1, BEFORE_THE_SAFETY_SWEEP)
        self.assertTrue((SHM / f"getname.{self.scope}@default").exists())

    def test_a_plan_ends_with_its_section_or_its_daemon(self):
        self.configure("[a]\nmax = 1\n[b]\nmax = 1\n")
        daemon = self.daemon()
        self.reload(daemon, "[b]\nmax = 1\n")
        for pool, end in (("a", lambda: stop(daemon.pid)), ("b", daemon.crash)):
            end()
            self.output("getname", "remove", "-p", pool)
            self.lease(0, pool)
            self.lease(1, pool)
        daemon = self.daemon()
        daemon.terminate()
        daemon.wait(HANG)
        self.assertEqual(list(SHM.glob(f"getname.{self.scope}@*")), [])

    def test_reload_returns_once_the_pools_exist(self):
        daemon = self.daemon()
        stop(daemon.pid)
        self.configure("[new]\n")
        daemon.send_signal(signal.SIGHUP)  # The request is lost behind this one, and must be repeated.
        request = self.start("getnamed", "--reload", daemon.pid)
        self.assertRaises(subprocess.TimeoutExpired, request.wait, 0.2)
        daemon.send_signal(signal.SIGCONT)
        self.assertEqual((request.wait(HANG), self.segment("new").exists()), (0, True))

    def test_root_hears_the_answer_of_another_users_daemon(self):
        nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups",
                  "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"]
        self.needs_to_run(*nobody, "true")
        self.output("getnamed", "--reload", self.daemon(*nobody, "getnamed").pid)

    def test_reload_says_what_went_wrong(self):
        daemon = self.daemon()
        self.configure("[a]\nmax = lots\n")
        self.refused(78, "refused its configuration", "getnamed", "--reload", daemon.pid)
        self.segment("a").write_text("junk")
        self.configure("[a]\n")
        self.refused(73, "a pool is not ready", "getnamed", "--reload", daemon.pid)
        for pid in ("", "0", "-1", "1x"):
            self.refused(64, "needs the daemon's PID", "getnamed", "--reload", pid)
        self.refused(64, "takes no --check", "getnamed", "--check", "--reload", daemon.pid)

    def test_check_only_reads(self):
        self.configure("[a]\nmax = 3\n")
        self.assertEqual(self.output("getnamed", "--check"), "a: capacity 16384, wiring tight, mode 0600, max 3")
        self.assertFalse(self.segment("a").exists())
        self.configure("[a]\nmax = \x1b\n")
        self.refused(78, r"getnamed.conf:2: max must be .*'\\x1b'", "getnamed", "--check")
        self.refused(78, "missing: cannot read", "getnamed", "--config", "missing")
        self.refused(64, "unknown argument", "getnamed", "--frob")

    def test_it_speaks_to_the_service_manager(self):
        if b"libsystemd" not in subprocess.check_output(["sh", "-c", "ldd $(command -v getnamed)"], env=self.env):
            self.skipTest("built without systemd")
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.bind(str(self.dir / "notify"))
            manager.settimeout(HANG)
            daemon = self.daemon(env={**self.env, "NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "50000"})
            self.assertEqual([manager.recv(99) for _ in range(3)], [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"])
            daemon.terminate()
            until(lambda: manager.recv(99) == b"STOPPING=1")
