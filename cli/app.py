"""Gathers the commands, and turns errors into messages and exit codes."""

import importlib.metadata
import os
import sys
from typing import Annotated

import typer

from ..model.errors import InputError, ToolError
from . import console
from .commands import (
    board,
    build,
    campaign,
    characteristic,
    demo,
    export,
    filter,
    info,
    init,
    locate,
    measure,
    panel,
    replay,
    simulate,
    study,
    train,
    verify,
)

app = typer.Typer(
    help="An open digital distance relay for FPGAs. Start with: mho demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    demo.demo,
    info.info,
    init.init,
    measure.measure,
    replay.replay,
    verify.verify,
    locate.locate,
    characteristic.characteristic,
    panel.panel,
    filter.filter_,
    simulate.simulate,
    study.study,
    campaign.campaign,
    build.build,
    export.export,
):
    app.command(command.__name__.removesuffix("_"))(command)
app.add_typer(train.train, name="train")
app.add_typer(board.board, name="board")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mho {importlib.metadata.version('mho')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    # The matrices here are small, and a pool of threads only slows the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.prepare()
    try:
        app(arguments, prog_name="mho")
    except InputError as error:
        console.error(str(error))
        sys.exit(2)
    except MemoryError:
        console.error("there is not enough memory for this input; use a shorter record")
        sys.exit(2)
    except ToolError as error:
        console.error(str(error))
        sys.exit(1)
