"""A device's state in words."""

from typing import Any

from ..boards.host import Host
from ..hw.register_map import MAP_VERSION, SUMMARY
from ..model.ancillary.names import STAGES
from ..model.formats import ELEMENTS
from . import console

_FAULTS = {
    "silent": "the converter did not answer",
    "stuck": "the converter repeated itself",
    "garbled": "the converter's two data lines disagreed",
    "overrun": "a sample came before the last was done",
    "damaged_frame": "a frame was damaged, and ignored",
    "rejected": "incomplete settings were refused",
    "missed_event": "a trip was not recorded, because the recorder was full",
}
_START_S, _START_POLLS = 0.001, 20


def wait_until_healthy(host: Host) -> None:
    """The converter's reset and a first whole sample take a few samples' time."""
    for _ in range(_START_POLLS):
        if host.status()["healthy"]:
            return
        host.link.port.wait(_START_S)


def status_of(host: Host) -> dict[str, Any]:
    built, summary = host.parameters, host.link.fields(SUMMARY)
    zones: dict[str, list] = {
        name: [zone + 1 for zone in range(built.zones) if summary[name] >> zone & 1] for name in ("pickup", "trip")
    }
    sizes = {name: getattr(built, name) for name in ("zones", "max_taps", "comparators")}
    elements = [name for name in ELEMENTS if name in built.elements]
    if "measurements" in built.elements:
        found = host.findings()
        zones |= {
            f"ancillary_{name}": [each for each in STAGES if found[f"{each}_{name}"]] for name in ("pickup", "trip")
        }
    return host.status() | zones | {"version": MAP_VERSION, "build": sizes | {"elements": elements}}


def _named(status: dict[str, Any], state: str) -> list[str]:
    stages = status.get(f"ancillary_{state}", [])
    return [*(f"zone {zone}" for zone in status[state]), *(each.replace("_", " ") for each in stages)]


def headline(status: dict[str, Any]) -> str:
    if status["healthy"]:
        return "Healthy, and tripped" if _named(status, "trip") else "Healthy, and protecting"
    reasons = {
        "it has no settings. Give it some with mho board load": not status["loaded"],
        "its settings have changed by themselves. Load them again": status["corrupted"],
        "it was left waiting for a replay's samples. Load its settings again": status["host_fed"],
        "its samples are bad. Check the converter's supply and wiring": status["bad_samples"],
        "it restarted during a blown fuse or a power swing, and waits for healthy voltages": status["wary"],
    }
    return "Blocked: " + next((text for text, holds in reasons.items() if holds), "it is starting")


def show(status: dict[str, Any]) -> None:
    build = status["build"]
    console.say(headline(status), bold=True)
    console.table(
        [
            *(
                (title, ", ".join(_named(status, name)) or "none")
                for title, name in (("Picked up", "pickup"), ("Tripped", "trip"))
            ),
            ("Recorder", "holds an event" if status["holds_event"] else "empty"),
            ("Since cleared", "; ".join(text for name, text in _FAULTS.items() if status[name]) or "no faults"),
            ("Build", f"{build['zones']} zones, {build['comparators']} comparator rows, {build['max_taps']} taps"),
            ("Elements", ", ".join(build["elements"]) or "none"),
        ]
    )
