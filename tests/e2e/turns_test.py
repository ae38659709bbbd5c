"""A queue that several users share: turns, cancelling, and checks that take time."""
import os
import signal

from gpus import GpuCase, gpu
from harness import HANG, HOLD, Case, stop, until

ALICE, BOB = 61001, 61002
SANDBOX = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc", "--kill-child"]


def user(uid):
    return {"user": uid, "group": uid, "extra_groups": []}


class Users(Case):
    """With no configuration, the system's pool nvidia has order = users."""

    def setUp(self):
        super().setUp()
        self.private_shm()
        self.admit_other_users()
        (self.dir / "conf").touch()
        self.system_daemon = self.daemon("getnamed", "--system", "--config", "conf")
        self.env.update(GETNAME_SCOPE="system", GETNAME_POOL="nvidia")
        self.holder = self.hold(0, "-m1")

    def needs_sandbox(self):
        self.needs_to_run("setpriv", f"--reuid={ALICE}", f"--regid={ALICE}", "--clear-groups",
                          *SANDBOX, "true")
        self.env["GETNAME_TRUST_UID"] = "65534"  # as which root appears inside

    def waits(self, uid, *options, inside=()):
        before = len(self.listing()["waiters"])
        waiter = self.start(*inside, "getname", "-m1", *options, "--", *HOLD, **user(uid))
        until(lambda: len(self.listing()["waiters"]) > before)
        return waiter

    def served_in_order(self, *waiters):
        for waiter in waiters:
            self.holder.finish()
            self.holder = self.expect(0, waiter)

    def cancel(self, uid, *options, inside=()):
        return int(self.output(*inside, "getname", "cancel", *options, **user(uid)))

    def test_users_take_turns_within_a_priority(self):
        self.assertEqual(self.status("nvidia")["order"], "users")
        low = self.waits(BOB, "--priority", "low")
        alice = [self.waits(ALICE) for _ in range(3)]
        bob = [self.waits(BOB, "-v") for _ in range(2)]
        self.assertRegex(bob[1].logged("waiting for"),
                         f"number 4 in the queue, behind 2 waiters of {ALICE}; "
                         "0 is held by PID .* of root")
        self.served_in_order(alice[0], bob[0], alice[1], bob[1], alice[2], low)

    def test_a_reload_changes_the_order_for_later_waiters(self):
        alice = [self.waits(ALICE) for _ in range(2)]
        (self.dir / "conf").write_text("[nvidia]\norder = Arrival\n")
        self.output("getnamed", "--reload", self.system_daemon.pid)
        self.served_in_order(*alice, self.waits(BOB))

    def test_a_user_cancels_only_their_own_waits_and_root_anybody_s(self):
        alice = [self.waits(ALICE, "--label", text) for text in ("./sweep 1", "./sweep 2", "demo")]
        bob = self.waits(BOB, "--label", "./sweep 1")
        self.assertEqual(self.cancel(0), 0)
        self.refused(77, "only root", "getname", "cancel", "--user", ALICE, **user(BOB))
        self.assertEqual(self.cancel(ALICE, "--label", "./sweep *"), 2)
        self.assertEqual(self.cancel(0, "--user", BOB), 1)
        self.assertEqual([waiter.wait(HANG) for waiter in (*alice[:2], bob)], [75] * 3)
        self.served_in_order(alice[2])

    def test_a_user_whom_only_nss_knows_has_a_name(self):
        if not os.path.isdir("/var/lib/extrausers"):
            self.lacks("libnss-extrausers is not installed")
        (self.dir / "nsswitch.conf").write_text("passwd: files extrausers\n")
        (self.dir / "passwd").write_text(f"from-nss:x:{ALICE}:{ALICE}::/:/bin/false\n")
        self.output("mount", "--bind", "nsswitch.conf", "/etc/nsswitch.conf")
        self.output("mount", "--bind", self.dir, "/var/lib/extrausers")
        waiters = self.waits(ALICE), self.waits(BOB)
        self.assertEqual([waiter["user"] for waiter in self.listing()["waiters"]],
                         ["from-nss", str(BOB)])
        self.assertEqual(self.cancel(0, "--user", "from-nss"), 1)
        self.assertEqual(waiters[0].wait(HANG), 75)

    def test_the_root_of_a_sandbox_is_the_user_who_started_it(self):
        self.needs_sandbox()
        root, bob = self.waits(0), self.waits(BOB, inside=SANDBOX)
        for outer, inner in (SANDBOX, ()), ((), SANDBOX), (SANDBOX, SANDBOX):
            waiter = self.waits(ALICE, inside=inner)
            self.assertEqual((self.cancel(ALICE, inside=outer), waiter.wait(HANG)), (1, 75))
        for whose in "root", BOB:
            self.refused(77, "only root", *SANDBOX, "getname", "cancel", "--user", whose,
                         **user(ALICE))
        self.refused(77, "user namespace", *SANDBOX, *SANDBOX, "getname", "cancel", **user(ALICE))
        self.served_in_order(root, bob)


class Cancel(Case):
    def test_a_stopped_waiter_is_cancelled_and_never_starts(self):
        holder = self.hold(0, "-m1")
        waiter = self.enqueue("getname", "-m1", "-E", 3, "--", "echo", "started")
        stop(waiter.pid)
        holder.finish()
        self.assertEqual(self.output("getname", "cancel"), "1")
        self.assertEqual(self.listing()["waiters"], [])
        waiter.send_signal(signal.SIGCONT)
        self.assertEqual((waiter.wait(HANG), waiter.stdout.read()), (3, b""))

    def test_a_missing_pool_has_no_waiters(self):
        self.assertEqual(self.output("getname", "--gpu", "cancel"), "0")
        result = self.call("getname", "-p", "mistyped", "cancel")
        self.assertEqual((result.returncode, result.stdout), (0, "0\n"))
        self.assertIn("no pool 'mistyped'", result.stderr)

    def test_what_makes_no_sense_is_refused(self):
        for cause, *words in (("low, normal or high", "--priority", "urgent", "--", "true"),
                              ("--priority does not go", "cancel", "--priority", "low"),
                              ("--user does not go", "--user", "root", "--", "true"),
                              ("name or the number", "cancel", "--user", "no such user"),
                              ("--label", "cancel", "./sweep")):
            self.refused(64, cause, "getname", *words)


class Gpus(GpuCase):
    def test_cancel_inside_a_job_ends_the_waits_for_that_job_s_gpus(self):
        self.set_gpus(gpu(0))
        script = ("getname --gpu --pid $$; getname --gpu -- true & read _; "
                  "getname --gpu cancel; wait $!; echo $?; read _")
        job = self.expect(0, self.start("getname", "--gpu", "--", "sh", "-c", script))
        outside = self.gpu_job()
        for pool in "nvidia", "nvidia-in-0":
            until(lambda: self.listing("-p", pool)["waiters"])
        job.stdin.write(b"\n")
        self.assertEqual((job.line(), job.line()), ("1", "75"))
        job.finish()
        self.expect(0, outside)

    def test_two_slow_checks_leave_an_idle_gpu_to_a_third_caller(self):
        self.set_gpus(gpu(0, used=30000))
        self.set_file("hook", "sleep 0.3")
        for options in (), ("--min-free", "20G"):
            self.gpu_job(*options).logged("waiting for")
        self.hold_gpus("0", "--min-free", "1G")
