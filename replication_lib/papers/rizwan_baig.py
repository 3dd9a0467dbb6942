"""Rizwan and Usman Baig: policy (T, N) for a system with many working and failure states."""

import math
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from replication_lib.distributions import Array, with_mean
from replication_lib.ledger import Check, Claim, to_formula, to_simulation
from replication_lib.models.multistate import JointOptimum, MultistateSystem, check_states
from replication_lib.models.working_age import BeyondLimits
from replication_lib.papers import Curves, Paper, Verdict
from replication_lib.parameters import (
    BaseParameters,
    Family,
    NonNegative,
    NonNegatives,
    Positive,
    Positives,
    Probabilities,
    parameter,
)
from replication_lib.simulation.estimate import Estimate
from replication_lib.simulation.multistate import Spell, cost_rates, means
from replication_lib.text import downtime_warning, extra_cost, num

NAME = "rizwan-baig"
per_state = partial(parameter, max_length=100)
_with_mean = lru_cache(maxsize=32)(with_mean)  # the same object lets the model reuse its work


class Parameters(BaseParameters):
    mean_life: Positive = parameter(100.0, "Mean life of a new system", "λ")
    mean_repair: NonNegative = parameter(5.0, "Mean repair time before any ratio divides it", "μ")
    working_probs: Probabilities = per_state((0.7, 0.3), "Chance of each working state", "pᵢ")
    life_ratios: Positives = per_state((1.05, 1.3), "Divides this and all later lives", "aᵢ")
    reward_rates: NonNegatives = per_state((60.0, 45.0), "Reward per unit of working time", "rᵢ")
    failure_probs: Probabilities = per_state((0.6, 0.4), "Chance of each failure state", "qⱼ")
    repair_ratios: Positives = per_state((0.95, 0.8), "Divides this and all later repairs", "bⱼ")
    repair_cost_rates: NonNegatives = per_state((30.0, 80.0), "Cost per unit of repair time", "cⱼ")
    replacement_cost: NonNegative = parameter(4000.0, "Fixed cost of a replacement", "R")
    replacement_cost_rate: NonNegative = parameter(20.0, "Cost per unit of replacement time", "C_p")
    mean_replacement_time: NonNegative = parameter(10.0, "Mean time a replacement takes", "τ")
    life_distribution: Family = parameter("exponential", "Distribution of lives", "U")
    repair_distribution: Family = parameter("exponential", "Distribution of repair times", "V")

    @model_validator(mode="after")
    def _states_agree(self) -> Self:
        check_states(dict(self))
        return self


#: A system for which an age limit does pay: its long-lived state earns little.
POOR_STATE = {
    "working_probs": (0.5, 0.5),
    "life_ratios": (1.0, 3.0),
    "reward_rates": (10.0, 100.0),
    "replacement_cost": 100.0,
    "mean_replacement_time": 1.0,
    "life_distribution": "weibull:0.5",
}


@lru_cache(maxsize=32)
def system(p: Parameters) -> MultistateSystem:
    life = _with_mean(p.life_distribution, p.mean_life)
    repair = with_mean(p.repair_distribution, p.mean_repair)
    shared = {name: value for name, value in p if name in MultistateSystem.__dataclass_fields__}
    return MultistateSystem(life, repair, **shared)


@lru_cache(maxsize=32)
def optimum(p: Parameters) -> JointOptimum:
    return system(p).optimum()


def solve(p: Parameters) -> dict[str, Any]:
    best, policy_n = optimum(p), system(p).policy_n
    plain = best if best.age == math.inf else policy_n.optimum()
    return {
        "optimum": {"n": best.n, "age": best.age, "cost_rate": best.cost_rate},
        "within_1_percent": {
            "n": dict(zip(("from", "to"), best.near_counts, strict=True)),
            "age": dict(zip(("from", "to"), best.near_ages, strict=True)),
            "complete": best.ranges_complete,
        },
        "no_age_limit": {
            "n": plain.n,
            "cost_rate": plain.cost_rate,
            "availability": policy_n.availability(plain.n),
        },
    }


