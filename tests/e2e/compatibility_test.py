"""Pools are shared with other releases, and with programs of another word size."""
import fcntl
import os
import struct
import sys

from harness import HOLDER, SHM, SOURCE, Case

GUARD_OF_PINNED_DEFAULT = 0xbe7b697c1f00000  # the range of "getname.pinned.default"


def ofd_lock(fd, kind, offset):
    fcntl.fcntl(fd, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", kind, os.SEEK_SET, offset, 1, 0))


class Compatibility(Case):
    def restore(self, dump):
        """Rebuilds the dump, and takes the leases that its holders had."""
        if sys.byteorder != "little":
            self.skipTest("the dump is little-endian")
        segment = os.open(self.segment(), os.O_CREAT | os.O_RDWR, 0o600)
        self.addCleanup(os.close, segment)
        for row in (SOURCE / "tests/e2e" / dump).read_text().splitlines():
            key, _, value = row.partition(": ")
            if key == "size":
                os.posix_fallocate(segment, 0, int(value))
            elif key == "lease":
                ofd_lock(segment, fcntl.F_WRLCK, int(value))
            elif not row.startswith("#"):
                os.pwrite(segment, bytes.fromhex(value), int(key, 16))

    def test_a_version_1_pool_opens_with_its_names_held(self):
        self.restore("pool-v1.hex")
        holders = [(h["name"], h["label"]) for h in self.listing()["holders"]]
        self.assertEqual(holders, [(0, "first"), (2, "third"), (4, "walker")])
        self.assertLessEqual({"capacity": 8, "max": 6, "wiring": "tight"}.items(), self.status().items())
        self.hold(1)
        self.hold(3)
        self.hold(5)
        self.refused(75, "below 6", "getname", "-n", "--", "true")
        self.daemon()
        self.assertEqual(self.held(), list(range(6)))

    def test_a_version_2_pool_opens_with_its_block_and_its_values_held(self):
        self.restore("pool-v2.hex")
        holders = [(h["name"], h["value"], h["label"]) for h in self.listing()["holders"]]
        self.assertEqual(holders, [(20, "20", "first"), (22, "122", "third")])
        self.assertEqual(self.status()["block"], {"first": 20, "size": 4, "names": 64})
        self.hold(124, "--base", 101)  # Name 21 is free, but its value would be 122.
        self.hold(21)
        self.refused(75, "", "getname", "-n", "--", "true")

    def test_a_version_1_guard_is_honoured(self):
        self.private_shm()
        directory = os.open(SHM, os.O_RDONLY)
        self.addCleanup(os.close, directory)
        ofd_lock(directory, fcntl.F_RDLCK, GUARD_OF_PINNED_DEFAULT + 77)
        self.refused(69, "removed while in use", "getname", "--", "true", env={**self.env, "GETNAME_SCOPE": "pinned"})

    def test_32_bit_and_64_bit_programs_share_a_pool(self):
        if os.uname().machine != "x86_64":
            self.skipTest("this is not an x86-64 machine")
        self.needs("i686-linux-gnu-gcc")
        narrow = self.dir / "holder32"
        self.output("i686-linux-gnu-gcc", "-std=c11", "-O1", "-static", "-Wno-psabi", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64",
                    f"-I{SOURCE}/lib", "-o", narrow, SOURCE / "tests/support/holder.c", *SOURCE.glob("lib/**/*.c"))
        try:
            creator = self.expect(0, self.start(narrow))
        except OSError:
            self.skipTest("this kernel runs no 32-bit x86 programs")
        bound = self.hold(1, "-F")
        self.crowd(200, narrow, at_once=False)
        _, names = self.crowd(100, "sh", "-c", f"[ $(($$ % 2)) = 0 ] && exec {narrow} || exec {HOLDER}", at_once=True)
        self.assertEqual(self.held(), sorted([*range(202), *names]))
        waiter = self.enqueue(narrow, "default", 2)
        bound.crash()
        self.expect(1, waiter)
        wide = self.enqueue(HOLDER, "default", 1)
        creator.finish()
        self.expect(0, wide)
