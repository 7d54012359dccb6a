import gzip
import io
import json
import re
import zipfile

from playwright.sync_api import expect

from tests.service.helpers import fault, ok
from tests.service.traces.test_json_lists import SHUFFLED
from tests.service.web.looking import MARKUP, OWN_MODES, PHONE, assert_nothing_is_cut_off, hover_over, plotted, unfold

TRACE = f'{MARKUP},direct,"up, 1",up2,down1,down2\n0.5,3,4,6,20,12\n1.0,2,n/a,5,18,14\n2.5,-20,-15,-15,0,0\n'
BY_LINK = f"seq,link,rssi\n{MARKUP},direct,-92\n{MARKUP},up,-91\n{MARKUP},down,-75\nb,up,-90\nb,down,-77\n"
DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def archive(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as writing:
        for name, text in files.items():
            writing.writestr(name, text)
    return packed.getvalue()


def choose(page, choices):
    for name, value in choices.items():
        page.locator(f"#trace [name='{name}']").select_option(value)


def pick(page, name, content):
    page.get_by_label("Drop a trace").set_input_files({"name": name, "mimeType": "", "buffer": content})


def test_a_dropped_trace_is_replayed_and_its_text_stays_text(server, visit):
    page = visit(server)
    expect(page.locator("#verdict")).to_contain_text("Mode 5")
    page.evaluate(DROP, ["log.csv", list(TRACE.encode())])
    expect(page.locator("#preview td").first).to_have_text(MARKUP)
    page.get_by_role("button", name="Add a relay").click()
    choose(page, {"sd": "direct", "id": MARKUP, "sr.0": "up, 1", "rd.0": "down1", "sr.1": "up2", "rd.1": "down2"})
    replay = page.get_by_role("button", name="Replay")
    replay.click()
    expect(page.locator("#trace [name=unit]")).to_have_accessible_description("Choose one.")
    choose(page, {"unit": "db"})
    replay.click()

    query = {"sd": "direct", "sr": '"up, 1",up2', "rd": "down1,down2", "unit": "db", "id": MARKUP}
    first = ok(server.client.post("/replay", params=query, content=TRACE))["decisions"][0]
    expect(page.locator("#replay-status")).to_contain_text("1 of 3 frames sent")
    expect(page.locator("#replay-summary")).to_contain_text("a link from the source is missing")
    expect(page.locator("#replay-chart .xtitle")).to_have_text(MARKUP)
    modes, gaps = plotted(page, "#replay-chart")
    assert (modes["x"], modes["y"], gaps["x"]) == ([0.5, 1, 2.5], [first["tm"], None, 0], [1])
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download the decisions").click()
    expected = server.client.post("/replay", params={**query, "format": "csv"}, content=TRACE)
    assert saved.value.path().read_bytes() == expected.content

    unfold(page, "Settings")
    choose(page, {"unknown_sr": "assume"})
    expect(page.locator("#replayed")).to_be_hidden()
    page.get_by_label("Assumed SNR").fill("5")
    replay.click()
    expect(page.locator("#replay-cautions")).to_contain_text("assumed to be at most 5 dB")
    expect(page.locator("#replay-status")).to_contain_text("Not checked: overhearing, eavesdroppers and collusion")

    unfold(page, "Listeners")
    page.get_by_label("Links between relays").fill("10,12")
    replay.click()
    expect(page.locator("#replay-status")).to_contain_text("in the first slot and overhearing")
    expect(page.locator("#replay-cautions")).to_contain_text("between relays are assumed to be 10,12")


def test_a_packed_trace_in_dbm_with_a_row_a_link_on_a_phone(server, visit):
    page = visit(server, "/#trace")
    page.set_viewport_size(PHONE)
    pick(page, "log.csv.gz", gzip.compress(BY_LINK.encode()))
    choose(page, {"layout": "rows", "frame": "seq", "value": "rssi", "link": "link"})
    choose(page, {"sd": "direct", "sr.0": "up", "rd.0": "down", "unit": "db"})
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#trace .error").first).to_contain_text("rssi")
    choose(page, {"unit": "dbm"})
    page.locator("#trace").get_by_label("Noise floor").fill("-95")
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#replay-status")).to_contain_text("of 2 frames sent")
    expect(page.locator("#replay-status")).to_be_in_viewport()
    expect(page.locator("#replay-cautions")).to_contain_text("the direct link is missing")
    expect(hover_over(page, page.locator("#replay-chart .point").first)).to_contain_text(MARKUP)
    assert_nothing_is_cut_off(page)


def test_a_file_without_a_header_asks_for_names_and_an_archive_gives_a_file_a_link(server, visit):
    page = visit(server, "/#trace")
    pick(page, "bare.txt", b"3 4 20\n2 5 18\n")
    names = page.locator("#trace [name=columns]")
    expect(names).to_have_accessible_description(re.compile("no header"))
    names.fill("a, b, c")
    names.press("Enter")
    expect(page.locator("#preview td:first-child")).to_have_text(["a", "b", "c"])

    levels = {"sd.csv": 3, "sr.csv": 4, "rd.csv": 20}
    pick(page, "logs.zip", archive({name: f"seq,snr\n1,{level}\n" for name, level in levels.items()}))
    choose(page, {"layout": "files", "frame": "seq", "value": "snr", "unit": "db"})
    choose(page, {"sd": "sd.csv", "sr.0": "sr.csv", "rd.0": "rd.csv"})
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#replay-status")).to_contain_text("1 of 1 frame sent")


def test_a_long_trace_is_charted_as_means_in_which_a_gap_is_no_low_mode(server, visit):
    rows = (f"2026-01-01T{i // 3600:02}:{i // 60 % 60:02}:{i % 60:02}Z,3,{'4' * (i % 2)},20\n" for i in range(4000))
    page = visit(server, "/#trace")
    pick(page, "long.csv", f"time,a,b,c\n{''.join(rows)}".encode())
    choose(page, {"unit": "db", "id": "time", "sd": "a", "sr.0": "b", "rd.0": "c"})
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#replay-chart .xtitle")).to_have_text("time")
    expect(page.locator("#replay-chart .legend")).to_contain_text("Mean mode of each 2 frames")
    modes, gaps = plotted(page, "#replay-chart")
    tm = ok(server.client.post("/decide", json={"snr_db": {"sd": 3, "sr": 4, "rd": 20}}))["tm"]
    assert (modes["y"], len(gaps["x"])) == ([tm] * 2000, 2000)


def test_receivers_in_a_json_list_are_chosen_by_their_key(server, visit):
    page = visit(server, "/#trace")
    pick(page, "uplinks.jsonl", SHUFFLED.encode())
    choose(page, {"unit": "db", "sd": "sd", "sr.0": "rx[0].snr", "rd.0": "rd"})
    replay = page.get_by_role("button", name="Replay")
    replay.click()
    expect(page.locator("[name=layout]")).to_have_accessible_description(re.compile("not always the same link"))
    choose(page, {"layout": "lists", "link": "rx.gatewayId", "value": "rx.snr", "sr.0": "a"})
    replay.click()
    expect(page.locator("#replay-status")).to_contain_text("2 of 3 frames sent")
    expect(page.locator("#replay-cautions")).to_contain_text("not used: b, c.")


def test_a_log_with_a_scale_placeholders_and_mixed_units_is_replayed_with_ones_own_modes(server, visit):
    page = visit(server, "/#trace")
    form, replay = page.locator("#trace"), page.get_by_role("button", name="Replay")
    pick(page, "words.csv", b"snrx10,rssi,down\nlow,low,low\n")
    links = {"unit": "db", "sd": "snrx10", "sr.0": "rssi", "rd.0": "down"}
    choose(page, links)
    replay.click()
    expect(form.get_by_label("Scale")).to_have_accessible_description(re.compile("scaled by 10"))

    def explain():
        form.get_by_label("Scale").fill("snrx10=0.1")
        form.get_by_label("Links that are powers").fill("rssi")
        form.get_by_label("Noise floor").fill("-95")
        replay.click()

    explain()
    expect(page.locator("#replay-status")).to_contain_text("No row can be read")

    pick(page, "log.csv", b"snrx10,rssi,down\n90,-92,20\n90,-110,20\n90,-128,20\n")
    choose(page, links)
    explain()
    expect(page.locator("#replay-status")).to_contain_text("2 of 3 frames sent")
    expect(page.locator("#replay-cautions")).to_contain_text("count as missing: -128 in rssi")
    form.get_by_label("Values that mean no reading").fill("-110, -128")
    for summary in ("Listeners", "Settings"):
        unfold(page, summary)
    choose(page, {"settings.modes": "own"})
    form.get_by_label("Your modes").fill(json.dumps(OWN_MODES))
    for name in ("mean_se", "mean_re"):
        form.locator(f"[name={name}]").fill("-20")
    form.get_by_label("Leak allowed").fill("0.01")
    replay.click()
    expect(page.locator("#replay-status")).to_contain_text(
        re.compile("1 of 3 frames sent.*first slot and eavesdroppers")
    )
    expect(page.locator("#replay-summary")).to_contain_text(f"Mode 1 · {MARKUP}")


def test_a_replay_takes_jamming_and_estimation_and_lists_the_services_warning_once(server, visit):
    page = visit(server, "/#trace")
    form, text = page.locator("#trace"), "a,b,c,d\n0,-3,-20,5\n0,-3,-20,5\n"
    pick(page, "log.csv", text.encode())
    choose(page, {"unit": "db", "sd": "a", "sr.0": "b", "rd.0": "c"})
    for summary in ("Listeners", "Settings"):
        unfold(page, summary)
    form.get_by_label("may jam").check()
    for name, value in {"dr": "d", "settings.estimation.pilots": "4096", "settings.leak_probability": "0.01"}.items():
        form.locator(f"[name='{name}']").fill(value)
    with page.expect_response(re.compile(r"/replay\?.*dr=d")) as answered:
        page.get_by_role("button", name="Replay").click()
    expect(page.locator("#replay-status")).to_contain_text("leaks with a probability of at most 0.01")
    [warning] = answered.value.json()["summary"]["warnings"]
    expect(page.locator("#replay-cautions li")).to_have_text([warning])


def test_a_preview_gives_names_that_a_replay_takes(client):
    trace = "A title\n\ntime;snr;snr;SNR\n" + "0;1,5;2;20\n" * 9
    [file] = ok(client.post("/replay/preview", content=trace))["files"]
    assert file == {
        "name": "trace",
        "columns": ["time", "snr#1", "snr#2", "SNR"],
        "rows": [["0", "1,5", "2", "20"]] * 5,
    }
    query = dict(zip(("sd", "sr", "rd"), file["columns"][1:], strict=True))
    assert ok(client.post("/replay", params={**query, "unit": "db"}, content=trace))["summary"]["frames"] == 9


def test_a_preview_lists_a_link_that_appears_late_and_names_a_fault(client):
    trace = "from,to,snr\n" + "S,D,1\n" * 20_000 + "S,R9,4\n"
    assert ok(client.post("/replay/preview?link=from,to", content=trace))["links"] == ["S-D", "S-R9"]
    assert fault(client.post("/replay/preview?link=form", content=trace)).startswith("query.link: No column")
    assert "empty" in fault(client.post("/replay/preview", content=""))
