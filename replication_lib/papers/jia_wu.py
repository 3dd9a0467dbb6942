"""Jia and Wu (2009): cold standby with geometric processes and a wait before repair."""

import math
from collections.abc import Collection
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np

from replication_lib.distributions import Array, with_mean
from replication_lib.ledger import Check, Claim, rounds_to, to_digits, to_formula, to_simulation
from replication_lib.models.standby import ColdStandby
from replication_lib.papers import Curves, Paper, Verdict, _standby
from replication_lib.parameters import (
    BaseParameters,
    Family,
    NonNegative,
    Positive,
    Probability,
    Real,
    parameter,
)
from replication_lib.resources import printed_table
from replication_lib.simulation.estimate import long_run
from replication_lib.simulation.standby import StandbySimulation
from replication_lib.text import extra_cost, num

NAME = "jia-wu"


class Parameters(BaseParameters):
    mean_life: Positive = parameter(100.0, "Mean first life of a unit", "λ")
    life_ratio: Positive = parameter(1.8, "Each life is the last divided by this", "a")
    mean_repair: NonNegative = parameter(10.0, "Mean first repair time", "μ")
    repair_ratio: Positive = parameter(0.98, "Each repair is the last divided by this", "b")
    mean_wait: NonNegative = parameter(5.0, "Mean wait, when a repair has to wait", "γ")
    p_immediate: Probability = parameter(0.8, "Chance that a repair starts with no wait", "p")
    reward_rate: NonNegative = parameter(500.0, "Reward per unit of working time", "C_w")
    repair_cost_rate: NonNegative = parameter(20.0, "Cost per unit of repair time", "C_m")
    replacement_cost: NonNegative = parameter(5000.0, "Cost of replacing both units", "C_r")
    life_exponent: Real = parameter(0.0, "Life k is also divided by k to this power", ge=-20, le=20)
    repair_exponent: Real = parameter(
        0.0, "Repair k is also divided by k to this power", ge=-20, le=20
    )
    life_distribution: Family = parameter("exponential", "Distribution of lives")
    repair_distribution: Family = parameter("exponential", "Distribution of repair times")
    wait_distribution: Family = parameter("exponential", "Distribution of waits")


def example(number: int) -> Parameters:
    """The paper's parameter set 1 or 2."""
    return {1: Parameters(), 2: Parameters(life_ratio=1.1, mean_repair=1, mean_wait=0.2)}[number]


ROWS = np.arange(1, 71)
STATED_OPTIMA = {1: (6, "-433.41"), 2: (35, "-491.85")}


def table(number: int) -> list[str]:
    return printed_table(NAME, f"table-{number}")["cost_rate"]


def system(p: Parameters) -> ColdStandby:
    wait = with_mean(p.wait_distribution, p.mean_wait)
    return _standby.build(p, wait=wait, p_immediate=p.p_immediate)


def corrected_rate(p: Parameters, n: Any) -> Any:
    return system(p).cost_rate(n)


def solve(p: Parameters) -> dict[str, Any]:
    return _standby.solve(system(p))


# The printed route, in the paper's symbols. With all of TABLE_SLIPS it gives Tables 1 and 2.

TABLE_SLIPS = {
    "length-p": "eq. 9: γ for λ in the denominator of the p term outside the sum",
    "length-mu": "eq. 9: λ for the last γ in the μ² term outside the sum",
    "cost-p": "eq. 10: γ for λ in the denominator of the p term",
    "cost-lambda": "eq. 10: γ for the last λ in the λ²μ term",
    "cost-sign": "eq. 10: plus for minus before the γ² term",
    "reward": "eq. 10: life N − 1 of each unit earns as if it were life N",
}


def _symbols(p: Parameters) -> Array:
    return np.array([p.life_ratio, p.repair_ratio, p.mean_life, p.mean_repair, p.mean_wait])


def _sum_to(terms: Array, last: Any) -> Array:
    return np.r_[0, terms.cumsum()][np.maximum(last, 0)]


