"""Keywords, slots, listings and errors."""
import copy
import datetime
import gc
import math
import os
import pathlib
import pickle
import socket
import threading
import time
from unittest import mock

import getname
from common import Case, descriptors, held, queued
from getname import _handles
from harness import until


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
            self.assertEqual((other.name, held()), (0, [0]))
            self.assertRaisesRegex(RuntimeError, "acquire another", other.__enter__)

    def test_garbage_collection_releases_nothing(self):
        output = self.succeeds(self.python("""
            import gc
            for _ in range(3):
                print(getname.acquire().name)
                gc.collect()
        """))
        self.assertEqual(output.split(), ["0", "1", "2"])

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
                {"timeout": True}, {"label": 1}, {"system": "no"}, {"pool": 4}],
            ValueError: [
                {"max": 0}, {"max": 2**31}, {"count": 0}, {"count": -1}, {"values": []},
                {"values": ""}, {"values": "a,,b"}, {"values": [""]}, {"values": ["a\0b"]},
                {"base": -1}, {"base": 2**63}, {"stride": 0}, {"key": ""}, {"timeout": -1},
                {"timeout": math.nan}, {"label": "\0"}, {"pool": ""}, {"pool": "a/b"},
                {"pool": "a\0"}, {"pool": "\udcff"}],
        }
        for error, all_keywords in cases.items():
            for keywords in all_keywords:
                with self.assertRaisesRegex(error, next(iter(keywords)), msg=keywords):
                    getname.acquire(**keywords)
        self.assertFalse(self.segment().exists())

    def test_the_library_explains_an_impossible_request_at_once(self):
        for cause, keywords in [("key", {"key": "k"}), ("all", {"count": "all"}),
                                ("3", {"count": 3, "max": 2}),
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


class Spares(Case):
    def setUp(self):
        super().setUp()
        until(lambda: not _handles._keeping)
        _handles._closings.clear()
        gc.collect()

    def keep_spares(self):
        until(lambda: self.take().release() or _handles._keeping)

    def test_an_occasional_caller_leaves_nothing_open(self):
        before = descriptors()
        self.take().release()
        self.assertEqual(descriptors(), before)
        self.output("getname", "remove", "-p", "default")

    def test_a_busy_loop_reuses_its_handle_and_then_lets_go(self):
        before = descriptors()
        with mock.patch.object(_handles, "Handle", wraps=_handles.Handle) as opens:
            for _ in range(2000):
                getname.acquire().release()
        self.assertLess(opens.call_count, 1000)
        until(lambda: descriptors() == before)
        self.output("getname", "remove", "-p", "default")

    def test_a_spare_serves_only_its_own_pool_scope_and_label(self):
        self.keep_spares()
        self.take().release()
        self.take("other")
        self.take(label="mine")
        with mock.patch.dict(os.environ, GETNAME_SCOPE=self.scope + "-2"):
            self.take()
            self.assertEqual(held(), [0])
        self.assertEqual([holder.label for holder in getname.holders()], ["mine"])
        self.assertEqual(held("other"), [0])

    def test_threads_never_share_a_name(self):
        owners, rounds = {}, []

        def work():
            for _ in range(300):
                with getname.acquire(max=3) as slot:
                    alone = owners.setdefault(slot.name, slot) is slot
                    time.sleep(0)
                    del owners[slot.name]
                rounds.append(alone)

        threads = [threading.Thread(target=work) for _ in range(6)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual((rounds.count(True), held()), (1800, []))
