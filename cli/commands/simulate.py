"""mho simulate"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson

if TYPE_CHECKING:
    from ...model.settings import Settings
    from ...sim.faults.scenario import Scenario


def simulate(
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="A TOML file, or an example's name. Leave it out to list the examples.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The record to write: .cfg or .cff. Matching settings go beside it."),
    ] = None,
    remote_out: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the far end's record.")] = None,
    show: Annotated[bool, typer.Option("--show", help="Print the scenario, to start your own from.")] = False,
    as_json: AsJson = False,
) -> None:
    """Simulate a fault on a line or an event in a transformer, and write it as COMTRADE with settings to match."""
    from ...model.schema import parse_toml, read_toml_text, validate
    from ...sim.faults import simulation
    from ...sim.faults.scenario import EXAMPLES, load_scenario
    from ...sim.transformer.scenario import TransformerScenario
    from ...sim.transformer.simulation import simulate_transformer
    from ...sim.waves.scenario import WaveScenario
    from ...sim.waves.simulation import simulate_waves
    from ..outputs import check_outputs
    from ..results import comtrade_paths, write_comtrade
    from ..transformer_settings import write_transformer_settings
    from ..wave_settings import write_matching

    examples = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if scenario is None:
        _list(examples, as_json)
        return
    path = Path(scenario) if Path(scenario).is_file() else examples.get(scenario, Path(scenario))
    if not path.suffix and not path.exists():
        raise InputError(f"{scenario} is neither a file nor an example; those are {', '.join(examples)}")
    if show:
        console.say(read_toml_text(path).rstrip())
        return
    if out is None:
        raise InputError(f"name the record to write, as in --out {path.stem}.cfg")
    content = parse_toml(read_toml_text(path), str(path))
    is_wave = "wave" in content and "zone" not in content
    if "transformer" in content:
        if not {"hv", "lv"} & set(content):
            raise InputError(
                f"{path} has no [hv] or [lv] with a source, so it is not a transformer's scenario; "
                "`mho simulate transformer-fault --show` prints one to start from"
            )
        if remote_out:
            raise InputError("a transformer's record holds both sides' currents; leave out --remote-out")
        loaded = validate(TransformerScenario, content, str(path))
    else:
        loaded = validate(WaveScenario, content, str(path)) if is_wave else load_scenario(path)
    targets = {"local": comtrade_paths(out), "remote": comtrade_paths(remote_out) if remote_out else []}
    record, settings = targets["local"][0], targets["local"][0].with_suffix(".toml")
    if settings.exists() and settings.samefile(path):
        settings = settings.with_stem(f"{settings.stem}-relay")
    check_outputs([*targets["local"], *targets["remote"], settings], [path])

    ends = ("local", "remote") if remote_out else ("local",)
    if isinstance(loaded, WaveScenario):
        records, warnings = [simulate_waves(loaded, end) for end in ends], write_matching(settings, loaded)
    elif isinstance(loaded, TransformerScenario):
        records, warnings = [simulate_transformer(loaded)], write_transformer_settings(settings, loaded)
    else:
        records, warnings = [simulation.simulate(loaded, end) for end in ends], _write_settings(settings, loaded)
        warnings += [f"{key} is after the record ends." for key in loaded.late_events()]
    for end, each in zip(ends, records, strict=True):
        write_comtrade(each, targets[end])
    local = records[0]
    if as_json:
        remote = str(targets["remote"][0]) if remote_out else None
        counts = {"samples": len(local.time_s), "inception_s": local.trigger_s, "warnings": warnings}
        console.emit_json({"record": str(record), "remote": remote, "settings": str(settings), **counts})
    else:
        what = "event" if isinstance(loaded, TransformerScenario) else "fault"
        began = "" if local.trigger_s is None else f" The {what} begins at {local.trigger_s:.4f} s."
        console.say(f"Wrote {record}: {len(local.time_s)} samples.{began} Replay it with:")
        if is_wave:
            untrained, settings = settings, settings.with_stem(f"{settings.stem}-trained")
            console.say(
                "  " + shlex.join(["mho", "train", "wave", "--settings", str(untrained), "--out", str(settings)])
            )
        console.say("  " + shlex.join(["mho", "replay", str(record), "--settings", str(settings)]))
        if remote_out:
            console.say(f"Wrote {targets['remote'][0]}, from the far end. The same settings serve it.")
        console.warn(warnings)


def _list(examples: dict[str, Path], as_json: bool) -> None:
    if as_json:
        console.emit_json({"examples": list(examples)})
        return
    console.table(
        [(name, path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")) for name, path in examples.items()],
        indent=0,
    )
    console.say(
        "\nRun one:        mho simulate ground-fault --out fault.cfg\nStart your own: mho simulate ground-fault "
        "--show > mine.toml"
    )


def _write_settings(path: Path, scenario: "Scenario") -> list[str]:
    """Replaces only a file that is exactly as this command wrote it."""
    from ...model.settings import load_settings
    from ..outputs import write_text
    from ..template import matching_settings
    from ..transformer_settings import is_as_simulated

    wanted = matching_settings(scenario.system, scenario.line)
    if path.exists() and not is_as_simulated(path):
        try:
            old: Settings | None = load_settings(path)
        except InputError:
            old = None
        generated = old and matching_settings(old.system, old.line)
        is_alike = generated and _without_capacitance(generated) == _without_capacitance(wanted)
        return [] if is_alike else [f"{path} has been edited, so it is kept, and it does not match this scenario."]
    write_text(path, wanted)
    return []


def _without_capacitance(settings: str) -> list[str]:
    """A relay need not be told it."""
    return [line for line in settings.splitlines() if "_nf =" not in line]
