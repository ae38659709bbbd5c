"""--gpu, against a stand-in for nvidia-smi."""
import json
import os
import pwd
import re
import signal
from unittest import mock

from gpus import HOLD_GPUS, PAUSE, SAY, GpuCase, gpu, uuid
from harness import HANG, HOLD, SHM, SOURCE, await_exit, only_child, until

ME = pwd.getpwuid(os.geteuid()).pw_name


class Taking(GpuCase):
    def test_the_job_sees_the_index_and_the_pool_holds_the_uuid(self):
        self.env["GETNAME_POOL"] = "other"
        self.hold_gpus("0")
        script = 'echo "$GETNAME $CUDA_VISIBLE_DEVICES $CUDA_DEVICE_ORDER $MINE $1"'
        self.assertEqual(
            self.output(
                "getname",
                "--gpu",
                "--count",
                2,
                "-e",
                "MINE",
                "-I",
                "{}",
                "--",
                "sh",
                "-c",
                script,
                "sh",
                "{}",
            ),
            "1,2 1,2 PCI_BUS_ID 1,2 1,2",
        )
        self.assertEqual(
            [holder["value"] for holder in self.listing("-p", "nvidia")["holders"]], [uuid(0)]
        )
        self.assertEqual(self.next_gpus("-p", "apart"), "0")

    def test_a_container_that_numbers_the_gpus_differently(self):
        self.hold_gpus("2", "--values", 2)
        self.set_gpus(gpu(2, index=0), gpu(3, index=1))
        self.assertEqual(self.next_gpus(), "1")
        self.no_gpu(75, "cannot have 0 now; 0 is held by PID", "--values", 0, "-n")

    def test_values_and_max_choose_among_the_gpus(self):
        self.assertEqual(self.next_gpus("--values", "3,1", "--count", "all"), "3,1")
        self.assertEqual(self.next_gpus("--values", uuid(2)), "2")
        self.assertEqual(self.next_gpus("--max", 2, "--count", "all"), "0,1")
        self.hold_gpus("0")
        self.assertEqual(self.next_gpus("--max", 1, "-n", CUDA_VISIBLE_DEVICES="3,2"), "3")
        self.no_gpu(64, "there is no GPU '4'; this machine has 4", "--values", "3,4")
        self.no_gpu(64, "cannot have 5 GPUs: there are only 4", "--count", 5)

    def test_no_job_gets_one_gpu_twice(self):
        for values in ("0,1,0,1", f"0,{uuid(0)}"):
            for count in (2, "all"):
                self.no_gpu(64, "GPU 0 more than once.*--share", "--values", values, "-c", count)

    def test_only_visible_gpus_are_candidates(self):
        for visible, expected in (
            ("2,3", "2,3"),
            ("3, 1,3", "3,1"),
            (f"{uuid(1)},{uuid(3)[:9]}", "1,3"),
        ):
            self.assertEqual(
                self.next_gpus("--count", "all", CUDA_VISIBLE_DEVICES=visible), expected
            )
        self.assertEqual(self.next_gpus("--values", "0..2", CUDA_VISIBLE_DEVICES="2,3"), "2")
        self.no_gpu(
            64, "GPU 0 is not in CUDA_VISIBLE_DEVICES", "--values", 0, CUDA_VISIBLE_DEVICES="2"
        )
        self.no_gpu(
            64,
            "only 1 .*GPUs 0,1,3 are not in CUDA_VISIBLE",
            "--count",
            2,
            CUDA_VISIBLE_DEVICES="2",
        )
        self.no_gpu(64, "CUDA_VISIBLE_DEVICES is empty", CUDA_VISIBLE_DEVICES="")
        for entry in ("-1", "7", "GPU-", "NoDevFiles"):
            self.no_gpu(
                64, f"CUDA_VISIBLE_DEVICES has '{entry}'", CUDA_VISIBLE_DEVICES=f"{entry},0"
            )
        self.no_gpu(64, "MIG devices.*--values", CUDA_VISIBLE_DEVICES="MIG-" + uuid(0)[4:])
        cut = self.call(
            "getname",
            "--gpu",
            "-c",
            "all",
            *SAY,
            env={**self.env, "CUDA_VISIBLE_DEVICES": "0,2,-1,1"},
        )
        self.assertEqual(cut.stdout, "0,2\n")
        self.assertIn("warning: CUDA_VISIBLE_DEVICES has '-1'", cut.stderr)

    def test_configured_values_limit_the_gpus(self):
        self.configure(f"[nvidia]\nvalues = {uuid(1)},{uuid(2)}\n[wrong]\nvalues = 0..3\n")
        self.daemon()
        self.assertEqual(self.next_gpus("--count", "all"), "1,2")
        self.no_gpu(64, "configured values, which must be UUIDs", "-p", "wrong")

    def test_a_gpu_that_an_outsider_uses_is_passed_over(self):
        self.set_gpus(gpu(0), gpu(1, used=1025), gpu(2, used=1024), gpu(3))
        self.set_processes((0, 4242, "python, with a comma"))
        self.assertEqual(self.next_gpus("--count", 2), "2,3")
        self.no_gpu(
            75,
            r"GPU 0 is busy outside the pool \(PID 4242.*with a comma; 4M in use\); GPU 1 is busy "
            r"outside the pool \(no process is in sight; 1.0G in use\).*--min-free",
            "--count",
            3,
            "-n",
        )

    def test_a_wait_for_an_outsider_is_reported_in_a_log(self):
        self.set_gpus(gpu(0))
        self.set_processes((0, os.getpid(), "/usr/lib/firefox/firefox"))
        waiters = []
        for _ in range(2):
            waiters.append(self.gpu_job())
            self.assertRegex(
                waiters[-1].logged("waiting for"),
                f"PID {os.getpid()} of {ME}, .*firefox.*--min-free",
            )
        self.set_processes()
        for waiter in waiters:
            self.assertEqual((waiter.name(), waiter.finish()), (0, 0))

    def test_an_outsider_that_appears_during_the_wait_is_reported(self):
        self.set_gpus(gpu(0))
        holder = self.hold_gpus("0")
        waiter = self.gpu_job("--verbose")
        self.assertIn("0 is held by", waiter.logged("waiting for 0 in pool 'nvidia'"))
        self.set_processes((0, 4242, "left-behind"))
        holder.finish()
        self.assertIn("left-behind", waiter.logged("busy outside"))
        self.set_processes()
        self.expect(0, waiter)

    def test_min_free_goes_by_memory_alone(self):
        self.set_gpus(gpu(0, used=30000), gpu(1, used=20480), gpu(2, total=8192, free=8188))
        self.set_processes((0, 4242, "big"), (1, 4243, "small"))
        for size, expected in (("20G", "1"), ("512M", "0"), ("10.8GiB", "1"), ("0", "0")):
            self.assertEqual(self.next_gpus("--min-free", size), expected)
        self.no_gpu(
            75,
            r"GPU 0 has 10.7G free \(PID 4242.*--min-free asks for 21G",
            "--min-free",
            "21G",
            "-n",
        )
        self.no_gpu(64, "GPUs 0,1,2 are smaller than --min-free", "--min-free", "41G")
        self.no_gpu(64, "GPU 2 is smaller than --min-free", "--min-free", "9G", "--count", "all")
        for size in ("20", "G", "-1G", "1e3M", "20X", "99999999999999999999G"):
            self.no_gpu(64, "--min-free must be", f"--min-free={size}")

    def test_sharers_are_no_outsiders(self):
        self.set_gpus(gpu(0))
        self.hold_gpus("0", "--share", 2)
        self.set_gpus(gpu(0, used=30000))
        self.set_processes((0, 4242, "first-sharer"))
        self.assertEqual(self.next_gpus("--share", 2, "-n"), "0")
        self.no_gpu(75, "has 10.7G free", "--share", 2, "--min-free", "20G", "-n")
        self.no_gpu(75, "0 is held by", "-n")

    def test_a_check_of_ones_own_sees_the_index(self):
        self.set_processes((0, 4242, "python"))
        check = ("--check", 'test "$GETNAME$CUDA_VISIBLE_DEVICES" != 11')
        self.assertEqual(self.next_gpus(*check), "2")
        self.no_gpu(75, "; 1 failed the check; GPU 0 is busy", *check, "--values", "0,1", "-n")

    def test_a_gpu_that_an_outsider_took_while_getname_was_stopped(self):
        self.set_file("hook", f"case $1 in --query-compute-apps=*) {PAUSE}; esac")
        job = self.gpu_job()
        with self.stopped_with_an_old_answer(job):
            self.set_processes((0, 4242, "python"))
        self.assertEqual(job.line(), "1")

    def test_how_often_nvidia_smi_runs(self):
        self.set_gpus(*map(gpu, range(8)))
        self.assertEqual((self.next_gpus("--count", "all"), self.calls()), ("0,1,2,3,4,5,6,7", 3))
        # Only a GPU with little in use needs the types of its processes.
        self.set_processes(*((number, 4242, "python") for number in range(3)))
        self.assertEqual((self.next_gpus("--count", 2), self.calls()), ("3,4", 4))
        self.set_gpus(*(gpu(number, used=2000 * (number < 3)) for number in range(8)))
        self.assertEqual((self.next_gpus("--count", 2), self.calls()), ("3,4", 3))
        self.output("getname", "--values", "0,1", "--check", "true", "--", "true")
        self.assertEqual(self.calls(), 0)

    def test_a_printed_gpu_is_released_by_its_index(self):
        script = """a=$(getname --gpu --count 2); b=$(getname --gpu); echo "$a $b"
            getname --gpu release "$a"; getname --gpu --count 3
            getname --gpu release 1,1 2>&1; true"""
        self.assertRegex(self.output("sh", "-c", script), "^0,1 2\n0,1,3\n.*'1' ")

    def test_options_that_do_not_fit(self):
        for option in (("--base", 1), ("--stride", 2), ("--port",)):
            self.no_gpu(64, "--gpu does not go with", *option)
        self.refused(64, "--min-free needs --gpu", "getname", "--min-free", "1G", *SAY)
        self.refused(64, "--gpu does not go with", "getname", "--gpu", "status", "--prometheus")
        self.refused(64, "--gpu does not go with", "getname", "--gpu", "list", "--all")

    def test_a_holder_without_the_option_gets_a_warning(self):
        self.hold(0, "-p", "nvidia", "--values", "0..3")
        for words in (SAY, ("status",)):
            result = self.call("getname", "--gpu", *words)
            self.assertIn("'0' is held in pool 'nvidia' without --gpu", result.stderr)
            self.assertNotIn("held", result.stdout)


