"""mho board"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson, Encoding, Rate, RecordPath, SettingsPath

if TYPE_CHECKING:
    from ...boards.host import Host
    from ...model.settings import Settings

board = typer.Typer(
    help="Program a board, and talk to its device. With no board at hand, try: mho board status --port sim",
    no_args_is_help=True,
    rich_markup_mode=None,
)
PortName = Annotated[
    str,
    typer.Option(
        "--port",
        metavar="NAME",
        envvar="MHO_PORT",
        help="The serial port, such as /dev/ttyUSB1 or COM4. sim simulates an iCEBreaker, and sim:ulx3s that board.",
    ),
]
_DEMO_START_S, _DEMO_LOAD_S, _DEMO_EVENT_S = 0.003, 0.025, 0.26
_MEASURE_TRIES = 5


@board.command()
def program(
    bitstream: Annotated[Path, typer.Argument(metavar="BITSTREAM", help="From mho build.", show_default=False)],
    name: Annotated[str, typer.Option("--board", metavar="NAME", help="The board that it was built for.")],
    flash: Annotated[bool, typer.Option("--flash", help="Keep it when the power is off.")] = False,
) -> None:
    """Put a bitstream on a board."""
    from ...boards import building, programming

    programming.program(building.find_board(name), bitstream, flash=flash)
    console.say(f"Programmed {bitstream}")


@board.command()
def status(port: PortName, as_json: AsJson = False) -> None:
    """Say whether the board protects, and why not. Exit status 1 means that it does not."""
    from ..connecting import connect

    with connect(port, demo_s=_DEMO_START_S) as host:
        _report(host, as_json)


@board.command()
def load(port: PortName, settings: SettingsPath, as_json: AsJson = False) -> None:
    """Load settings. They take effect together, and last until the board is reset."""
    from ..board_status import wait_until_healthy
    from ..connecting import connect

    with connect(port) as host:
        host.load_settings(_fitting(settings, host))
        console.notice(f"Loaded {settings}")
        wait_until_healthy(host)
        _report(host, as_json)


@board.command("settings")
def read_back(
    port: PortName,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write them here, as TOML.")] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare every register with what this file gives.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Read back the running settings. With --settings, a difference gives exit status 1."""
    import tomli_w

    from ...hw.register_views import differences
    from ...model.settings import Settings
    from ..connecting import connect
    from ..outputs import check_outputs, write_text

    check_outputs([out] if out else [], [settings] if settings else [])
    with connect(port, demo_s=0) as host:
        noted, image = host.settings(), host.running_image()
        if image is None:
            raise InputError(f"{host.name} has corrupted settings; load them again")
        is_whole = isinstance(noted, Settings)
        wanted = _fitting(settings, host) if settings else noted if is_whole else None
        differing = differences(host.addresses, image, host.image_for(wanted)) if wanted else []
    content = noted.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    warnings = ["The board had room to note only these tables. --settings still compares them all."] * (not is_whole)
    if differing and not settings:
        warnings.append(f"These settings now give another {', '.join(differing)} than the board runs with.")
    if out:
        write_text(out, tomli_w.dumps(content))
    if as_json:
        registers = {f"0x{address:04x}": word for address, word in zip(host.addresses, image, strict=True) if word}
        console.emit_json({"settings": content, "registers": registers, "differing": differing, "warnings": warnings})
    else:
        if settings:
            verdict = f"differs from {settings} in {', '.join(differing)}" if differing else f"runs {settings}"
            console.say(f"The board {verdict}", bold=True)
        if out or not settings:
            console.say(f"Wrote {out}" if out else tomli_w.dumps(content))
        console.warn(warnings)
    if settings and differing:
        raise typer.Exit(1)


