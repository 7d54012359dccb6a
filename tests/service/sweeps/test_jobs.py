import csv
import json
import os
import resource
import sys
from types import SimpleNamespace

import pytest

from laura_service.limits import WAITING_JOBS
from laura_service.settings import Settings
from laura_service.sweeps import compute
from laura_service.sweeps.jobs.runner import MAX_LOSSES
from tests.service.helpers import (
    ENDLESS_SWEEP,
    LONG_SWEEP,
    REQUEST,
    ROOT,
    SWEEP,
    fault,
    final_result,
    held_midway,
    job_when,
    ok,
    start_job,
    store_from,
    under_way,
)
from tools.processes import serving, wait_for


def logged(server, message):
    entries = map(json.loads, server.log.read_text().splitlines())
    return [entry for entry in entries if entry["message"] == message]


def test_a_job_gives_the_answer_of_evaluate_and_can_be_removed(client):
    url = start_job(client, SWEEP)
    assert final_result(client, url) == ok(client.post("/evaluate", json=SWEEP))
    assert ok(client.get(url))["progress"] == 1
    assert ok(client.get(url)) in ok(client.get("/evaluations"))["evaluations"]
    assert client.get(f"{url}/result?format=csv").content == client.post("/evaluate?format=csv", json=SWEEP).content
    assert ok(client.delete(f"{url}?only_cancel=true"))["status"] == "done"
    assert client.delete(url).status_code == 204
    for response in (
        client.get(url),
        client.delete(url),
        client.get(f"{url}/result"),
        client.post(f"{url}/retry"),
        client.get("/evaluations/' OR 1"),
    ):
        assert "No job has this id" in fault(response, 404)


def test_omitted_points_are_in_no_format_and_the_curves_left_keep_their_names(client):
    url = start_job(client, {**SWEEP, "schemes": ["LAURA1"], "num_cooperating": [1, 2]})
    points = final_result(client, url)["points"]

    def without(positions, file_format):
        return client.get(f"{url}/result", params={"omit": positions, "format": file_format})

    assert ok(without([1, 0], "json"))["points"] == points[2:]
    assert [row["num_cooperating"] for row in csv.DictReader(without([0, 1], "csv").iter_lines())] == ["2", "2"]
    picture = without([0, 1], "svg").text
    assert "2 cooperating" in picture and "1 cooperating" not in picture
    assert all(without([0, 1, 2, 3], name).is_success for name in ("csv", "mat", "pdf"))
    assert fault(without([-1], "json")) == "query.omit.0: Give at least 0."


@pytest.mark.drill
def test_the_queue_is_bounded_and_a_cancelled_job_keeps_its_results(tmp_path):
    with serving(tmp_path) as (*_, client, _):
        first, *waiting = (start_job(client, ENDLESS_SWEEP) for _ in range(WAITING_JOBS))
        refusal = client.post("/evaluations", json=SWEEP)
        assert "cancel some" in fault(refusal, 429) and refusal.headers["retry-after"]
        under_way(client, first)
        assert ok(client.get(waiting[0]))["status"] == "queued"
        for name in ("json", "csv", "mat", "png", "svg"):
            assert client.get(f"{waiting[0]}/result?format={name}").status_code == 200
        client.delete(waiting[0])
        waiting.append(start_job(client, ENDLESS_SWEEP))
        assert "cancel some" in fault(client.post(f"{waiting.pop(0)}/retry"), 429)
        for url in (*waiting, first):
            assert ok(client.delete(url))["status"] == "cancelled"
        partial = ok(client.get(f"{first}/result"))
        assert not partial["complete"] and 0 < partial["points"][0]["frames"] < ENDLESS_SWEEP["frames"]
        assert final_result(client, start_job(client, SWEEP))["complete"]
        assert ok(client.get(f"{first}/result")) == partial


@pytest.mark.parametrize("ending", ["kill", pytest.param("terminate", marks=pytest.mark.drill)])
def test_an_interrupted_job_resumes_to_the_same_result(tmp_path, ending):
    held, _ = held_midway(tmp_path)
    with serving(tmp_path, **held) as server:
        running, queued = start_job(server.client, LONG_SWEEP), start_job(server.client, SWEEP)
        progress = under_way(server.client, running)["progress"]
        getattr(server.process, ending)()
        server.process.wait()
    with serving(tmp_path) as server:
        for url, body in ((running, LONG_SWEEP), (queued, SWEEP)):
            assert final_result(server.client, url) == ok(server.client.post("/evaluate", json=body))
    assert progress <= logged(server, "Job running")[1]["progress"] < 1


@pytest.mark.drill
def test_with_several_workers_each_job_runs_once(tmp_path):
    with serving(tmp_path, "--workers", 2) as server:
        server.client.headers["Connection"] = "close"  # so that the requests spread over the workers
        urls = [start_job(server.client, {**SWEEP, "frames": 100_000, "seed": seed}) for seed in range(8)]
        assert [final_result(server.client, url)["seed"] for url in urls] == list(range(8))
    for message in ("Job running", "Job done"):
        assert [f"/evaluations/{entry['job_id']}" for entry in logged(server, message)] == urls


@pytest.mark.drill
def test_an_unusable_folder_stops_jobs_and_nothing_else(tmp_path):
    (tmp_path / "file").touch()
    with serving(tmp_path, LAURA_DATA_DIR=tmp_path / "file" / "data") as (*_, client, _):
        assert "LAURA_DATA_DIR" in fault(client.post("/evaluations", json=SWEEP), 503)
        assert ok(client.post("/decide", json=REQUEST))["tm"] == 5
        assert ok(client.post("/evaluate", json=SWEEP))["complete"]


