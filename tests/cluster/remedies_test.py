"""What can befall a host, and each remedy that a message or docs/cluster.md gives for it."""
import shutil

from fleet import CONFIG, DATAERR, NOINPUT, TEMPFAIL, UNAVAILABLE, Fleet

IDS = {"machine-id": "/etc/machine-id", "product UUID": "/sys/class/dmi/id/product_uuid"}


class Remedies(Fleet):
    def start_over(self, host, result, first):
        """Follows a message that ends in "and join again"."""
        self.assertIn("and join again", result.stderr)
        host.follow(result.stderr)
        self.assertEqual(host.join(), first)
        host.gives(first)


class Copies(Remedies):
    def named(self, name):
        """A host that goes by the kernel's host name."""
        host = self.host(None)
        host.call("hostname", name).check_returncode()
        return host

    def machine(self, host, kind, digit):
        host.call("sh", "-ec", f"""
            mkdir -p etc; cp /etc/passwd /etc/ld.so.cache etc; mount --bind etc /etc
            mount -t tmpfs tmpfs /sys/class; mkdir -p /sys/class/dmi/id
            echo {digit * 32} >{IDS[kind]}""").check_returncode()
        return host

    def test_a_check_shuts_the_pool_of_a_renamed_host_without_etcd_or_getnamed(self):
        a = self.named("a").serve()
        a.join()
        a.stop_serving()
        a.configure(etcd=self.relay(lambda *_: None))
        a.call("hostname", "b").check_returncode()
        a.gives(0)
        a.fails(DATAERR, "that of 'a', and this is 'b'", "renew")
        a.gives_none()

    def test_a_check_shuts_the_pool_of_a_damaged_claim(self):
        a = self.joined("a", 0).serve()
        a.stop_serving()
        (a.state / f"{self.pool}.claim").write_text("junk")
        a.fails(DATAERR, "damaged", "renew")
        a.gives_none()
        a.serve().follow(a.fails(DATAERR, "damaged", "renew").stderr)
        self.assertEqual(a.follow(a.fails(DATAERR, "namesake", "join").stderr), ["forget a"])
        self.assertEqual(a.join(), 0)
        a.gives(0)

    def test_a_clone_that_booted_without_etcd_and_was_then_renamed(self):
        a, twin = self.named("a").serve(), self.named("a")
        a.join()
        a.hold(0)
        shutil.copytree(a.state, twin.state)
        twin.serve().gives(0)
        twin.call("hostname", "b").check_returncode()
        result = twin.fails(DATAERR, "that of 'a'", "renew")
        twin.gives_none()
        self.start_over(twin, result, 4)
        self.assertEqual((a.does("renew").stderr, a.blocks()), ("", {0: "a", 4: "b"}))

    def test_a_renamed_host_frees_its_old_block_or_takes_its_old_name(self):
        a = self.named("a").serve()
        a.join()
        a.call("hostname", "b").check_returncode()
        a.fails(DATAERR, "that of 'a'", "renew")
        a.reload(host="a")
        self.assertEqual(a.join(), 0)
        a.gives(0)
        a.reload(host=None)
        self.assertEqual(a.follow(a.does("leave").stderr), ["forget a"])
        self.assertEqual((a.join(), a.blocks()), (0, {0: "b"}))
        a.does("leave")
        a.call("hostname", "c").check_returncode()
        self.assertEqual((a.join(), a.blocks()), (0, {0: "c"}))
        a.gives(0)

    def test_a_copy_on_another_machine_neither_uses_nor_frees_the_block(self):
        for kind in IDS:
            with self.subTest(kind):
                a = self.machine(self.host("a"), kind, "1")
                a.join()
                leaver, joiner = (self.machine(a.clone(), kind, "2").serve() for _ in range(2))
                leaver.gives_none()
                self.assertIn("freed no block", leaver.does("leave").stderr)
                result = joiner.fails(DATAERR, "made on another machine", "join")
                joiner.gives_none()
                self.assertEqual((a.does("renew").stderr, a.blocks()), ("", {0: "a"}))
                joiner.reload(host="b")
                self.start_over(joiner, result, 4)
                for host in a, joiner:
                    host.does("leave")

    def test_a_disk_that_moved_to_another_machine(self):
        a = self.machine(self.host("a"), "product UUID", "1")
        a.join()
        a.call("sh", "-c", f"echo {'2' * 32} >{IDS['product UUID']}").check_returncode()
        a.serve().fails(DATAERR, "another machine", "join")
        a.follow(a.does("leave").stderr)
        self.assertEqual(a.join(), 0)
        a.gives(0)

    def test_a_claim_learns_its_machine_and_an_unreadable_id_proves_nothing(self):
        a = self.machine(self.host("a"), "machine-id", "a")
        a.join()
        (a.state / f"{self.pool}.machine").unlink()  # as release 1.1 leaves a claim
        a.does("renew")
        for text in "", "uninitialized", "A" * 32:
            (a.dir / "etc/machine-id").write_text(text)
            a.does("renew")
        (a.dir / "etc/machine-id").write_text("b" * 32)
        a.fails(DATAERR, "another machine", "renew")

    def test_an_image_from_a_copy_that_cannot_be_told_from_its_original(self):
        a = self.joined("a", 0)
        image = a.clone()
        for file in image.state.iterdir():
            file.unlink()
        image.fails(DATAERR, "a namesake", "renew")
        self.assertEqual([image.clone(name).join() for name in "bc"], [4, 8])
        self.assertEqual(a.does("renew").stderr, "")

    def test_an_image_of_a_host_that_left_and_then_failed_to_join(self):
        a = self.joined("a", 0)
        a.does("leave")
        a.configure(etcd=self.relay(lambda *_: None))
        a.fails(UNAVAILABLE, "gave up", "-w", "0.2", "join")
        self.assertEqual([a.clone(name).join() for name in "bc"], [0, 4])

    def test_the_second_of_two_clones_takes_another_name(self):
        a = self.joined("a", 0).serve()
        a.clone().join()
        a.fails(DATAERR, "a clone.* give it another name", "renew")
        a.does("leave")
        a.reload(host="b")
        self.assertEqual(a.join(), 4)
        a.gives(4)

    def test_a_state_directory_from_a_backup(self):
        a = self.joined("a", 0)
        backup = a.clone().serve()
        a.does("renew")
        self.start_over(backup, backup.fails(DATAERR, "disk was restored", "renew"), 0)

    def test_a_name_from_a_file(self):
        file = self.dir / "instance-id"
        a = self.host(None, host_file=file).serve()
        a.fails(CONFIG, "instance-id: No such file", "join")
        for text in "", " \n", "i-1\ni-2\n", "i-1\ti-2", "x" * 254:
            file.write_text(text)
            a.fails(CONFIG, "instance-id: it must have one line", "join")
        file.write_bytes(b"\xef\xbb\xbf i-1\r\n")
        self.assertEqual((a.join(), a.blocks()), (0, {0: "i-1"}))
        a.gives(0)
        file.unlink()
        a.fails(CONFIG, "No such file", "renew")
        a.gives_none()
        self.assertEqual(a.blocks(), {0: "i-1"})
        file.write_text("i-1")
        a.does("renew")
        a.gives(0)
        file.write_text("i-2")
        a.reboot()
        a.serve().gives_none()
        self.start_over(a, a.fails(DATAERR, "that of 'i-1', and this is 'i-2'", "join"), 4)


