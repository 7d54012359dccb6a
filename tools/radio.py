"""`make radio`: start a service, run the GNU Radio demo against it with these arguments, and stop it again."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DEMO = Path(__file__).parents[1] / "integrations/gr-laura/examples/relay_loop.py"
_MISSING = """GNU Radio was not found. On Debian or Ubuntu, install it with

    sudo apt-get install --no-install-recommends gnuradio

For other systems, see https://wiki.gnuradio.org/index.php/InstallingGR.
If it is installed, set GNURADIO_PYTHON to the Python that can import it."""


def find_gnuradio() -> str | None:
    """The Python that has GNU Radio: the one that `GNURADIO_PYTHON` names, or the path's, or the system's."""
    named = os.environ.get("GNURADIO_PYTHON")
    for python in filter(None, map(shutil.which, [named] if named else ["python3", "/usr/bin/python3"])):
        if subprocess.run([python, "-c", "import gnuradio.gr"], capture_output=True).returncode == 0:
            return python
    return None


def require_gnuradio() -> str:
    """That Python. Without one, exit and say how to get it."""
    return find_gnuradio() or sys.exit(_MISSING)


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def main() -> int:
    """Returns the demo's exit status. tools.processes is no help here, as it needs the `dev` extra."""
    python = require_gnuradio()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that this too stops the service.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    env = {name: value for name, value in os.environ.items() if not name.startswith("LAURA_")}
    serve = [str(Path(sys.executable).with_name("laura")), "serve", "--port", str(port)]
    url = f"http://127.0.0.1:{port}"
    print(f"Starting a service at {url}. Its first start compiles the solver for a minute or two.", file=sys.stderr)
    with (
        tempfile.TemporaryDirectory() as folder,
        Path(folder, "service.log").open("w") as log,
        subprocess.Popen(serve, env=env | {"LAURA_DATA_DIR": folder}, stdout=log, stderr=log) as service,
    ):
        try:
            while not _listens(port):
                if service.poll() is not None:
                    sys.exit(f"The service did not start:\n{Path(log.name).read_text()}")
                time.sleep(0.1)
            return subprocess.call([python, DEMO, "--url", url, *sys.argv[1:]], env=env)
        except KeyboardInterrupt:
            return 130
        finally:
            service.terminate()


if __name__ == "__main__":
    sys.exit(main())
