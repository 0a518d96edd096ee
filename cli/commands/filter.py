"""mho filter"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...model.errors import InputError
from ..options import AsJson, ReportPath


def filter_(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the filters.", show_default=False)
    ] = None,
    window: Annotated[float | None, typer.Option(metavar="CYCLES", help="From 0.25 to 2. The default is 1.")] = None,
    weighting: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as hann. The default is rectangular.")
    ] = None,
    harmonic: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="The one to measure. The default is 1.")
    ] = None,
    harmonics: Annotated[
        str | None, typer.Option(metavar="LIST", help="For least-squares: those to fit, such as 2,3,5.")
    ] = None,
    offset_terms: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="For least-squares. The default is 2.")
    ] = None,
    taps: Annotated[Path | None, typer.Option(metavar="FILE", help="For custom: your own taps.")] = None,
    mimic: Annotated[
        float | None, typer.Option(metavar="X/R", help="Cancel the offset of a line with this X/R.")
    ] = None,
    samples_per_cycle: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="From 4 to 128. The default is 32.")
    ] = None,
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="The same, as samples per second.")] = None,
    frequency: Annotated[int | None, typer.Option(metavar="HZ", help="50 (the default) or 60.")] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start from this relay's filter and rate.")
    ] = None,
    attenuation: Annotated[
        float | None, typer.Option(metavar="DB", help="Propose an anti-alias filter that gives this at half the rate.")
    ] = None,
    max_delay: Annotated[
        float | None, typer.Option(metavar="MS", help="The most that it may delay the phasor.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the taps as CSV.")] = None,
    report: ReportPath = None,
    as_json: AsJson = False,
) -> None:
    """Show a filter's taps, frequency response and hardware cost, or propose an anti-alias filter."""
    from ...model.filter_settings import overridden
    from ...model.schema import validate
    from ...model.settings import MeterSettings
    from .. import filter_sheet
    from ..loading import load_meter_settings, settings_files
    from ..outputs import check_outputs

    try:
        fitted = None if harmonics is None else [int(each) for each in harmonics.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--harmonics should be whole numbers such as 2,3,5, not {harmonics!r}") from None
    shape = {"name": name, "window_cycles": window, "weighting": weighting, "harmonic": harmonic, "harmonics": fitted}
    shape |= {"offset_terms": offset_terms, "taps_file": taps and str(taps), "mimic": None if mimic is None else True}
    shape = {key: value for key, value in shape.items() if value is not None}
    if not any((shape, samples_per_cycle, rate, settings, out, report, attenuation is not None, max_delay is not None)):
        filter_sheet.show_catalogue(as_json)
        return

    given = load_meter_settings(settings) if settings else None
    check_outputs(filter(None, [out, report]), [*settings_files(settings, given), *filter(None, [taps])])
    content: dict[str, Any] = {"system": {"frequency_hz": 50, "voltage_kv": 1, "current_a": 1}}
    if given:
        content = given.model_dump(exclude_unset=True)
    content["filter"] = overridden(content.get("filter", {}), shape)
    content["system"] |= {} if frequency is None else {"frequency_hz": frequency}
    if mimic is not None:
        if not 0.1 <= mimic <= 1000:
            raise InputError(f"--mimic takes the line's X/R, from 0.1 to 1000, not {mimic:g}")
        content["line"] = {"length_km": 1, "r1_ohm": 1, "x1_ohm": mimic, "r0_ohm": 1, "x0_ohm": mimic}
    per_cycle = _per_cycle(samples_per_cycle, rate, content["system"]["frequency_hz"])
    content["sampling"] = content.get("sampling", {}) | ({} if per_cycle is None else {"samples_per_cycle": per_cycle})
    chosen = validate(MeterSettings, content, "the options", Path())

    if attenuation is None and max_delay is not None:
        raise InputError("--max-delay goes with --attenuation")
    proposal = None if attenuation is None else filter_sheet.propose(chosen, attenuation, max_delay)
    filter_sheet.show(chosen, proposal, out, report, as_json, with_taps=bool(shape or not proposal))


def _per_cycle(samples_per_cycle: int | None, rate: float | None, frequency_hz: int) -> int | None:
    if rate is None or frequency_hz not in (50, 60):
        return samples_per_cycle
    if rate % frequency_hz != 0 or samples_per_cycle not in (None, rate / frequency_hz):
        raise InputError(
            f"--rate {rate:g} must be a whole number of samples per {frequency_hz} Hz cycle; check --frequency, and "
            "leave out --samples-per-cycle"
        )
    return int(rate / frequency_hz)
