import json
import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.service.helpers import final_result, ok, start_job
from tests.service.web.looking import MARKUP, PHONE, assert_nothing_is_cut_off, hover_over, plotted, unfold
from tools.processes import serving

TINY = {"schemes": ["LAURA1", "LAURA1-CP"], "mean_sd_db": [-15, 0, 15], "frames": 200, "seed": 1}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One whose history holds only these tests' sweeps."""
    with serving(tmp_path_factory.mktemp("sweeps")) as server:
        yield server


def open_job(visit, server, body):
    url = start_job(server.client, body)
    page = visit(server, f"/#evaluate/{url.rpartition('/')[2]}")
    expect(page.locator("#job-status")).to_contain_text("Done")
    return page, ok(server.client.get(f"{url}/result"))


def test_a_sweep_with_threats_is_refused_cancelled_and_run_on_a_phone(server, visit):
    page = visit(server, "/#evaluate")
    page.set_viewport_size(PHONE)
    frames, run = page.get_by_label("Frames a point"), page.get_by_role("button", name="Run the sweep")
    frames.fill("0")
    run.click()
    expect(page.locator("[name=frames]")).to_have_accessible_description("Give at least 1.")
    frames.fill("1e8")
    run.click()
    expect(page.locator("#job-status")).to_contain_text("Running")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job-status")).to_contain_text("Cancelled")
    page.get_by_role("button", name="Retry").click()
    expect(page.locator("#job-status")).to_contain_text("Running")
    expect(page.get_by_role("button", name="Retry")).to_be_hidden()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job-status")).to_contain_text("Cancelled")

    page.get_by_label("Start from").select_option("Overhearing: what leaks")
    frames.fill("50")
    outsiders = page.locator("[name='threats.eavesdroppers']")
    outsiders.fill("0, 0")
    run.click()
    expect(outsiders).to_have_accessible_description(re.compile("stands on the source"))
    outsiders.fill("0.5, 0.5; 1, \N{MINUS SIGN}0.8")
    with page.expect_request("**/evaluations") as sent:
        run.click()
    threats = {"defend": False, "overhearing": True, "eavesdroppers": [[0.5, 0.5], [1, -0.8]]}
    assert sent.value.post_data_json["threats"] == threats
    expect(page.locator("#job-status")).to_contain_text(re.compile("Done. 12 points.*ignore the threats"))
    expect(page.locator("#job-status")).to_be_in_viewport()
    page.get_by_label("Show").select_option("decode_probability")
    expect(page.locator("#chart .ytitle")).to_have_text("Probability that a listener decodes")
    expect(page.locator("#jobs li").first).to_contain_text("overhearing · eavesdroppers at 0.5, 0.5; 1, -0.8")
    unfold(page, "The numbers")
    expect(page.locator("#points tbody tr")).to_have_count(12)
    assert_nothing_is_cut_off(page)


def test_the_chart_has_a_log_axis_a_legend_and_values_and_is_downloaded_as_shown(server, visit):
    page, result = open_job(visit, server, TINY)
    page.get_by_label("Show").select_option("outage_probability")
    expect(page.locator("#chart .ytitle")).to_have_text("Outage probability")
    assert page.locator("#chart .js-plotly-plot").evaluate("plot => plot.layout.yaxis.type") == "log"
    first, *never = result["points"][:3]
    curve, bounds, _ = plotted(page, "#chart")
    assert curve["y"] == [first["outage_probability"], None, None]
    assert bounds["y"] == [point["outage_probability_ci95"][1] for point in never]
    expect(hover_over(page, page.locator("#chart .point").first)).to_contain_text(
        f"LAURA1{first['outage_probability']:.4f} at -15"
    )
    page.locator("#chart").get_by_label("LAURA1", exact=True).press("Space")
    expect(page.locator("#chart .scatterlayer .trace")).to_have_count(1)

    def download(name):
        with page.expect_download() as saved:
            page.get_by_role("button", name=name).click()
        return saved.value.path().read_bytes()

    texts = set(ElementTree.fromstring(download("SVG")).itertext())
    assert {"Outage probability", "LAURA1-CP"} <= texts and "LAURA1" not in texts
    assert any(text.endswith("6 points, seed 1.") for text in texts)
    assert download("PNG").startswith(b"\x89PNG")
    with page.expect_request(re.compile(r"format=pdf&measure=outage_probability&omit=0&omit=1&omit=2$")):
        assert download("PDF").startswith(b"%PDF")
    assert json.loads(download("JSON")) == result | {"points": result["points"][3:]}
    page.locator("#chart").get_by_label("LAURA1", exact=True).check()
    assert json.loads(download("JSON")) == result


