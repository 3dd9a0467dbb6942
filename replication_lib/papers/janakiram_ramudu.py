"""JanakiRam and Venkata Ramudu: cold standby with α-series lives and geometric repairs."""

from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from replication_lib.distributions import Array
from replication_lib.ledger import Check, Claim, to_digits, to_formula, to_simulation
from replication_lib.models.standby import ColdStandby
from replication_lib.papers import Curves, Paper, Verdict, _standby
from replication_lib.parameters import (
    BaseParameters,
    Family,
    NonNegative,
    Positive,
    Real,
    parameter,
)
from replication_lib.resources import printed_table
from replication_lib.simulation.estimate import long_run
from replication_lib.simulation.standby import StandbySimulation
from replication_lib.text import extra_cost, num

NAME = "janakiram-ramudu"


class Parameters(BaseParameters):
    mean_life: Positive = parameter(10.0, "Mean first life of a unit", "λ")
    life_exponent: Real = parameter(
        0.45, "Life k is divided by k to this power", "α", ge=-20, le=20
    )
    mean_repair: NonNegative = parameter(20.0, "Mean first repair time", "μ")
    repair_ratio: Positive = parameter(0.85, "Each repair is the last divided by this", "b")
    reward_rate: NonNegative = parameter(10.0, "Reward per unit of working time", "C_w")
    repair_cost_rate: NonNegative = parameter(50.0, "Cost per unit of repair time", "C_r")
    replacement_cost: NonNegative = parameter(3000.0, "Cost of replacing both units", "C")
    life_ratio: Positive = parameter(1.0, "Geometric wear of lives, on top of the α-series")
    repair_exponent: Real = parameter(
        0.0, "Repair k is also divided by k to this power", ge=-20, le=20
    )
    life_distribution: Family = parameter("exponential", "Distribution of lives")
    repair_distribution: Family = parameter("exponential", "Distribution of repair times")


def system(p: Parameters) -> ColdStandby:
    """The paper's system. Its policy N ends at failure N + 1 of unit 1, as in eq. 3.2."""
    return _standby.build(p, repairs_to_the_end=False)


def corrected_rate(p: Parameters, n: Any) -> Any:
    return system(p).cost_rate(np.add(n, 1))


def solve(p: Parameters) -> dict[str, Any]:
    return _standby.solve(system(p), shift=1)


# The printed route. `rates=True` puts 1/λ and 1/μ where the paper treats λ and μ as rates.


def printed_wait(p: Parameters, k: Array, rates: bool = False) -> Array:
    """Eq. 3.13: how long unit 1 waits for the repairer after its failure k."""
    lam, mu = np.array([p.mean_life, p.mean_repair]) ** (-1 if rates else 1)
    life, repair = k**p.life_exponent * lam, p.repair_ratio ** (k - 2.0) * mu
    return life / (repair * (life + repair))


def printed_standby(p: Parameters, k: Array, rates: bool = False, lag: int = 1) -> Array:
    """Eq. 3.19: how long unit 1 stands by after its repair k. Eq. 3.18 implies `lag=2`."""
    lam, mu = np.array([p.mean_life, p.mean_repair]) ** (-1 if rates else 1)
    life, repair = k**p.life_exponent * lam, p.repair_ratio ** (k - float(lag)) * mu
    return repair / (life * (life + repair))


def _total(term: Callable[[Array], Array], first: int, last: Any) -> Array:
    """The sum of term(k) for k = first..last, for each entry of `last`."""
    sums = np.r_[0, term(np.arange(first, np.max(last) + 1.0)).cumsum()]
    return sums[np.maximum(np.asarray(last) - first + 1, 0)]


def printed_life(p: Parameters, k: Array) -> Array:
    """Eq. 3.6."""
    return p.mean_life / k**p.life_exponent


def printed_repair(p: Parameters, k: Array) -> Array:
    """Eq. 3.8."""
    return p.mean_repair / p.repair_ratio ** (k - 1)


#: Where l₅ starts, and how far short of N the sums l₅ and l₆ stop.
LIMITS = {"3.22": (2, 1, 0), "3.20": (1, 1, 0), "3.3": (2, 0, 0), "tables": (2, 0, 1)}


