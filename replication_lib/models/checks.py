"""Checks on the numbers that a model is given."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Array

_RULES: dict[str, Callable[[Array], Any]] = {
    "finite": np.isfinite,
    "above 0": lambda x: np.isfinite(x) & (x > 0),
    "0 or more": lambda x: np.isfinite(x) & (x >= 0),
    "from 0 to 1": lambda x: (x >= 0) & (x <= 1),
    "a whole number, 1 or more": lambda x: np.isfinite(x) & (x >= 1) & (x == np.round(x)),
}


def require(rule: str, **values: ArrayLike) -> None:
    """Raise `ValueError`, naming the value, unless each obeys `rule`: `require("above 0", a=a)`."""
    for name, value in values.items():
        try:
            numbers: Array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"{name} = {value!r} is not allowed: must be a number") from None
        good = _RULES[rule](numbers)
        if not good.all():
            raise ValueError(f"{name} = {numbers[~good].flat[0]:g} is not allowed: must be {rule}")
