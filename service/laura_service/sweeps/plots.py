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

Points = list[dict[str, Any]]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F", "#6A3D9A")
MARKERS = "osD^vP<>X"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
EFFICIENCY_LABEL = "Spectral efficiency (bit/s/Hz)"
AXIS_LABELS = {
    "mean_sd_db": "Mean source\u2013destination SNR (dB)",
    "relay_distance": "Relay distance (source at 0, destination at 1)",
    "total_power": "Total power (multiples of nominal)",
    "num_cooperating": "Cooperating relays",
}
NAMES = {
    "scheme": "{}",
    "num_cooperating": "{} cooperating",
    "relay_distance": "relays at {:g}",
    "total_power": "power {:g}",
    "mean_sd_db": "{:g} dB",
}
_MAX_LEGEND = 24
_STYLE = {
    "font.size": 10,
    "axes.grid": True,
    "axes.titlesize": "medium",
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
def new_figure(width: float = 7.2, height: float = 4.2) -> Iterator[Figure]:
    """A figure in the house style, sized in inches. Render it before leaving the block."""
    with _drawing, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        yield Figure(figsize=(width, height), layout="constrained")


def render(figure: Figure, file_format: str, description: str) -> bytes:
    """The figure as a PNG or SVG file, with a description in its metadata."""
    file, undated = io.BytesIO(), {"Date": None} if file_format == "svg" else {}
    figure.savefig(file, format=file_format, metadata={"Description": description, **undated})
    return file.getvalue()


def values_of(points: Points, name: str) -> list[Any]:
    """The different values of a field, in order of appearance."""
    return list(dict.fromkeys(point[name] for point in points))


def ink(index: int) -> dict[str, Any]:
    """The colour and marker of the curve with this number."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "markerfacecolor": "white"}


def draw_efficiency(axes: Axes, points: Points) -> list[Line2D]:
    """Efficiency against what varies, with intervals. Returns the legend's keys.

    One more variable sets the colour, and the rest the dashes.
    """
    x = next((name for name in AXIS_LABELS if len(values_of(points, name)) > 1), "mean_sd_db")
    varying = [name for name in NAMES if name != x and len(values_of(points, name)) > 1] or ["scheme"]
    hue = max(varying, key=lambda name: len(values_of(points, name)))
    hues, curves = values_of(points, hue), dict[tuple[Any, str], Points]()
    for point in sorted(points, key=lambda point: point[x]):
        rest = ", ".join(NAMES[name].format(point[name]) for name in varying if name != hue)
        curves.setdefault((point[hue], rest), []).append(point)
    dashes = list(dict.fromkeys(rest for _, rest in curves))

    def dash(rest: str) -> Any:
        return DASHES[dashes.index(rest) % len(DASHES)]

    for (value, rest), curve in curves.items():
        xs, ys = ([point[name] for point in curve] for name in (x, "spectral_efficiency"))
        # Markers take turns, so that curves which coincide all show.
        index, spacing = hues.index(value), max(len(xs) // 7, 1)
        axes.plot(xs, ys, linestyle=dash(rest), markevery=(index % spacing, spacing), **ink(index))
        if all(intervals := [point["spectral_efficiency_ci95"] for point in curve]):
            low, high = zip(*intervals, strict=True)
            axes.fill_between(xs, low, high, color=ink(index)["color"], alpha=0.2, linewidth=0)
    keys = [Line2D([], [], label=NAMES[hue].format(value), **ink(index)) for index, value in enumerate(hues)]
    keys += [Line2D([], [], label=rest, color="#444444", linestyle=dash(rest)) for rest in dashes if rest]
    axes.set(xlabel=AXIS_LABELS[x], ylabel=EFFICIENCY_LABEL, ylim=(0, None))
    return keys


def plot_result(result: dict[str, Any], file_format: str, settings: str) -> bytes:
    """An `EvaluateResponse` as a picture, with its settings as text in the metadata."""
    notes = [f"LAURA {result['version']}", f"seed {result['seed']}"]
    notes += [] if result["complete"] else ["unfinished"]
    notes += [] if result["settings"]["enforce_security"] else ["security off"]
    with new_figure() as figure:
        axes = figure.add_subplot()
        figure.legend(handles=draw_efficiency(axes, result["points"])[:_MAX_LEGEND], loc="outside right center")
        axes.set_title(", ".join(notes), loc="right", fontsize=7, color="#666666")
        return render(figure, file_format, f"{notes[0]} {settings}")
