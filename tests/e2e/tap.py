"""tap.py FILE [TEST...]: runs the unittest cases of a file, and reports in TAP."""
import importlib
import os
import pathlib
import sys
import unittest


class TapResult(unittest.TestResult):
    def startTest(self, test):
        super().startTest(test)
        self.before = len(self.errors), len(self.failures), len(self.skipped)

    def stopTest(self, test):
        errors, failures, skipped = self.before
        problems = self.errors[errors:] + self.failures[failures:]
        name = type(test).__name__ + ": " + test.id().rpartition(".test_")[2].replace("_", " ")
        skip = "".join(f" # SKIP skipped: {why}" for _, why in self.skipped[skipped:][:1])
        print(f"not ok {self.testsRun} - {name}" if problems else f"ok {self.testsRun} - {name}{skip}")
        for which, trace in problems:
            print("\n".join(f"# {line}" for line in [str(which), *trace.splitlines()]))
        sys.stdout.flush()


if not (os.access("/dev/shm", os.W_OK) and os.path.isdir("/proc/self")):  # as in a bare chroot
    print("1..0 # SKIP skipped: the tests need /proc and a writable /dev/shm")
    sys.exit("GETNAME_TEST_STRICT" in os.environ)
sys.path.insert(0, str(pathlib.Path(sys.argv[1]).parent))
loader = unittest.TestLoader()
loader.testNamePatterns = [f"*{word}*" for word in sys.argv[2:]] or None
result = TapResult()
loader.loadTestsFromModule(importlib.import_module(pathlib.Path(sys.argv[1]).stem)).run(result)
print(f"1..{result.testsRun}")
sys.exit(not result.wasSuccessful() or result.testsRun == 0)
