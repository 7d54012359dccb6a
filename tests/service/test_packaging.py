import json
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import yaml

from tests.service.helpers import REQUEST, ROOT, ok
from tools.processes import listening


def test_the_wheel_serves_from_a_folder_that_takes_no_cache(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    [wheel], site = tmp_path.glob("*.whl"), tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    # Root ignores permissions, so a plain file stands where the cache folder would go.
    (site / "laura_engine/solver/__pycache__").touch()
    start = "import laura_engine as e, laura_service.cli as c; print(e.__file__, c.__file__, flush=True); c.app()"
    command = [sys.executable, "-P", "-c", start, "serve"]
    env = {"PYTHONPATH": site, "HOME": tmp_path, "XDG_CACHE_HOME": tmp_path / "cache", "LAURA_DATA_DIR": tmp_path}
    for attempt in ("cold", "cached"):
        with listening(command, tmp_path / f"{attempt}.log", env) as server:
            assert ok(server.client.post("/decide", json=REQUEST))["tm"] == 5
            assert all(server.client.get(path).is_success for path in ("/", "/docs", "/static/main.js"))
        log = server.log.read_text()
        assert log.count(str(site)) == 2
        assert ("Compiling the kernels" in log) == (attempt == "cold")


def test_the_image_runs_as_a_user_with_compiled_kernels_and_a_working_health_check(server):
    text = (ROOT / "service/Dockerfile").read_text().replace("\\\n", " ")
    steps = [line.split(maxsplit=1) for line in text.splitlines() if line and not line.startswith("#")]
    shipped = (ROOT / ".dockerignore").read_text().split()
    for source in (
        path for verb, rest in steps if verb == "COPY" and "--from" not in rest for path in shlex.split(rest)[:-1]
    ):
        assert (ROOT / source).exists() and f"!{source}" in shipped
    as_user = dict(steps[[verb for verb, _ in steps].index("USER") :])
    assert as_user["USER"] not in ("0", "root") and "warm_up()" in as_user["RUN"]
    _, *check = json.loads(as_user["HEALTHCHECK"].partition("CMD")[2])
    assert subprocess.run([sys.executable, *check], env={"LAURA_PORT": str(server.port)}).returncode == 0


def test_compose_publishes_on_loopback_only_and_keeps_jobs():
    compose = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
    services = compose["services"]
    assert [port for service in services.values() for port in service.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert services["laura"]["volumes"] == ["jobs:/data"] and "jobs" in compose["volumes"]
    assert [name for name, service in services.items() if "profiles" not in service] == ["laura"]
    assert all(Path(ROOT, service["build"]["dockerfile"]).is_file() for service in services.values())
