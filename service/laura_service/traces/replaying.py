"""Deciding every frame of a trace, a block at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from laura_engine import Decisions, InputError, Policy, from_db
from laura_engine.internal import SCHEMES, Floats, Selection, efficiencies, solve
from laura_service.files.columns import Columns, csv_header, csv_rows
from laura_service.files.reading import NamedFile, Reading
from laura_service.traces.reading import open_trace
from laura_service.traces.schemas import TraceSpec
from laura_service.traces.values import Frames

# Even hard frames let a replay be stopped soon.
_FRAMES_A_CHECK = 256
# The summary may have to fit in an HTTP header.
_MAX_WARNINGS = 8


class Replay:
    """Iterate it once for blocks of `ReplayedFrame`s, as columns; then ask for the summary.

    `check` is called often with the number of frames so far. It may raise, to stop the replay.
    """

    def __init__(
        self,
        sources: list[NamedFile],
        spec: TraceSpec,
        policy: Policy,
        reading: Reading,
        check: Callable[[int], object] = lambda _: None,
    ) -> None:
        self._trace = open_trace(sources, spec, reading)
        self._spec, self._policy, self._reading, self._check = spec, policy, reading, check
        kinds = np.array([link.kind.name for link in self._trace.links])
        self._places = {kind: np.flatnonzero(kinds == kind) for kind in ("sd", "sr", "rd", *kinds.tolist())}
        self.num_relays = len(self._places["sr"])
        self._frames = 0
        self._tm_counts = np.zeros(len(policy.modes) + 1, int)
        self._reasons: Counter[str | None] = Counter()
        self._incomplete: Counter[str] = Counter()
        self._solve(np.ones((1, len(kinds))))  # Settings that do not fit are refused before any output.

    def __iter__(self) -> Iterator[Columns]:
        yield from map(self._decide, self._trace)
        if not self._frames:
            raise InputError("The trace has a header and no rows. Give at least one frame.")

    def as_csv(self) -> Iterator[bytes]:
        """The decisions as a file, piece by piece."""
        for index, columns in enumerate(self):
            yield (b"" if index else csv_header(columns)) + csv_rows(columns)

    def _decide(self, frames: Frames) -> Columns:
        snrs, first = frames.snrs, self._frames
        self._frames += len(snrs)
        snrs[list(frames.faults)] = 0
        gaps = np.isnan(snrs)
        lacking = {kind: gaps[:, places].any(axis=1) for kind, places in self._places.items()}
        self._incomplete += Counter({kind: int(np.count_nonzero(rows)) for kind, rows in lacking.items()})

        results, powers = self._solve(snrs)
        decisions = Decisions(self._policy, results, powers)
        reasons, withheld = _outage_reasons(decisions, results), np.zeros(len(snrs), bool)
        for kind in ("mean_sr", "sr") if self._spec.unknown_sr == "skip" else ("mean_sr",):
            if kind in lacking:
                reasons[lacking[kind]], withheld[lacking[kind]] = f"unknown_{kind}", True
        notes = self._missing(gaps)
        for row, fault in frames.faults.items():
            (reasons[row], notes[row]), withheld[row] = fault, True

        tm = np.where(withheld, 0, decisions.tm)
        self._tm_counts += np.bincount(tm, minlength=len(self._tm_counts))
        self._reasons.update(reasons[tm == 0].tolist())
        return {
            "frame": np.arange(first, self._frames),
            "line": np.array(frames.lines),
            "frame_id": frames.ids,
            "tm": tm,
            "reason": reasons.tolist(),
            "spectral_efficiency": np.where(tm, decisions.spectral_efficiency, 0.0),
            "source_power": np.where(tm, decisions.source_power, 0.0),
            "relay_powers": np.where(tm[:, None], powers, 0.0),
            **self._margins(tm, results),
            "optimal": decisions.optimal | withheld,
            "note": notes,
        }

    def _solve(self, snrs: Floats) -> tuple[NDArray[Any], Floats]:
        """Fill the gaps on the safe side: no help from an unknown sd, nor from a relay whose sr is unknown."""
        given = {kind: snrs[:, places] for kind, places in self._places.items()}
        assumed = 0.0 if self._spec.assumed_sr_db is None else float(from_db(self._spec.assumed_sr_db))
        can_leave_out = SCHEMES[self._policy.scheme].selection == Selection.BEST_SUBSET
        rd = np.where(np.isnan(given["sr"]), np.nan if can_leave_out else 0.0, given["rd"])
        links = np.hstack((np.nan_to_num(given["sd"]), np.nan_to_num(given["sr"], nan=assumed), rd))
        means = np.nan_to_num(given["mean_sr"]) if "mean_sr" in given else None
        solved = []
        for start in range(0, len(links), _FRAMES_A_CHECK):
            self._check(self._frames)
            rows = slice(start, start + _FRAMES_A_CHECK)
            solved.append(solve(links[rows], self._policy, None if means is None else means[rows]))
        results, powers = zip(*solved, strict=True)
        return np.concatenate(results), np.concatenate(powers)

    def _margins(self, tm: NDArray[np.int64], results: NDArray[Any]) -> dict[str, Floats]:
        """As a `Decision` has them, for all frames at once."""
        secure, reliable = (np.array([np.nan, *thresholds])[tm] for thresholds in self._policy.thresholds)
        with np.errstate(all="ignore"):
            ratios = {
                "equivalent_snr_db": np.where(tm, results["snr"], np.nan),
                "reliability_margin_db": results["snr"] / reliable,
                "security_margin_db": secure / results["heard"],
            }
            return {name: 10 * np.log10(ratio) for name, ratio in ratios.items()}

    def _missing(self, gaps: NDArray[np.bool_]) -> list[str | None]:
        notes: list[str | None] = [None] * len(gaps)
        names = [link.name for link in self._trace.links]
        rows = np.flatnonzero(gaps.any(axis=1))
        for row, lacks in zip(rows.tolist(), gaps[rows].tolist(), strict=True):
            notes[row] = f"missing: {', '.join(compress(names, lacks))}"
        return notes

    def summary(self) -> dict[str, Any]:
        """A `ReplaySummary`, as JSON values."""
        counts = self._tm_counts.tolist()
        return {
            "scheme": self._policy.scheme,
            "enforce_security": self._policy.enforce_security,
            "frames": self._frames,
            "transmitted": self._frames - counts[0],
            "not_transmitted": dict(self._reasons.most_common()),
            "spectral_efficiency": float(efficiencies(self._policy) @ counts / self._frames),
            "tm_counts": counts,
            "incomplete_frames": dict(self._incomplete),
            "other_lines": self._trace.other_lines,
            "warnings": self._reading.warnings[:_MAX_WARNINGS],
        }


def _outage_reasons(decisions: Decisions, results: NDArray[Any]) -> NDArray[np.object_]:
    """One frame of each kind gives the name for all."""
    kinds = np.where(decisions.tm, -1, results["outage"])
    _, examples, places = np.unique(kinds, return_index=True, return_inverse=True)
    return np.array([decisions[frame].outage_reason for frame in examples.tolist()], object)[places]
