"""TLS, passwords, and servers that answer anything."""
import base64
import itertools
import json
import random
import threading

from etcd import forward
from fleet import CONFIG, DATAERR, NOHOST, NOPERM, PROTOCOL, TEMPFAIL, UNAVAILABLE, Fleet
from harness import until

PASSWORD = 'a "secret" \\ é'


class Secrets(Fleet):
    def certificate(self, name, subject, signer=None):
        self.needs("openssl")
        signed = ["-CA", f"{signer}.pem", "-CAkey", f"{signer}.key", "-addext",
                  "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:false"]
        self.call("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                  "-nodes", "-subj", subject, "-keyout", f"{name}.key", "-out", f"{name}.pem",
                  *(signed if signer else [])).check_returncode()
        return {"cert": self.dir / f"{name}.pem", "key": self.dir / f"{name}.key"}

    def etcd_with_tls(self):
        ca = self.certificate("ca", "/CN=ca")["cert"]
        server = self.certificate("server", "/O=etcd", "ca")
        self.own_etcd(
            scheme="https",
            flags=[f"--cert-file={server['cert']}", f"--key-file={server['key']}",
                   f"--trusted-ca-file={ca}", "--client-cert-auth"],
            client_flags=[f"--cacert={ca}", f"--cert={server['cert']}", f"--key={server['key']}"])
        return ca

    def require_a_password(self):
        for words in (["user", "add", "root:root"], ["user", "grant-role", "root", "root"],
                      ["user", "add", f"ids:{PASSWORD}"], ["role", "add", "ids"],
                      ["role", "grant-permission", "ids", "--prefix", "readwrite",
                       f"/getname/{self.pool}/"],
                      ["user", "grant-role", "ids", "ids"], ["auth", "enable"]):
            self.etcd.ctl(*words)
        return self.login()

    def login(self):
        (self.dir / "password").write_text(PASSWORD + "\n")
        return {"user": "ids", "password_file": self.dir / "password"}

    def test_tls(self):
        ca = self.etcd_with_tls()
        a = self.joined("a", 0, ca=ca, **self.certificate("a", "/CN=a", "ca"))
        a.configure(ca=self.certificate("other", "/CN=other")["cert"])
        a.fails(NOPERM, "certificate", "list")
        a.configure(ca=ca, key=self.dir / "missing")
        a.fails(CONFIG, "cannot read .*missing: No such file", "list")
        a.configure(key=self.dir / "other.key")
        a.fails(CONFIG, "key", "list")
        a.configure(cert=None, key=None)
        a.fails(NOPERM, "refuses this host's certificate", "list")

    def test_a_refused_certificate_is_not_taken_for_an_etcd_that_is_down(self):
        ca = self.etcd_with_tls()
        self.certificate("other", "/CN=other")
        good = self.certificate("a", "/CN=a", "ca")
        self.call("openssl", "req", "-new", "-key", "a.key", "-subj", "/CN=a",
                  "-out", "a.csr").check_returncode()
        self.call("openssl", "x509", "-req", "-in", "a.csr", "-CA", "ca.pem", "-CAkey", "ca.key",
                  "-days", "0", "-out", "expired.pem").check_returncode()
        until(lambda: "has expired" in self.call(
            "openssl", "verify", "-CAfile", "ca.pem", "expired.pem").stderr)
        a = self.joined("a", 0, ca=ca, **good)
        for keys in ({**good, "cert": self.dir / "expired.pem"},
                     self.certificate("stranger", "/CN=a", "other")):
            a.configure(**keys)
            a.fails(NOPERM, "refuses this host's certificate", "renew")
        self.etcd.kill(0)
        a.fails(NOPERM, "refuses this host's certificate", "-w", "4", "renew")
        a.configure(**good)
        a.does("-w", "60", "renew")

    def test_a_certificate_with_a_password(self):
        ca = self.etcd_with_tls()
        login = self.require_a_password()
        a = self.host("a", ca=ca, **self.certificate("a", "/CN=a", "ca"), **login)
        a.fails(NOPERM, "a certificate that has no CN", "join")
        a.configure(**self.certificate("b", "/O=b", "ca"))
        self.assertEqual(a.join(), 0)

    def test_a_password(self):
        self.own_etcd()
        self.host("a", **self.login()).fails(CONFIG, "not enabled", "join")
        login = self.require_a_password()
        self.host("a").fails(NOPERM, "set 'user'", "join")
        a = self.joined("a", 0, **login)
        a.does("leave")
        a.pool = "another"
        a.configure()
        a.fails(NOPERM, "permission denied", "join")
        login["password_file"].write_text("wrong-one")
        self.assertNotIn("wrong-one", a.fails(NOPERM, "authentication failed", "join").stderr)

    def test_a_token_that_expires(self):
        def respond(path, body, headers):
            paths.append(path.rpartition("/")[2])
            if paths == ["authenticate", "range", "txn"]:
                headers["Authorization"] = "expired.1"
            return forward(self.etcd.urls[0], path, body, headers)

        paths = []
        self.own_etcd()
        self.joined("a", 0, etcd=self.relay(respond), **self.require_a_password())
        self.assertEqual(paths[3:], ["authenticate", "txn", "range"])

    def test_a_token_that_goes_stale_when_another_user_is_added(self):
        def respond(path, body, headers):
            if path.endswith("txn") and not refusals:
                self.etcd.ctl("--user=root:root", "user", "add", "unrelated:x")
            status, answer = forward(self.etcd.urls[0], path, body, headers)
            if status != 200:
                refusals.append(json.loads(answer)["message"])
            return status, answer

        self.needs("openssl")
        self.call("openssl", "genrsa", "-out", "jwt.key").check_returncode()
        self.own_etcd(size=1,
                      flags=[f"--auth-token=jwt,priv-key={self.dir}/jwt.key,sign-method=RS256"])
        a, refusals = self.joined("a", 0, **self.require_a_password()), []
        a.configure(etcd=self.relay(respond))
        a.does("leave")
        self.assertEqual(refusals, ["etcdserver: revision of auth store is old"])
        self.assertEqual(a.blocks(), {})

    def test_an_etcd_that_is_full(self):
        etcd = self.own_etcd(size=1, flags=["--quota-backend-bytes=300000"])
        a = self.joined("a", 0)
        until(lambda: etcd.ctl("put", "filler", "x" * 100000, check=False) is None)
        a.fails(PROTOCOL, "compact and defragment etcd, and disarm", "renew")
        revision = json.loads(etcd.ctl("del", "filler", "-w", "json"))["header"]["revision"]
        for words in (["compact", "--physical", str(revision)], ["defrag"], ["alarm", "disarm"]):
            etcd.ctl(*words)
        a.does("renew")

    def test_an_etcd_without_its_gateway(self):
        self.own_etcd(size=1, flags=["--enable-grpc-gateway=false"])
        self.host("a").fails(PROTOCOL, "with enable-grpc-gateway", "join")

    def test_a_server_that_quotes_the_password(self):
        a = self.host("a", etcd=self.relay(lambda _, body, __: (400, body)), **self.login())
        self.assertNotIn("secret", a.fails(PROTOCOL, "HTTP 400", "join").stderr)

    def test_a_token_cannot_add_headers(self):
        answer = json.dumps({"header": {}, "token": "a\r\nX-More: b"}).encode()
        a = self.host("a", etcd=self.relay(lambda *_: (200, answer)), **self.login())
        a.fails(PROTOCOL, "no usable token", "join")


