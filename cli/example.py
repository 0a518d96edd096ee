"""The line and the fault that the demo and the panel start with."""

import tomllib
from dataclasses import replace

from ..model.schema import validate
from ..model.settings import Settings
from ..sim.faults import Scenario, simulate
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
    settings = example_settings()
    record = simulate(
        Scenario(
            settings.system, settings.line, "AG", 0.45, ground_ohm=2, inception_s=0.083, opens_s=0.143, duration_s=0.22
        )
    )
    return replace(
        record, time_s=record.time_s[::4], analog=[replace(each, values=each.values[::4]) for each in record.analog]
    )
