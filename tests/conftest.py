import pytest
from hypothesis import HealthCheck, settings

from tools.processes import USUAL_SETTINGS, serving

settings.register_profile(
    "laura", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("laura")
# A sweep on all cores takes only idle ones, and there are none while other tests run.
USUAL_SETTINGS["LAURA_THREADS"] = 1


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with the usual settings. It must log no error, whatever the tests send."""
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert '"level":"error"' not in server.log.read_text()


@pytest.fixture
def client(server):
    return server.client
