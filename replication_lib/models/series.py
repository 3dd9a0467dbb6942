"""Units in series, each with minor failures that are repaired and fatal ones that are not."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Distribution
from replication_lib.models.age import AgeModel
from replication_lib.models.age_cycle import Cycle
from replication_lib.models.checks import require
from replication_lib.models.hazards import checked, parameters_of
from replication_lib.models.renewed_part import RenewedPart, require_few_fixed_lives
from replication_lib.models.results import AgeOptimum


def _require_single(**values: Any) -> None:
    for name, value in values.items():
        if np.ndim(value):
            raise ValueError(f"{name} must be one number in a series system, not an array")


@dataclass(frozen=True)
class Unit:
    """A unit's times to its first `minor` and `fatal` failures, which are independent.

    A minor failure gets a minimal repair for `repair_cost`. A fatal one ends the system's life if
    the unit is `vital`; if not, the unit alone is replaced for `part_cost`.
    """

    minor: Distribution
    fatal: Distribution
    _: KW_ONLY
    repair_cost: float
    part_cost: float = 0.0
    vital: bool = True

    def __post_init__(self) -> None:
        _require_single(repair_cost=self.repair_cost, part_cost=self.part_cost)
        require("0 or more", repair_cost=self.repair_cost, part_cost=self.part_cost)
        for name, life in ("minor", self.minor), ("fatal", self.fatal):
            values = parameters_of(checked(name, life))
            _require_single(**{f"{key} of {name}": value for key, value in values.items()})


@lru_cache(maxsize=32)  # a sweep over the system's two costs integrates only once
def _cycle(units: tuple[Unit, ...], renew_parts: bool) -> Cycle:
    fatal = [checked("fatal", unit.fatal) for unit in units if unit.vital]
    horizon = Cycle(fatal).horizon if renew_parts else math.inf
    repairs, parts = [], []
    for unit in units:
        minor, life = (unit.repair_cost, checked("minor", unit.minor)), checked("fatal", unit.fatal)
        if unit.vital:
            repairs += [minor]
        elif renew_parts and (unit.part_cost or unit.repair_cost):
            parts += [RenewedPart(Cycle([life], [minor]), unit.part_cost, horizon)]
        else:
            repairs += [minor, (unit.part_cost, life)]
    return Cycle(fatal, repairs, parts)


@dataclass(frozen=True)
class SeriesSystem:
    """Replace the system at age T, or when a vital unit fails fatally: an `AgeModel`.

        C(T) = [failure_cost (1 − R(T)) + planned_cost R(T) + ∫₀ᵀ K R] / ∫₀ᵀ R

    R is the product of the vital units' survival functions. K adds up each unit's cost of repairs
    and each other unit's cost of parts. By default a spare part is as old as the one it replaces,
    so K is a sum of costs times hazards and C is accurate to 1e-9. With `renew_parts` a spare is
    new, its share of K solves a renewal equation, and C is accurate to 1e-4 or better.

    Raises `ValueError` for no units, a negative cost, or a life that can be negative, has no
    finite mean or holds arrays. With `renew_parts` it also refuses a nearly fixed or very
    skewed part that a cycle may need by the hundred, where 1e-4 is out of reach.

    >>> from scipy.stats import weibull_min
    >>> pump = Unit(weibull_min(2, scale=3), weibull_min(4, scale=8), repair_cost=1)
    >>> wear = weibull_min(3, scale=2)
    >>> seal = Unit(wear, wear, repair_cost=0, part_cost=4, vital=False)
    >>> for new in False, True:
    ...     system = SeriesSystem([pump, seal], planned_cost=20, failure_cost=60, renew_parts=new)
    ...     print(f"{system.optimum().age:.2f}")
    2.62
    4.83
    """

    units: Sequence[Unit]
    _: KW_ONLY
    planned_cost: float
    failure_cost: float
    renew_parts: bool = False

    def __post_init__(self) -> None:
        _require_single(planned_cost=self.planned_cost, failure_cost=self.failure_cost)
        require("0 or more", planned_cost=self.planned_cost, failure_cost=self.failure_cost)
        listed = isinstance(self.units, Sequence) and len(self.units) > 0
        if not (listed and all(isinstance(unit, Unit) for unit in self.units)):
            raise ValueError("units must be a list of one or more Unit objects")

    @cached_property
    def model(self) -> AgeModel:
        cycle = _cycle(tuple(self.units), self.renew_parts)
        return AgeModel(cycle, self.planned_cost, self.failure_cost)

    def cost_rate(self, age: ArrayLike) -> Any:
        """The long-run cost per unit time of replacing at `age`; `math.inf` means never."""
        return self.model.cost_rate(age)

    def optimum(self) -> AgeOptimum:
        """The best age, its cost rate and the ages within 1% of it."""
        best = self.model.optimum()
        for unit in self.units:
            if self.renew_parts and not unit.vital and (unit.part_cost or unit.repair_cost):
                require_few_fixed_lives(unit.fatal, best.age)
        return best
