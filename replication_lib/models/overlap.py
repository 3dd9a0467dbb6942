"""E min(X, Y + Z): how long a life X runs alongside the other unit's wait Z and repair Y."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from replication_lib.distributions import Array, Distribution, Fixed, is_exponential

_FINE, _COARSE = 1 / 512, 1 / 24  # steps of the rule for one integral, and for two at once
_BY_LIFE, _BY_OTHER = 1 / 8, 1 / 128  # the same over a narrow life and one other time
_NARROW = 4.5  # the most that a narrow life's upper decile is, as a multiple of its lower


@lru_cache(maxsize=64)
def _spread(time: Distribution) -> float:
    """The width of the middle 80% of time / its mean."""
    return 0.0 if isinstance(time, Fixed) else float(time.isf(0.1) - time.ppf(0.1)) / time.mean()


@lru_cache(maxsize=64)
def _rule(time: Distribution, step: float) -> tuple[Array, Array]:
    """Values of time / its mean with their probabilities: the tanh-sinh rule over quantiles."""
    if isinstance(time, Fixed):
        return np.ones(1), np.ones(1)
    t = np.arange(-3.1, 3.1, step)
    tail = 1 / (1 + np.exp(np.pi * np.sinh(abs(t))))
    values = np.r_[time.ppf(tail[t < 0]), time.isf(tail[t >= 0])] / time.mean()
    usable = np.isfinite(values)
    weights = (np.cosh(t) * tail * (1 - tail))[usable]
    return values[usable], weights / weights.sum()


@lru_cache(maxsize=64)
def _limited_mean(time: Distribution) -> Callable[[Array], Array]:
    """t ↦ E min(time / its mean, t), which is the integral of the survival function."""
    if isinstance(time, Fixed):
        return lambda t: np.minimum(t, 1)
    if is_exponential(time):
        return lambda t: -np.expm1(-t)
    from scipy.interpolate import CubicHermiteSpline

    knots = np.union1d(0, np.maximum(_rule(time, 1 / 256)[0], 1e-30))
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(knots) / 2
    areas = half * (time.sf(time.mean() * (knots[:-1] + np.outer(1 + nodes, half))).T @ weights)
    spline = CubicHermiteSpline(knots, np.r_[0, areas.cumsum()], time.sf(time.mean() * knots))
    return lambda t: spline(np.minimum(t, knots[-1]))


def overlap(
    life: Distribution, repair: Distribution, wait: Distribution, y: Array, z: Array
) -> Array:
    """E min(X, Y + Z), entry by entry, with the distributions scaled to means 1, y and z."""
    if not z.any():
        wait = Fixed(0.0)
    elif not y.any():
        return overlap(life, wait, repair, z, y)
    if is_exponential(life) and is_exponential(repair) and (is_exponential(wait) or not z.any()):
        return (y + z + y * z) / ((1 + y) * (1 + z))
    pairs, back = np.unique([y, z], axis=1, return_inverse=True)
    both_random = not (isinstance(repair, Fixed) or isinstance(wait, Fixed))
    narrow = both_random and life.isf(0.1) < _NARROW * life.ppf(0.1)

    def one(y: float, z: float) -> float:
        (wide, u), (other, v) = sorted(
            [(repair, y), (wait, z)], key=lambda time: (-_spread(time[0]) * time[1], -time[1])
        )
        if isinstance(life, Fixed) or (narrow and 3 * _spread(life) < u * _spread(wide)):
            # A narrow life would put a kink in the integrand, so the widest time is taken exactly.
            lives, weights = _rule(life, _BY_LIFE)
            others, chances = _rule(other, _FINE if isinstance(life, Fixed) else _BY_OTHER)
            used = np.minimum.outer(lives, v * others)
            rest = u * _limited_mean(wide)((lives[:, None] - used) / u) if u else 0
            return float(weights @ (used + rest) @ chances)
        step = _COARSE if both_random else _FINE
        (repairs, weights), (waits, chances) = _rule(repair, step), _rule(wait, step)
        return float(weights @ _limited_mean(life)(np.add.outer(y * repairs, z * waits)) @ chances)

    return np.array([one(*pair) for pair in pairs.T])[back]
