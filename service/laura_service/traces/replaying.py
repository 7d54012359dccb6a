"""Deciding every frame of a trace, a block at a time."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress, islice
from typing import Any, BinaryIO

import numpy as np

from laura_engine import Decision, Decisions, InputError, Policy, from_db
from laura_engine.internal import SCHEMES, Floats, Selection, efficiencies, solve
from laura_service.traces.reading import Trace, TraceRow
from laura_service.traces.schemas import TraceSpec

_BLOCK_FRAMES = 1024


class Replay:
    """Iterate it once for each `ReplayedFrame`, as JSON values; then ask for the summary."""

    def __init__(self, file: BinaryIO, spec: TraceSpec, policy: Policy) -> None:
        self._trace, self._spec, self._policy = Trace(file, spec), spec, policy
        self.num_relays = n = self._trace.num_relays
        self._width = 1 + n * (3 if spec.mean_sr else 2)
        self._links = {
            "sd": slice(1),
            "sr": slice(1, 1 + n),
            "rd": slice(1 + n, 1 + 2 * n),
            "mean_sr": slice(1 + 2 * n, None),
        }
        self._tm_counts = [0] * (len(policy.modes) + 1)
        self._reasons: Counter[str] = Counter()
        self._incomplete: Counter[str] = Counter()
        self._decide(np.ones((1, self._width)))  # Settings that do not fit are refused before any output.

    def __iter__(self) -> Iterator[dict[str, Any]]:
        rows, frame = iter(self._trace), 0
        while block := list(islice(rows, _BLOCK_FRAMES)):
            for row, decision in zip(block, self._decide_block(block), strict=True):
                self._tm_counts[decision["tm"]] += 1
                if decision["reason"]:
                    self._reasons[decision["reason"]] += 1
                yield {"frame": frame, "line": row.line, "frame_id": row.frame_id, **decision}
                frame += 1
        if not frame:
            raise InputError("The trace has a header and no rows. Give at least one frame.")

    def _decide_block(self, block: list[TraceRow]) -> Iterator[dict[str, Any]]:
        values = np.array([row.snrs or [0.0] * self._width for row in block])
        snrs = from_db(values) if self._spec.unit == "db" else values
        gaps = np.isnan(snrs)
        lacking = {link: np.asarray(gaps[:, columns].any(axis=1)) for link, columns in self._links.items()}
        self._incomplete += Counter({link: int(frames.sum()) for link, frames in lacking.items()})
        unknown_sr = lacking["sr"] & (self._spec.unknown_sr == "skip")

        for index, (row, decision) in enumerate(zip(block, self._decide(snrs), strict=True)):
            missing = ", ".join(compress(self._trace.names, gaps[index].tolist()))
            fault = row.fault or (
                "unknown_sr" if unknown_sr[index] else "unknown_mean_sr" if lacking["mean_sr"][index] else None
            )
            if fault:
                decision = Decision(0, None, None, 0.0, [0.0] * self.num_relays, None, 0.0)
            yield {
                "tm": decision.tm,
                "reason": fault or decision.outage_reason,
                "spectral_efficiency": decision.spectral_efficiency,
                "source_power": decision.source_power,
                "relay_powers": decision.relay_powers,
                "equivalent_snr_db": decision.equivalent_snr_db,
                "reliability_margin_db": decision.reliability_margin_db,
                "security_margin_db": decision.security_margin_db,
                "optimal": decision.optimal,
                "note": row.note or (f"missing: {missing}" if missing else None),
            }

    def _decide(self, snrs: Floats) -> Decisions:
        """Fill the gaps on the safe side: no help from an unknown sd, nor from a relay whose sr is unknown."""
        sd, sr, rd, mean_sr = (snrs[:, columns] for columns in self._links.values())
        assumed = 0.0 if self._spec.assumed_sr_db is None else float(from_db(self._spec.assumed_sr_db))
        can_leave_out = SCHEMES[self._policy.scheme].selection == Selection.BEST_SUBSET
        rd = np.where(np.isnan(sr), np.nan if can_leave_out else 0.0, rd)
        links = np.hstack((np.nan_to_num(sd), np.nan_to_num(sr, nan=assumed), rd))
        results, powers = solve(links, self._policy, np.nan_to_num(mean_sr) if self._spec.mean_sr else None)
        return Decisions(self._policy, results, powers)

    def summary(self) -> dict[str, Any]:
        """A `ReplaySummary`, as JSON values."""
        frames = sum(self._tm_counts)
        return {
            "scheme": self._policy.scheme,
            "enforce_security": self._policy.enforce_security,
            "frames": frames,
            "transmitted": frames - self._tm_counts[0],
            "not_transmitted": dict(self._reasons.most_common()),
            "spectral_efficiency": float(efficiencies(self._policy) @ self._tm_counts / frames),
            "tm_counts": self._tm_counts,
            "incomplete_frames": dict(self._incomplete),
            "other_lines": self._trace.table.other_lines,
        }
