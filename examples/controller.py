"""A controller in closed loop with a running service: `python examples/controller.py [ws://HOST:PORT]`.

Its simulated channel drifts, and its SNR estimates read 2 dB high. The outer loop learns the difference from
ACKs and NACKs, and holds the frame error rate at its target.
"""

import json
import os
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from websockets.sync.client import connect

from laura_engine import BUILT_IN_MODES, Network, from_db

FRAMES, FRAME_BITS, TARGET_FER = 10_000, 1000, 0.1
MEAN_SD_DB, CORRELATION, BIAS_DB = -4.0, 0.9, 2.0

rng = np.random.default_rng(1)


def channel() -> Iterator[NDArray[np.float64]]:
    """True linear SNRs (sd, five sr, five rd), with Rayleigh fading that changes a little each frame."""
    network = Network.line()
    means = from_db(MEAN_SD_DB + np.array([0, *network.sr_gain_db, *network.rd_gain_db]))
    gains = rng.standard_normal((2, len(means)))
    for _ in range(FRAMES):
        gains = CORRELATION * gains + np.sqrt(1 - CORRELATION**2) * rng.standard_normal(gains.shape)
        yield means * (gains**2).mean(axis=0)


def measure(true: NDArray[np.float64]) -> dict[str, Any]:
    """What the receivers report, in dB."""
    estimates = (10 * np.log10(true) + BIAS_DB).tolist()
    return {"sd": estimates[0], "sr": estimates[1:6], "rd": estimates[6:]}


def transmit(decision: dict[str, Any], true: NDArray[np.float64]) -> bool:
    """Stands in for the radios. Returns whether the frame arrived."""
    source, relays = decision["power"]["source"], decision["power"]["relays"]
    x, y = source * true[1:6], relays * true[6:]
    ber = BUILT_IN_MODES[decision["tm"] - 1].performance.highest_ber(source * true[0] + np.sum(x * y / (x + y + 1)))
    return bool(rng.random() < (1 - (ber or 0.0)) ** FRAME_BITS)


def run(url: str, loop: dict[str, Any] | None) -> list[bool]:
    """Send every frame, and return the ACKs. The outer loop's state travels with each frame."""
    acks, headers = [], {"Authorization": f"Bearer {key}"} if (key := os.environ.get("LAURA_API_KEY")) else {}
    with connect(f"{url}/decide/stream", additional_headers=headers, proxy=None) as stream:
        stream.send(json.dumps({"scheme": "LAURA1", "num_cooperating": 3}))
        for true in channel():
            stream.send(json.dumps({"snr_db": measure(true), "outer_loop": loop}))
            decision = json.loads(stream.recv())
            ack = None if decision["outage"] else transmit(decision, true)
            loop = loop and {**decision["outer_loop"], "ack": ack}
            if ack is not None:
                acks.append(ack)
    return acks


if __name__ == "__main__":
    address = sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:8000"
    for name, state in (("Without the outer loop", None), ("With it", {"target_fer": TARGET_FER})):
        outcomes = run(address, state)
        print(f"{name}: {len(outcomes)} of {FRAMES} frames sent, frame error rate {1 - np.mean(outcomes):.3f}")
