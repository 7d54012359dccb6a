"""Measures the error curves of the standard tables over AWGN, and writes them to `laura_engine/modes/data`.

    OMP_NUM_THREADS=1 python -m tools.measure_curves [--quick] [nr-table-1] [wifi-ofdm]

It needs Sionna. Every batch of blocks has its own seed and is saved once counted, so a run that is stopped carries on
where it was, with the same result. A full run also reuses the batches of a quick one.
"""

import argparse
import hashlib
import json
import math
import re
import sqlite3
import time
from contextlib import closing
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import beta

from laura_service.waveforms.codes import NUM_MODES, coded_link
from laura_service.waveforms.links import CodedLink, Errors
from laura_service.waveforms.nr import MAX_ITERATIONS

ROOT = Path(__file__).parents[1]
SEED = 38214
BATCH_BLOCKS = 200
TOP_BER = 0.2


@dataclass(frozen=True)
class Plan:
    """Where to measure, and for how long. Steps are powers of two, so that every SNR is exact."""

    fine_step_db: float
    coarse_step_db: float
    min_blocks: int
    max_blocks: int
    block_errors: int
    coarse_blocks: int
    last_bler: float

    def quick(self) -> "Plan":
        return replace(
            self, fine_step_db=0.25, min_blocks=400, max_blocks=1000, block_errors=50, coarse_blocks=200, last_bler=0.01
        )

    def describe(self) -> str:
        return (
            f"The waterfall is in steps of {self.fine_step_db} dB, from a point with no whole block to the first where "
            f"the two-sided 95% Clopper-Pearson interval of the BLER ends at or under {self.last_bler}. A point takes "
            f"batches of {BATCH_BLOCKS} blocks: at least {self.min_blocks} blocks, then until {self.block_errors} "
            f"block errors or {self.max_blocks} blocks. Below it, points of {self.coarse_blocks} blocks in steps of "
            f"{self.coarse_step_db} dB go on until the decoded and any sliced errors exceed {TOP_BER} of all "
            "information bits."
        )


PLANS = {
    "nr-table-1": Plan(
        0.125, 0.5, min_blocks=800, max_blocks=4000, block_errors=150, coarse_blocks=200, last_bler=0.003
    ),
    "wifi-ofdm": Plan(
        0.25, 0.25, min_blocks=1600, max_blocks=6000, block_errors=300, coarse_blocks=400, last_bler=0.003
    ),
}
SOURCES = {
    "nr-table-1": "3GPP TS 38.214 table 5.1.3.1-1, with the LDPC code of TS 38.212",
    "wifi-ofdm": "IEEE 802.11a/g, the eight convolutional modes of the OFDM PHY",
}
METHODS: dict[str, dict[str, object]] = {
    "nr-table-1": {
        "code": (
            "One code block, with any CRC among its information bits. Sionna's 5G LDPC encoder, base graph 2 up to "
            "rate 0.67 and 1 above; rate matching at redundancy version 0, with repetition for MCS 0 to 2; the bit "
            "interleaver. rate is the standard's; block_bits / block_symbols is that of the block."
        ),
        "decoder": (
            "Layered sum-product on exact bit LLRs, stopping once every check holds. If they never do, each bit is "
            "decided by its mean belief over the iterations."
        ),
        "iterations": MAX_ITERATIONS,
        "slicing": (
            "Each systematic bit that is sent is decided by the sign of its exact LLR, with repetitions combined. The "
            "punctured systematic bits are left out, not guessed, which favours the listener: the sliced BER is "
            "sliced_bit_errors / (blocks * sliced_bits)."
        ),
    },
    "wifi-ofdm": {
        "code": (
            "Sionna's convolutional encoder, K = 7 (133, 171), with 6 tail bits; the standard's puncturing, "
            "interleaver and Gray mapping; whole OFDM symbols. A symbol is one data subcarrier, with no pilots, guard "
            "interval or preamble. rate is the standard's; block_bits / block_symbols allows for the tail."
        ),
        "decoder": (
            "On exact bit LLRs, the best decoder for each count: BCJR for bit errors, soft Viterbi for block errors."
        ),
        "iterations": None,
        "slicing": "None: the code has no systematic bits.",
    },
}


