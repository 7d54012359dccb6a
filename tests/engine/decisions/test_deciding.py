import math
import subprocess
import sys

import numpy as np
import pytest

from laura_engine import InputError, Policy, decide, decide_many


def test_a_slower_mode_may_fail_where_a_faster_one_works():
    frame = 1.1, [1.0], [0.0]
    assert decide(*frame, Policy(total_power=10)).tm == 3
    assert decide(*frame, Policy(total_power=10, modes=Policy().modes[:1])).tm == 0


def test_outage_tells_security_from_a_weak_channel():
    overheard, faint = decide(1, [100], [0.01], Policy()), decide(0.01, [0.01], [0.01], Policy())
    assert (overheard.outage_reason, overheard.next_mode.blocked_by) == ("security", "security")
    assert (faint.outage_reason, faint.next_mode.blocked_by) == ("weak_channel", "weak_channel")
    assert faint.total_power == 0 and faint.equivalent_snr_db is None


def test_the_direct_link_serves_alone_without_live_relays():
    for sr, rd in ([], []), ([0, 0.1], [5, 0]), ([0.1], [None]):
        decision = decide(4, sr, rd, Policy(total_power=3))
        assert (decision.tm, decision.source_power, decision.cooperating_relays) == (5, 3, [])


def test_an_unmeasured_relay_still_listens_unless_it_is_trusted():
    frame = 2, [10, 1], [None, 100]
    assert decide(*frame, Policy()).tm == 0
    assert decide(*frame, Policy(trusted_relays=[0])).tm == 4


def test_arrays_give_what_single_frames_give():
    rng, policy = np.random.default_rng(0), Policy(num_cooperating=2)
    sd, sr, rd = rng.exponential(1, 50), rng.exponential(2, (50, 4)), rng.exponential(50, (50, 4))
    many, singles = (
        decide_many(sd, sr, rd, policy),
        [decide(*frame, policy) for frame in zip(sd, sr, rd, strict=True)],
    )
    assert list(many) == singles and many[7] == singles[7] and len(many) == 50
    assert many.spectral_efficiency.tolist() == [single.spectral_efficiency for single in singles]


@pytest.mark.parametrize(
    "frame, settings, message",
    [
        ((1, [1, math.nan], [1, 1]), {}, "sr.1: Give a linear SNR"),
        ((1, [None], [1]), {}, "sr.0: "),
        ((-1, [1], [1]), {}, "sd: "),
        ((1, [1], [math.inf]), {}, "rd.0: "),
        ((1, [1], [1, 2]), {}, "rd: Give one value for each"),
        ((1, ["x"], [1]), {}, "sr: Give numbers"),
        ((1, [1] * 129, [1] * 129), {}, "at most 128"),
        ((1, [1], [1]), {"scheme": "LAURA3"}, "Add mean_sr"),
        ((1, [1, 3, 2], [1, None, None]), {"scheme": "LAURA2", "num_cooperating": 2}, r"relays \[1, 2\]"),
        ((1, [1], [1]), {"num_cooperating": 2}, "num_cooperating: "),
        ((1, [1], [1]), {"scheme": "LAURA1-CPR", "total_power": 1}, "more than 1"),
        ((1, [1], [1]), {"scheme": "LAURA1-CP", "total_power": 1.9}, "at least 2"),
        ((1, [1], [1]), {"scheme": "LAURA1-CP", "max_source_power": 0.5}, "max_source_power: "),
        ((1, [1], [1]), {"scheme": "LAURA1-CPR", "max_relay_power": 0.5}, "max_relay_power: "),
        ((1, [1], [1]), {"max_relay_power": [1, 2]}, "max_relay_power: "),
        ((1, [1], [1]), {"trusted_relays": [1]}, "no relay 1"),
        ((1, [1], [1]), {"trusted_relays": [-1]}, "trusted_relays.0: "),
        ((1, [1], [1]), {"total_power": math.nan}, "total_power: "),
        ((1, [1], [1]), {"ber_target_destination": 0.2}, "below ber_target_relay"),
    ],
)
def test_bad_input_names_the_field(frame, settings, message):
    with pytest.raises(InputError, match=message):
        decide(*frame, Policy(**settings))


def test_importing_the_engine_loads_nothing_heavy():
    code = "import sys, laura_engine; print(*{'numba', 'scipy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
