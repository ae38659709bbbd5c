"""A host's life, on an etcd that is well."""
import json
import os
import re
import shutil

from etcd import ENVIRONMENT, forward, free_ports
from fleet import CONFIG, DATAERR, NOHOST, NOINPUT, TEMPFAIL, UNAVAILABLE, Fleet
from harness import SOURCE, until


class Life(Fleet):
    def test_hosts_give_the_names_of_their_blocks(self):
        a, b = self.joined("a", 0).serve(), self.host("b").serve()
        self.assertIn("getname-cluster", b.gives_none())
        self.assertEqual([b.join(), b.join()], [4, 4])
        for name in range(4):
            a.hold(name)
            b.hold(4 + name)
        self.assertEqual(b.call(*b.client("-n", "--", "true")).returncode, TEMPFAIL)
        self.assertRegex(a.does("list").stdout, rf"\n{self.pool} +1 +4 +7 +\d+[sm]  b\n\Z")

    def test_printed_names_are_inherited_and_released_by_their_number_in_the_fleet(self):
        self.joined("a", 0)
        b = self.joined("b", 4).serve()
        script = ('a=$("$@" -c2); i=$("$@" --inherit -m1); "$@" release 0; echo $a $i $?;'
                  ' "$@" release $a; a=$("$@" --base 80); "$@" release $a --base 80; echo $a $?')
        self.assertEqual(b.call("sh", "-c", script, "sh", *b.client()).stdout, "4,5 4 66\n84 0\n")

    def test_a_host_that_has_joined_needs_no_etcd_even_after_a_reboot(self):
        self.joined("a", 0)
        b = self.joined("b", 4)
        b.configure(etcd=self.relay(lambda *_: None))
        b.reboot()
        b.fails(UNAVAILABLE, "gave up", "-w", "0.2", "join")
        b.serve().gives(4)
        b.fails(UNAVAILABLE, "gave up", "-w", "0.2", "leave")
        b.gives(4)

    def test_leave_waits_for_every_holder(self):
        a = self.joined("a", 0).serve()
        holder = a.hold(0)
        a.fails(TEMPFAIL, "names are held", "leave")
        a.gives(1)
        a.stop_serving()
        script = a.start("sh", "-c", f"{' '.join(a.client())} --pid $$; read _; exit 0")
        self.assertEqual(script.name(), 1)
        holder.finish()
        a.fails(TEMPFAIL, "names are held", "leave")
        leaver = a.start(*a.command("leave", "--drain", "100"))
        self.assertEqual(a.blocks(), {0: "a"})
        script.finish()
        self.assertEqual(leaver.finish(), 0)
        a.gives_none()
        a.serve().gives_none()
        a.does("renew")
        self.joined("b", 0)
        self.assertEqual(a.join(), 4)
        a.gives(4)

    def test_leave_sees_the_holders_of_a_deleted_segment(self):
        a = self.joined("a", 0).serve()
        a.hold(0)
        a.call("rm", f"/dev/shm/getname.system.{self.pool}").check_returncode()
        a.fails(TEMPFAIL, "names are held", "leave")
        self.assertEqual(a.blocks(), {0: "a"})

    def test_with_no_block_left_the_stalest_hosts_are_named(self):
        for i, name in enumerate("abcd"):
            self.joined(name, 4 * i, names=18)
        self.age(8, 9 * 86400)
        late = self.host("e", names=18)
        late.fails(TEMPFAIL, r"no block is left of 4.*longest ago: 'c' \(9d ago\), 'a'", "join")
        self.assertEqual(late.does("forget", "c").stderr, "")
        late.fails(NOHOST, "no host 'c'", "forget", "c")
        self.assertEqual(late.join(), 8)

    def test_hosts_must_agree(self):
        a, b = self.joined("a", 0), self.host("b", max=8)
        b.fails(CONFIG, "names = 1024 and max = 4, but this one has 1024 and 8", "join")
        b.configure(max=4, names=512)
        b.fails(CONFIG, "but this one has 512 and 4", "join")
        a.configure(max=2)
        a.fails(CONFIG, "joined with names = 1024 and max = 4", "join")
        a.does("leave")
        self.assertEqual(b.join(), 0)

    def test_the_second_of_two_clones_is_refused(self):
        a = self.joined("a", 0).serve()
        twin = a.clone()
        self.assertEqual(twin.join(), 0)
        a.fails(DATAERR, "a clone", "renew")
        a.gives_none()
        a.does("leave")
        self.assertEqual(a.blocks(), {0: "a"})
        twin.does("renew")

    def test_a_clone_with_another_name_never_uses_the_block(self):
        twin = self.joined("a", 0).clone("b").serve()
        twin.gives_none()
        twin.fails(DATAERR, "that of 'a', and this is 'b'", "join")
        twin.does("leave")
        self.assertEqual(twin.join(), 4)
        twin.gives(4)

    def test_a_host_that_lost_its_state_is_refused_until_forgotten(self):
        a = self.joined("a", 0).serve()
        holder = a.hold(0)
        a.stop_serving()
        shutil.rmtree(a.state)
        a.fails(TEMPFAIL, "until its present users have gone", "join")
        a.gives_none()
        holder.finish()
        a.fails(DATAERR, "lost its state directory", "join")
        a.fails(DATAERR, "lost its state directory", "leave")
        a.does("forget", "a")
        self.assertEqual(a.join(), 0)
        a.serve().gives(0)

    def test_a_damaged_claim_gives_no_names(self):
        a = self.joined("a", 0)
        file = a.state / f"{self.pool}.claim"
        file.write_text(file.read_text().replace("first=0", "first=8"))
        a.serve().gives_none()
        a.fails(DATAERR, "damaged", "join")
        self.assertIn("forget", a.does("leave").stderr)

    def test_a_forgotten_host_that_returns(self):
        a, b = self.joined("a", 0).serve(), self.host("b")
        holder = a.hold(0)
        self.assertRegex(b.does("forget", "a").stderr, "warning: 'a' was seen only")
        self.assertIn("forgotten this host", a.does("renew").stderr)
        a.gives(1)
        b.does("forget", "a")
        self.assertEqual(b.join(), 0)
        a.stop_serving()
        a.fails(DATAERR, "given to 'b'", "renew")
        a.gives_none()
        holder.finish()
        a.reboot()
        a.serve().gives_none()
        a.fails(DATAERR, "lost the names 0 to 3", "join")
        a.does("leave")
        self.assertEqual(a.join(), 4)
        a.gives(4)

    def test_a_lost_block_turns_its_waiters_away(self):
        a = self.joined("a", 0, max=1).serve()
        a.hold(0)
        a.stop_serving()
        waiters = [a.start(*a.client("--", "true")) for _ in range(2)]
        until(lambda: len(self.listing_on(a)["waiters"]) == 2)
        a.does("forget", "a")
        self.joined("b", 0, max=1)
        a.fails(DATAERR, "given to 'b'", "renew")
        self.assertEqual([waiter.finish() for waiter in waiters], [UNAVAILABLE] * 2)

    def listing_on(self, host):
        return json.loads(host.call(*host.client("list", "--json")).stdout)

    def test_a_local_pool_is_not_taken_for_a_cluster_pool(self):
        a = self.host("a")
        a.file.write_text(f"[{self.pool}]\n")
        a.fails(NOINPUT, "has the key 'etcd'", "join")
        a.serve().stop_serving()
        a.configure()
        a.fails(DATAERR, "exists as a local pool", "join")
        self.assertEqual(a.blocks(), {})

    def test_a_block_without_its_keys_does_not_go_unchecked_in_silence(self):
        a = self.joined("a", 0)
        for text in ("", f"[{self.pool}]\n", a.file.read_text().replace(self.pool, "renamed")):
            a.file.write_text(text)
            a.fails(CONFIG, f"'{self.pool}': .*no cluster keys", "renew")
            a.fails(CONFIG, f"'{self.pool}': .*no cluster keys", "leave")
        a.does("-p", "renamed", "leave")
        a.configure()
        a.does("leave")
        a.file.write_text("")
        a.fails(NOINPUT, "no section", "renew")

    def test_a_claim_can_lose(self):
        """etcd ignores a field that it does not know, so a misspelt condition always holds."""
        def overtaken(name, overtake, **keys):
            def respond(path, body, _):
                if path.endswith("txn") and pending:
                    pending.pop()()
                return forward(self.etcd.urls[0], path, body)

            pending = [overtake]
            return self.host(name, etcd=self.relay(respond), **keys)

        a, b, d = self.host("a"), self.host("b"), self.host("d")
        overtaken("odd", a.join, max=8).fails(CONFIG, "the other hosts have", "join")
        c = overtaken("c", b.join)
        self.assertEqual(c.join(), 8)
        overtaken("d", lambda: (a.does("leave"), d.join())).fails(DATAERR, "a namesake", "join")
        twin = overtaken("b", b.join)
        shutil.copytree(b.state, twin.state)
        twin.fails(DATAERR, "a clone", "join")
        self.assertEqual(a.blocks(), {0: "d", 4: "b", 8: "c"})
        self.assertNotIn("odd", self.etcd.ctl("get", "--prefix", f"/getname/{self.pool}/hosts/"))

    def test_host_names_stay_text(self):
        names = ['a", "b": "\\', "../blocks/0", "%s%n $(x) é", "-x"]
        for i, name in enumerate(names):
            host = self.joined(name, 4 * i)
        self.assertEqual(list(host.blocks().values()), names)
        host.does("forget", "../blocks/0")
        host.does("forget", "--", "-x")
        self.assertEqual(list(host.blocks().values()), names[::2])

    def test_a_proxy_in_the_environment_is_not_used(self):
        asked = []
        proxy = self.relay(lambda *request: asked.append(request))
        self.env.update(http_proxy=proxy, ALL_PROXY=proxy, no_proxy="", NO_PROXY="")
        self.joined("a", 0)
        self.assertEqual(asked, [])

    def test_mistakes_on_the_command_line(self):
        a = self.host("a", etcd=self.relay(lambda *_: None))
        for cause, *words in [
                ["give an action"], ["unknown action 'joint'", "joint"], ["no host", "forget"],
                ["unexpected argument 'a'", "leave", "a"], ["--json", "join", "--json"],
                ["unknown option '--x'", "--x"], ["seconds 'nan'", "-w", "nan", "list"],
                ["no --alive", "reap"], ["do not go with 'forget'", "forget", "a", "--dry-run"],
                ["bad time.* '5x'", "reap", "--alive", "-", "--unseen", "5x"],
                ["bad time.* 'm'", "reap", "--alive", "-", "--unseen", "m"],
                ["not also 'b'", "reap", "--alive", "a", "--alive", "b"],
                ["--drain does not go", "list", "--dr", "1"], ["--drain", "list", "--d", "1"]]:
            a.fails(64, cause, *words)
        a.fails(NOINPUT, r"no section \[other\]", "-p", "other", "join")

    def test_the_recipe(self):
        self.needs("etcd", "bash")
        page = (SOURCE / "docs/cluster.md").read_text().partition("\n## Two hosts")[2]
        server, setup, worker = re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)[:3]
        url, peer = (f"http://127.0.0.1:{port}" for port in free_ports(2))
        self.assertIn("http://127.0.0.1:23800", server)
        self.start("sh", "-c", server.replace("http://127.0.0.1:23800", peer),
                   env={**ENVIRONMENT, "ETCD": url})
        # What the packages would provide: the file in /etc, and the service.
        packages = """getname-cluster() { command getname-cluster -w 100 -c getnamed.conf "$@"; }
            systemctl() { [ "$*" = 'reload getnamed' ] && kill -HUP "$DAEMON"; }
            """
        ids = []
        for name in ("web-1", "web-2"):
            host = self.host(name, etcd=url)
            host.file.write_text("[default]\n")
            (host.dir / "id-service").write_text('#!/bin/sh\necho "$2"; read _\n')
            os.chmod(host.dir / "id-service", 0o755)
            host.call("sh", "-ec", f"""hostname {name}
                mkdir -p etc/getname; cp /etc/passwd /etc/ld.so.cache etc
                ln getnamed.conf etc/getname; mount --bind etc /etc""").check_returncode()
            host.env.update(ETCD=url, DAEMON=str(host.serve().daemon.pid))
            result = host.call("bash", "-ec", packages + setup)
            self.assertEqual(result.returncode, 0, result.stderr)
            ids += [host.start("sh", "-c", worker).name() for _ in range(2)]
        self.assertEqual(ids, [0, 1, 32, 33])
