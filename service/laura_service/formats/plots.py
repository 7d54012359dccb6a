"""Plots of spectral efficiency, in one style."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from laura_service.formats.exports import settings_text

Points = list[dict[str, Any]]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F", "#6A3D9A")
MARKERS = "osD^vP<>X"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
AXIS_LABELS = {
    "mean_sd_db": "Mean source\u2013destination SNR (dB)",
    "relay_distance": "Relay distance (source at 0, destination at 1)",
    "total_power": "Total power (multiples of nominal)",
    "num_cooperating": "Cooperating relays",
}
_NAMES = {
    "scheme": "{}",
    "num_cooperating": "{} cooperating",
    "relay_distance": "relays at {:g}",
    "total_power": "power {:g}",
    "mean_sd_db": "{:g} dB",
    "method": "{}",
}
_MAX_LEGEND = 24
_STYLE = {
    "font.size": 10,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E3E3E3",
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "savefig.dpi": 200,
    "svg.hashsalt": "laura",
}
_drawing = threading.Lock()  # Matplotlib's settings and font cache are global.


@contextmanager
def new_axes(height: float = 4.2) -> Iterator[Axes]:
    """Axes in the house style. Render them before leaving the block."""
    with _drawing, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        yield Figure(figsize=(7.2, height), layout="constrained").add_subplot()


def render(axes: Axes, file_format: str, description: str) -> bytes:
    """The figure as a PNG or SVG file, with a description in its metadata."""
    file, undated = io.BytesIO(), {"Date": None} if file_format == "svg" else {}
    assert isinstance(axes.figure, Figure)
    axes.figure.savefig(file, format=file_format, metadata={"Description": description, **undated})
    return file.getvalue()


def _values(points: Points, name: str) -> list[Any]:
    return list(dict.fromkeys(point.get(name) for point in points))


def draw_efficiency(axes: Axes, points: Points) -> None:
    """Efficiency against what varies, with intervals. One more variable sets the colour, and the rest the dashes."""
    x = next((name for name in AXIS_LABELS if len(_values(points, name)) > 1), "mean_sd_db")
    varying = [name for name in _NAMES if name != x and len(_values(points, name)) > 1] or ["scheme"]
    hue = max(varying, key=lambda name: len(_values(points, name)))
    hues, curves = _values(points, hue), dict[tuple[Any, str], Points]()
    for point in sorted(points, key=lambda point: point[x]):
        rest = ", ".join(_NAMES[name].format(point[name]) for name in varying if name != hue)
        curves.setdefault((point[hue], rest), []).append(point)
    dashes = list(dict.fromkeys(rest for _, rest in curves))

    def ink(value: Any) -> dict[str, Any]:
        index = hues.index(value) % len(COLOURS)
        return {"color": COLOURS[index], "marker": MARKERS[index], "markerfacecolor": "white"}

    def dash(rest: str) -> Any:
        return DASHES[dashes.index(rest) % len(DASHES)]

    for (value, rest), curve in curves.items():
        xs, ys = ([point[name] for point in curve] for name in (x, "spectral_efficiency"))
        axes.plot(xs, ys, linestyle=dash(rest), markevery=max(len(xs) // 10, 1), **ink(value))
        if all(intervals := [point["spectral_efficiency_ci95"] for point in curve]):
            low, high = zip(*intervals, strict=True)
            axes.fill_between(xs, low, high, color=ink(value)["color"], alpha=0.2, linewidth=0)
    keys = [Line2D([], [], label=_NAMES[hue].format(value), **ink(value)) for value in hues]
    keys += [Line2D([], [], label=rest, color="#444444", linestyle=dash(rest)) for rest in dashes if rest]
    axes.figure.legend(handles=keys[:_MAX_LEGEND], loc="outside right center")
    axes.set(xlabel=AXIS_LABELS[x], ylabel="Spectral efficiency (bit/s/Hz)", ylim=(0, None))


def plot_result(result: dict[str, Any], file_format: str) -> bytes:
    """An `EvaluateResponse` as a picture."""
    notes = [f"LAURA {result['version']}", f"seed {result['seed']}"]
    notes += [] if result["complete"] else ["unfinished"]
    notes += [] if result["settings"]["enforce_security"] else ["security off"]
    with new_axes() as axes:
        draw_efficiency(axes, result["points"])
        axes.set_title(", ".join(notes), loc="right", fontsize=7, color="#666666")
        return render(axes, file_format, f"{notes[0]} {settings_text(result)}")
