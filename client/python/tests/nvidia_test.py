"""gpu=True, against the stand-in for nvidia-smi."""
import asyncio
import errno
import os
import pathlib
import pickle
import signal
import sys
import warnings
from unittest import mock

import getname
from common import Case, descriptors
from gpus import HOLD_GPUS, PAUSE, GpuCase, gpu, uuid
from harness import HANG, await_exit, only_child, readable, until

TAKE = "print(getname.acquire(gpu=True, {}))\nos.read(0, 1)"


def children():
    return pathlib.Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


class Gpus(Case, GpuCase):
    def setUp(self):
        super().setUp()
        environment = mock.patch.dict(os.environ, self.env, clear=True)
        environment.start()
        self.addCleanup(environment.stop)

    def test_it_shares_the_pool_of_the_command_and_passes_over_outsiders(self):
        os.environ["GETNAME_POOL"] = "other"
        self.hold_gpus("0")
        self.set_processes((1, 4242, "python"))
        before = descriptors(), children()
        with getname.acquire(gpu=True, count=2, label="mine") as slot:
            self.assertEqual((slot.values, slot.pool), ((2, 3), "nvidia"))
            self.assertEqual(slot.environ, {
                "GETNAME": "2,3", "GETNAME_INDEX": "2,3", "CUDA_VISIBLE_DEVICES": "2,3",
                "CUDA_DEVICE_ORDER": "PCI_BUS_ID"})
            self.assertEqual(pickle.loads(pickle.dumps(slot)).environ, slot.environ)
            self.assertEqual([(one.pid, one.label) for one in getname.holders("nvidia")[1:]],
                             [(os.getpid(), "mine")] * 2)
            self.no_gpu(75, "2 by PID", "-n")
            with self.assertRaisesRegex(TimeoutError, "no GPU came.*GPU 1 is busy outside"):
                self.take(gpu=True)
        self.assertEqual((descriptors(), children()), before)
        self.assertEqual(self.next_gpus(), "2")

    def test_it_needs_no_getname_in_the_path(self):
        os.environ["PATH"] = f"{self.dir}:/usr/bin:/bin"
        with getname.Pool(gpu=True, values=[3, 1]) as pool, pool.acquire() as slot:
            self.assertEqual(slot.value, 3)

    def test_the_keywords_mean_what_the_options_do(self):
        self.set_gpus(gpu(0, used=30000), gpu(1), gpu(2, total=8192), gpu(3))
        self.assertEqual(self.take(gpu=True, min_free="8G", share=2).value, 0)
        self.assertEqual([self.take(gpu=True, memory="15G").value for _ in range(3)], [1, 1, 3])
        self.assertEqual(self.take(gpu=True, share="20%", values="1..3").value, 1)
        self.assertEqual(self.take(gpu=True, memory="1G", check=lambda index: index == 2).value, 2)
        self.assertEqual(self.take(values="a").environ, {"GETNAME": "a", "GETNAME_INDEX": "0"})

    def test_a_gpu_that_is_left_out_gets_a_warning(self):
        self.set_gpus(gpu(0, pstate="[GPU requires reset]"), gpu(1))
        with self.assertWarnsRegex(RuntimeWarning, "GPU 0 is faulty") as caught:
            slot = self.take(gpu=True)
        self.assertEqual((slot.value, slot.environ["CUDA_VISIBLE_DEVICES"]), (1, uuid(1)))
        self.assertTrue(caught.filename.endswith("common.py"))

    def test_mistakes(self):
        for error, cause, keywords in (
                (TypeError, "True or False", {"gpu": 1}),
                (TypeError, "20G", {"gpu": True, "memory": 20}),
                (ValueError, "need gpu", {"memory": "1G"}),
                (ValueError, "port", {"gpu": True, "port": True}),
                (ValueError, "^`min_free` must be a size", {"gpu": True, "min_free": "1"}),
                (ValueError, "does not go with `share`", {"gpu": True, "memory": "1G", "share": 2}),
                (ValueError, "one GPU's index", {"gpu": True, "values": ["0,1"]}),
                (ValueError, "no GPU '4'", {"gpu": True, "values": [4]}),
                (ValueError, "only 4", {"gpu": True, "count": 5}),
                (ValueError, "100%", {"values": "a", "share": "101%"}),
                (TypeError, "40%", {"values": "a", "share": "4x%"})):
            with self.subTest(keywords), self.assertRaisesRegex(error, cause):
                self.take(**keywords)

    def test_a_failure_of_nvidia_smi_is_no_timeout(self):
        self.hold_gpus("0")
        self.break_driver()
        for timeout in 0, 0.3:
            with self.assertRaisesRegex(OSError, "version mismatch") as caught, \
                    warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.take(gpu=True, timeout=timeout)
            self.assertEqual(caught.exception.errno, errno.ENODEV)

    def test_waiters_outlive_a_failure_in_their_order(self):
        self.set_gpus(gpu(0))
        holder = self.hold_gpus("0")
        first = self.python(TAKE.format(""))
        self.await_waiters(1)
        self.break_driver()
        second = self.python("import asyncio\n"
                             "print(asyncio.run(getname.acquire_async(gpu=True, memory='1G')))")
        self.await_waiters(2)
        holder.finish()
        for waiter in first, second:
            self.assertIn("version mismatch", waiter.logged("still waiting"))
        self.mend_driver()
        for waiter in first, second:
            self.assertEqual((waiter.line(), waiter.finish()), ("0", 0))

    def test_a_wait_for_an_outsider_gets_a_warning(self):
        self.set_gpus(gpu(0, used=30000))
        waiter = self.python(TAKE.format(""))
        waiter.logged("GPU 0 is busy outside")
        self.set_gpus(gpu(0))
        self.assertEqual(waiter.line(), "0")

    def test_the_gpu_stays_with_the_process_and_comes_back_when_that_is_killed(self):
        holder = self.python("""
            slot = getname.acquire(gpu=True)
            if os.fork() == 0:
                slot.release()
                print(slot.held)
            os.read(0, 1)""")
        self.assertEqual((holder.line(), self.next_gpus()), ("False", "1"))
        holder.kill()
        holder.wait(HANG)
        self.assertEqual(self.next_gpus(), "0")

    def test_a_wait_that_is_ended_leaves_nothing_behind(self):
        self.hold_gpus("0,1,2,3", "--count", "all")
        for end in signal.SIGKILL, signal.SIGINT, None:
            waiter = self.python(TAKE.format("priority='high', label='mine'"))
            self.await_waiters(1)
            self.assertEqual([(one.pid, one.priority) for one in getname.waiters("nvidia")],
                             [(waiter.pid, "high")])
            assistant = only_child(waiter.pid)
            if end is not None:
                waiter.send_signal(end)
            else:
                self.assertEqual(self.output("getname", "--gpu", "cancel", "--label", "mine"), "1")
                waiter.logged("cancelled")
            waiter.wait(HANG)
            await_exit(assistant)
            self.assertEqual(getname.waiters("nvidia"), [])

    def test_a_kill_while_nvidia_smi_hangs_leaves_nothing_behind(self):
        self.set_file("hook", 'echo $$ >"$state/new"; mv "$state/new" hung; exec sleep 600')
        caller = self.python(TAKE.format(""))
        until((self.dir / "hung").exists)
        with open(os.pidfd_open(int((self.dir / "hung").read_text()))) as hung:
            caller.kill()
            self.assertTrue(readable(hung, 30))  # the limit on nvidia-smi is longer

    def test_a_wait_for_what_an_ancestor_holds_gets_a_warning(self):
        self.env.update(self.take(gpu=True).environ)
        self.python(TAKE.format("")).logged("may never end")

    def test_a_task_is_cancelled_in_the_queue_and_in_the_check(self):
        async def cancel_when(condition):
            task = asyncio.ensure_future(getname.acquire_async(gpu=True, values=[0]))
            while not condition():
                self.assertFalse(task.done())
                await asyncio.sleep(0.002)
            task.cancel()
            await asyncio.wait([task])
            self.assertEqual((task.cancelled(), getname.waiters("nvidia")), (True, []))

        holder = self.hold_gpus("0")
        asyncio.run(cancel_when(lambda: getname.waiters("nvidia")))
        holder.finish()
        self.set_file("hook", f'case $1 in *apps*) cd "$state"; {PAUSE}; esac')
        asyncio.run(cancel_when((self.machine / "paused").exists))
        self.mend_driver()
        self.assertEqual((self.next_gpus("-n"), children()), ("0", []))

    def test_a_slot_gives_its_process_no_right_to_pass_the_queue(self):
        self.take(gpu=True)
        self.gpu_job("--count", "all")
        until(lambda: [one.count for one in getname.waiters("nvidia")] == [4])
        with self.assertRaises(TimeoutError):
            self.take(gpu=True, timeout=1)

    def test_inside_a_job_it_divides_that_job_s_gpus(self):
        self.hold_gpus("0")
        script = ("import getname, subprocess, sys\n"
                  "print(getname.acquire(gpu=True, timeout=0), flush=True)\n"
                  "subprocess.run(sys.argv[1:])")
        job = self.start("getname", "--gpu", "--count", 2, "--", sys.executable, "-c", script,
                         "getname", "--gpu", "--", *HOLD_GPUS)
        self.assertEqual((job.line(), job.line(), self.next_gpus()), ("1", "2", "3"))

    def test_other_greenlets_run_meanwhile(self):
        self.needs_modules("gevent")
        self.set_gpus(gpu(0))
        self.assertEqual(self.succeeds(self.python("""
            import gevent.monkey
            gevent.monkey.patch_all()
            def job():
                with getname.acquire(gpu=True) as slot:
                    gevent.sleep(0.01)
                    return slot.value
            print(*(one.get() for one in [gevent.spawn(job) for _ in range(3)]))""")), "0 0 0")
