"""mho train"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson, SettingsPath
from ..train_network import network_command

train = typer.Typer(help="Train an element that learns from examples.", no_args_is_help=True, rich_markup_mode=None)
_MOST_WRONG = 0.02


@train.command()
def wave(
    settings: SettingsPath,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The same settings, with the components added.")],
    as_json: AsJson = False,
) -> None:
    """Simulate faults on your line and beyond it, and write the wave element's components.

    If the two kinds cannot be told apart, nothing is written and the exit status is 1.
    """
    from ...model.schema import read_toml_text
    from ...model.settings import load_settings
    from ...sim.waves.training import train_wave
    from ..loading import naming, settings_files
    from ..outputs import check_outputs, write_text
    from ..wave_settings import with_trained

    loaded = load_settings(settings)
    check_outputs([out], settings_files(settings, loaded))
    if loaded.filter.taps_file and out.resolve().parent != settings.resolve().parent:
        raise InputError(f"{settings} names a taps_file beside it, so --out should be in the same folder")
    with naming(settings):
        result = train_wave(loaded)
    trained = result.settings.wave.trained
    is_good = result.fronts > 0 and result.missed + result.false_trips <= _MOST_WRONG * result.fronts
    if is_good and trained:
        write_text(out, with_trained(read_toml_text(settings), trained))
    warnings = [f"{result.false_trips} of the faults beyond the line are taken for internal, even in training."] * bool(
        is_good and result.false_trips
    )
    counts = {name: getattr(result, name) for name in ("fronts", "undetected", "missed", "false_trips")}
    if as_json:
        console.emit_json({"settings": str(out) if is_good else None, **counts, "warnings": warnings})
    else:
        console.say(f"Wrote {out}" if is_good else "Nothing was written", bold=True)
        console.table(
            [
                ("Fronts", f"{result.fronts:,}, and {result.undetected:,} more under the threshold"),
                ("Missed", f"{result.missed:,} of those on the line"),
                ("False trips", f"{result.false_trips:,} of those beyond it"),
            ]
        )
        if is_good:
            console.say(f"It learnt from these faults. Next: mho replay RECORD --settings {shlex.quote(str(out))}")
        console.warn(warnings)
    if not is_good:
        console.error(
            "faults on this line and beyond it give fronts that are too alike. The far bus must blunt a wave more "
            "than the line's losses and the transducers do: that takes more far_bus_nf, fewer lines on that bus, a "
            "shorter line or more bandwidth_khz"
        )
        raise typer.Exit(1)


_FROM = "It learns from seeded simulations, or with --labels from your own records. That file's heading is:"
train.command(
    "ct-restoration",
    help=f"Train the network that restores a saturated CT's current.\n\n{_FROM} record,measured,true. The last two "
    "name the channels that hold the CT's current and the true one.",
)(network_command("ct-restoration", "[ct_restoration]"))
train.command(
    "high-impedance",
    help=f"Train the network that tells an arcing high-impedance fault from switching.\n\n{_FROM} "
    "record,label,start_s. A label is fault or other, and start_s is when the event begins.",
)(network_command("high-impedance", "[high_impedance]"))
train.command(
    "inrush",
    help=f"Train the network that tells a transformer's inrush from an internal fault.\n\n{_FROM} "
    "record,label,start_s. A label is inrush or fault, and start_s is when the event begins.",
)(network_command("inrush", "[transformer.inrush_network]"))
