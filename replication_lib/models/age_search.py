"""The global minimum of a cost curve over age, and the range within 1% of it."""

import math
from collections.abc import Callable

import numpy as np

from replication_lib.distributions import Array
from replication_lib.models.results import NEAR, AgeOptimum

TIE = 1e-12  # costs this close, relatively, differ by rounding only
_AROUND = np.outer([-1, 1], 10.0 ** -np.arange(1, 12)).ravel()


def crossing(f: Callable[[Array], Array], inside: float, outside: float) -> float:
    """The last age, on the way from `inside` to `outside`, before f rises above zero.

    Each round tries a batch of ages, spread evenly and crowded around the secant's guess. That
    finds a jump as surely as a root, and spares the second that `scipy.optimize` takes to import.
    """
    shares = even = np.linspace(0, 1, 9)
    while abs(outside - inside) > 1e-14 * inside:
        ages = inside + (outside - inside) * shares
        values = f(ages)
        i = 1 + int(np.append(values[1:-1] > 0, True).argmax())
        inside, outside = ages[i - 1], ages[i]
        guess = np.nan_to_num(values[i - 1] / (values[i - 1] - values[i]))
        shares = np.union1d(even, np.clip(guess + _AROUND, 0, 1))
    return float(inside)


def best_age(
    curve: Callable[[Array], tuple[Array, Array]], ages: Array, at_zero: float, never: float
) -> AgeOptimum:
    """Compare every local minimum of a cost rate with its limits at 0 and ∞.

    `curve` gives the cost rate and the marginal cost of waiting, and the first rises exactly
    where the second is above it. `ages` must be close enough together to show each turn.
    """
    cost, marginal = curve(ages)
    rising = (marginal > cost * (1 + TIE)) | np.isinf(cost)
    turns = np.flatnonzero(~rising[:-1] & rising[1:])
    turns = turns[np.argsort(np.minimum(cost[turns], cost[turns + 1]))[:8]]

    def slope(t: Array) -> Array:
        cost, marginal = curve(t)
        return np.where(np.isinf(cost), np.inf, marginal - cost)

    # A minimum so late that its saving is lost in rounding still counts if the curve ends rising.
    ends_rising = bool(marginal[-1] > cost[-1] * (1 + 1e-9))
    age, rate = math.inf, never
    for root in (crossing(slope, ages[i], ages[i + 1]) for i in turns):
        value = curve(np.array([root]))[0][0]
        if value < rate * (1 + TIE if ends_rising and age == math.inf else 1 - TIE):
            age, rate = root, value
    if at_zero < rate * (1 - TIE if age == math.inf else 1):
        age, rate = 0.0, at_zero
    if cost.min() < rate * (1 - 10 * TIE):  # the curve falls until it jumps
        age, rate = ages[cost.argmin()], cost.min()
    if age == ages[-1] and not rising[-1]:
        raise ValueError(f"the cost still falls at age {age:.3g}, the last that can be evaluated")

    level = rate * (1 + NEAR)

    def end_of_range(way: Array, costs: Array, last: float) -> float:
        over = np.flatnonzero(costs > level)
        if not over.size:
            return last
        inside = way[over[0] - 1] if over[0] else age
        if inside in (0, math.inf):
            return inside
        return crossing(lambda t: curve(t)[0] - level, inside, way[over[0]])

    low = end_of_range(ages[ages < age][::-1], cost[ages < age][::-1], 0.0)
    high = end_of_range(ages[ages > age], cost[ages > age], math.inf)
    return AgeOptimum(float(age), float(rate), (low, high))
