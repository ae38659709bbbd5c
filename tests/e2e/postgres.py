"""A PostgreSQL server of a test's own."""
import glob
import os
import shutil
import signal

from harness import HANG


def start_postgres(case):
    """It listens only on a socket in the case's directory, which the case's environment names."""
    case.needs("psql", "createdb")
    found = glob.glob("/usr/lib/postgresql/*/bin/initdb") or [shutil.which("initdb")]
    if found[0] is None:
        case.lacks("PostgreSQL's server is not installed")
    # It refuses to run as root. This hides that, and keeps our access to the files.
    hide = ["unshare", "--map-user=65534", "--map-group=65534"] if os.geteuid() == 0 else []
    if hide:
        case.needs_to_run(*hide, "true")
    case.env = {key: value for key, value in case.env.items() if not key.startswith("PG")}
    case.env.update(PGHOST=str(case.dir), PGUSER="test", PGPORT="5432")
    case.output(*hide, found[0], "--no-sync", "--auth=trust", "--username=test", "data")
    server = case.start(*hide, os.path.dirname(found[0]) + "/postgres", "-F", "-D", "data",
                        "-h", "", "-k", case.dir)
    case.addCleanup(server.wait, HANG)
    case.addCleanup(server.send_signal, signal.SIGINT)
    server.logged("ready to accept connections")
