"""Cluster pools as getnamed serves them: from the claim on disk, with no etcd."""
import fcntl
import os
import socket

from harness import HANG, HOLD, Case, until

KEYS = "[default]\netcd = http://127.0.0.1:1\nnames = 64\nmax = 2\n"
# Less than the period of the safety sweep, which would cover for any missed event.
PROMPTLY = 8


class Blocks(Case):
    def setUp(self):
        super().setUp()
        self.private_shm()
        self.scope = self.env["GETNAME_SCOPE"] = "system"
        self.state = self.dir / "state"
        self.state.mkdir()
        self.file = self.state / "default.claim"
        self.env["STATE_DIRECTORY"] = str(self.state)

    def delete_pools(self):
        """They go with the private /dev/shm, and the real system pools must be spared."""

    def claim(self, state, first=10, host=socket.gethostname()):
        text = (f"state={state}\nnames=64\nmax=2\nfirst={first}\n"
                f"line=\nturn=0\ntoken=\nnext=\nhost={host}\n")
        check = 2166136261
        for byte in text.encode():
            check = (check ^ byte) * 16777619 % 2**32
        (self.dir / "draft").write_text(f"{text}check={check:08x}\n")
        (self.dir / "draft").rename(self.file)

    def serve(self, text=KEYS):
        (self.dir / "conf").write_text(text)
        self.server = self.start("getnamed", "-c", "conf")
        self.log = ""
        while "ready in scope" not in self.log:
            self.log += self.server.logged("") + "\n"

    def reload(self, text):
        (self.dir / "conf").write_text(text)
        self.output("getnamed", "--reload", self.server.pid)

    def reboot(self, text=KEYS):
        self.server.crash()
        self.segment().unlink()
        self.serve(text)

    def attempt(self):
        return self.call("getname", "-n", "--", "printenv", "GETNAME")

    def gives(self, name):
        until(lambda: self.attempt().stdout == f"{name}\n", PROMPTLY)

    def gives_none(self):
        self.refused(69, "cluster pool", "getname", "-n", "--", "true")

    def test_a_host_that_has_joined_gives_its_block_and_no_more(self):
        self.claim("joined")
        self.serve()
        self.assertIn("names 10 to 11 of 64", self.log)
        self.reboot()
        self.lease(10)
        self.hold(11, "-m", 50)
        self.refused(75, "", "getname", "-n", "--", "true")

    def test_any_other_host_gives_none_and_logs_why(self):
        self.serve()
        for prepare, why in ((lambda: None, "has not joined"),
                             (lambda: self.claim("joining"), "has not joined"),
                             (lambda: self.claim("lost"), "'getname-cluster --system leave'"),
                             (lambda: self.claim("leaving"), "has left"),
                             (lambda: self.claim("joined", host="twin"), "for the host 'twin'"),
                             (lambda: self.file.write_text("junk"), "is damaged")):
            prepare()
            self.reboot()
            self.assertIn(why, self.log)
            self.gives_none()

    def test_a_join_and_a_leave_need_no_reload(self):
        self.serve(KEYS + "host = web-7\n")
        self.claim("joined", host="web-7")
        self.gives(10)
        self.claim("left", host="web-7")
        self.server.logged("has lost the right to names 10 to 11")
        until(lambda: "has no block" in self.attempt().stderr, PROMPTLY)

    def test_another_block_waits_for_the_holders_of_the_old(self):
        self.claim("joined")
        self.serve()
        holders = [self.hold(10), self.start("sh", "-c", "echo $(getname); read _")]
        self.expect(11, holders[1])
        waiter = self.enqueue("getname", "--", *HOLD)
        self.claim("joined", first=20)
        self.server.logged("has lost the right to names 10 to 11")
        self.assertEqual(waiter.wait(HANG), 69)
        holders[0].finish()
        self.gives_none()
        self.assertEqual(self.held(), [11])
        holders[1].finish()
        self.gives(20)

    def test_no_pool_is_made_from_a_claim_that_is_being_withdrawn(self):
        self.claim("joined")
        lock = os.open(self.state, os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_EX)
        self.serve()
        self.gives_none()
        os.close(lock)
        self.gives(10)

    def test_a_claim_that_cannot_be_read_shuts_nothing_but_one_that_is_gone_does(self):
        self.claim("joined")
        self.serve()
        (self.dir / "loop").symlink_to("default.claim")
        (self.dir / "loop").rename(self.file)
        self.server.logged("cannot be read")
        self.hold(10)
        self.file.unlink()
        self.server.logged("has lost the right")
        self.gives_none()

    def test_a_claim_alone_does_not_bring_back_a_block_that_was_shut(self):
        self.claim("joined")
        self.serve()
        holder = self.hold(10)
        self.claim("lost")
        self.server.logged("has lost the right")
        self.claim("joined")
        self.server.logged("though its claim looks good")
        holder.finish()
        self.server.crash()
        self.serve()
        self.gives_none()
        self.output("getname", "remove")
        self.gives(10)

    def test_the_client_shows_the_block_and_says_why_it_gives_no_name(self):
        self.serve()
        self.refused(69, "has not joined", "getname", "--", "true")
        self.assertEqual((self.status()["shut"], self.status()["block"]), (True, None))
        self.claim("joined")
        self.gives(10)
        self.hold(10)
        self.refused(64, "every host", "getname", "--values", "a,b", "--", "true")
        self.assertEqual(self.status()["block"], {"first": 10, "size": 2, "names": 64})
        self.assertRegex(self.output("getname", "status", "--prometheus"),
                         r"block_first_name{.*} 10\n")
        self.assertRegex(self.output("getname", "draw"), r" 0 \[label=10\] \[fillcolor=gold")
        self.claim("lost")
        until(lambda: self.status()["shut"], PROMPTLY)
        self.assertRegex(self.output("getname", "status"), r" 10\.\.11,shut$")
        self.refused(69, r"no longer has names 10\.\.11", "getname", "--", "true")

    def test_the_ceiling_never_passes_the_block(self):
        self.claim("joined")
        self.serve()
        self.reload(KEYS.replace("max = 2", "max = 8"))
        self.server.logged("keeps the block that it claimed")
        self.assertEqual(self.status()["max"], 2)
        self.reload("[other]\n")
        self.assertEqual(self.status()["max"], 2)

    def test_a_local_pool_stops_giving_names_when_it_gets_the_keys(self):
        self.serve("[default]\n")
        holder = self.hold(0)
        self.reload(KEYS)
        self.server.logged("was a local pool")
        self.gives_none()
        self.claim("joined")
        self.assertEqual(self.held(), [0])
        holder.finish()
        self.gives(10)

    def test_deleting_the_keys_makes_no_local_pool(self):
        self.claim("joined")
        self.serve()
        self.reload("[default]\n")
        self.server.logged("has no cluster keys")
        self.gives(10)
        self.output("getname", "remove")
        until(self.segment().exists, PROMPTLY)
        self.gives_none()
        for text in ("[default]\nvalues = a\n", ""):
            self.reboot(text)
            self.gives_none()
        self.reload(KEYS)
        self.gives(10)

    def test_after_leaving_it_takes_a_remove_to_make_a_local_pool(self):
        self.claim("left")
        self.serve()
        self.reload("[default]\n")
        self.assertIn("'getname --system -p default remove'",
                      self.server.logged("was a cluster pool"))
        self.gives_none()
        self.output("getname", "remove")
        self.gives(0)

    def test_a_segment_with_a_bad_block_is_refused(self):
        self.claim("joined")
        self.serve()
        self.server.crash()
        with open(self.segment(), "r+b") as segment:
            os.pwrite(segment.fileno(), b"\0", 19584)  # the block's first name
        self.assertIn("newer format", self.attempt().stderr)

    def test_check_prints_the_keys(self):
        (self.dir / "conf").write_text(KEYS + "host = web-7\n")
        self.assertIn("max 2, names 64, etcd http://127.0.0.1:1, host web-7",
                      self.output("getnamed", "--check", "-c", "conf"))
