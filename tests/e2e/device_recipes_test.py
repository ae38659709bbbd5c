"""Runs the guides' recipes for GPUs, displays, UDP ports and serial devices."""
import contextlib
import os
import pathlib
import pty
import re
import signal
import socket

import recipes_test
from gpus import GpuCase, gpu
from harness import HANG, HOLD, SOURCE, await_exit, state, until

TABLE = dict(re.findall(r"^\| (.+?) \| `(.+?)` \|", (SOURCE / "docs/gpus.md").read_text(), re.M))


def end_group(leader):
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


class DeviceRecipes(GpuCase):
    def program(self, name, body):
        (self.dir / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.dir / name).chmod(0o755)

    def follow(self, heading):
        """Takes the heading of a section, or the first words of a row in the table for GPUs."""
        return self.start("sh", "-c", TABLE.get(heading) or recipes_test.recipe(heading))

    def setUp(self):
        super().setUp()
        for name in ("train", "evaluate", "update-driver"):
            self.program(name, 'echo "$CUDA_VISIBLE_DEVICES"; read _; exit 0')

    def test_the_first_command(self):
        self.env["CUDA_VISIBLE_DEVICES"] = "2,3"
        jobs = [self.expect(index, self.follow("A shared GPU")) for index in (2, 3)]
        third = self.follow("A shared GPU")
        self.await_waiters(1)
        jobs[1].crash()
        self.expect(3, third)

    def test_a_time_limit(self):
        self.program("train", 'setsid sleep 600 & echo "$PPID $!"; wait')
        job = self.follow("A time limit")
        timeout, worker = map(int, job.line().split())
        until(lambda: state(timeout) == "S")  # before that, it may not have noted its child's PID
        os.kill(timeout, signal.SIGALRM)  # which tells it that the time is up
        self.assertEqual((job.wait(HANG), os.path.exists(f"/proc/{worker}")), (124, False))

    def test_who_is_using_a_gpu(self):
        self.hold_gpus("0")
        self.set_processes((2, os.getpid(), "hog", 9000))
        tables = self.output("sh", "-c", recipes_test.recipe("Who is"))
        holders, *_, processes = tables.split("\n\n")
        self.assertRegex(holders, r"(?m)^0 .* held ")
        self.assertRegex(processes, rf"(?s)USES.*\n2 .*{os.getpid()}.* outsider")

    def test_several_gpus(self):
        other = self.hold_gpus("1", "--values", 1)
        self.assertEqual(self.follow("two GPUs").line(), "0,2")
        second = self.follow("two GPUs")
        self.await_waiters(1)
        other.finish()
        self.assertEqual(second.line(), "1,3")

    def test_several_jobs_on_each_gpu(self):
        self.set_gpus(gpu(0), gpu(1))
        jobs = [self.expect(index, self.follow("three jobs on a GPU")) for index in (0, 1) * 3]
        last = self.follow("three jobs on a GPU")
        self.await_waiters(1)
        jobs[1].finish()
        self.expect(1, last)

    def test_sharing_by_memory(self):
        self.set_gpus(gpu(0, total=81920, used=3000), gpu(1))
        for index in 0, 0, 0, 1:
            self.expect(index, self.follow("part of a GPU"))

    def test_a_desktop(self):
        self.set_gpus(gpu(0, used=2000))
        self.set_processes((0, 4242, "firefox"))
        self.expect(0, self.follow("the desktop's GPU"))

    def test_draining(self):
        running = self.hold_gpus("0")
        queued = self.gpu_job("--values", 0)
        self.await_waiters(1)
        self.set_processes((3, 4242, "an outsider"))
        self.env["CUDA_VISIBLE_DEVICES"] = "0,1"
        maintenance = self.follow("Drain")
        self.await_waiters(2)
        later = self.gpu_job()
        self.await_waiters(3)
        running.finish()
        self.assertEqual(maintenance.line(), "0,1,2,3")
        maintenance.finish()
        self.expect(0, queued)
        self.expect(1, later)

    def test_a_sweep_yields_and_is_cancelled(self):
        self.set_gpus(gpu(0))
        running = self.hold_gpus("0")
        for name in "sweep", "demo":
            self.program(name, f"echo {name}; exec sleep infinity")
        login = self.start("sh", "-c", recipes_test.recipe("A sweep") + "\nread _")
        self.addCleanup(self.call, "getname", "--gpu", "cancel")
        self.await_waiters(20)
        sweep = [waiter["pid"] for waiter in self.listing("--gpu")["waiters"]]
        os.killpg(login.pid, signal.SIGHUP)
        login.wait(HANG)
        demo = self.follow("an urgent job")
        self.await_waiters(21)
        running.finish()
        self.assertEqual(demo.line(), "demo")
        self.assertEqual(self.output("sh", "-c", recipes_test.recipe("A sweep", 1)), "20")
        for pid in sweep:
            await_exit(pid)
        logs = [log.read_text().splitlines() for log in self.dir.glob("sweep-*.log")]
        self.assertEqual((["sweep" in log for log in logs], demo.poll()), ([False] * 20, None))

    def take_one_out_beside(self, *sharing):
        def holders_of_1():
            return [
                holder["label"]
                for holder in self.listing("--gpu")["holders"]
                if holder["value"] == "1"
            ]

        jobs = [self.hold_gpus(index, *sharing) for index in "0101"]
        later = self.gpu_job(*sharing)
        self.await_waiters(1)
        login = self.start("sh", "-c", recipes_test.recipe("Take one") + "read _")
        self.await_waiters(2)
        out = self.listing("--gpu")["waiters"][0]["pid"]
        self.addCleanup(end_group, out)
        os.killpg(login.pid, signal.SIGHUP)
        jobs[1].finish()
        jobs[3].finish()
        until(lambda: holders_of_1() == ["bad fan"])
        jobs[0].finish()
        self.expect(0, later)
        last = self.gpu_job(*sharing)
        self.await_waiters(1)
        self.assertEqual(holders_of_1(), ["bad fan"])
        end_group(out)
        self.expect(1, last)

    def test_taking_a_device_out_beside_a_list_with_repeats(self):
        self.take_one_out_beside("--values", "0,1,0,1")

    def test_taking_a_device_out_beside_sharers(self):
        self.take_one_out_beside("--values", "0,1", "--share", 2)

    def test_a_script_that_may_have_a_gpu(self):
        script = ("sh", "-c", TABLE["the calling job's GPU"])
        self.assertEqual(self.output(*script), "0")
        self.assertEqual(self.output("getname", "--gpu", "--values", 2, "--", *script), "2")

    def test_a_launcher_with_workers(self):
        self.program("launch", 'setsid sleep 600 & echo "$! $CUDA_VISIBLE_DEVICES"; kill -9 $$')
        job = self.follow("no stray workers")
        worker, index = job.line().split()
        self.assertEqual(
            (index, job.wait(HANG), os.path.exists(f"/proc/{worker}")), ("0", 137, False)
        )

    def test_the_steps_of_a_ci_job(self):
        def step(block, env):
            self.assertEqual(
                self.call(
                    "bash", "-ec", recipes_test.recipe("All the steps", block), env=env
                ).returncode,
                0,
            )

        self.needs("bash")
        jobs = []
        for file in (self.dir / "first", self.dir / "second"):
            step(0, {**self.env, "GITHUB_ENV": str(file)})
            jobs.append(dict(entry.split("=") for entry in file.read_text().split()))
        gpus = [job["CUDA_VISIBLE_DEVICES"] for job in jobs]
        for job in jobs:
            step(1, {**self.env, **job})
            await_exit(int(job["GPU_HOLDER"]))
        self.assertEqual((gpus, self.held("--gpu")), (["0", "1"], []))

    def test_other_vendors(self):
        self.program("gpu-is-idle", 'test "$1" != 0')
        self.program("train", 'echo "$ROCR_VISIBLE_DEVICES"; read _')
        self.assertEqual([self.follow("Other vendors").name() for _ in range(2)], [1, 2])

    def test_an_x_display(self):
        self.needs("Xvfb", "xvfb-run", "xauth", "xdpyinfo")
        first = next(
            number
            for number in range(99, 199)
            if not pathlib.Path(f"/tmp/.X11-unix/X{number}").exists()
        )
        outsider = self.start("Xvfb", f":{first}", "-displayfd", 1, "-nolisten", "tcp")
        self.addCleanup(outsider.wait, HANG)
        self.addCleanup(outsider.terminate)
        self.expect(first, outsider)
        self.program("run-tests", 'xdpyinfo >/dev/null && echo "${DISPLAY#:}"; read _; exit 0')
        runs = [self.follow("An X display") for _ in range(2)]
        displays = {run.name() for run in runs}
        self.assertEqual([run.finish() for run in runs], [0, 0])
        self.assertEqual(len(displays - {first}), 2)

    def test_a_udp_port(self):
        self.needs("ss")
        self.needs_to_run("ss", "-Huan")
        self.program("serve", 'echo "$PORT"; read _; exit 0')
        run = self.follow("A UDP port")
        port = run.name()
        run.finish()
        with socket.socket(type=socket.SOCK_DGRAM) as outsider:
            outsider.bind(("127.0.0.1", port))
            self.assertGreater(self.follow("A UDP port").name(), port)
        self.expect(port, self.follow("A UDP port"))

    def test_a_serial_device(self):
        self.needs("fuser")
        # Pseudo-terminals stand in for the boards, and a directory of links for /dev/serial/by-id.
        (self.dir / "by-id").mkdir()
        paths = []
        for link in "ab":
            controller, device = pty.openpty()
            self.addCleanup(os.close, controller)
            paths.append(os.ttyname(device))
            os.close(device)
            (self.dir / "by-id" / link).symlink_to(paths[-1])
        self.program("flash", 'echo "$BOARD"; read _')
        script = recipes_test.recipe("A serial device").replace("/dev/serial/", "")
        outsider = self.start(
            "sh",
            "-c",
            'exec 3<by-id/a; exec "$@"',
            "sh",
            *HOLD,
            start_new_session=False,
            process_group=0,
        )
        outsider.line()
        self.assertEqual(self.start("sh", "-c", script).line(), paths[1])
        waiter = self.start("sh", "-c", script)
        self.await_waiters(1, "boards")
        outsider.finish()
        self.assertEqual(waiter.line(), paths[0])
