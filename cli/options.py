"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..model.errors import InputError

RECORD_HELP = "COMTRADE (.cfg, .dat, .cff or .zip), CSV or other column text, or sampled values (.pcap or .pcapng)."


def _names_a_page(path: Path | None) -> Path | None:
    if path and path.suffix.lower() in (".png", ".svg", ".pdf", ".jpg", ".csv"):
        raise InputError(f"--report writes a web page, and {path} is not named like one; end it in .html")
    return path


ReportPath = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE", callback=_names_a_page, help="Write the result as one HTML page."),
]
RecordPath = Annotated[Path, typer.Argument(metavar="RECORD", help=RECORD_HELP, show_default=False)]
SettingsPath = Annotated[Path, typer.Option("--settings", metavar="FILE", help="The relay's settings, in TOML.")]
EngineName = Annotated[
    Literal["rtl", "fixed", "float"],
    typer.Option("--engine", help="The simulated hardware, the bit-true model or the floating-point model."),
]
CoreName = Annotated[
    Literal["fir", "recursive", "walsh"],
    typer.Option(
        "--core", help="The meter's phasor core: the FIR, the recursive DFT, or the multiplier-free Walsh core."
    ),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The record's text encoding, such as gbk or cp1251.")
]
Rate = Annotated[
    float | None,
    typer.Option(
        "--rate",
        metavar="HZ",
        help="Samples per second, for a table with no time column or a capture that does not show one rate.",
    ),
]
BoardName = Annotated[
    str | None,
    typer.Option(
        "--board", metavar="NAME", help="Run this board's default build, and refuse settings that it cannot hold."
    ),
]
DesignName = Annotated[
    Literal["relay", "wave", "transformer"] | None,
    typer.Option(
        "--design",
        help="The distance relay, the travelling-wave element or the transformer differential. The default is the "
        "wave element if the settings have trained it, and the differential if they have [transformer].",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
TracePath = Annotated[
    Path | None, typer.Option("--trace", metavar="FILE", help="Write each sample's phasors and impedances as CSV.")
]
