"""The ranges within which the engine is exact, and its one rounding allowance."""

MAX_RELAYS = 128
MAX_MODES = 64
MAX_CURVE_POINTS = 1000
MAX_SEARCH_STEPS = 20_000
MAX_SOUNDED_SUBSETS = 256

SNR_DB = (-150.0, 150.0)
SNR_LINEAR = (0.0, 1e15)
POWER = (1e-6, 1e6)
RELAY_POWER = (0.0, 1e6)
MARGIN_DB = (0.0, 60.0)
OFFSET_DB = (-30.0, 30.0)
RATE = (1e-6, 1e3)
BER_TARGET = (1e-30, 0.499999)

# Computed thresholds, caps and budgets move this far, relatively, to their safe side. That is thousands of
# rounding errors, so a caller who recomputes a constraint in any order finds it met, and only 4e-12 dB.
GUARD = 1e-12
