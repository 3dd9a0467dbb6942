"""What an optimiser returns. Fields are numbers, or arrays when the inputs held arrays."""

from dataclasses import dataclass
from typing import Any

#: A policy is near the best when it costs at most this share of |best cost rate| more.
NEAR = 0.01


@dataclass(frozen=True)
class AgeOptimum:
    """The best replacement age and its long-run cost per unit time.

    `age` is `math.inf` when no finite age beats never replacing, and `cost_rate` is then the
    limit. `within_1_percent` is the unbroken range of ages around it that cost at most 1% more.
    """

    age: Any
    cost_rate: Any
    within_1_percent: tuple[Any, Any]


@dataclass(frozen=True)
class CountOptimum:
    """The best number of failures at which to replace, and its long-run cost per unit time.

    `n` is `math.inf` when no finite count beats never replacing, and `cost_rate` is then the
    limit. `within_1_percent` is the unbroken range of counts around it that cost at most 1% more.
    """

    n: Any
    cost_rate: Any
    within_1_percent: tuple[Any, Any]
