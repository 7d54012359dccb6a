"""What the service takes on. Each limit holds for one server worker, except the job queue's."""

MIB = 1 << 20

BODY_BYTES = MIB
BATCH_BODY_BYTES = 8 * MIB
TRACE_BYTES = 256 * MIB
BODY_SECONDS = 30.0
TRACE_SECONDS = 600.0

BATCH_FRAMES = 10_000
TRACE_FRAMES = 5_000_000
TABLE_CURVE_POINTS = 4096

# In the solver's steps, of about a microsecond each.
BATCH_STEPS = 20_000_000
TRACE_STEPS = 600_000_000

# What the event loop does itself: the size of a body, the values in it, the search's budget, and the members of all
# coalitions together.
EASY_BYTES = 8192
EASY_VALUES = 300
EASY_STEPS = 1000
EASY_MEMBERS = 128
# A thread of the server may take on a body of this size, or a sweep of this many points.
SMALL_BYTES = 16_384
SMALL_POINTS = 32

# In frame decisions on the paper's network; see `Evaluation.work`.
EVALUATE_WORK = 200_000_000
JOB_WORK = 10**12

OPEN_REQUESTS = 256
OPEN_STREAMS = 64
OPEN_COSTLY = 64
OPEN_LARGE = 8
OPEN_SWEEPS = 4
OPEN_BATCHES = 4
OPEN_REPLAYS = 2
OPEN_EXPORTS = 4
WAITING_JOBS = 32
