"""mho locate"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson, Encoding, Rate, RecordPath, SettingsPath


def locate(
    record: RecordPath,
    settings: SettingsPath,
    remote: Annotated[
        Path | None,
        typer.Argument(metavar="[REMOTE]", help="The same fault from the line's other end.", show_default=False),
    ] = None,
    remote_settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="That end's settings. The default is this end's.")
    ] = None,
    method: Annotated[
        Literal["impedance", "wave"],
        typer.Option(help="From power-frequency phasors, or from travelling waves in records of 1 MHz or more."),
    ] = "impedance",
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Say where a fault is, from one end of the line or from both, and how far to trust that."""
    from ...sim import locating
    from ...sim.records.reading import read_record
    from ...sim.waves.locating import locate_by_waves
    from ..loading import load_relay_settings

    if remote_settings and not remote:
        raise InputError("--remote-settings needs the remote record too; name it after the local one")
    loaded = load_relay_settings(settings, is_float=True)
    near = read_record(record, encoding=encoding, rate_hz=rate)
    far = remote and (
        read_record(remote, encoding=encoding, rate_hz=rate),
        load_relay_settings(remote_settings or settings, is_float=True),
    )
    result = (locate_by_waves if method == "wave" else locating.locate)(near, loaded, far)
    best = result.best
    if as_json:
        found = asdict(best) if best else dict.fromkeys(("method", "distance_km", "uncertainty_km"))
        rest = {"type": result.type, "explanation": result.explanation, "others": list(map(asdict, result.others))}
        console.emit_json(found | rest | {"warnings": result.warnings})
        return
    if best is None:
        console.say(result.explanation, bold=True)
    else:
        share = best.distance_km / loaded.line.length_km
        what, digits = (f"{result.type} fault", 1) if result.type else ("Fault", 2)
        console.say(
            f"{what} at {best.distance_km:z.{digits}f} km ± {best.uncertainty_km:.{digits}f} typical ({share:z.1%} of "
            "the line)",
            bold=True,
        )
        others = [
            ("Beside it" * (index == 0), f"{each.distance_km:z.{digits}f} km by {each.method}")
            for index, each in enumerate(result.others)
        ]
        console.table([("Method", best.method), ("Trust", result.explanation), *others])
    console.warn(result.warnings)