def answer(results: dict[str, Any]) -> str:
    (n, age, rate), near = results["optimum"].values(), results["within_1_percent"]
    policy = {
        (True, True): f"Replace at working age {num(age)} or at failure {n:,}, whichever is first",
        (True, False): f"Replace at working age {num(age)}, however many failures come before",
        (False, True): f"Replace at failure {n:,}, with no age limit",
        (False, False): "No finite T or N is best: never replace",
    }[age < math.inf, n < math.inf]
    text = f"{policy}. The cost rate is {num(rate)} per unit time"
    text += " (negative, so a profit)." if rate < 0 else "."

    def span(name: str, low: float, high: float, digits: int) -> str:
        upper = "upwards" if high == math.inf else f"to {num(high, digits)}"
        return (
            f"only {name} = {num(low)}"
            if low == high
            else f"{name} from {num(low, digits)} {upper}"
        )

    ranges: list[Any] = [("N", *near["n"].values(), 9), ("T", *near["age"].values(), 4)]
    if spans := [span(*row) for row in ranges if row[1] < math.inf]:
        text += f" Within 1% of that, changing one limit at a time: {'; '.join(spans)}."
    unchecked = "Other values of N were" if age < math.inf else "Finite age limits were"
    text += "" if near["complete"] else f" {unchecked} not checked for coming within 1%."
    return text + downtime_warning(results["no_age_limit"]["availability"]) * (age == math.inf)


