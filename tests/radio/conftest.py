import subprocess

import pytest

from tests.radio.helpers import MODULE, Radio
from tests.service.helpers import ROOT
from tools.processes import clean_environment
from tools.radio import find_gnuradio

collect_ignore = ["driver.py"]


@pytest.fixture(scope="session")
def python():
    """The Python that has GNU Radio."""
    return find_gnuradio() or pytest.skip("GNU Radio is not installed.")


@pytest.fixture
def radio(python, tmp_path):
    """A process for one block. It must end cleanly, and no exception may have reached a thread's top."""
    log, env = tmp_path / "radio.log", clean_environment({"PYTHONPATH": MODULE / "python"})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [python, ROOT / "tests/radio/driver.py"]
    with log.open("w") as file, subprocess.Popen(command, stderr=file, env=env, **pipes) as process:
        try:
            yield Radio(process, log)
            process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 0 and "Traceback" not in log.read_text()
