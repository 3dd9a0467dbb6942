"""What a cycle lasts and costs on average, when it ends at a planned age or a fatal failure."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from replication_lib.distributions import Array, Distribution
from replication_lib.models.hazards import hazards

MAX_PANELS = 50_000
_FAINT = 40.0  # the cumulative hazard at which survival is lost in rounding
_GONE = 745.0  # the cumulative hazard at which survival underflows to zero
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


class Expense(Protocol):
    """A running cost: called with ages, it gives its total so far and its rate."""

    edges: Array  # ages between which it is smooth
    end: float  # the age after which it is infinite

    def __call__(self, t: Array) -> tuple[Array, Array]: ...


class Totals(NamedTuple):
    """A cycle with planned age T, in the notation of `AgeModel`."""

    H: Array  # −ln R(T)
    h: Array  # hazard of a fatal failure at T
    K: Array  # running cost per unit time at T
    length: Array  # ∫ R
    spent: Array  # ∫ K R


def times(weight: Array | float, value: Array) -> Array:
    """The product, with 0 × ∞ = 0: what is free, or never happens, costs nothing."""
    return np.where(weight == 0, 0.0, weight * value)


def limit(first: float, second: float, third: float) -> float:
    """Where a positive sequence is heading if its steps change geometrically (Aitken's rule)."""
    step, next_step = second - first, third - second
    if math.isinf(third) or abs(next_step) <= 1e-13 * third:
        return third
    if abs(next_step) >= abs(step) * (1 - 1e-9):
        return math.inf if next_step > 0 else 0.0
    end = third + next_step * (next_step / (step - next_step))
    return end if end > 1e-9 * first else 0.0


def subdivide(a: Array, b: Array, pieces: int) -> Array:
    """A row for each panel from a to b, which cuts it into pieces of equal ratio."""
    inner = a[:, None] * (b / a)[:, None] ** (np.arange(1, pieces) / pieces)
    return np.column_stack([a, inner, b])


class Cycle:
    """The integrals ∫R and ∫KR, by Gauss–Legendre quadrature on panels that follow the lives.

    The panels run from 1e-77 of the shortest mean life to 1e77 times the longest, so no unit of
    time is special. `repairs` pairs the cost of a minimal repair with the life that needs it.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        fatal: Sequence[Distribution],
        repairs: Sequence[tuple[float, Distribution]] = (),
        expenses: Sequence[Expense] = (),
    ) -> None:
        self.fatal, self.expenses = fatal, expenses
        self.repairs = [(cost, life) for cost, life in repairs if cost > 0]
        self.lives = [*fatal, *(life for _, life in self.repairs)]
        supports = np.array([life.support() for life in self.lives], dtype=float)
        self.starts, self.ends = supports.reshape(-1, 2).T
        self.longest = float(self.ends[: len(fatal)].min(initial=np.inf))
        means = [float(life.mean()) for life in self.lives] or [1.0]
        span = math.ceil(math.log(max(means) / min(means), 16))
        self.ladder = min(means) * 16.0 ** np.arange(-64, 65 + span)
        breaks = np.concatenate([self.starts, self.ends])
        breaks = breaks[(breaks > 0) & (breaks < np.inf)]
        known = [self.ladder, breaks, np.nextafter(breaks, np.inf), *(e.edges for e in expenses)]
        self.edges = np.append(0.0, self._refine(np.unique(np.concatenate(known))))
        H, _, G, _ = self._state(self.edges[1:])
        self._H, self._G = np.append(0.0, H), np.append(0.0, G)
        steps = self._panel(np.arange(H.size), self.edges[1:], H, G)
        self._length, self._spent = (np.append(0.0, np.cumsum(step)) for step in steps)

    def _refine(self, edges: Array) -> Array:
        """Cut panels until each hazard is tame on them, and integrates to its known total."""
        rows = np.column_stack([edges[:-1], edges[1:]])  # a row holds the edges of sibling panels
        while rows.size and self.lives:
            a, b = rows[:, :-1], rows[:, 1:]
            H = np.array([hazards(life, rows)[0] for life in self.lives])
            Ha, Hb, fatal = H[..., :-1], H[..., 1:], H[: len(self.fatal)].sum(0)
            live = ((fatal[:, :-1] if self.fatal else Ha.min(0)) < _GONE) & (b - a > 1e-14 * b)
            steep = (Hb > 1e-15) & ((Hb > 20 * Ha) | (b > 4 * a))
            cut = live & (steep.any(0) | (np.diff(fatal) > 16))

            test, gap = live & ~cut & (Ha.min(0) < _FAINT), np.zeros(Ha.shape)
            width = (b - a)[test]
            nodes = a[test, None] + width[:, None] * _NODES
            area = np.array([hazards(life, nodes)[1] @ _WEIGHTS for life in self.lives]) * width
            gap[:, test] = np.abs(area - (Hb - Ha)[:, test])
            gap[Hb >= _FAINT] = 0
            rough = (gap > 1e-12 * Hb + 4e-15 * np.exp(Hb)).any(0)
            # A kink or a pole spoils one narrow panel. If it is all of them, the cause is noise.
            noise = (rough.sum(1, keepdims=True) > 2) & (b - a < 1e-3 * b)
            if (wrong := noise & (gap * np.exp(-Ha) > 1e-6).any(0)).any():
                raise ValueError(f"a life's pdf and cdf disagree near age {a[wrong][0]:.3g}")
            cut |= rough & ~noise
            rows = subdivide(a[cut], b[cut], 4)
            edges = np.union1d(edges, rows)
            if edges.size > MAX_PANELS:
                raise ValueError(f"the lives are too irregular for {MAX_PANELS:,} panels")
        return edges

    def _state(self, t: Array) -> Array:
        """The fatal hazard's total H and rate h, and the running cost's total G and rate K."""
        state = np.zeros((4, *t.shape))
        for life in self.fatal:
            state[:2] += hazards(life, t)
        for cost, life in self.repairs:
            state[2:] += np.multiply(cost, hazards(life, t))
        for expense in self.expenses:
            state[2:] += expense(t)
        return state

    def _panel(self, i: NDArray[np.intp], t: Array, H: Array, G: Array) -> tuple[Array, Array]:
        """∫R and ∫KR from edge i to t. Taking out R(t)∫K, which is known, removes K's poles."""
        a, R = self.edges[i], np.exp(-H)
        length, spent = t - a, times(R, np.where(np.isinf(G), G, G - self._G[i]))
        if self.fatal:
            live = self._H[i] < _GONE
            width = length[live]
            H, _, _, K = self._state(a[live, None] + width[:, None] * _NODES)
            length[~live], length[live] = 0.0, width * (np.exp(-H) @ _WEIGHTS)
            K[~np.isfinite(K)] = 0
            spent[live] += width * (K * (np.exp(-H) - R[live, None]) @ _WEIGHTS)
        return length, spent

    @np.errstate(all="ignore")
    def at(self, t: Array) -> Totals:
        """The totals for a one-dimensional array of finite planned ages above 0."""
        H, h, G, K = self._state(t)
        i = np.searchsorted(self.edges, t, side="right") - 1
        length, spent, inside = self._length[i], self._spent[i], t > self.edges[i]
        if inside.any():
            more = self._panel(i[inside], t[inside], H[inside], G[inside])
            length[inside] += more[0]
            spent[inside] += more[1]
        return Totals(H, h, K, length, spent)

    @property
    def horizon(self) -> float:
        """An age after which at most 1e-9 of all cycles' time is spent."""
        late = self._length >= self._length[-1] * (1 - 1e-9)
        return float(self.edges[late][0]) if self.fatal else math.inf

    @property
    def reach(self) -> float:
        """The greatest age worth a look: no cycle is longer, or the lives overflow there."""
        if self.longest < math.inf:
            return math.nextafter(self.longest, math.inf)
        if min([math.inf, *self.ends, *(expense.end for expense in self.expenses)]) < math.inf:
            return float(self.edges[-1])
        return float(self.edges[np.isfinite(np.cumsum(self._H + self._G))][-1])
