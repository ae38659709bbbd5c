"""Runs each example of docs/python.md as it stands there, and the notebook of docs/gpus.md."""
import os
import re
import sys
import urllib.request

import getname
from common import Case
from gpus import GpuCase
from harness import HANG, HOLD, SOURCE
from recipes_test import recipe

MANUAL = (SOURCE / "docs/python.md").read_text()
EXAMPLES = dict(re.findall(r"^#+ ([^\n]+)\n(?:(?!\n#).)*?```python\n(.*?)```", MANUAL, re.M | re.S))


class Manual(Case, GpuCase):
    def example(self, title):
        self.write("example.py", EXAMPLES[title])
        return self.succeeds(self.start(sys.executable, "example.py"))

    def test_no_example_is_left_out(self):
        self.assertEqual(MANUAL.count("```python"), 10)

    def test_a_gpu(self):
        self.hold_gpus("0")
        self.assertEqual(self.example("Python"), "training on GPU 1")

    def test_a_part_of_a_gpu(self):
        self.write("evaluate", "#!/bin/sh\nprintenv CUDA_VISIBLE_DEVICES\n")
        (self.dir / "evaluate").chmod(0o755)
        self.hold_gpus("2", "--values", 2, "--memory", "1G")
        self.assertEqual(self.example("GPUs"), "2")

    def test_share_and_check(self):
        for disk in ("ssd0", "ssd1"):
            (self.dir / disk).mkdir()
        (self.dir / "ssd1/mounted").touch()
        self.assertEqual(self.example("Sharing and checking values"), "writing to ssd1")

    def test_a_loop(self):
        self.assertEqual(self.example("Acquiring in a loop").splitlines()[-1], "job 999 in test_a")

    def test_a_notebook(self):
        self.needs_modules("ipykernel", "jupyter_client")
        self.env.update(HOME=str(self.dir), PYDEVD_DISABLE_FILE_VALIDATION="1")
        self.hold_gpus("0")
        self.write("cell.py", recipe("A notebook"))
        notebook = self.python("""
            from jupyter_client import KernelManager
            kernel = KernelManager(transport="ipc")
            kernel.start_kernel()
            client = kernel.client()
            client.start_channels()
            client.wait_for_ready()
            for _ in range(3):
                client.execute_interactive(open("cell.py").read())
            sys.stdin.read()
            kernel.shutdown_kernel()
        """)
        self.assertEqual([notebook.line() for _ in range(3)], ["on GPU 1"] * 3)
        self.assertEqual((len(self.held("--gpu")), notebook.finish()), (2, 0))
        self.assertEqual(self.next_gpus(), "1")

    def test_listings(self):
        self.take("db", values="2,3", label="train")
        self.assertEqual(self.example("Listing and cancelling"), f"2 {os.getpid()} train")

    def test_asyncio(self):
        self.hold_gpus("0")
        lines = self.example("asyncio").splitlines()
        self.assertEqual(len(lines), 6)
        for line in lines:
            self.assertRegex(line, r"job \d on GPU [123]")

    def test_a_process_pool(self):
        self.hold_gpus("0,1", "--count", 2)
        self.assertRegex(self.example("A GPU for each worker of a process pool"),
                         r"\A(seed \d on GPU [23]\n?){6}\Z")

    def test_a_free_port(self):
        self.private_network()
        taken = self.start("getname", "--port", "--", *HOLD).name()
        self.assertIn(int(self.example("A free port").split(":")[2]), range(taken + 1, 30000))

    def test_pytest(self):
        self.needs_modules("pytest")
        self.write("test_example.py", EXAMPLES["pytest"])
        self.assertIn("1 passed", self.succeeds(self.start(sys.executable, "-m", "pytest", "-q")))

    def test_gunicorn(self):
        self.needs_modules("gunicorn")
        self.write("gunicorn.conf.py", EXAMPLES["Gunicorn"])
        self.write("app.py", """
            import os

            def app(environ, start_response):
                start_response("200 OK", [])
                return [repr(ID).encode()]

            ID = {key: os.environ.get(key) for key in ("WORKER_ID", "GETNAME") if key in os.environ}
        """)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for pool, variable, options in [("web", "WORKER_ID", []),
                                        ("gunicorn", "GETNAME", ["-c", "python:getname.gunicorn"])]:
            master = self.start(sys.executable, "-m", "gunicorn", "-b", "127.0.0.1:0", *options,
                                "app:app")
            url = re.search(r"http://\S+", master.logged("Listening at"))[0]
            with direct.open(url, timeout=HANG) as answer:
                self.assertEqual(answer.read().decode(), repr({variable: "0"}))
            self.assertEqual(len(getname.holders(pool)), 1)