def printed_turn(p: Parameters, A: Any, B: Any, slips: Collection[str] = ()) -> Array:
    """The appendix's ∫[(1−p)H + pG](1−F) dt for a life of mean λ/A and a repair of mean μ/B."""
    _, _, lam, mu, gamma = _symbols(p)
    u, v = lam if "length-mu" in slips else gamma, gamma if "length-p" in slips else lam
    weight = (1 - p.p_immediate) * lam**2
    return (
        weight / (A * (gamma * A + lam))
        - (1 if "brackets" in slips else weight)
        * mu**2
        / ((A * mu + B * lam) * (2 * B * gamma * lam + mu * lam + A * mu * u))
        + p.p_immediate * lam**2 * B / (A * (B * v + A * mu))
    )


def printed_length(p: Parameters, n: Any, slips: Collection[str] = ()) -> Array:
    """Eq. 9 with the appendix's brackets. The slip "brackets" gives eq. 9's own."""
    a, b, lam, mu, gamma = _symbols(p)
    i, own = np.arange(1, np.max(n) - 1), {"brackets"} & set(slips)
    turns = sum(printed_turn(p, a**k, b ** (i - 1), own) for k in (i, i - 1))
    return (
        lam
        + lam / a ** (n - 1)
        + (2 * n - 3) * (1 - p.p_immediate) * gamma
        + mu / b ** (n - 2)
        + printed_turn(p, a ** (n - 2), b ** (n - 2), set(slips) - own)
        + _sum_to(2 * mu / b ** (i - 1) + turns, n - 2)
    )


def printed_last_repair(p: Parameters, n: Any, slips: Collection[str] = ()) -> tuple[Array, Array]:
    """Eq. 10's repair time of unit 2 in the last life: after a wait, and with none."""
    a, b, lam, mu, gamma = _symbols(p)
    A, B, sign = a ** (n - 1), b ** (n - 2), -1 if "cost-sign" in slips else 1
    u, v = (gamma if slip in slips else lam for slip in ("cost-lambda", "cost-p"))
    waited = (
        2 * mu / B
        - sign * A * mu * gamma**2 / ((A * gamma + lam) * (B * gamma - mu))
        - lam**2 * mu / ((A * gamma + lam) * (B * u + A * mu))
    )
    return waited, lam * mu / (B * v + A * mu)


def printed_cost(p: Parameters, n: Any, slips: Collection[str] = ()) -> Array:
    """Eq. 10."""
    a, b, lam, mu, _ = _symbols(p)
    i = np.arange(1, np.max(n))
    waited, at_once = printed_last_repair(p, n, slips)
    repair = 2 * _sum_to(mu / b ** (i - 1), n - 2) + mu / b ** (n - 2)
    repair += (1 - p.p_immediate) * waited + p.p_immediate * at_once
    short = "reward" in slips
    work = 2 * _sum_to(lam / a ** (i - 1), n - 1 - short) + (1 + 2 * short) * lam / a ** (n - 1)
    return p.repair_cost_rate * repair + p.replacement_cost - p.reward_rate * work


@np.errstate(all="ignore")  # the formula has a pole, and overflows for large N
def printed_rate(p: Parameters, n: Any, slips: Collection[str] = ()) -> Array:
    """Eq. 11."""
    return printed_cost(p, n, slips) / printed_length(p, n, slips)


def printed_h(p: Parameters, t: Any) -> Array:
    """The appendix's H₁, offered as the distribution function of a wait plus the first repair."""
    _, _, _, mu, gamma = _symbols(p)
    late = np.exp(-t / mu) - np.exp(-(2 / mu + 1 / gamma) * t)
    return 1 - np.exp(-t / gamma) - mu / (gamma + mu) * late


def printed_r(p: Parameters, t: Any) -> Array:
    """The appendix's R₂, offered as the distribution function of the second life less a wait."""
    a, _, lam, _, gamma = _symbols(p)
    grows = np.exp(t / gamma)
    return grows - 1 + lam / (lam + a * gamma) * (np.exp(-a * t / lam) - grows)


