"""mho build"""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...model.errors import InputError
from ...model.formats import ELEMENTS
from .. import console
from ..options import AsJson, CoreName


def _elements(text: str) -> frozenset[str]:
    names = {name.strip().lower().replace("-", "_") for name in text.split(",")} - {"", "none"}
    if unknown := names - {"all", *ELEMENTS}:
        raise InputError(f"--elements has no {min(unknown)!r}; it takes all, none, or any of {', '.join(ELEMENTS)}")
    return frozenset(ELEMENTS if "all" in names else names)


def build(
    board: Annotated[str, typer.Option(metavar="NAME", help="icebreaker or ulx3s.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the bitstream and the tools' logs go.")] = Path(
        "build"
    ),
    design: Annotated[
        Literal["relay", "meter"], typer.Option(help="The whole relay, or the impedance meter alone.")
    ] = "relay",
    core: CoreName = "fir",
    max_taps: Annotated[int, typer.Option(metavar="NUMBER", help="The longest filter: a power of two.")] = 128,
    elements: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES", help="The optional elements, with commas, or all or none, in place of the board's."
        ),
    ] = None,
    lanes: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Comparators side by side: 1, 2, 3 or 6. More are quicker.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Refuse to build a relay that cannot run these settings.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Build a bitstream, and report its timing and resources. A timing miss fails."""
    from ...boards import building
    from ...hw.meter import Meter
    from ...hw.relay import Relay
    from ...sim.rtl.latency import meter_latency, relay_latency
    from ..loading import load_relay_settings
    from ..outputs import check_outputs, write_bytes

    chosen = building.find_board(board)
    stem = f"{design}-{board.lower()}"
    bitstream = out / (stem + chosen.family.suffix)
    check_outputs([bitstream], [])
    if design == "relay" and core != "fir":
        raise InputError(
            f"--core {core} is for --design meter; the relay needs the FIR's turning phasors and its mimic"
        )
    if max_taps not in (64, 128, 256, 512, 1024):
        raise InputError(f"--max-taps should be a power of two from 64 to 1024, not {max_taps}")
    if design == "meter" and (elements or lanes or settings):
        raise InputError("--elements, --lanes and --settings are for --design relay")
    if lanes not in (None, 1, 2, 3, 6):
        raise InputError(f"--lanes should be 1, 2, 3 or 6, not {lanes}")
    parameters = replace(chosen.parameters, max_taps=max_taps, lanes=lanes or chosen.parameters.lanes)
    if elements is not None:
        parameters = replace(parameters, elements=_elements(elements))
    elif max_taps > chosen.most_fast_taps:
        parameters = replace(parameters, elements=parameters.elements - {"fast_zone"})
    if settings:
        load_relay_settings(settings, parameters)
    built = [name for name in ELEMENTS if name in parameters.elements and design == "relay"]
    instrument = Relay(parameters) if design == "relay" else Meter(parameters, core)
    latency = relay_latency(parameters) if design == "relay" else meter_latency(parameters, core)
    with tempfile.TemporaryDirectory() as scratch:
        result = building.build(chosen, instrument, Path(scratch))
    for name, log in result.logs.items():
        write_bytes(out / f"{stem}-{name}", log)
    if result.bitstream:
        write_bytes(bitstream, result.bitstream)

    if as_json:
        timing = {"clock_mhz": chosen.clock_mhz, "fmax_mhz": round(result.fmax_mhz, 2), "latency_cycles": latency}
        console.emit_json(
            {
                "bitstream": str(bitstream) if result.bitstream else None,
                **timing,
                "resources": result.resources,
                "elements": built,
            }
        )
    else:
        console.say(f"Built {bitstream}" if result.bitstream else "No bitstream", bold=True)
        rows = [
            ("Clock", f"{chosen.clock_mhz:g} MHz; the design could run at {result.fmax_mhz:.1f} MHz"),
            (
                "Latency",
                f"{latency} clocks ({latency / chosen.clock_mhz:.2f} microseconds) from a sample to its result",
            ),
        ]
        for name, key in (("Logic", "logic"), ("DSP", "dsp"), ("RAM", "ram")):
            used, available = result.resources[key]["used"], result.resources[key]["available"]
            rows.append((name, f"{used} of {available} ({used / available:.0%})"))
        console.table(rows + [("Elements", ", ".join(built) or "none")] * (design == "relay"))
    if not result.bitstream:
        console.error(
            f"timing is missed: {result.fmax_mhz:.1f} MHz against a clock of {chosen.clock_mhz:g} MHz, so no bitstream "
            f"was written. The slowest path is in {out / f'{stem}-timing.log'}"
        )
        raise typer.Exit(1)
