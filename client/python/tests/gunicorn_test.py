"""The hook, under real Gunicorn on loopback."""
import os
import re
import signal
import socket
import sys

import getname
from common import Case
from harness import HANG, SHM, await_exit, until

# A request lasts until its body comes. Meanwhile it keeps the worker from being timed out.
APP = """
    import os, select

    def app(environ, start_response):
        start_response("200 OK", [])
        yield f"<{os.getpid()} {os.environ['GETNAME']}>".encode()
        while not select.select([environ["gunicorn.socket"]], [], [], 0.1)[0]:
            os.worker.notify()
        yield b"finished"
"""
CONFIGURATION = """
    import os
    import getname.gunicorn

    post_fork = getname.gunicorn.%s

    def post_worker_init(worker):
        os.worker = worker
        worker.log.info("serving %%s", worker.pid)
"""


def ids():
    return {holder.pid: holder.name for holder in getname.holders("gunicorn")}


class Gunicorn(Case):
    def serve(self, hook, *arguments):
        self.needs_modules("gunicorn")
        self.write("app.py", APP)
        self.write("gunicorn.conf.py", CONFIGURATION % hook)
        self.master = self.start(sys.executable, "-m", "gunicorn", "-b", "127.0.0.1:0", *arguments,
                                 "app:app")
        self.port = int(re.search(r"127.0.0.1:(\d+)", self.master.logged("Listening at"))[1])

    def booted(self, count):
        return {int(self.master.logged("serving").split()[-1]) for _ in range(count)}

    def begin_request(self):
        client = socket.create_connection(("127.0.0.1", self.port), HANG)
        self.addCleanup(client.close)
        client.sendall(b"GET / HTTP/1.0\r\n\r\n")
        answer = b""
        while b">" not in answer:
            answer += client.recv(1) or self.fail(answer)
        pid, name = map(int, re.search(rb"<(\d+) (\d+)>", answer).groups())
        self.assertEqual(ids()[pid], name)
        return client, pid

    def end_request(self, client):
        client.shutdown(socket.SHUT_WR)
        with client.makefile("rb") as rest:
            self.assertEqual(rest.read(), b"finished")

    def test_reloads_during_a_long_request_more_workers_and_kills(self):
        self.serve("post_fork", "-w", "2")
        self.booted(2)
        self.assertEqual(sorted(ids().values()), [0, 1])
        slow, old = self.begin_request()
        for _ in range(2):
            self.master.send_signal(signal.SIGHUP)
            new = self.booted(2)
            until(lambda: set(ids()) == {old, *new})
            self.assertLess(max(ids().values()), 5)
            self.end_request(self.begin_request()[0])
        self.end_request(slow)
        until(lambda: set(ids()) == new)

        free = min({0, 1, 2} - set(ids().values()))
        self.master.send_signal(signal.SIGTTIN)
        (extra,) = self.booted(1)
        self.assertEqual(ids()[extra], free)
        os.kill(extra, signal.SIGKILL)
        (successor,) = self.booted(1)
        self.assertEqual(ids()[successor], free)

    def test_under_a_max_a_new_worker_outwaits_the_timeout(self):
        self.serve("hook(max=1)", "--timeout", "1")
        self.booted(1)
        slow, _ = self.begin_request()
        self.master.send_signal(signal.SIGHUP)
        self.master.logged("is waiting")
        (waiter,) = getname.waiters("gunicorn")
        # The master looks for silent workers each second, and stops them at the second look.
        until(lambda: (waiter.since.now(waiter.since.tzinfo) - waiter.since).total_seconds() > 2.2)
        self.end_request(slow)
        self.assertEqual(self.booted(1), {waiter.pid})
        self.assertEqual(ids(), {waiter.pid: 0})

    def test_a_waiting_worker_stops_with_its_master(self):
        self.take("gunicorn", max=1)
        for number in (signal.SIGTERM, signal.SIGKILL):
            self.serve("hook(max=1)", "--graceful-timeout", "1000")
            self.master.logged("is waiting")
            (waiter,) = getname.waiters("gunicorn")
            self.master.send_signal(number)
            await_exit(waiter.pid)

    def test_with_user_the_id_comes_from_that_users_pool(self):
        self.needs_to_run("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "true")
        self.private_shm()
        self.admit_other_users()
        del self.env["GETNAME_SCOPE"]
        self.serve("post_fork", "-w", "2", "--user", "65534", "--group", "65534", "--initgroups")
        workers = self.booted(2)
        self.assertEqual([(path.name, path.stat().st_uid) for path in SHM.iterdir()],
                         [("getname.u65534.gunicorn", 65534)])
        holders = self.listing("-p", "gunicorn", user=65534)["holders"]
        self.assertEqual({(holder["pid"], holder["uid"]) for holder in holders},
                         {(pid, 65534) for pid in workers})

    def test_bad_keywords_are_refused_with_the_configuration(self):
        from getname.gunicorn import hook
        self.assertRaisesRegex(ValueError, "max", hook, max=0)
        self.assertRaisesRegex(ValueError, "env", hook, env="A=B")
        self.assertRaisesRegex(TypeError, "timeout", hook, timeout=30)
