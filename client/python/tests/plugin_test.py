"""The pytest plugin, under real pytest and xdist."""
import os
import sys

import getname
from common import Case
from harness import HANG, until

# Each test locks a file for its slot and listens on its port, so that the kernel sees any sharing.
# It then reports, and lasts for as long as the directory's `gate` is locked.
SUITE = """
    import fcntl, os, socket, pytest

    @pytest.mark.parametrize("number", range(8))
    def test_alone(getname_slot, getname_port, number):
        with open(f"slot-{getname_slot.name}", "w") as slot, socket.socket() as server:
            fcntl.flock(slot, fcntl.LOCK_EX | fcntl.LOCK_NB)
            server.bind(("127.0.0.1", getname_port))
            server.listen()
            with open(os.environ["REPORT"], "a") as report:
                report.write(f"{getname_slot.name} {getname_port}\\n")
            fcntl.flock(os.open("gate", os.O_RDONLY), fcntl.LOCK_SH)
"""


class Plugin(Case):
    def setUp(self):
        super().setUp()
        self.needs_modules("pytest")

    def pytest(self, *arguments, **variables):
        return self.start(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider",
                          *arguments, env={**self.env, **variables})

    def inside(self, run):
        """The slots and ports of a run, once both of its workers are in their first test."""
        report = self.dir / run
        report.touch()
        process = self.pytest("-n", "2", REPORT=run)
        return process, lambda: until(
            lambda: len(lines := report.read_text().splitlines()) == 2
            and [set(map(int, column)) for column in zip(*map(str.split, lines))])

    def test_two_runs_share_nothing_and_a_killed_one_gives_all_back(self):
        self.needs_modules("xdist")
        self.write("test_suite.py", SUITE)
        gate = self.start("flock", "gate", "sh", "-c", "echo shut; read _")
        gate.line()
        (doomed, of_doomed), (survivor, of_survivor) = self.inside("doomed"), self.inside("other")
        (slots_a, ports_a), (slots_b, ports_b) = of_doomed(), of_survivor()
        self.assertEqual((len(slots_a | slots_b), len(ports_a | ports_b)), (4, 4))

        doomed.crash()
        until(lambda: {holder.name for holder in getname.holders("pytest")} == slots_b)
        self.assertEqual({int(holder.value) for holder in getname.holders("pytest-ports")}, ports_b)
        gate.finish()
        self.assertIn("8 passed", self.succeeds(survivor))
        self.assertEqual(getname.holders("pytest") + getname.holders("pytest-ports"), [])

    def test_options_and_ports_that_a_plain_server_can_bind(self):
        self.take("databases", values="db_a")
        self.write("pytest.ini", """
            [pytest]
            getname_pool = databases
            getname_values = db_a,db_b
            getname_port_base = 25000
        """)
        self.write("test_suite.py", """
            import socket

            def test_slot(getname_slot):
                assert getname_slot.value == "db_b"

            def test_ports(getname_port, getname_port_factory):
                ports = {getname_port, getname_port_factory(), getname_port_factory()}
                assert len(ports) == 3 and all(25000 <= port < 30000 for port in ports)
                with socket.socket() as server:
                    server.bind(("127.0.0.1", getname_port))
                    server.listen()

            def test_lingering(getname_port):
                with socket.socket() as server:
                    server.bind(("127.0.0.1", getname_port))
                with socket.create_server(("127.0.0.1", getname_port)) as server:
                    with socket.create_connection(server.getsockname()):
                        server.accept()[0].close()  # closing first leaves TIME_WAIT
        """)
        self.assertIn("6 passed", self.succeeds(
            self.pytest("--keep-duplicates", "test_suite.py", "test_suite.py")))

    def test_values_may_be_a_toml_array(self):
        self.take("pytest", values="0")
        self.write("pyproject.toml", '[tool.pytest.ini_options]\ngetname_values = [0, "1,2"]')
        self.write("test_suite.py", "def test(getname_slot): assert getname_slot.value == '1,2'")
        self.assertIn("1 passed", self.succeeds(self.pytest()))

    def test_a_wait_names_the_holders_and_keeps_its_place(self):
        self.needs_modules("xdist")
        self.write("test_suite.py", "def test(getname_slot): print('captured')")
        holder = self.take("pytest", values="db_a", label="another run")
        runs = []
        for options in [], ["-n", "1"], ["-p", "no:capture"]:
            runs.append(self.pytest("-o", "getname_values=db_a", *options))
            self.assertRegex(runs[-1].logged("held by"), f"db_a.* {os.getpid()}, .*another run")
        self.assertIn("2", runs[-1].logged("ahead"))
        self.assertEqual(getname.waiters("pytest")[0].pid, runs[0].pid)
        holder.release()
        outputs = [run.communicate(timeout=HANG)[0].decode() for run in runs]
        self.assertEqual([run.returncode for run in runs], [0, 0, 0], outputs)
        self.assertNotIn("captured", outputs[0])

    def test_a_timeout_fails_the_test(self):
        self.write("test_suite.py", "def test(getname_slot): pass")
        self.take("pytest")
        run = self.pytest("-o", "getname_max=1", "-o", "getname_timeout=0")
        self.assertRegex(run.communicate(timeout=HANG)[0], b"TimeoutError.*full.*getname_timeout")

    def test_a_bad_option_is_named(self):
        self.write("test_suite.py", "def test_slot(getname_slot): pass")
        output = self.pytest("-o", "getname_max=many").communicate(timeout=HANG)[0].decode()
        self.assertIn("getname_max must be a whole number, not 'many'", output)
