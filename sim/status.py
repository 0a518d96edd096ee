"""The relay's status bits by name, for people."""

from dataclasses import dataclass

from ..model.formats import Flags
from ..model.settings import Settings
from .trace import Trace


@dataclass(frozen=True)
class Signal:
    key: str
    """For JSON and CSV."""
    label: str
    kind: str
    """Block, Pickup, Trip or State."""
    flags: Flags


_SIGNALS = {
    "loss_of_potential": [("fuse_blown", "Loss of potential", "Block")],
    "switch_onto_fault": [
        ("closing", "Dead or just closed", "State"),
        ("closing_trip", "Switched onto a fault", "Trip"),
    ],
    "cvt_security": [("cvt_hold", "CVT delay", "Block")],
    "fast_zone": [("fast_trip", "Fast zone trip", "Trip")],
    "negative_sequence": [("forward", "Forward by I2", "State"), ("reverse", "Reverse by I2", "State")],
    "load_encroachment": [("loaded", "Load", "Block")],
    "power_swing": [("swing", "Power swing", "Block")],
    "teleprotection": [("send", "Send", "State"), ("pilot_trip", "Teleprotection trip", "Trip")],
    "adaptive": [("transfer", "Power transfer", "Block")],
}


def status_signals(trace: Trace, settings: Settings) -> list[Signal]:
    """Those of the elements that are switched on."""
    signals = [
        Signal(key, label, kind, getattr(trace.status, key))
        for element, named in _SIGNALS.items()
        if element in settings.elements
        for key, label, kind in named
    ]
    if settings.single_pole.enabled:
        for word, kind, flags in (("trip", "Trip", trace.status.poles), ("open", "State", trace.status.open_poles)):
            signals += [
                Signal(f"pole_{phase.lower()}_{word}", f"Pole {phase} {word}", kind, flags[:, index])
                for index, phase in enumerate("ABC")
            ]
    if trace.ancillary:
        named = []
        for stage in trace.ancillary.stages:
            named.append((f"{stage.key}_pickup", f"{stage.label} {'pickup' if stage.number else 'alarm'}", "Pickup"))
            named.append((f"{stage.key}_trip", f"{stage.label} trip", "Trip"))
        if settings.ct_restoration.enabled:
            named += [(f"i{phase.lower()}_ct_saturated", f"CT {phase} saturated", "State") for phase in "ABC"]
        if settings.frequency.enabled or settings.measurements.enabled:
            named.append(("frequency_valid", "Frequency valid", "State"))
        signals += [Signal(key, label, kind, trace.ancillary.flags[key]) for key, label, kind in named]
    return signals
