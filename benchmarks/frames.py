"""The frames that the benchmarks decide."""

from typing import Any

import numpy as np

from laura_engine import Network, from_db
from laura_engine.units import Floats

Frame = tuple[float, list[float], list[float]]
SETTINGS = {"scheme": "LAURA1", "num_cooperating": 3}
MEAN_SD_DB = range(-10, 31, 5)


def draw_fades(count: int) -> None:
    """The sweeps' yardstick: the paper's 11 links for each frame, into one small buffer, which is the fastest way."""
    rng, buffer = np.random.default_rng(1), np.empty((10_000, 11))
    for _ in range(count // len(buffer)):
        rng.standard_exponential(out=buffer)


def paper_frames(count: int) -> list[Frame]:
    """Linear SNRs on the paper's network, with the mean SNR going round -10 to 30 dB."""
    network = Network.line()
    means_db = np.resize(MEAN_SD_DB, count)[:, None] + np.array([0, *network.sr_gain_db, *network.rd_gain_db])
    links = np.random.default_rng(1).exponential(from_db(means_db)).tolist()
    return [(row[0], row[1:6], row[6:]) for row in links]


def overheard_frames(count: int, num_relays: int = 5) -> list[tuple[Frame, Floats]]:
    """Frames on the paper's line at a mean SNR of 10 dB, each with the links between its relays."""
    network, rng = Network.line(num_relays=num_relays), np.random.default_rng(1)
    links = rng.exponential(
        from_db(10 + np.array([0, *network.sr_gain_db, *network.rd_gain_db])), (count, 1 + 2 * num_relays)
    )
    y = np.array(network.positions)[:, 1]
    between = rng.exponential(10 * (np.abs(y[:, None] - y) + np.eye(num_relays)) ** -4, (count, num_relays, num_relays))
    frames = ((row[0], row[1 : 1 + num_relays], row[1 + num_relays :]) for row in links.tolist())
    return list(zip(frames, between, strict=True))


def crowded_frames(count: int, *, opposed: bool) -> list[Frame]:
    """64 relays with like means on both hops. Opposed, no relay beats another on both."""
    rng, frames = np.random.default_rng(1), []
    for mean in from_db(np.resize(MEAN_SD_DB, count)):
        sr, rd = rng.exponential(mean, (2, 64))
        if opposed:
            rd[np.argsort(sr)] = np.sort(rd)[::-1]
        frames.append((float(rng.exponential(mean / 4)), sr.tolist(), rd.tolist()))
    return frames


def in_db(frame: Frame) -> dict[str, Any]:
    """A frame as a controller would send it."""
    levels = (np.round(10 * np.log10(np.asarray(snr)), 2).tolist() for snr in frame)
    return dict(zip(("sd", "sr", "rd"), levels, strict=True))
