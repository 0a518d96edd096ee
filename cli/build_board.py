"""Builds a bitstream for mho build, and reports on it."""

import tempfile
from pathlib import Path

import typer

from ..boards import building
from ..boards.board import Board
from ..boards.pins import CONVERTER
from ..boards.top import clock_mhz, pinout
from ..model.wave.design import design_wave
from . import console
from .build_choices import Choice
from .outputs import check_outputs, write_bytes

_RESOURCES = {"logic": "Logic", "dsp": "DSP", "ram": "RAM", "spram": "SPRAM"}


def build_for_board(choice: Choice, board: Board, out: Path, *, as_json: bool) -> None:
    stem = f"{choice.name}-{board.name}"
    bitstream = out / (stem + board.family.suffix)
    check_outputs([bitstream], [])
    design, (latency, later), is_device = choice.design(), choice.latencies(), choice.name == "device"
    mhz, pins = clock_mhz(board, design), pinout(board, design)
    with tempfile.TemporaryDirectory() as scratch:
        result = building.build(board, design, Path(scratch))
    for name, log in result.logs.items():
        write_bytes(out / f"{stem}-{name}", log)
    if result.bitstream:
        write_bytes(bitstream, result.bitstream)

    if as_json:
        startup = choice.startup and {"words": choice.startup.words, "brief": choice.startup.is_brief}
        console.emit_json(
            {
                "bitstream": str(bitstream) if result.bitstream else None,
                "clock_mhz": mhz,
                "fmax_mhz": round(result.fmax_mhz, 2),
                "latency_cycles": latency,
                **({"ancillary_latency_cycles": later} if later else {}),
                "resources": result.resources,
                "elements": choice.elements,
                **({"startup": startup, "pins": pins} if is_device else {}),
                **({"pins": pins} if choice.wave else {}),
            }
        )
    else:
        console.say(f"Built {bitstream}" if result.bitstream else "No bitstream", bold=True)
        span = "through the relay core" if is_device else "from a sample to its result"
        rows = [
            ("Clock", f"{mhz:g} MHz; the design could run at {result.fmax_mhz:.1f} MHz"),
            ("Latency", f"{latency} clocks ({latency / mhz:.2f} microseconds) {span}"),
        ]
        if later:
            rows.append(("", f"{later:,} clocks ({later / mhz:.1f} microseconds) to the ancillary elements' findings"))
        for key, amount in result.resources.items():
            used, available = amount["used"], amount["available"]
            rows.append((_RESOURCES[key], f"{used} of {available} ({used / available:.0%})"))
        rows += [("Elements", ", ".join(choice.elements) or "none")] * (choice.name in ("relay", "device"))
        if choice.wave:
            scale = design_wave(choice.wave).scale
            rows.append(("Counts", f"{scale.volts:.6g} V and {scale.amps:.6g} A, primary"))
        if choice.startup:
            brief = "; a host reads back their scales, but not the whole file" * choice.startup.is_brief
            rows.append(("Settings", f"built in, {choice.startup.words} words of {board.most_startup_words}{brief}"))
        console.table(rows)
        if (is_device or choice.wave) and result.bitstream:
            console.say("Pins", bold=True)
            console.table(
                (f"AD7606 {name}" if is_device and name in CONVERTER else name, pin) for name, pin in pins.items()
            )
    if not result.bitstream:
        console.error(
            f"timing is missed: {result.fmax_mhz:.1f} MHz against a clock of {mhz:g} MHz, so no bitstream "
            f"was written. The slowest path is in {out / f'{stem}-timing.log'}"
        )
        raise typer.Exit(1)
    if is_device and not choice.startup:
        console.warn(
            [
                "this device has no start-up settings, so after each power-up it stays blocked until a host loads "
                "some with mho board load. --settings builds them in"
            ]
        )
    if board.note:
        console.notice(board.note)