class Nesting(GpuCase):
    def inside(self, script, *options):
        return self.start("getname", "--gpu", *options, "--", "sh", "-c", script)

    def test_a_job_divides_its_gpus(self):
        self.hold_gpus("0")
        job = self.inside(
            """read _; a=$(getname --gpu); b=$(getname --gpu); echo "$a $b"
            getname --gpu -n -- true 2>/dev/null; echo $?; getname --gpu release "$b"
            unset CUDA_VISIBLE_DEVICES; getname --gpu -- printenv CUDA_VISIBLE_DEVICES
            getname --gpu --count 3 -- true 2>&1""",
            "--count",
            2,
        )
        until(lambda: len(self.held("-p", "nvidia")) == 3)
        self.set_processes((1, 4242, "the job itself"))
        job.stdin.close()
        self.assertEqual([job.line() for _ in range(3)], ["1 2", "75", "2"])
        self.assertIn("GPUs 0,3 are not held by the enclosing job", job.line())

    def test_every_way_of_running_a_job_divides_its_gpus(self):
        inner = ("--", "getname", "--gpu", "-n", "--values", 1)
        for way in (("--orphans", "wait"), ("--orphans", "kill"), ("--no-fork",)):
            with self.subTest(way):
                self.assertEqual(self.output("getname", "--gpu", "-c", 2, *way, *inner, *SAY), "1")

    def test_a_job_whose_keeper_was_killed_divides_its_gpus(self):
        script = "echo $PPID; read _; getname --gpu -n -- printenv CUDA_VISIBLE_DEVICES"
        job = self.inside(script, "--orphans", "wait")
        keeper = job.name()
        os.kill(keeper, signal.SIGKILL)
        await_exit(keeper)
        job.stdin.close()
        self.expect(0, job)

    def test_a_waiter_gets_no_gpu_of_a_job_that_has_ended(self):
        launcher = """exec 3<&0; getname --gpu -- sh -c 'echo $$; read _' <&3 &
            read _ <go; (getname --gpu -- true; echo "status $?") & wait"""
        os.mkfifo(self.dir / "go")
        # The launcher is a grandchild of the job's command, and outlives it.
        job = self.start("getname", "--gpu", "--", "sh", "-c", 'sh -c "$1"; :', "sh", launcher)
        job.line()
        (self.dir / "go").write_text("\n")
        until(lambda: self.listing("-p", "nvidia-in-0")["waiters"])
        job.terminate()
        job.wait(HANG)
        self.hold_gpus("0")
        job.stdin.close()
        self.assertEqual(job.line(), "status 64")
        job.logged("has ended")

    def test_jobs_nest_to_any_depth(self):
        self.hold_gpus("0")
        self.hold_gpus(
            "2",
            "--count",
            3,
            "--",
            "getname",
            "--gpu",
            "--values",
            "2,3",
            "--count",
            2,
            "--",
            "getname",
            "--gpu",
            "--",
            "getname",
            "--gpu",
        )

    def test_jobs_that_share_a_gpu_divide_it_separately(self):
        for _ in range(2):
            self.hold_gpus("1", "--values", 1, "--share", 2, "--", "getname", "--gpu", "-n")

    def test_inherit_uses_the_gpus_of_the_nearest_job(self):
        self.hold_gpus("0")
        inherit = ("--", "getname", "--gpu", "--inherit")
        for expected, *options in (
            ("1", "--inherit"),
            ("1,2", "--count", 2, *inherit, "--count", "all"),
            ("2", "--count", 2, "--", "getname", "--gpu", "--values", 2, *inherit),
        ):
            self.hold_gpus(expected, *options).finish()
        launcher = (
            "a=$(getname --gpu); b=$(getname --gpu); GETNAME=$b getname --gpu --inherit; true"
        )
        self.assertEqual(self.output("sh", "-c", launcher), "2")


