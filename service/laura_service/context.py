"""What the routes of one server worker share."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from starlette.requests import HTTPConnection

from laura_engine import InputError
from laura_engine.warming import Kernel
from laura_service import limits
from laura_service.decisions.deciding import Decider
from laura_service.decisions.settings import DecideSettings
from laura_service.http.metrics import Metrics
from laura_service.http.slots import Lane
from laura_service.modes.default_table import load_modes
from laura_service.offload.desk import Desk
from laura_service.offload.dispatch import Dispatcher
from laura_service.offload.starting import load_at_start
from laura_service.settings import Settings
from laura_service.sweeps.compute import Compute
from laura_service.sweeps.jobs.runner import JobRunner
from laura_service.sweeps.jobs.store import JobStore


class Context:
    """Built once for an app."""

    def __init__(self, settings: Settings) -> None:
        compiling: dict[Kernel, asyncio.Event] = {}
        self.modes = load_modes(settings.modes_file)
        self.decider = Decider(self.modes)
        self.compute = Compute(settings, background=True, compiling=compiling)
        self.store = JobStore(settings.data_dir)
        self.runner = JobRunner(self.store, self.compute)
        self.metrics = Metrics(self.store.counts)
        self.desk = Desk(self.decider, self.compute, self.store)
        self.dispatcher = Dispatcher(settings, self.desk, compiling)
        self.sweeps = Lane(limits.OPEN_SWEEPS, "sweeps", 2)
        self.batches = Lane(limits.OPEN_BATCHES, "batches", 2)
        self.replays = Lane(limits.OPEN_REPLAYS, "replays", 2)
        self.exports = Lane(limits.OPEN_EXPORTS, "exports", 1)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Get ready for plain decisions, and afterwards end all that was started."""
        self.dispatcher.start(load_at_start())
        with suppress(InputError):  # The server's table may need targets that each request gives.
            self.decider.policy(DecideSettings())
        self.runner.start()
        try:
            yield
        finally:
            self.runner.stop()
            self.compute.close()
            self.dispatcher.close()


def context_of(connection: HTTPConnection) -> Context:
    """The context of the app that a request came to."""
    context: Context = connection.scope["state"]["context"]
    return context
