"""acquire_async."""
import asyncio
import random
import signal
import threading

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
                assert not getname._async._Line.lines and not getname._async._Line.all_placed
                del loop.run_in_executor

            asyncio.run(main())
        """))

    def test_500_wait_at_once_without_the_executor(self):
        self.needs_to_run("sh", "-c", "ulimit -n 4096")
        self.crowd_of_500(4096, in_queue=500)

    def test_500_wait_under_the_usual_limit_and_leave_descriptors_for_others(self):
        self.crowd_of_500(1024, in_queue=256)