class Views(GpuCase):
    def setUp(self):
        super().setUp()
        self.set_gpus(
            gpu(0, used=20480, utilization=97),
            gpu(1, used=3072),
            gpu(2, used="[N/A]", total="[N/A]"),
            gpu(3, mig="Enabled"),
        )
        self.holder = self.hold_gpus("0", "--values", 0, "--min-free", "1G", "--label", "train\x1b")
        self.worker = only_child(self.holder.pid)
        self.set_processes((0, self.worker, "train", 2048), (0, os.getpid(), "hog", 18432),
                           (1, os.getpid(), 'fire"fox'), (1, 4242, "kwin_wayland", 25, "C+G"))
        self.waiter = self.gpu_job("--values", "0,1", "--label", "next")
        self.waiter.logged("busy outside")

    def once_waiting(self, view):
        """The waiter holds the busy GPU for a moment whenever it checks again."""
        return until(
            lambda: "one of 0,1" in (text := self.output("getname", "--gpu", *view)) and text
        )

    def test_status(self):
        rows = [re.split("  +", row) for row in self.once_waiting(["status"]).splitlines()]
        model = "NVIDIA A100-SXM4-40GB"
        self.assertEqual(
            rows[0], ["GPU", "MODEL", "MEMORY", "STATE", "PID", "USER", "AGE", "LABEL"]
        )
        self.assertEqual(
            rows[1][:4] + rows[1][5:6] + rows[1][7:],
            ["0", model, "20G/40G", "held", ME, r"train\x1b"],
        )
        self.assertEqual(
            rows[2:5],
            [
                ["1", model, "3G/40G", "busy outside", str(os.getpid()), ME, "-", 'fire"fox'],
                ["2", model, "?/?", "free"],
                ["3", model, "4M/40G", "MIG"],
            ],
        )
        self.assertEqual(rows[6][0], "QUEUE")
        self.assertLessEqual({"next", "one of 0,1", str(self.waiter.pid)}, set(rows[7]))
        worker, me = str(self.worker), str(os.getpid())
        self.assertEqual(rows[9:], [
            ["GPU", "UTIL", "RESERVED", "PID", "USER", "USES", "JOB", "PROCESS"],
            ["0", "97%", "40G", worker, ME, "2G", worker, "train"],
            ["", me, ME, "18G", "outsider", "hog"],
            ["1", "0%", "0M", me, ME, "300M", "outsider", 'fire"fox'],
            ["", "4242", mock.ANY, "25M", "desktop", "kwin_wayland"],
            ["2", "0%", "?"],
            ["3", "0%", "0M"],
        ])

    def test_people_are_shown_a_pid_that_ends_the_job(self):
        self.set_gpus(gpu(0), gpu(1, used=3072), gpu(2))
        for orphans in "wait", "kill":
            job = self.hold_gpus("2", "--values", 2, "--orphans", orphans, "--label", "kept")
            keeper = only_child(job.pid)
            command = only_child(keeper)
            self.assertEqual(self.listing("--gpu")["holders"][-1]["pid"], keeper)
            for view in "status", "list":
                self.assertRegex(self.output("getname", "--gpu", view), f" {command} .*kept")
            self.no_gpu(75, f"held by PID {command} ", "--values", 2, "-n")
            os.kill(command, signal.SIGKILL)
            self.assertEqual(job.wait(HANG), 137)

    def test_status_as_json(self):
        status = json.loads(self.once_waiting(["status", "--json"]))
        held, busy, free, mig = status["gpus"]
        self.assertEqual([one["state"] for one in status["gpus"]], ["held", "busy", "free", "mig"])
        self.assertEqual((held["index"], held["uuid"], held["memory_used"]), (0, uuid(0), 20 << 30))
        self.assertEqual(
            [(holder["label"], holder["user"]) for holder in held["holders"]], [("train\x1b", ME)]
        )
        self.assertEqual((held["utilization"], held["memory_reserved"]), (97, 40 << 30))
        self.assertEqual([(one["role"], one["holder"]) for one in held["processes"]],
                         [("job", 0), ("outsider", None)])
        self.assertEqual(busy["processes"][0], {
            "pid": os.getpid(), "user": ME, "name": 'fire"fox', "memory_used": 300 << 20,
            "role": "outsider", "holder": None})
        self.assertEqual((free["memory_total"], free["holders"], mig["processes"]), (None, [], []))
        self.assertEqual([waiter["pid"] for waiter in status["waiters"]], [self.waiter.pid])

    def test_list_shows_indexes(self):
        shown = self.once_waiting(["list"])
        self.assertRegex(shown, r"(?m)^0 .*train")
        self.assertNotIn("GPU-", shown)
        self.assertEqual([holder["value"] for holder in self.listing("--gpu")["holders"]], ["0"])


