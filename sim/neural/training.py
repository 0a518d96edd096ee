"""Trains any of the networks, and scores it on cases that are set aside first."""

import importlib
import logging
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol, cast

import numpy as np

from ...model.errors import InputError
from ...model.neural.weights import Use, Weights
from .labels import Entry, Labelled

log = logging.getLogger(__name__)

_SET_ASIDE = 0.2
FEWEST_RECORDS = 3
"""Of each label: one to learn from, one to stop on and one to score on."""


class Trainer(Protocol):
    """What each use's module has. Its settings and its cases are of its own types."""

    DEFAULT_CASES: int
    LABELS: tuple[str, ...]

    def training_settings(self, path: Path | None) -> Any: ...
    def simulated_cases(self, settings: Any, seed: int, count: int) -> list[Any]: ...
    def recorded_cases(self, settings: Any, labelled: Labelled) -> list[Any]: ...
    def train(self, settings: Any, cases: list[Any], seed: int) -> Weights: ...
    def score(self, settings: Any, weights: Weights, cases: list[Any]) -> dict[str, int | float]: ...


@dataclass(frozen=True)
class Trained:
    weights: Weights
    training_cases: int
    held_out_cases: int
    score: dict[str, int | float]
    """In fixed point, on the held-out cases. They took no part in training, nor in stopping it."""


def trainer_of(use: Use) -> Trainer:
    return cast(Trainer, importlib.import_module(f"{__package__}.{use.replace('-', '_')}"))


def train_on_simulations(trainer: Trainer, settings: Any, seed: int, count: int) -> Trained:
    log.info("Simulating %s cases.", f"{count:,}")
    cases = trainer.simulated_cases(settings, seed, count)
    return _train(trainer, settings, seed, [[case] for case in cases], [""] * len(cases), "simulations")


def train_on_records(trainer: Trainer, settings: Any, seed: int, entries: list[Entry], warnings: list[str]) -> Trained:
    """A record is set aside whole, however many rows name it."""
    for label in trainer.LABELS or [""]:
        if (count := len({entry.path.resolve() for entry in entries if entry.label == label})) < FEWEST_RECORDS:
            raise InputError(
                f"the labels name {count} record(s){f' as {label}' if label else ''}. Training needs at least "
                f"{FEWEST_RECORDS}, to learn from, to stop on and to score on, and hundreds to do well"
            )
    cases: dict[Path, list[Any]] = {}
    labels: dict[Path, set[str]] = {}
    for entry in entries:
        try:
            labelled = entry.read()
            cases.setdefault(entry.path.resolve(), []).extend(trainer.recorded_cases(settings, labelled))
        except InputError as error:
            raise InputError(f"{entry.place}: {error}") from None
        labels.setdefault(entry.path.resolve(), set()).add(entry.label)
        warnings += [line for each in labelled.record.warnings if (line := f"{entry.path}: {each}") not in warnings]
    kinds = [frozenset(each) for each in labels.values()]
    return _train(trainer, settings, seed, list(cases.values()), kinds, "labelled records")


def _train(
    trainer: Trainer, settings: Any, seed: int, groups: list[list[Any]], kinds: Sequence[Hashable], source: str
) -> Trained:
    random, aside = np.random.default_rng([seed, len(groups)]), set()
    for kind in dict.fromkeys(kinds):
        alike = [number for number, each in enumerate(kinds) if each == kind]
        aside.update(random.permutation(alike)[: math.ceil(_SET_ASIDE * len(alike))].tolist())
    learning, held = (
        [case for number, group in enumerate(groups) if (number in aside) == is_aside for case in group]
        for is_aside in (False, True)
    )
    if not learning or not held:
        raise InputError("too few cases are left once some are set aside for the score; give more records")
    log.info("Training on %s cases.", f"{len(learning):,}")
    weights = trainer.train(settings, learning, seed)
    score = trainer.score(settings, weights, held)
    provenance = {"source": source, "cases": len(learning) + len(held), "scikit_learn": version("scikit-learn")}
    provenance |= weights.provenance | {f"held_out_{name}": value for name, value in score.items()}
    return Trained(weights.model_copy(update={"provenance": provenance}), len(learning), len(held), score)
