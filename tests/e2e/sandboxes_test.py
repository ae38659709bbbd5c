"""Sandboxes, which cannot see each other's processes, and may have a /dev/shm of their own."""
import contextlib
import errno
import json
import os
import pathlib
import re
import shutil
import signal
import sys
import tempfile

from harness import HOLD, HOLDER, SHM, SOURCE, Case, await_exit, stop, until

BUBBLEWRAP = ["bwrap", "--dev-bind", "/", "/", "--unshare-pid", "--proc", "/proc",
              "--die-with-parent"]
UNSHARE = ["unshare", "-Urpf", "--kill-child", "--mount-proc"]
ORPHANS = "leave", "wait", "kill"
# Like HOLD, but it first closes every descriptor that it did not ask for, as ssh and sudo do.
CLOSER = [sys.executable, "-c", """import os
os.closerange(3, 65536)
print(os.environ["GETNAME"], flush=True)
os.read(0, 1)"""]
# Runs a command in a sandbox that outlasts it.
AND_STAY = ["sh", "-c", '"$@"; exec sleep 999', "sh"]


def descendants(pid):
    """By name. Of several processes with one name, it gives the deepest."""
    found = {}
    for child in pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # it has just been reaped
            found[pathlib.Path(f"/proc/{child}/comm").read_text().strip()] = int(child)
            found.update(descendants(child))
    return found


