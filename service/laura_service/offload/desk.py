"""What a task works with. It is the same on the event loop, in a thread and in a helper, and so are the answers."""

import codecs
from collections.abc import Callable, Container
from typing import NamedTuple

from pydantic import ValidationError

from laura_engine import Policy
from laura_engine.warming import Kernel, is_loaded, load_kernel
from laura_service.decisions.deciding import Decider
from laura_service.decisions.settings import DecideSettings
from laura_service.errors import Costly, caller_gone
from laura_service.http.parsing import parse
from laura_service.http.schemas import Model
from laura_service.limits import EASY_BYTES, EASY_VALUES
from laura_service.sweeps.compute import Compute
from laura_service.sweeps.jobs.store import JobStore


class KernelMissing(Costly):
    """The task needs this kernel, which it may not load where it runs."""


class Desk(NamedTuple):
    """A task's first argument.

    Attributes:
        hurried: whether this is the event loop. There a task raises `Costly` rather than take long.
        may_load: the kernels that it may pause to load or compile.
        unwanted: whether the caller has gone.
    """

    decider: Decider
    compute: Compute
    store: JobStore
    hurried: bool = False
    may_load: Container[Kernel] = ()
    unwanted: Callable[[], bool] = bool

    def parse(self, model: type[Model], data: bytes) -> Model:
        """A JSON body as a model. Wording the hints of a refusal is costly too."""
        if not self.hurried:
            return parse(model, data)
        if len(data) > EASY_BYTES or data.count(b",") > EASY_VALUES:
            raise Costly
        try:
            return model.model_validate_json(data.removeprefix(codecs.BOM_UTF8))
        except ValidationError:
            raise Costly from None

    def policy(self, settings: DecideSettings) -> Policy:
        """The policy for these settings."""
        return self.decider.policy(settings, hurried=self.hurried)

    def need(self, kernel: Kernel) -> None:
        """Call this before anything that uses a kernel."""
        if not is_loaded(kernel):
            if kernel not in self.may_load:
                raise KernelMissing(kernel)
            load_kernel(kernel)

    def check_caller(self) -> None:
        """Call this often in long work, which it ends once the caller has gone."""
        if self.unwanted():
            raise caller_gone()
