"""What the two cold-standby papers share: most parameters, and the shape of the answer."""

import math
from typing import Any

import numpy as np

from replication_lib.distributions import Array, with_mean
from replication_lib.models.standby import ColdStandby
from replication_lib.papers import Curves
from replication_lib.text import downtime_warning, num


def build(p: Any, **rest: Any) -> ColdStandby:
    return ColdStandby(
        with_mean(p.life_distribution, p.mean_life),
        with_mean(p.repair_distribution, p.mean_repair),
        life_ratio=p.life_ratio,
        life_exponent=p.life_exponent,
        repair_ratio=p.repair_ratio,
        repair_exponent=p.repair_exponent,
        reward_rate=p.reward_rate,
        repair_cost_rate=p.repair_cost_rate,
        replacement_cost=p.replacement_cost,
        **rest,
    )


def solve(system: ColdStandby, shift: int = 0) -> dict[str, Any]:
    """The optimum as results, for a paper whose N is `shift` less than the failure count."""
    best = system.optimum(least=1 + shift)
    low, high = best.within_1_percent
    return {
        "optimum": {"n": best.n - shift, "cost_rate": best.cost_rate},
        "within_1_percent": {"n": {"from": low - shift, "to": high - shift}},
        "availability": system.policy_n.availability(best.n),
    }


def answer(results: dict[str, Any], shift: int = 0) -> str:
    n, rate = results["optimum"]["n"], results["optimum"]["cost_rate"]
    low, high = results["within_1_percent"]["n"].values()
    money = f"{num(rate)} per unit time" + (" (negative, so a profit)" if rate < 0 else "")
    if math.isinf(n):
        best = f"No finite N is best: never replacing gives the lowest cost rate, {money}."
    else:
        best = (
            f"The best policy is N = {n:,}: replace both units at failure {n + shift:,} of "
            f"unit 1. Its cost rate is {money}."
        )
    if low < high:
        upper = "upwards" if math.isinf(high) else f"to {num(high)}"
        best += f" Every N from {num(low)} {upper} comes within 1% of that."
    elif math.isfinite(low):
        best += " No neighbouring N comes within 1% of that."
    return best + downtime_warning(results["availability"])


def counts(results: dict[str, Any], first: int = 1, at_least: int = 15, points: int = 70) -> Any:
    """Values of N that show the optimum, or the approach to the limit where there is none."""
    n = results["optimum"]["n"]
    reach = n if math.isfinite(n) else min(results["within_1_percent"]["n"]["from"], 1000)
    grid = np.linspace(first, min(max(at_least, 1.6 * reach), 1_999_999), points).round()
    return np.union1d(grid, n if math.isfinite(n) else first).astype(int)


def curves(results: dict[str, Any], n: Array, corrected: Array, printed: Array) -> Curves:
    best, rate = results["optimum"].values()
    marker = (best, rate) if math.isfinite(best) else None
    return Curves("Policy N", "Cost per unit time", n, corrected, printed, marker)