def printed_length(p: Parameters, n: Any, limits: str = "3.22", rates: bool = False) -> Array:
    """The denominator of eq. 3.22, with the summation limits of the place named."""
    first, l5_short, l6_short = LIMITS[limits]
    return (
        _total(partial(printed_life, p), 1, n + 1)
        + _total(partial(printed_repair, p), 1, n)
        + _total(partial(printed_wait, p, rates=rates), first, n - l5_short)
        + _total(partial(printed_standby, p, rates=rates), 1, n - l6_short)
    )


def printed_cost(p: Parameters, n: Any) -> Array:
    """The numerator of eq. 3.22."""
    life, repair = partial(printed_life, p), partial(printed_repair, p)
    return (
        p.repair_cost_rate * (_total(repair, 1, n) + _total(repair, 1, n - 1))
        - p.reward_rate * (_total(life, 1, n + 1) + _total(life, 1, n))
        + p.replacement_cost
    )


@np.errstate(all="ignore")  # the formula overflows for large N
def printed_rate(p: Parameters, n: Any, limits: str = "3.22", rates: bool = False) -> Array:
    """Eq. 3.22."""
    return printed_cost(p, n) / printed_length(p, n, limits, rates)


@cache
def tables() -> dict[float, list[str]]:
    """The printed columns of Tables 2.4.1 and 2.4.2, by b. Their rows are `ROWS`."""
    columns = printed_table(NAME, "table-2.4.1") | printed_table(NAME, "table-2.4.2")
    return {float(head.removeprefix("b=")): columns[head] for head in columns if head != "N"}


ROWS = np.arange(2, 16)


def example(b: float = 0.85) -> Parameters:
    return Parameters(repair_ratio=b)


def best(p: Parameters) -> tuple[int, float]:
    return tuple(solve(p)["optimum"].values())


def table_minimum(b: float) -> int:
    return int(ROWS[np.array(tables()[b], dtype=float).argmin()])


def _table_claims() -> list[Claim]:
    return [
        Claim(
            f"table-b{b}",
            f"Table 2.4.{1 + (b < 0.7)}, b = {b}",
            "Eq. 3.22 gives these cost rates for N = 2 to 15.",
            to_digits(column, printed_rate(example(b), ROWS), places=5),
            change="sum l₅ over k = 2..N and l₆ over k = 1..N−1",
            changed=to_digits(column, printed_rate(example(b), ROWS, "tables"), places=5),
            cause="typo",
            note=f"{NAME}-limits",
            survives=ROWS[printed_rate(example(b), ROWS).argmin()] == table_minimum(b),
            confirmed=True,
        )
        for b, column in tables().items()
    ]


