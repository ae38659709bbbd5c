"""Keywords, slots, Pool objects, listings and errors."""
import copy
import datetime
import inspect
import math
import os
import pathlib
import pickle
import socket
import sys
import threading
import time
import typing
from unittest import mock

import getname
from common import Case, descriptors, held, queued
from harness import SOURCE, until


class Slots(Case):
    def test_names_are_the_lowest_free_and_come_back(self):
        slots = [self.take() for _ in range(3)]
        self.assertEqual([(slot.name, slot.value) for slot in slots], [(0, 0), (1, 1), (2, 2)])
        slots[1].release()
        with self.assertRaises(KeyError), self.take() as slot:
            self.assertEqual((slot.name, slot.held, held()), (1, True, [0, 1, 2]))
            raise KeyError
        self.assertEqual((slot.name, slot.held, held()), (1, False, [0, 2]))

    def test_a_stale_slot_or_a_copy_releases_nothing(self):
        stale = self.take()
        stale.release()
        slot = self.take()
        for other in (stale, copy.copy(slot), pickle.loads(pickle.dumps(slot))):
            other.release()
            self.assertEqual((other.name, other.pool, held()), (0, "default", [0]))
            self.assertRaisesRegex(RuntimeError, "acquire another", other.__enter__)

    def test_garbage_collection_releases_nothing(self):
        output = self.succeeds(self.python("""
            import gc
            for _ in range(3):
                print(getname.acquire().name)
                gc.collect()
        """))
        self.assertEqual(output.split(), ["0", "1", "2"])

    def test_a_dropped_slot_can_be_found_and_released(self):
        before = getname.held_slots()
        for pool in ("gpu", "gpu", "other"):
            getname.acquire(pool, max=2)
        found = getname.held_slots()[len(before):]
        self.assertEqual([(slot.pool, slot.name) for slot in found],
                         [("gpu", 0), ("gpu", 1), ("other", 0)])
        self.assertEqual(getname.held_slots("gpu"), found[:2])
        for slot in found:
            slot.release()
        self.assertEqual((getname.held_slots(), held("gpu"), held("other")), (before, [], []))

    def test_nothing_stays_open_after_a_loop(self):
        before = descriptors(), threading.active_count()
        for _ in range(200):
            getname.acquire().release()
        self.assertEqual((descriptors(), threading.active_count()), before)
        self.output("getname", "remove", "-p", "default")

    def test_the_variable_names_the_pool_as_it_does_for_the_command(self):
        self.env["GETNAME_POOL"] = os.environ["GETNAME_POOL"] = "gpu"
        self.hold(0, "--values", "0,1")
        slot = self.take(values="0,1")
        self.assertEqual((slot.pool, slot.value, held()), ("gpu", "1", [0, 1]))
        self.assertEqual((self.take("default").pool, held("default")), ("default", [0]))
        os.environ["GETNAME_POOL"] = ""
        self.assertEqual(self.take().pool, "default")
        os.environ["GETNAME_POOL"] = "a/b"
        for call in (self.take, getname.holders):
            self.assertRaisesRegex(ValueError, "'a/b' .*GETNAME_POOL", call)

    def test_a_repeated_request_follows_the_script_name_and_the_types(self):
        for argv in (["first.py"], ["second.py"], []):
            with mock.patch.object(sys, "argv", argv):
                self.take("p", max=3)
        self.assertEqual([holder.label for holder in getname.holders("p")],
                         ["first.py", "second.py", "python"])
        for bad in (3.0, [3]):
            self.assertRaisesRegex(TypeError, "max must be", self.take, "p", max=bad)

    def test_the_version_is_that_of_the_tree(self):
        self.assertIn(f"[{getname.__version__}]", (SOURCE / "configure.ac").read_text())

    def test_public_annotations_can_be_evaluated(self):
        public = [getattr(getname, name) for name in getname.__all__]
        for kind in (getname.Slot, getname.Pool):
            public += filter(inspect.isfunction, vars(kind).values())
        hints = {thing: typing.get_type_hints(thing) for thing in public}
        self.assertEqual(hints[getname.acquire]["max"], typing.Optional[int])

    def test_a_pool_is_shared_with_the_command(self):
        self.hold(0, "-p", "gpu", "--values", "0,1,2")
        self.assertEqual(self.take("gpu", values=[0, 2]).value, 2)
        self.hold(1, "-p", "gpu", "--values", "2,1,0")

    def test_items_are_verbatim_and_come_back_as_given(self):
        items = ["a,b", " 0..3 ", 7, pathlib.Path("/dev/x"), "\udcff", "é"]
        self.assertEqual(self.take(values=iter(items), count="all").values, tuple(items))

    def test_a_string_is_read_as_on_the_command_line(self):
        self.assertEqual(self.take(values="gpu0,1..2", count="all").values, ("gpu0", "1", "2"))

    def test_a_range_may_be_endless(self):
        self.assertEqual(self.take(values=range(5, 10**15)).value, 5)

    def test_a_set_prefers_the_same_item_in_every_process(self):
        self.env.pop("PYTHONHASHSEED", None)
        script = "print(getname.acquire(values=set('abcdefghijklmnop'), key='k'))"
        self.assertEqual(len({self.succeeds(self.python(script)) for _ in range(3)}), 1)

    def test_the_items_of_a_configured_pool_are_strings(self):
        self.configure("[gpu]\nvalues = 0,1,3\n")
        self.daemon()
        self.assertEqual([self.take("gpu").value for _ in range(3)], ["0", "1", "3"])
        self.assertRaisesRegex(ValueError, "7", self.take, "gpu", values=[7])

    def test_a_count_is_all_or_none(self):
        slot = self.take(max=3, count=2, base=100, stride=10)
        self.assertEqual((slot.name, slot.value, slot.names, slot.values, str(slot)),
                         (0, 100, (0, 1), (100, 110), "100,110"))
        self.assertRaises(TimeoutError, self.take, max=3, count=2, base=100, stride=10)
        self.assertEqual(held(), [0, 1])

    def test_a_key_prefers_what_it_does_for_the_command(self):
        for key in ("main", "/src/é"):
            wanted = self.next_name("--max", "500", "--key", key)
            with self.take(max=500, key=pathlib.Path(key)) as slot:
                self.assertEqual(slot.name, wanted)
                self.assertNotEqual(self.take(max=500, key=key).name, wanted)

    def test_a_busy_port_is_passed_over(self):
        with socket.create_server(("127.0.0.1", 0)) as outsider:
            port = outsider.getsockname()[1]
            self.assertGreater(self.take(base=port, port=True).value, port)
            with self.assertRaisesRegex(TimeoutError, str(port)):
                self.take("listed", values=str(port), port=True)
        self.assertEqual(self.take("listed", values=str(port), port=True).value, port)

    def test_listings(self):
        self.assertEqual((getname.holders("unused"), getname.waiters("unused")), ([], []))
        self.take(values=["a", "b"], count=2, label="mine")
        self.write("job.py", "import getname; getname.acquire(values='a,b', count=2)")
        job = self.python("os.execv(sys.executable, [sys.executable, 'job.py'])")
        (waiter,) = until(getname.waiters)
        self.assertEqual((waiter.pid, waiter.label, waiter.count, waiter.wanted),
                         (job.pid, "job.py", 2, "all of a,b"))
        first, second = getname.holders()
        self.assertEqual((second.name, second.value, second.pid, second.uid, second.label),
                         (1, "b", os.getpid(), os.geteuid(), "mine"))
        age = datetime.datetime.now(datetime.timezone.utc) - first.since
        self.assertTrue(datetime.timedelta(0) <= age < datetime.timedelta(hours=1))