def kill(*pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    for pid in pids:
        await_exit(pid)


class Deaths(Case):
    def setUp(self):
        super().setUp()
        self.needs_to_run(*BUBBLEWRAP, "true")
        # A new namespace can get the number of one that has ended, and then judges its processes
        # as its own. So one sandbox that lasts answers all the questions.
        self.asker = self.start(*BUBBLEWRAP, "sh", "-c", "while read -r job; do eval $job; done")
        self.assertEqual(self.ask("echo ready"), "ready")

    def ask(self, job):
        self.asker.stdin.write(f"{job}\n".encode())
        return self.asker.line()

    def is_free(self):
        return self.ask("getname -n -m1 -- true 2>/dev/null; echo $?") == "0"

    def job(self, orphans, command, sandbox=(*BUBBLEWRAP, *AND_STAY)):
        """Returns the sandbox, and the PIDs of getname, its helper and the command."""
        job = self.expect(0, self.start(*sandbox, "getname", "--orphans", orphans, "--", *command))
        title = "job-locker" if orphans == "leave" else "orphan-keeper"
        helper = until(lambda: descendants(job.pid).get(title))
        getname = descendants(job.pid)["getname"]
        (program,) = set(descendants(getname).values()) - {helper}
        return job, getname, helper, program

    def destroy(self, job):
        inside = descendants(job.pid).values()
        job.kill()
        for pid in inside:
            await_exit(pid)

    def test_the_name_of_a_killed_sandbox_comes_back(self):
        self.needs_to_run(*UNSHARE, "true")
        for sandbox in BUBBLEWRAP, UNSHARE:
            for orphans in ORPHANS:
                with self.subTest(f"{sandbox[0]} {orphans}"):
                    job, *_ = self.job(orphans, HOLD, sandbox)
                    self.assertFalse(self.is_free())
                    self.destroy(job)
                    self.assertTrue(self.is_free())

    def test_all_its_names_reach_a_waiter(self):
        job = self.start(*BUBBLEWRAP, "getname", "--values", "a,b", "--count", 2, "--", *HOLD)
        self.assertEqual(job.line(), "a,b")
        waiter = self.start(*BUBBLEWRAP, "getname", "--values", "a,b", "--count", 2, "--", *HOLD)
        until(lambda: self.listing()["waiters"])
        job.kill()
        self.assertEqual(waiter.line(), "a,b")

    def test_a_command_that_has_closed_its_descriptors_outlives_any_one_process(self):
        for orphans in ORPHANS:
            for victim in "getname", "helper":
                with self.subTest(f"{orphans} {victim}"):
                    job, getname, helper, command = self.job(orphans, CLOSER)
                    kill(getname if victim == "getname" else helper)
                    self.assertFalse(self.is_free())
                    self.assertNotIn("?", self.ask("getname list | xargs"))
                    job.stdin.close()
                    await_exit(command)
                    until(self.is_free)
                    self.destroy(job)

    def test_so_it_does_a_keeper_whose_place_getname_cannot_take(self):
        with_a_child = ["sh", "-c", 'sleep 999 & exec "$@"', "sh"]
        job = self.start(*BUBBLEWRAP, *AND_STAY, *with_a_child, "getname", "--orphans", "wait",
                         "--", *CLOSER)
        inside = descendants(self.expect(0, job).pid)
        kill(inside["orphan-keeper"])
        await_exit(inside["getname"])
        self.assertFalse(self.is_free())
        job.stdin.close()
        until(self.is_free)

    def test_any_other_command_outlives_both(self):
        for orphans in ORPHANS:
            with self.subTest(orphans):
                script = "exec 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-; echo $GETNAME; read _"
                job, getname, helper, command = self.job(orphans, ["sh", "-c", script])
                kill(getname, helper)
                self.assertFalse(self.is_free())
                kill(command)
                self.assertTrue(self.is_free())
                self.destroy(job)

    def test_orphans_keep_the_name_only_if_asked_to(self):
        script = ["sh", "-c", "echo $GETNAME; read _; sleep 999 & echo $!"]
        for orphans, hinder in ("leave", kill), ("leave", stop), ("wait", kill):
            with self.subTest(f"{orphans} {hinder.__name__}"):
                job, getname, helper, command = self.job(orphans, script)
                hinder(getname)
                job.stdin.close()
                await_exit(command)
                until(lambda: self.is_free() == (orphans == "leave"))
                self.destroy(job)
                self.assertTrue(self.is_free())

    def test_the_descriptor_of_an_earlier_job_keeps_no_later_name(self):
        # The pool has 16 records, and a job takes any that is vacant.
        script = "for _ in $(seq 16); do getname -- sh -c 'sleep 999 &'; done; echo; read _"
        self.start(*BUBBLEWRAP, "sh", "-c", script).line()
        for _ in range(4):
            self.destroy(self.job("leave", HOLD)[0])
            self.assertTrue(self.is_free())

    def test_without_pidfds_too(self):
        self.preload("no-pidfd")
        job, getname, _, command = self.job("leave", CLOSER)
        kill(getname)
        self.assertFalse(self.is_free())
        kill(command)
        until(self.is_free)

    def test_a_job_leaves_no_process_and_no_open_pipe(self):
        script = "getname -- true; getname -- /none 2>/dev/null; cat /proc/$$/task/$$/children"
        self.assertEqual(len(self.output(*UNSHARE, "sh", "-c", script + "; :").split()), 1)
        job, _, helper, _ = self.job("leave", HOLD)
        output = pathlib.Path(f"/proc/{helper}/fd/1")
        until(lambda: not output.is_fifo())

    def test_a_name_with_no_job_lock_is_kept(self):
        for how in ["getname", "-F", "--", *HOLD], ["sh", "-c", "getname --pid $$; read _"]:
            with self.subTest(how[0]):
                self.destroy(self.expect(0, self.start(*BUBBLEWRAP, *how)))
                self.assertRegex(self.ask("getname -n -m1 -- true 2>&1"), "full.*may have ended")
                self.assertEqual(self.ask("getname release --force 0; echo $?"), "0")

    def test_old_releases_and_the_job_lock_leave_each_other_alone(self):
        for version in "1.0", "1.1", "1.2":
            old = f"{self.needs_release(version)}/bin/getname"
            with self.subTest(version):
                job, getname, *_ = self.job("leave", CLOSER)
                kill(getname)
                self.assertEqual(self.ask(f"{old} -- printenv GETNAME"), "1")
                self.destroy(job)
                self.assertTrue(self.is_free())
                # An old holder that has waited, in a record that may have had a job lock.
                first = self.hold(0)
                job = self.start(*BUBBLEWRAP, *AND_STAY, old, "-m1", "--", *CLOSER)
                until(lambda: self.listing()["waiters"])
                first.finish()
                kill(descendants(self.expect(0, job).pid)["getname"])
                self.assertFalse(self.is_free())
                self.destroy(job)
                self.assertEqual(self.ask("getname release --force 0; echo $?"), "0")


class Directory(Case):
    def setUp(self):
        super().setUp()
        if self.output("stat", "-f", "-c", "%T", SHM) != "tmpfs":
            self.skipTest("/dev/shm is not a tmpfs")
        self.pools = pathlib.Path(tempfile.mkdtemp(prefix="getname test [", dir=SHM))
        self.addCleanup(shutil.rmtree, self.pools)
        self.usual = dict(self.env)
        self.env["GETNAME_DIR"] = str(self.pools)

    def test_every_command_uses_it_alone(self):
        self.hold(0, env=self.usual)
        holder = self.hold(0)
        self.lease(1, "default").finish()
        script = "id=$(getname); getname release $id && echo $id"
        self.assertEqual(self.output("sh", "-c", script), "1")
        self.assertEqual(self.listing()["holders"][0]["label"], " ".join(HOLD))
        self.assertEqual(self.status()["held"], 1)
        explained = self.call("env", "GETNAME_DEBUG=1", "getname", "list").stderr
        self.assertIn(str(self.pools), explained)
        self.refused(75, "in use", "getname", "remove")
        holder.finish()
        self.output("getname", "remove")
        self.assertEqual(os.listdir(self.pools), [])
        self.assertEqual(self.next_name(env=self.usual), 1)

    def test_the_daemon_uses_it(self):
        self.configure("[two]\nmax = 2\n")
        daemon = self.daemon()
        self.assertTrue(json.loads(self.output("getname", "status", "--json"))["daemon"])
        self.refused(64, "", "getname", "-p", "two", "--count", 3, "--", "true")
        self.hold(0).crash()
        self.segment = lambda pool: self.pools / f"getname.{self.scope}.{pool}"
        until(lambda: self.door_open(0))
        daemon.terminate()
        daemon.wait()
        self.assertEqual(list(self.pools.glob("*@*")) + list(SHM.glob(f"*{self.scope}*")), [])

    def test_a_bad_directory_is_an_error(self):
        (self.pools / "file").touch()
        causes = {"pools": "absolute", self.pools / "none": "does not exist", "/proc": "tmpfs",
                  self.pools / "file": "not a directory"}
        for path, cause in causes.items():
            self.env["GETNAME_DIR"] = str(path)
            with self.subTest(cause):
                for argv in (["getname", "--", "true"], ["getname", "list", "--all"], ["getnamed"],
                             ["getname", "--port", "--keep-for", "."], ["getname", "remove"]):
                    self.refused(64, f"GETNAME_DIR.*{cause}.*{re.escape(str(path))}", *argv)
                self.assertEqual(self.start(HOLDER).name(), -errno.ENOTDIR)
        self.assertEqual(list(SHM.glob(f"*{self.scope}*")), [])

    def test_a_directory_that_cannot_be_written_is_named(self):
        read_only = [*BUBBLEWRAP, "--ro-bind", str(self.pools), str(self.pools)]
        self.needs_to_run(*read_only, "true")
        self.refused(71, f"cannot create.*{re.escape(str(self.pools))}", *read_only,
                     "getname", "--", "true")

    def test_an_empty_variable_is_not_set(self):
        self.hold(0, env=self.usual)
        self.env["GETNAME_DIR"] = ""
        self.assertEqual(self.next_name(), 1)

    def test_a_setuid_program_ignores_it(self):
        self.needs_plain_build("a setuid program cannot check for leaks")
        self.private_shm()
        self.admit_other_users()
        (SHM / "pools").mkdir()
        program = shutil.copy(self.dir / "getname", SHM / "setuid")
        program.chmod(0o4755)
        self.env["GETNAME_DIR"] = str(SHM / "pools")
        self.output(program, "--", "true", user=61001, group=61001)
        self.assertEqual([path.parent for path in SHM.rglob("getname.*")], [SHM])

    def test_the_recipe(self):
        self.needs_to_run(*BUBBLEWRAP, "true")
        page = (SOURCE / "docs/containers.md").read_text()
        recipe = re.search(r"^```sh\n(.*?)^```", page, re.M | re.S)[1]
        self.hold(0, env=self.usual)
        self.assertEqual(self.output("sh", "-c", recipe, env=self.usual), "1")
