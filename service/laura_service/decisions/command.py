"""`laura decide`."""

from laura_service.files.terminal import (
    RequestFile,
    load_kernels,
    print_json,
    read_request,
    reporting_errors,
)


def decide(request: RequestFile) -> None:
    """Decide one frame, as POST /decide does.

    An example body:

    {"num_cooperating": 2, "snr_db": {"sd": 3, "sr": [4, 6, 5], "rd": [20, 12, 18]}}
    """
    from laura_service.decisions.deciding import decide_frame
    from laura_service.decisions.policies import build_policy
    from laura_service.decisions.requests import DecideRequest
    from laura_service.http.parsing import parse
    from laura_service.modes.default_table import load_modes
    from laura_service.settings import load_settings

    with reporting_errors():
        body = parse(DecideRequest, read_request(request))
        policy = build_policy(body, load_modes(load_settings().modes_file))
        load_kernels()
        print_json(decide_frame(body, body, policy))