class Errors(Case):
    def test_no_name_in_time(self):
        self.take("gpu", values=["tesla"])
        before = descriptors()
        for timeout in (0, 0.0001, 0.25):
            start = time.monotonic()
            with self.assertRaisesRegex(TimeoutError, "pool 'gpu': .*tesla"):
                self.take("gpu", values=["tesla"], timeout=timeout)
            self.assertGreaterEqual(time.monotonic() - start, timeout)
        self.assertEqual((queued("gpu"), descriptors()), ([], before))

    def test_bad_keywords_are_named(self):
        cases = {
            TypeError: [
                {"max": "4"}, {"max": 2.0}, {"max": True}, {"count": "2"}, {"count": None},
                {"values": 4}, {"values": b"ab"}, {"values": [None]}, {"values": [1.5]},
                {"values": [True]}, {"base": "1"}, {"key": 7}, {"port": 8000}, {"timeout": "1"},
                {"timeout": True}, {"label": 1}, {"system": "no"}, {"pool": 4}, {"share": "2"},
                {"check": "true"}],
            ValueError: [
                {"max": 0}, {"max": 2**31}, {"count": 0}, {"count": -1}, {"values": []},
                {"values": ""}, {"values": "a,,b"}, {"values": [""]}, {"values": ["a\0b"]},
                {"base": -1}, {"base": 2**63}, {"stride": 0}, {"key": ""}, {"timeout": -1},
                {"timeout": math.nan}, {"label": "\0"}, {"pool": ""}, {"pool": "a/b"},
                {"pool": "a\0"}, {"pool": "\udcff"}, {"share": 0}, {"share": 65536}],
        }
        for error, all_keywords in cases.items():
            for keywords in all_keywords:
                with self.assertRaisesRegex(error, next(iter(keywords)), msg=keywords):
                    getname.acquire(**keywords)
        self.assertFalse(self.segment().exists())

    def test_a_mistyped_list_is_explained(self):
        self.assertRaisesRegex(ValueError, "values .*0,1", self.take, values=str([0, 1]))
        with self.assertWarnsRegex(UserWarning, r"values .*0\.\.3") as caught:
            getname.acquire(values="0-3").release()
        self.assertEqual(caught.filename, __file__)
        self.assertRaises(ValueError, self.take, values=range(10**6), count="all")

    def test_the_library_explains_an_impossible_request_at_once(self):
        for cause, keywords in [("key", {"key": "k"}), ("all", {"count": "all"}),
                                ("3", {"count": 3, "max": 2}), ("sharing", {"share": 2}),
                                ("base", {"values": "a", "base": 1}),
                                ("port", {"base": 70000, "port": True})]:
            self.assertRaisesRegex(ValueError, cause, getname.acquire, **keywords)

    def test_a_pool_that_cannot_be_used(self):
        self.assertRaisesRegex(FileNotFoundError, "no such pool", self.take, self.scope,
                               system=True)
        self.segment("junk").write_bytes(b"x" * 100000)
        self.segment("junk").chmod(0o600)
        for call in (self.take, getname.holders):
            self.assertRaisesRegex(OSError, "pool 'junk': .*not a getname segment", call, "junk")

    def test_a_pool_at_its_capacity_is_waited_for(self):
        self.configure("[tiny]\ncapacity = 2\n")
        self.daemon()
        first, second = self.take("tiny"), self.take("tiny")
        self.assertRaises(TimeoutError, self.take, "tiny", timeout=0.01)
        threading.Timer(0.05, first.release).start()
        threading.Timer(0.15, second.release).start()
        self.assertEqual(self.take("tiny", count=2, timeout=math.inf).names, (0, 1))


