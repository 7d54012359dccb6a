from tests.service.helpers import (
    ENDLESS_SWEEP,
    LONG_SWEEP,
    REQUEST,
    SWEEP,
    fault,
    final_result,
    job_when,
    ok,
    start_job,
    under_way,
)
from tools.processes import dask_cluster, free_port, serving


def test_a_cluster_gives_the_local_result_even_when_a_worker_is_killed(client, tmp_path):
    with dask_cluster(tmp_path, 2) as cluster, serving(tmp_path, LAURA_DASK_SCHEDULER=cluster.address) as server:
        for body in (SWEEP, {**SWEEP, "schemes": "LAURA3-CPR", "method": "analytical"}):
            assert ok(server.client.post("/evaluate", json=body)) == ok(client.post("/evaluate", json=body))
        url = start_job(server.client, LONG_SWEEP)
        under_way(server.client, url)
        cluster.workers[0].kill()
        assert final_result(server.client, url) == ok(client.post("/evaluate", json=LONG_SWEEP))

        url = start_job(server.client, ENDLESS_SWEEP)
        under_way(server.client, url)
        cluster.scheduler.kill()
        assert cluster.address in job_when(server.client, url, lambda job: job["status"] == "failed")["error"]
        assert ok(server.client.get(f"{url}/result"))["points"]


def test_an_unreachable_scheduler_is_named(tmp_path):
    address = f"tcp://127.0.0.1:{free_port()}"
    with serving(tmp_path, LAURA_DASK_SCHEDULER=address) as (*_, client, _):
        assert f"{address} cannot be reached" in fault(client.post("/evaluate", json=SWEEP), 503)
        assert ok(client.post("/decide", json=REQUEST))["tm"] == 5
