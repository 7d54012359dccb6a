"""Faults of the kernels' cache, on a kernel that compiles in a moment."""

import errno
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from laura_engine.solver.compiler import on_compile

SOURCE = """
from laura_engine.solver.compiler import entry, kernel

@kernel
def add(x, y):
    return x + y

@entry
def double(x):
    return add(x, x)
"""
FULL_DISK = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))  # The index fits, and the machine code does not.
print(double(21))
"""
# Our own use of each name breaks, as after a change in Numba, and Numba's own use does not.
CHANGES_IN_NUMBA = {
    "a class is gone": "del caching.CompileResultCacheImpl",
    "a method is gone": "codegen.JITCodeLibrary = type('Library', (), {})",
    "a name that only compiling uses is gone": "compiler.Compiler = type('Compiler', (), {})",
    "the cache behaves differently": "caching.FunctionCache = type('Cache', (caching.FunctionCache,), FORGETFUL)",
}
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
    with on_compile(noticed.append):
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
    assert not list(script.parent.rglob("tiny.*.nb*"))


def make_read_only(monkeypatch, is_read_only):
    """Root ignores permissions, so Numba's test of a folder is made to fail."""
    usual = caching._CacheLocator.ensure_cache_path

    def ensure_cache_path(locator):
        if is_read_only(Path(locator.get_cache_path())):
            raise OSError(errno.EROFS, "Read-only file system")
        usual(locator)

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", ensure_cache_path)


@pytest.mark.parametrize("writable_home", [False, True])
@pytest.mark.parametrize("beside_the_package", [False, True])
def test_a_warm_cache_is_used_although_it_is_read_only(script, monkeypatch, caplog, beside_the_package, writable_home):
    home = script.parent / "home"
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    if beside_the_package:
        monkeypatch.setattr(numba.config, "CACHE_DIR", "")
        monkeypatch.delenv("NUMBA_CACHE_DIR")
    assert compiles(script)
    make_read_only(monkeypatch, lambda folder: not (writable_home and folder.is_relative_to(home)))
    assert not compiles(script) and not caplog.text

    # What the read-only folder lacks goes to the writable one.
    script.write_text(SOURCE + "# An upgrade.")
    assert compiles(script) and compiles(script) != writable_home and not caplog.text


@pytest.mark.parametrize("change", CHANGES_IN_NUMBA)
def test_a_change_in_numba_costs_one_warning_and_kernels_still_run_and_are_cached(script, change):
    start = "from numba.core import caching, codegen, compiler, registry\nFORGETFUL = {'save_overload': lambda *_: 0}\n"
    script.write_text(f"{start}{CHANGES_IN_NUMBA[change]}\n{SOURCE}\nprint(double(21))")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True)
    [warning] = run.stderr.splitlines()
    assert run.stdout == "42\n" and "plain njit" in warning
    assert list(script.parent.rglob("tiny.*_plain-*.nbc"))


def test_the_tested_numba_needs_no_fallback(script):
    script.write_text(SOURCE + "print(double(21))")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("42\n", "")
