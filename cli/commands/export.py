"""mho export"""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ...model.errors import InputError
from ...model.formats import ANCILLARY_ELEMENTS, BASIC_ELEMENTS, Parameters
from .. import console
from ..options import RECORD_HELP, AsJson, Encoding, Rate

if TYPE_CHECKING:
    from ...model.settings import MeterSettings

_TAKEN_BY = {
    "--elements": ("relay",),
    "--lanes": ("relay",),
    "--startup": ("relay", "meter", "transformer"),
    "--bus": ("relay", "meter", "wave", "transformer", "fir"),
    "--max-taps": ("relay", "meter", "fir"),
}
_EXAMPLES = {"wave": ("AG fault", "paper"), "transformer": ("fault between turns", "example")}
_BUS_NAMES = {"axi": "AXI4-Lite", "wishbone": "Wishbone", None: "none"}


def export(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the files go: a folder for each export.")],
    design: Annotated[
        Literal["relay", "meter", "wave", "transformer", "fir", "divider"],
        typer.Option(
            help="The relay, the meter, the travelling-wave element, the transformer differential, or one core."
        ),
    ] = "relay",
    bus: Annotated[
        Literal["axi", "wishbone"] | None, typer.Option(help="The register port. The default is AXI4-Lite.")
    ] = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The module is mho_NAME. The default is the design.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For the header and the vectors, in place of the demo's.")
    ] = None,
    startup: Annotated[
        bool, typer.Option("--startup", help="Build the settings in, so that it runs with no processor.")
    ] = False,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"For the vectors, in place of a simulated fault. {RECORD_HELP}")
    ] = None,
    max_taps: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="The longest filter: a power of two. The default is 128.")
    ] = None,
    elements: Annotated[
        str | None, typer.Option(metavar="NAMES", help="The optional elements, with commas; all, ancillary or none.")
    ] = None,
    lanes: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Comparators side by side: 1, 2, 3 or 6. More are quicker.")
    ] = None,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Write Verilog for other flows, with a C header, test vectors and a bench that needs no Python."""
    from ...hw.ip_core import IpCore
    from ...model.settings import Settings
    from ...sim.export import files, stimulus, vectors
    from ...sim.records.reading import read_record, record_files
    from ...sim.transformer.replaying import transformer_counts
    from ..loading import settings_files
    from ..outputs import check_outputs, write_text

    _check_options(design, bus, startup, max_taps, elements, lanes)
    if not settings and (startup or record):
        raise InputError(f"{'--startup' if startup else '--record'} needs --settings; mho init writes a settings file")
    if not record and (encoding or rate is not None):
        raise InputError("--encoding and --rate describe a record; give one with --record")
    module = _module_name(design if name is None else name)
    chosen, parameters = _settings_and_build(design, settings, max_taps, elements, lanes)

    warnings: list[str] = []
    loaded = read_record(record, encoding=encoding, rate_hz=rate) if record else None
    if design == "wave" and isinstance(chosen, Settings):
        counts = stimulus.wave_counts(loaded, chosen, warnings)
    elif design == "transformer":
        counts = transformer_counts(loaded, chosen, warnings)
    elif loaded:
        counts = stimulus.record_counts(loaded, chosen, warnings, for_relay=design == "relay")
    else:
        counts = stimulus.example_counts(chosen, for_relay=design == "relay")
    writes = vectors.loading_writes(design, chosen, parameters)
    core = IpCore(design, parameters, bus or "axi", writes[:-1] if startup else None)
    tables = vectors.vectors(core, chosen, counts, writes)

    paths = {kind: out / each for kind, each in files.file_names(core, module, tables).items()}
    check_outputs(paths.values(), [*(record_files(record) if record else []), *settings_files(settings, chosen)])
    for common in files.COMMON_NAMES:
        _refuse_another(out / common, files.mark(module))
    for each, text in files.file_texts(core, module, tables, chosen, writes if settings else []).items():
        write_text(out / each, text)

    built = files.built_elements(core)
    if as_json:
        main = {kind: str(paths[kind]) if kind in paths else None for kind in ("verilog", "header", "bench")}
        content = {"module": module, "design": design, "bus": core.bus, "startup": startup, "elements": built}
        listing = {"samples": len(counts), "files": [str(path) for path in paths.values()], "warnings": warnings}
        console.emit_json(content | main | listing)
        return
    console.say(f"Exported {paths['verilog']}", bold=True)
    rows = [("Registers", f"{_BUS_NAMES[core.bus]}, in {paths['header']}")] if core.bus else []
    rows += [("Settings", f"{settings}, {'built in and ' * startup}in the header")] * bool(settings and core.bus)
    rows += [("Elements", ", ".join(built) or "none")] * (design == "relay")
    fault, whose = _EXAMPLES.get(design, ("AG fault", "demo"))
    origin = record or f"a simulated {fault}" + f" with the {whose}'s settings" * (not settings)
    console.table([*rows, ("Vectors", f"{len(counts):,} samples, from {origin}")])
    console.say(f"\n{paths['readme']} describes the ports. To run the bench:")
    quicker, other = ("verilator", "icarus, far slower") if "findings" in tables else ("icarus", "verilator")
    console.say(f"  make -C {shlex.quote(str(out))} {quicker}    # or {other}")
    console.warn(warnings)


def _check_options(
    design: str, bus: str | None, startup: bool, max_taps: int | None, elements: str | None, lanes: int | None
) -> None:
    given = {
        "--elements": elements,
        "--lanes": lanes,
        "--startup": startup or None,
        "--bus": bus,
        "--max-taps": max_taps,
    }
    for option, value in given.items():
        if value is not None and design not in _TAKEN_BY[option]:
            raise InputError(f"{option} is for --design {' or '.join(_TAKEN_BY[option])}, and not for the {design}")
    if max_taps not in (None, 64, 128, 256, 512, 1024):
        raise InputError(f"--max-taps should be a power of two from 64 to 1024, not {max_taps}")
    if lanes not in (None, 1, 2, 3, 6):
        raise InputError(f"--lanes should be 1, 2, 3 or 6, not {lanes}")


def _module_name(name: str) -> str:
    """The prefix keeps it clear of every language's reserved words."""
    if not re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            f"--name should be up to 40 small letters and digits, with single underscores between them, not {name!r}"
        )
    return f"mho_{name.removeprefix('mho_')}"


