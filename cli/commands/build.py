"""mho build"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ...model.errors import InputError
from ..options import AsJson, CoreName


def build(
    board: Annotated[str | None, typer.Option(metavar="NAME", help="icebreaker, upduino, ulx3s or orangecrab.")] = None,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the bitstream and the tools' logs go.")] = Path(
        "build"
    ),
    design: Annotated[
        Literal["relay", "meter", "device", "wave", "transformer"],
        typer.Option(
            help="The relay or the impedance meter, which a host feeds with samples; a device, which is the relay "
            "with an AD7606 converter, a recorder and self-supervision; or for an ECP5, the travelling-wave element or "
            "the transformer differential."
        ),
    ] = "relay",
    core: CoreName = "fir",
    max_taps: Annotated[int, typer.Option(metavar="NUMBER", help="The longest filter: a power of two.")] = 128,
    elements: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES",
            help="The optional elements, with commas, in place of the board's. all is the distance relay's own, "
            "ancillary is the others, and none is none.",
        ),
    ] = None,
    lanes: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Comparators side by side: 1, 2, 3 or 6. More are quicker.")
    ] = None,
    settings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Add the ancillary elements that these settings use, and refuse a build that cannot run them. "
            "A device and the wave element start up with them.",
        ),
    ] = None,
    asic: Annotated[
        Path | None,
        typer.Option(metavar="LIBERTY", help="In place of a bitstream, report area and speed on these standard cells."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Build a bitstream, and report its timing and resources. A timing miss fails."""
    from ...boards.building import BOARDS, find_board
    from ..build_asic import build_for_cells
    from ..build_board import build_for_board
    from ..build_choices import choose

    if (board is None) == (asic is None):
        raise InputError(f"give either --board, which takes {', '.join(BOARDS)}, or --asic with a Liberty file")
    chosen = None if board is None else find_board(board)
    choice = choose(design, chosen, core=core, max_taps=max_taps, elements=elements, lanes=lanes, settings=settings)
    if chosen:
        build_for_board(choice, chosen, out, as_json=as_json)
    elif asic:
        build_for_cells(choice, asic, out, as_json=as_json)
