import pytest
from hypothesis import HealthCheck, settings

from tools.processes import serving

settings.register_profile(
    "laura", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("laura")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with default settings. It must log no error, whatever the tests send."""
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert '"level":"error"' not in server.log.read_text()


@pytest.fixture
def client(server):
    return server.client