def _settings_and_build(
    design: str, path: Path | None, max_taps: int | None, elements: str | None, lanes: int | None
) -> "tuple[MeterSettings, Parameters]":
    """The smallest standard build that runs the settings, as the options change it."""
    from ...model.design import design_fir, design_relay
    from ...sim.export.stimulus import using_only
    from ...sim.transformer.examples import example_transformer_settings
    from ...sim.waves.examples import example_wave_settings
    from ..build_choices import load_line_settings, named_elements, warn_of_others
    from ..example import example_settings
    from ..loading import load_meter_settings, load_relay_settings, load_transformer_settings, load_wave_settings

    if design == "wave":
        return load_wave_settings(path) if path else example_wave_settings(), Parameters()
    if design == "transformer":
        return load_transformer_settings(path) if path else example_transformer_settings(), Parameters()
    if design == "relay":
        settings = load_line_settings(path) if path else example_settings()
        parameters = design_relay(settings).fitting_parameters()
    else:
        settings = load_meter_settings(path) if path else example_settings()
        parameters = design_fir(settings).fitting_parameters()
    parameters = replace(parameters, max_taps=max_taps or parameters.max_taps, lanes=lanes or parameters.lanes)
    if elements is not None:
        built = named_elements(elements)
        rows = (
            parameters.comparators if built <= {*BASIC_ELEMENTS, *ANCILLARY_ELEMENTS} else Parameters.full().comparators
        )
        parameters = replace(parameters, elements=built, comparators=rows)
    if not path:
        return using_only(settings, parameters.elements), parameters
    if design == "relay":
        warn_of_others(path, settings)
        return load_relay_settings(path, parameters), parameters
    if (needed := design_fir(settings).taps.shape[1]) > parameters.max_taps:
        raise InputError(f"{path}: the filter needs {needed} taps, and --max-taps is {parameters.max_taps}")
    return settings, parameters


def _refuse_another(path: Path, mark: str) -> None:
    """A project has a Makefile and a README of its own, and so has each export."""
    try:
        is_ours = not path.exists() or (path.is_file() and mark.encode() in path.read_bytes().partition(b"\n")[0])
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if not is_ours:
        raise InputError(f"{path} is not from this export and would be overwritten; give --out a folder of its own")
