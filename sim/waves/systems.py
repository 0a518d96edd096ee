"""Joins a relay's settings and a scenario, in both directions."""

import math

import numpy as np

from ...model.errors import InputError
from ...model.line_settings import Line
from ...model.settings import Settings, Zone
from ...model.wave.design import surge_ohm, travel_us
from ...model.wave.settings import Wave
from .lines import per_km
from .scenario import Bus, Recorder, WaveFault, WaveLine, WaveScenario


def settings_of(scenario: WaveScenario) -> Settings:
    """Untrained, for the local end."""
    line, s = scenario.line, np.array([2j * math.pi * scenario.system.frequency_hz])
    z1, z0 = (complex(per_km(line, mode, s)[0][0]) * line.length_km for mode in ("aerial", "ground"))
    ohms = {"r1_ohm": z1.real, "x1_ohm": z1.imag, "r0_ohm": z0.real, "x0_ohm": z0.imag}
    return Settings(
        system=scenario.system,
        line=Line(length_km=line.length_km, **{key: float(f"{value:.5g}") for key, value in ohms.items()}),
        zone=[Zone(reach_percent=80, delay_ms=0)],
        wave=Wave(
            surge_ohm=line.surge_ohm,
            travel_us=round(line.us_per_km * line.length_km, 4),
            far_bus_nf=scenario.remote.nf,
            far_lines_ohm=[each.surge_ohm for each in scenario.next_line] or None,
            earth_ohm_m=line.earth_ohm_m,
            bandwidth_khz=scenario.wave.bandwidth_khz,
        ),
    )


def scenario_of(settings: Settings) -> WaveScenario:
    """The line and its far bus, with no load. Each line beyond is as long and as lossy as this one."""
    wave, line = settings.wave, settings.line
    if wave.far_bus_nf is None or wave.far_lines_ohm is None:
        raise InputError(
            "the wave element tells faults apart by what the far bus does to a wave, so it needs far_bus_nf and "
            "far_lines_ohm under [wave], as in far_bus_nf = 10 and far_lines_ohm = [390, 310]"
        )
    if not (0.1 <= line.length_km <= 2000 and line.r1_ohm <= 2 * line.length_km):
        raise InputError("the wave simulator takes lines of 0.1 to 2000 km, with up to 2 ohm in each km")
    own = WaveLine(
        length_km=line.length_km,
        surge_ohm=surge_ohm(settings),
        travel_us=travel_us(settings),
        ohm_per_km=line.r1_ohm / line.length_km,
        earth_ohm_m=wave.earth_ohm_m,
    )
    return WaveScenario(
        system=settings.system,
        wave=Recorder(bandwidth_khz=wave.bandwidth_khz),
        line=own,
        remote=Bus(nf=wave.far_bus_nf),
        next_line=[own.model_copy(update={"surge_ohm": ohms}) for ohms in wave.far_lines_ohm],
        fault=WaveFault(type="AG", distance_km=line.length_km / 2, angle_deg=70),
    )
