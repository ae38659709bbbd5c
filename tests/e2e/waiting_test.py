"""What a waiting command says, and how a job that holds a name waits for another."""
from harness import HANG, HOLD, Case, until

FOUR = ("--values", "0..3")


class Messages(Case):
    def test_an_earlier_waiter_is_named_when_it_is_the_cause(self):
        self.hold(1, "--values", 1)
        drain = self.enqueue("getname", *FOUR, "--count", 4, "--label", "drain", "--", *HOLD)
        cause = rf"PID {drain.pid} \(drain\) is ahead in the queue, and waits for all of 0,1,2,3"
        self.refused(
            75, f"pool 'default': cannot have .*{cause}", "getname", *FOUR, "-n", "--", "true"
        )
        self.refused(
            75, f"pool 'default': timed out .*{cause}", "getname", *FOUR, "-w", 0.1, "--", "true"
        )
        self.assertRegex(
            self.start("getname", *FOUR, "-v", "--", "true").logged("waiting for"), cause
        )

    def test_a_pool_is_called_full_when_holders_are_the_cause(self):
        self.hold(0, "--max", 1)
        self.refused(
            75,
            "pool 'default' is full: cannot have a name below 1 now; 0 is held by PID",
            "getname",
            "--max",
            1,
            "-n",
            "--",
            "true",
        )

    def test_verbose_reports_the_wait_and_the_value(self):
        request = ("getname", "--values", "a", "-v", "--", *HOLD)
        first = self.start(*request)
        self.assertEqual(first.logged("took"), "getname: took a in pool 'default'")
        second = self.start(*request)
        self.assertIn(
            "number 1 in the queue; a is held by PID", second.logged("waiting for a in pool")
        )
        quiet = self.enqueue("getname", "--values", "a", "--", "true")
        first.finish()
        self.assertRegex(second.logged("took"), r"took a in pool 'default' after \d+\.\d s$")
        second.finish()
        self.assertEqual((quiet.wait(HANG), quiet.stderr.read()), (0, b""))
        self.assertIn(
            "inherited 0 in pool", self.call("getname", "--", "getname", "-v", "--inherit").stderr
        )


class EnclosingJobs(Case):
    def served_past_a_drain(self, *argv):
        """The program must print 0, read a line, and then ask for one more item."""
        job = self.expect(0, self.start(*argv))
        drain = self.enqueue("getname", *FOUR, "--count", "all", "--", *HOLD)
        stranger = self.enqueue("getname", *FOUR, "--", *HOLD)
        job.stdin.close()
        self.assertEqual((job.name(), job.wait(HANG)), (1, 0))
        self.assertEqual(drain.line(), "0,1,2,3")
        drain.finish()
        self.expect(0, stranger).finish()

    def test_a_command_is_served_past_a_waiter_that_needs_its_job_to_end(self):
        for timeout in ("", "--timeout 100"):
            script = (
                f"echo $GETNAME; read _; getname --values 0..3 {timeout} -- printenv GETNAME; true"
            )
            self.served_past_a_drain("getname", *FOUR, "--", "sh", "-c", script)

    def test_so_is_a_script(self):
        self.served_past_a_drain(
            "sh",
            "-c",
            "a=$(getname --values 0..3); echo $a; read _; " "b=$(getname --values 0..3); echo $b",
        )

    def test_two_jobs_that_each_ask_for_more(self):
        script = "echo $GETNAME; read _; getname --values 0..3 -- true"
        jobs = [
            self.expect(item, self.start("getname", *FOUR, "--", "sh", "-c", script))
            for item in (0, 1)
        ]
        drain = self.enqueue("getname", *FOUR, "--count", 3, "--", *HOLD)
        for job in jobs:
            job.stdin.close()
        until(lambda: any(job.poll() == 0 for job in jobs))
        self.assertEqual(len(drain.line().split(",")), 3)
