"""Signals, fork, subinterpreters, exit and death."""
import os
import signal

from common import Case, held, queued
from harness import HANG, state, until


class StartUp(Case):
    def test_the_listing_calls_are_loaded_at_their_first_use(self):
        self.assertEqual(self.succeeds(self.python("""
            getname.acquire()
            print("dataclasses" in sys.modules, "holders" in dir(getname), hasattr(getname, "none"))
            from getname import *
            print(isinstance(holders()[0], Holder))
        """)), "False True False\nTrue")

    def test_getname_dir_is_where_the_pools_are_or_else_an_error(self):
        self.take()
        self.assertRegex(self.succeeds(self.python("""
            import tempfile
            with tempfile.TemporaryDirectory(dir="/dev/shm") as os.environ["GETNAME_DIR"]:
                print(getname.acquire().name, len(os.listdir(os.environ["GETNAME_DIR"])))
            for call in getname.acquire, getname.holders:
                try:
                    call()
                except NotADirectoryError as error:
                    print(error)
        """)), r"\A0 1(\n.*GETNAME_DIR does not exist){2}\Z")


class Signals(Case):
    def test_ctrl_c_ends_a_wait_and_leaves_the_queue(self):
        self.take(max=1)
        # With so long an instalment, only the signal itself can end the wait.
        process = self.waiting("""
            getname._attempt.INSTALMENT = 1000
            try:
                getname.acquire(max=1)
            except KeyboardInterrupt:
                print(getname.waiters())
        """)
        until(lambda: state(process.pid) == "S")
        process.send_signal(signal.SIGINT)
        self.assertEqual(self.succeeds(process), "[]")

    def test_an_interrupt_that_wakes_nobody_ends_it_too(self):
        self.take(max=1)
        process = self.waiting("""
            import _thread, threading
            threading.Thread(target=lambda: (input(), _thread.interrupt_main())).start()
            try:
                getname.acquire(max=1)
            except KeyboardInterrupt:
                print("interrupted")
        """)
        process.stdin.write(b"\n")
        self.assertEqual(self.succeeds(process), "interrupted")

    def test_other_signals_run_their_handlers_and_cost_no_place(self):
        slot = self.take(max=1)
        script = """
            signal.signal(signal.SIGUSR1, lambda *_: os.write(1, b"handled\\n"))
            getname.acquire(max=1, label="%s")
            print("served")
            sys.stdin.read()
        """
        first, _ = self.waiting(script % "first"), self.waiting(script % "second")
        for _ in range(3):
            first.send_signal(signal.SIGUSR1)
            self.assertEqual(first.line(), "handled")
        self.assertEqual(queued(), ["first", "second"])
        slot.release()
        self.assertEqual(first.line(), "served")

    def test_a_timeout_comes_under_a_stream_of_signals(self):
        self.take(max=1)
        self.assertEqual(self.succeeds(self.python("""
            signal.signal(signal.SIGALRM, lambda *_: None)
            signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
            try:
                getname.acquire(max=1, timeout=0.1)
            except TimeoutError:
                signal.setitimer(signal.ITIMER_REAL, 0)
                print("timed out")
        """)), "timed out")

    def test_a_handler_that_raises_at_any_point_leaks_nothing(self):
        """The profiler raises at the nth call or return, which is where handlers can run."""
        self.succeeds(self.python("""
            import itertools

            class Interrupt(BaseException):
                pass

            def interrupt(frame, event, argument):
                # No handler runs just before a call into C. The last return is the caller's risk.
                if event == "c_call" or "getname" not in frame.f_code.co_filename:
                    return
                if event == "return" and frame.f_back.f_code is cycle.__code__:
                    return
                if next(events) == when:
                    raise Interrupt

            def cycle(acquire):
                with acquire():
                    pass

            pool = getname.Pool(max=1, check=bool, base=1)
            for acquire in (getname.acquire, pool.acquire):
                for when in itertools.count():
                    events = itertools.count()
                    try:
                        sys.setprofile(interrupt)
                        cycle(acquire)
                        sys.setprofile(None)
                        break
                    except Interrupt:
                        assert not getname.holders() and not getname.waiters(), when
                assert when > 10, when
        """))

    def test_under_a_stream_of_raising_handlers_no_name_is_out_of_reach(self):
        self.succeeds(self.python("""
            import random
            dice = random.Random(1)
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            for _ in range(2000):
                try:
                    signal.setitimer(signal.ITIMER_REAL, dice.uniform(1e-6, 2e-4))
                    while True:
                        with getname.acquire(max=1, timeout=0):
                            pass
                except KeyboardInterrupt:
                    for slot in getname.held_slots():
                        slot.release()
                    assert not getname.holders()
        """))