class Answers(Fleet):
    def setUp(self):
        super().setUp()
        self.answer = None
        self.a = self.host("a", etcd=self.relay(lambda *_: self.answer), names=8)

    def ledger(self, pairs):
        def code(text):
            return base64.b64encode(text.encode("latin-1")).decode()

        return json.dumps({"header": {}, "kvs": [
            {"key": code(f"/getname/{self.pool}/{key}"), "value": code(value)}
            for key, value in pairs]}).encode()

    @staticmethod
    def value(host):
        return f"{'1' * 32} 1 {'2' * 32} 1700000000 {host}"

    def test_what_is_not_etcd(self):
        shape = ("shape", "8 4")
        for cause, *self.answer in [
                ("enable-grpc-gateway", 404, b"404 page not found\n"),
                ("HTTP 302", 302, b""),
                ("not etcd's", 200, b""),
                ("not etcd's", 200, b"{}"),
                ("not etcd's", 200, b"[" * 100000),
                ("too long", 200, itertools.repeat(b" " * 65536)),
                ("not a whole list", 200, b'{"header": {}, "kvs": 7}'),
                ("not a whole list", 200, b'{"header": {}, "more": true}'),
                ("cannot make sense", 200, b'{"header": {}, "kvs": [{"key": "!"}]}'),
                ("cannot make sense", 200, self.ledger([("shape", "8 0")])),
                ("cannot make sense", 200, self.ledger([shape, ("blocks/04", self.value("b"))])),
                ("cannot make sense", 200, self.ledger([shape, ("blocks/0", self.value("b\0"))])),
                ("cannot make sense", 200, self.ledger([shape, ("blocks/0", self.value("b"*256))])),
                ("does not fit", 200, self.ledger([("blocks/0", self.value("b"))])),
                ("does not fit", 200, self.ledger([shape, ("blocks/2", self.value("b"))])),
                ("does not fit", 200, self.ledger([shape, ("blocks/8", self.value("b"))])),
                ("nothing changes", 200, b'{"header": {}, "succeeded": true}')]:
            with self.subTest(cause):
                self.a.fails(PROTOCOL, cause, "join")
        self.a.serve().gives_none()

    def test_an_answer_that_never_ends(self):
        done = threading.Event()
        self.addCleanup(done.set)
        self.answer = 200, iter(lambda: b"" if done.wait(0.01) else b" ", b"")
        self.a.fails(UNAVAILABLE, "timed out", "-w", "0.5", "join")

    def test_what_a_server_says_stays_text(self):
        value = self.value('\x1b[2J\n"\xff')
        self.answer = 200, self.ledger([("shape", "4 4"), ("blocks/0", value)])
        self.a.configure(names=4)
        self.assertRegex(self.a.blocks()[0], r'\A\x1b\[2J\n"')
        texts = [self.a.does("list").stdout, self.a.fails(TEMPFAIL, "no block", "join").stderr]
        self.answer = 400, b'{"message": "\\u001b[2J%n"}'
        texts.append(self.a.fails(PROTOCOL, "2J%n", "join").stderr)
        self.assertEqual([(text.count("\n"), text.count("\x1b")) for text in texts],
                         [(2, 0), (1, 0), (1, 0)])

    def test_mutated_answers(self):
        def mutate(text):
            at = generator.randrange(len(text))
            piece = generator.choice([chr(generator.randrange(256)), "", "-1", "9" * 20, " ", "[]",
                                      "4294967295", text[generator.randrange(len(text)):]])
            return text[:at] + piece + text[at + generator.randrange(3):]

        generator, statuses = random.Random(1), set()
        for _ in range(400):
            pairs = [["shape", "8 4"], ["blocks/0", self.value("b")], ["blocks/4", self.value("c")]]
            if generator.randrange(3):
                pair, side = generator.choice(pairs), generator.randrange(2)
                pair[side] = mutate(pair[side])
                self.answer = 200, self.ledger(pairs)
            else:
                self.answer = 200, mutate(self.ledger(pairs).decode()).encode("latin-1")
            words = generator.choice([["join"], ["list", "--json"], ["forget", "b"]])
            result = self.a.call(*self.a.command(*words))
            statuses.add(result.returncode)
            self.assertRegex(result.stderr, r"\A(getname-cluster: .*\n)*\Z", self.answer)
            if words[0] == "list" and result.returncode == 0:
                json.loads(result.stdout)
        self.assertLessEqual({0, TEMPFAIL, PROTOCOL}, statuses)
        self.assertLessEqual(statuses, {0, DATAERR, NOHOST, TEMPFAIL, PROTOCOL, CONFIG})
        self.a.serve().gives_none()
