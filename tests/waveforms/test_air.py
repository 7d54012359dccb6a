"""The SNRs of simulated samples against the engine's formulas, and against cases worked out by hand."""

import numpy as np
import pytest
from scipy.stats import norm

from laura_engine import InputError
from laura_service.waveforms import intervals
from laura_service.waveforms.links import CodedLink, Constellation, Decoded
from laura_service.waveforms.sending import send_blocks
from tests.service.decisions.test_noise_floors import NOISY_RELAY
from tests.waveforms.trials import FRAME, OUTSIDERS, POWER, RR, audited, trial_of

EVERYONE = {"rr": RR, "eavesdroppers": OUTSIDERS}
MARGINS = {"sd": 0.5, "sr": 1, "rd": 2, "listeners": 3}
JAMMED = POWER | {"destination": 0.3}
IN_DBM = {
    "rx_power_dbm": {"sd": -90, "sr": [-88, -85], "rd": [-75, -80], "eavesdroppers": [{"se": -95, "re": [-80, -90]}]},
    "noise_floor_dbm": [-95, -92, -90, -97],
    "nominal_power_dbm": 10,
}
BODIES = {
    "plain": audited(),
    "no relays": audited(
        {"sr": [], "rd": [], "eavesdroppers": [{"se": 0, "re": []}]}, power={"source": 1, "relays": []}
    ),
    "overhearing and outsiders": audited(EVERYONE),
    "pairs": audited(EVERYONE, colluding=2),
    "all but a trusted relay": audited(EVERYONE, colluding=5, trusted_relays=[1]),
    "a silent relay and an unmeasured one": audited(
        {"rr": RR, "rd": [20, None, 7]}, power={"source": 1, "relays": [0, 1, 1]}
    ),
    "margins": audited(EVERYONE, margin_db=MARGINS, colluding=2),
    "means": audited({"eavesdroppers": [{"mean_se": -5, "mean_re": [0, 1, 2]}]}, leak_probability=0.01),
    "jammed": audited({"rd": [20, 12, None]}, power=JAMMED),
    "jammed with margins": audited(power=JAMMED, margin_db=MARGINS),
    "extremes": audited({"sr": [-140, 140, 0], "rr": [[150] * 3] * 3}, colluding=2),
    "dBm": IN_DBM | {"tm": 3, "power_dbm": {"source": 7, "relays": [12, None]}},
    "jammed over unequal floors": NOISY_RELAY,
    "estimated": audited(EVERYONE, estimation={"pilots": 16}, leak_probability=0.01),
    "estimated and jammed": audited(power=JAMMED, estimation={"pilots": 16}, leak_probability=0.01),
    "decided": {"snr_db": FRAME | EVERYONE | {"sd": 15}, "colluding": 2},
}


class Uncoded(CodedLink):
    block_bits = block_symbols = 1000
    sliced_positions = np.arange(0)
    _constellation = Constellation((-1, 1), np.array([[0]]))

    def _encode(self, bits):
        return bits

    def _decode(self, llrs):
        bits = (llrs > 0).astype(np.uint8)
        return Decoded(bits, bits, None)


def send(trial, seed=1, show=lambda share: None):
    receivers = [party.receiver for party in trial.parties]
    return send_blocks(Uncoded(), receivers, len(trial.powers.relays), 70, seed, show)


def measured_db(reception):
    return intervals.snr_db(reception.signal_power, reception.error_power, 0.025).value


@pytest.mark.parametrize("body", BODIES.values(), ids=BODIES)
def test_measured_snrs_agree_with_the_formulas(body):
    trial = trial_of(body)
    assert len(trial.parties) > 1
    for party, reception in zip(trial.parties, send(trial), strict=True):
        assert measured_db(reception) == pytest.approx(party.predicted_snr_db, abs=0.07), party.name
        assert -10 * np.log10(party.receiver.noise_variance) == pytest.approx(party.predicted_snr_db, abs=1e-4)


def test_two_copies_of_one_relay_share_its_noise():
    outsiders = [{"se": 0, "re": [1e9]}] * 2
    frame = {"sd": 0, "sr": [4], "rd": [1], "eavesdroppers": outsiders}
    trial = trial_of({"snr_linear": frame, "colluding": 3, "tm": 1, "power": {"source": 1, "relays": [1]}})
    assert [party.name for party in trial.parties] == ["destination", "relay 0 + eavesdropper 0 + eavesdropper 1"]
    assert measured_db(send(trial)[1]) == pytest.approx(10 * np.log10(4), abs=0.07)


def test_uncoded_bits_err_as_theory_says():
    trial = trial_of(audited({"rr": RR}, power=POWER | {"source": 0.2}))
    for party, reception in zip(trial.parties, send(trial), strict=True):
        ber = intervals.error_rate(reception.ber, 1e-4)
        assert ber.low < norm.sf(np.sqrt(2 * 10 ** (party.predicted_snr_db / 10))) < ber.high < 1.3 * ber.low


def test_a_dead_link_leaves_a_listener_guessing():
    trial = trial_of({"snr_linear": {"sd": 9, "sr": [0], "rd": [1]}, "tm": 1, "power": {"source": 1, "relays": [1]}})
    deaf = send(trial)[1]
    assert intervals.snr_db(deaf.signal_power, deaf.error_power, 0.025) is None
    assert deaf.ber.mean() == pytest.approx(0.5, abs=0.01)


def test_the_seed_fixes_the_run_and_progress_reaches_the_end():
    trial, shares = trial_of(audited()), []
    first = np.array(send(trial, show=shares.append))
    assert first.shape == (4, 5, 70) and shares == sorted(shares) and shares[-1] == 1
    assert np.array_equal(first, send(trial)) and not np.array_equal(first, send(trial, seed=2))


def test_an_undefended_decision_is_that_of_the_frame_without_its_listeners():
    undefended = trial_of(IN_DBM | {"colluding": 2}, defend=False)
    bare = trial_of({"snr_db": {"sd": 5, "sr": [4, 5], "rd": [20, 15]}})
    assert (undefended.tm, undefended.powers.source) == (bare.tm, bare.powers.source)
    assert undefended.tm > trial_of(IN_DBM | {"colluding": 2}).tm
    assert undefended.parties[-1].name == "relay 1 + eavesdropper 0"


def test_a_coalition_too_large_to_combine_is_refused():
    frame = {"sd": 0, "sr": [0] * 40, "rd": [0] * 40, "rr": [[0] * 40] * 40}
    with pytest.raises(InputError, match=r"colluding: .*1600 observations"):
        trial_of(audited(frame, colluding=40, power={"source": 1, "relays": [1] * 40}))
