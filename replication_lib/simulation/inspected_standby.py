"""Two units and one server, who inspects failed units and maintains a standby found unfit.

Each unit has a condition and a clock. The rules below say what a unit does when its clock rings
and whom the server sees next. They know nothing of the system's states or their probabilities.
"""

import math
from dataclasses import dataclass

import numpy as np

from replication_lib.distributions import Array, Distribution
from replication_lib.simulation.estimate import Estimate, long_run

WORKING, INSPECTION, MAINTENANCE, REPAIR, WAITING, STANDBY, READY = range(7)
SERVED = INSPECTION, MAINTENANCE, REPAIR


@dataclass(frozen=True, kw_only=True)
class InspectedStandby:
    """The pair's times and chances. A unit found beyond repair is replaced at once."""

    life: Distribution
    inspection: Distribution
    maintenance: Distribution
    repair: Distribution
    p_standby_ok: float
    p_repairable: float

    def _play(self, rng: np.random.Generator, size: int, spare: int) -> tuple[Array, Array]:
        """Play cycles that begin with one unit starting work and the other in condition `spare`.

        A cycle ends when a unit next enters that condition; one that began on standby also ends
        if the system fails. Gives time up, time in each job, visits and failures, and the lengths.
        """
        times = self.life, self.inspection, self.maintenance, self.repair
        units, clocks = np.zeros((2, size), dtype=int), np.zeros((2, size))
        tally, length = np.zeros((6, size)), np.zeros(size)
        running = np.ones(size, dtype=bool)

        def begin(condition: int, who: np.ndarray) -> None:
            units[who] = condition
            timed = condition < len(times)
            clocks[who] = times[condition].rvs(who.sum(), random_state=rng) if timed else np.inf

        def anyone(*conditions: int) -> np.ndarray:
            return np.asarray(np.isin(units, conditions).any(0))

        first = np.array([running, ~running])
        begin(WORKING, first)
        begin(spare, ~first)
        while running.any():
            step = np.where(running, clocks.min(0), 0)
            rings = (clocks.argmin(0) == [[0], [1]]) & running
            clocks -= step
            length += step
            tally[:4] += step * [anyone(condition) for condition in (WORKING, *SERVED)]
            was, server_away = units.copy(), ~anyone(*SERVED)

            repairable, fit = rng.random((2, size)) < [[self.p_repairable], [self.p_standby_ok]]
            begin(WAITING, rings & (was == WORKING))
            begin(READY, rings & (was != WORKING))
            begin(REPAIR, rings & (was == INSPECTION) & repairable)
            called = (units == STANDBY) & ~anyone(WORKING)
            begin(WORKING, called & fit)
            begin(MAINTENANCE, called & ~fit)
            begin(WORKING, (units == READY) & ~anyone(WORKING))
            begin(STANDBY, units == READY)
            begin(INSPECTION, (units == WAITING) & ~anyone(*SERVED))

            failed = running & ~anyone(WORKING)
            tally[4:] += [server_away & anyone(*SERVED), failed]
            running &= ~((units == spare) & (was != spare)).any(0) & ~(failed & (spare == STANDBY))
        return tally, length

    def measures(
        self, *, revenue_rate: float, costs: tuple[float, ...], cycles: int, seed: int
    ) -> dict[str, Estimate]:
        """Estimates of MTSF and the long-run measures. MTSF is infinite if no failure was seen.

        `costs` are per unit time of inspection, maintenance and repair, and per visit.
        """

        def working_life(rng: np.random.Generator, size: int) -> tuple[Array, Array]:
            tally, length = self._play(rng, size, INSPECTION)
            return np.vstack([tally[:5], revenue_rate * tally[0] - costs @ tally[1:5]]), length

        rates = long_run(working_life, cycles, seed)
        failures = long_run(lambda rng, size: self._play(rng, size, STANDBY), cycles, seed + 1)[5]
        mtsf = Estimate(math.inf, math.inf, cycles)
        if failures.value > 0:
            mtsf = Estimate(1 / failures.value, failures.error / failures.value**2, cycles)
        names = "availability busy_inspection busy_maintenance busy_repair visit_rate profit"
        return {"mtsf": mtsf} | {name: rates[i] for i, name in enumerate(names.split())}
