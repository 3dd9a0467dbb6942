"""How far a multistate system gets by working age T, life by life.

After the first repair the system is a new one whose clock runs aᵢ times faster, so its age at
failure n is Lₙ = X₁ + L′ₙ₋₁/aᵢ with probability pᵢ. Each quantity of life n therefore comes
from that of life n − 1 by one step, whatever the number of states:

    fₙ(t) = ∫₀ᵗ Σᵢ wᵢ fₙ₋₁(aᵢ(t − x)) dU(x),   wᵢ = pᵢ for a chance and pᵢ/aᵢ for a time.

Functions are Chebyshev series on panels in log t, and panels are split until the series settle.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from replication_lib.distributions import Array, Distribution, Fixed, is_exponential

MAX_FAILURES, MAX_PANELS, MAX_HISTORIES = 1000, 200, 70_000
_TERMS = 16
_POINTS = chebpts1(_TERMS)
_TO_SERIES = np.linalg.inv(chebvander(_POINTS, _TERMS - 1))
_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_TAILS = 0.5 * np.exp(-(np.linspace(0, 6.4, 65) ** 2))  # from 1/2 down to 1e-18
_ODDS = np.array([-32, -24, -17, -12, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 12, 17, 24, 32])


class BeyondLimits(ValueError):
    """The input is valid, but a finite age limit cannot be computed to the stated accuracy."""


class Progress(NamedTuple):
    """`at(ages)` has shape (3, lives, ages). For each life: the chance that it has ended by that
    working age, the mean time spent in it until then, and the mean reward earned in it until then.
    `ages` are close enough together to show every feature of the three.
    """

    at: Callable[[Array], Array]
    ages: Array


def quantiles(life: Distribution) -> Array:
    """Times that span the whole of a life's distribution, in order."""
    times = np.r_[life.ppf(_TAILS), life.isf(_TAILS)]
    return np.unique(times[np.isfinite(times) & (times > 0)])


@np.errstate(divide="ignore")  # some of SciPy's survival functions go through log 0
def mean_up_to(life: Distribution, age: Array) -> Array:
    """E min(X, age): the survival function, integrated piece by piece."""
    marks = quantiles(life)
    age = np.minimum(age, marks[-1])
    cuts = np.union1d(np.r_[0, marks, np.geomspace(marks[0], marks[-1], 100)], age)
    half = np.diff(cuts) / 2
    pieces = half * (life.sf(cuts[:-1, None] + half[:, None] * (1 + _GAUSS)) @ _WEIGHTS)
    return np.r_[0, pieces.cumsum()][np.searchsorted(cuts, age)]


@lru_cache(maxsize=8)
def progress(
    life: Distribution, states: tuple, first_reward: float, n: int, beta: float
) -> Progress:
    """The first `n` lives, for `states` of (probability, life ratio, reward rate).

    The chance of failure m stays accurate when it is multiplied by `beta` to the power m.
    """
    p, a, r = np.array(states).T
    if n > MAX_FAILURES:
        raise BeyondLimits(f"an age limit can be computed up to N = {MAX_FAILURES:,}, not {n:,}")
    if (n - 1) * math.log10(max(beta, 1 / a.min())) > 100:
        raise BeyondLimits(
            f"with an age limit, times may not grow 1e100-fold, as they do by N = {n}"
        )
    if isinstance(life, Fixed):
        return _every_history(life.duration, p, a, r, first_reward, n)

    if life.support()[1] < math.inf and np.isinf(life.pdf(life.support()[1])):
        raise BeyondLimits(
            "an age limit cannot be computed accurately: the density is infinite at its upper end"
        )

    unit, dearest = life.mean(), max(r.max(), 1e-300)
    edges = _first_edges(life, a, n)
    smooth = tuple(life.support()) == (0, math.inf)  # an end to the support puts kinks in every Fₙ
    tolerance = 1e-10 if is_exponential(life) else 1e-7 if smooth else 1e-5
    while len(edges) <= min(MAX_PANELS, 2000 / math.sqrt(n)):  # the work grows as n · panels²
        with np.errstate(all="ignore"):  # a coarse trial may blow up; it is then split
            series, error = _lives(life, tuple(edges), p, a, r / dearest, n, max(beta, 1.0))
        if (error <= tolerance).all():
            break
        edges = _split(edges, np.where(error <= tolerance, 1, 2 + (error > 1e4 * tolerance)))
    else:
        raise BeyondLimits(
            f"an age limit with N = {n} cannot be computed accurately: "
            "the life is too nearly fixed, or repairs lengthen too fast, for so many failures"
        )
    if abs(series[0, :, -1].sum(axis=-1) - 1).max() > 5 * tolerance:  # every life must end
        raise BeyondLimits("an age limit cannot be computed accurately: the density is too rough")

    def at(ages: Array) -> Array:
        panel, basis = _locate(edges, np.log(ages) - math.log(unit))
        values = np.zeros((3, n, len(ages)))
        for j in np.unique(panel):
            values[..., panel == j] = series[:, :, j] @ basis[panel == j].T
        values *= np.array([1, unit, unit * dearest])[:, None, None]
        values *= ages > unit * math.exp(edges[0])
        worked = mean_up_to(life, ages)
        values[:, 0] = (
            life.cdf(np.minimum(ages, unit * math.exp(edges[-1]))),
            worked,
            first_reward * worked,
        )
        return values

    return Progress(at, unit * np.exp(_nodes(edges).ravel()))


