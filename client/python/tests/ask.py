"""ask.py sync|async [KEY=VALUE...]: Python's part in tests/e2e/scenarios_test.py."""
import asyncio
import errno
import os
import subprocess
import sys

import getname

options = dict(word.split("=", 1) for word in sys.argv[2:])
options.update({key: int(text) for key, text in options.items()
                if key in ("max", "count", "share", "timeout") and text.isdigit()})
options["port"] = "port" in options
first, command = options.pop("first", None), options.pop("check", None)


def check(value):
    return subprocess.call(command, shell=True, env={**os.environ, "GETNAME": str(value)}) == 0


def ask(**request):
    request["check"] = check if command else None
    try:
        if sys.argv[1] == "async":
            slot = asyncio.run(getname.acquire_async(**request))
        else:
            slot = getname.acquire(**request)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        if isinstance(error, ValueError):
            sys.exit(os.EX_USAGE)
        gave_up = error.errno in (errno.ETIMEDOUT, errno.ECANCELED)
        sys.exit(os.EX_TEMPFAIL if gave_up else os.EX_UNAVAILABLE)
    print(*slot.values, sep=",", flush=True)
    os.read(0, 1)


if first:
    ask(values=first)
ask(**options)