def test_reopening_restores_every_setting_and_the_history_tells_sweeps_apart(server, visit):
    unusual = {
        **TINY,
        "seed": 2**63 - 1,
        "mean_sd_db": [0, 1, 5],
        "network": {"positions": [[0.5, 0.1], [0.6, -0.2]]},
        "relay_ids": [MARKUP, "roof"],
        "margin_db": {"sr": 1},
        "fading": {"model": "rician", "k_factor_db": 3},
        "csi": {"error_std_db": 0.5},
        "threats": {},
        "modes": "dvb-s2",
    }
    for body in (unusual, {**TINY, "enforce_security": False, "margin_db": 2}):
        page, result = open_job(visit, server, body)
        with page.expect_response("**/evaluations") as started:
            page.get_by_role("button", name="Run the sweep").click()
        again = started.value.json()["id"]
        assert ok(server.client.get(f"/evaluations/{again}/result"))["settings"] == result["settings"]
        expect(page.locator("#jobs .current a")).to_have_attribute("href", f"#evaluate/{again}")
    expect(page.locator("#job-status")).to_contain_text("Security is off")
    expect(page.locator("#jobs li").first).to_contain_text("security off")
    earlier = page.locator("#jobs li").nth(2)
    expect(earlier).to_contain_text(MARKUP)
    expect(earlier).to_contain_text("dvb-s2")
    earlier.get_by_role("link").click()
    expect(page.get_by_label("Rician K")).to_have_value("3")

    page.on("dialog", lambda dialog: dialog.accept())
    earlier.get_by_role("button", name="Remove").click()
    expect(page.locator("#job-status")).to_have_text("Removed.")
    expect(page.locator("#results")).to_be_hidden()


def test_a_sweep_over_estimates_shows_its_leaks_among_the_frames_sent(server, visit):
    page = visit(server, "/#evaluate")
    leaks = []
    for preset in ("Estimated SNRs: what leaks", "Estimated SNRs: guarded against"):
        page.get_by_label("Start from").select_option(preset)
        page.get_by_label("Frames a point").fill("500")
        page.get_by_label("Seed").evaluate("field => { field.value = 1; }")
        with page.expect_response("**/evaluations") as started:
            page.get_by_role("button", name="Run the sweep").click()
        points = final_result(server.client, f"/evaluations/{started.value.json()['id']}")["points"]
        leaks.append([point["sent_security_violation_probability"] for point in points])
    assert max(leaks[0]) > 0.3 and max(leaks[1]) < 0.02
    expect(page.locator("#jobs .current")).to_contain_text(re.compile("done.*bounds for 64 pilots"))
    page.get_by_label("Show").select_option("sent_security_violation_probability")
    expect(page.locator("#chart .ytitle")).to_have_text("Security violations among frames sent")


def test_an_analytical_sweep_has_no_seed_and_shows_the_services_warning(server, visit):
    body = {"schemes": ["LAURA1"], "num_cooperating": 1, "mean_sd_db": [-5], "method": "analytical"}
    start_job(server.client, body)
    page, result = open_job(visit, server, body)
    expect(page.locator("#jobs li").nth(1)).to_contain_text("analytical")
    expect(page.locator("#job-status")).to_have_text("Done. 1 point, analytical.")
    expect(page.locator("#sweep-cautions li")).to_have_text([result["warning"]])
