"""Figures and tables that the two cold-standby chapters share."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from replication_lib.models.standby import ColdStandby
from replication_lib.pages.chapter import Chapter
from replication_lib.pages.show import say, show_table
from replication_lib.simulation.estimate import Estimate
from replication_lib.simulation.standby import StandbySimulation
from replication_lib.style import COLOURS, CORRECTED, PRINTED, TABLE, plot_estimate
from replication_lib.text import extra_cost, num

FAMILIES = ("exponential", "weibull:0.7", "weibull:2.5", "gamma:3", "lognormal:1", "fixed")


def reach(system: ColdStandby) -> int:
    """The last failure worth simulating: times stay far from overflow, and the run stays short."""
    drift = max(abs(math.log(system.life_ratio)), abs(math.log(system.repair_ratio)), 0.2)
    return max(int(200 / drift), 2)


def simulate(system: ColdStandby, failures: Any, p: Any, points: int = 9) -> tuple[Any, Estimate]:
    """Simulated cost rates at a few failure counts, spread over the range of `failures`."""
    last = min(max(failures), reach(system), 50_000)
    # A long cycle averages over many failures by itself, so fewer of them are needed.
    cycles = min(p.cycles, max(100 * p.cycles // last, 100))
    at = np.unique(np.linspace(min(min(failures), last), last, points).round()).astype(int)
    return at, StandbySimulation(system).cost_rate(at, cycles, p.seed)


def agreement(system: ColdStandby, at: Any, estimate: Estimate, shift: int = 0) -> str:
    distance = estimate.distance(system.cost_rate(at)).max()
    return (
        f"The largest gap between the corrected formula and {estimate.cycles:,} simulated cycles "
        f"is {distance:.1f} standard errors, for N up to {max(at) - shift:,}."
    )


def plot_routes(
    ax: Any,
    n: Any,
    corrected: Any,
    printed: Any,
    simulated: tuple[Any, Estimate],
    best: Mapping[str, float],
    table: tuple[Any, list[str]] | None = None,
) -> None:
    """One cost curve by every route. The printed formula may leave the frame."""
    ax.plot(n, corrected, **CORRECTED)
    if table:
        ax.plot(table[0], np.array(table[1], dtype=float), **TABLE)
    plot_estimate(ax, *simulated)
    if math.isfinite(best["n"]):
        star = {"marker": "*", "markersize": 13, "linestyle": "", "zorder": 4}
        ax.plot(best["n"], best["cost_rate"], color=COLOURS[2], label="corrected optimum", **star)
    low, high = ax.get_ylim()
    ax.plot(n, printed, **PRINTED)
    room = 2 * (high - low)
    ax.set_ylim(np.clip(ax.get_ylim(), low - room, high + room))
    low, high = ax.get_ylim()
    if not np.any((printed >= low) & (printed <= high)):
        words = "printed formula out of frame"
        ax.text(0.5, 0.04, words, color=PRINTED["color"], ha="center", transform=ax.transAxes)
    ax.set(xlabel="Policy N", ylabel="Cost per unit time")
    ax.xaxis.get_major_locator().set_params(integer=True)


def other_distributions(chapter: Chapter, rate: Callable[[Any, Any], float]) -> None:
    """Show the optimum when every time has another family, and what keeping this run's N costs."""
    p, kept = chapter.parameters, chapter.results["optimum"]["n"]
    fields = [name for name, _ in p if name.endswith("_distribution")]
    rows, near = [], []
    for family in FAMILIES:
        other = p.but(**dict.fromkeys(fields, family))
        try:
            results = chapter.paper.solve(other)
        except ValueError as error:
            say(f"With `{family}` times, {error}.")
            continue
        n, best = results["optimum"].values()
        low, high = results["within_1_percent"]["n"].values()
        rows.append({"All times": family, "Best N": n, "Its cost rate": best})
        near.append(low <= kept <= high)
        if math.isfinite(kept):
            extra = "the best" if n == kept else extra_cost(max(rate(other, kept), best), best)
            rows[-1][f"Keeping N = {kept:,}"] = extra
    show_table(rows, "distributions", "The optimum for other distributions with the same means.")
    policy = f"N = {num(kept)}" if math.isfinite(kept) else "Never replacing"
    say(f"{policy} is within 1% of the best in {sum(near)} of these {len(near)} cases.")
