"""The line and the fault that the demo and the panel start with."""

import tomllib

from ..model.schema import validate
from ..model.settings import Settings
from ..sim.faults.scenario import EXAMPLES, load_scenario
from ..sim.faults.simulation import simulate
from ..sim.records.record import Record

EXAMPLE_FAULT = "an AG fault 45 km along a 100 km line"
EXAMPLE_SETTINGS = """\
# A 220 kV line. All values are primary.

[system]
frequency_hz = 50
voltage_kv = 220      # rated, line to line
current_a = 1200      # the CT's rated primary current

[line]                # the whole line
length_km = 100
r1_ohm = 5
x1_ohm = 40
r0_ohm = 25
x0_ohm = 120

[[zone]]
shape = "mho"
reach_percent = 80
delay_ms = 0

[[zone]]
shape = "mho"
reach_percent = 120
delay_ms = 300

[[zone]]
shape = "mho"
direction = "reverse"
reach_percent = 25
delay_ms = 1000
"""


def example_settings() -> Settings:
    return validate(Settings, tomllib.loads(EXAMPLE_SETTINGS), "the example's settings")


def example_record() -> Record:
    return simulate(load_scenario(EXAMPLES / "ground-fault.toml"))
