import json
import re
import subprocess

from playwright.sync_api import expect

from laura_engine.terms import TABLE_NAMES
from tests.service.helpers import FRAME, REQUEST, ROOT, ok
from tests.service.web.looking import MARKUP, OWN_MODES, PHONE, assert_nothing_is_cut_off, unfold
from tools.processes import clean_environment

TWO_RELAYS = "/#decide?sd=3&sr=4,6&rd=20,12"
GREEN = ".badge.good"


def test_a_decision_is_shown_compared_and_copied_as_curl(server, visit):
    page = visit(server)
    expect(page.locator("#verdict")).to_contain_text("Mode 5 · 16-QAM 3/4")
    expect(page.locator(GREEN)).to_have_text("Secure against relays in the first slot")
    expect(page.locator("#scope")).to_contain_text("Not checked: overhearing, eavesdroppers, collusion")
    expect(page.locator("#network svg")).to_have_accessible_name(re.compile("Relay 1: sends 3.04., hears 8.1 dB"))
    expect(page.locator("#listeners .current")).to_have_text(re.compile("Relay 1 closest 8.12"))
    expect(page.locator("#margins")).to_contain_text("1.08 dB")
    expect(page.locator("#next-mode")).to_contain_text("0.37 dB short")
    expect(page.locator("#scheme-line")).to_contain_text("best set of relays")
    unfold(page, "Every scheme")
    expect(page.locator("#comparison tbody tr")).to_have_count(9)
    assert page.evaluate("globalThis.Plotly") is None

    page.get_by_label("Keep the data from the listeners").first.uncheck()
    expect(page.locator("#verdict")).to_contain_text("Security is off")
    expect(page.locator(GREEN)).to_have_count(0)
    page.get_by_role("button", name="Copy as curl").click()
    environment = clean_environment({"NO_PROXY": "127.0.0.1"})
    answer = json.loads(subprocess.check_output(page.locator("#curl").inner_text(), shell=True, env=environment))
    assert (answer["tm"], answer["enforce_security"]) == (6, False)

    unfold(page, "Draw a random frame")
    with page.expect_request(lambda sent: sent.post_data and sent.post_data_json["snr_db"]["sr"] != FRAME["sr"]):
        page.get_by_role("button", name="Draw", exact=True).click()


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


def test_an_edit_takes_the_badge_away_at_once_and_a_late_answer_does_not_bring_it_back(server, visit):
    page = visit(server)
    expect(page.locator(GREEN)).to_be_visible()
    held = []
    page.route("**/audit", lambda route: held.append(route))
    field = page.get_by_label("Relay 1, from the source")
    edit = """(field, value) => {
      field.value = value;
      field.dispatchEvent(new Event("input", { bubbles: true }));
      return document.querySelectorAll(".badge.good").length;
    }"""
    for value in ("6.5", "7"):
        with page.expect_request("**/audit"):
            assert field.evaluate(edit, value) == 0
    with page.expect_event("requestfinished", lambda request: request == held[0].request):
        held[0].continue_()
    page.evaluate("fetch('health')")
    assert page.locator(GREEN).count() == 0
    held[1].fulfill(json=held[1].fetch().json() | {"secure": False})
    expect(page.locator("#verdict .badge")).to_have_text("Not secure: the audit finds a leak")


def test_the_badge_is_green_only_for_what_was_checked(server, visit):
    claims = {
        f"{TWO_RELAYS}&trusted=0,1": "No listener was checked",
        "/#decide?sd=3&sr=-91,-89&rd=20,12": "Check the links",
        "/#decide?sd=0&sr=0&rd=0&num_cooperating=0&total_power=1.5&max_source_power=1.5": "Send nothing",
        "/#decide?sd=0&sr=-3&rd=0&num_cooperating=0&total_power=1.5": "This mode's secure limit is in doubt",
    }
    for address, claim in claims.items():
        page = visit(server, address)
        expect(page.locator("#verdict .badge:not(.good)")).to_have_text(claim)
    expect(page.locator("#cautions li")).to_have_text([re.compile("^modes: the paper's table")])
    with page.expect_response("**/decide") as answered:
        visit(server, "/#decide?sd=0&sr=-3,-80&rd=0,0&num_cooperating=0&total_power=1.5")
    warnings = answered.value.json()["warning"].splitlines()
    expect(page.locator("#cautions li")).to_have_text(warnings)
    expect(page.locator("#verdict .badge.bad")).to_have_text("Check the links")
    assert len(warnings) == 2
    visit(server, "/#decide?sd=9&sr=4,3,9&rd=20,12,9&trusted=2&colluding=2&mean_eavesdropper=-9,-9,-9,-9")
    expect(page.locator("#decide [name=leak_probability]")).to_have_accessible_description(re.compile("chance"))
    page.locator("#decide [name=leak_probability]").fill("0.01")
    expect(page.locator(GREEN)).to_have_text(
        "Secure against untrusted relays in the first slot, 1 eavesdropper (leak probability 0.01) and any 2 colluding"
    )
    expect(page.locator("#listeners .current")).to_contain_text("Relay 0 + relay 1")
    expect(page.locator("#scope")).to_contain_text("free to decode: relay 2")


