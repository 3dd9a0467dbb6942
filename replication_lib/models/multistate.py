"""Policy (T, N) for a system with several working states and several failure states."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Array, Distribution, Fixed, check_time, is_exponential
from replication_lib.models.checks import require
from replication_lib.models.one_unit import OneUnit
from replication_lib.models.results import NEAR, AgeOptimum, CountOptimum
from replication_lib.models.working_age import (
    MAX_FAILURES,
    BeyondLimits,
    Progress,
    mean_up_to,
    progress,
    quantiles,
)
from replication_lib.text import num

_WORKING = "working_probs", "life_ratios", "reward_rates"
_FAILED = "failure_probs", "repair_ratios", "repair_cost_rates"


@dataclass(frozen=True)
class JointOptimum:
    """The best age limit and count, each `math.inf` when no limit is best, and their cost rate.

    `near_ages` and `near_counts` are the ranges within 1% of that cost, with the other limit held
    at its best. If `ranges_complete` is false, they stop where an age limit could no longer be
    computed, and the true ranges may be wider.
    """

    age: float
    n: Any
    cost_rate: float
    near_ages: tuple[float, float]
    near_counts: tuple[Any, Any]
    ranges_complete: bool


class Averages(NamedTuple):
    """Life n ≥ 2 has mean λαⁿ⁻¹ and earns rλαⁿ⁻²; repair n has mean μβⁿ and costs cμβⁿ⁻¹."""

    alpha: float
    r: float
    beta: float
    c: float


@dataclass(frozen=True)
class MultistateSystem:
    """Replace at working age T or at failure N, whichever comes first.

    A new system is in working state 1 and lasts `life`. A failure is of kind j with probability
    qⱼ: its repair costs cⱼ per unit time, and it divides this and all later repair times by bⱼ.
    A repair leads to working state i with probability pᵢ: the system then earns rᵢ per unit time,
    and this and all later lives are divided by aᵢ. With Fₙ, Wₙ and Gₙ from `by_age`, μ the mean
    of `repair`, τ the mean replacement time and K = replacement_cost + replacement_cost_rate·τ,

        C(T, N) = (K + Σ_{n<N} cμβⁿ⁻¹Fₙ(T) − Σ_{n≤N} Gₙ(T))
                  / (τ + Σ_{n<N} μβⁿFₙ(T) + Σ_{n≤N} Wₙ(T)).

    The error is below 1e-8 of the gross cost and reward rates for exponential lives, 1e-6 for
    other smooth ones, and 1e-4 for lives with a least or greatest value. Bad input raises
    `ValueError`. So does a finite age limit beyond reach (`BeyondLimits`): with N above 1,000,
    above about 50 for nearly fixed lives, or with over 70,000 sequences of states for fixed ones.

    >>> from replication_lib.distributions import Exponential
    >>> system = MultistateSystem(
    ...     Exponential(100), Exponential(5),
    ...     working_probs=[0.7, 0.3], life_ratios=[1.05, 1.3], reward_rates=[60, 45],
    ...     failure_probs=[0.6, 0.4], repair_ratios=[0.95, 0.8], repair_cost_rates=[30, 80],
    ...     replacement_cost=4000, replacement_cost_rate=20, mean_replacement_time=10)
    >>> round(system.cost_rate(400, 6), 6)
    -37.120227
    >>> best = system.optimum()
    >>> best.age, best.n
    (inf, 6)
    """

    life: Distribution
    repair: Distribution
    _: KW_ONLY
    working_probs: Sequence[float]
    life_ratios: Sequence[float]
    reward_rates: Sequence[float]
    failure_probs: Sequence[float]
    repair_ratios: Sequence[float]
    repair_cost_rates: Sequence[float]
    replacement_cost: float
    replacement_cost_rate: float = 0.0
    mean_replacement_time: float = 0.0

    def __post_init__(self) -> None:
        check_time("life", self.life)
        check_time("repair", self.repair, may_be_zero=True)
        check_states(vars(self))
        names = "replacement_cost", "replacement_cost_rate", "mean_replacement_time"
        scalars = {name: getattr(self, name) for name in names}
        require("0 or more", **scalars)
        for name, value in {
            **scalars,
            "life": self.life.mean(),
            "repair": self.repair.mean(),
        }.items():
            if np.ndim(value):
                raise ValueError(f"{name} holds an array: give one system at a time")

    @cached_property
    def averages(self) -> Averages:
        (p, a, r), (q, b, c) = self._states(_WORKING), self._states(_FAILED)
        pairs = (1 / a, p), (r / a, p), (1 / b, q), (c / b, q)
        return Averages(*(float(np.average(x, weights=chance)) for x, chance in pairs))

    @cached_property
    def policy_n(self) -> OneUnit:
        """With no age limit only means matter, and this one-state system has the same ones."""
        alpha, r, beta, c = self.averages
        life, repair = float(self.life.mean()), float(self.repair.mean())
        fixed = self._fixed_cost - (self.reward_rates[0] - r / alpha) * life
        rates = 1 / alpha, 1 / beta, r / alpha, c / beta
        return OneUnit(life, repair * beta, *rates, fixed, self.mean_replacement_time)

    def by_age(self, age: ArrayLike, n: int) -> Array:
        """Rows F, W, G for lives 1 to n: the chance that the life has ended by this working
        age, and the mean time worked and reward earned in it until then."""
        require("above 0", age=age)
        require("a whole number, 1 or more", n=n)
        return self._progress(n).at(np.ravel(age).astype(float)).reshape(3, int(n), *np.shape(age))

    def cost_rate(self, age: ArrayLike, n: ArrayLike) -> Any:
        """C(age, n), where `math.inf` is no age limit. Arrays broadcast."""
        require("a whole number, 1 or more", n=n)
        require("above 0", age=np.where(np.asarray(age) == math.inf, 1, age))
        age, n = np.broadcast_arrays(np.asarray(age, dtype=float), np.asarray(n, dtype=float))
        rates, limited = np.empty(age.shape), np.isfinite(age)
        if limited.any():
            ages, column = np.unique(age[limited], return_inverse=True)
            surface = self._surface(self._progress(n[limited].max()), ages)
            rates[limited] = surface[n[limited].astype(int) - 1, column]
        if not limited.all():
            rates[~limited] = self.policy_n.cost_rate(n[~limited])
        return rates if rates.ndim else float(rates)

    def best_ages(self, n: Any) -> list[AgeOptimum]:
        """T*(N) for N = 1 to n, or for each N in a list. Age 0 means the sooner the better."""
        require("a whole number, 1 or more", n=n)
        lives = self._progress(np.max(n))
        surface, found = self._surface(lives, lives.ages), []
        for count in map(int, n if np.ndim(n) else np.arange(n) + 1):
            age, rate = self._best_age(lives, count, surface[count - 1])
            found.append(AgeOptimum(age, rate, self._near_ages(lives, count, age, rate)))
        return found

    def optimum(self) -> JointOptimum:
        """The best (T, N) of all. Age limits are searched only where a bound lets them win."""
        plain = self.policy_n.optimum()
        age, n, rate, counts = math.inf, plain.n, plain.cost_rate, plain.within_1_percent
        last, endless = self._horizon(plain)
        if last > 1:
            try:
                lives = self._progress(last)
            except BeyondLimits as limit:
                raise BeyondLimits(
                    "a long-lived working state earns less than the long-run profit rate, so an "
                    f"age limit may pay and N must be searched up to {last:,}; but {limit}. "
                    f"With no age limit the best N is {num(n, 12)}, at a cost rate of {num(rate)}"
                ) from None
            surface = self._surface(lives, lives.ages)
            lowest = surface.min(axis=1)
            close = np.flatnonzero(lowest <= lowest.min() + 1e-3 * abs(lowest.min())).tolist()
            found = {k + 1: self._best_age(lives, k + 1, surface[k]) for k in close}
            least = min(cost for _, cost in found.values())
            tied = [k for k in found if found[k][1] <= least + 1e-11 * abs(least)]
            if least < rate - self._noise(rate) and 0 < found[tied[0]][0] < math.inf:
                age, rate = found[tied[0]]
                counts, complete = self._near_counts(age, tied[0], rate, int(last))
                n = math.inf if endless and last in tied else tied[0]
                ages = self._near_ages(lives, tied[0], age, rate)
                return JointOptimum(age, n, rate, ages, counts, complete)
        with suppress(BeyondLimits):
            ages = self._near_ages(self._progress(n), n, age, rate)
            return JointOptimum(age, n, rate, ages, counts, True)
        return JointOptimum(age, n, rate, (age, age), counts, False)

    def _horizon(self, plain: CountOptimum) -> tuple[float, bool]:
        """The largest N at which an age limit might beat policy N, and whether that N stands for ∞.

        Charge time at policy N's best profit rate. Going on from failure n then gains at most
        Fₙ(T)·(gain·αⁿ⁻¹ − loss·βⁿ⁻¹), where `gain` is the most that a life after one repair can
        earn when it is cut off at any age. The chapter has the proof.
        """
        (p, a, r), (alpha, _, beta, c) = self._states(_WORKING), self.averages
        g, marks = plain.cost_rate, quantiles(self.life)
        cut_off = np.unique(np.outer(marks, 1 / a))
        surplus = mean_up_to(self.life, np.outer(cut_off, a)) @ (p * (r + g) / a)
        gain, loss = max(surplus.max(), 0), self.repair.mean() * (c - g * beta)
        worked, first = mean_up_to(self.life, marks), self.reward_rates[0] + g
        rounding = 1e-12 * worked[-1] * max(alpha, 1) * (abs(g) + max(self.reward_rates))
        at_once = self._fixed_cost - g * self.mean_replacement_time - first * worked[-1]
        first_life = max(at_once, 0) * self.life.sf(marks) + first * (worked[-1] - worked)
        cutting_is_useless = gain <= surplus[-1] + rounding and first_life.min() >= -rounding
        if cutting_is_useless or gain <= rounding + (loss if alpha <= beta else 0):
            return 1, False
        fades = math.log(1e-13 * (1 - alpha)) / math.log(alpha) if alpha < 1 else math.inf
        pays = (
            math.log(gain / loss) / math.log(beta / alpha) if loss > 0 and beta > alpha else fades
        )
        last = min(fades, pays)
        return (math.ceil(last) + 2 if last < math.inf else last), fades <= pays

    def _best_age(self, lives: Progress, n: int, rates: Array) -> tuple[float, float]:
        """Polish the deepest dips of `rates`, which is C(T, n) at the sampled ages."""
        never, least = float(self.policy_n.cost_rate(n)), rates.min()
        if least >= min(never, rates[-1]) - self._noise(never):
            return math.inf, never
        if rates[0] <= least + self._noise(least):
            return 0.0, float(rates[0])
        if isinstance(self.life, Fixed):  # the rate is monotone between failures
            return float(lives.ages[rates.argmin()]), float(least)
        dips = 1 + np.flatnonzero((rates[1:-1] <= rates[:-2]) & (rates[1:-1] <= rates[2:]))
        around = lives.ages.take(np.add.outer(dips, [-2, 2]), mode="clip")
        found = [
            _lowest(lambda ages: self._surface(lives, ages)[n - 1], *around[i])
            for i in rates[dips].argsort()[:3]
        ]
        return min(found, key=lambda pair: pair[1], default=(math.inf, never))

    def _near_ages(self, lives: Progress, n: int, age: float, rate: float) -> tuple[float, float]:
        def edge(ages: Array, end: float) -> float:
            """Walk along `ages` away from the best, and close in on the first that is too dear."""
            for step in range(7):
                dear = self._surface(lives, ages)[n - 1] > rate + NEAR * abs(rate)
                if not dear[1:].any():
                    return end if step == 0 else float(ages[-1])
                last_good = dear[1:].argmax()
                ages = np.geomspace(ages[last_good], ages[last_good + 1], 33)
            return float(ages[0])

        start = np.clip(age, *lives.ages[[0, -1]])
        below, above = lives.ages[lives.ages < start][::-1], lives.ages[lives.ages > start]
        return edge(np.r_[start, below], 0.0), edge(np.r_[start, above], math.inf)

    def _near_counts(self, age: float, n: int, rate: float, last: int) -> tuple[Any, bool]:
        low, high = n, n
        with suppress(BeyondLimits):
            while True:
                rates = self.cost_rate(age, np.arange(1, last + 1))
                dear = 1 + np.flatnonzero(rates > rate + NEAR * abs(rate))
                low = int(dear[dear < n].max(initial=0)) + 1
                high = int(dear[dear > n].min(initial=last + 1)) - 1
                if high < last or abs(rates[-1] - rates[-2]) <= 1e-13 * abs(rate):
                    return (low, high if high < last else math.inf), True
                last = max(min(2 * last, MAX_FAILURES), last + 1)
        return (low, high), False

    def _surface(self, lives: Progress, ages: Array) -> Array:
        """C(T, N), with a row for each N and a column for each age."""
        ended, worked, earned = lives.at(ages)
        _, _, beta, c = self.averages
        repairs = self.repair.mean() * self._growth ** np.arange(len(ended))[:, None] * ended
        repairs = np.r_[np.zeros((1, len(ages))), repairs[:-1].cumsum(axis=0)]
        cost = self._fixed_cost + c * repairs - earned.cumsum(axis=0)
        return cost / (self.mean_replacement_time + beta * repairs + worked.cumsum(axis=0))

    def _progress(self, n: float) -> Progress:
        if n == math.inf:
            raise BeyondLimits(f"an age limit can be computed only up to N = {MAX_FAILURES:,}")
        states = tuple(map(tuple, self._states(_WORKING).T))
        return progress(self.life, states, float(self.reward_rates[0]), int(n), self._growth)

    def _states(self, names: Sequence[str]) -> Array:
        """Rows of probabilities, ratios and rates, for the states that can occur."""
        table = np.array([getattr(self, name) for name in names], dtype=float)
        table[0] /= table[0].sum()
        return table[:, table[0] > 0]

    def _noise(self, rate: float) -> float:
        """A saving smaller than this is within the error of the computation."""
        sharp = is_exponential(self.life) or isinstance(self.life, Fixed)
        return (1e-9 if sharp else 1e-7) * (abs(rate) + max(self.reward_rates))

    @cached_property
    def _growth(self) -> float:
        return self.averages.beta if self.repair.mean() > 0 else 1.0

    @property
    def _fixed_cost(self) -> float:
        return self.replacement_cost + self.replacement_cost_rate * self.mean_replacement_time


def check_states(values: dict[str, Any]) -> None:
    """Raise `ValueError` unless the six lists among `values` describe two sets of states."""
    for names in (_WORKING, _FAILED):
        for name, rule in zip(names, ("from 0 to 1", "above 0", "0 or more"), strict=True):
            require(rule, **{name: values[name]})
            if np.ndim(values[name]) != 1:
                raise ValueError(f"{name} = {values[name]} is not allowed: must be a list")
        if len({len(values[name]) for name in names}) > 1:
            lengths = ", ".join(f"{name} has {len(values[name])}" for name in names)
            raise ValueError(f"each state needs one entry in each list, but {lengths}")
        probs = [float(p) for p in values[names[0]]]
        if abs(sum(probs) - 1) > 1e-9:
            raise ValueError(
                f"{names[0]} = {probs} is not allowed: must sum to 1, not {sum(probs):.10g}"
            )


def _lowest(f: Callable[[Array], Array], low: float, high: float) -> tuple[float, float]:
    """The minimum of a smooth f between two ages, from the slope of a polynomial through it."""
    fit = np.polynomial.Chebyshev.interpolate(lambda x: f(low * (high / low) ** x), 10, [0, 1])
    turns = np.r_[0, 1, [x.real for x in fit.deriv().roots() if x.imag == 0]].clip(0, 1)
    age = low * (high / low) ** turns[fit(turns).argmin()]
    return float(age), float(f(np.array([age]))[0])