def _formula_claims(slip: Callable[..., Claim]) -> list[Claim]:
    p, k = example(), np.arange(2.0, 7)
    play = StandbySimulation(system(p))

    def unit_1(rng: np.random.Generator, size: int) -> tuple[Array, Array]:
        spells = list(islice(play.spells(rng, size), 2, 13, 2))  # its lives 2 to 7
        times = [
            (now.life, now.repair, now.repair_starts - now.fails, then.starts - now.repaired)
            for now, then in zip(spells, spells[1:], strict=False)
        ]
        return np.swapaxes(times, 0, 1), np.ones(size)

    def cycle(n: Any, part: int) -> Any:
        return long_run(
            lambda rng, size: (play.cycles(n, rng, size)[part], np.ones(size)), 20_000, 1
        )

    life, repair, wait, standby = (long_run(unit_1, 20_000, 1)[i] for i in range(4))
    length, rate = cycle(ROWS + 1, 1), play.cost_rate(ROWS + 1)
    mended_length = printed_length(p, ROWS, "3.3", rates=True)
    as_rates = "put 1/λ and 1/μ for λ and μ"
    both = f"{as_rates} in l₅ and l₆, and take the limits of eq. 3.3"
    same_policy = all(
        ROWS[printed_rate(example(b), ROWS, "3.20").argmin()] == table_minimum(b) for b in tables()
    )
    typo = partial(Claim, cause="typo", note=f"{NAME}-symbols", survives=same_policy)
    return [
        Claim(
            "eq-3.3",
            "Eqs. 3.2, 3.3",
            "A cycle is unit 1's work, repair, waiting and standby.",
            to_simulation(mended_length, length),
        ),
        Claim(
            "policy",
            "Section 3",
            "That cycle ends at failure N of unit 1.",
            to_simulation(mended_length, cycle(ROWS, 1)),
            change="end it at failure N + 1",
            changed=to_simulation(mended_length, length),
            cause="formula",
            note=f"{NAME}-count",
            confirmed=True,
            survives=corrected_rate(p, best(p)[0] - 1) <= 1.01 * best(p)[1],
        ),
        Claim(
            "eq-3.6", "Eq. 3.6", "Life k has mean λ/k^α.", to_simulation(printed_life(p, k), life)
        ),
        Claim(
            "eq-3.8",
            "Eq. 3.8",
            "Repair k has mean μ/b^(k−1).",
            to_simulation(printed_repair(p, k), repair),
        ),
        Claim(
            "assumption-9",
            "Assumption 9",
            "Repair k has mean μ/a^(k−1).",
            None,
            missing="The paper gives a no value. Eq. 3.8 and the tables use b in its place.",
        ),
        slip(
            "eq-3.13",
            "Eqs. 3.11–3.13",
            "The mean wait for the repairer.",
            to_simulation(printed_wait(p, k), wait),
            change=as_rates,
            changed=to_simulation(printed_wait(p, k, True), wait),
        ),
        typo(
            "eq-3.18",
            "Eq. 3.18",
            "This density has the mean of eq. 3.19.",
            to_formula(printed_standby(p, k, lag=2), printed_standby(p, k)),
        ),
        slip(
            "eq-3.19",
            "Eq. 3.19",
            "The mean time in standby.",
            to_simulation(printed_standby(p, k), standby),
            change=as_rates,
            changed=to_simulation(printed_standby(p, k, True), standby),
        ),
        slip(
            "eq-3.20",
            "Eq. 3.20",
            "The mean length of a cycle.",
            to_simulation(printed_length(p, ROWS, "3.20"), length),
            change=both,
            changed=to_simulation(mended_length, length),
        ),
        Claim(
            "eq-3.21",
            "Eq. 3.21, numerator",
            "The mean cost of a cycle.",
            to_simulation(printed_cost(p, ROWS), cycle(ROWS + 1, 0)),
        ),
        slip(
            "eq-3.22",
            "Eqs. 3.21, 3.22",
            "The long-run cost per unit time.",
            to_simulation(printed_rate(p, ROWS), rate),
            change=both,
            changed=to_simulation(printed_rate(p, ROWS, "3.3", True), rate),
        ),
    ]


