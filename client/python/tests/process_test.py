"""Signals, fork, exit and death."""
import os
import signal

from common import Case, held, queued
from harness import state, until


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
            import threading
            before = os.listdir("/proc/self/fd")
            with getname.acquire() as slot:
                for _ in range(100):
                    getname.acquire().release()  # which leaves a spare handle and a timer
                if os.fork() == 0:
                    slot.release()
                    clean = os.listdir("/proc/self/fd") == before
                    print(slot.name, slot.held, clean, getname.acquire().name)
                    sys.exit()
                threads = threading.active_count()
                os.wait()
                print([holder.name for holder in getname.holders()], slot.held, threads)
        """)), "0 False True 1\n[0] True 1")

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
            taker = threading.Thread(target=lambda: [getname.acquire(count=200) for _ in range(5)])
            taker.start()
            for _ in range(100):
                if taker.is_alive() and os.fork() == 0:
                    signal.pause()
            taker.join()
            print(len(getname.holders()))
            input()
        """)
        self.assertEqual(parent.line(), "1000")
        self.addCleanup(os.killpg, parent.pid, signal.SIGKILL)
        parent.kill()
        parent.wait()
        self.assertEqual(len(self.take(max=1000, count="all").names), 1000)