def _first_edges(life: Distribution, a: Array, n: int) -> Array:
    """Panels from a negligible age to one that n lives never reach, cut at the first kinks."""
    shortest, longest = quantiles(life)[[0, -1]] / life.mean()
    top = 2 * math.ceil(math.log(2 * longest * (min(a.min(), 1.0) ** -np.arange(n)).sum()) / 2)
    ends = [end / ratio for end in life.support() if 0 < end < math.inf for ratio in (1, *a)]
    inner = np.log(np.r_[life.ppf([1e-3, 0.5, 0.999]), ends] / life.mean())
    edges = np.unique([min(math.log(shortest), -36), *inner, top])
    return _split(edges, np.ceil(np.diff(edges) / 12))


def _lives(
    life: Distribution, panels: tuple, p: Array, a: Array, r: Array, n: int, beta: float
) -> tuple[Array, Array]:
    """The series of each life, in units of the mean life, and each panel's relative error."""
    edges, unit = np.array(panels), life.mean()
    nodes, add_a_life = _nodes(edges), _convolution(life, panels)
    panel, basis = _locate(edges, nodes + np.log(a)[:, None, None])
    worked = mean_up_to(life, unit * np.exp(nodes)) / unit
    values, sped_up = np.zeros((2, 3, n, *nodes.shape))
    values[:, 0] = life.cdf(unit * np.exp(nodes)), worked, worked
    for m in range(1, n):
        weights = np.array([p, p / a, p / a * (r if m == 1 else 1)])
        faster = np.vecdot((values[:, m - 1] @ _TO_SERIES.T)[:, panel], basis)
        sped_up[:, m] = np.einsum("ci,cijk->cjk", weights, faster)
        series = (sped_up[:, m] @ _TO_SERIES.T).reshape(3, -1)
        series[abs(series) < 1e-130] = 0  # arithmetic near underflow is slow
        values[:, m] = (series @ add_a_life).reshape(3, *nodes.shape)

    def error(f: Array) -> Array:
        """The last terms of each series, against the running total that it is added to."""
        f = np.array([f[0] * beta ** np.arange(n)[:, None, None], f[1], f[2]])
        total = 1e-3 + abs(f[[0, 1, 1]].cumsum(axis=1)).min(axis=-1)
        return (abs(f @ _TO_SERIES[-2:].T).max(axis=-1) / total).max(axis=(0, 1))

    return values @ _TO_SERIES.T, np.maximum(error(values), error(sped_up))


