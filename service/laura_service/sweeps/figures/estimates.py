"""What it costs to keep estimated SNRs from leaking: by a margin, and by the confidence bound."""

from typing import Any

from matplotlib.figure import Figure

from laura_engine.reports import plots
from laura_engine.reports.rows import LABELS, Rows
from laura_service.sweeps.figures.studies import Study

_PILOTS, _NOISE_SAMPLES = 64, (63, 4096)
_CURVES = {"margin_db": (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5), "leak_probability": (0.3, 0.1, 0.03, 0.01, 0.003, 0.001)}
_NAMES = {"margin_db": "margin_db", "leak_probability": "estimation, by its leak_probability"}


def _draw(figure: Figure, points: Rows) -> None:
    panels = plots.values_of(points, "panel")
    for axes, panel in zip(figure.subplots(1, len(panels), sharey=True), panels, strict=True):
        for index, (setting, name) in enumerate(_NAMES.items()):
            # A log axis has no place for a point at which no leak was seen.
            curve = [each for each in points if (each["panel"], each["curve"]) == (panel, setting)]
            curve = [each for each in curve if each["security_violation_probability"]]
            places = [(each["spectral_efficiency"], each["security_violation_probability"]) for each in curve]
            ink = plots.ink(index)
            axes.plot([x for x, _ in places], [y for _, y in places], label=name, **ink)
            offset, side = ((7, -7), "left") if index else ((-6, 3), "right")
            for each, place in zip(curve, places, strict=True):
                style = {"textcoords": "offset points", "ha": side, "fontsize": 8, "color": ink["color"]}
                axes.annotate(each["setting"], place, offset, **style)
        axes.set(title=panel, xlabel=LABELS["spectral_efficiency"], ylabel="Share of frames that leak", yscale="log")
        axes.set(xlim=(0.2, 1.9), ylim=(1e-5, 1))
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(_NAMES))


def _request(noise_samples: int, setting: str, value: float) -> dict[str, Any]:
    known = {"pilots": _PILOTS, "noise_samples": noise_samples}
    request = {"schemes": "LAURA1", "num_cooperating": 3, "mean_sd_db": 10, "modes": "nr-table-1", "csi": known}
    return request | {setting: value} | ({"estimation": known} if setting == "leak_probability" else {})


_CASES = [(samples, setting, value) for samples in _NOISE_SAMPLES for setting in _CURVES for value in _CURVES[setting]]
ESTIMATION_STUDY = Study(
    _draw,
    [_request(*case) for case in _CASES],
    [
        {"panel": f"{_PILOTS} pilots, {samples} noise samples", "curve": setting, "setting": f"{value:g}"}
        for samples, setting, value in _CASES
    ],
    share=0.25,
)
