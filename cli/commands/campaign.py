"""mho campaign"""

import shlex
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson, EngineName

if TYPE_CHECKING:
    from ...sim.campaign.trial import Plan, Result

_MOST_LISTED = 10
_WRONG_COLUMNS = ("wrong", "event", "reach_share", "source_ratio", "stresses", "cycles", "command")
_METHOD = (
    "Seeded faults and switching through zone 1, modelled on IEC 60255-121 with no claim of conformance. Times run "
    "from "
    "inception to the trip output, with the front end's delay and with no output contact. Everything is simulated."
)


def campaign(
    cases: Annotated[
        int, typer.Option(metavar="NUMBER", min=1, max=10_000_000, help="About 7 in 8 are faults.")
    ] = 12_000,
    seed: Annotated[int, typer.Option(metavar="NUMBER", min=0, help="The same seed gives the same cases.")] = 1,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Try this relay on its own line. The default draws lines too.")
    ] = None,
    engine: EngineName = "fixed",
    verify: Annotated[
        int, typer.Option(metavar="NUMBER", min=0, help="Also compare the RTL with the model on this many cases.")
    ] = 0,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="A campaign that is there is carried on.")] = Path(
        "campaign"
    ),
    jobs: Annotated[
        int | None, typer.Option(metavar="NUMBER", min=1, max=1024, help="The default is every core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    case: Annotated[
        int | None,
        typer.Option(metavar="NUMBER", min=0, help="Replay this case alone, and write its record and report."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run thousands of faults through zone 1: its reach, speed and security. A wrong operation gives exit status 1."""
    from ...sim.campaign.summary import summarise
    from ...sim.campaign.trial import Plan
    from ..loading import load_relay_settings, settings_files
    from ..outputs import check_outputs

    loaded = load_relay_settings(settings, is_float=engine == "float" and not verify) if settings else None
    if loaded and (loaded.zone[0].direction != "forward" or not loaded.zone[0].reach_percent):
        raise InputError(f"{settings}: a campaign judges zone 1 against its reach, so that must be a forward one")
    # The simulator's records have their own channels, in primary units.
    plan = Plan(seed, engine, loaded and loaded.model_copy(update={"channels": type(loaded.channels)()}), verify)
    inputs = settings_files(settings, loaded)
    if case is not None:
        _replay_one(plan, case, out, inputs, as_json)
        return
    if jobs and scheduler:
        raise InputError("--jobs is for local cores; a cluster's scheduler chooses its own workers")
    check_outputs([out / "campaign.html", out / "cases.csv"], inputs)
    results = _run(plan, cases, out, jobs, scheduler)
    command = ["mho", "campaign", "--seed", str(seed), *["--settings", str(settings)] * bool(settings)]
    command += ["--engine", engine] * (engine != "fixed") + ["--out", str(out), "--case"]
    wrong = [
        asdict(each) | {"command": shlex.join([*command, str(each.number)])}
        for each in results
        if each.wrong or each.mismatches
    ]
    summary = summarise(results)
    _write(out, results, summary, wrong)
    if as_json:
        console.emit_json(summary | {"wrong": wrong, "page": str(out / "campaign.html")})
    else:
        console.table([*_facts(summary), ("Wrote", out / "campaign.html")], indent=0)
        for each in wrong[:_MOST_LISTED]:
            console.say(f"{each['wrong'] or 'mismatch'}, {each['event']}: {each['command']}")
    if summary["false_trips"] or summary["missed"] or summary["mismatches"]:
        raise typer.Exit(1)


def _run(plan: "Plan", cases: int, out: Path, jobs: int | None, scheduler: str | None) -> "list[Result]":
    from ...sim.campaign.store import Store
    from ...sim.campaign.workers import results_of

    store = Store(out, plan)
    numbers = store.remaining(cases, plan.verified)
    try:
        with console.progress("Cases", cases, done=cases - len(numbers)) as advance:
            for batch in results_of(plan, numbers, jobs, scheduler):
                store.add(batch)
                advance(len(batch))
    except KeyboardInterrupt:
        console.error(f"interrupted with {len(store.results):,} cases in {store.path}; the same command carries on")
        raise typer.Exit(130) from None
    return [store.results[number] for number in range(cases)]


def _facts(summary: dict[str, Any]) -> list[tuple[str, str]]:
    times = summary["operate_cycles"]
    facts = [
        ("Cases", f"{summary['cases']:,}, of which {summary['faults']:,} are faults"),
        ("False trips", f"{summary['false_trips']} (bolted beyond 105% of the reach, behind the relay, or no fault)"),
        ("Missed", f"{summary['missed']} (bolted within 90% of the reach, SIR up to 10)"),
        ("Overreach", f"{summary['resistive_overreaches']} (through resistance, beyond 105% of the reach)"),
    ]
    if times["tripped"]:
        figures = f"median {times['median']:.2f}, 99% within {times['p99']:.2f}, worst {times['worst']:.2f} cycles"
        facts.append(("Time", f"{figures} ({times['tripped']:,} bolted up to 70% of the reach, SIR up to 1)"))
    if summary["verified"]:
        facts.append(("RTL", f"{summary['mismatches']} mismatches in {summary['verified']:,} cases"))
    return facts


def _write(out: Path, results: "list[Result]", summary: dict[str, Any], wrong: list[dict[str, Any]]) -> None:
    from ...sim.campaign.summary import campaign_charts
    from ..outputs import write_text
    from ..report.page import charts_page
    from ..tables import write_rows

    def shown(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [
            {
                key.replace("_percent", " %").replace("_", " "): "" if value is None else value
                for key, value in row.items()
            }
            for row in rows
        ]

    write_rows(
        out / "cases.csv", [each.name for each in fields(results[0])], (list(vars(each).values()) for each in results)
    )
    tables = {"bolted faults, by source ratio": shown(summary["by_source_ratio"])}
    brief = [{key: row[key] for key in _WRONG_COLUMNS} for row in wrong]
    tables |= {"wrong operations": shown(brief)} if wrong else {}
    page = charts_page("Campaign", campaign_charts(results), method=_METHOD, facts=_facts(summary), tables=tables)
    write_text(out / "campaign.html", page)


def _replay_one(plan: "Plan", number: int, out: Path, inputs: list[Path], as_json: bool) -> None:
    from ...sim.campaign.cases import draw_case
    from ...sim.faults.simulation import simulate
    from ...sim.replaying import replay
    from .. import verdict
    from ..outputs import check_outputs, write_text
    from ..report.page import report_page
    from ..results import comtrade_paths, write_comtrade
    from ..template import matching_settings

    case = draw_case(plan.seed, number, plan.settings)
    report, record, own = (out / f"case-{number}{suffix}" for suffix in (".html", ".cff", ".toml"))
    written = [report, record, *[own] * (not plan.settings)]
    check_outputs(written, inputs)
    result = replay(simulate(case.scenario), case.settings, plan.engine)
    write_comtrade(result.record, comtrade_paths(record))
    write_text(report, report_page(result))
    if not plan.settings:
        known_cvt = "\n[cvt_security]\ncapacitive = true\n" * case.settings.cvt_security.capacitive
        write_text(own, matching_settings(case.settings.system, case.settings.line) + known_cvt)
    if as_json:
        console.emit_json(verdict.as_json(result) | {"scenario": case.scenario.model_dump(exclude_defaults=True)})
        return
    place = "" if case.position is None else f" at {100 * case.position:.1f}% of the line"
    truth = f"{case.event}{place}, {case.kind}, {case.ohm:.3g} ohm, SIR {case.source_ratio:.2f}"
    console.say(verdict.headline(result), bold=True)
    console.table([("Simulated", truth), *verdict.facts(result), *(("Wrote", path) for path in written)])
