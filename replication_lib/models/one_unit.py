"""Policy N for one unit whose lives and repairs form geometric processes."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Array, Distribution, check_time
from replication_lib.models.checks import require
from replication_lib.models.counting import Clock, CountPolicy, log
from replication_lib.models.results import CountOptimum


def _steps(n: Array, life: Clock, repair: Clock) -> tuple[Array, Array]:
    """Going on to failure n takes repair n − 1 and life n, one after the other."""
    work = life.log_mean(n)
    down = np.where(n > 1, repair.log_mean(np.maximum(n - 1, 1)), -np.inf)
    return np.array([work, down, down, work]), np.full((4, len(n)), -np.inf)


@dataclass(frozen=True)
class OneUnit:
    """One case, by its means. `fixed_cost` is paid once a cycle and may be negative."""

    mean_life: float
    mean_repair: float
    life_ratio: float
    repair_ratio: float
    reward_rate: float
    repair_cost_rate: float
    fixed_cost: float
    replacement_time: float = 0.0

    @property
    def _policy(self) -> CountPolicy:
        life = Clock(float(log(self.mean_life)), self.life_ratio)
        repair = Clock(float(log(self.mean_repair)), self.repair_ratio)
        money = self.reward_rate, self.repair_cost_rate, self.fixed_cost
        policy = CountPolicy(_steps, (life, repair), *money, self.replacement_time)
        return policy.in_units_of(self.mean_life)

    def cost_rate(self, n: ArrayLike) -> Any:
        return self._policy.cost_rate(n)

    def availability(self, n: float) -> float:
        return self._policy.availability(n)

    def optimum(self) -> CountOptimum:
        return self._policy.optimum()


@dataclass(frozen=True)
class GeometricReplacement:
    """Repair one unit at each failure, and replace it at failure N (Lam's policy N).

    Life k is `life` / life_ratio^(k−1) and repair k is `repair` / repair_ratio^(k−1). With
    x and y their means, c the repair cost rate and r the reward rate,

        C(N) = (replacement_cost + c·(y₁ + … + y_{N−1}) − r·(x₁ + … + x_N))
               / (x₁ + … + x_N + y₁ + … + y_{N−1} + replacement_time).

    Only the means of the two distributions matter. Arrays broadcast. A negative cost, a ratio
    that is not positive or a time with no finite mean raises `ValueError`.

    >>> from scipy.stats import expon
    >>> unit = GeometricReplacement(
    ...     expon(scale=100), expon(scale=10), life_ratio=1.1, repair_ratio=0.9,
    ...     reward_rate=50, repair_cost_rate=20, replacement_cost=4000)
    >>> float(unit.cost_rate(1).round(9))
    -10.0
    """

    life: Distribution
    repair: Distribution
    _: KW_ONLY
    life_ratio: ArrayLike
    repair_ratio: ArrayLike
    reward_rate: ArrayLike
    repair_cost_rate: ArrayLike
    replacement_cost: ArrayLike
    replacement_time: ArrayLike = 0.0

    def __post_init__(self) -> None:
        check_time("life", self.life)
        check_time("repair", self.repair, may_be_zero=True)
        require("above 0", life_ratio=self.life_ratio, repair_ratio=self.repair_ratio)
        names = "reward_rate", "repair_cost_rate", "replacement_cost", "replacement_time"
        require("0 or more", **{name: getattr(self, name) for name in names})
        np.broadcast_arrays(*self._values)

    @property
    def _values(self) -> tuple[Any, ...]:
        wear = self.life.mean(), self.repair.mean(), self.life_ratio, self.repair_ratio
        money = self.reward_rate, self.repair_cost_rate, self.replacement_cost
        return *wear, *money, self.replacement_time

    def cost_rate(self, n: ArrayLike) -> Any:
        """The long-run cost per unit time when replacing at failure `n`."""
        if np.broadcast(*self._values).ndim == 0:
            return OneUnit(*map(float, self._values)).cost_rate(n)
        each = np.vectorize(lambda n, *case: OneUnit(*case).cost_rate(n), otypes=[float])
        return each(n, *self._values)

    def optimum(self) -> CountOptimum:
        """The best N, or `math.inf` with the limiting cost rate when replacing never pays."""
        cases = np.broadcast(*self._values)
        found = [OneUnit(*np.array(case, dtype=float)).optimum() for case in cases]
        if cases.ndim == 0:
            return found[0]
        rows = np.array([(f.n, f.cost_rate, *f.within_1_percent) for f in found], dtype=float)
        n, rate, low, high = rows.T.reshape(4, *cases.shape)
        return CountOptimum(n, rate, (low, high))