class Counts(NamedTuple):
    blocks: int = 0
    block_errors: int = 0
    bit_errors: int = 0
    sliced_bit_errors: int = 0

    def plus(self, other: "Counts") -> "Counts":
        return Counts(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def highest_bler(self) -> float:
        whole = self.blocks - self.block_errors
        return float(beta.ppf(0.975, self.block_errors + 1, whole)) if whole else 1.0


def send(link: CodedLink, snr_db: float, num_blocks: int, generator: np.random.Generator) -> Errors:
    """The errors of random blocks over AWGN."""
    bits = generator.integers(0, 2, (num_blocks, link.block_bits), dtype=np.uint8)
    variance = 10 ** (-snr_db / 10)
    noise = generator.normal(0, math.sqrt(variance / 2), (num_blocks, 2 * link.block_symbols)).view(np.complex128)
    return link.errors(bits, link.decode(link.encode(bits) + noise, variance))


class Meter:
    """Counts one mode's errors, a batch at a time, and remembers them in the checkpoint."""

    def __init__(self, table: str, index: int, checkpoint: sqlite3.Connection) -> None:
        self.link = coded_link(table, index)
        self.capacity_db = 10 * math.log10(2**self.link.rate - 1)
        self._seed = (SEED, int.from_bytes(table.encode()), index)
        self._checkpoint = checkpoint
        checkpoint.execute(
            "CREATE TABLE IF NOT EXISTS batches (mode, snr_db, batch, counts, PRIMARY KEY (mode, snr_db, batch))"
        )
        # Blocks that fail show any change to the code or the decoder, after which the saved counts no longer apply.
        probe = send(self.link, self.capacity_db - 1, 16, np.random.default_rng(self._seed))
        self._key = hashlib.sha256(repr((self._seed, BATCH_BLOCKS, probe)).encode()).hexdigest()

    def batch(self, snr_db: float, number: int) -> Counts:
        key = (self._key, snr_db, number)
        saved = self._checkpoint.execute("SELECT counts FROM batches WHERE (mode, snr_db, batch) = (?, ?, ?)", key)
        if row := saved.fetchone():
            return Counts(*json.loads(row[0]))
        generator = np.random.default_rng((*self._seed, round(1000 * (snr_db + 100)), number))
        errors = send(self.link, snr_db, BATCH_BLOCKS, generator)
        sliced = 0 if errors.sliced_bit_errors is None else int(errors.sliced_bit_errors.sum())
        counts = Counts(BATCH_BLOCKS, int(errors.block_errors.sum()), int(errors.bit_errors.sum()), sliced)
        with self._checkpoint:
            self._checkpoint.execute("INSERT OR REPLACE INTO batches VALUES (?, ?, ?, ?)", (*key, json.dumps(counts)))
        return counts

    def point(self, snr_db: float, min_blocks: int, max_blocks: int = 0, block_errors: int = 0) -> Counts:
        counts = Counts()
        while counts.blocks < min_blocks or (counts.blocks < max_blocks and counts.block_errors < block_errors):
            counts = counts.plus(self.batch(snr_db, counts.blocks // BATCH_BLOCKS))
        return counts


def measure_curve(meter: Meter, plan: Plan) -> dict[float, Counts]:
    """The counts at each SNR in dB, rising."""
    curve: dict[float, Counts] = {}

    def resolve(snr_db: float) -> Counts:
        curve[snr_db] = meter.point(snr_db, plan.min_blocks, plan.max_blocks, plan.block_errors)
        return curve[snr_db]

    def lower_ber(counts: Counts) -> float:
        sliced = counts.sliced_bit_errors if len(meter.link.sliced_positions) else math.inf
        return min(counts.bit_errors, sliced) / (counts.blocks * meter.link.block_bits)

    scouted = count(float(math.floor(meter.capacity_db)), 0.5)
    start = next(snr_db for snr_db in scouted if meter.batch(snr_db, 0).block_errors < BATCH_BLOCKS)
    snr_db = start
    while resolve(snr_db).highest_bler() > plan.last_bler:
        snr_db += plan.fine_step_db
    snr_db = start
    while curve[snr_db].block_errors < curve[snr_db].blocks:
        snr_db -= plan.fine_step_db
        resolve(snr_db)
    while lower_ber(curve[snr_db]) <= TOP_BER:
        snr_db = (math.ceil(snr_db / plan.coarse_step_db) - 1) * plan.coarse_step_db
        curve[snr_db] = meter.point(snr_db, plan.coarse_blocks)
    return dict(sorted(curve.items()))


def describe_mode(index: int, link: CodedLink, curve: dict[float, Counts]) -> dict[str, object]:
    sliced_bits = len(link.sliced_positions)
    return {
        "index": index,
        "name": link.name,
        "modulation": link.modulation,
        "code_rate": link.code_rate,
        "rate": link.rate,
        "block_bits": link.block_bits,
        "block_symbols": link.block_symbols,
        "sliced_bits": sliced_bits or None,
        "snr_db": list(curve),
        "blocks": [counts.blocks for counts in curve.values()],
        "block_errors": [counts.block_errors for counts in curve.values()],
        "bit_errors": [counts.bit_errors for counts in curve.values()],
        "sliced_bit_errors": [counts.sliced_bit_errors for counts in curve.values()] if sliced_bits else None,
    }


def measure_table(table: str, plan: Plan, checkpoint: sqlite3.Connection) -> dict[str, object]:
    modes = []
    for index in range(NUM_MODES[table]):
        started = time.process_time()
        meter = Meter(table, index, checkpoint)
        curve = measure_curve(meter, plan)
        modes.append(describe_mode(index, meter.link, curve))
        print(f"{table}, {meter.link.name}: {len(curve)} points, {time.process_time() - started:.0f} CPU s", flush=True)
    method = {
        "script": "tools/measure_curves.py",
        "channel": "AWGN, with a known noise variance. snr_db is Es/N0 a complex symbol.",
        **METHODS[table],
        "stopping_rule": plan.describe(),
        "seed": SEED,
        "versions": {package: version(package) for package in ("sionna-no-rt", "torch", "numpy", "numba")},
    }
    return {"name": table, "source": SOURCES[table], "method": method, "modes": modes}


def to_json(table: dict[str, object]) -> str:
    """Indented, but with each array of numbers on one line."""
    text = json.dumps(table, indent=2)
    return re.sub(r"\[\n[-\d.,\s]+\]", lambda array: json.dumps(json.loads(array[0])), text) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="table", help="all of them, if none is named")
    parser.add_argument("--quick", action="store_true", help="fewer points and blocks, down to a BLER of 0.01")
    parser.add_argument("--output", type=Path, default=ROOT / "laura_engine" / "modes" / "data", help="a folder")
    parser.add_argument("--checkpoint", type=Path, default=ROOT / "build" / "curves.sqlite", help="a file")
    options = parser.parse_args()
    if unknown := [table for table in options.tables if table not in PLANS]:
        parser.error(f"There is no table {unknown[0]!r} to measure. Use {' or '.join(PLANS)}.")

    options.output.mkdir(parents=True, exist_ok=True)
    options.checkpoint.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(options.checkpoint)) as checkpoint:
        for table in options.tables or PLANS:
            plan = PLANS[table].quick() if options.quick else PLANS[table]
            (options.output / f"{table}.json").write_text(to_json(measure_table(table, plan, checkpoint)))


if __name__ == "__main__":
    main()