class Stuck(Remedies):
    def test_a_join_that_fails_after_a_leave_is_tried_again(self):
        a, b = self.joined("a", 0, names=4).serve(), self.host("b", names=4)
        good = {**a.keys, "ca": None, "host_file": None}
        for status, cause, keys in [
                (UNAVAILABLE, "gave up", {"etcd": self.relay(lambda *_: None)}),
                (CONFIG, "cannot read", {"etcd": "https://127.0.0.1:1", "ca": "/missing"}),
                (CONFIG, "No such file", {"host": None, "host_file": "/missing"})]:
            a.does("leave")
            a.configure(**keys)
            for action in "join", "renew":
                a.fails(status, cause, "-w", "0.2", action)
            a.configure(**good)
            a.does("renew")
            a.gives(0)
        a.does("leave")
        b.join()
        for action in "join", "renew":
            a.fails(TEMPFAIL, "no block is left", action)
        b.does("leave")
        a.does("renew")
        a.gives(0)

    def test_the_clients_advice_works(self):
        a, b = self.host("a").serve(), self.host("b")
        a.follow(a.gives_none())
        for in_use in True, False:
            holder = a.hold(0)
            if not in_use:
                holder.finish()
            b.does("forget", "a")
            b.join()
            a.fails(DATAERR, "given to 'b'", "renew")
            advice = a.gives_none()
            holder.finish()
            b.does("leave")
            a.follow(advice)
        a.gives(0)

    def test_a_local_pool_is_shut_and_can_be_removed(self):
        a = self.host("a")
        a.file.write_text(f"[{self.pool}]\n")
        holder = a.serve().hold(0)
        a.configure()
        message = a.fails(DATAERR, "exists as a local pool.* reload getnamed", "renew").stderr
        a.gives_none()
        a.reload()
        holder.finish()
        a.stop_serving()
        a.follow(message)
        self.assertEqual(a.serve().join(), 0)
        a.gives(0)

    def test_a_suspended_host_gives_no_names_and_keeps_its_block(self):
        self.joined("a", 0)
        b = self.joined("b", 4).serve()
        self.hosts[0].does("leave")
        holder = b.hold(4)
        b.stop_serving()
        b.file.write_text("not even a configuration")
        b.fails(NOINPUT, "'typo': this host has no claim", "-p", "typo", "suspend")
        for _ in range(2):
            b.does("-p", self.pool, "suspend")
        b.gives_none()
        b.configure()
        b.fails(TEMPFAIL, "gives no names until its present users have gone", "join")
        holder.finish()
        b.reboot()
        b.serve().gives_none()
        self.assertEqual(b.join(), 4)
        b.gives(4)

    def test_changing_the_shape_and_dropping_the_pool(self):
        a = self.joined("a", 0).serve()
        a.does("leave")
        a.reload(max=8)
        self.assertIn("names 0 to 7", a.does("join").stdout)
        (a.state / f"{self.pool}.claim").unlink()  # in place of `leave`, if etcd is gone
        a.file.write_text(f"[{self.pool}]\n")
        a.reboot()
        self.assertIn('"block": null', a.serve().call(*a.client("status", "--json")).stdout)


