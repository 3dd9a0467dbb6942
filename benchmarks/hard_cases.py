"""What each library answers where the optimum is tiny, huge, late or absent."""

import io
import math
import warnings
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from benchmarks.reference import Case, age_cost_rate, best_age
from benchmarks.solvers import OURS, SOLVERS

LIBRARIES = OURS, "RePyability", "relife", "reliability"
RIGHT = 1e-3  # a relative error in the age that no engineer would mind
CASES = {
    "The textbook case": Case(),
    "Scale 1e-9": Case(scale=1e-9),
    "Scale 1e-3": Case(scale=1e-3),
    "Scale 1e6": Case(scale=1e6),
    "Scale 1e12": Case(scale=1e12),
    "Shape 0.8": Case(shape=0.8),
    "Shape 1": Case(shape=1.0),
    "Shape 1.1": Case(shape=1.1),
    "Shape 50": Case(shape=50.0),
    "Equal costs": Case(failure_cost=1.0),
    "Failure cost 1e6": Case(failure_cost=1e6),
    "Failure cost 1e9": Case(failure_cost=1e9),
}


def _attempt(library: str, case: Case, truth: float) -> dict[str, Any]:
    """An outcome is right, wrong or refused. An age of None means never replacing."""
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()) as printed:
        warnings.simplefilter("always")
        try:
            age = np.asarray(SOLVERS[library](case)()).item()
        except (ArithmeticError, RuntimeError, ValueError) as error:
            return {"outcome": "refused", "reason": type(error).__name__}
    if not age > 0:
        return {"outcome": "refused", "reason": f"returns {age:g}"}
    right = math.isclose(age, truth, rel_tol=RIGHT)
    return {
        "outcome": "right" if right else "wrong",
        "age": age if age < math.inf else None,
        "error": abs(age / truth - 1) if max(age, truth) < math.inf else None,
        "extra_cost": float(age_cost_rate(case, age) / age_cost_rate(case, truth) - 1),
        "warned": bool(caught or printed.getvalue()),
    }


def run() -> dict[str, Any]:
    rows = []
    for name, case in CASES.items():
        truth = best_age(case)
        answers = {library: _attempt(library, case, truth) for library in LIBRARIES}
        rows.append({"case": name, "age": truth if truth < math.inf else None, "answers": answers})
    return {"tolerance": RIGHT, "libraries": LIBRARIES, "rows": rows}
