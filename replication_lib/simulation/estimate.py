"""A long-run rate and its confidence interval, from independent cycles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from replication_lib.distributions import Array
from replication_lib.parameters import MAX_CYCLES

BATCH = 8192


@dataclass(frozen=True)
class Estimate:
    """A simulated value (or an array of them), its standard error and the cycles behind it."""

    value: Any
    error: Any
    cycles: int

    @property
    def half_width(self) -> Any:
        """Half the width of the 95% confidence interval."""
        return 1.96 * self.error

    def distance(self, values: Any) -> Any:
        """How many standard errors away `values` are. Rounding is allowed for."""
        gap = np.abs(np.asarray(values) - self.value)
        return gap / (self.error + 1e-9 * np.abs(self.value) + 1e-300)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.error[index], self.cycles)


def long_run(
    play: Callable[[np.random.Generator, int], tuple[Array, Array]], cycles: int, seed: int
) -> Estimate:
    """Estimate total amount / total length, in batches so that memory stays flat.

    `play(rng, size)` gives the amounts and lengths of `size` cycles, along the last axis. With
    lengths of one the result is a plain mean. The error comes from the delta method.
    """
    if not 2 <= cycles <= MAX_CYCLES or cycles % 1:
        raise ValueError(
            f"cycles = {cycles} is not allowed: must be a whole number from 2 to {MAX_CYCLES:,}"
        )
    cycles, rng = int(cycles), np.random.default_rng(seed)
    sums: Any = 0.0
    for done in range(0, cycles, BATCH):
        amount, length = np.broadcast_arrays(*play(rng, min(BATCH, cycles - done)))
        if done == 0:
            # Moments about the first batch's answer neither cancel nor overflow.
            unit = length.mean(-1, keepdims=True)
            pivot = amount.mean(-1, keepdims=True) / unit
        v = length / unit
        u = amount / unit - pivot * v
        sums = sums + np.array([u.sum(-1), v.sum(-1), *map(np.vecdot, (u, u, v), (u, v, v))])
    u, v, uu, uv, vv = sums
    shift = u / v
    squares = np.maximum(uu - 2 * shift * uv + shift**2 * vv, 0)
    return Estimate(pivot[..., 0] + shift, np.sqrt(squares * cycles / (cycles - 1)) / v, cycles)
