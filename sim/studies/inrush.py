"""The shipped inrush network, the 2nd harmonic and the flux slope judge the same seeded inrushes and internal faults,
in fixed point. The transformers are of a stiff and a soft fleet. In each of seven parameters, their ranges share
nothing with the training's. Each method is asked from 1.125 cycles after the differential current begins,
while it is picked up. It should hold through all of an inrush, and let a fault go within 1.5 cycles. The claims are
our own."""

from typing import Any

from ...model.neural.weights import Weights, load_weights
from ..neural.inrush import Case, score, simulated_cases, training_settings
from ..transformer.cases import Fleet
from .outcome import OURS, Claim, Outcome, curves, listed

SEED, CASES = 2027, 240
UNSEEN = {
    "Stiff": Fleet((5, 24), (7, 9.9), (51, 80), (1.1, 1.14), (1.5, 1.75), (61, 150), (8, 11.9)),
    "Soft": Fleet((201, 600), (16.1, 22), (10, 19), (1.27, 1.35), (2.45, 3), (4, 9.9), (31, 60)),
}
_METHODS = ("Network", "2nd harmonic", "Flux slope", "Whole differential")
_TARGET_PERCENT = 95


def run(seed: int = SEED, count: int = CASES) -> Outcome:
    settings, weights = training_settings(None), load_weights("inrush")
    fleets = {name: simulated_cases(settings, seed, count, (fleet,)) for name, fleet in UNSEEN.items()}
    restraints = {name: [(case, _restraints(case, weights)) for case in cases] for name, cases in fleets.items()}
    restraints["Both"] = [each for pairs in restraints.values() for each in pairs]
    rows = [_row(name, method, pairs) for name, pairs in restraints.items() for method in _METHODS]
    alarms = {name: score(settings, weights, [case for case, _ in pairs]) for name, pairs in restraints.items()}
    both, right = alarms["Both"], {row["Method"]: row["Right (%)"] for row in rows if row["Fleet"] == "Both"}
    claims = [
        Claim(
            OURS,
            f"On unseen transformers the network's alarm is at least {_TARGET_PERCENT}% right.",
            f"{both['right_percent']:.1f}%: {both['false_alarms']} false alarms in {both['faults']} faults, and "
            f"{both['missed']} of {both['inrushes']} inrushes missed.",
            both["right_percent"] >= _TARGET_PERCENT,
        ),
        *(
            Claim(
                "The network",
                f"As a restraint it is right more often than the {method.lower()}.",
                f"Per cent right: {listed({name: right[name] for name in ('Network', method)}, '.1f')}.",
                right["Network"] > right[method],
            )
            for method in _METHODS[1:3]
        ),
    ]
    grid = [step / 50 for step in range(50, 101)]
    faults = [(case, holds) for case, holds in restraints["Both"] if case.is_fault]
    released = {
        method: [case.trial.first(case.judged & ~holds[method]) for case, holds in faults] for method in _METHODS
    }
    shares = {name: [100 * sum(at <= step for at in ats) / len(ats) for step in grid] for name, ats in released.items()}
    chart = curves("release", "Internal faults let go", "Cycles", "Per cent", grid, shares)
    return Outcome(
        claims, [chart], {"restraints": rows, "alarms": [{"fleet": name} | row for name, row in alarms.items()]}
    )


def _restraints(case: Case, weights: Weights) -> dict[str, Any]:
    found = case.trial.results().findings
    return dict(
        zip(
            _METHODS,
            (case.alarm(weights), found["second_restraint"], found["flux_restraint"], ~found["trip"]),
            strict=True,
        )
    )


def _row(fleet: str, method: str, pairs: list[tuple[Case, dict[str, Any]]]) -> dict[str, Any]:
    verdicts = [(case.is_fault, case.is_held(holds[method])) for case, holds in pairs]
    held, let_go = verdicts.count((True, True)), verdicts.count((False, False))
    return {
        "Fleet": fleet,
        "Method": method,
        "Cases": len(pairs),
        "Faults held": held,
        "Inrushes let go": let_go,
        "Right (%)": round(100 * (1 - (held + let_go) / len(pairs)), 1),
    }
