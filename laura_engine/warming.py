"""Getting the kernels ready before the first frame."""

from collections.abc import Callable

from laura_engine.decisions.deciding import decide
from laura_engine.decisions.feedback import probe
from laura_engine.decisions.policy import Policy
from laura_engine.evaluation.monte_carlo import simulate
from laura_engine.evaluation.sweep import Sweep


def warm_up(on_compile: Callable[[], object] = lambda: None) -> None:
    """Load every kernel, so that no later call pauses. Calls `on_compile` first if they are not cached."""
    from laura_engine.solver.compiler import on_first_compile

    policy = Policy()
    with on_first_compile(on_compile):
        decide(1.0, [1.0], [1.0], policy)
        probe([1.0], policy)
        simulate(Sweep(policies=[policy], mean_sd_db=[0.0], frames=1, seed=0), workers=1)
