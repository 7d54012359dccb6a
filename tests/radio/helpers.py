"""GNU Radio lives in another Python than LAURA does, so the tests reach it through a process."""

import json
from functools import partial

from tests.service.helpers import ROOT
from tools.processes import wait_for

MODULE = ROOT / "integrations/gr-laura"


class Radio:
    """Its other methods are the functions of driver.py."""

    def __init__(self, process, log):
        self.process, self.log = process, log

    def __getattr__(self, name):
        return partial(self.call, name)

    def call(self, name, *args, **options):
        request = json.dumps([name, args, options], default=_to_json)
        print(request, file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, self.log.read_text()
        reply = json.loads(line, object_hook=lambda value: complex(*value["complex"]) if "complex" in value else value)
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply["result"]

    def wait_for_log(self, text):
        wait_for(lambda: text in self.log.read_text(), 20)


def _to_json(value):
    return {"complex": [value.real, value.imag]} if isinstance(value, complex) else value.tolist()
