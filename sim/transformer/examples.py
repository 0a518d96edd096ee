"""The settings that suit a scenario, and the example that stands in when there is no record."""

from typing import Any

from ...model.schema import load_toml
from ...model.settings import MeterSettings
from ...model.transformer.design import transformer_table
from ...model.transformer.settings import Nameplate, TransformerChannels
from ..faults.scenario import EXAMPLES
from .scenario import TransformerScenario


def settings_of(scenario: TransformerScenario, **keys: Any) -> MeterSettings:
    """`keys` are added to [transformer]."""
    plate = scenario.transformer.model_dump(include=set(Nameplate.model_fields))
    table = plate | {"voltage_side": scenario.record.voltage_side} | keys
    system = scenario.system.model_dump(exclude={"off_nominal_hz"})
    return MeterSettings.model_validate({"system": system, "transformer": table})


def example_scenario(name: str = "fault") -> TransformerScenario:
    return load_toml(TransformerScenario, EXAMPLES / f"transformer-{name}.toml")


def example_transformer_settings() -> MeterSettings:
    return settings_of(example_scenario())


def fault_for(settings: MeterSettings) -> tuple[TransformerScenario, MeterSettings]:
    """Shorted turns in this transformer under load, and its settings with the simulator's channels."""
    table, system = transformer_table(settings), settings.system
    plate = table.model_dump(include=set(Nameplate.model_fields), exclude_none=True)
    if "z" in table.vector_group.lower():
        # The relay uses only the clock number.
        plate["vector_group"] = f"YN{'d' if table.clock % 2 else 'yn'}{table.clock}"
    scenario = {
        "system": system.model_dump(exclude={"phase_rotation"}),
        "transformer": plate,
        "record": {"duration_s": 6 / system.frequency_hz, "voltage_side": table.voltage_side or "hv"},
        "hv": {"source_mva": 20 * table.rating_mva},
        "lv": {"load_mva": 0.6 * table.rating_mva},
        "fault": [{"side": "hv", "on": "turns", "percent": 25, "time_s": 3 / system.frequency_hz, "angle_deg": 45}],
    }
    plain = settings.model_copy(update={"transformer": table.model_copy(update={"channels": TransformerChannels()})})
    return TransformerScenario.model_validate(scenario), plain
