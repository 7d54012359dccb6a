"""What tasks do on the event loop and away from it, without a server."""

import asyncio
import io
import json
from functools import partial

import numpy as np
import pytest

from laura_engine import warm_up
from laura_service.context import Context
from laura_service.decisions import batches
from laura_service.decisions.answers import answer_audit, answer_decide, answer_probe
from laura_service.errors import Costly, Refusal
from laura_service.offload import desk as desk_module
from laura_service.offload.dispatch import Dispatcher
from laura_service.settings import Settings
from laura_service.traces import uploads
from laura_service.traces.schemas import ReplayQuery
from tests.service.helpers import FRAME, REQUEST

CROWD = {"sd": -10, "sr": list(range(8)), "rd": list(range(20, 12, -1)), "rr": [[10] * 8] * 8}
HARD = {"num_cooperating": 4, "objective": "min_power"}


@pytest.fixture
def desk(tmp_path):
    warm_up()
    desk = Context(Settings(data_dir=tmp_path)).desk
    answer_decide(encoded(REQUEST), desk)
    return desk


def encoded(body):
    return json.dumps(body).encode()


def random_frames(count, *, overhearing=False):
    rng = np.random.default_rng(1)
    for mean in rng.uniform(-15, 25, count):
        links = mean + rng.normal(0, 6, (7, 4))
        frame = {"sd": links[0, 0], "sr": links[1].tolist(), "rd": (links[2] + 10).tolist()}
        yield frame | ({"rr": links[3:].tolist()} if overhearing else {})


def batch(body, desk):
    return json.loads(b"".join(batches.answer_batch([encoded(body)], desk)[0]))["decisions"]


@pytest.mark.parametrize(
    ("task", "body"),
    [
        (answer_decide, {**HARD, "snr_db": CROWD}),
        (answer_decide, {**REQUEST, "ber_target_relay": 0.2}),
        (answer_decide, {"snr_db": {"sd": 0, "sr": [1] * 20, "rd": [9] * 20, "rr": [[0] * 20] * 20}}),
        (answer_probe, {"scheme": "LAURA2-CPR", "colluding": 2, "snr_db": {"sr": [1, 2, 3]}}),
        (
            answer_audit,
            {
                "colluding": 2,
                "snr_db": {"sd": 0, "sr": [1] * 20, "rd": [9] * 20},
                "tm": 1,
                "power": {"source": 1, "relays": [1] * 20},
            },
        ),
    ],
)
def test_costly_work_leaves_the_event_loop(desk, task, body):
    with pytest.raises(Costly):
        task(encoded(body), desk._replace(hurried=True))
    assert task(encoded(body), desk)[0]


def test_a_table_that_keeps_coming_stays_on_the_event_loop(desk):
    body = {**REQUEST, "modes": [{"rate": 1, "thresholds": {"secure_snr_db": 7, "reliable_snr_db": 9}}]}
    answer_decide(encoded(body), desk)
    assert answer_decide(encoded({**body, "total_power": 3}), desk._replace(hurried=True))[0]


def test_most_frames_with_overhearing_stay_on_the_event_loop_and_get_the_same_answer(desk):
    stayed = 0
    for frame in random_frames(300, overhearing=True):
        data = encoded({"num_cooperating": 2, "snr_db": frame, "outer_loop": {"offset_db": 1}})
        try:
            hurried = answer_decide(data, desk._replace(hurried=True))
        except Costly:
            continue
        assert hurried == answer_decide(data, desk)
        stayed += 1
    assert stayed > 270


@pytest.mark.parametrize(
    ("settings", "overhearing"),
    [
        ({"num_cooperating": 2, "reliability_offset_db": 1.5, "max_tm": 5}, False),
        ({"jamming": True, "nominal_power_dbm": 10, "relay_ids": list("abcd")}, False),
        ({"scheme": "LAURA2-CP", "num_cooperating": 1, "modes": "nr-table-1", "trusted_relays": [0, 1, 2, 3]}, False),
        ({"enforce_security": False, "objective": "min_power", "modes": "dvb-s2"}, False),
        ({"num_cooperating": 2, "colluding": 2, "max_search_steps": 20}, True),
    ],
)
def test_a_batch_answers_as_single_calls_do(desk, settings, overhearing):
    frames = list(random_frames(150, overhearing=overhearing))
    frames[0]["sr"], frames[-1]["mean_sr"] = [-70] * 4, [0] * 4  # a warning, and a block of mixed shapes
    singles = [
        answer_decide(encoded({**settings, "snr_db": each, "frame_id": n}), desk) for n, each in enumerate(frames)
    ]
    pieces, outcomes = batches.answer_batch([encoded({**settings, "snr_db": frames, "frame_id": [*range(150)]})], desk)
    assert b"".join(pieces) == b'{"decisions":[%s]}' % b",".join(answer for answer, _ in singles)
    assert outcomes == {kind: sum(kind in own for _, own in singles) for _, own in singles for kind in own}


def test_a_batch_is_refused_at_once_or_stopped_for_too_much_work(desk, monkeypatch):
    checks = []
    with pytest.raises(Refusal, match="20,000,000 search steps") as refused:
        batch(
            {**HARD, "power_step_db": 1, "min_power": 1e-4, "snr_db": [CROWD] * 10_000},
            desk._replace(unwanted=lambda: checks.append(1)),
        )
    assert (refused.value.status, refused.value.faults[0]["type"], len(checks)) == (422, "too_much_work", 1)
    monkeypatch.setattr(batches, "BATCH_STEPS", 20_000)
    assert len(batch({**HARD, "snr_db": [FRAME] * 60}, desk)) == 60
    with pytest.raises(Refusal, match="20,000 search steps"):
        batch({**HARD, "snr_db": [FRAME] * 50 + [CROWD] * 10}, desk)


def test_a_replay_is_stopped_for_too_much_work(desk, monkeypatch):
    def replay(rows):
        query = ReplayQuery(sd="sd", sr="a,b", rd="c,d", unit="db")
        return uploads.replay_upload(query, desk, io.BytesIO(b"sd,a,b,c,d\n" + b"3,4,6,20,12\n" * rows), io.BytesIO())

    monkeypatch.setattr(uploads, "TRACE_STEPS", 2000)
    assert replay(10)["frames"] == 10
    with pytest.raises(Refusal, match="2,000 search steps"):
        replay(20_000)


def test_a_request_waits_for_its_kernel_and_holds_up_no_other(desk, monkeypatch):
    async def scenario():
        compiling = {"defend_frames": asyncio.Event()}
        monkeypatch.setattr(desk_module, "is_loaded", lambda kernel: kernel not in compiling)
        dispatcher = Dispatcher(Settings(), desk, compiling)

        def ask(**settings):
            return asyncio.ensure_future(dispatcher.answer(partial(answer_decide, encoded(REQUEST | settings)), 0))

        waiting = [ask(jamming=True) for _ in range(3)]
        await asyncio.gather(ask(), ask(ber_target_relay=0.3))
        assert not any(each.done() for each in waiting)
        compiling.pop("defend_frames").set()
        answers = await asyncio.gather(*waiting)
        dispatcher.close()
        return answers

    assert asyncio.run(scenario()) == [answer_decide(encoded(REQUEST | {"jamming": True}), desk)] * 3
