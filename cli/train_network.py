"""`mho train` for the three neural networks, whose options are all alike."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..model.errors import InputError
from . import console
from .extras import needs_extra
from .options import AsJson

if TYPE_CHECKING:
    from ..model.neural.weights import Use
    from ..sim.neural.training import Trained

FEWEST_CASES, MOST_CASES = 50, 200_000
_FEW_HELD_OUT = 30
_LEAST_RIGHT_PERCENT = 90


def network_command(use: "Use", table: str) -> Callable[..., None]:
    """`table` is where the settings name its weights."""

    def command(
        out: Annotated[Path, typer.Option(metavar="FILE", help="The weights, as JSON.")],
        settings: Annotated[
            Path | None,
            typer.Option(metavar="FILE", help="For the rate and the front end, and the records' ratings and channels."),
        ] = None,
        labels: Annotated[
            Path | None,
            typer.Option(metavar="FILE", help="Learn from your own records, listed as CSV under the heading above."),
        ] = None,
        cases: Annotated[
            int | None,
            typer.Option(
                metavar="N",
                min=FEWEST_CASES,
                max=MOST_CASES,
                help="How many to simulate. The default is as many as the shipped weights had.",
            ),
        ] = None,
        seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Of the cases and the fit.")] = 1,
        as_json: AsJson = False,
    ) -> None:
        from ..sim.neural.labels import read_labels
        from ..sim.neural.training import train_on_records, train_on_simulations, trainer_of
        from ..sim.records.reading import record_files
        from .outputs import check_outputs, write_text

        if labels and cases:
            raise InputError("--cases is for simulations, and --labels trains on records; leave one out")
        if labels and not settings:
            raise InputError(
                "--labels needs --settings, for the records' ratings; `mho init RECORD` writes such a file"
            )
        trainer, warnings = trainer_of(use), []
        loaded = trainer.training_settings(settings)
        entries = read_labels(labels, trainer.LABELS) if labels else []
        records = [file for entry in entries for file in record_files(entry.path)]
        check_outputs([out], [*filter(None, (settings, labels, _taps_file(settings, loaded))), *records])
        _refuse_to_replace_another_kind(out, use)
        with needs_extra("train"):
            import sklearn  # noqa: F401  (before the minutes of simulation)
        if labels:
            trained = train_on_records(trainer, loaded, seed, entries, warnings)
        else:
            trained = train_on_simulations(trainer, loaded, seed, cases or trainer.DEFAULT_CASES)
        write_text(out, trained.weights.to_json())
        if trained.held_out_cases < _FEW_HELD_OUT:
            warnings.append(f"Only {trained.held_out_cases} case(s) were held out, so the score says little.")
        if _is_poor(trained.score):
            warnings.append("These weights do poorly on the held-out cases. Train on more before you rely on them.")
        _show(trained, out, table, warnings, as_json)

    return command


def _is_poor(score: dict[str, int | float]) -> bool:
    before, after = (score.get(f"median_error_{when}_percent", 0) for when in ("before", "after"))
    return after > before / 2 or score.get("right_percent", 100) < _LEAST_RIGHT_PERCENT


def _taps_file(path: Path | None, settings: Any) -> Path | None:
    name = getattr(getattr(settings, "filter", None), "taps_file", None)
    return path.parent / name if path and name else None


def _refuse_to_replace_another_kind(out: Path, use: "Use") -> None:
    """Training again replaces its own weights, even those that the settings name. Anything else is a slip."""
    from ..model.neural.weights import load_weights

    if out.is_file() and out.stat().st_size:
        try:
            load_weights(use, out)
        except InputError:
            raise InputError(f"{out} exists and holds no {use} weights; choose another name, or remove it") from None


def _show(trained: "Trained", out: Path, table: str, warnings: list[str], as_json: bool) -> None:
    weights = trained.weights
    sizes = [weights.inputs, *(len(layer.biases) for layer in weights.layers)]
    if as_json:
        counts = {"training_cases": trained.training_cases, "held_out_cases": trained.held_out_cases}
        shape = {"use": weights.use, "samples_per_cycle": weights.samples_per_cycle, "layers": sizes}
        console.emit_json({"weights": str(out), **shape, **counts, "score": trained.score, "warnings": warnings})
        return
    console.say(f"Wrote {out}", bold=True)
    console.table(
        [
            ("Network", f"{'-'.join(map(str, sizes))}, at {weights.samples_per_cycle} samples per cycle"),
            ("Learnt from", f"{trained.training_cases:,} cases"),
        ]
    )
    console.say(f"On {trained.held_out_cases:,} other cases, in fixed point", bold=True)
    console.table(
        (name.removesuffix("_percent").replace("_", " ").capitalize(), _figure(name, value))
        for name, value in trained.score.items()
    )
    console.say(
        f"Next, under {table} in the settings: weights_file = {json.dumps(str(out.absolute()), ensure_ascii=False)}"
    )
    console.warn(warnings)


def _figure(name: str, value: float) -> str:
    return (f"{value:,}" if isinstance(value, int) else f"{value:.4g}") + "%" * name.endswith("_percent")
