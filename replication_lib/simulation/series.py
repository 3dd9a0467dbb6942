"""A series system, played one unit at a time."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.distributions import Array, Distribution, Fixed
from replication_lib.simulation.estimate import Estimate, long_run

MAX_SPARES = 100  # of one unit in an average cycle


def _failures(life: Distribution, ages: Array, rng: np.random.Generator) -> Array:
    """Draw how often a unit fails by these ages if every failure leaves it as old as it was."""
    if isinstance(life, Fixed):
        clock = np.where(ages > life.duration, np.inf, 0)
    else:
        with np.errstate(divide="ignore", over="ignore"):
            clock = -life.logsf(ages)
    if not (clock < 1e15).all():
        raise ValueError("a unit fails too often before these ages to be simulated")
    return rng.poisson(clock).astype(float)  # a Poisson process on the hazard clock


def _renewed(unit: Any, end: Array, rng: np.random.Generator) -> Array:
    """The cost of a unit and its spares, each new when fitted, until the cycles end."""
    if end.mean(-1).max() > MAX_SPARES * unit.fatal.mean():
        raise ValueError(f"a cycle needs over {MAX_SPARES} spares of a unit: too many to simulate")
    cost, running, fitted = np.zeros(end.shape), np.arange(end.shape[-1]), np.zeros(end.shape[-1])
    while running.size:
        life, left = unit.fatal.rvs(size=running.size, random_state=rng), end[:, running] - fitted
        cost[:, running] += unit.part_cost * (life < left)
        if unit.repair_cost:
            cost[:, running] += unit.repair_cost * _failures(
                unit.minor, np.clip(left, 0, life), rng
            )
        again = (life < left).any(0)
        running, fitted = running[again], (fitted + life)[again]
    return cost


@dataclass(frozen=True)
class SeriesSimulation:
    """Plays `system`, of which it reads only the units, the two costs and `renew_parts`."""

    system: Any

    def ends(self, ages: Array, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """Whether each cycle reaches its planned age, and how long it lasts: a row for each age."""
        fatal = np.full(size, np.inf)
        for unit in self.system.units:
            if unit.vital:
                fatal = np.minimum(fatal, unit.fatal.rvs(size=size, random_state=rng))
        return (ages[:, None] <= fatal).astype(float), np.minimum(ages[:, None], fatal)

    def cycles(self, ages: Array, rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        """The cost and length of each cycle: a row for each planned age."""
        planned, end = self.ends(ages, rng, size)
        if not (np.isfinite(end).all() and (ages > 0).all()):
            raise ValueError("age must be above 0, and finite if no unit is vital")
        cost = np.where(planned, float(self.system.planned_cost), self.system.failure_cost)
        for unit in self.system.units:
            if self.system.renew_parts and not unit.vital:
                cost += _renewed(unit, end, rng)
                continue
            if unit.repair_cost:
                cost += unit.repair_cost * _failures(unit.minor, end, rng)
            if unit.part_cost and not unit.vital:
                cost += unit.part_cost * _failures(unit.fatal, end, rng)
        return cost, end

    def cost_rate(self, age: ArrayLike, cycles: int = 20_000, seed: int = 1) -> Estimate:
        """The long-run cost per unit time at one planned age, or at each of a list."""
        ages = np.atleast_1d(np.asarray(age, dtype=float))
        if ages.ndim > 1 or not ages.size:
            raise ValueError("age must be a number, or a list of one or more")
        estimate = long_run(partial(self.cycles, ages), cycles, seed)
        return estimate if np.ndim(age) else estimate[0]
