import pytest

from tools.processes import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with default settings. It must log no error, whatever the tests send."""
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert '"level":"error"' not in server.log.read_text()


@pytest.fixture
def client(server):
    return server.client