def best(number: int) -> tuple[int, float]:
    return tuple(solve(example(number))["optimum"].values())


def formula_optimum(number: int, slips: Collection[str] = ()) -> int:
    """Where eq. 11 is lowest, from N = 2: at N = 1 its sums run backwards."""
    return int(ROWS[1:][printed_rate(example(number), ROWS[1:], slips).argmin()])


def entries_matched(slips: Collection[str]) -> int:
    """How many entries of the two tables eq. 11 gives, with these slips."""
    rates = {number: printed_rate(example(number), ROWS, slips) for number in STATED_OPTIMA}
    return sum(int(rounds_to(table(number), rates[number], 2).sum()) for number in rates)


def is_near_best(number: int, n: int) -> bool:
    low, high = system(example(number)).optimum().within_1_percent
    return low <= n <= high


def _mean(sample: Any, cycles: int = 100_000) -> Any:
    return long_run(lambda rng, size: (np.array(sample(rng, size)), np.ones(size)), cycles, 1)


def _integral(f: Any) -> float:
    from scipy.integrate import quad

    return quad(f, 0, math.inf, epsabs=0, epsrel=1e-11)[0]


def _lemma_claims() -> list[Claim]:
    """The lemmas are for any distributions, so they are tried on ones that are not exponential."""
    X, Y = with_mean("weibull:2", 3), with_mean("gamma:3", 2)

    def sample(rng: np.random.Generator, size: int) -> list[Array]:
        x, y = (time.rvs(size=size, random_state=rng) for time in (X, Y))
        return [np.maximum(x, y), np.where(y > x, x, y), (y - x) * (y > x)]

    drawn = _mean(sample)
    y_over, x_over = (
        _integral(lambda t, u=u, v=v: u.cdf(t) * v.sf(t)) for u, v in ((X, Y), (Y, X))
    )
    return [
        Claim(
            "lemma-1",
            "Lemma 1, eqs. 5, 6",
            "E max(X, Y) as either of two integrals.",
            to_simulation([X.mean() + y_over, Y.mean() + x_over], drawn[0]),
        ),
        Claim(
            "lemma-2",
            "Lemma 2, eq. 7",
            "E min(X, Y) as an integral.",
            to_simulation(_integral(lambda t: X.sf(t) * Y.sf(t)), drawn[1]),
        ),
        Claim(
            "lemma-3",
            "Lemma 3, eq. 8",
            "E(Y − X)⁺ as an integral.",
            to_simulation(y_over, drawn[2]),
        ),
    ]


