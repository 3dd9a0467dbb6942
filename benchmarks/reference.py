"""The true answers, from mpmath. Nothing here calls the library."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import mpmath as mp

DIGITS = 30
mp.mp.dps = DIGITS


class Case(NamedTuple):
    """An age-replacement problem. A planned replacement costs 1."""

    shape: float = 2.5
    scale: float = 1000.0
    failure_cost: Any = 5.0
    family: str = "weibull"


def _life(case: Case, t: Any) -> tuple[Any, Any, Any]:
    """Survival R, hazard h and ∫R at age t, in units of the scale."""
    k = mp.mpf(case.shape)
    if case.family == "weibull":
        return mp.exp(-(t**k)), k * t ** (k - 1), mp.gammainc(1 / k, 0, t**k) / k
    R, density = mp.gammainc(k, t) / mp.gamma(k), t ** (k - 1) * mp.exp(-t) / mp.gamma(k)
    return R, density / R, t * R + mp.gammainc(k + 1, 0, t) / mp.gamma(k)


def best_age(case: Case) -> float:
    """The root of h ∫R − (1 − R) = 1 / (failure_cost − 1), or infinity without wear or penalty."""
    if case.shape <= 1 or case.failure_cost <= 1:
        return math.inf

    def gap(log_t: Any) -> Any:
        R, h, length = _life(case, mp.exp(log_t))
        return mp.log((h * length - 1 + R) * (mp.mpf(case.failure_cost) - 1))

    step = math.copysign(1 / case.shape, -gap(mp.mpf(0)))
    near = next(mp.mpf(i * step) for i in range(1000) if gap(mp.mpf(i + 1) * step) * step > 0)
    return float(case.scale * mp.exp(mp.findroot(gap, (near, near + step), solver="anderson")))


def age_cost_rate(case: Case, age: float) -> Any:
    """C(age), which is infinite at 0 and failure_cost / mean life at infinity."""
    if age <= 0:
        return mp.inf
    R, _, length = _life(case, min(mp.mpf(age) / case.scale, mp.mpf(1e6)))
    return (R + case.failure_cost * (1 - R)) / (length * case.scale)


class Pair(NamedTuple):
    """Two units in cold standby with exponential times. The defaults are Jia and Wu's set 1."""

    mean_life: float = 100.0
    mean_repair: float = 10.0
    mean_wait: float = 5.0
    life_ratio: float = 1.8
    repair_ratio: float = 0.98
    p_immediate: float = 0.8
    reward_rate: float = 500.0
    repair_cost_rate: float = 20.0
    replacement_cost: float = 5000.0


def standby_cost_rates(pair: Pair) -> Iterator[float]:
    """C(1), C(2), ..., with x and y the current mean life and mean repair."""
    x, y, z, a, b, p, reward, repair_cost, replacement = map(mp.mpf, pair)

    def turn(x: Any, y: Any) -> tuple[Any, Any]:
        """E max(life, wait + repair), and the mean repair time within the life."""
        reached = (p + (1 - p) * x / (x + z)) * x / (x + y)
        return y + (1 - p) * z + reached * x, reached * y

    yield float(replacement / x - reward)
    length, work, repair = x, x, mp.mpf(0)  # up to the latest failure of unit 1
    while True:
        length, work, repair = length + turn(x, y)[0], work + x + x / a, repair + y
        x /= a
        whole, mended = turn(x, y)
        yield float((replacement + repair_cost * (repair + mended) - reward * work) / (length + x))
        length, repair, y = length + whole, repair + y, y / b