def _conclusion_claims(slip: Callable[..., Claim]) -> list[Claim]:
    ratios, exponents = sorted(tables()), (0.25, 0.35, 0.45, 0.55)
    by_ratio = np.array([best(example(b)) for b in ratios])
    by_exponent = [best(Parameters(life_exponent=alpha))[0] for alpha in exponents]
    improving = Parameters(life_exponent=-0.2, repair_ratio=1.1)
    improved = StandbySimulation(system(improving)).cost_rate(ROWS + 1)

    def minimum(label: str, b: float, n: int) -> Claim:
        found, column = table_minimum(b), dict(zip(ROWS.tolist(), tables()[b], strict=True))
        check = Check(found == n, f"The column's lowest entry is {column[found]}, at N = {found}.")
        return slip(
            f"minimum-{label}",
            f"Conclusion ({label})",
            f"For b = {b} the table is lowest at N = {n}.",
            check,
            cause="typo",
            note=f"{NAME}-count",
            survives=float(column[n]) <= 1.01 * float(column[found]),
        )

    def advice(label: str, b: float, n: int) -> Claim:
        found, rate = best(example(b))
        theirs = corrected_rate(example(b), n)
        check = Check(
            found == n, f"The best is N = {found}; N = {n} means {extra_cost(theirs, rate)}."
        )
        return slip(
            f"advice-{label}",
            f"Conclusion ({label})",
            f"N = {n} is best for b = {b}.",
            check,
            survives=theirs <= 1.01 * rate,
        )

    def trend(
        id: str, where: str, text: str, name: str, inputs: Any, values: Any, sign: int
    ) -> Claim:
        holds = (sign * np.diff(values) >= 0).all() and values[0] != values[-1]
        pairs = "; ".join(f"{name} = {x}: {num(y, 9)}" for x, y in zip(inputs, values, strict=True))
        return slip(id, where, text, Check(holds, f"{pairs}."), survives=holds)

    return [
        Claim(
            "graphs",
            "Graphs 2.4.1, 2.4.2",
            "The tables, plotted.",
            None,
            missing="Our copy has no figures. The chapter draws them from the tables.",
        ),
        minimum("a", 0.85, 6),
        advice("a", 0.85, 6),
        minimum("b", 0.65, 4),
        advice("b", 0.65, 4),
        trend(
            "n-with-b",
            "Conclusions (b), (c)",
            "The best N rises with b.",
            "b",
            ratios,
            by_ratio[:, 0],
            1,
        ),
        trend(
            "cost-with-b",
            "Conclusion (b)",
            "The best cost rate rises with b.",
            "b",
            ratios,
            by_ratio[:, 1],
            1,
        ),
        trend(
            "n-with-alpha",
            "Conclusion (c)",
            "The best N rises as α falls.",
            "α",
            exponents,
            by_exponent,
            -1,
        ),
        slip(
            "improving",
            "Conclusion (d)",
            "The model also covers improving systems (we try α = −0.2, b = 1.1).",
            to_simulation(printed_rate(improving, ROWS), improved),
            change="correct eq. 3.22 as above",
            changed=(mended := to_simulation(printed_rate(improving, ROWS, "3.3", True), improved)),
            survives=mended.agrees,
        ),
        Claim(
            "analytic",
            "Abstract",
            "The best N can be found analytically.",
            None,
            missing="The paper gives no such rule; section 3 turns to numerical methods.",
        ),
    ]


@cache
def claims() -> tuple[Claim, ...]:
    p = example()
    advice_holds = corrected_rate(p, table_minimum(0.85)) <= 1.01 * best(p)[1]
    slip = partial(
        Claim, cause="formula", note=f"{NAME}-rates", survives=advice_holds, confirmed=True
    )
    return (*_formula_claims(slip), *_table_claims(), *_conclusion_claims(slip))


def verdict() -> Verdict:
    p, lowest = example(), table_minimum(0.85)
    n, rate = best(p)
    named, tabled = (extra_cost(corrected_rate(p, k), rate) for k in (6, lowest))
    entries = sum(c.changed.entries for c in claims() if c.changed and c.changed.agrees)
    return Verdict(
        f"The paper's cycle and costs are right, and {entries} of its {len(ROWS) * len(tables())} "
        "table entries come back to the last digit once two summation limits are changed. "
        "But it uses λ and μ as means in some terms and as rates in others, so the tables are not "
        f"the system's cost rates. The best policy is N = {n} on a nearly flat curve, and the "
        f"paper's N = 6 means {named}.",
        f"N = 6 (its table: {lowest})",
        f"N = {n}",
        f"{named} (N = {lowest}: {tabled.split()[0]})",
    )


def curves(p: Parameters) -> Curves:
    results = solve(p)
    n = _standby.counts(results, first=2, at_least=30, points=36)
    return _standby.curves(results, n, corrected_rate(p, n), printed_rate(p, n))


PAPER = Paper(
    NAME,
    "JanakiRam and Venkata Ramudu",
    "Cold standby with α-series lives and geometric repairs",
    Parameters,
    solve,
    partial(_standby.answer, shift=1),
    claims,
    verdict,
    sliders={
        "repair_ratio": [0.55, 0.65, 0.75, 0.85, 0.9, 0.95],
        "mean_repair": [1.0, 2.0, 5.0, 10.0, 20.0, 40.0],
        "replacement_cost": [250.0, 500.0, 1000.0, 2000.0, 3000.0],
    },
    curves=curves,
)