@board.command()
def measure(
    port: PortName,
    watch: Annotated[bool, typer.Option("--watch", help="Go on measuring until Ctrl-C.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the voltages, currents and impedances that the board sees now."""
    from ..connecting import connect

    with connect(port, demo_s=_DEMO_LOAD_S) as host:
        _measure_once(host, as_json)
        while watch:
            host.link.port.wait(0.02 if port.startswith("sim") else 1)
            _measure_once(host, as_json)


def _measure_once(host: "Host", as_json: bool) -> None:
    from ...sim.device_data import measurements_of
    from ..board_status import headline, status_of

    settings = host.settings()
    for _ in range(_MEASURE_TRIES):
        if rows := host.latest(settings.sampling.samples_per_cycle):
            break
        host.link.port.wait(1 / settings.system.frequency_hz)
    else:
        raise InputError(f"{host.name} has no whole cycle to measure. {headline(status_of(host))}")
    found = measurements_of(rows.counts, settings)
    if as_json:
        console.emit_json(found)
        return
    phasors = [
        (name, f"{each['rms']:,.0f} {each['unit']}", f"at {each['angle_deg']:.1f} deg")
        for name, each in found["phasors"].items()
    ]
    loops = [
        (f"Z {name}", *((f"R {each['r_ohm']:.2f} ohm", f"X {each['x_ohm']:.2f} ohm") if each else ("no current", "")))
        for name, each in found["loops"].items()
    ]
    console.say("Over the last cycle", bold=True)
    console.table(phasors + loops)


@board.command()
def replay(
    record: RecordPath,
    port: PortName,
    settings: SettingsPath,
    interrupt: Annotated[bool, typer.Option("--interrupt", help="Even if the board is protecting.")] = False,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Replay a record through the board, and compare it with the model. The trip pins stay low."""
    from ...sim.records.reading import read_record
    from ..board_replay import replay_on
    from ..connecting import connect

    loaded = read_record(record, encoding=encoding, rate_hz=rate)
    with connect(port) as host:
        result = replay_on(host, loaded, _fitting(settings, host), interrupt=interrupt)
    if as_json:
        console.emit_json(result)
    else:
        trip, first = result["trip"], result["first_difference"]
        counted = f"{result['mismatches']:,} mismatches in {result['samples']:,} samples"
        console.say(f"The board and the model {'differ' if first else 'agree'}: {counted}.", bold=True)
        rows = [("Trip", f"zone {trip['zone']} at {trip['time_s']:.4f} s" if trip else "none")]
        if other := result.get("ancillary_trip"):
            rows.append(
                ("Ancillary trip", f"{', '.join(other['stages']).replace('_', ' ')} at {other['time_s']:.4f} s")
            )
        console.table(rows + ([("First difference", f"at {first['time_s']:.4f} s")] if first else []))
        console.warn(result["warnings"])
    if result["mismatches"]:
        raise typer.Exit(1)


@board.command()
def event(
    port: PortName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The COMTRADE file to write: a .cfg or a .cff.")],
    as_json: AsJson = False,
) -> None:
    """Download the recorder's event as COMTRADE. The board keeps it until mho board clear."""
    from ...sim.device_data import event_record
    from ..connecting import connect
    from ..outputs import check_outputs
    from ..results import comtrade_paths, write_comtrade

    paths = comtrade_paths(out)
    check_outputs(paths, [])
    with connect(port, demo_s=_DEMO_EVENT_S) as host:
        if not (rows := host.event()):
            raise InputError(f"{host.name} holds no event: it has not tripped since it was cleared or reset")
        record = event_record(rows.counts, rows.summaries, host.settings(), str(paths[0]))
    write_comtrade(record, paths)
    if as_json:
        console.emit_json({"record": str(paths[0]), "samples": len(record.time_s), "trip_s": record.trigger_s})
    else:
        console.say(f"Wrote {paths[0]}: {record.duration_s:.3f} s, with the trip at {record.trigger_s:.4f} s")


@board.command()
def clear(port: PortName) -> None:
    """Forget the faults and the recorded event, so that the next trip is recorded."""
    from ...hw.register_map import CLEAR
    from ..connecting import connect

    with connect(port) as host:
        host.link.set(CLEAR, faults=1, event=1)
    console.say("Cleared")


def _fitting(path: Path, host: "Host") -> "Settings":
    from ..build_choices import warn_of_others
    from ..loading import load_relay_settings

    settings = load_relay_settings(path, host.parameters)
    warn_of_others(path, settings)
    return settings


def _report(host: "Host", as_json: bool) -> None:
    from ..board_status import show, status_of

    found: dict[str, Any] = status_of(host)
    (console.emit_json if as_json else show)(found)
    if not found["healthy"]:
        raise typer.Exit(1)
