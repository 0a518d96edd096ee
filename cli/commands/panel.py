"""mho panel"""

from pathlib import Path
from typing import Annotated

import typer

from .. import console
from ..options import RECORD_HELP, Encoding, Rate


def panel(
    record: Annotated[Path | None, typer.Argument(metavar="[RECORD]", help=RECORD_HELP, show_default=False)] = None,
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="The settings to start from.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="NUMBER", help="0 takes any free port.")] = 8050,
    encoding: Encoding = None,
    rate: Rate = None,
) -> None:
    """Try settings on a record, on a web page that only this machine can open."""
    from ..extras import needs_extra

    with needs_extra("panel"):
        from ..panel.server import listen
        from ..panel.state import starting_point
    server = listen(*starting_point(record, settings, encoding, rate), port, settings and settings.parent)
    console.notice(f"The panel is at http://127.0.0.1:{server.port}/ until you press Ctrl-C.")
    server.serve_forever()
