"""acquire_async."""
import asyncio
import inspect
import pickle
import random
import signal
import threading
import warnings
from unittest import mock

import getname
from common import Case, descriptors, held, queued
from harness import HANG, until


def run(test):
    return lambda self: asyncio.run(asyncio.wait_for(test(self), HANG))


async def enqueue(**keywords):
    task = asyncio.create_task(getname.acquire_async(**{"max": 1, **keywords}))
    await asyncio.sleep(0)
    return task


class Async(Case):
    @run
    async def test_tasks_are_served_in_the_order_of_their_calls(self):
        slot = self.take(max=2, count=2)
        tasks = [await enqueue(max=2, count=2, label=label) for label in "abc"]
        self.assertEqual(queued(), ["a", "b", "c"])
        slot.release()
        for task in tasks:
            async with await task as slot:
                self.assertEqual(slot.names, (0, 1))
        self.assertEqual(held(), [])

    @run
    async def test_async_with(self):
        async def job(acquire):
            async with acquire() as slot:
                await asyncio.sleep(0)
                return slot, held()

        with getname.Pool(max=1) as pool, warnings.catch_warnings():
            warnings.simplefilter("error")
            ways = [pool.acquire_async, lambda: getname.acquire_async(max=1)] * 2
            for slot, names in await asyncio.gather(*map(job, ways)):
                self.assertEqual((slot.name, slot.held, names), (0, False, [0]))

    @run
    async def test_async_with_a_blocking_call_works_but_warns(self):
        with self.assertWarnsRegex(RuntimeWarning, "acquire_async") as caught:
            async with getname.acquire():
                self.assertEqual(held(), [0])
        self.assertEqual((caught.filename, held()), (__file__, []))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            with self.assertRaises(RuntimeWarning):
                await getname.acquire().__aenter__()
            async with getname.acquire(timeout=0), await asyncio.to_thread(getname.acquire):
                self.assertEqual(held(), [0, 1])

    @run
    async def test_a_wait_that_blocks_the_loop_warns_before_it_can_deadlock(self):
        self.take(max=1)
        with self.assertWarnsRegex(RuntimeWarning, "acquire_async") as caught:
            with self.assertRaises(TimeoutError):
                getname.acquire(max=1, timeout=0.3)
        self.assertEqual((caught.filename, len(caught.warnings)), (__file__, 1))

    @run
    async def test_a_check_runs_on_the_loop_and_may_be_a_coroutine(self):
        async def slow(value):
            await asyncio.sleep(0)
            return value == 2

        def plain(value):
            return asyncio.get_running_loop() and value == 2

        for check in (slow, plain):
            slot, task = self.take(max=3, count=3), await enqueue(max=3, check=check)
            slot.release()
            with await task as slot:
                self.assertEqual((slot.value, held()), (2, [2]))

    @run
    async def test_other_tasks_run_between_checks(self):
        seen = []
        task = await enqueue(max=3, check=seen.append)
        task.cancel()
        await asyncio.wait([task])
        self.assertEqual((seen, held(), queued()), ([0], [], []))

    @run
    async def test_cancelling_during_a_check_gives_the_name_back(self):
        task = await enqueue(check=lambda _: asyncio.Event().wait())
        self.assertRaises(TimeoutError, self.take, max=1)
        task.cancel()
        await asyncio.wait([task])
        self.take(max=1)

    @run
    async def test_a_pool_object_works_after_a_cancelled_wait(self):
        with getname.Pool(max=1) as pool:
            for _ in range(20):
                slot = self.take(max=1)
                with self.assertRaises(asyncio.TimeoutError):
                    await asyncio.wait_for(pool.acquire_async(), 0.001)
                slot.release()
                (await pool.acquire_async()).release()

    @run
    async def test_errors_are_those_of_acquire(self):
        self.take(max=1)
        for timeout in (0, 0.02):
            with self.assertRaisesRegex(TimeoutError, "pool 'default'"):
                await getname.acquire_async(max=1, timeout=timeout)
        with self.assertRaises(ValueError):
            await getname.acquire_async(max=1, count=2)
        self.assertEqual(queued(), [])

    @run
    async def test_cancelling_leaves_the_queue(self):
        self.take(max=1)
        before, task = descriptors(), await enqueue()
        task.cancel()
        await asyncio.wait([task])
        self.assertEqual((task.cancelled(), queued()), (True, []))
        self.assertLessEqual(descriptors(), before)

    @run
    async def test_a_name_that_has_just_arrived_is_given_back(self):
        for turns in (0, 1):  # before the loop has heard of it, and after
            slot, task = self.take(max=1), await enqueue()
            slot.release()
            until(lambda: "getname-wait" not in [thread.name for thread in threading.enumerate()])
            for _ in range(turns):
                await asyncio.sleep(0)
            self.assertEqual((held(), task.cancel()), ([0], True))
            await asyncio.wait([task])
            self.assertEqual((task.cancelled(), held()), (True, []))

    @run
    async def test_cancelling_at_any_moment_leaks_nothing(self):
        dice = random.Random(1)
        for _ in range(300):
            slot, task = self.take(max=1), await enqueue()
            slot.release()
            for _ in range(dice.randrange(12)):
                await asyncio.sleep(0)
            task.cancel()
            await asyncio.wait([task])
            if not task.cancelled():
                task.result().release()
            self.assertEqual((held(), queued()), ([], []))

    @run
    async def test_no_thread_outlives_a_call(self):
        """Python aborts if a subinterpreter ends while it has a thread."""
        before = set(threading.enumerate())
        for cancel in (False, True) * 20:
            slot, task = self.take(max=1), await enqueue()
            if cancel:
                task.cancel()
            else:
                slot.release()
            await asyncio.wait([task])
            self.assertLessEqual(set(threading.enumerate()), before)
            (slot if cancel else task.result()).release()

    def test_tools_see_a_coroutine_function(self):
        function = getname.acquire_async
        self.assertTrue(inspect.iscoroutinefunction(function))
        self.assertIs(pickle.loads(pickle.dumps(function)), function)
        self.assertEqual(*(inspect.signature(f).parameters for f in (function, getname.acquire)))
        for options in ({}, {"autospec": True}):
            with mock.patch("getname.acquire_async", return_value=7, **options):
                self.assertEqual(asyncio.run(getname.acquire_async(max=1)), 7)

    def test_a_closed_loop_keeps_no_name(self):
        slot, loop = self.take(max=1), asyncio.new_event_loop()
        loop.set_exception_handler(lambda *_: None)  # it would tell of the pending task
        task = loop.run_until_complete(enqueue())
        loop.close()
        slot.release()
        until(lambda: not queued() and not held())
        self.assertFalse(task.done())

    def test_ctrl_c_ends_the_program(self):
        self.take(max=1)
        process = self.waiting("import asyncio; asyncio.run(getname.acquire_async(max=1))")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(HANG), -signal.SIGINT)

    def crowd_of_500(self, descriptor_limit, in_queue):
        self.succeeds(self.python(f"""
            import asyncio, resource
            resource.setrlimit(resource.RLIMIT_NOFILE, ({descriptor_limit}, {descriptor_limit}))
            served = []

            async def job(number):
                with await getname.acquire_async(max=1):
                    served.append(number)

            async def main():
                loop = asyncio.get_running_loop()
                slot, loop.run_in_executor = getname.acquire(max=1), None
                tasks = [asyncio.create_task(job(number)) for number in range(500)]
                await asyncio.sleep(0)
                assert len(getname.waiters()) == {in_queue}, len(getname.waiters())
                files = [open(os.devnull) for _ in range(400)]
                await getname.acquire_async(max=2)  # a free name is not kept waiting
                for timeout in (0, 0.01):
                    late = getname.acquire_async(max=1, timeout=timeout)
                    error, = await asyncio.gather(late, return_exceptions=True)
                    assert isinstance(error, TimeoutError), error
                for task in tasks[::7]:
                    task.cancel()
                slot.release()
                await asyncio.wait(tasks)
                assert served == [number for number in range(500) if number % 7], served
                local = getname._tasks._LocalQueue
                assert not local.queues and not local.all_admitted
                del loop.run_in_executor

            asyncio.run(main())
        """))

    def test_500_wait_at_once_without_the_executor(self):
        self.needs_to_run("sh", "-c", "ulimit -n 4096")
        self.crowd_of_500(4096, in_queue=500)

    def test_500_wait_under_the_usual_limit_and_leave_descriptors_for_others(self):
        self.crowd_of_500(1024, in_queue=256)

    def test_cancel_also_ends_the_tasks_that_wait_outside_the_queue(self):
        self.succeeds(self.python("""
            import asyncio, errno, resource
            resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

            async def main():
                slot = getname.acquire(max=1)
                tasks = [asyncio.create_task(getname.acquire_async(max=1, label=label))
                         for label in ["sweep"] * 40 + ["spared"]]
                await asyncio.sleep(0)
                urgent = asyncio.create_task(getname.acquire_async(max=1, priority="high"))
                await asyncio.sleep(0)
                assert [waiter.priority for waiter in getname.waiters()[:2]] == ["high", "normal"]
                assert getname.cancel(label="sw*") == 16
                errors = await asyncio.gather(*tasks[:40], return_exceptions=True)
                assert {error.errno for error in errors} == {errno.ECANCELED}, errors
                slot.release()
                (await urgent).release()
                await tasks[40]

            asyncio.run(main())
        """))

    def test_tasks_that_check_with_the_same_method_leave_descriptors_for_others(self):
        self.assertEqual(self.succeeds(self.python("""
            import asyncio, resource
            resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))

            class Rack:
                def __init__(self, working):
                    self.working = working

                def works(self, device):
                    return device == self.working

                async def job(self):
                    async with getname.acquire_async(max=2, check=self.works):
                        pass

            async def main():
                rack, slot = Rack(0), getname.acquire(max=1)
                tasks = [asyncio.create_task(rack.job()) for _ in range(100)]
                await asyncio.create_task(Rack(1).job())  # another object has other answers
                slot.release()
                await asyncio.gather(*tasks)

            asyncio.run(main())
        """)), "")
