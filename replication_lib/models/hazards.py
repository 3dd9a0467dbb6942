"""The hazard of any life at any age, also where its survival function underflows."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Array, Distribution, Exponential, Fixed, check_time
from replication_lib.models.checks import require

MIN_SHAPE = 0.05  # of a Weibull life, whose mean is by then 2e18 times its scale
_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(12)
_FAR = 400.0  # a cumulative hazard beyond which the density may be about to underflow
_STEP = 1e-5


@dataclass(frozen=True)
class Weibull:
    """`scipy.stats.weibull_min(shape, scale=scale)`, without the time that importing it takes."""

    shape: Any
    scale: Any

    def __post_init__(self) -> None:
        require("above 0", shape=self.shape, scale=self.scale)
        if (least := np.min(self.shape, initial=1)) < MIN_SHAPE:
            raise ValueError(f"shape = {least:g} is not allowed: must be {MIN_SHAPE} or more")

    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def logsf(self, t: ArrayLike) -> Array:
        return -((np.asarray(t) / self.scale) ** self.shape)

    def rvs(self, size: Any, random_state: np.random.Generator) -> Array:
        return self.scale * random_state.weibull(self.shape, size)


def _family(life: Distribution) -> str:
    return getattr(getattr(life, "dist", None), "name", "")


def parameters_of(life: Distribution) -> dict[str, Any]:
    """The arguments that made this life, by name."""
    if not hasattr(life, "dist"):
        return dict(vars(life))
    names = [*(life.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return {"loc": 0.0, "scale": 1.0, **dict(zip(names, life.args, strict=False)), **life.kwds}


def checked(name: str, life: Distribution) -> Distribution:
    """The life, as a `Weibull` if it is one. Raises `ValueError` if it cannot be a life."""
    if _family(life) in ("weibull_min", "expon") and not np.any((p := parameters_of(life))["loc"]):
        return Weibull(np.add(p.get("c", 1.0), p["loc"]), p["scale"])
    if not isinstance(life, Weibull):
        check_time(name, life)
    return Weibull(1.0, life.scale) if isinstance(life, Exponential) else life


@lru_cache(maxsize=256)
def _extent(life: Distribution) -> tuple[float, float]:
    return life.mean(), life.support()[1]


def hazards(life: Distribution, t: Array) -> tuple[Array, Array]:
    """The cumulative hazard H = −ln P(life ≥ t) and the hazard h, at ages above 0."""
    if isinstance(life, Weibull):
        H = -life.logsf(t)
        return H, life.shape * H / t
    if isinstance(life, Fixed):
        H = np.where(t > life.duration, np.inf, 0.0)
        return H, H
    mean, end = _extent(life)
    F, young = np.ones(t.shape), t < 2 * mean
    F[young] = life.cdf(t[young])
    R, H, late = 1 - F, -np.log1p(-F), ~(F < 0.5)
    R[late] = life.sf(t[late])
    H[late] = -np.log(R[late])
    h = np.exp(life.logpdf(t) + H)
    # Some families compute R as 1 − cdf, which leaves few digits, or by a quadrature that fails.
    rounded = (R < 1e-6) & (1 - (1 - R) == R) & (end == math.inf)
    if (far := ~(H < _FAR) | rounded | (R * t > 2 * mean)).any():
        tail = np.array(_far_hazards(life, t[far]))
        H[far], h[far] = np.where(np.isnan(tail).any(0), np.inf, tail)
    return H, h


def _far_hazards(life: Distribution, t: Array) -> tuple[Array, Array]:
    """H and h from the log density alone, by Gauss–Laguerre quadrature over the tail."""
    if _family(life) in ("gamma", "erlang"):  # h is nearly level, so every digit of it counts
        p = parameters_of(life)
        x = (t[:, None] - p["loc"]) / p["scale"]
        h = 1 / ((1 + _NODES / x) ** (p["a"] - 1) @ _WEIGHTS) / p["scale"]
        return np.log(h) - life.logpdf(t), h
    ages = t[:, None] * np.exp([-_STEP, 0, _STEP])
    decay = (life.logpdf(ages[:, :1]) - life.logpdf(ages[:, 2:])) / (2 * _STEP) - 1
    later = ages[..., None] * np.exp(_NODES / decay[..., None])
    terms = life.logpdf(later) + np.log(later * _WEIGHTS) + _NODES
    terms[np.isinf(terms)] = np.nan  # the density has underflowed as well
    before, H, after = (np.log(decay) - np.logaddexp.reduce(terms, axis=-1)).T
    return H, H / t * np.log(after / before) / (2 * _STEP)
