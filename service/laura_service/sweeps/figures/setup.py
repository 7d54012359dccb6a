"""The figures of the paper's set-up: its network and its modes."""

import numpy as np

from laura_engine import BUILT_IN_MODES, Network, from_db
from laura_engine.reports.plots import COLOURS, new_figure
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY, PAPER_LINE
from laura_service.sweeps.figures.files import figure_files


def network() -> dict[str, bytes]:
    """Source, relays and destination, to scale."""
    positions = PAPER_LINE.positions
    gains = Network.at(positions)
    rows = [
        {"relay": relay, "x": x, "y": y, "sr_gain_db": sr, "rd_gain_db": rd}
        for relay, ((x, y), sr, rd) in enumerate(zip(positions, gains.sr_gain_db, gains.rd_gain_db, strict=True))
    ]
    with new_figure(height=3.6) as figure:
        axes = figure.add_subplot()
        for relay, (x, y) in enumerate(positions):
            axes.plot([0, x, 1], [0, y, 0], color="#BBBBBB", linewidth=0.9)
            axes.text(x, y, str(relay), ha="center", va="center_baseline", color="white", fontweight="bold")
        axes.plot(*zip(*positions, strict=True), "o", color=COLOURS[1], markersize=16)
        axes.plot([0, 1], [0, 0], "s", color=COLOURS[0], markersize=16)
        for x, y, name in ((0, -0.06, "Source"), (1.07, -0.06, "Destination"), (0.9, 0.24, "Untrusted relays")):
            axes.text(x, y, name, ha="center")
        axes.set(
            xlabel="x (source\u2013destination distances)",
            ylabel="y",
            xlim=(-0.1, 1.18),
            ylim=(-0.27, 0.3),
            aspect="equal",
        )
        axes.grid(False)
        return figure_files(figure, rows, "network")


def ber_curves() -> dict[str, bytes]:
    """Each built-in mode's BER, with the two targets."""
    snr_db, rows = np.linspace(-8, 15, 2301).round(2), []
    with new_figure() as figure:
        axes = figure.add_subplot()
        for tm, (mode, colour) in enumerate(zip(BUILT_IN_MODES, COLOURS, strict=False), 1):
            bers = [mode.performance.highest_ber(snr) or 0.0 for snr in from_db(snr_db).tolist()]
            axes.semilogy(
                snr_db, np.maximum(bers, 1e-12), color=colour, label=f"{tm}: {mode.modulation} {mode.code_rate}"
            )
            shown = ((snr, ber) for snr, ber in zip(snr_db.tolist(), bers, strict=True) if ber > 1e-12)
            rows += [{"tm": tm, "rate": mode.rate, "snr_db": snr, "ber": ber} for snr, ber in shown]
        for target, name, dash in ((BER_TARGET_RELAY, "relay", "--"), (BER_TARGET_DESTINATION, "destination", ":")):
            axes.axhline(target, color="#444444", linestyle=dash, linewidth=1, label=f"{name} target")
        axes.set(xlabel="SNR (dB)", ylabel="Bit error rate", xlim=(-8, 15), ylim=(1e-7, 1))
        figure.legend(loc="outside right center")
        return figure_files(figure, rows, "BER curves")
