"""mho init"""

from pathlib import Path
from typing import Annotated

import typer

from ...model.errors import InputError
from .. import console
from ..options import RECORD_HELP, AsJson, Encoding, Rate


def init(
    record: Annotated[Path | None, typer.Argument(metavar="[RECORD]", help=RECORD_HELP, show_default=False)] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write, or - for standard output.")] = Path(
        "relay.toml"
    ),
    force: Annotated[bool, typer.Option("--force", help="Replace a settings file that exists.")] = False,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented settings file, filled in from a record as far as that goes."""
    from ...sim.records.reading import read_record, record_files
    from ..outputs import check_outputs, write_text
    from ..template import settings_template

    to_file = str(out) != "-"
    if to_file:
        check_outputs([out], record_files(record) if record else [])
        if out.is_file() and not force:
            raise InputError(f"{out} exists already; name another with --out, or replace it with --force")
    loaded = read_record(record, encoding=encoding, rate_hz=rate) if record else None
    text, wanted = settings_template(loaded)
    warnings = loaded.warnings if loaded else []
    if to_file:
        write_text(out, text)
    if as_json:
        console.emit_json(
            {"settings": str(out) if to_file else None, "text": text, "to_fill_in": wanted, "warnings": warnings}
        )
    else:
        console.say(f"Wrote {out}. Fill in {', '.join(wanted)}." if to_file else text.rstrip())
        console.warn(warnings)
