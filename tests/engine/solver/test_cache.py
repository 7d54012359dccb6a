"""Faults of the kernels' cache, on a kernel that compiles in a moment."""

import runpy
import subprocess
import sys

import numba
import pytest

from laura_engine.solver.compiler import on_first_compile

SOURCE = """
from laura_engine.solver.compiler import entry

@entry
def double(x):
    return 2 * x
"""
FULL_DISK = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))  # The index fits, and the machine code does not.
print(double(21))
"""
DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "zeroed in part": lambda data: data[:100] + bytes(len(data[100:900])) + data[900:],
}


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (tmp_path / "tiny.py").write_text(SOURCE)
    return tmp_path / "tiny.py"


def compiles(script):
    """Whether a fresh start has to compile."""
    noticed = []
    with on_first_compile(lambda: noticed.append(True)):
        assert runpy.run_path(str(script), run_name="__main__")["double"](21) == 42
    return bool(noticed)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_replaced(script, caplog, suffix, damage):
    assert compiles(script) and not compiles(script)
    [path] = script.parent.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert compiles(script) and str(path.parent) in caplog.text
    assert not compiles(script)


def test_a_full_disk_costs_only_the_caching(script):
    script.write_text(SOURCE + FULL_DISK)
    run = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "42\n") and "Free some space" in run.stderr
    assert not list(script.parent.rglob("*.nb*"))