def test_one_click_shows_what_an_overhearing_relay_gets_and_its_link_stays_labelled_as_assumed(server, visit):
    page = visit(server)
    page.get_by_role("button", name="What would an overhearing relay get?").click()
    decision = ok(server.client.post("/decide", json=REQUEST))
    body = {**REQUEST, "snr_db": {**FRAME, "rr": [[25] * 5] * 5}, "tm": decision["tm"], "power": decision["power"]}
    heard = ok(server.client.post("/audit", json=body))["closest_listener"]["snr_db"]
    expect(page.locator("#overheard")).to_contain_text(f"assumed links of 25 dB, relay 0 would hear {heard:.2f} dB")
    expect(page.locator("#overheard .current")).to_contain_text("decodes")

    page.get_by_label("Assumed link between any two relays").fill("5")
    page.get_by_role("button", name="Guard against this").click()
    for _ in range(2):
        expect(page.locator("#verdict .doubt")).to_have_text("Secure only if the assumed links are at most 5 dB")
        page.reload()
    page.get_by_label("Assume for the empty cells").fill("")
    expect(page.locator("#between-relays .error-row")).to_contain_text("not measured may be strong")
    expect(page.locator("#verdict")).to_contain_text("No decision")


def test_the_address_holds_the_whole_frame(server, visit):
    page = visit(server)
    page.get_by_label("Load an example").select_option("More listeners")
    expect(page.locator(GREEN)).to_contain_text("overhearing and 1 eavesdropper")
    page.get_by_role("button", name="Add an eavesdropper").click()
    expect(page.get_by_label("Eavesdropper 1, from source")).to_have_accessible_description("Enter a number.")
    page.get_by_role("button", name="Remove eavesdropper 1").click()
    unfold(page, "Measurement error")
    page.get_by_label("Error margin").first.fill("0,5")
    page.get_by_role("button", name="Remove relay 1").click()
    expect(page.locator("#listeners tbody tr")).to_have_count(3)
    with page.expect_request("**/decide") as sent:
        page.reload()
    assert sent.value.post_data_json["margin_db"] == 0.5
    assert sent.value.post_data_json["snr_db"] == {
        "sd": 8,
        "sr": [6, 5],
        "rd": [25, 28],
        "rr": [[None, 9], [8, None]],
        "eavesdroppers": [{"se": 0, "re": [5, 3]}],
    }


def test_a_damaged_address_gives_no_decision_and_stays_text(server, visit):
    for part in ("colludng=2", "listener_decoder=all", "jamming=yes", "sr=9,9", "trusted=7", "eavesdropper=1,2,3,4"):
        page = visit(server, f"{TWO_RELAYS}&{part}")
        expect(page.locator("#verdict")).to_contain_text(f"cannot use {part.partition('=')[0]} in the address")
    visit(server, f"{TWO_RELAYS}&{MARKUP.replace('=', '%3D')}")
    expect(page.locator("#verdict")).to_contain_text(MARKUP)
    visit(server, "/#decide?sd=3&sr=4&rd=20,12")
    expect(page.get_by_label("Relay 1, from the source")).to_have_accessible_description("Enter a number.")
    expect(page.locator(f"{GREEN}, main img")).to_have_count(0)


