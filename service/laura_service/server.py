"""Running the service under uvicorn."""

import ipaddress
import logging
import logging.config
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from contextlib import ExitStack
from multiprocessing.process import BaseProcess
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from laura_engine.warming import compiling_notice, load_cached, load_kernel
from laura_service.http.logs import LOG_CONFIG
from laura_service.kernels import load_cached_kernels, settle_memory
from laura_service.limits import STREAM_MESSAGE_BYTES
from laura_service.modes.default_table import load_modes
from laura_service.settings import load_settings

GRACE_SECONDS = 60
PING_SECONDS = 20.0
logger = logging.getLogger("laura.server")


def _end_with(parent: BaseProcess) -> None:
    """A killed parent cannot stop its workers, which would keep the port from the next server."""
    parent.join()
    logger.warning("The parent process has died, so this worker stops.")
    signal.raise_signal(signal.SIGTERM)


def worker_app() -> FastAPI:
    """The app, in an interpreter tuned for latency."""
    from laura_service.app import create_app  # Prometheus reads its environment on import.

    if parent := multiprocessing.parent_process():
        threading.Thread(target=_end_with, args=[parent], name="parent", daemon=True).start()
    app = create_app()
    load_cached_kernels()
    sys.setswitchinterval(0.0002)  # A decision waits this long for a thread that runs Python.
    settle_memory()
    return app


def serve(host: str, port: int, workers: int, root_path: str = "") -> None:
    """Serve until SIGINT or SIGTERM."""
    settings = load_settings()
    load_modes(settings.modes_file)
    logging.config.dictConfig(LOG_CONFIG)
    if not settings.api_key and not _is_loopback(host):
        logger.warning(
            "Listening beyond loopback without a key: anyone who can reach %s can use it. Set LAURA_API_KEY.", host
        )
    # After a kill, loky's tracker frees what the server held. Its remarks on that would be no JSON.
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, (os.getenv("PYTHONWARNINGS"), "ignore:resource_tracker")))
    if not load_cached("decide_frames"):
        logger.info(compiling_notice("decide_frames"))
        settle_memory()  # Compiling makes many objects.
        load_kernel("decide_frames")
    with ExitStack() as stack:
        if workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            # In memory where possible: writing to a mapped file on a full disk would kill the worker.
            memory = Path("/dev/shm")
            folder = tempfile.TemporaryDirectory(
                prefix="laura-metrics-", dir=memory if os.access(memory, os.W_OK) else None
            )
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(folder)
        uvicorn.run(
            f"{__name__}:worker_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            root_path=f"/{root_path.strip('/')}".rstrip("/"),
            log_config=LOG_CONFIG,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=GRACE_SECONDS,
            timeout_worker_healthcheck=GRACE_SECONDS,
            ws="websockets-sansio",
            ws_max_size=STREAM_MESSAGE_BYTES,
            # A client that is not reading cannot answer pings. They still make TCP notice one that has vanished.
            ws_ping_interval=PING_SECONDS,
            ws_ping_timeout=None,
            ws_per_message_deflate=False,
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
