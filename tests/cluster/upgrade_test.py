"""Hosts and programs of release 1.1 share a cluster pool with those of this tree."""
import os

from fleet import Fleet
from harness import HOLD


class Releases(Fleet):
    def setUp(self):
        super().setUp()
        self.old = self.needs_release("1.1") + "/bin"
        if not os.path.exists(f"{self.old}/getname-cluster"):
            self.lacks("release 1.1 was built without libcurl or jansson")

    def downgrade(self, host):
        host.env["PATH"] = f"{self.old}:{self.env['PATH']}"
        return host

    def upgrade(self, host):
        host.env["PATH"] = self.env["PATH"]
        return host

    def test_hosts_of_both_get_distinct_blocks_and_see_each_other(self):
        hosts = self.downgrade(self.host("a")), self.host("b"), self.downgrade(self.host("c"))
        self.assertEqual([host.join() for host in hosts], [0, 4, 8])
        for host in hosts:
            self.assertEqual(host.blocks(), {0: "a", 4: "b", 8: "c"})
        hosts[1].does("leave")
        self.assertEqual(self.downgrade(self.host("d")).join(), 4)
        self.upgrade(hosts[0]).does("leave")
        self.assertEqual(self.host("e").join(), 0)

    def test_a_host_changes_release_with_its_names_held(self):
        self.joined("neighbour", 0)
        for first, before, after in ((4, self.downgrade, self.upgrade),
                                     (8, self.upgrade, self.downgrade)):
            with self.subTest(after.__name__):
                host = before(self.host(f"host-{first}", max=4))
                self.assertEqual(host.join(), first)
                holder = host.serve().hold(first)
                after(host).hold(first + 1)
                host.stop_serving()
                self.assertEqual(host.serve().join(), first)
                host.hold(first + 2)
                before(host).hold(first + 3)
                waiter = after(host).start(*host.client("--", *HOLD))
                holder.crash()
                self.expect(first, waiter)
