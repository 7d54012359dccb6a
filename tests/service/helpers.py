"""Requests and checks that several test modules share."""

import sqlite3
from contextlib import closing
from pathlib import Path

from typer.testing import CliRunner
from websockets.sync.client import connect

from laura_service.cli import app
from tools.processes import wait_for

ROOT = Path(__file__).parents[2]
FRAME = {"sd": 3, "sr": [4, 6, 5, 1, 2], "rd": [20, 12, 18, 25, 9]}
REQUEST = {"num_cooperating": 2, "snr_db": FRAME}
SWEEP = {"schemes": ["LAURA1", "LAURA2-CPR"], "num_cooperating": 2, "mean_sd_db": [-5, 5], "frames": 20_000, "seed": 7}
# Of several chunks, so that `held_midway` can hold it.
LONG_SWEEP = {**SWEEP, "frames": 100_000, "power_statistics": True, "target_ci95_width": 0.005}
ENDLESS_SWEEP = {**SWEEP, "frames": 10**10}


def ok(response):
    assert response.is_success, response.text
    return response.json()


def fault(response, status=422):
    """The first fault of a refusal, as `path.to.field: message`."""
    assert response.status_code == status, response.text
    first = response.json()["detail"][0]
    return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"


def open_stream(server, **options):
    return connect(f"ws://127.0.0.1:{server.port}/decide/stream", proxy=None, **options)


def start_job(client, body):
    """The job's URL."""
    response = client.post("/evaluations", json=body)
    assert response.status_code == 202, response.text
    return f"/evaluations/{response.json()['id']}"


def job_when(client, url, condition):
    return wait_for(lambda: job if condition(job := ok(client.get(url))) else None)


def under_way(client, url):
    job = job_when(client, url, lambda job: job["progress"] > 0)
    assert job["status"] == "running"
    return job


def final_result(client, url):
    assert job_when(client, url, lambda job: job["status"] not in ("queued", "running"))["status"] == "done"
    return ok(client.get(f"{url}/result"))


_HOLD = """
import os, sys, time

if "loky.backend.popen_loky_posix" in sys.orig_argv:
    from laura_engine.evaluation.judging import JudgingChunk

    def call(chunk, usual=JudgingChunk.__call__):
        while chunk.draws.number > 1 and os.path.exists({gate!r}):
            time.sleep(0.02)
        return usual(chunk)
    JudgingChunk.__call__ = call
"""


def held_midway(folder):
    """A server's environment in which `LONG_SWEEP` stops after two chunks, and the function that lets it go on.

    So a fault is sure to strike a sweep that is under way, however fast or busy the machine is.
    """
    gate = folder / "hook" / "gate"
    gate.parent.mkdir()
    gate.touch()
    gate.with_name("sitecustomize.py").write_text(_HOLD.format(gate=str(gate)))
    return {"PYTHONPATH": gate.parent}, gate.unlink


def store_from(folder, script):
    (folder / "data").mkdir()
    with closing(sqlite3.connect(folder / "data" / "jobs.sqlite3")) as database:
        database.executescript(script)


def laura(*arguments, **options):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)
