import re

from playwright.sync_api import expect

from tests.service.helpers import ok
from tools.processes import serving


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


def test_the_api_browser_shows_a_real_answer_and_leads_back(server, visit):
    page = visit(server, "/docs#/Decisions/decide")
    expect(page.locator(".response[data-code='200']")).to_contain_text('"modulation": "16-QAM"')
    page.get_by_role("link", name="Back to LAURA").click()
    expect(page.locator("#verdict")).to_contain_text("Mode 5")


def test_every_control_has_a_label_and_every_quantity_a_unit(server, visit):
    page = visit(server, "/#decide?sd=3&sr=4,6&rd=20,12&eavesdropper=0,0,0")
    expect(page.get_by_label("Eavesdropper 0, from relay 1 (dB)")).to_be_visible()
    labels = page.locator("input, select, textarea").evaluate_all(
        "all => all.map((each) => [each.name, each.type, each.ariaLabel ?? each.labels[0]?.textContent.trim()])"
    )
    assert len(labels) > 100 and all(label for *_, label in labels)
    bare = {name for name, kind, label in labels if kind == "text" and not re.search(r"\(.+\)", label)}
    assert bare == {"frames", "seed", "columns", "sheet", "encoding", "trust_unit"}


def test_only_listed_files_are_served_and_the_chart_library_is_sent_once(client):
    library = client.get("/static/plotly.min.js")
    assert library.text.startswith("/**\n* plotly.js")
    assert client.get("/static/plotly.min.js", headers={"If-None-Match": library.headers["ETag"]}).status_code == 304
    assert client.get("/static/%2E%2E/routes.py").status_code == 404
