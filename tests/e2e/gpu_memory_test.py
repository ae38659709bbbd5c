"""--gpu --memory."""
import json
import os

from gpus import GpuCase, gpu
from harness import only_child, until

G = 1024


class Memory(GpuCase):
    def reserve(self, expected, size, *options):
        return self.hold_gpus(expected, "--memory", size, *options)

    def test_jobs_that_have_yet_to_allocate_count(self):
        self.set_gpus(gpu(0, total=24 * G, used=0))
        first = self.reserve("0", "16G")
        self.no_gpu(75, "0 is held by", "--memory", "16G", "-n")
        waiter = self.gpu_job("--memory", "16G")
        self.await_waiters(1)
        first.finish()
        self.expect(0, waiter)

    def test_thirds_fit_exactly(self):
        self.set_gpus(gpu(0, total=24 * G, used=0))
        for _ in range(2):
            self.reserve("0", "8G")
        self.no_gpu(75, "0 is held by", "--memory", "8193M", "-n")
        self.hold_gpus("0", "--share", 3)
        self.no_gpu(75, "0 is held by", "--memory", "1M", "-n")

    def test_small_jobs_that_start_together_take_one_card(self):
        self.set_gpus(*(gpu(number, total=80 * G) for number in range(8)))
        jobs = [self.gpu_job("--memory", "1G") for _ in range(8)]
        self.assertEqual([job.line() for job in jobs], ["0"] * 8)
        self.assertEqual(self.next_gpus("--count", 7, "-n"), "1,2,3,4,5,6,7")
        status = json.loads(self.output("getname", "--gpu", "status", "--json"))
        self.assertEqual([one["memory_reserved"] for one in status["gpus"]], [8 << 30] + [0] * 7)

    def test_cards_of_different_sizes(self):
        self.set_gpus(gpu(0, total=8 * G), gpu(1, total=24 * G), gpu(2, total=80 * G),
                      gpu(3, total=80 * G, free=79 * G))
        for expected in "12223":
            self.reserve(expected, "20G")
        self.reserve("1", "3G")
        self.no_gpu(64, "GPU 3 is smaller than --memory.*at most 79.0G",
                    "--memory", "80G", "--values", 3)
        self.no_gpu(64, "GPU 0 is smaller than --memory", "--memory", "9G", "--count", "all")

    def test_outsiders_count_against_the_whole_and_holders_count_once(self):
        for listed in [(0, os.getpid(), "outsider", 10 * G)], []:
            with self.subTest(listed=listed):
                self.set_gpus(gpu(0, used=10 * G))
                self.set_processes(*listed)
                job = self.reserve("0", "20G")
                worker = only_child(job.pid)
                for used, room in (0, 10), (15, 10), (20, 10), (25, 5):
                    self.set_gpus(gpu(0, used=(10 + used) * G))
                    self.set_processes(*listed, (0, worker, "train", used * G))
                    self.assertEqual(self.next_gpus("--memory", f"{room}G", "-n"), "0")
                    self.no_gpu(75, f"GPU 0 has {room}G free.*--memory asks for",
                                "--memory", f"{room * G + 1}M", "-n")
                job.finish()

    def test_callers_that_check_at_once_do_not_count_on_the_same_memory(self):
        self.set_gpus(gpu(0, used=20 * G))
        checking = self.gpu_job("--memory", "15G", "--check", "touch checking; exec sleep 5")
        until((self.dir / "checking").exists)
        self.no_gpu(75, "has 5G free and not reserved", "--memory", "15G", "-n")
        checking.crash()

    def test_a_large_job_does_not_starve_where_only_an_outsider_makes_it_too_large(self):
        self.set_gpus(gpu(0, used=1 * G))
        small = self.reserve("0", "4G")
        large = self.gpu_job("--memory", "36G")
        large.logged("has 35G free and not reserved")
        self.no_gpu(75, "cannot have", "--memory", "1G", "-n")
        small.finish()
        self.expect(0, large)

    def test_a_large_job_that_an_outsider_keeps_out_lets_small_jobs_run(self):
        self.set_gpus(gpu(0, used=30 * G))
        self.set_processes((0, os.getpid(), "outsider", 30 * G))
        self.reserve("0", "4G")
        self.gpu_job("--memory", "12G").logged("has 6G free")
        self.reserve("0", "4G")

    def test_inside_a_job_it_divides_that_job_s_part(self):
        inner = "getname --gpu -n --memory"
        job = self.start("getname", "--gpu", "--memory", "12G", "--", "sh", "-c", f"""
            {inner} 13G -- true 2>&1; a=$({inner} 8G); b=$({inner} 4G); echo "$a $b"
            {inner} 1M -- true 2>/dev/null; echo $?
            getname --gpu release 0; getname --gpu release 0
            {inner} 6G -- {inner} 7G -- true 2>/dev/null; echo $?""")
        self.assertRegex(job.line(), "GPU 0 is smaller than --memory.*enclosing job")
        self.assertEqual([job.line() for _ in range(3)], ["0 0", "75", "64"])

    def test_it_inherits_no_less_than_it_asks_for(self):
        inherit = "getname --gpu --inherit"
        for outer in "getname --gpu --memory 4G -- sh -c", "id=$(getname --gpu --memory 4G); eval":
            script = (f"for size in --memory=4G --share=10% --memory=5G --share=11%; do {inherit} "
                      "$size -- true 2>/dev/null; echo $?; done")
            self.assertEqual(self.output("sh", "-c", f"{outer} '{script}'").split(),
                             ["0", "0", "64", "64"])

    def test_a_gpu_that_admits_one_process_gets_a_warning(self):
        self.set_gpus(gpu(0, mode="Exclusive_Process"))
        self.assertEqual(self.next_gpus(), "0")
        self.assertIn("MPS", self.reserve("0", "1G").logged("exclusive compute mode"))

    def test_mistakes(self):
        self.refused(64, "--memory needs --gpu", "getname", "--memory", "1G", "--", "true")
        self.no_gpu(64, "--memory does not go with --share", "--memory", "1G", "--share", 2)
        for size in "0", "0G", "20", "40%", "-1G":
            self.no_gpu(64, "--memory must be", f"--memory={size}")