def test_jamming_dbm_and_mode_tables(server, visit):
    page = visit(server, "/#decide?sd=0&sr=12,12&rd=30,30&jamming=true")
    expect(page.locator("#network svg")).to_have_accessible_name(re.compile("Destination: jams"))
    page.get_by_role("button", name="What would an overhearing relay get?").click()
    expect(page.locator("#overheard")).to_contain_text("can cancel the jamming")

    limits = "power_unit=dbm&nominal_power_dbm=10&max_relay_power_dbm=13&power_step_db=0.5"
    visit(server, f"/#decide?unit=dbm&noise_floor_dbm=-95&sd=-92&sr=-91,-89,-90&rd=-75,-83,-77&{limits}")
    expect(page.locator("#network svg")).to_have_accessible_name(re.compile("Source: sends 12.0 dBm"))
    expect(page.locator("#overheard")).to_contain_text("assumed links of -75 dBm")
    expect(page.get_by_label("Direct link (dBm)")).to_have_value("-92")
    tables = page.get_by_label("Mode table").first
    assert set(tables.evaluate("select => [...select.options].map((each) => each.value)")) == {"", "own", *TABLE_NAMES}
    tables.select_option("dvb-s2")
    modes = ok(server.client.get("/modes?table=dvb-s2"))["modes"]
    expect(page.locator("#modes tbody tr")).to_have_count(len(modes))
    floor = page.get_by_label("Noise floor").first
    floor.fill("")
    expect(floor).to_have_accessible_description(re.compile("noise power"))


def test_on_a_phone_the_decision_comes_into_view_and_nothing_is_cut_off(server, visit):
    page = visit(server)
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="What would an overhearing relay get?").click()
    for summary in ("Listeners and jamming", "Measurement error", "Transmit powers", "Error targets", "Every scheme"):
        unfold(page, summary)
    expect(page.locator("#comparison tbody tr")).to_have_count(9)
    assert_nothing_is_cut_off(page)
    page.get_by_role("button", name="Guard against this").click()
    page.get_by_label("Direct link (dB)").press("Enter")
    expect(page.locator("#verdict")).to_be_in_viewport(ratio=1)
    expect(page.locator("#decision-card")).to_be_focused()
    assert_nothing_is_cut_off(page)


def test_a_mode_table_of_ones_own_is_loaded_checked_and_kept_in_the_address(server, visit):
    page = visit(server, TWO_RELAYS)
    form = page.locator("#decide")
    form.get_by_label("Mode table").select_option("Your own")
    text = form.get_by_label("Your modes")
    expect(text).to_have_accessible_description("Paste a mode table, or load its file.")
    text.fill(json.dumps([OWN_MODES[0] | {"rate": "fast"}]))
    expect(text).to_have_accessible_description(re.compile(r"modes\.0\.rate: "))
    saved = json.dumps({"modes": OWN_MODES}, indent=1).encode("utf-16")
    form.get_by_label("Or load the file").set_input_files({"name": "modes.json", "mimeType": "", "buffer": saved})
    for _ in range(2):
        expect(page.locator("#verdict")).to_contain_text(f"Mode 1 · {MARKUP}")
        expect(page.locator("#modes tbody td")).to_have_text([f"1 · {MARKUP}", "0.50", "1.25", "3.50"])
        expect(page.locator(GREEN)).to_be_visible()
        page.reload()


def test_the_real_radios_example_is_the_manuals_request(server, visit):
    page = visit(server)
    expect(page.locator(GREEN)).to_be_visible()
    with page.expect_request("**/decide") as sent:
        page.get_by_label("Load an example").select_option("Real radios")
    manual = json.loads((ROOT / "examples" / "real_radios.json").read_text())
    floors = manual["noise_floor_dbm"]
    as_listed = {"noise_floor_dbm": [floors["destination"], *floors["relays"], *floors["eavesdroppers"]]}
    defaults = {"scheme": "LAURA1", "enforce_security": True, "jamming": False}
    assert sent.value.post_data_json == defaults | manual | as_listed
    expect(page.locator("#verdict")).to_contain_text(f"Mode {ok(server.client.post('/decide', json=manual))['tm']} ")
    expect(page.locator(GREEN)).to_contain_text("and 1 eavesdropper, with a leak probability of at most 0.001")
    expect(page.locator("#listeners-note")).to_contain_text("confidence bound")


def test_jamming_says_that_it_assumes_equal_noise_until_dr_is_given(server, visit):
    page = visit(server, "/#decide?sd=-2&sr=22&rd=23&jamming=true&modes=wifi-ofdm")
    expect(page.locator("#scope")).to_contain_text("assumes equal noise")
    page.get_by_label("Relay 0, from the destination").fill("17")
    for _ in range(2):
        expect(page.locator("#network svg")).to_have_accessible_name(re.compile("Source: sends 0.972.*jams 0.0952"))
        expect(page.locator("#scope")).not_to_contain_text("assumes equal noise")
        page.reload()
