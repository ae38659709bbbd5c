"""Servers on loopback: a real etcd, and a relay that can stand in front of one or in its place."""
import contextlib
import http.client
import http.server
import json
import os
import pathlib
import shutil
import socket
import subprocess
import tempfile
import threading

from harness import HANG, until

ENVIRONMENT = {"PATH": os.environ["PATH"], "ETCD_UNSUPPORTED_ARCH": "arm64"}


def free_ports(count):
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                   for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


class Etcd:
    def __init__(self, size=3, flags=(), client_flags=(), scheme="http"):
        self.dir = pathlib.Path(tempfile.mkdtemp())
        self.flags, self.client_flags = list(flags), list(client_flags)
        ports = free_ports(2 * size)
        self.urls = [f"{scheme}://127.0.0.1:{port}" for port in ports[:size]]
        self.peers = [f"http://127.0.0.1:{port}" for port in ports[size:]]
        self.members = {}

    def identity(self, i):
        everybody = ",".join(f"m{j}={peer}" for j, peer in enumerate(self.peers))
        return [f"--name=m{i}", f"--data-dir={self.dir}/m{i}", f"--initial-cluster={everybody}",
                f"--initial-advertise-peer-urls={self.peers[i]}"]

    def start(self):
        """Starts the members that are not running, and waits until all serve."""
        for i in set(range(len(self.urls))) - set(self.members):
            self.members[i] = subprocess.Popen(
                ["setpriv", "--pdeathsig=KILL", "etcd", *self.identity(i), *self.flags,
                 f"--listen-peer-urls={self.peers[i]}", f"--listen-client-urls={self.urls[i]}",
                 f"--advertise-client-urls={self.urls[i]}", "--bcrypt-cost=4"],
                env=ENVIRONMENT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        until(self.healthy)
        return self

    def healthy(self):
        assert all(member.poll() is None for member in self.members.values()), "etcd has exited"
        return self.ctl("endpoint", "health", check=False) is not None

    def kill(self, *which):
        for i in which or list(self.members):
            member = self.members.pop(i)
            member.kill()
            member.wait(HANG)

    def close(self):
        self.kill()
        shutil.rmtree(self.dir)

    def ctl(self, *words, urls=None, check=True):
        endpoints = ",".join(urls or [self.urls[i] for i in self.members] or self.urls)
        result = subprocess.run(
            ["etcdctl", f"--endpoints={endpoints}", "--command-timeout=30s", *self.client_flags,
             *words], env=ENVIRONMENT, capture_output=True, text=True, timeout=HANG)
        assert result.returncode == 0 or not check, result.stderr
        return result.stdout if result.returncode == 0 else None

    def leader(self):
        def find():
            return [entry["Endpoint"]
                    for entry in json.loads(self.ctl("endpoint", "status", "-w", "json"))
                    if entry["Status"].get("leader") == entry["Status"]["header"]["member_id"]]

        return self.urls.index(until(find)[0])

    def save(self):
        self.ctl("snapshot", "save", self.dir / "snapshot", urls=[self.urls[self.leader()]])

    def restore(self):
        self.kill()
        for i in range(len(self.urls)):
            shutil.rmtree(self.dir / f"m{i}")
            self.ctl("snapshot", "restore", self.dir / "snapshot", *self.identity(i))
        self.start()


def forward(url, path, body, headers=None):
    with contextlib.closing(http.client.HTTPConnection(url.partition("//")[2])) as connection:
        connection.request("POST", path, body, headers or {})
        answer = connection.getresponse()
        return answer.status, answer.read()


class Relay(http.server.ThreadingHTTPServer):
    """Answers with respond(path, body, headers): a status and a body, or None to hang up."""

    def __init__(self, respond):
        super().__init__(("127.0.0.1", 0), Handler)
        self.respond = respond
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()

    def close(self):
        self.shutdown()
        self.server_close()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        with contextlib.suppress(ConnectionError):
            if answer := self.server.respond(self.path, body, dict(self.headers)):
                self.send_response(answer[0])
                self.end_headers()
                self.wfile.writelines([answer[1]] if isinstance(answer[1], bytes) else answer[1])

    def log_message(self, *_):
        pass
