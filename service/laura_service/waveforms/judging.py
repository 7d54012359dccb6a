"""What was measured, against what was promised.

A decision sits at its thresholds, so half of all sound runs measure a rate on the wrong side of its target. A target is
missed only if the run's whole interval lies beyond all that the table's own sampling error allows.
"""

import math
from collections.abc import Sequence
from typing import Any

from laura_service.modes.listing import mode_label
from laura_service.waveforms import intervals
from laura_service.waveforms.air import SILENCE
from laura_service.waveforms.intervals import Estimate
from laura_service.waveforms.links import Floats
from laura_service.waveforms.predictions import Kind, predict, tolerated
from laura_service.waveforms.sending import Reception
from laura_service.waveforms.trials import Party, Promise, Trial

FALSE_ALARM = 1e-4
"""The chance that a sound decision fails a run. All checks share it."""
AGREEMENT_DB = 0.1

_SHOWN_TAIL = 0.025
_CHECKS_A_PARTY = 6  # The SNR both ways and against the threshold, the BLER, and the BER decoded and sliced.


def judge(trial: Trial, receptions: Sequence[Reception], seed: int) -> dict[str, Any]:
    """The report, as JSON values."""
    promise, powers = trial.promise, trial.powers
    receivers = [
        _judge_party(party, reception, promise, FALSE_ALARM / _CHECKS_A_PARTY / len(receptions))
        for party, reception in zip(trial.parties, receptions, strict=True)
        if promise
    ]
    return {
        "verdict": "outage" if not promise else "failed" if any(each["missed"] for each in receivers) else "passed",
        "table": trial.table,
        "tm": trial.tm,
        "mode": promise and mode_label(promise.mode),
        "power": {"source": powers.source, "relays": powers.relays.tolist(), "destination": powers.destination},
        "secure_snr_db": promise and _db(promise.secure_snr),
        "reliable_snr_db": promise and _db(promise.reliable_snr),
        "blocks": len(receptions[0].lost) if receptions else 0,
        "seed": seed,
        "receivers": receivers,
        "notes": trial.notes,
    }


def _judge_party(party: Party, got: Reception, promise: Promise, tail: float) -> dict[str, Any]:
    listening = party.listener is not None
    snr = intervals.snr_db(got.signal_power, got.error_power, _SHOWN_TAIL)
    report: dict[str, Any] = {
        "name": party.name,
        "listener": party.listener and party.listener._asdict(),
        "snr_db": _shown(snr) | {"predicted": party.predicted_snr_db},
    }
    missed = _snr_faults(party, intervals.snr_db(got.signal_power, got.error_power, tail), promise)
    marginal = []
    ber = got.sliced_ber if listening and got.sliced_ber.mean() < got.ber.mean() else got.ber
    rates: dict[Kind, Floats] = {"ber": ber, "bler": got.lost}
    for kind, shares in rates.items():
        shown = intervals.error_rate(shares, _SHOWN_TAIL)
        prediction = predict(promise.mode, kind, party.predicted_snr_db, listening)
        target, limit = getattr(promise.targets, f"{kind}_target_{'relay' if listening else 'destination'}"), None
        if target:
            threshold = promise.secure_snr if listening else promise.reliable_snr
            limit = tolerated(promise.mode, target, threshold, intervals.trials_per_block(shares, tail), listening)
            side = "under" if listening else "over"
            finding = f"Its {kind.upper()} of {shown.value:.3g} is {side} the target of {target:g}."
            if _beyond(intervals.error_rate(shares, tail), limit, listening):
                missed.append(finding)
            elif _beyond(shown, target, listening):
                marginal.append(finding)
        report[kind] = _shown(shown) | {
            "predicted": prediction.rate,
            "predicted_is": prediction.relation,
            "target": target or None,
            "tolerated": limit,
        }
    return report | {"missed": missed, "marginal": marginal}


def _snr_faults(party: Party, snr: Estimate | None, promise: Promise) -> list[str]:
    """The SNR shows a leak far too small for the error rates to show, and one that needs a better decoder."""
    faults, silence, secure = [], _db(SILENCE), _db(promise.secure_snr)
    value, low, high = snr or (silence, -math.inf, silence)
    predicted = -math.inf if party.predicted_snr_db is None else party.predicted_snr_db
    if party.listener is not None and low > secure:
        faults.append(f"Its SNR is {value - secure:.2f} dB over the secure threshold.")
    if not low - AGREEMENT_DB <= predicted <= high + AGREEMENT_DB:
        faults.append(f"Its SNR of {value:.2f} dB is more than {AGREEMENT_DB} dB from the model's {predicted:.2f} dB.")
    return faults


def _beyond(rate: Estimate, limit: float, listening: bool) -> bool:
    return rate.high < limit if listening else rate.low > limit


def _shown(estimate: Estimate | None) -> dict[str, Any]:
    return {"measured": estimate and estimate.value, "ci95": estimate and [estimate.low, estimate.high]}


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio)
