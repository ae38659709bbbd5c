"""`values` in the configuration: the pool knows its items, and a reload changes them."""
import signal
import uuid

from harness import HOLD, Case, stop

SAY = ["--", "printenv", "GETNAME"]


class Values(Case):
    def serve(self, keys):
        self.configure(f"[default]\n{keys}\n")
        self.server = self.daemon()

    def reload(self, keys):
        self.configure(f"[default]\n{keys}\n")
        self.output("getnamed", "--reload", self.server.pid)

    def take(self, value, *options):
        holder = self.start("getname", *options, "--", *HOLD)
        self.assertEqual(holder.line(), value)
        return holder

    def held_values(self):
        return sorted(holder["value"] for holder in self.listing()["holders"])

    def full(self, *options):
        self.refused(75, "", "getname", "-n", *options, *SAY)

    def test_callers_need_no_list_and_may_pick_among_the_values(self):
        self.serve("values = a,b,c")
        self.take("c", "--values", "c")
        self.take("a")
        self.full("--values", "a,c")
        self.take("b")
        self.full()
        self.assertEqual(self.held_values(), ["a", "b", "c"])

    def test_a_stranger_is_an_error(self):
        self.serve("values = a,b")
        self.refused(64, "z", "getname", "-n", "--values", "a,z", *SAY)

    def test_eight_uuids_fit_on_a_line(self):
        gpus = [f"GPU-{uuid.UUID(int=n)}" for n in range(8)]
        self.serve("values = " + ", ".join(gpus))
        self.assertEqual(self.output("getname", "--count", "all", *SAY), ",".join(gpus))

    def test_a_bare_name_is_an_index_of_the_values(self):
        self.serve("values = a,b\nmax = 5")
        self.lease(0)
        self.take("b")
        self.assertEqual(self.status()["max"], 2)

    def test_max_limits_how_many_are_held(self):
        self.serve("values = a,b,c\nmax = 1")
        self.take("a")
        self.full()

    def test_a_new_value_goes_to_a_waiter(self):
        self.serve("values = a")
        self.take("a")
        waiter = self.enqueue("getname", "--", *HOLD)
        self.reload("values = a,b")
        self.assertEqual(waiter.line(), "b")

    def test_a_withdrawn_value_stays_with_its_holder_and_is_not_given_again(self):
        self.serve("values = a,b,c")
        first = self.take("a")
        self.take("b")
        self.reload("values = b,c")
        self.take("c")
        self.assertEqual(self.held_values(), ["a", "b", "c"])
        first.finish()
        self.full()

    def test_reordering_gives_no_value_twice(self):
        self.serve("values = a,b")
        self.take("a")
        self.reload("values = b,a")
        self.take("b")
        self.full()

    def test_a_waiter_for_a_withdrawn_value_is_told(self):
        self.serve("values = a,b")
        self.take("a")
        waiter = self.enqueue("getname", "--values", "a", "--", *HOLD)
        self.reload("values = b")
        self.assertEqual(waiter.finish(), 64)

    def test_deleting_the_key_makes_a_plain_pool(self):
        self.serve("values = a")
        self.reload("")
        self.take("0")
        self.take("1")

    def test_a_pool_that_is_in_use_gets_values(self):
        self.lease(0)
        self.serve("values = a,b")
        self.take("b")
        self.full()

    def test_the_values_outlast_the_daemon(self):
        self.serve("values = a")
        self.server.crash()
        self.take("a")

    def test_a_client_that_recreates_the_pool_gives_it_its_values(self):
        self.serve("values = a")
        self.reload("values = b")
        stop(self.server.pid)
        self.output("getname", "remove")
        self.take("b")
        self.server.send_signal(signal.SIGCONT)
        self.server.logged("was removed")
        self.full()

    def test_check_prints_them(self):
        self.configure("[a]\nvalues = 0..3,x\nmax = 2\n")
        self.assertIn(", max 2, values 0..3,x (5 items)", self.output("getnamed", "--check"))

    def test_a_group_that_shuts_nobody_out_gets_a_warning(self):
        self.configure("[a]\nmode = 0666\ngroup = 0\n")
        self.assertRegex(self.call("getnamed", "--check").stderr, "warning: pool 'a'.* every user")
        self.configure("[a]\nmode = 0664\ngroup = 0\n[b]\nmode = 0666\n")
        self.output("getnamed", "--check")

    def test_one_value_that_looks_like_several_gets_a_warning(self):
        for values in ("0-3", "0 1", "0\uff0c1"):
            self.configure(f"[a]\nvalues = {values}\n")
            self.assertIn(".conf:2: warning: values", self.call("getnamed", "--check").stderr)
        self.configure("[a]\nvalues = 0-3,4-7\n[b]\nvalues = GPU-1\n")
        self.output("getnamed", "--check")
