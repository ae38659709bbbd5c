"""--share with a number or a part, and lists that repeat an item."""
from harness import HOLD, Case

TWO = ("--values", "0,1")


class Sharing(Case):
    def job(self, *options):
        return self.start("getname", *options, "--", *HOLD)

    def test_an_item_takes_that_many_holders(self):
        jobs = [self.hold(item, *TWO, "--share", 2) for item in (0, 1, 0, 1)]
        self.refused(75, "is full", "getname", *TWO, "--share", 2, "-n", "--", "true")
        waiter = self.enqueue("getname", *TWO, "--share", 2, "--", *HOLD)
        jobs[3].finish()
        self.expect(1, waiter)

    def test_a_refusal_says_how_many_hold_each_item(self):
        for item in (0, 1, 0, 1, 0):
            self.hold(item, *TWO, "--share", 3)
        holder = r"PID \d+ \([^)]*\)"
        self.refused(75, f"0 is held by {holder} and 2 others, 1 by {holder} and 1 other$",
                     "getname", *TWO, "-n", "--", "true")

    def test_the_least_loaded_item_goes_first(self):
        jobs = [self.hold(item, *TWO, "--share", 3) for item in (0, 1, 0, 1, 0, 1)]
        for job in (jobs[0], jobs[3], jobs[5]):
            job.finish()
        for item in (1, 0, 1):
            self.hold(item, *TWO, "--share", 3)

    def test_a_count_gives_different_items(self):
        self.hold(1, "--values", 1, "--share", 3)
        for count in (2, "all"):
            self.assertEqual(self.job(*TWO, "--share", 3, "--count", count).line(), "0,1")
        self.refused(
            75, "cannot have", "getname", *TWO, "--share", 3, "--count", 2, "-n", "--", "true"
        )
        self.refused(64, "", "getname", *TWO, "--share", 3, "--count", 3, "--", "true")

    def test_the_strictest_holder_decides(self):
        self.hold(0, "--values", 0, "--share", 2)
        self.refused(75, "0 is held by", "getname", "--values", 0, "-n", "--", "true")
        self.hold(0, "--values", 0, "--share", 5)
        self.refused(75, "0 is held by", "getname", "--values", 0, "--share", 5, "-n", "--", "true")
        self.hold(1, "--values", 1)
        self.refused(75, "1 is held by", "getname", "--values", "1,1", "-n", "--", "true")

    def test_a_waiter_for_a_whole_item_is_not_overtaken_by_sharers(self):
        sharer = self.hold(0, "--values", 0, "--share", 3)
        whole = self.enqueue("getname", "--values", 0, "--", *HOLD)
        later = self.enqueue("getname", "--values", 0, "--share", 3, "--", *HOLD)
        sharer.finish()
        self.expect(0, whole).finish()
        self.expect(0, later)

    def test_configured_values_can_be_shared(self):
        self.configure("[default]\nvalues = 4,5\n")
        self.daemon()
        for item in (4, 5, 4):
            self.hold(item, "--share", 2)

    def test_a_printed_share_is_released_once(self):
        self.hold(0, "--values", 0, "--share", 2)
        self.output(
            "sh",
            "-ec",
            'o="--values 0 --share 2"; v=$(getname $o); getname $o release "$v"; '
            'getname $o -n -- true',
        )
        self.assertEqual(len(self.held()), 1)

    def test_parts_go_to_the_fullest_item_where_they_fit(self):
        for item, part in (0, "50%"), (1, "60%"), (1, "20%"), (0, "30%"), (0, "20%"), (1, "12.5%"):
            self.hold(item, *TWO, "--share", part)
        self.assertEqual(sorted(holder["part"] for holder in self.listing()["holders"]),
                         [0.125, 0.2, 0.2, 0.3, 0.5, 0.6])
        self.refused(75, "cannot have 7.6% of one of 0,1", "getname", *TWO, "--share", "7.6%", "-n")
        self.hold(1, *TWO, "--share", "7.5%")

    def test_a_number_counts_as_a_part_and_still_bounds_the_holders(self):
        def no_room(item, *share):
            self.refused(75, "is held by", "getname", "--values", item, *share, "-n")

        for share in 3, "1%", "1%":
            self.hold(0, "--values", 0, "--share", share)
        no_room(0, "--share", "1%")
        self.hold(1, "--values", 1, "--share", "51%")
        no_room(1, "--share", 2)
        no_room(1)
        self.hold(2, "--values", 2)
        no_room(2, "--share", "1%")

    def test_mistakes(self):
        self.refused(64, "shar.* list", "getname", "--share", 2, "--max", 4, "--", "true")
        self.refused(64, "shar.* list", "getname", "--share", "5%", "--max", 4, "--", "true")
        for number in (0, 65536, "all", "0%", "100.1%", "101%", "1000000%", "%", "4 %", "1e1%",
                       0.4):
            self.refused(64, "--share must be", "getname", *TWO, "--share", number, "--", "true")
