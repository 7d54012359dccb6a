import json
import re
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.helpers import ok
from tools.browser import system_chromium
from tools.processes import clean_environment, serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
expect.set_options(timeout=60_000)


@pytest.fixture
def visit():
    """Opens a server's page. No request may leave that server, and no script may fail."""
    servers, requests, errors = [], [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=system_chromium(), args=QUIET).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: errors.append(line.text) if "Security Policy" in line.text else None)

        def visit(server, path="/"):
            servers.append(f"{server.url}/")
            page.goto(server.url + path)
            return page

        yield visit
    assert requests and not errors
    assert [url for url in requests if not url.startswith((*servers, "data:", "blob:"))] == []


def test_a_decision_is_shown_compared_and_copied_as_curl(server, visit):
    page = visit(server)
    expect(page.locator("#verdict")).to_contain_text("Mode 5 · 16-QAM 3/4")
    expect(page.locator("#network svg")).to_have_attribute("aria-label", re.compile("Relay 1: power 3.04"))
    expect(page.locator("#margins")).to_contain_text("1.08 dB")
    expect(page.locator("#next-mode")).to_contain_text("0.37 dB short")
    expect(page.locator("#comparison tbody tr")).to_have_count(9)

    page.get_by_label("Keep the data from the relays").first.uncheck()
    expect(page.locator("#verdict")).to_contain_text("Security is off")
    page.get_by_role("button", name="Copy as curl").click()
    environment = clean_environment({"NO_PROXY": "127.0.0.1"})
    answer = json.loads(subprocess.check_output(page.locator("#curl").inner_text(), shell=True, env=environment))
    assert (answer["tm"], answer["enforce_security"]) == (6, False)

    with page.expect_request(
        lambda request: request.post_data and request.post_data_json["snr_db"]["sr"] != [4, 6, 5, 1, 2]
    ):
        page.get_by_role("button", name="Draw a random frame").click()


def test_by_keyboard_an_error_appears_beside_its_field_and_hides_the_decision(server, visit):
    page = visit(server)
    expect(page.locator("#verdict")).to_contain_text("Mode 5")
    field = page.get_by_label("Relay 1, from the source")
    for _ in range(20):
        if not field.evaluate("field => field === document.activeElement"):
            page.keyboard.press("Tab")
    page.keyboard.type("<img src=x>\n")
    expect(field).to_have_accessible_description("Enter a number.")
    expect(page.locator("#decision")).to_be_hidden()
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type("60\n")
    expect(page.locator("#verdict")).to_contain_text("Outage")
    expect(page.locator(".error")).to_have_count(0)


def test_a_sweep_is_run_downloaded_and_reopened_on_a_narrow_screen(tmp_path, visit):
    with serving(tmp_path) as server:
        page = visit(server)
        page.set_viewport_size({"width": 360, "height": 740})
        expect(page.locator("#comparison table")).to_be_visible()
        page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
        page.get_by_role("link", name="Evaluate").click()
        page.get_by_label("Start from").select_option("The paper: relay placement")
        frames, run = page.get_by_label("Frames a point"), page.get_by_role("button", name="Run the sweep")
        frames.fill("0")
        run.click()
        expect(page.locator("[name=frames]")).to_have_accessible_description("Give at least 1.")

        frames.fill("1e9")
        run.click()
        expect(page.locator("#job-status")).to_contain_text("Running")
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#job-status")).to_contain_text("Cancelled")

        frames.fill("2000")
        run.click()
        expect(page.locator("#job-status")).to_contain_text("Done. 60 points")
        page.goto(f"{server.url}/docs")
        page.goto(f"{server.url}/#evaluate")
        page.locator("#jobs a").first.click()
        expect(page.locator("#chart .curve polygon")).to_have_count(4)
        page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
        with page.expect_download() as download:
            page.get_by_role("button", name="JSON").click()
        newest = ok(server.client.get("/evaluations"))["evaluations"][0]["id"]
        assert json.loads(download.value.path().read_text()) == ok(server.client.get(f"/evaluations/{newest}/result"))


def test_the_page_and_the_api_browser_take_a_key(tmp_path, visit):
    with serving(tmp_path, LAURA_API_KEY="sesame") as server:
        page = visit(server)
        expect(page.locator("#key")).to_be_focused()
        page.keyboard.type("sesame\n")
        expect(page.locator("#verdict")).to_contain_text("Mode 5")

        visit(server, "/docs#/Decisions/decide")
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".auth-container input").fill("sesame")
        page.locator(".auth-container button.authorize").click()
        page.locator(".auth-container button.btn-done").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text('"tm": 5')


def test_a_page_from_another_origin_cannot_start_a_job_or_open_the_stream(server, tmp_path, visit):
    attempts = """async (url) => {
      await fetch(`${url}/evaluations`, { method: "POST", mode: "no-cors", body: "{}" });
      const socket = new WebSocket(`${url.replace("http", "ws")}/decide/stream`);
      return new Promise((resolve) => { socket.onopen = socket.onerror = (event) => resolve(event.type); });
    }"""
    with serving(tmp_path) as target:
        visit(target, "/health")
        assert visit(server, "/health").evaluate(attempts, target.url) == "error"
        assert ok(target.client.get("/evaluations")) == {"evaluations": []}
        assert 'status="403"} 1.0' in target.client.get("/metrics").text