class Sharing(Case):
    def test_the_least_loaded_item_is_taken_until_all_are_full(self):
        values = [self.take(values=[5, 6], share=2).value for _ in range(4)]
        self.assertEqual((values, len(set(held()))), ([5, 6, 5, 6], 4))
        self.assertRaises(TimeoutError, self.take, values=[5, 6], share=2)

    def test_the_strictest_holder_decides(self):
        self.take(values="a")
        self.assertRaises(TimeoutError, self.take, values="a", share=4)


class Checks(Case):
    def test_a_value_is_held_while_it_is_checked_and_passed_over_if_refused(self):
        paths, seen = [pathlib.Path(name) for name in "abc"], []

        def check(path):
            seen.append(path)
            self.assertRaises(TimeoutError, self.take, values=[path])
            self.assertEqual(getname.held_slots("default"), [])
            return path.name == "c"

        self.assertIs(self.take(values=paths, check=check).value, paths[2])
        self.assertEqual(seen, paths)
        self.assertEqual([holder.value for holder in getname.holders()], ["c"])

    def test_a_count_gets_only_values_that_pass(self):
        slot = self.take(max=6, count=3, check=lambda number: number % 2)
        self.assertEqual((slot.values, held()), ((1, 3, 5), [1, 3, 5]))

    def test_a_refused_value_is_checked_again_while_waiting(self):
        verdicts = iter([False, True])
        self.assertTrue(self.take(max=1, timeout=None, check=lambda _: next(verdicts)).held)
        self.assertEqual(list(verdicts), [])

    def test_no_further_value_is_checked_after_the_timeout(self):
        def outlasts_the_timeout(value):
            seen.append(value)
            time.sleep(0.02)

        for timeout, checked in (0.01, [0]), (0, [0, 1, 2]):
            seen = []
            with self.assertRaisesRegex(TimeoutError, "failed the check"):
                self.take(max=3, check=outlasts_the_timeout, timeout=timeout)
            self.assertEqual((seen, held(), queued()), (checked, [], []))

    def test_nothing_is_kept_when_no_value_passes_or_the_check_fails(self):
        class Awaitable:
            def __await__(self):
                yield

        for error, keywords in [
                (TimeoutError, {"max": 2, "check": lambda _: False}),
                (TimeoutError, {"max": 2, "check": lambda _: False, "timeout": 0.05}),
                (ValueError, {"check": lambda _: False}),
                (ZeroDivisionError, {"check": lambda _: 1 / 0}),
                (BlockingIOError, {"check": lambda _: os.read(empty, 1), "timeout": None}),
                (TypeError, {"check": lambda _: Awaitable()})]:
            empty, other_end = os.pipe2(os.O_NONBLOCK)
            self.assertRaises(error, self.take, **keywords)
            self.assertEqual((held(), queued()), ([], []))
            os.close(empty)
            os.close(other_end)


