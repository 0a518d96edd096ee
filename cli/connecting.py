"""Opens a board's port, or starts a simulated board."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..boards.host import Host
from . import console

_SIMULATED = "sim"


@contextmanager
def connect(port: str, *, demo_s: float | None = None) -> Iterator[Host]:
    """A simulated board is new each time. With `demo_s` it gets the demo's settings, and runs that long first."""
    kind, _, board = port.partition(":")
    if kind != _SIMULATED:
        from ..boards.serial_port import SerialPort

        with SerialPort(port) as real:
            yield Host(real)
        return

    from dataclasses import replace

    from ..boards.building import find_board
    from ..model.decimator import OVERSAMPLING
    from ..sim.converting import conversions_of
    from ..sim.rtl.device import SimulatedPort
    from .example import EXAMPLE_FAULT, example_record, example_settings

    settings, parameters = example_settings(), replace(find_board(board or "icebreaker").parameters, lanes=1)
    cycle = OVERSAMPLING * settings.sampling.samples_per_cycle
    with SimulatedPort(parameters, conversions_of(example_record(), settings), cycle) as simulated:
        host = Host(simulated)
        if demo_s is not None:
            console.notice(f"The simulated board has the demo's settings. Its converter plays {EXAMPLE_FAULT}.")
            host.load_settings(settings)
            simulated.wait(demo_s)
        yield host
