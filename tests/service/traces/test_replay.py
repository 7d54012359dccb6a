import csv
import gzip
import io
import json
import re

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_engine import InputError
from tests.service.helpers import fault, laura, ok
from tests.service.spreadsheets import styles
from tests.service.traces.reading import read, replayed
from tools.processes import wait_for

COLUMNS = {"sd": "direct", "sr": "in 1,in 2", "rd": "out 1,out 2", "unit": "db"}
HEADER = ["time", "direct", "in 1", "in 2", "out 1", "out 2"]
FLAGS = [f"--{name}={value}" for name, value in COLUMNS.items()]


def trace(*rows):
    return "\n".join([",".join(HEADER), *rows]) + "\n"


def replay(client, text, **query):
    return client.post("/replay", params=COLUMNS | query, content=text)


def test_each_row_gets_the_decision_of_decide(client):
    chosen = {"margin_db": 0.5, "num_cooperating": 1}
    result = ok(replay(client, trace("t0,3,4,6,20,12", "t1,0,0,-2.5,,14"), id="time", settings=json.dumps(chosen)))
    frames = [{"sd": 3, "sr": [4, 6], "rd": [20, 12]}, {"sd": 0, "sr": [0, -2.5], "rd": [None, 14]}]
    expected = ok(client.post("/decide/batch", json={**chosen, "snr_db": frames}))["decisions"]
    for row, decision in zip(result["decisions"], expected, strict=True):
        assert row["tm"] == decision["tm"] > 0
        assert row["relay_powers"] == pytest.approx(decision["power"]["relays"])
        for name in ("spectral_efficiency", "equivalent_snr_db", "reliability_margin_db", "security_margin_db"):
            assert row[name] == pytest.approx(decision[name], abs=1e-9)
    assert [(row["line"], row["frame_id"]) for row in result["decisions"]] == [(2, "t0"), (3, "t1")]
    assert result["summary"]["spectral_efficiency"] == sum(each["spectral_efficiency"] for each in expected) / 2


def test_no_row_is_dropped_silently(client):
    rows = ["s,dB,dB,dB,dB,dB", "0,3,n/a,6,20,12", "", "1,3,4,six,20,12", "# note", "2,3,4,6,20,12,7", "3,3,4"]
    result = ok(replay(client, trace(*rows, "4,3,4,600,20,12", "5,3,4,6,-,-", "6,3,4,6,20,12"), scheme="LAURA2"))
    reasons = ["unknown_sr", "invalid_value", "malformed_row", "malformed_row", "invalid_value", "unknown_rd", None]
    assert [row["reason"] for row in result["decisions"]] == reasons
    assert all(row["note"] and row["source_power"] == row["tm"] == 0 for row in result["decisions"][:-1])
    summary = result["summary"]
    assert (summary["frames"], summary["other_lines"], summary["transmitted"]) == (7, 3, 1)
    assert summary["not_transmitted"] == {"unknown_sr": 1, "invalid_value": 2, "malformed_row": 2, "unknown_rd": 1}


@pytest.mark.parametrize(
    "text",
    [
        "time (s)  sd  sr  rd\n0.1  15  25  2\n",
        "# sd,rd,sr\n\nsd,sr,rd\n15,25,2\n",
        "SNRs of sd rd sr in dB\nsd,sr,rd\n# a note\n15,25,2\nSD,SR,RD\n",
        "sd,sr,rd,remark\n15,25,2\n",
    ],
)
def test_a_strong_relay_is_never_read_from_another_column(text):
    [row] = read(text)
    assert row.snrs_db == [15, 25, 2] and "25" in text.splitlines()[row.line - 1]


def test_between_spaces_a_short_row_is_not_sent(client):
    row, _ = ok(replay(client, "sd sr rd t\n15    2 1\n15 25 2 2\n", sd="sd", sr="sr", rd="rd"))["decisions"]
    assert (row["tm"], row["reason"]) == (0, "malformed_row")


