import pytest
from playwright.sync_api import expect, sync_playwright

from tools.browser import system_chromium

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
# The first frame with listeners may have to compile their kernels.
PATIENCE_MS = 600_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=system_chromium(), args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens a server's page. No request may leave that server, and no script may fail."""
    servers, requests, errors = [], [], []
    page = browser.new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda line: errors.append(line.text) if "Security Policy" in line.text else None)

    def visit(server, path="/"):
        servers.append(f"{server.url}/")
        page.goto(server.url + path)
        return page

    yield visit
    page.close()
    assert requests and not errors
    assert [url for url in requests if not url.startswith((*servers, "data:", "blob:"))] == []
