"""All but install_test.py."""
import unittest

FILES = ["acquire_test", "process_test", "async_test", "plugin_test", "gunicorn_test",
         "runtimes_test", "nvidia_test", "manual_test"]


def load_tests(loader, tests, pattern):
    return unittest.TestSuite(loader.loadTestsFromNames(FILES))
