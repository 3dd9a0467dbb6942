"""The time and error of age-replacement optima, one at a time and in an array."""

from typing import Any

import numpy as np

from benchmarks.measure import race
from benchmarks.reference import DIGITS, Case, best_age
from benchmarks.solvers import OURS, SOLVERS

VECTORISED = OURS, "relife", "relife, rescaled"
GAMMA = Case(shape=4.0, scale=250.0, family="gamma")


def _compare(case: Case, names: Any, rounds: int) -> dict[str, Any]:
    costs = np.atleast_1d(case.failure_cost)
    truth = np.array([best_age(case._replace(failure_cost=float(cost))) for cost in costs])
    results = race({name: SOLVERS[name](case) for name in names}, rounds)
    return {
        **case._asdict(),
        "failure_cost": [costs.min(), costs.max()],
        "cases": costs.size,
        "rounds": rounds,
        "reference_digits": DIGITS,
        "rows": [
            {"library": name, "seconds": seconds, "error": np.abs(np.ravel(age) / truth - 1).max()}
            for name, (seconds, age) in results.items()
        ],
    }


def one() -> dict[str, Any]:
    return _compare(Case(), SOLVERS, rounds=9)


def many() -> dict[str, Any]:
    return _compare(Case(failure_cost=np.linspace(2, 20, 1000)), VECTORISED, rounds=9)


def one_gamma() -> dict[str, Any]:
    return _compare(GAMMA, [*VECTORISED, "RePyability"], rounds=9)


def many_gamma() -> dict[str, Any]:
    return _compare(GAMMA._replace(failure_cost=np.linspace(3, 20, 100)), VECTORISED, rounds=3)