@lru_cache(maxsize=4)
def _convolution(life: Distribution, panels: tuple) -> Array:
    """The matrix from the series of f to ∫₀ᵗ f(t − x) dU(x) at each node t.

    The integral is over z = ln(x / (t − x)), which opens up both of its ends, and is cut wherever
    x or t − x crosses into another panel.
    """
    edges, unit = np.array(panels), life.mean()
    shortest, longest = quantiles(life)[[0, -1]] / unit
    rows = []
    for t in np.exp(_nodes(edges))[:, :, None]:
        share = np.clip(np.exp(edges) / t, 1e-15, 1 - 1e-15)
        odds = np.log(share / (1 - share))
        cuts = np.sort(np.c_[odds, -odds, np.tile(_ODDS, (_TERMS, 1))].clip(-32, 32))
        x = t / (1 + np.exp(-cuts))
        row, k = np.nonzero((np.diff(cuts) > 0) & (x[:, 1:] > shortest) & (x[:, :-1] < longest))
        half = np.diff(cuts)[row, k, None] / 2
        z = cuts[row, k, None] + half * (1 + _GAUSS)
        x, rest = t[row] / (1 + np.exp(-z)), t[row] / (1 + np.exp(z))
        mass = half * _WEIGHTS * unit * life.pdf(unit * x) * x * (rest / t[row])
        panel, basis = _locate(edges, np.log(rest))
        block = np.zeros((_TERMS, len(edges) - 1, _TERMS))
        np.add.at(block, (row, panel[:, 6]), np.einsum("ig,igk->ik", mass, basis))
        panel, basis = _locate(edges, np.log(t[:, 0]))  # lives too short to see count as zero
        block[np.arange(_TERMS), panel] += life.cdf(unit * t / (1 + math.exp(32))) * basis
        rows.append(block.reshape(_TERMS, -1))
    return np.concatenate(rows).T.copy()


def _nodes(edges: Array) -> Array:
    return edges[:-1, None] + np.diff(edges)[:, None] * (1 + _POINTS) / 2


def _split(edges: Array, parts: Array) -> Array:
    return np.interp(np.arange(parts.sum() + 1), np.r_[0, parts.cumsum()], edges)


def _locate(edges: Array, log_t: Array) -> tuple[Any, Array]:
    """The panel of each point and the Chebyshev polynomials there. Outside, functions are flat."""
    panel = (np.searchsorted(edges, log_t) - 1).clip(0, len(edges) - 2)
    position = 2 * (log_t - edges[panel]) / np.diff(edges)[panel] - 1
    return panel, chebvander(position.clip(-1, 1), _TERMS - 1)


def _every_history(life: float, p: Array, a: Array, r: Array, first: float, n: int) -> Progress:
    """Fixed lives have no density, so list every sequence of working states."""
    if len(p) ** (n - 1) > MAX_HISTORIES:
        raise BeyondLimits(
            f"with fixed lives and an age limit, {len(p)} working states and N = {n} make more "
            f"than {MAX_HISTORIES:,} histories; try a narrow distribution such as weibull:10"
        )
    chance, start, length, reward = np.ones(1), np.zeros(1), np.full(1, life), np.full(1, first)
    tables = []
    for m in range(n):
        if m:
            start, reward = np.repeat(start + length, len(p)), np.tile(r, len(start))
            chance, length = np.outer(chance, p).ravel(), (length[:, None] / a).ravel()
        events = np.r_[start, start + length]
        order = events.argsort()
        ended, inside = np.r_[0 * chance, chance][order], np.r_[chance, -chance][order]
        slopes = np.array([inside, inside * np.tile(reward, 2)[order]]).cumsum(axis=1)[:, :-1]
        amounts = np.c_[[0, 0], (slopes * np.diff(events[order])).cumsum(axis=1)]
        tables.append((events[order], np.r_[0, ended.cumsum()], amounts))

    def at(ages: Array) -> Array:
        rows = [
            [ended[np.searchsorted(t, ages, "right")], *(np.interp(ages, t, y) for y in amounts)]
            for t, ended, amounts in tables
        ]
        return np.swapaxes(rows, 0, 1)

    failures = np.unique(np.concatenate([t for t, _, _ in tables]))[1:]
    return Progress(at, np.r_[1e-16 * life, failures * (1 - 1e-12), 2 * failures[-1]])