class Pools(Case):
    def test_a_pool_object_keeps_one_handle_until_it_is_closed(self):
        before = descriptors()
        with getname.Pool("gpu", values=[7, 8], label="mine") as pool:
            for _ in range(3):
                with pool.acquire() as first, pool.acquire() as second:
                    self.assertEqual((first.value, second.value, first.pool), (7, 8, pool.name))
                    self.assertEqual({holder.label for holder in getname.holders("gpu")}, {"mine"})
                    self.assertRaises(TimeoutError, pool.acquire, timeout=0.001)
                self.assertEqual((held("gpu"), descriptors()), ([], before + 2))
        self.assertEqual(descriptors(), before)
        self.output("getname", "remove", "-p", "gpu")
        self.assertRaisesRegex(RuntimeError, "closed", pool.acquire)

    def test_the_age_of_a_name_counts_from_when_it_was_taken(self):
        def since():
            with pool.acquire():
                return getname.holders()[0].since

        with getname.Pool() as pool:
            first = since()
            until(lambda: time.time() > first.timestamp() + 0.05)
            self.assertGreater(since(), first)

    def test_a_cycle_makes_no_call_on_a_file(self):
        self.needs_to_run("strace", "true")
        script = """if True:
            import getname, os
            pool = getname.Pool(max=1)
            for _ in range(50):
                pool.acquire().release()
                os.getppid()
        """
        trace = self.call("strace", "-e", "getppid,%desc", sys.executable, "-c", script).stderr
        calls = [line.partition("(")[0] for line in trace[trace.index("getppid"):].splitlines()]
        self.assertEqual(calls[:50], ["getppid"] * 50)

    def test_a_slot_outlives_the_object_and_a_stale_slot_releases_nothing(self):
        before, pool = descriptors(), getname.Pool()
        stale = pool.acquire()
        stale.release()
        slot = pool.acquire()
        stale.release()
        del pool
        self.assertEqual((slot.held, stale.held, held()), (True, False, [0]))
        slot.release()
        self.assertEqual((held(), descriptors()), ([], before))

    def test_threads_never_share_a_name(self):
        owners, rounds = {}, []

        def work(acquire):
            for _ in range(300):
                with acquire() as slot:
                    alone = owners.setdefault(slot.name, slot) is slot
                    time.sleep(0)
                    del owners[slot.name]
                rounds.append(alone)

        with getname.Pool(max=3) as pool:
            ways = [pool.acquire] * 4 + [lambda: getname.acquire(max=3)] * 2
            threads = [threading.Thread(target=work, args=[way]) for way in ways]
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join()
        self.assertEqual((rounds.count(True), held()), (1800, []))
