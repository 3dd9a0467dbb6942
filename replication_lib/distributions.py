"""Distributions of times: frozen `scipy.stats` ones, fixed durations, and a notation for both."""

import math
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]

#: A frozen continuous `scipy.stats` distribution on [0, ∞), a `Fixed` or an `Exponential`.
Distribution: TypeAlias = Any

SHAPE_RANGES = {"weibull": (0.2, 100.0), "gamma": (0.1, 1000.0), "lognormal": (0.01, 3.0)}
NOTATION = "exponential, fixed, weibull:SHAPE, gamma:SHAPE or lognormal:SIGMA"


@dataclass(frozen=True)
class Fixed:
    """A time that always takes `duration`, for use wherever a distribution is expected.

    >>> Fixed(2.0).mean()
    2.0
    """

    duration: float

    def mean(self) -> float:
        return self.duration

    def support(self) -> tuple[float, float]:
        return self.duration, self.duration

    def cdf(self, t: ArrayLike) -> Array:
        return np.where(np.asarray(t) >= self.duration, 1.0, 0.0)

    def sf(self, t: ArrayLike) -> Array:
        return np.where(np.asarray(t) < self.duration, 1.0, 0.0)

    def ppf(self, q: ArrayLike) -> Array:
        return np.full(np.shape(q), float(self.duration))

    isf = ppf

    def rvs(self, size: Any, random_state: np.random.Generator) -> Array:
        return np.full(size, float(self.duration))


@dataclass(frozen=True)
class Exponential:
    """`scipy.stats.expon(scale=scale)`, without the second or two that importing it takes."""

    scale: float

    def mean(self) -> float:
        return self.scale

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def logsf(self, t: ArrayLike) -> Array:
        return -np.maximum(t, 0) / self.scale

    def sf(self, t: ArrayLike) -> Array:
        return np.exp(self.logsf(t))

    def cdf(self, t: ArrayLike) -> Array:
        return -np.expm1(self.logsf(t))

    def pdf(self, t: ArrayLike) -> Array:
        return (np.asarray(t) >= 0) * self.sf(t) / self.scale

    def ppf(self, q: ArrayLike) -> Array:
        return -self.scale * np.log1p(np.negative(q))

    def isf(self, q: ArrayLike) -> Array:
        return -self.scale * np.log(q)

    def rvs(self, size: Any, random_state: np.random.Generator) -> Array:
        return random_state.exponential(self.scale, size)


def is_exponential(time: Distribution) -> bool:
    """Whether the closed forms for a memoryless time apply."""
    if isinstance(time, Exponential):
        return True
    family = getattr(getattr(time, "dist", None), "name", None)
    return family == "expon" and bool(np.all(time.support()[0] == 0))


def check_time(name: str, time: Distribution, *, may_be_zero: bool = False) -> None:
    """Raise `ValueError` unless `time` is a distribution of non-negative times with a mean."""
    frozen = hasattr(time, "dist") and hasattr(time.dist, "pdf")
    if not (frozen or isinstance(time, Fixed | Exponential)):
        raise ValueError(
            f"{name} must be a frozen continuous scipy.stats distribution, such as "
            f"weibull_min(2.5, scale=1000), or Fixed(duration); got {time!r}"
        )
    start, mean = np.asarray(time.support()[0]), np.asarray(time.mean())
    if np.isnan(start).any():
        raise ValueError(f"{name} has a shape or scale that its family does not allow")
    if (start < 0).any():
        raise ValueError(f"{name} must not take negative values; it starts at {start.min():g}")
    if not (np.isfinite(mean) & (mean >= 0 if may_be_zero else mean > 0)).all():
        raise ValueError(f"{name} must have a finite, positive mean; got {mean}")


def read_notation(text: str) -> tuple[str, float]:
    """The family and shape that `text` names: `weibull:2.5` or `Weibull(2.5)`, `fixed`, ..."""
    match = re.fullmatch(r"([a-z]+)(?:\s*[:(]\s*([-+.\de]+)\s*\)?)?", text.strip().lower())
    family, shape = match.groups() if match else ("", None)
    if family in ("exponential", "fixed") and shape is None:
        return family, 1.0
    if family not in SHAPE_RANGES or shape is None:
        raise ValueError(f"must be {NOTATION}")
    low, high = SHAPE_RANGES[family]
    if not low <= float(shape) <= high:
        raise ValueError(f"the number after {family} must be from {low:g} to {high:g}")
    return family, float(shape)


def with_mean(notation: str, mean: float) -> Distribution:
    """The distribution of the family that `notation` names, scaled to have this mean."""
    family, shape = read_notation(notation)
    if family == "fixed" or mean == 0:
        return Fixed(mean)
    if family == "exponential":
        return Exponential(mean)
    from scipy import stats

    make = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}[family]
    return make(shape, scale=mean / make.mean(shape))