def test_repeated_flags_add_relays():
    flags = ["--sd=direct", "--sr=in 1", "--sr=in 2", "--rd=out 1", "--rd=out 2", "--unit=db"]
    apart, together = (laura("replay", "-", *each, input=trace("0,15,25,2,20,12")).stdout for each in (flags, FLAGS))
    assert json.loads(apart) == json.loads(together)


def test_an_id_that_is_no_unicode_is_replaced(client):
    assert (
        ok(replay(client, trace("+2AA-,3,4,6,20,12"), id="time", encoding="utf-7"))["decisions"][0]["frame_id"] == "?"
    )


def test_an_unknown_sr_is_sent_only_under_a_named_policy(client):
    policies = ({}, {"unknown_sr": "unheard"}, {"unknown_sr": "assume", "assumed_sr_db": 12})
    skipped, unheard, assumed = (
        ok(replay(client, trace("0,12,,4,20,12"), **each))["decisions"][0] for each in policies
    )
    assert skipped["tm"] == 0 < assumed["tm"] < unheard["tm"]
    assert unheard["relay_powers"][0] == assumed["relay_powers"][0] == 0


@pytest.mark.parametrize(
    ("text", "query", "message"),
    [
        (trace("0,1,2,3,4,5"), {"sd": "dirct"}, "query.sd: No column is named 'dirct'. Did you mean 'direct'?"),
        (trace("0,1,2,3,4,5"), {"rd": "out 1"}, "rd needs 2 too"),
        (trace("0,1,2,3,4,5"), {"scheme": "LAURA3"}, "Add mean_sr"),
        (trace("0,1,2,3,4,5"), {"settings": '{"margin": 1}'}, "Did you mean margin_db"),
        (trace('"0,1,2,3,4,5', "1,1,2,3,4,5", "2,1,2,3,4,5"), {}, "Line 2 opens a quote"),
        (trace('0,"1,234",2,3,4,5'), {"unit": "linear"}, "Line 2, column direct: 1,234 may be"),
        (trace().replace("time", "direct"), {}, "2 columns are named"),
        (trace("0,1,2,3,4,5"), {"sr": ["in 1", "in 2"], "rd": ["out 1", "out 2"]}, "query.sr: Give this once"),
        (trace("0,1,2,3,4,5"), {"settings": '{"relay_ids": [1, 2, 3]}'}, "each of the 2 relays"),
        (trace("0,1,2,3,4,5"), {"settings": '{"margin_db": {"equivalent": 1}}'}, "soundings only"),
        (trace("0,1,2,3,4,5", ",".join(HEADER[::-1])), {}, "Line 3 is a header that differs from the one on line 1"),
        (trace("0,1,2,3,4,5", "# " + ",".join(HEADER[::-1])), {}, "Line 3 is a header that differs"),
        (trace("s,dB,dB,dB,dB,dB", "0,1,2,3,4,5"), {"unit": "linear"}, "labels column direct as dB"),
        (trace("0,1,2,3,4,5").replace("direct", "sd_lin"), {"sd": "sd_lin"}, "Set unit to linear"),
        (trace(), {}, "no rows"),
        ("", {}, "empty"),
        (b"PK\x03\x04", {}, "workbook"),
    ],
)
def test_a_trace_that_cannot_be_read_says_why(client, text, query, message):
    assert message in fault(replay(client, text, **query))


def test_the_command_and_the_route_write_the_same_csv_and_text_stays_text(client, tmp_path):
    text = trace("=1+1,3,4,6,20,12", "-0.5,3,,6,20,12", *(f"{i},{i % 9},4,6,20,12" for i in range(3000)))
    (tmp_path / "in.csv").write_text(text)
    run = laura("replay", tmp_path / "in.csv", *FLAGS, "--id", "time", "--output", tmp_path / "out.csv")
    served = replay(client, text, id="time", format="csv")
    assert (tmp_path / "out.csv").read_bytes() == served.content
    assert json.loads(run.stdout) == json.loads(served.headers["laura-summary"])
    rows = list(csv.DictReader(io.StringIO(served.text)))
    assert len(rows) == 3002 and [row["frame_id"] for row in rows[:2]] == ["'=1+1", "-0.5"]


