"""No kernel uses memory that it has freed."""

import platform
import subprocess
import sys

import pytest

from laura_engine import warm_up

# With the heap's holes used up and these settings, glibc maps each allocation apart and unmaps it when it is freed.
SCRIPT = """
import ctypes
from laura_engine import warm_up, warming

warm_up()
libc = ctypes.CDLL(None)
M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD = -1, -2, -3
for setting in (M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD):
    libc.mallopt(setting, 0)
libc.malloc_trim(0)
for use in warming._FIRST_USES.values():
    for size in (16384, 4096, 1024, 256, 64):
        for _ in range(2000):
            libc.malloc(size)
    use()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc's allocator")
def test_no_kernel_uses_memory_that_it_has_freed():
    warm_up()
    run = subprocess.run([sys.executable, "-X", "faulthandler", "-c", SCRIPT], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
