"""A report, as text."""

import textwrap
from collections.abc import Iterator
from typing import Any

_WIDTH = 100
_HEADINGS = ("", "", "measured", "95% interval", "predicted", "target", "tolerated")
_RELATIONS = {"about": "", "at_least": ">= ", "at_most": "<= "}
_VERDICTS = {
    "passed": "PASSED: no target was clearly missed.",
    "failed": "FAILED: a target was clearly missed.",
    "outage": "OUTAGE: nothing is sent, so nothing was tested.",
}


def as_text(report: dict[str, Any]) -> str:
    """What was sent, a table of the receivers, the findings, and last the verdict."""
    remarks = [f"Note: {note}" for note in report["notes"]]
    for each in report["receivers"]:
        remarks += [
            f"Marginal: {each['name']}. {text} Chance or the table's own error may explain it."
            for text in each["marginal"]
        ]
    remarks += [f"Missed: {each['name']}. {' '.join(each['missed'])}" for each in report["receivers"] if each["missed"]]
    closing = [*(textwrap.fill(text, _WIDTH, subsequent_indent="  ") for text in remarks), _VERDICTS[report["verdict"]]]
    return "\n".join([*_heading(report), "", *_table(report), "", *closing] if report["mode"] else closing)


def _heading(report: dict[str, Any]) -> list[str]:
    mode, power = report["mode"], report["power"]
    relays = ", ".join(f"{each:.4g}" for each in power["relays"]) or "none"
    jamming = f"; jamming {power['destination']:.4g}" if power["destination"] else ""
    return [
        f"Mode {report['tm']} of {report['table']}: {mode['name']}, {mode['modulation']} at rate {mode['code_rate']}. "
        f"{report['blocks']} blocks, seed {report['seed']}.",
        f"Powers: source {power['source']:.4g}; relays {relays}{jamming}.",
    ]


def _table(report: dict[str, Any]) -> list[str]:
    rows = [_HEADINGS, *(row for each in report["receivers"] for row in _rows(each, report["secure_snr_db"]))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _rows(receiver: dict[str, Any], secure_snr_db: float) -> Iterator[tuple[str, ...]]:
    snr, listening = receiver["snr_db"], receiver["listener"] is not None
    predicted = "nothing" if snr["predicted"] is None else f"{snr['predicted']:.3f}"
    ceiling = f"<= {secure_snr_db:.3f}" if listening else ""
    yield receiver["name"], "SNR, dB", *_measured(snr, ".3f"), predicted, ceiling, ""
    for kind in ("ber", "bler"):
        rate = receiver[kind]
        limits = ("", "")
        if rate["target"]:
            limits = f"{'>=' if listening else '<='} {rate['target']:g}", f"{rate['tolerated']:.3g}"
        predicted = f"{_RELATIONS[rate['predicted_is']]}{rate['predicted']:.3g}"
        yield "", kind.upper(), *_measured(rate, ".3g"), predicted, *limits


def _measured(quantity: dict[str, Any], style: str) -> tuple[str, str]:
    if quantity["measured"] is None:
        return "nothing", ""
    return format(quantity["measured"], style), " to ".join(format(end, style) for end in quantity["ci95"])