class Lifetime(Case):
    def test_a_waiter_finds_a_killed_holder(self):
        holder = self.expect(0, self.python("print(getname.acquire(max=1)); input()"))
        waiter = self.waiting("print(getname.acquire(max=1))")
        holder.crash()
        self.assertEqual(self.succeeds(waiter), "0")

    def test_a_name_outlasts_the_interpreter(self):
        """The C library flushes a stream after Python has been finalised, and here blocks."""
        process = self.python("""
            import ctypes
            libc = ctypes.CDLL(None)
            libc.fdopen.restype = libc.malloc.restype = ctypes.c_void_p
            stream, size = ctypes.c_void_p(libc.fdopen(os.dup(1), b"w")), 1 << 22
            libc.setvbuf(stream, ctypes.c_void_p(libc.malloc(size)), 0, ctypes.c_size_t(size))
            libc.fputs(b"late\\n" * (size // 10), stream)
            slot = getname.acquire()
        """)
        self.assertEqual((process.line(), held()), ("late", [0]))

    def test_a_child_cannot_release_and_takes_its_own(self):
        self.assertEqual(self.succeeds(self.python("""
            before = os.listdir("/proc/self/fd")
            pool = getname.Pool()
            with getname.acquire() as slot:
                pool.acquire().release()
                if os.fork() == 0:
                    slot.release()
                    clean = os.listdir("/proc/self/fd") == before
                    print(slot.name, slot.held, getname.held_slots(), clean, pool.acquire().name)
                    sys.exit()
                os.wait()
                print([holder.name for holder in getname.holders()], slot.held)
        """)), "0 False [] True 1\n[0] True")

    def test_a_child_forked_beside_a_waiter_does_not_keep_the_pool(self):
        slot = self.take(max=1)
        parent = self.python("""
            import threading, time
            threading.Thread(target=lambda: getname.acquire(max=1)).start()
            while not getname.waiters():
                time.sleep(0.002)
            if os.fork() == 0:
                print("forked")
                input()
        """)
        self.assertEqual(parent.line(), "forked")
        self.addCleanup(os.killpg, parent.pid, signal.SIGKILL)
        slot.release()
        parent.wait(HANG)
        self.output("getname", "remove", "-p", "default")

    def test_descriptors_that_the_program_has_reused_are_left_alone(self):
        self.succeeds(self.python("""
            slot, pool = getname.acquire(), getname.Pool()
            pool.acquire().release()
            os.closerange(3, 100)
            files = [os.open(path, os.O_RDONLY) for path in ("/", os.devnull) * 4]
            if os.fork() == 0:
                sys.exit(not all(map(os.fstat, files)))
            assert os.wait()[1] == 0
            assert [holder.name for holder in getname.holders()] == [0]
            slot.release()
            pool.close()
            assert all(map(os.fstat, files)) and getname.acquire(max=1, timeout=0)
        """))

    def test_other_threads_run_while_a_pool_is_being_removed(self):
        """With so long a switch interval, the thread runs only if the GIL is given up."""
        self.assertEqual(self.succeeds(self.python(f"""
            import _thread
            sys.setswitchinterval(1000)
            slot = getname.acquire()
            os.unlink("{self.segment()}")
            getname._attempt.REMOVAL_RETRIES = 10**6
            _thread.start_new_thread(slot.release, ())
            print(getname.acquire(timeout=0))
        """)), "0")

    def test_a_pool_that_was_deleted_under_its_holder_is_refused(self):
        self.take()
        self.segment().unlink()
        self.assertRaisesRegex(OSError, "removed while in use", self.take)

    def test_subinterpreters(self):
        self.needs_modules("_testcapi")
        self.assertEqual(self.succeeds(self.python("""
            import _testcapi
            getname.acquire()
            for _ in range(2):
                _testcapi.run_in_subinterp('''if True:
                    import getname
                    for _ in range(100):
                        getname.acquire().release()
                    print(getname.acquire(), len(getname.held_slots()))
                ''')
            print(len(getname.holders()), len(getname.held_slots()))
        """)), "1 1\n2 1\n3 1")

    def test_a_child_keeps_no_name_of_a_parent_whose_threads_were_waiting(self):
        parent = self.python("""
            import threading, time
            getname.acquire(max=2, count=2)
            for _ in range(8):
                threading.Thread(target=lambda: getname.acquire(max=2, count=2)).start()
            while len(getname.waiters()) < 8:
                time.sleep(0.002)
            if os.fork() == 0:
                print(getname.acquire("other"))
            input()
        """)
        self.assertEqual(parent.line(), "0")
        self.addCleanup(os.killpg, parent.pid, signal.SIGKILL)
        parent.kill()
        parent.wait()
        self.assertEqual((held(), queued()), ([], []))
        self.assertEqual(self.take(max=2, count=2).names, (0, 1))

    def test_a_fork_beside_a_thread_that_is_taking_names_keeps_none_alive(self):
        parent = self.python("""
            import threading
            sys.setswitchinterval(1e-5)
            forked = threading.Event()

            def take():
                for _ in range(5):
                    getname.acquire(count=200)
                    forked.wait()  # or the thread could end before the first fork

            taker = threading.Thread(target=take)
            taker.start()
            for _ in range(100):
                if taker.is_alive() and os.fork() == 0:
                    signal.pause()
                forked.set()
            taker.join()
            print(len(getname.holders()))
            input()
        """)
        self.assertEqual(parent.line(), "1000")
        self.addCleanup(os.killpg, parent.pid, signal.SIGKILL)
        parent.kill()
        parent.wait()
        self.assertEqual(len(self.take(max=1000, count="all").names), 1000)
