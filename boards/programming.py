"""Sends a bitstream to a board, with the programmer that suits it."""

import logging
import shutil
import subprocess
from pathlib import Path

from ..model.errors import InputError, ToolError
from .board import Board
from .building import BOARDS
from .family import FAMILIES

log = logging.getLogger(__name__)

_HEAD_BYTES = 1024
_PATIENCE_S = 600


def program(board: Board, bitstream: Path, *, flash: bool) -> None:
    """Without `flash` it lasts until the power goes. A board that cannot do that is refused, and keeps its flash."""
    programmer = board.programmer
    _check(board, bitstream)
    if not (tool := shutil.which(programmer.tool)):
        raise InputError(
            f"{programmer.tool} programs the {board.name}, and it is not on PATH. On Debian or Ubuntu, install it with "
            f"apt install {programmer.package}; otherwise see {programmer.website}"
        )
    options = programmer.to_flash if flash else programmer.to_sram
    if options is None:
        raise InputError(f"the {board.name} loads only from its flash; add --flash to replace what is there")

    log.info("Programming the %s with %s.", "flash" if flash else "FPGA", programmer.tool)
    try:
        done = subprocess.run(
            [tool, *options, bitstream.absolute()],  # a relative name could begin like an option
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
    except OSError as error:
        raise ToolError(f"{tool} cannot be run: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise ToolError(f"{programmer.tool} did not finish in {_PATIENCE_S} s. {programmer.advice}") from None
    if done.returncode and not (programmer.harmless_failure and programmer.harmless_failure in done.stdout):
        ending = done.stdout.strip().splitlines()[-6:]
        raise ToolError(
            "\n".join([f"{programmer.tool} failed with exit status {done.returncode}:", *ending, programmer.advice])
        )


def _check(board: Board, bitstream: Path) -> None:
    remedy = f"make one with mho build --board {board.name}"
    try:
        with bitstream.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{bitstream} cannot be read: {error.strerror}; {remedy}") from None
    if board.family.preamble not in head:
        other = next((family.name for family in FAMILIES if family.preamble in head), None)
        found = f"is for an {other}, and the {board.name} has an {board.family.name}" if other else "is not a bitstream"
        raise InputError(f"{bitstream} {found}; {remedy}")
    # Two boards can have the same FPGA, and then only the name that the build gave tells their pins apart.
    if (named := bitstream.stem.rpartition("-")[2]) in BOARDS and named != board.name:
        raise InputError(f"{bitstream} is named for the {named}, whose pins differ; {remedy}")
