"""--gpu on desktops, on small and damaged machines, and while nvidia-smi fails."""
import json
import shutil

from gpus import SAY, GpuCase, gpu, uuid
from harness import HANG, until

LOST = {"uuid": "lost"}
NEEDS_RESET = {"pstate": "[GPU requires reset]"}
BOTH = ("--", "sh", "-c", 'echo "$GETNAME $CUDA_VISIBLE_DEVICES"')


class Machines(GpuCase):
    def states(self):
        status = json.loads(self.call("getname", "--gpu", "status", "--json").stdout)
        return [one["state"] for one in status["gpus"]]

    def test_programs_that_also_draw_are_no_outsiders(self):
        desktop = [(on, 2000 + i, name, used, kind) for on in range(4) for i, (name, used, kind) in
                   enumerate((("/usr/bin/some-compositor", 25, "C+G"), ("Xwayland", 4, "G"),
                              ("/usr/libexec/remote-desktop", 164, "C+G")))]
        self.set_gpus(gpu(0, used=1025), gpu(1, used=830), gpu(2, used=600), gpu(3, used=900))
        self.set_processes(*desktop, (1, 3000, "ffmpeg", 230), (3, 3000, "ffmpeg", 230, "C+G"))
        self.assertEqual(self.states(), ["busy", "busy", "free", "busy"])
        self.assertEqual(self.next_gpus(), "2")
        self.no_gpu(75, "GPU 1 is busy outside the pool .PID 3000.*ffmpeg", "--values", 1, "-n")
        self.set_file("hook", 'test "$1" != -q || exit 255')
        self.no_gpu(75, "GPU 2 is busy", "-n")

    def test_an_idle_mps_server_is_no_outsider(self):
        server = "/usr/bin/nvidia-cuda-mps-server"
        self.set_processes((0, 10, server, 30), (0, 11, "python", 300, "M+C"), (1, 12, server, 700),
                           (2, 13, server, 30), (3, 14, "not-nvidia-cuda-mps-server", 30))
        self.assertEqual(self.states(), ["busy", "busy", "free", "busy"])
        self.assertEqual(self.next_gpus(), "2")

    def test_a_gpu_that_cannot_list_its_processes_goes_by_its_memory(self):
        for phrase in "[N/A]", "[Not Supported]", "[Unknown Error]", "[Insufficient Permissions]":
            self.set_gpus(gpu(0, used=2867), gpu(1, used=phrase, free=100), gpu(2, name=phrase),
                          gpu(3, mig=phrase, pstate=phrase, mode=phrase, utilization=phrase))
            self.set_processes(*((on, phrase, phrase, phrase) for on in range(3)),
                               (3, 4242, phrase, phrase))
            self.assertEqual(self.states(), ["busy", "busy", "free", "busy"])
            self.assertEqual(self.next_gpus(), "2")

    def test_a_jetson(self):
        bare = uuid(0)[4:]
        self.set_gpus(gpu(0, uuid=bare, name="Orin (nvgpu)", total="[N/A]", used="[N/A]"))
        holder = self.hold_gpus("0")
        self.no_gpu(75, "0 is held by", "-n", CUDA_VISIBLE_DEVICES=bare)
        holder.finish()
        self.no_gpu(64, "GPU 0 is without memory figures", "--memory", "1G")
        result = self.call("getname", "--gpu", "--min-free", "1000G", *SAY)
        self.assertEqual(result.stdout, "0\n")
        self.assertIn("--min-free cannot be tested", result.stderr)
        self.set_file("processes", f"{bare}|4242|python|[N/A]|C\n")
        self.no_gpu(75, "GPU 0 is busy outside", "-n")
        self.assertEqual(self.call("getname", "--gpu", "-n", "--min-free", "1G").returncode, 75)

    def test_no_name_of_a_process_keeps_the_other_gpus_from_being_given(self):
        for name in (r"two\nlines", r"\n\nx, y, z", r"GPU is lost", rf"a\n{uuid(1)}, b",
                     r"a\nUnable to determine the device handle for GPU0: Unknown Error"):
            self.set_processes((0, 4242, name), (1, 4243, "python"))
            self.assertEqual(self.next_gpus(), "2")
            self.assertEqual(self.states(), ["busy", "busy", "free", "free"])

    def test_a_field_that_the_driver_lacks_is_left_out(self):
        self.set_gpus(gpu(0, mig="Enabled"), gpu(1, **NEEDS_RESET), gpu(2, mode="Prohibited"))
        for field, states in (("mig.mode.current", ["free", "faulty", "prohibited"]),
                              ("pstate", ["mig", "free", "prohibited"]),
                              ("compute_mode", ["mig", "faulty", "free"]),
                              ("utilization.gpu", ["mig", "faulty", "prohibited"]),
                              ("used_memory", ["mig", "faulty", "prohibited"])):
            self.set_file("hook", f"""case $1 in *{field}*)
                echo 'Field "{field}" is not a valid field to query.'; exit 2; esac""")
            self.assertEqual(self.states(), states)

    def test_unusable_gpus_are_left_out(self):
        self.set_gpus(gpu(0), gpu(1, mig="Enabled"), gpu(2, uuid="[N/A]"), gpu(3, **NEEDS_RESET),
                      gpu(4, mode="Prohibited"))
        result = self.call("getname", "--gpu", "--count", "all", *SAY)
        self.assertEqual(result.stdout, "0\n")
        self.assertRegex(result.stderr, "GPU 1 is in MIG mode.*--values.*\n"
                                        ".*GPUs 2,3 are faulty.*\n.*GPU 4 is in the prohibited")
        self.no_gpu(64, "no GPU to choose from; GPU 1 is in MIG mode", "--values", 1)

    def test_a_gpu_that_comes_to_need_a_reset_is_not_given_to_a_waiter(self):
        holder = self.hold_gpus("1", "--values", 1)
        waiter = self.gpu_job("--values", 1)
        self.await_waiters(1)
        self.set_gpus(gpu(0), gpu(1, **NEEDS_RESET))
        holder.finish()
        waiter.logged("GPU 1 is faulty")
        self.set_gpus(gpu(0, **NEEDS_RESET), gpu(1))
        self.assertEqual(waiter.line(), uuid(1))

    def test_cuda_gets_uuids_where_it_may_count_differently(self):
        def given(*options):
            return self.call("getname", "--gpu", *options, *BOTH).stdout.strip()

        for fault in {"mig": "Enabled"}, NEEDS_RESET, LOST:
            self.set_gpus(gpu(0), gpu(1, **fault), gpu(2))
            self.assertEqual(given("--values", 0), "0 0")
            self.assertEqual(given("--values", "2,0", "-c", 2), f"2,0 {uuid(2)},{uuid(0)}")
            check = "--check", f'test "$CUDA_VISIBLE_DEVICES" = {uuid(2)}'
            self.assertEqual(given("--values", "0,2", *check), f"2 {uuid(2)}")
            for inner in ("--inherit",), ():
                self.assertEqual(given("--values", 2, "--", "getname", "--gpu", *inner),
                                 f"2 {uuid(2)}")
            printed = self.call("sh", "-c", "echo $(getname --gpu --values 2)")
            self.assertEqual(printed.stdout, "2\n")
            self.assertIn(f"CUDA_VISIBLE_DEVICES to {uuid(2)}", printed.stderr)
        self.set_gpus(gpu(0, mode="Prohibited"), gpu(1))
        self.assertEqual(given(), "1 1")

    def test_with_a_lost_gpu_only_a_caller_that_names_others_is_served(self):
        self.set_gpus(gpu(0), gpu(1), gpu(2), gpu(3, **LOST))
        self.no_gpu(69, "a GPU is lost.*63:00.*--values 0,1,2")
        self.no_gpu(69, "a GPU is lost", "--values", "2,3")
        self.env["CUDA_VISIBLE_DEVICES"] = "3,2,1,0"
        self.assertIn("a GPU is lost", self.hold_gpus("0", "--values", "0..2").logged("warning"))
        self.assertEqual(self.states(), ["held", "free", "free"])
        self.assertEqual(self.call("getname", "--gpu", "status").returncode, 69)
        self.gpu_job().logged("still waiting")
        self.hold_gpus("1", "--values", "0..2")

    def test_status_names_the_holder_of_a_lost_gpu(self):
        self.set_gpus(gpu(0), gpu(1))
        job = self.hold_gpus("0")
        self.set_gpus(gpu(0, **LOST), gpu(1))
        pid = self.listing("-p", "nvidia")["holders"][0]["pid"]
        self.assertRegex(self.call("getname", "--gpu", "status").stderr, f"PID {pid} holds GPU-")
        job.finish()
        self.assertNotIn("holds", self.call("getname", "--gpu", "status").stderr)


