import json
import re

import pytest
from websockets.exceptions import InvalidStatus

from laura_service import server as server_module
from tests.service.helpers import FRAME, REQUEST, fault, ok, open_stream
from tools.processes import serving

KEY = {"Authorization": "Bearer open sesame"}


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("locked"), LAURA_API_KEY="open sesame") as server:
        yield server


def test_every_route_that_computes_or_shows_stored_data_needs_the_key(locked):
    client, unguarded = locked.client, set()
    for path, methods in ok(client.get("/openapi.json"))["paths"].items():
        for method in methods:
            url = re.sub("{.*}", "x", path)
            attempts = ({}, {"Authorization": "Bearer open"}, {"Authorization": b"Basic \xe9"})
            if any(client.request(method, url, headers=headers).status_code != 401 for headers in attempts):
                unguarded.add(path)
            assert client.request(method, url, headers=KEY).status_code != 401
    assert unguarded == {"/health", "/schemes"}
    assert client.get("/").is_success and client.get("/docs").is_success
    assert client.post("/decide").headers["www-authenticate"] == "Bearer"
    assert "open sesame" not in locked.log.read_text()


def test_the_stream_needs_the_key(locked):
    with pytest.raises(InvalidStatus, match="401"):
        open_stream(locked)
    with open_stream(locked, additional_headers=KEY) as stream:
        stream.send("{}")
        stream.send(json.dumps({"snr_db": FRAME}))
        assert json.loads(stream.recv())["tm"] == 6


@pytest.mark.parametrize("origin", ["http://elsewhere.test", "null", "http://127.0.0.1:1"])
def test_another_sites_page_is_refused(server, origin):
    for path in ("/decide", "/evaluations", "/replay"):
        assert "other sites" in fault(server.client.post(path, json=REQUEST, headers={"Origin": origin}), 403)
    with pytest.raises(InvalidStatus, match="403"):
        open_stream(server, origin=origin)
    assert ok(server.client.post("/decide", json=REQUEST, headers={"Origin": server.url}))["tm"] == 5


def test_a_browser_must_use_a_known_name_unless_there_is_a_key(client, locked, tmp_path):
    page = {"Host": "bench.test:8000", "Origin": "http://bench.test:8000"}
    assert "LAURA_ALLOWED_HOSTS" in fault(client.post("/decide", json=REQUEST, headers=page), 403)
    assert ok(client.post("/decide", json=REQUEST, headers={"Host": "bench.test:8000"}))
    assert ok(locked.client.post("/decide", json=REQUEST, headers=page | KEY))
    with serving(tmp_path, LAURA_ALLOWED_HOSTS="other.test, Bench.test") as named:
        assert ok(named.client.post("/decide", json=REQUEST, headers=page))


@pytest.mark.parametrize(("host", "key", "warns"), [("0.0.0.0", "", True), ("0.0.0.0", "k", False), ("::1", "", False)])
def test_binding_beyond_loopback_without_a_key_warns(monkeypatch, caplog, host, key, warns):
    monkeypatch.setenv("LAURA_API_KEY", key)
    monkeypatch.setattr(server_module.uvicorn, "run", lambda *_, **__: None)
    monkeypatch.setattr(server_module.logging.config, "dictConfig", lambda _: None)
    server_module.serve(host, 8000, 1)
    assert ("Set LAURA_API_KEY" in caplog.text) == warns