class Users(GpuCase):
    def setUp(self):
        super().setUp()
        self.needs_to_run("setpriv", "--reuid", "50001", "true")
        self.private_shm()
        self.admit_other_users()
        self.set_file("calls", "")
        (self.machine / "calls").chmod(0o666)
        del self.env["GETNAME_SCOPE"]

    def as_user(self, uid, *arguments):
        return ("setpriv", "--reuid", uid, "--regid", uid, "--clear-groups", "getname", *arguments)

    def serve(self, text):
        (self.dir / "system.conf").write_text(text)
        self.daemon("getnamed", "--system", "--config", self.dir / "system.conf")

    def test_the_shipped_configuration_gives_users_different_gpus(self):
        self.serve((SOURCE / "systemd/getnamed.conf").read_text())
        self.expect(0, self.start(*self.as_user(50001, "--gpu", "--", *HOLD_GPUS)))
        self.assertEqual(self.output(*self.as_user(50002, "--gpu", *SAY)), "1")
        for scope in ("", "system"):
            nested = self.as_user(
                50002,
                "--gpu",
                "--",
                "getname",
                "--gpu",
                "--",
                "sh",
                "-c",
                'echo "$GETNAME $GETNAME_SCOPE."',
            )
            self.assertEqual(
                self.output(*nested, env={**self.env, "GETNAME_SCOPE": scope}), f"1 {scope}."
            )
        self.assertEqual(
            self.output(
                *self.as_user(50002, "--gpu", *SAY), env={**self.env, "GETNAME_SCOPE": "x"}
            ),
            "0",
        )

    def test_a_closed_system_pool_is_refused(self):
        self.serve("[nvidia]\nmode = 0600\n")
        for words in (SAY, ("status",), ("list",)):
            self.refused(77, "getname.system.nvidia", *self.as_user(50001, "--gpu", *words))
        self.assertEqual(list(SHM.glob("getname.u*")), [])

    def test_separate_pools_get_a_warning(self):
        for _ in range(2):
            self.assertEqual(self.output(*self.as_user(50001, "--gpu", *SAY)), "0")
        self.assertRegex(
            self.call(*self.as_user(50002, "--gpu", *SAY)).stderr,
            r"warning: user 50001 has a separate pool 'nvidia'.*conf.*\[nvidia\].*order = users",
        )

    def test_a_system_pool_that_starts_beside_running_jobs_gets_a_warning(self):
        job = self.as_user(50001, "--gpu", "--values", 0, "--", *HOLD_GPUS)
        holder = self.expect(0, self.start(*job))
        waiter = self.start(*job)
        until(lambda: "QUEUE" in self.output(*self.as_user(50001, "--gpu", "list")))
        self.serve("[nvidia]\nmode = 0666\n")
        newcomer = self.as_user(50001, "--gpu", *SAY)
        self.assertIn("you still have jobs in your own pool", self.call(*newcomer).stderr)
        holder.finish()
        self.assertEqual((waiter.name(), waiter.finish()), (0, 0))
        self.assertIn(b"system pool 'nvidia' has been created", waiter.stderr.read())
        self.output(*newcomer)

    def test_a_job_of_another_user_gets_a_warning(self):
        self.serve("[nvidia]\nmode = 0666\n")
        inner = self.as_user(50001, "--gpu", "--nonblock", *SAY)
        for mode in "leave", "wait":
            result = self.call("getname", "--gpu", "--orphans", mode, "--", *inner)
            self.assertEqual(result.stdout, "0\n", result.stderr)
            self.assertIn(f"the enclosing job is {ME}'s", result.stderr)

    def test_a_list_beside_a_system_pool_gets_a_warning(self):
        self.serve("[boards]\nmode = 0666\n")
        boards = ("-p", "boards", "--values", "a,b")
        job = self.start(*self.as_user(50001, *boards, "--", *HOLD))
        self.assertIn("--system", job.logged("warning: pool 'boards' is your own"))
        for quiet in ((*boards, "--system"), ("-p", "boards"), ("-p", "other", "--values", "a")):
            self.output(*self.as_user(50001, *quiet, "--", "true"))