def test_a_replay_stops_when_its_caller_hangs_up(server):
    def abandoned():
        return re.findall(r'route="/replay",status="400"} (\S+)', server.client.get("/metrics").text)

    sr, rd = ([f"{hop}{relay}" for relay in range(128)] for hop in "ab")
    row = ",".join(map(str, [-10, *(relay / 20 for relay in range(128)), *(20 - relay / 10 for relay in range(128))]))
    body = gzip.compress("\n".join([",".join(["sd", *sr, *rd]), *[row] * 150_000]).encode(), 1)
    query = {"sd": "sd", "sr": ",".join(sr), "rd": ",".join(rd), "unit": "db", "num_cooperating": 16}
    before = abandoned()
    with pytest.raises(httpx.ReadTimeout):
        server.client.post("/replay", params=query, content=body, timeout=httpx.Timeout(30, read=1))
    wait_for(lambda: abandoned() != before)
    assert replay(server.client, trace("0,3,4,6,20,12")).is_success


def test_a_failing_command_destroys_no_file(tmp_path):
    source, output = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_text(text := trace(*["0,3,4,6,20,12"] * 2000, '"open', "1,1,2,3,4,5"))
    output.write_text("earlier results")
    assert "Line 2002" in laura("replay", source, *FLAGS, "--output", output).stderr
    assert laura("replay", source, *FLAGS, "--output", source).exit_code == 2
    assert (output.read_text(), source.read_text(), len(list(tmp_path.iterdir()))) == ("earlier results", text, 2)


cells = st.none() | st.integers(-59_999, 89_999).map(lambda thousandths: thousandths / 1000)


@settings(max_examples=300)
@given(styles, st.lists(st.lists(cells, min_size=5, max_size=5), min_size=1, max_size=6))
def test_however_a_trace_is_saved_it_reads_the_same(style, rows):
    file = style.save(HEADER, [[f"é{index}", *row] for index, row in enumerate(rows)])
    found = read(file.getvalue(), **COLUMNS, id="time", trust_unit=COLUMNS["sr"])
    assert [row.snrs_db for row in found] == rows
    assert [row.frame_id for row in found] == [f"é{index}" for index in range(len(rows))]


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text('0123456789,;."-e\n\r #\x00', max_size=80).map(str.encode))
def test_any_bytes_give_counted_rows_or_a_refusal(data):
    try:
        frames, summary = replayed(trace().encode() + data, **COLUMNS)
    except InputError as error:
        assert error.message.endswith(".")
    else:
        assert summary["transmitted"] + sum(summary["not_transmitted"].values()) == len(frames)
        assert all(frame["security_margin_db"] is None or frame["security_margin_db"] >= 0 for frame in frames)


@pytest.mark.parametrize(
    ("text", "layout", "cause"),
    [
        ("radio up, with sd sr rd in use\nradio 7: idle\nradio 7: rank 2\n", {}, "line 2 (3 cells under 8 names)"),
        ("sd,sr,rd\n1,low,3\n1,2\n", {}, "line 2 (column sr: 'low' is not a number)"),
        ("n,l,v\n1,sd,1\n1,sr,2\n1,rd,3\n1,sr,4\n", {"frame": "n", "link": "l", "value": "v"}, "sr differs"),
    ],
)
def test_a_file_with_no_readable_row_is_an_error(client, tmp_path, text, layout, cause):
    query, output = {"sd": "sd", "sr": "sr", "rd": "rd", "unit": "db"} | layout, tmp_path / "decisions.csv"
    message = fault(client.post("/replay", params=query, content=text))
    assert message.startswith("body: No row can be read") and cause in message
    run = laura("replay", "-", *(f"--{name}={value}" for name, value in query.items()), "-o", output, input=text)
    assert (run.exit_code, run.stdout, output.exists()) == (1, "", False) and cause in run.stderr
