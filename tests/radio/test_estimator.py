import numpy as np
import pytest
from scipy import stats

pytestmark = pytest.mark.radio
PILOTS = np.exp(1j * np.pi * np.arange(4) ** 2 / 4)
UNEVEN = np.array([1 + 1j, 3 - 3j, -3 + 1j, 1 - 3j]) / np.sqrt(10)


def bursts(pilots, quiet, snr, count):
    """With any phase, and any gain of the receiver."""
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(count, len(pilots) + quiet, 2)) @ [1, 1j] / np.sqrt(2)
    phase, scale = np.exp(2j * np.pi * rng.random((count, 1))), 10 ** rng.uniform(-4, 1, (count, 1))
    return scale * (np.sqrt(snr) * phase * np.pad(pilots, (0, quiet)) + noise)


@pytest.mark.parametrize(("pilots", "quiet", "snr"), [(PILOTS, 0, 0.1), (UNEVEN, 0, 30), (PILOTS, 3, 300)])
def test_its_errors_are_those_that_estimation_assumes(radio, pilots, quiet, snr):
    radio.start("SnrEstimator", pilots, quiet, "sr0")
    for frame, burst in enumerate(bursts(pilots, quiet, snr, 3000)):
        radio.post("pilots", {"frame": frame}, burst)
    measured = [radio.receive("measurement") for _ in range(3000)]
    n, m = 4, 3 + quiet
    assert {(each["link"], each["pilots"], each["noise_samples"]) for each in measured} == {("sr0", n, m)}
    scaled = n * 10 ** (np.array([each["snr_db"] for each in measured]) / 10)
    assumed = stats.ncf(2, 2 * m, 2 * n * snr)
    assert stats.kstest(scaled, assumed.cdf).pvalue > 0.01
    # The test is sharp enough to see the usual slip: dividing the noise by all samples, the fitted one included.
    assert stats.kstest(scaled * (m + 1) / m, assumed.cdf).pvalue < 1e-4


def test_a_bad_burst_gives_a_log_line_and_no_measurement(radio):
    radio.start("SnrEstimator", PILOTS)
    [good], fields = bursts(PILOTS, 0, 10, 1), {"frame": 1, "link": "sd"}
    for message, cause in (
        ((fields, 0 * good), "noise power is 0"),
        ((fields, np.nan * good), "noise power is nan"),
        ((fields, good[:3]), "it has 3 samples"),
        (({"frame": 1}, good), "it has no 'link'"),
        (({"link": "sd"}, good), "the integer 'frame'"),
        ((fields,), "must be a PDU"),
        (("text",), "must be a PDU"),
    ):
        radio.post("pilots", *message)
        radio.wait_for_log(cause)
    radio.post("pilots", {"frame": 2, "link": "rd1"}, good)
    assert radio.receive("measurement").items() >= {"frame": 2, "link": "rd1"}.items()


def test_pilots_of_another_power_are_refused(radio):
    with pytest.raises(ValueError, match="mean power of 1"):
        radio.start("SnrEstimator", 2 * PILOTS)
