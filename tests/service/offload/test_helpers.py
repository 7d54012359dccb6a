"""Costly requests, on a real server."""

import json
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from laura_service.limits import OPEN_LARGE, SMALL_BYTES
from tests.service.helpers import FRAME, REQUEST, SWEEP, fault, ok, open_stream
from tools.processes import frozen, has_ended, serving, wait_for

JSON = {"Content-Type": "application/json"}


def padded(body):
    """Too large for the server itself."""
    return json.dumps(body).ljust(SMALL_BYTES + 1)


def post_large(server, path, body):
    return server.client.post(path, content=padded(body), headers=JSON)


def decisions_counted(server):
    lines = server.client.get("/metrics").text.splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith("laura_decisions_total"))


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/decide", {**REQUEST, "outer_loop": {}, "modes": "wifi-ofdm"}),
        ("/decide", {**REQUEST, "num_cooperating": 9}),
        ("/decide/batch", {"jamming": True, "snr_db": [FRAME] * 3}),
        ("/probe", {"scheme": "LAURA2-CPR", "snr_db": {"sr": [1, 2]}}),
        ("/audit", {**REQUEST, "tm": 2, "power": {"source": 1, "relays": [1, 0, 0, 1, 0]}}),
        ("/evaluate", SWEEP),
    ],
)
def test_a_helper_answers_and_counts_as_the_server_does(server, path, body):
    start = decisions_counted(server)
    here, middle = server.client.post(path, json=body), decisions_counted(server)
    there = post_large(server, path, body)
    assert (there.status_code, there.content) == (here.status_code, here.content)
    assert decisions_counted(server) - middle == middle - start


def test_a_stream_keeps_its_settings_and_its_order_across_helpers(server):
    settings, frames = {"num_cooperating": 2, "modes": "dvb-s2"}, [{"snr_db": FRAME, "frame_id": n} for n in range(4)]
    with open_stream(server) as stream:
        stream.send(padded(settings))
        for frame in frames:
            stream.send((padded if frame["frame_id"] % 2 else json.dumps)(frame))
        answers = [json.loads(stream.recv()) for _ in frames]
    assert answers == [ok(server.client.post("/decide", json=settings | frame)) for frame in frames]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the sweeps' helper")
def test_a_flood_of_tiny_sweeps_leaves_the_server_for_a_helper(tmp_path):
    tiny = {**SWEEP, "frames": 1}
    with serving(tmp_path) as server:
        expected = ok(server.client.post("/evaluate", json=tiny))
        wait_for(lambda: "Sweeps now run at idle priority" in server.log.read_text())
        [sweeps_helper] = server.process.children()
        wait_for(lambda: ok(server.client.post("/evaluate", json=tiny)) and "helper is ready" in server.log.read_text())
        with frozen(sweeps_helper):  # A sweep that the server kept would wait for it.
            assert ok(server.client.post("/evaluate", json=tiny)) == expected


def test_a_batch_stops_when_its_caller_hangs_up(server):
    crowd = {"sd": -10, "sr": list(range(8)), "rd": list(range(20, 12, -1)), "rr": [[10] * 8] * 8}
    body = json.dumps({"num_cooperating": 4, "objective": "min_power", "snr_db": [crowd] * 900}).encode()
    head = b"POST /decide/batch HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"

    def helpers_seconds():
        return sum(helper.cpu_times().user for helper in server.process.children())

    ok(post_large(server, "/decide", REQUEST))
    before = helpers_seconds()
    with socket.create_connection(("127.0.0.1", server.port)) as caller:
        caller.sendall(head + b"Content-Length: %d\r\n\r\n" % len(body) + body)
        wait_for(lambda: helpers_seconds() > before + 0.1)
    wait_for(lambda: 'route="/decide/batch",status="400"' in server.client.get("/metrics").text, 30)


def test_a_frozen_or_dead_helper_holds_up_nobody_else_and_none_outlives_the_server(tmp_path):
    with serving(tmp_path) as server, ThreadPoolExecutor(OPEN_LARGE + 1) as callers:
        expected = ok(server.client.post("/decide", json=REQUEST))
        assert ok(server.client.post("/decide", json={**REQUEST, "jamming": True}))["tm"]
        assert ok(server.client.get("/modes")) and not server.process.children()
        assert ok(post_large(server, "/decide", REQUEST)) == expected
        [helper] = server.process.children()
        with frozen(helper):
            calls = [callers.submit(post_large, server, "/decide", REQUEST) for _ in range(OPEN_LARGE + 1)]
            [refused] = wait_for(lambda: [call for call in calls if call.done()])
            assert "large requests" in fault(refused.result(), 429) and refused.result().headers["retry-after"]
            assert ok(server.client.post("/decide", json=REQUEST)) == expected
            assert ok(server.client.post("/decide", json={**REQUEST, "modes": "wifi-ofdm"}))["tm"]
            helper.kill()
        assert sorted(call.result().status_code for call in calls) == [200] * (OPEN_LARGE - 1) + [429, 503]
        [successor] = (each for each in server.process.children() if not has_ended(each))
        server.process.kill()
        wait_for(lambda: has_ended(successor), 30)
