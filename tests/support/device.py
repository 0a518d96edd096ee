"""A simulated device with settings loaded."""

from contextlib import contextmanager

from mho.boards.host import Host
from mho.model.formats import Parameters
from mho.sim.converting import conversions_of
from mho.sim.rtl.device import SimulatedPort

SAMPLE_S = 1 / 1600


@contextmanager
def device(settings, record, parameters=None):
    """Its converter plays the record, and then its last cycle for ever."""
    conversions = conversions_of(record, settings)
    with SimulatedPort(parameters or Parameters(), conversions, 8 * settings.sampling.samples_per_cycle) as port:
        host = Host(port)
        host.load_settings(settings)
        port.wait(4 * SAMPLE_S)
        yield port, host, conversions