def _formula_claims() -> list[Claim]:
    p, n, t = example(1), np.arange(2, 12), np.array([5.0, 10, 20, 40])
    a, b, lam, mu, gamma = _symbols(p)
    model, q = system(p), 1 - p.p_immediate
    play, length = StandbySimulation(model), model.cycle_length(n)
    as_new = p.but(life_ratio=1, repair_ratio=1)

    def last_repair(rng: np.random.Generator, size: int) -> Array:
        """Unit 2's repair time during life 6 of unit 1."""
        mended, last = islice(play.spells(rng, size), 9, 11)
        return np.clip(last.fails - mended.repair_starts, 0, mended.repair)

    x, y = lam / a**5, mu / b**4
    floored = x * y / (x + y) * (1 - q * gamma / (x + gamma))
    mended = _mean(last_repair)
    h = _mean(
        lambda rng, size: rng.exponential(gamma, size) + rng.exponential(mu, size) <= t[:, None]
    )
    r = _mean(
        lambda rng, size: (
            rng.exponential(lam / a, size) - rng.exponential(gamma, size) <= t[:, None]
        )
    )
    turn = _integral(
        lambda t: (q * printed_h(p, t) - (1 - q) * np.expm1(-t / mu)) * np.exp(-t / lam)
    )
    integrand = (1 - printed_r(p, t)) * np.exp(-t / mu)
    advice_holds = all(is_near_best(number, formula_optimum(number)) for number in (1, 2))
    slip = partial(Claim, cause="formula", survives=advice_holds, confirmed=True)
    cycle = partial(slip, note=f"{NAME}-cycle", confirmed=False)
    return [
        Claim(
            "eq-2",
            "Eq. 2",
            "The length of a cycle, for N ≥ 2.",
            to_simulation(length, _mean(lambda rng, size: play.cycles(n, rng, size)[1], 20_000)),
        ),
        cycle(
            "eq-2-first",
            "Eq. 2",
            "The same at N = 1, where the tables begin.",
            to_formula(lam + lam, model.cycle_length(1)),
            confirmed=True,
            change="count the only life once",
            changed=to_formula(lam, model.cycle_length(1)),
        ),
        cycle(
            "eq-3",
            "Eq. 3",
            "Unit 2's repair time in the last life (we try N = 6).",
            to_simulation(floored - q * gamma**2 / (x + gamma), mended),
            change="count no repair when the wait outlasts that life",
            changed=to_simulation(floored, mended),
        ),
        slip(
            "h",
            "Appendix",
            "Hᵢ is the distribution of a wait plus a repair.",
            to_simulation(printed_h(p, t), h),
            note=f"{NAME}-h",
        ),
        slip(
            "r",
            "Appendix",
            "R_N is the distribution of the last life less a wait.",
            to_simulation(printed_r(p, t), r),
            note=f"{NAME}-r",
        ),
        Claim(
            "integral-h",
            "Appendix, integrals 1, 2",
            "Their closed forms follow from the printed Hᵢ.",
            to_formula(printed_turn(p, 1, 1), turn),
        ),
        slip(
            "integral-r",
            "Appendix, integral 3",
            "Its closed form follows from the printed R_N.",
            Check(
                abs(integrand[-1]) < abs(integrand[-2]),
                f"The integrand is {num(integrand[-2], 3)} at t = {t[-2]:g} and "
                f"{num(integrand[-1], 3)} at t = {t[-1]:g}; the integral needs b^(N−2)·γ > μ.",
            ),
            note=f"{NAME}-r",
        ),
        Claim(
            "integral-g",
            "Appendix, integral 4",
            "The last repair's share when there is no wait.",
            to_formula(
                printed_last_repair(p, 2)[1], _integral(lambda t: np.exp(-t / mu - a * t / lam))
            ),
        ),
        slip(
            "brackets",
            "Eq. 9",
            "It collects the appendix's terms.",
            to_formula(printed_length(p, n, {"brackets"}), printed_length(p, n)),
            cause="typo",
            note=f"{NAME}-brackets",
            confirmed=False,
        ),
        slip(
            "eq-9",
            "Eq. 9",
            "The mean length of a cycle.",
            to_formula(printed_length(p, n), length),
            note=f"{NAME}-h",
        ),
        slip(
            "eq-10",
            "Eq. 10",
            "The mean cost of a cycle.",
            to_formula(printed_cost(p, n), length * model.cost_rate(n)),
            note=f"{NAME}-r",
        ),
        slip(
            "eq-11",
            "Eqs. 4, 11",
            "The long-run cost per unit time.",
            to_simulation(printed_rate(p, n), play.cost_rate(n, 100_000)),
            note=f"{NAME}-h",
        ),
        slip(
            "as-new",
            "Section 4",
            "With a = b = 1 the formulas describe perfect repair.",
            to_formula(printed_rate(as_new, n), corrected_rate(as_new, n)),
            note=f"{NAME}-h",
        ),
    ]