def counts_to_draw(p: Parameters) -> Array:
    """Values of N to well past the best, or as far towards that as age limits can be computed."""
    n = optimum(p).n
    wanted = (min(max(5 * n // 2 + 1, 8), 300), min(n, 300)) if n < math.inf else (30,)
    for last in sorted({*wanted, *(k for k in (1, 2, 4, 7, 10, 16, 40) if k < wanted[0])})[::-1]:
        with suppress(BeyondLimits):
            system(p).by_age(p.mean_life, last)
            return np.unique(np.r_[np.linspace(1, last, 30).round(), min(n, last)])
    raise BeyondLimits("an age limit cannot be computed for this life distribution")


def mean_age(p: Parameters, n: int) -> float:
    """The mean working age at failure n."""
    return float(p.mean_life * (system(p).averages.alpha ** np.arange(n)).sum())


def printed_terms(
    model: MultistateSystem, age: Any, n: int, mended: bool = False
) -> dict[str, Any]:
    """The right-hand sides of Lemmas 3.1 to 3.5 and of the final formula, on the exact Fₙ.

    `mended` puts βⁿ for βⁿ⁻¹ in Lemma 3.1, and F_N(T) for ∫u dF_N in Lemma 3.2.
    """
    (ended, worked, _), (alpha, r, beta, c) = model.by_age(age, n), model.averages
    lam, mu, tau = model.life.mean(), model.repair.mean(), model.mean_replacement_time
    repairs, rewards = mu * beta ** np.arange(n - 1), r * lam * alpha ** np.arange(n - 1)
    last, working = ended[-1], worked.sum(axis=0)
    integral = np.maximum(working - age * (1 - last), 0)  # ∫₀ᵀ u dF_N(u), by parts
    terms = {
        "3.1": working + (beta if mended else 1) * repairs @ ended[:-1] + tau,
        "3.2": rewards.sum() * (last if mended else integral),
        "3.3": rewards @ (ended[1:] - last),
        "3.4": c * repairs.sum() * last,
        "3.5": c * repairs @ (ended[:-1] - last),
    }
    terms["reward"] = model.reward_rates[0] * (lam + age) + terms["3.2"] - terms["3.3"]
    cost = model.replacement_cost + model.replacement_cost_rate * tau + terms["3.4"] + terms["3.5"]
    return terms | {"rate": (cost - terms["reward"]) / terms["3.1"]}


def printed_rate(p: Parameters, age: Any, n: int, unit: float = 1.0) -> Any:
    """The final formula, worked with time counted in `unit`s and converted back."""
    times = "mean_life", "mean_repair", "mean_replacement_time", "replacement_cost"
    restated = p.model_copy(update={name: getattr(p, name) / unit for name in times})
    return printed_terms(system(restated), np.divide(age, unit), n)["rate"]


def simulated_terms(p: Parameters, ages: Array, n: int) -> dict[str, Estimate]:
    """The left-hand side of each lemma, as a mean over simulated cycles."""

    def measure(spell: Spell) -> dict[str, Array]:
        limit = ages[:, None, None]
        ended = spell.start + spell.life <= limit
        worked, counted_out = np.clip(limit - spell.start, 0, spell.life), ended[:, -1]
        reward, repair = spell.reward_rate * spell.life, (spell.repair * ended)[:, :-1]
        repair_cost = (spell.repair_cost_rate[:-1] * repair).sum(axis=1)
        return {
            "3.1": worked.sum(axis=1) + repair.sum(axis=1) + p.mean_replacement_time,
            "3.2": reward[1:].sum(axis=0) * counted_out,
            "3.3": (reward * ended)[:, 1:].sum(axis=1) * ~counted_out,
            "3.3 as stated": reward[1:].sum(axis=0) * ~counted_out,
            "3.4": repair_cost * counted_out,
            "3.5": repair_cost * ~counted_out,
            "reward": (spell.reward_rate * worked).sum(axis=1),
            "between": ended[:, 0] & ~counted_out,
        }

    return means(system(p), n, measure, cycles=p.cycles, seed=p.seed)


def _mixture(probs: Any, ratios: Any, draws: int, t: float) -> float:
    """Eqs. 3.1 and 3.2 for two states and exponential times, with t in units of the mean."""
    j = np.arange(draws + 1)
    chance = [math.comb(draws, i) * probs[0] ** i * probs[1] ** (draws - i) for i in j]
    return chance @ -np.expm1(-(ratios[0] ** j) * ratios[1] ** (draws - j) * t)


def _moment_claims(p: Parameters) -> list[Claim]:
    (alpha, r, beta, c), lam, mu, n = system(p).averages, p.mean_life, p.mean_repair, 10

    def measure(spell: Spell) -> dict[str, Array]:
        life, repair = spell.life[n - 1], spell.repair[n - 1]
        return {
            "X": life,
            "X ≤ λ": life <= lam,
            "X next X": life * spell.life[n],
            "RX": spell.reward_rate[n - 1] * life,
            "first RX": spell.reward_rate[0] * spell.life[0],
            "XY": life * repair,
            "Y": repair,
            "first Y": spell.repair[0],
            "Y ≤ μ": repair <= mu,
            "CY": spell.repair_cost_rate[n - 1] * repair,
        }

    found = means(system(p), n + 1, measure, cycles=2 * p.cycles, seed=p.seed)

    def claim(id: str, where: str, text: str, of: str, value: float, *mend: Any) -> Claim:
        """`mend` is a change and its value. A slip survives if the lemmas use the changed form."""
        check = to_simulation(value, found[of])
        if not mend:
            return Claim(id, where, text, check)
        changed = to_simulation(mend[1], found[of])
        repeated = id == "first-repair"  # the others are printed once
        slip: Any = {"cause": "typo", "note": f"{NAME}-exponents", "confirmed": repeated}
        return Claim(id, where, text, check, "", mend[0], changed, survives=changed.agrees, **slip)

    def assumption(id: str, where: str, text: str, of: str, value: float) -> Claim:
        holds = to_simulation(lam * alpha ** (n - 1), found["X"]).agrees  # all that is used of it
        slip: Any = {"cause": "formula", "note": f"{NAME}-dependence", "confirmed": True}
        return Claim(id, where, text, to_simulation(value, found[of]), survives=holds, **slip)

    x, lives = lam * alpha ** (n - 1), _mixture(p.working_probs, p.life_ratios, n - 1, 1)
    y, repairs = mu * beta**n, _mixture(p.failure_probs, p.repair_ratios, n, 1)
    rx, cy, geometric = r * x, c * y, -math.expm1(-lam / x)
    # fmt: off
    return [
        assumption("geometric", "Assumption 2.3", "The lives of eq. 2.3 form a geometric process, "
                   "so differ only in scale (we test P(X₁₀ ≤ λ)).", "X ≤ λ", geometric),
        assumption("independent", "Assumption 2.3", "As a geometric process, they are independent "
                   "of each other (we test E(X₁₀X₁₁)).", "X next X", x * x * alpha),
        claim("lives-repairs", "Assumption 2.8", "Lives are independent of repairs (we test "
              "E(X₁₀Y₁₀)).", "XY", x * y),
        claim("first-repair", "Assumption 2.4", "E(Y₁) = μ, with the μ of E(Yₙ) = μβⁿ.",
              "first Y", mu, "μβ for μ", mu * beta),
        claim("eq-3.1", "Eq. 3.1", "The distribution of life n.", "X ≤ λ", lives),
        claim("eq-3.2", "Eq. 3.2", "The distribution of repair n.", "Y ≤ μ", repairs),
        claim("mean-life", "After eq. 3.2", "Life n has mean λαⁿ⁻¹.", "X", x),
        claim("mean-repair", "After eq. 3.2", "Repair n has mean μβⁿ.", "Y", y),
        claim("first-reward", "Before eq. 3.3", "The first life earns rλ.", "first RX", r * lam,
              "r₁ for r", p.reward_rates[0] * lam),
        claim("eq-3.3", "Eq. 3.3", "Life n earns rλαⁿ⁻¹.", "RX", rx, "αⁿ⁻² for αⁿ⁻¹", rx / alpha),
        claim("eq-3.4", "Eq. 3.4", "Repair n costs cμβⁿ.", "CY", cy, "βⁿ⁻¹ for βⁿ", cy / beta),
    ]
    # fmt: on


def following_the_formula(p: Parameters) -> tuple[int, float]:
    """The N that the final formula prefers as T grows, and its true cost rate with no age limit."""
    n = min(range(1, 13), key=lambda n: printed_rate(p, 1e6 * p.mean_life, n))
    return n, system(p).cost_rate(math.inf, n)


def _lemma_claims(p: Parameters) -> list[Claim]:
    model, ages, n = system(p), np.array([200.0, 400.0, 600.0]), 6
    printed, mended = printed_terms(model, ages, n), printed_terms(model, ages, n, mended=True)
    found = simulated_terms(p, ages, n) | {
        "rate": cost_rates(model, ages, n, cycles=p.cycles, seed=1)
    }
    ended, best = model.by_age(ages, n)[0], optimum(p)
    advice_holds = following_the_formula(p)[1] <= best.cost_rate + 0.01 * abs(best.cost_rate)
    slip = partial(Claim, cause="formula", survives=advice_holds, confirmed=True)

    def check(key: str, terms: dict[str, Any] = printed) -> Check:
        return to_simulation(terms[key], found[key])

    def with_printed_length(n: int) -> float:
        lengths = [printed_terms(model, 1e9, n, mend)["3.1"] for mend in (True, False)]
        return model.cost_rate(math.inf, n) * lengths[0] / lengths[1]

    # fmt: off
    return [
        Claim("between", "Before Lemma 3.1", "P(Lᵢ ≤ T < L_N) = Fᵢ(T) − F_N(T).",
              to_simulation(ended[0] - ended[-1], found["between"])),
        slip("lemma-3.1", "Lemma 3.1", "The mean length of a cycle.", check("3.1"),
             change="βⁱ for βⁱ⁻¹", changed=check("3.1", mended), cause="typo",
             note=f"{NAME}-exponents",
             survives=min(range(1, 13), key=with_printed_length) == best.n),
        slip("lemma-3.2", "Lemma 3.2", "The reward of lives 2 to N when failure N comes first.",
             check("3.2"), change="F_N(T) for ∫u dF_N, which mends the units",
             changed=check("3.2", mended), note=f"{NAME}-units"),
        slip("lemma-3.3", "Lemma 3.3", "The reward of lives 2 to N when age T comes first.",
             to_simulation(printed["3.3"], found["3.3 as stated"]), changed=check("3.3"),
             change="count only lives that end by age T, as its proof does",
             note=f"{NAME}-selection"),
        Claim("lemma-3.4", "Lemma 3.4", "Repair cost when failure N comes first.", check("3.4")),
        Claim("lemma-3.5", "Lemma 3.5", "Repair cost when age T comes first.", check("3.5")),
        Claim("assembly", "After Lemma 3.5", "Two steps from the lemmas to the cost rate.", None,
              missing="The brackets and fraction bars of both displays are garbled in our copy."),
        slip("reward", "Final formula, reward terms", "The reward in a cycle.", check("reward"),
             note=f"{NAME}-assembly"),
        slip("cost-rate", "Final formula", "The long-run cost per unit time, C(T, N).",
             check("rate"), change="mend Lemmas 3.1 and 3.2 as above",
             changed=check("rate", mended), note=f"{NAME}-assembly"),
    ]
    # fmt: on


def _existence_claims(p: Parameters) -> list[Claim]:
    model, best = system(p), optimum(p)
    path, instant = model.best_ages(12), optimum(p.but(mean_repair=0))
    unlimited = [n for n, found in enumerate(path, 1) if found.age == math.inf]
    total = means(model, 150, lambda s: {"L": s.life.sum(axis=0)}, cycles=4000, seed=1)["L"]
    two_steps = to_formula(min(found.cost_rate for found in path), best.cost_rate)
    slip = partial(Claim, cause="formula", note=f"{NAME}-existence", confirmed=True)
    # fmt: off
    return [
        Claim("finite-life", "Section 4", "The total of all lives is limited (its mean is "
              "λ/(1 − α)).", to_simulation(p.mean_life / (1 - model.averages.alpha), total)),
        slip("best-age", "Section 4", "Each N has a best age T*(N), read as finite.",
             Check(not unlimited, f"Of N = 1 to 12, it is ∞ for N = {str(unlimited)[1:-1]}."),
             survives=two_steps.agrees),
        Claim("two-steps", "Section 4", "The best policy is the best of the (T*(N), N), once "
              "T = ∞ is allowed.", two_steps),
        slip("existence", "Section 4, conclusion", "A best pair (T, N) exists, read as finite.",
             Check(max(best.age, instant.n) < math.inf, f"The example is best at T = "
                   f"{num(best.age)}. With μ = 0, which assumption 2.4 allows, N = "
                   f"{num(instant.n)} as well."), survives=best.age < math.inf),
    ]
    # fmt: on


@cache
def claims() -> tuple[Claim, ...]:
    p = Parameters(cycles=100_000)
    return (*_moment_claims(p), *_lemma_claims(p), *_existence_claims(p))


def verdict() -> Verdict:
    p = Parameters()
    best, (n, rate) = optimum(p), following_the_formula(p)
    return Verdict(
        "The paper's distributions and repair-cost lemmas are right, and its cycle length is right "
        "but for one exponent. Its reward terms are not: on our example the final formula gives "
        f"C(400, 6) = {num(printed_rate(p, 400, 6), 4)} for a true "
        f"{num(system(p).cost_rate(400, 6), 4)}, and falls without bound as T grows. The best "
        f"policy there is N = {best.n} with no age limit, and an age limit cannot improve on the "
        "best N whenever state 1 earns most and states that wear faster earn no more.",
        f"None printed; its formula leads to N = {n}, T → ∞",
        f"N = {best.n}, no age limit (our example)",
        extra_cost(rate, best.cost_rate),
    )


def curves(p: Parameters) -> Curves:
    """C(T, N) at the best N. The printed formula fits the frame only with λ as its unit of time."""
    n, age, rate = solve(p)["optimum"].values()
    ages, shown = np.linspace(1, 12, 34) * p.mean_life, min(n, 50)
    corrected, printed = system(p).cost_rate(ages, shown), printed_rate(p, ages, shown, p.mean_life)
    labels = "Age limit T, at the best N", "Cost per unit time (printed: worked in units of λ)"
    return Curves(*labels, ages, corrected, printed, (age, rate) if age <= ages[-1] else None)


PAPER = Paper(
    NAME,
    "Rizwan and Usman Baig",
    "A multistate system replaced at age T or failure N",
    Parameters,
    solve,
    answer,
    claims,
    verdict,
    sliders={
        "replacement_cost": [100.0, 1000.0, 4000.0],
        "reward_rates": [(60.0, 45.0), (45.0, 60.0), (10.0, 100.0)],
        "life_ratios": [(1.0, 1.1), (1.05, 1.3), (1.0, 3.0)],
    },
    curves=curves,
)
