"""Running GNU Radio's stream blocks on one burst at a time."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

# Stopping a flowgraph interrupts its blocks' threads, which would break off a chain that one of them was starting.
_RUNNER = ThreadPoolExecutor(1)


def run_chain(*chain: Any) -> NDArray[Any]:
    """Connect a finite source, further blocks and a vector sink, run them to the end, and return what the sink has."""
    flowgraph = gr.top_block()
    flowgraph.connect(*chain)
    _RUNNER.submit(flowgraph.run).result()
    return np.array(chain[-1].data())