def _example_claims(number: int) -> list[Claim]:
    p, (stated, stated_rate), (n, rate) = example(number), STATED_OPTIMA[number], best(number)
    slip = partial(
        Claim,
        cause="typo",
        note=f"{NAME}-tables",
        survives=is_near_best(number, stated),
        confirmed=True,
    )
    theirs, rates = corrected_rate(p, stated), corrected_rate(p, ROWS)
    dips = int((np.diff(np.sign(np.diff(rates))) > 0).sum())
    return [
        slip(
            f"table-{number}",
            f"Table {number}",
            f"Eq. 11 gives these cost rates for set {number}.",
            to_digits(table(number), printed_rate(p, ROWS), places=2),
            change=f"{len(TABLE_SLIPS)} slips in eqs. 9 and 10, listed in the notes",
            changed=to_digits(table(number), printed_rate(p, ROWS, TABLE_SLIPS), places=2),
        ),
        slip(
            f"optimum-{number}",
            f"Section 5.{number}",
            f"N = {stated} is best for set {number}.",
            Check(
                n == stated, f"The best is N = {n}; N = {stated} means {extra_cost(theirs, rate)}."
            ),
        ),
        slip(
            f"rate-{number}",
            f"Section 5.{number}",
            f"Its cost rate is {num(float(stated_rate))}.",
            Check(
                to_digits([stated_rate], theirs).agrees, f"At N = {stated} it is {num(theirs, 5)}."
            ),
        ),
        slip(
            f"one-minimum-{number}",
            "Section 5.2",
            f"Set {number}'s curve has a minimum that is easy to find.",
            Check(dips == 1, f"Local minima of the corrected curve up to N = {ROWS[-1]}: {dips}."),
        ),
    ]


@cache
def claims() -> tuple[Claim, ...]:
    first, second = best(1)[0], best(2)[0]
    return (
        *_lemma_claims(),
        *_formula_claims(),
        *_example_claims(1),
        *_example_claims(2),
        Claim(
            "later",
            "Section 5.2",
            "The optimum comes later in set 2.",
            Check(second > first, f"The best N is {first} for set 1 and {second} for set 2."),
        ),
        Claim(
            "figure-1",
            "Fig. 1",
            "A possible history of the system.",
            None,
            missing="Our copy has no figures. The chapter draws one from a simulated path.",
        ),
        Claim(
            "figures-2-3",
            "Figs. 2, 3",
            "Tables 1 and 2, plotted.",
            None,
            missing="Our copy has no figures. The chapter draws them from the tables.",
        ),
    )


def verdict() -> Verdict:
    stated = " and ".join(str(n) for n, _ in STATED_OPTIMA.values())
    ours = f"{best(1)[0]} and {best(2)[0]}"
    one, two = (
        extra_cost(corrected_rate(example(k), n), best(k)[1]) for k, (n, _) in STATED_OPTIMA.items()
    )
    losses = f"{one.split()[0]} and {two}"
    return Verdict(
        "The paper's model and lemmas are sound, and its closed forms, though built on two wrong "
        "distributions, come close on its examples. But they give "
        f"{entries_matched(())} of its {2 * len(ROWS)} table entries, and we get "
        f"{entries_matched(TABLE_SLIPS)} back only by adding {len(TABLE_SLIPS)} slips to them. "
        f"The best policies are N = {ours}, not the printed {stated}, which "
        f"mean {losses}.",
        f"N = {stated}",
        f"N = {ours}",
        losses,
    )


def curves(p: Parameters) -> Curves:
    results = solve(p)
    n = _standby.counts(results, first=2, points=36)
    return _standby.curves(results, n, corrected_rate(p, n), printed_rate(p, n))


PAPER = Paper(
    NAME,
    "Jia and Wu",
    "Cold standby with a wait before repair",
    Parameters,
    solve,
    _standby.answer,
    claims,
    verdict,
    sliders={
        "life_ratio": [1.02, 1.05, 1.1, 1.2, 1.4, 1.8],
        "mean_wait": [0.2, 2.0, 5.0, 11.0, 20.0, 50.0],
        "replacement_cost": [1000.0, 2000.0, 5000.0, 10000.0, 20000.0, 50000.0],
    },
    curves=curves,
)