class Snapshots(Remedies):
    def test_a_host_that_has_left_and_joined_since_keeps_its_new_block(self):
        etcd = self.own_etcd(size=1)
        a, b, c = self.joined("a", 0).serve(), self.host("b").serve(), self.joined("c", 4)
        etcd.save()
        a.does("renew")
        for host, first in (a, 0), (c, 4):
            host.does("leave")
            self.assertEqual(host.join(), first)
        a.does("leave")
        self.assertEqual([b.join(), a.join()], [0, 8])
        a.hold(8)
        etcd.restore()
        self.assertEqual([a.join(), b.join()], [8, 0])
        a.gives(9)
        c.does("leave")
        self.assertEqual(a.blocks(), {0: "b", 8: "a"})

    def test_blocks_that_changed_hands_stay_with_their_hosts_if_the_old_are_forgotten_first(self):
        etcd = self.own_etcd(size=1)
        a, b, _ = self.joined("a", 0), self.joined("b", 4), self.joined("reaped", 8)
        etcd.save()
        for host in a, b:
            host.does("leave")
        a.does("forget", "reaped")
        self.assertEqual([b.join(), a.join()], [0, 4])
        new = self.joined("new", 8)
        etcd.restore()
        for name in "a", "b", "reaped":
            new.does("forget", name)
        self.assertEqual([new.join(), a.join(), b.join()], [8, 4, 0])

    def test_a_copy_that_took_the_block_again_is_not_mistaken_for_a_snapshot(self):
        a = self.joined("a", 0)
        twin = a.clone()
        a.does("leave")
        self.assertEqual(twin.join(), 0)
        a.fails(DATAERR, "another host 'a'", "join")
        self.assertEqual(twin.does("renew").stderr, "")

    def test_a_host_with_no_record_of_its_past_follows_the_advice(self):
        etcd = self.own_etcd(size=1)
        a = self.joined("a", 0).serve()
        etcd.save()
        a.does("leave")
        a.join()
        (a.state / f"{self.pool}.past").unlink()
        etcd.restore()
        self.start_over(a, a.fails(DATAERR, "another host 'a'", "renew"), 0)
