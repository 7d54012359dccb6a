"""What a server and its helpers do as they start."""

import gc
import logging.config

from laura_engine.warming import KERNELS, Kernel, is_loaded, load_cached, load_kernel
from laura_service.http.logs import LOG_CONFIG


def load_at_start() -> list[Kernel]:
    """Get plain decisions ready, and whatever else is cached. Returns the kernels that are still to be compiled."""
    load_kernel("decide_frames")
    return [kernel for kernel in KERNELS if not (is_loaded(kernel) or load_cached(kernel))]


def settle_memory() -> None:
    """Spare every later collection the libraries' million objects."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


def start_helper() -> None:
    """Get a helper ready. It compiles nothing until it must."""
    logging.config.dictConfig(LOG_CONFIG)
    for kernel in KERNELS:
        load_cached(kernel)
    settle_memory()
