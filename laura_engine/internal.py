"""What the service may use beyond the public names and `limits`. It ships with the engine, so this may change.

So may it use `reports.plots`, which stands apart because it loads Matplotlib. Anything else in the engine is its
own affair, which a test enforces.
"""

from laura_engine.analysis.run import AnalyticalRun
from laura_engine.decisions.columns import DecisionColumns, name_columns
from laura_engine.decisions.deciding import decide_counting, decide_links, decide_rows, solve, solve_rows
from laura_engine.decisions.listeners import ListenerLinks, read_listener_links
from laura_engine.decisions.policy import Objective
from laura_engine.decisions.problem import CoalitionCounts, Listener, Threat, count_coalitions, problem_for
from laura_engine.decisions.results import Reason
from laura_engine.evaluation.channels import FadingModel
from laura_engine.evaluation.monte_carlo import MonteCarloRun
from laura_engine.evaluation.networks import PAPER_LINE, Layout
from laura_engine.evaluation.points import MEASURES, efficiencies
from laura_engine.evaluation.run import Run, num_cores
from laura_engine.evaluation.sweep import RelaySnr, check_size, draw_seed
from laura_engine.modes.standard import TABLE_NAMES, named_table, table_name
from laura_engine.modes.table import check_table
from laura_engine.modes.targets import BER_TARGET_DESTINATION, BER_TARGET_RELAY, ListenerDecoder, Targets, given
from laura_engine.modes.thresholds import Basis, assess
from laura_engine.reports.rows import LABELS, Rows, flatten, measure_label, point_row
from laura_engine.schemes import PAPER_SCHEMES, SCHEMES, PowerRule, Scheme, Selection, find_scheme
from laura_engine.units import Floats, finite_db
from laura_engine.warming import (
    KERNELS,
    Kernel,
    announce_compiling,
    compiling_notice,
    is_loaded,
    kernels_of,
    load_cached,
    load_kernel,
)

__all__ = [
    "BER_TARGET_DESTINATION",
    "BER_TARGET_RELAY",
    "KERNELS",
    "LABELS",
    "MEASURES",
    "PAPER_LINE",
    "PAPER_SCHEMES",
    "SCHEMES",
    "TABLE_NAMES",
    "AnalyticalRun",
    "Basis",
    "CoalitionCounts",
    "DecisionColumns",
    "FadingModel",
    "Floats",
    "Kernel",
    "Layout",
    "Listener",
    "ListenerDecoder",
    "ListenerLinks",
    "MonteCarloRun",
    "Objective",
    "PowerRule",
    "Reason",
    "RelaySnr",
    "Rows",
    "Run",
    "Scheme",
    "Selection",
    "Targets",
    "Threat",
    "announce_compiling",
    "assess",
    "check_size",
    "check_table",
    "compiling_notice",
    "count_coalitions",
    "decide_counting",
    "decide_links",
    "decide_rows",
    "draw_seed",
    "efficiencies",
    "find_scheme",
    "finite_db",
    "flatten",
    "given",
    "is_loaded",
    "kernels_of",
    "load_cached",
    "load_kernel",
    "measure_label",
    "name_columns",
    "named_table",
    "num_cores",
    "point_row",
    "problem_for",
    "read_listener_links",
    "solve",
    "solve_rows",
    "table_name",
]