@pytest.mark.drill
@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's limits on another process")
def test_a_job_waits_out_a_full_disk(tmp_path):
    held, release = held_midway(tmp_path)
    with serving(tmp_path, **held) as server:
        client, url = server.client, start_job(server.client, LONG_SWEEP)
        under_way(client, url)
        ok(client.post("/evaluate", json=SWEEP))  # Starts a second worker, which takes room in /dev/shm.
        usual, family = server.process.rlimit(resource.RLIMIT_FSIZE), [server.process, *server.workers()]
        for process in family:
            process.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))  # Now no write to any file succeeds.
        release()
        assert "Free some space" in job_when(client, url, lambda job: job["error"])["error"]
        assert "Free some space" in fault(client.post("/evaluations", json=SWEEP), 503)
        assert ok(client.post("/decide", json=REQUEST))["tm"] == 5
        expected = ok(client.post("/evaluate", json=LONG_SWEEP))
        for process in family:
            process.rlimit(resource.RLIMIT_FSIZE, usual)
        assert final_result(client, url) == expected and ok(client.get(url))["error"] is None


def test_jobs_stored_in_format_1_open_whole(tmp_path):
    store_from(tmp_path, (ROOT / "tests/stored/jobs-format-1.sql").read_text())
    with serving(tmp_path) as (*_, client, _):
        urls = [f"/evaluations/{job['id']}" for job in reversed(ok(client.get("/evaluations"))["evaluations"])]
        done, cancelled, running, queued = urls
        assert not ok(client.get(f"{cancelled}/result"))["complete"]
        assert ok(client.get(f"{cancelled}/result"))["points"][0]["frames"] > 0
        for url in (done, running, queued):
            result = final_result(client, url)
            again = ok(client.post("/evaluate", json=result["settings"]))
            for stored, fresh in zip(result["points"], again["points"], strict=True):
                assert stored["tm_probabilities"] == pytest.approx(fresh["tm_probabilities"], abs=1e-12)


@pytest.mark.drill
def test_a_failed_job_can_be_retried_and_goes_on_where_it_stopped(tmp_path):
    script = (ROOT / "tests/stored/jobs-format-1.sql").read_text()
    failure = "UPDATE jobs SET status = 'failed', error = 'No cluster.' WHERE status = 'cancelled'"
    store_from(tmp_path, script + "DELETE FROM jobs WHERE status IN ('queued', 'running');" + failure)
    with serving(tmp_path) as server:
        client = server.client
        failed, done = ok(client.get("/evaluations"))["evaluations"]
        assert ok(client.post(f"/evaluations/{done['id']}/retry")) == done
        url = f"/evaluations/{failed['id']}"
        assert ok(client.post(f"{url}/retry")) == failed | {"status": "queued", "error": None}
        job_when(client, url, lambda job: job["progress"] > failed["progress"])
    [start] = logged(server, "Job running")
    assert start["progress"] == pytest.approx(failed["progress"]) and start["progress"] > 0


@pytest.mark.drill
def test_a_job_survives_its_worker_unless_it_keeps_killing_them(client, tmp_path):
    held, release = held_midway(tmp_path)
    with serving(tmp_path, **held) as server:
        url, deaths = start_job(server.client, LONG_SWEEP), 0
        under_way(server.client, url)
        while ok(server.client.get(url))["status"] == "running":
            server.workers()[0].kill()
            deaths += 1
            wait_for(lambda n=deaths: len(logged(server, "Job running")) > n or ok(server.client.get(url))["error"])
        assert deaths >= MAX_LOSSES and "died 3 times" in ok(server.client.get(url))["error"]
        ok(server.client.post(f"{url}/retry"))
        wait_for(lambda: len(logged(server, "Job running")) > deaths)
        server.workers()[0].kill()
        release()
        assert final_result(server.client, url) == ok(client.post("/evaluate", json=LONG_SWEEP))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the idle priority")
@pytest.mark.parametrize(("threads", "idle"), [(None, True), (4, True), (3, False)])
def test_a_long_sweep_takes_idle_cores_unless_it_leaves_one_free(monkeypatch, threads, idle):
    def advance(executor, *_):
        yield executor.submit(os.sched_getscheduler, 0).result()

    monkeypatch.setattr(compute, "num_cores", lambda: 4)
    long_sweep = SimpleNamespace(work=10**9, run=SimpleNamespace(advance=advance))
    assert (list(compute.advance_in_worker(long_sweep, Settings(threads=threads))) == [os.SCHED_IDLE]) == idle


def test_a_job_computes_at_low_priority_and_outside_the_server(server):
    def cpu_seconds(*processes):
        return sum(process.cpu_times().user for process in processes)

    url = start_job(server.client, ENDLESS_SWEEP)
    under_way(server.client, url)
    workers = server.workers()
    in_pool = cpu_seconds(*workers)
    wait_for(lambda: cpu_seconds(*workers) > in_pool + 0.5)
    assert all(worker.nice() >= 10 for worker in workers)
    ok(server.client.delete(url))


def test_jobs_in_a_newer_format_are_left_untouched(tmp_path):
    store_from(tmp_path, "CREATE TABLE later (x); PRAGMA user_version = 99")
    before = (tmp_path / "data" / "jobs.sqlite3").read_bytes()
    with serving(tmp_path) as (*_, client, _):
        assert "format 99" in fault(client.post("/evaluations", json=SWEEP), 503)
        assert ok(client.post("/decide", json=REQUEST))["tm"] == 5
    assert (tmp_path / "data" / "jobs.sqlite3").read_bytes() == before
