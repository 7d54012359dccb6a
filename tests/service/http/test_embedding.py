"""The app inside another program, and behind a proxy's prefix."""

import json
import subprocess
import sys

import pytest
from fastapi import Depends, FastAPI, HTTPException
from fastapi.testclient import TestClient
from starlette.testclient import WebSocketDenialResponse

from laura_service.app import create_app
from laura_service.settings import Settings
from tests.service.helpers import FRAME, REQUEST, SWEEP, fault, final_result, ok
from tools.processes import clean_environment, serving


@pytest.fixture
def laura(tmp_path):
    return create_app(Settings(data_dir=tmp_path))


def test_an_included_router_obeys_the_hosts_dependencies_and_keeps_its_errors(laura):
    allowed = []

    def guard():
        if not allowed:
            raise HTTPException(401)

    host = FastAPI()
    host.include_router(laura.router, prefix="/radio", dependencies=[Depends(guard)])
    with TestClient(host) as client:
        paths = [path for path, methods in laura.openapi()["paths"].items() if "post" in methods]
        assert {"/decide", "/audit", "/probe", "/decide/batch"} < set(paths)
        assert {client.post(f"/radio{path}", json=REQUEST).status_code for path in paths} == {401}
        with pytest.raises(WebSocketDenialResponse), client.websocket_connect("/radio/decide/stream"):
            pass
        allowed.append(True)
        assert ok(client.post("/radio/decide", json=REQUEST))["tm"] == 5
        assert "num_cooperating" in fault(client.post("/radio/decide", json={**REQUEST, "num_cooperating": 9}))


def deny():
    raise HTTPException(401)


def test_a_hosts_own_dependencies_and_their_overrides_are_obeyed(laura):
    host = FastAPI(dependencies=[Depends(deny)])
    host.include_router(laura.router)
    with TestClient(host) as client:
        assert client.post("/decide", json=REQUEST).status_code == 401
        host.dependency_overrides[deny] = lambda: None
        assert ok(client.post("/decide", json=REQUEST))["tm"] == 5


def test_an_app_that_has_the_routes_itself_still_guards_a_second_set(laura, tmp_path):
    second = create_app(Settings(data_dir=tmp_path))
    laura.include_router(second.router, prefix="/guarded", dependencies=[Depends(deny)])
    client = TestClient(laura)
    assert client.post("/guarded/decide", json=REQUEST).status_code == 401
    assert "lifespan" in fault(client.post("/decide", json=REQUEST), 503)


def test_a_mounted_app_says_that_it_needs_its_lifespan_and_works_with_it_again_and_again(laura):
    host = FastAPI()
    host.mount("/laura", laura)
    with TestClient(host) as client:
        for answer in (client.get("/laura/health"), client.post("/laura/decide", json=REQUEST)):
            assert "lifespan=laura.router.lifespan_context" in fault(answer, 503)
        with pytest.raises(WebSocketDenialResponse) as denial, client.websocket_connect("/laura/decide/stream"):
            pass
        assert denial.value.status_code == 503

    host = FastAPI(lifespan=laura.router.lifespan_context)
    host.mount("/laura", laura)
    for _ in range(2):
        with TestClient(host) as client:
            assert ok(client.get("/laura/health")) and ok(client.post("/laura/decide", json=REQUEST))["tm"] == 5
            url = client.post("/laura/evaluations", json=SWEEP).headers["location"]
            assert url.startswith("/laura/evaluations/") and final_result(client, url)["complete"]


def test_behind_a_prefix_the_open_routes_stay_open_and_the_rest_guarded(tmp_path):
    with serving(tmp_path, "--root-path", "/laura/", LAURA_API_KEY="key") as (*_, client, _):
        for path in ("/health", "/", "/docs", "/schemes", "/static/main.js"):
            assert client.get(path).status_code == 200
        assert ok(client.get("/openapi.json"))["servers"] == [{"url": "/laura"}]
        assert client.get("/evaluations").status_code == client.post("/decide", json=REQUEST).status_code == 401
        started = client.post("/evaluations", json=SWEEP, headers={"Authorization": "Bearer key"})
        assert started.headers["location"] == f"/laura/evaluations/{ok(started)['id']}"


# It has no guard against being imported again, and a forked worker would know the marker.
SCRIPT = """
import json, multiprocessing, sys
from fastapi.testclient import TestClient
from laura_service.app import create_app

multiprocessing.set_start_method("spawn")
sys.marker = True
app = create_app()
with TestClient(app) as client:
    print(client.post("/decide/batch", json=json.loads(sys.argv[1])).json()["decisions"][0]["tm"])
    print(client.portal.call(app.state.laura.workers.run, lambda _: hasattr(sys, "marker")))
"""


def test_workers_are_spawned_afresh_and_do_not_run_the_hosts_script_again(tmp_path):
    (tmp_path / "host.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "host.py", json.dumps({**REQUEST, "snr_db": [FRAME]})]
    printed = subprocess.check_output(command, env=clean_environment({"LAURA_DATA_DIR": tmp_path}), timeout=120)
    assert printed.split() == [b"5", b"False"]
