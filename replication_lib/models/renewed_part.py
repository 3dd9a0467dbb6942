"""The running cost of a part that is replaced by a new one whenever it fails for good."""

import math

import numpy as np

from replication_lib.distributions import Array, Distribution, Fixed
from replication_lib.models.age_cycle import Cycle, limit

TOLERANCE = 2e-5  # between two grids, which leaves an error below 1e-4 after extrapolation
MAX_STEPS = 2**17
MAX_FIXED_LIVES = 1000
_MAX_REPEATED = 4000
_ROUNDING = 1e-15  # an age this near a whole number of fixed lives comes before the swap


def require_few_fixed_lives(life: Distribution, age: float) -> None:
    """Raise `ValueError` if the cost of a part jumps more often by this age than is followed."""
    if isinstance(life, Fixed) and math.inf > age > MAX_FIXED_LIVES * life.duration:
        raise ValueError(f"a cycle may need over {MAX_FIXED_LIVES:,} parts of fixed life")


def _deconvolve(w: Array, length: Array, step: float) -> Array:
    """W on an even grid. With dW even over each step the equation is a convolution: undo it."""
    size = 4 * w.size
    damping = 1e-13 ** (np.arange(w.size) / size)  # keeps the FFT from wrapping round
    survival = np.diff(length, prepend=0) / step
    ratio = np.fft.rfft(w * damping, size) / np.fft.rfft(survival * damping, size)
    return np.cumsum(np.fft.irfft(ratio)[: w.size] / damping)


class RenewedPart:
    """The mean cost W(t) of a part and its successors up to time t, and its rate.

    `first` is the cycle of one part, with survival R. If that part alone costs w(t) by time t,
    the renewal equation W = w + W * F can be written as ∫₀ᵗ R(t − s) dW(s) = w(t). It is solved
    on ever longer grids, until W is a straight line or `horizon` is reached. Raises `ValueError`
    if that cannot be done to a relative 1e-4.
    """

    @np.errstate(all="ignore")
    def __init__(self, first: Cycle, part_cost: float, horizon: float) -> None:
        from scipy.interpolate import CubicSpline

        self.first, self.part_cost = first, part_cost
        edges, last = first.edges[1:], first.at(first.ladder[-3:])
        self.whole = part_cost + limit(*last.spent)  # the mean cost of a whole life
        self.slope = self.whole / limit(*last.length)
        finite = np.isfinite(first.at(edges).spent)  # not so after a fixed type I life
        self.end = math.inf if finite.all() else float(edges[finite][-1])
        self.start = edges[finite & (first.at(edges).H <= 1e-7)].max(initial=edges[0])
        self.edges, self._spline = edges[(edges <= self.start) | ~finite], None
        if isinstance(first.fatal[0], Fixed):
            require_few_fixed_lives(first.fatal[0], horizon)
            self.edges = np.append(self.edges, self._repeated_edges(horizon))
        elif self.start < self.end:
            t, W = self._solve(max(min(horizon, self.end), min(2 * self.start, self.end)))
            self._spline, self.top = CubicSpline(np.log(t), W / t), t[-1]
            self.edges = np.concatenate([self.edges, t[::32], t[-1:]])

    def _repeated_edges(self, horizon: float) -> Array:
        """For a fixed life: both sides of each swap, and the first life's edges in later lives."""
        swaps = self.start * np.arange(1, min(horizon / self.start, MAX_FIXED_LIVES) + 1)
        within = self.edges[(self.edges > 1e-4 * self.start) & (self.edges < self.start)]
        within = within[:: 1 + within.size * swaps.size // _MAX_REPEATED]
        return np.concatenate([swaps, swaps * (1 + 4 * _ROUNDING), *(swaps[:, None] + within)])

    def _alone(self, t: Array) -> tuple[Array, Array, Array]:
        """The cost w of the first part by time t, its rate, and ∫R."""
        H, h, K, length, spent = self.first.at(t)
        rate = np.where(np.isinf(H), 0.0, (self.part_cost * h + K) * np.exp(-H))
        return spent - self.part_cost * np.expm1(-H), rate, length

    def _solve(self, horizon: float) -> Array:
        """Rows of t and W, by Richardson's extrapolation from two grids at each scale."""
        pieces, low, steps = [], self.start, 512
        while low < horizon:
            tops = low * 4 ** (np.arange(65) / 64)
            w = self._alone(tops)[0]  # an FFT's rounding follows the largest value: limit growth
            top = tops[w <= 1e4 * w[0]].max(initial=tops[1])
            top = horizon if top * 1.01 > horizon else top
            t = top * np.arange(1, steps + 1) / steps
            w, _, length = self._alone(t)
            new = t[1::2] > low + t[0]
            W = _deconvolve(w, length, t[0])
            fine = W[1::2][new]
            coarse = _deconvolve(w[1::2], length[1::2], t[1])[new]
            # The spline's error at a kink is a share of the fourth difference there.
            kinks = np.diff(W, 4, prepend=np.zeros(4)) * (t > self.start + 4 * t[0])
            error = np.maximum(np.abs(fine - coarse), np.abs(kinks[1::2][new]) / 16)
            if not (error <= TOLERANCE * fine + 1e-12 * w[-1]).all():
                if (steps := 2 * steps) > MAX_STEPS:
                    raise ValueError(
                        f"the renewal equation of a part cannot be solved to 1e-4 at age {top:.3g}:"
                        " too many of its lives fit into a cycle, for so extreme a distribution"
                    )
                continue
            t, W, low = t[1::2][new], fine + (fine - coarse) / 3, top
            pieces.append([t, W])
            if t.size and top > 3 * t[0] and np.ptp(W - self.slope * t) <= TOLERANCE * W[-1]:
                break
        return np.hstack(pieces)

    def __call__(self, t: Array) -> tuple[Array, Array]:
        W, rate = np.full((2, *t.shape), np.inf)
        early, late = t <= self.start, (t > self.start) & (t <= self.end)
        W[early], rate[early], _ = self._alone(t[early])  # too early for a second failure
        t = t[late]
        if self._spline:
            known = np.minimum(t, self.top)
            mean, bend = self._spline(np.log(known)).clip(0), self._spline(np.log(known), 1)
            W[late] = known * mean + np.where(t > known, self.slope * (t - known), 0)
            rate[late] = np.where(t > known, self.slope, mean + bend)
        else:  # whole fixed lives, then what the part now in place has cost
            lives = np.ceil(t / self.start * (1 - _ROUNDING)) - 1
            used = np.clip(t - lives * self.start, 1e-16 * self.start, self.start)
            W[late], rate[late], _ = self._alone(used)
            W[late] += lives * self.whole
        return W, rate