class Failures(GpuCase):
    def skip_time(self, seconds):
        with open(self.dir / "skipped", "a") as skipped:
            skipped.write("s" * seconds)

    def allow_skipping_time(self):
        self.preload("skipping")
        self.env["SKIPPED"] = str(self.dir / "skipped")

    def test_a_failed_query_gives_no_gpu_and_names_the_cause(self):
        lost = "Unable to determine the device handle for GPU0000:65:00.0: Unknown Error"
        failures = (
            ("driver is not loaded.*couldn't communicate",
             'echo "NVIDIA-SMI has failed because it couldn\'t communicate"; exit 9'),
            ("library is missing", "exit 12"),
            ("no NVIDIA GPU", "echo No devices were found; exit 6"),
            ("status 18: Failed to init", "echo Failed to initialize NVML; exit 18"),
            ("GPU is lost.*65:00", f"echo {lost}; exit 255"),
            ("GPU is lost.*65:00", f"echo {lost}"),
            ("status 139", "kill -SEGV $$"),
            ("cannot read .*'<html>'", "echo '<html>'; exit 0"),
            ("cannot read", f"echo 0, {uuid(0)}, 40960; exit 0"),
            ("cannot read", r"printf '\0'; exit 0"),
        )
        for call in (1, 2, 3):
            for cause, code in failures:
                with self.subTest(call=call, code=code):
                    self.set_file("calls", "")
                    self.set_file("hook", f'ulimit -c 0; if [ $(wc -l <"$state/calls") = {call} ];'
                                          f" then {code}; fi")
                    self.no_gpu(69, cause)
        self.set_file("hook", "exit 2")
        self.no_gpu(69, "status 2")
        self.mend_driver()
        self.set_gpus()
        self.no_gpu(69, "no NVIDIA GPU")
        program = shutil.which("getname", path=self.env["PATH"])
        self.refused(69, "needs nvidia-smi", program, "--gpu",
                     env={**self.env, "PATH": str(self.machine)})

    def test_waiters_outlive_a_failure_in_their_order(self):
        self.set_gpus(gpu(0))
        holder = self.hold_gpus("0")
        waiters = []
        for count in range(1, 4):
            waiters.append(self.gpu_job())
            self.await_waiters(count)
        self.break_driver()
        holder.finish()
        for waiter in waiters:
            self.assertIn("version mismatch", waiter.logged("still waiting"))
        self.mend_driver()
        for waiter in waiters:
            self.assertEqual((waiter.name(), waiter.finish()), (0, 0))

    def test_callers_that_arrive_during_a_failure_join_the_queue(self):
        self.set_gpus(gpu(0), gpu(1))
        drain = self.hold_gpus("0,1", "--count", "all")
        self.break_driver()
        self.no_gpu(69, "version mismatch", "-n")
        waiters = []
        for count, options in enumerate((("--count", 2), ("--values", 1), ("--memory", "30G"),
                                         ("--label", "unwanted")), 1):
            waiters.append(self.gpu_job(*options))
            self.await_waiters(count)
        self.assertEqual(self.output("getname", "--gpu", "cancel", "--label", "unwanted"), "1")
        self.assertEqual(waiters.pop().wait(HANG), 75)
        heir = self.gpu_job("--inherit", "--values", 1)
        heir.logged("still waiting")
        self.mend_driver()
        drain.finish()
        self.assertEqual(waiters[0].line(), "0,1")
        # Until it has an answer of its own, the next waiter does not know which GPU is number 1.
        until(lambda: self.listing("--gpu")["waiters"][0]["wants"] == "1")
        self.assertEqual(waiters[0].finish(), 0)
        self.assertEqual((waiters[1].line(), waiters[2].line()), ("1", "0"))
        waiters[1].finish()
        self.assertEqual(heir.line(), "1")

    def test_such_a_caller_finds_a_gpu_that_nobody_held(self):
        self.hold_gpus("0")
        self.break_driver()
        job = self.gpu_job()
        self.await_waiters(1)
        self.mend_driver()
        self.assertEqual(job.line(), "1")

    def test_a_timeout_during_a_failure_is_no_mere_timeout(self):
        self.hold_gpus("0")
        self.break_driver()
        for options in (), ("--inherit",):
            result = self.call("getname", "--gpu", "-w", 0.3, "-E", 3, *options, *SAY)
            self.assertEqual(result.returncode, 69)
            self.assertRegex(result.stderr, "timed out.*version mismatch")

    def test_a_caller_gives_up_after_five_minutes_of_nothing_but_failures(self):
        def fails_again():
            self.calls()
            until(lambda: len((self.machine / "calls").read_text().splitlines()) >= 2)

        self.allow_skipping_time()
        self.hold_gpus("0")
        self.set_gpus(gpu(0), gpu(1, used=30000))
        job = self.gpu_job()
        job.logged("busy outside")
        for last in False, True:
            self.break_driver()
            job.logged("still waiting")
            self.skip_time(170)
            fails_again()
            if not last:
                self.mend_driver()
                job.logged("works again")
        self.assertIsNone(job.poll())
        self.skip_time(130)
        job.logged("giving up")
        self.assertEqual(job.wait(HANG), 69)

    def test_a_slow_answer_is_awaited_and_a_hang_is_ended(self):
        self.allow_skipping_time()
        self.set_file("hook", 'printf %24s >>"$SKIPPED"; echo >&2; sleep 0.05')
        self.assertEqual(self.next_gpus(), "0")
        self.set_file("hook", 'printf %41s >>"$SKIPPED"; echo >&2; exec sleep 600')
        self.no_gpu(69, "nvidia-smi did not answer within 40 s")
        self.set_file("hook", "exec sleep 600")
        self.no_gpu(75, "timed out waiting for nvidia-smi", "--timeout", 0.5)

    def test_a_gpu_that_disappears_for_a_while(self):
        holder = self.hold_gpus("0,1,2,3", "--count", "all")
        waiter = self.gpu_job()
        self.await_waiters(1)
        self.set_gpus(gpu(1, index=0))
        holder.finish()
        self.assertIn("GPU 0 is lost", waiter.logged("still waiting"))
        self.set_gpus(*map(gpu, range(4)))
        self.assertIn(waiter.name(), range(4))

    def test_a_waiter_that_misses_a_gpu_keeps_no_later_caller_off_the_others(self):
        holder = self.hold_gpus("0,1,2,3", "--count", "all")
        waiter = self.gpu_job()
        self.await_waiters(1)
        self.set_gpus(gpu(0))
        holder.finish()
        waiter.logged("still waiting")
        self.assertEqual(self.next_gpus("--timeout", 60), "0")

    def test_a_waiter_ends_if_an_index_that_it_has_named_comes_to_mean_another_gpu(self):
        sharing = ("--values", 1, "--share", 2)
        holders = [self.hold_gpus("1", *sharing) for _ in range(2)]
        waiter = self.gpu_job(*sharing)
        self.await_waiters(1)
        self.set_gpus(gpu(1, index=0), gpu(2, index=1))
        holders[0].finish()
        self.assertEqual(waiter.finish(), 69)
        waiter.logged("renumbered")
