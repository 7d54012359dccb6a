"""Signals to `laura evaluate`."""

import json
import signal

import pytest

from laura_service.sweeps.compute import Compute
from tests.service.helpers import ENDLESS_SWEEP, laura, ok


@pytest.fixture
def interrupted(monkeypatch):
    """Runs an endless sweep, which gets a signal once so many tasks are done."""
    usual = Compute.advance

    def run(*options, number=signal.SIGINT, after=3):
        def advance(compute, run):
            steps = usual(compute, run)
            while run.position < after:
                yield next(steps)
            steps.close()
            signal.raise_signal(number)
            yield

        monkeypatch.setattr(Compute, "advance", advance)
        return laura("evaluate", "-", *options, input=json.dumps(ENDLESS_SWEEP))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
    yield run
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_results_so_far_are_written_and_marked(client, interrupted, number):
    run = interrupted(number=number)
    assert run.exit_code == 128 + number and "marked as incomplete" in run.stderr
    result = json.loads(run.stdout)
    shorter = ok(client.post("/evaluate", json={**ENDLESS_SWEEP, "frames": result["points"][0]["frames"]}))
    assert not result["complete"]
    assert result["points"] == [point | {"stop_reason": None} for point in shorter["points"]]


def test_they_never_replace_an_earlier_file(interrupted, tmp_path):
    output = tmp_path / "out.json"
    assert "nothing was written" in interrupted("-o", output, after=0).stderr and not list(tmp_path.iterdir())
    interrupted("-o", output)
    assert not json.loads(output.read_text())["complete"]
    output.write_text("whole")
    assert "out.incomplete-1.json" in interrupted("-o", output).stderr
    assert output.read_text() == "whole" and json.loads((tmp_path / "out.incomplete-1.json").read_text())["points"]
    assert len(list(tmp_path.iterdir())) == 2
