"""Real uWSGI, gevent and eventlet."""
import os
import sys

import getname
from common import Case, held

JOBS = """
    import getname
    served = []

    def job(number):
        with getname.acquire(max=1, timeout=60):
            served.append(number)
            sleep(0.05)

    for greenlet in [spawn(job, number) for number in range(4)]:
        finish(greenlet)
    print(served)
"""
GEVENT = """
    from gevent import Greenlet, sleep, spawn
    finish = Greenlet.get
"""


class Greenlets(Case):
    def jobs_take_turns(self, module, setup):
        self.needs_modules(module)
        self.assertEqual(self.succeeds(self.python(setup + JOBS)), "[0, 1, 2, 3]")

    def test_gevent(self):
        self.jobs_take_turns("gevent", GEVENT)

    def test_gevent_with_patched_modules(self):
        self.jobs_take_turns("gevent", GEVENT + "    import gevent.monkey as m; m.patch_all()")

    def test_eventlet(self):
        self.env["EVENTLET_NO_GREENDNS"] = "yes"
        self.jobs_take_turns("eventlet", """
    from eventlet import greenthread, monkey_patch, sleep, spawn
    finish = greenthread.GreenThread.wait
    monkey_patch()""")

    def test_other_greenlets_run_between_checks(self):
        self.needs_modules("gevent")
        self.assertEqual(self.succeeds(self.python("""
            import gevent
            ran = []
            gevent.spawn(ran.append, True)
            print(getname.acquire(max=3, timeout=0, check=lambda _: ran))
        """)), "1")

    def test_a_killed_greenlet_leaves_the_queue_and_a_dead_holder_is_found(self):
        self.needs_modules("gevent")
        holder = self.hold(0, "--max", "1")
        process = self.python("""
            import gevent
            waiter = gevent.spawn(getname.acquire, max=1)
            gevent.sleep(0)
            before = len(getname.waiters())
            waiter.kill()
            gevent.spawn(print, before, getname.waiters() + ["none"])
            print(getname.acquire(max=1))
        """)
        self.assertEqual(process.line(), "1 ['none']")
        holder.crash()
        self.assertEqual(self.succeeds(process), "0")


class Uwsgi(Case):
    def test_a_worker_does_not_hold_the_name_of_its_master(self):
        self.needs("uwsgi")
        plugin = "python%d%d" % sys.version_info[:2]
        if not os.path.exists(f"/usr/lib/uwsgi/plugins/{plugin}_plugin.so"):
            self.lacks(f"uWSGI has no plugin {plugin}")
        self.write("app.py", """
            import getname, os, uwsgi
            pool = getname.Pool()
            master = pool.acquire()

            def report():
                was_held = master.held or getname.held_slots()
                master.release()
                os.write(1, f"{was_held} {pool.acquire()}\\n".encode())

            uwsgi.post_fork_hook = report
            application = print
        """)
        server = self.start("uwsgi", "--plugin", plugin, "--master", "--processes", "2",
                            "--socket", self.dir / "socket", "--wsgi-file", "app.py")
        self.assertEqual({server.line(), server.line()}, {"[] 1", "[] 2"})
        self.assertEqual((held(), getname.holders()[0].pid), ([0, 1, 2], server.pid))
