"""Synthesises, places and routes a design for a board."""

import json
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from ..hw.device import Device
from ..hw.relay import Relay
from ..hw.toolchain import require, run_tool
from ..model.errors import InputError, ToolError
from .board import Board
from .icebreaker import ICEBREAKER
from .orangecrab import ORANGECRAB
from .top import Design, Top, clock_mhz
from .ulx3s import ULX3S
from .upduino import UPDUINO

log = logging.getLogger(__name__)

BOARDS = {board.name: board for board in (ICEBREAKER, UPDUINO, ULX3S, ORANGECRAB)}
_SEEDS = (1, 2, 3, 4)
_NEAR_MISS = 0.85


@dataclass(frozen=True)
class Build:
    bitstream: bytes | None
    """None after a timing miss: such a bitstream could trip falsely."""
    fmax_mhz: float
    resources: dict[str, dict[str, int]]
    logs: dict[str, bytes]


def find_board(name: str) -> Board:
    if name.lower() not in BOARDS:
        raise InputError(f"there is no board {name!r}; --board takes {', '.join(BOARDS)}")
    return BOARDS[name.lower()]


def synthesise(board: Board, design: Design, folder: Path) -> None:
    """Leaves the netlist in top.json."""
    family = board.family
    setup = [family.synthesis_setup, family.single_port_setup * isinstance(design, Device), family.synthesis_start]
    plan = board.platform().prepare(
        Top(board, design), synth_opts=family.synthesis_options, script_after_read="\n".join(setup), emit_src=False
    )
    plan.extract(folder)
    log.info("Synthesising with Yosys.")
    require(run_tool("yosys", ["-q", "-l", "synthesis.log", "top.ys"], folder))
    if conflict := re.search(r"Driver-driver conflict.*", (folder / "synthesis.log").read_text(encoding="utf-8")):
        raise ToolError(f"Yosys made a netlist that cannot be trusted: {conflict[0]}")


def build(board: Board, design: Design, folder: Path) -> Build:
    """Works in `folder`, which should be empty."""
    family, mhz, is_device = board.family, clock_mhz(board, design), isinstance(design, Device)
    synthesise(board, design, folder)
    log.info("Placing and routing with nextpnr.")
    # The placement alone moves the speed by several per cent, so a near miss is tried again.
    fmax_mhz, utilisation = 0.0, {}
    more = family.place_device * is_device + family.place_ancillary * bool(
        isinstance(design, Relay) and design.ancillary
    )
    for seed in _SEEDS:
        fmax_mhz, utilisation = _place(board, mhz, folder, seed, more)
        if not _NEAR_MISS * mhz < fmax_mhz < mhz:
            break

    bitstream = None
    if fmax_mhz >= mhz:
        packer, *options = family.pack
        require(run_tool(packer, [*options, "bitstream"], folder))
        bitstream = (folder / "bitstream").read_bytes()
    return Build(
        bitstream=bitstream,
        fmax_mhz=fmax_mhz,
        resources={kind: utilisation[name] for kind, name in family.resources.items() if is_device or kind != "spram"},
        logs={name: (folder / name).read_bytes() for name in ("synthesis.log", "timing.log")},
    )


def _place(
    board: Board, mhz: float, folder: Path, seed: int, more: tuple[str, ...]
) -> tuple[float, dict[str, dict[str, int]]]:
    placer, *options = *board.family.place, *more
    options += ["--json", "top.json", "--freq", str(mhz), "--seed", str(seed), "--timing-allow-fail"]
    placed = run_tool(placer, [*board.device, *options, "-q", "--log", "timing.log", "--report", "report.json"], folder)
    if placed.returncode:
        usage = re.findall(r"(\w+): +(\d+)/ *(\d+)", (folder / "timing.log").read_text(encoding="utf-8"))
        if excess := [f"{used} {kind} of {available}" for kind, used, available in usage if int(used) > int(available)]:
            raise ToolError(f"the design does not fit this board: it needs {' and '.join(excess)}")
    require(placed)
    report = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    return min(clock["achieved"] for clock in report["fmax"].values()), report["utilization"]
