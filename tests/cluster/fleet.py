"""Hosts for the tests: each is a mount namespace with its own /dev/shm, and a state directory."""
import atexit
import base64
import functools
import json
import os
import re
import shutil

from etcd import Etcd, Relay, forward
from harness import HANG, HOLD, Case

DATAERR, NOINPUT, NOHOST, UNAVAILABLE, IOERR, TEMPFAIL, PROTOCOL, NOPERM, CONFIG = (
    65, 66, 68, 69, 74, 75, 76, 77, 78)
# Whoever is not root gets the right to mount from a user namespace.
UNSHARE = ["unshare", "-m", "-u"] + ["-U", "-r"] * (os.geteuid() != 0)
NSENTER = ["nsenter", "-m", "-u"] + ["-U", "--preserve-credentials"] * (os.geteuid() != 0)


@functools.cache
def shared_etcd():
    etcd = Etcd()
    atexit.register(etcd.close)
    return etcd.start()


class Host:
    def __init__(self, case, name, keys):
        self.case, self.pool = case, case.pool
        self.dir = case.dir / f"host-{len(case.hosts)}"
        self.dir.mkdir()
        self.state, self.file = self.dir / "state", self.dir / "getnamed.conf"
        self.env = {**case.env, "STATE_DIRECTORY": str(self.state)}
        self.keys = {}
        self.configure(**{"host": name, "names": 1024, "max": 4, **keys})
        self.processes = []
        self.reboot()

    def configure(self, **keys):
        self.keys.update(keys)
        self.file.write_text(f"[{self.pool}]\n" + "".join(
            f"{key.replace('_', '-')} = {value}\n" for key, value in self.keys.items() if value))

    def reboot(self):
        for process in self.processes:
            self.case.end(process)
        self.anchor = self.case.start(
            *UNSHARE, "sh", "-c", "mount -t tmpfs tmpfs /dev/shm && echo up && read _")
        self.anchor.line()
        self.processes = [self.anchor]

    def inside(self, *argv):
        return [*NSENTER, "-t", self.anchor.pid, "env", "-C", self.dir, *argv]

    def start(self, *argv):
        self.processes.append(self.case.start(*self.inside(*argv), env=self.env))
        return self.processes[-1]

    def call(self, *argv):
        return self.case.call(*self.inside(*argv), env=self.env)

    def command(self, *words):
        return ["getname-cluster", "--system", "-c", self.file, *words]

    def does(self, *words):
        result = self.call(*self.command(*words))
        self.case.assertEqual(result.returncode, 0, result.stderr)
        return result

    def fails(self, status, cause, *words):
        result = self.call(*self.command(*words))
        self.case.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.case.assertRegex(result.stderr, rf"(?m)^getname-cluster: .*{cause}")
        self.case.assertNotRegex(result.stderr, "'getname-cluster (?!--system)")  # It would fail.
        return result

    def join(self):
        """Returns the first name of its block."""
        return int(self.does("join").stdout.split()[-3])

    def serve(self):
        self.daemon = self.start("getnamed", "--system", "-c", self.file)
        self.daemon.logged("ready in scope")
        return self

    def stop_serving(self):
        self.daemon.terminate()
        self.daemon.wait(HANG)

    def client(self, *words):
        return ["getname", "--system", "-p", self.pool, *words]

    def hold(self, name):
        return self.case.expect(name, self.start(*self.client("--", *HOLD)))

    def gives(self, name):
        result = self.call(*self.client("-n", "--", "printenv", "GETNAME"))
        self.case.assertEqual(result.stdout, f"{name}\n", result.stderr)

    def gives_none(self):
        result = self.call(*self.client("-n", "--", "printenv", "GETNAME"))
        self.case.assertEqual((result.returncode, result.stdout), (UNAVAILABLE, ""), result.stderr)
        return result.stderr

    def blocks(self):
        (pool,) = json.loads(self.does("list", "--json").stdout)["pools"]
        return {block["first"]: block["host"] for block in pool["blocks"]}

    def follow(self, message):
        """Runs the commands that a message quotes, in order, and returns them."""
        commands = re.findall(r"'(getname(?:-cluster)? --system [^']*)'", message)
        self.case.assertTrue(commands, message)
        for program, _, *words in map(str.split, commands):
            if program == "getname":
                self.call(program, "--system", *words).check_returncode()
            else:
                self.does(*words)
        return [command.split(maxsplit=2)[2] for command in commands]

    def reload(self, **keys):
        self.configure(**keys)
        self.call("getnamed", "--reload", self.daemon.pid).check_returncode()

    def clone(self, name=None):
        twin = self.case.host(name or self.keys["host"])
        shutil.copytree(self.state, twin.state)
        return twin


class Fleet(Case):
    def setUp(self):
        super().setUp()
        self.needs("nsenter", "setpriv")
        self.needs_to_run(*UNSHARE, "mount", "-t", "tmpfs", "tmpfs", "/dev/shm")
        self.pool, self.hosts, self.own = self.scope, [], None

    @property
    def etcd(self):
        self.needs("etcd", "etcdctl")
        return self.own or shared_etcd()

    def own_etcd(self, **options):
        """For a test that harms it."""
        self.needs("etcd", "etcdctl")
        self.own = Etcd(**options)
        self.addCleanup(self.own.close)
        return self.own.start()

    def relay(self, respond):
        relay = Relay(respond)
        self.addCleanup(relay.close)
        return relay.url

    def host(self, name, etcd=None, **keys):
        self.hosts.append(Host(self, name, {"etcd": etcd or ",".join(self.etcd.urls), **keys}))
        return self.hosts[-1]

    def age(self, first, seconds):
        """Makes the host of that block look as if it was last seen so much earlier."""
        def call(method, **fields):
            body = {name: base64.b64encode(text.encode()).decode() for name, text in fields.items()}
            status, answer = forward(self.etcd.urls[0], f"/v3/kv/{method}", json.dumps(body))
            self.assertEqual(status, 200, answer)
            return json.loads(answer)

        key = f"/getname/{self.pool}/blocks/{first}"
        words = base64.b64decode(call("range", key=key)["kvs"][0]["value"]).decode().split(" ", 4)
        words[3] = str(int(words[3]) - seconds)
        call("put", key=key, value=" ".join(words))

    def joined(self, name, first, **keys):
        host = self.host(name, **keys)
        self.assertEqual(host.join(), first)
        return host
