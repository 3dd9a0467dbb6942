"""Age replacement of a Weibull life by Newton's method, for whole arrays at once.

Ages are in units of the scale. With shape k and x = T^k, the mean cycle is Γ(1 + 1/k) P(1/k, x),
where P is the regularised incomplete gamma function.
"""

import numpy as np

from replication_lib.distributions import Array
from replication_lib.models.results import NEAR

_ROUNDS = 100


@np.errstate(all="ignore")
def weibull_optimum(k: Array, planned: Array, failure: Array) -> Array:
    """Rows of best age, cost rate and the two ends of the 1% range, for 0 < planned ≤ failure."""
    from scipy.special import gamma, gammainc

    a, extra = 1 / k, failure - planned
    mean = gamma(1 + a)
    pays = (k > 1) & (extra > 0)

    # The optimum solves h ∫R − F = planned / extra. The left side is concave on log scales and
    # below (k − 1) x, so Newton's method climbs to the root from there without overshooting.
    ratio = planned / extra
    log_x = np.log(ratio / (k - 1))
    for _ in range(_ROUNDS):
        x = np.exp(log_x)
        product = k * mean * np.exp((1 - a) * log_x) * gammainc(a, x)
        left = product + np.expm1(-x)
        step = np.log(ratio / left) * left / ((1 - a) * product)
        log_x = log_x + step
        if not (pays & (abs(step) > 1e-7) & (log_x < 750 * k)).any():
            break
    best = np.where(pays & (log_x < 750 * k), log_x * a, np.inf)[()]
    x = np.exp(k * best)
    length = mean * gammainc(a, x)
    rate = (planned - extra * np.expm1(-x)) / length

    # Both ends of the range, as ln T: from a parabola's guess, by Newton's method in a bracket.
    level, settled = rate * (1 + NEAR), a * np.log(40 + 4 * a)
    wanted = np.array([level > 0, failure / mean > level])
    inside, outside = np.minimum(best, settled), np.array([np.log(planned / level), settled])
    half = np.sqrt(2 * NEAR * length / ((k - 1) * np.exp(best - x)))
    y, moving = np.array([best - half, best + half]), wanted
    for _ in range(_ROUNDS):
        y = np.where((y - inside) * (y - outside) <= 1e-20, y, (inside + outside) / 2)
        x = np.exp(k * y)
        cost, length = planned - extra * np.expm1(-x), mean * gammainc(a, x)
        gap = np.log(cost / (length * level))
        inside, outside = np.where(gap > 0, inside, y), np.where(gap > 0, y, outside)
        step = gap * np.exp(x) / (extra * k * x / cost - np.exp(y) / length)
        y, moving = y - step, wanted & (abs(step * k) > 1e-6)
        if not moving.any():
            break
    low, high = np.where(wanted & ~moving, np.exp(y), np.where(moving, np.nan, np.inf))
    return np.array([np.exp(best), rate, low, high])
