import json
import socket
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families
from websockets.client import ClientProtocol
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.frames import Opcode
from websockets.uri import parse_uri

from laura_service.limits import BODY_BYTES, OPEN_REQUESTS, OPEN_STREAMS, STREAM_MESSAGE_BYTES
from tests.service.helpers import FRAME, REQUEST, SWEEP, fault, final_result, ok, open_stream, start_job
from tools.processes import has_ended, listening, serving, wait_for

HEAD = b"POST /decide HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"


def connection(server):
    return socket.create_connection(("127.0.0.1", server.port), timeout=30)


@pytest.mark.drill
def test_metrics_add_up_over_workers(tmp_path):
    with serving(tmp_path, "--workers", 2) as server:
        client, leaky = server.client, {"sd": -20, "sr": 30, "rd": 20}
        client.headers["Connection"] = "close"
        wait_for(lambda: server.log.read_text().count("startup complete") == 2)
        posts, workers = 0, set()
        while len(workers) < 2:
            workers.add(client.post("/decide", json=REQUEST).headers["x-request-id"].partition("-")[0])
            posts += 1
            assert posts < 5000
        ok(client.post("/decide/batch", json={"scheme": "LAURA2", "snr_db": [leaky] * 3}))
        with open_stream(server) as stream:
            for message in ({"scheme": "LAURA2"}, {"snr_db": leaky}, {}):
                stream.send(json.dumps(message))
            assert "tm" in stream.recv() and "detail" in stream.recv()
        final_result(client, start_job(client, SWEEP))
        families = text_string_to_metric_families(client.get("/metrics").text)
    values = {(each.name, *sorted(each.labels.values())): each.value for family in families for each in family.samples}
    assert values["laura_decisions_total", "5", "LAURA1"] == values["laura_request_seconds_count", "/decide"] == posts
    assert values["laura_decisions_total", "0", "LAURA2"] == values["laura_outages_total", "LAURA2", "security"] == 4
    assert (values["laura_jobs", "done"], values["laura_jobs", "running"]) == (1, 0)


@pytest.mark.drill
def test_workers_do_not_outlive_a_killed_parent(tmp_path):
    with serving(tmp_path, "--workers", 2, PROMETHEUS_MULTIPROC_DIR=tmp_path) as server:
        ok(server.client.post("/evaluate", json=SWEEP))  # So that a worker has started too.
        family = server.process.children(recursive=True)
        assert len(family) >= 2
        server.process.kill()
        try:
            wait_for(lambda: all(map(has_ended, family)), 60)
        finally:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        socket.create_server(("127.0.0.1", server.port)).close()


def test_requests_are_named_and_logged_only_on_request(server, tmp_path):
    named = {"X-Request-ID": "frame-17"}
    assert server.client.post("/decide", json=REQUEST, headers=named).headers["x-request-id"] == "frame-17"
    assert "<" not in server.client.get("/health", headers={"X-Request-ID": "<b>"}).headers["x-request-id"]
    assert "frame-17" not in server.log.read_text()
    with serving(tmp_path, LAURA_ACCESS_LOG="true") as logging:
        logging.client.post("/decide", json={}, headers=named)
    entries = list(map(json.loads, logging.log.read_text().splitlines()))
    assert [(e["path"], e["status"]) for e in entries if e.get("request_id") == "frame-17"] == [("/decide", 422)]


def test_sigterm_lets_a_request_finish(tmp_path):
    body = json.dumps(REQUEST).encode()
    with serving(tmp_path) as server, connection(server) as caller:
        caller.sendall(HEAD + b"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n" % len(body))
        assert b"100 Continue" in caller.recv(100)
        server.process.terminate()
        wait_for(lambda: "Shutting down" in server.log.read_text())
        caller.sendall(body)
        with caller.makefile("rb") as reply:
            assert b'"tm":5' in reply.read()


