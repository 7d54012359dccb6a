"""What the routes of one server worker share."""

from starlette.requests import HTTPConnection

from laura_service import limits
from laura_service.decisions.deciding import Decider
from laura_service.http.metrics import Metrics
from laura_service.http.slots import Slots
from laura_service.modes.default_table import load_modes
from laura_service.settings import Settings
from laura_service.sweeps.compute import Compute
from laura_service.sweeps.jobs.runner import JobRunner
from laura_service.sweeps.jobs.store import JobStore


class Context:
    """Built once for an app."""

    def __init__(self, settings: Settings) -> None:
        self.modes = load_modes(settings.modes_file)
        self.decider = Decider(self.modes)
        self.compute = Compute(settings, background=True)
        self.store = JobStore(settings.data_dir)
        self.runner = JobRunner(self.store, self.compute)
        self.metrics = Metrics(self.store.counts)
        self.sweeps = Slots(limits.OPEN_SWEEPS, "sweeps")
        self.batches = Slots(limits.OPEN_BATCHES, "batches")
        self.replays = Slots(limits.OPEN_REPLAYS, "replays")
        self.exports = Slots(limits.OPEN_EXPORTS, "exports")


def context_of(connection: HTTPConnection) -> Context:
    """The context of the app that a request came to."""
    context: Context = connection.scope["state"]["context"]
    return context
