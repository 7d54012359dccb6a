"""One frame of two relays, as a request and as measurements."""

SNR_DB = {"sd": 8.0, "sr": [1.0, 2.0], "rd": [25.0, 22.0], "rr": [[None, 4.0], [12.0, None]]}
MEASURED = {"sd": 8.0, "sr0": 1.0, "sr1": 2.0, "rd0": 25.0, "rd1": 22.0, "rr0_1": 4.0, "rr1_0": 12.0}
SETTINGS = {"modes": "wifi-ofdm"}


def start(radio, server, settings=SETTINGS, timeout=60, **options):
    radio.start("Decider", server.url, 2, settings, timeout=timeout, **options)


def measure(radio, frame, links=MEASURED, **fields):
    for link, snr_db in links.items():
        radio.post("measurement", {"frame": frame, "link": link, "snr_db": snr_db, **fields})


def decide(radio, frame, links=MEASURED, **fields):
    measure(radio, frame, links, **fields)
    decision = radio.receive("decision")
    assert decision["frame"] == frame
    return decision


def assert_silent(radio, decision, cause):
    assert (decision["tm"], decision["source_amplitude"], decision["relay_amplitudes"]) == (0, 0, [0, 0])
    assert cause in decision["failure"]
    assert f"Frame {decision['frame']} is silent: {decision['failure']}" in radio.log.read_text()