def test_an_oversized_body_is_refused_before_its_end(server):
    piece = b"10000\r\n" + b" " * 0x10000 + b"\r\n"
    for rest in (b"Content-Length: 9999999999\r\n\r\n", b"Transfer-Encoding: chunked\r\n\r\n" + piece * 17):
        with connection(server) as caller:
            caller.sendall(HEAD + rest)
            assert caller.recv(100).startswith(b"HTTP/1.1 413")


def test_an_oversized_message_gets_an_error_and_the_stream_goes_on(server):
    frame = json.dumps({"snr_db": FRAME})
    too_large = [frame.ljust(BODY_BYTES + 1), "é" * 3 * BODY_BYTES, [b" " * 300_000] * 9]
    with open_stream(server) as stream:
        stream.send("{}")
        for message in too_large:
            stream.send(frame.ljust(BODY_BYTES))
            stream.send(message)
            assert json.loads(stream.recv())["tm"]
            assert "at most 1 MiB" in json.loads(stream.recv())["detail"][0]["msg"]
        stream.send(frame)
        assert json.loads(stream.recv())["tm"]
        with pytest.raises(ConnectionClosed):
            stream.send(frame.ljust(STREAM_MESSAGE_BYTES + 1))
            stream.recv()


@pytest.mark.drill
def test_overload_is_refused_and_passes(tmp_path):
    with serving(tmp_path) as server:
        with ExitStack() as held:
            for _ in range(OPEN_STREAMS):
                held.enter_context(open_stream(server))
            with pytest.raises(InvalidStatus, match="503"):
                open_stream(server)
            for _ in range(OPEN_REQUESTS):
                caller = held.enter_context(connection(server))
                caller.sendall(HEAD + b"Expect: 100-continue\r\nContent-Length: 10\r\n\r\n")
                assert b"100 Continue" in caller.recv(100)
            refusal = server.client.post("/decide", json=REQUEST)
            assert "Try again" in fault(refusal, 503) and refusal.headers["retry-after"] == "1"
        wait_for(lambda: server.client.post("/decide", json=REQUEST).is_success)
    assert '"level":"error"' not in server.log.read_text()


def begin_stream(server, caller):
    """Shake hands and send the settings. The protocol sends nothing by itself, not even a pong."""
    protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1:{server.port}/decide/stream"))
    protocol.send_request(protocol.connect())
    caller.sendall(b"".join(protocol.data_to_send()))
    protocol.receive_data(caller.recv(4096))
    protocol.send_text(b"{}")
    caller.sendall(b"".join(protocol.data_to_send()))
    return protocol


@pytest.mark.drill
def test_a_stream_outlasts_unanswered_pings(tmp_path):
    start = "from laura_service import cli, server; server.PING_SECONDS = 0.02; cli.app()"
    command, env = [sys.executable, "-c", start, "serve"], {"LAURA_DATA_DIR": tmp_path}
    with listening(command, tmp_path / "log", env) as server, connection(server) as caller:
        protocol = begin_stream(server, caller)

        def receive(opcode, count):
            found = []
            while len(found) < count:
                data = caller.recv(4096)
                assert data, "The server hung up."
                protocol.receive_data(data)
                found += [each for each in protocol.events_received() if getattr(each, "opcode", None) == opcode]
            return found

        receive(Opcode.PING, 10)  # With a deadline for pongs, there would be no second ping.
        protocol.data_to_send()
        protocol.send_text(json.dumps({"snr_db": FRAME}).encode())
        caller.sendall(b"".join(protocol.data_to_send()))
        assert json.loads(receive(Opcode.TEXT, 1)[0].data)["tm"]


@pytest.mark.drill
def test_a_stream_that_is_not_read_is_not_read_from(server):
    with connection(server) as caller:
        protocol = begin_stream(server, caller)
        protocol.send_text(json.dumps({"snr_db": FRAME}).encode())
        thousand, sent = b"".join(protocol.data_to_send()) * 1000, 0
        caller.settimeout(3)
        with suppress(TimeoutError):
            while sent < 1000:
                caller.sendall(thousand)
                sent += 1
        assert sent < 1000, "The server took in a million frames whose answers nobody read."
        assert ok(server.client.post("/decide", json=REQUEST))["tm"] == 5
