"""The cold-standby simulator beside SimPy, and how time and memory grow with the work."""

from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy.stats import expon

from benchmarks import simpy_standby
from benchmarks.measure import peak_bytes, race
from benchmarks.reference import Pair, standby_cost_rates
from benchmarks.solvers import OURS
from replication_lib import ColdStandby
from replication_lib.simulation.standby import StandbySimulation

N, SEED = 6, 1
SLOW_WEAR = Pair(life_ratio=1.00001, repair_ratio=0.99999)  # still changing at N = 100,000


def _system(pair: Pair) -> ColdStandby:
    rest = pair._asdict()
    life, repair, wait = (expon(scale=rest.pop(f"mean_{x}")) for x in ("life", "repair", "wait"))
    return ColdStandby(life, repair, wait=wait, **rest)


def _truth(pair: Pair, n: int) -> Any:
    return np.fromiter(islice(standby_cost_rates(pair), n), float)


def _simulate(system: ColdStandby, cycles: int) -> tuple[float, float]:
    estimate = StandbySimulation(system).cost_rate(N, cycles, SEED)
    return estimate.value.item(), estimate.error.item()


def _accuracy(value: float, error: float) -> dict[str, float]:
    truth = _truth(Pair(), N)[-1]
    return {"error": abs(value / truth - 1), "standard_errors": abs(value - truth) / error}


def against_simpy(cycles: int = 100_000) -> dict[str, Any]:
    results = race({OURS: partial(_simulate, _system(Pair()), cycles)}, rounds=9)
    results |= race({"SimPy": partial(simpy_standby.cost_rate, Pair(), N, cycles, SEED)}, rounds=1)
    rows = [
        {"library": name, "seconds": seconds, **_accuracy(*estimate)}
        for name, (seconds, estimate) in results.items()
    ]
    return {"cycles": cycles, "n": N, "cost_rate": _truth(Pair(), N)[-1], "rows": rows}


def curve_growth(n: int = 100_000) -> dict[str, Any]:
    system, truth = _system(SLOW_WEAR), _truth(SLOW_WEAR, n)
    calls = {size: partial(system.cost_rate, np.arange(1, size + 1)) for size in (n // 10, n)}
    rows = [
        {
            "size": size,
            "seconds": seconds,
            "error": np.abs(curve / truth[:size] - 1).max(),
            "peak_bytes": peak_bytes(calls[size]),
        }
        for size, (seconds, curve) in race(calls, rounds=9).items()
    ]
    return {**SLOW_WEAR._asdict(), "rows": rows}


def simulation_growth(cycles: int = 10_000_000) -> dict[str, Any]:
    calls = {size: partial(_simulate, _system(Pair()), size) for size in (cycles // 10, cycles)}
    rows = [
        {
            "size": size,
            "seconds": seconds,
            **_accuracy(*found),
            "peak_bytes": peak_bytes(calls[size]),
        }
        for size, (seconds, found) in race(calls, rounds=3).items()
    ]
    return {"rows": rows}
