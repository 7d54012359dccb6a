"""Plots the bit error rates that `relay_loop.py --csv FILE` wrote, one panel a file. It needs Matplotlib."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

_SERIES = (("ber_destination", "the destination", "#0072b2"), ("ber_best_relay", "the best relay", "#d55e00"))


def main() -> None:
    """Each panel has its file's name as its title."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", type=Path)
    parser.add_argument("--output", type=Path, default=Path("runs.png"))
    args = parser.parse_args()
    figure = Figure(figsize=(4.5 * len(args.runs), 3.4), layout="constrained")
    panels = figure.subplots(1, len(args.runs), sharey=True, squeeze=False)[0]
    for panel, path in zip(panels, args.runs, strict=True):
        blocks = np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
        for column, listener, color in _SERIES:
            label = f"{listener}: {np.sum(blocks[column] == 0)} of {len(blocks)} whole"
            panel.plot(blocks["frame"], blocks[column], ".", color=color, markersize=4, alpha=0.7, label=label)
        panel.set(title=path.stem, xlabel="frame", ylim=(-0.02, 0.66), yticks=np.arange(0, 0.6, 0.1))
        panel.legend(loc="upper left", frameon=False)
    panels[0].set_ylabel("bit error rate of a sent block")
    figure.savefig(args.output, dpi=130)


if __name__ == "__main__":
    main()
