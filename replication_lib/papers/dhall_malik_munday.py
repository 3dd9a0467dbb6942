"""Dhall, Malik and Munday (2014): a standby unit that may need maintenance, and inspection."""

import itertools
from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from replication_lib.distributions import Distribution, Exponential, with_mean
from replication_lib.ledger import Check, Claim, to_formula
from replication_lib.models.regenerative import RegenerativeModel, State, expectation
from replication_lib.papers import Curves, Paper, Verdict
from replication_lib.parameters import (
    BaseParameters,
    Family,
    NonNegative,
    Positive,
    Probability,
    parameter,
)
from replication_lib.simulation.estimate import Estimate
from replication_lib.simulation.inspected_standby import InspectedStandby
from replication_lib.text import num

NAME = "dhall-malik-munday"
JOBS = "inspection", "maintenance", "repair"


class Parameters(BaseParameters):
    """Our copy of the paper has no parameter values, so the defaults are our own example."""

    failure_rate: Positive = parameter(0.1, "Failures per unit of working time", "λ")
    repair_rate: Positive = parameter(2.0, "One over the mean repair time", "α")
    inspection_rate: Positive = parameter(5.0, "One over the mean inspection time", "β, β₁")
    maintenance_rate: Positive = parameter(3.0, "One over the mean maintenance time", "γ")
    p_standby_ok: Probability = parameter(0.7, "Chance that the standby can start at once", "a")
    p_repairable: Probability = parameter(0.6, "Chance that a failed unit is repaired", "a₁")
    revenue_rate: NonNegative = parameter(1000.0, "Revenue per unit of up time", "K₀")
    inspection_cost_rate: NonNegative = parameter(
        150.0, "Cost per unit time of inspection or maintenance", "K₁"
    )
    repair_cost_rate: NonNegative = parameter(400.0, "Cost per unit time of repair", "K₂")
    visit_cost: NonNegative = parameter(50.0, "Cost of each visit by the server", "K₃")
    inspection_distribution: Family = parameter("exponential", "Family of inspection times", "h₁")
    repair_distribution: Family = parameter("exponential", "Family of repair times", "g")
    maintenance_distribution: Family = parameter("exponential", "Family of maintenance times", "m")


def job_times(p: Parameters) -> dict[str, Distribution]:
    return {
        job: with_mean(getattr(p, f"{job}_distribution"), 1 / getattr(p, f"{job}_rate"))
        for job in JOBS
    }


def model(p: Parameters) -> RegenerativeModel:
    """The paper's seven states. S4 and S6 carry on the job that began in S1 and S3."""
    fails, a, a1 = p.failure_rate, p.p_standby_ok, p.p_repairable
    states = {
        "S0": State(up=True, rates={"S1": fails * a, "S2": fails * (1 - a)}),
        "S1": State(
            up=True, rates={"S4": fails}, activity="inspection", then={"S3": a1, "S0": 1 - a1}
        ),
        "S2": State(up=False, activity="maintenance", then={"S1": 1}),
        "S3": State(up=True, rates={"S6": fails}, activity="repair", then={"S0": 1}),
        "S4": State(up=False, activity="inspection", then={"S5": a1, "S1": 1 - a1}),
        "S5": State(up=False, activity="repair", then={"S1": 1}),
        "S6": State(up=False, activity="repair", then={"S1": 1}),
    }
    return RegenerativeModel(states, job_times(p))


def profit(p: Parameters, up: float, inspecting: float, repairing: float, visits: float) -> float:
    """Profit per unit time. `inspecting` is the share of time in inspection or maintenance."""
    costs = p.inspection_cost_rate * inspecting + p.repair_cost_rate * repairing
    return p.revenue_rate * up - costs - p.visit_cost * visits


def measures(p: Parameters) -> dict[str, float]:
    """The corrected measures."""
    system = model(p)
    run = system.steady_state()
    inspecting = run.busy["inspection"] + run.busy["maintenance"]
    return {
        "mtsf": system.mtsf(),
        "availability": run.availability,
        **{f"busy_{job}": run.busy[job] for job in JOBS},
        "visit_rate": run.visit_rate,
        "profit": profit(p, run.availability, inspecting, run.busy["repair"], run.visit_rate),
    }


def simulate(p: Parameters) -> dict[str, Estimate]:
    """The same measures, from two simulated units and a server."""
    life = Exponential(1 / p.failure_rate)
    pair = InspectedStandby(
        life=life, p_standby_ok=p.p_standby_ok, p_repairable=p.p_repairable, **job_times(p)
    )
    costs = p.inspection_cost_rate, p.inspection_cost_rate, p.repair_cost_rate, p.visit_cost
    return pair.measures(revenue_rate=p.revenue_rate, costs=costs, cycles=p.cycles, seed=p.seed)


def printed(p: Parameters) -> SimpleNamespace:
    """Sections 3 to 9 as printed, but for μ₂, and μ₁′ (illegible), which are as defined."""
    rate, times, s = p.failure_rate, job_times(p), SimpleNamespace()
    (h, s.p14), (s.p30, s.p36) = (
        expectation(times[job], lambda t: np.array([np.exp(-rate * t), -np.expm1(-rate * t)]).T)
        for job in ("inspection", "repair")
    )
    s.p01, s.p02, s.p45 = p.p_standby_ok, 1 - p.p_standby_ok, p.p_repairable
    s.p41, s.p21, s.p51, s.p61 = 1 - s.p45, 1.0, 1.0, 1.0
    s.p10, s.p13 = s.p41 * h, s.p45 * h
    s.mu0, s.mu1, s.mu3 = 1 / rate, s.p14 / rate, s.p36 / rate
    s.mu4, s.mu2, s.mu5 = (times[job].mean() for job in JOBS)
    s.mu6 = s.mu5
    s.mu1_prime, s.mu3_prime = s.mu4 + s.p14 * s.p45 * s.mu5, s.mu3 * (1 + rate * s.mu5)
    # Eq. 3's denominator is 1 − p01 p10 − p30 p13 p01, written so that it does not cancel.
    fails = s.p02 + s.p01 * (s.p14 + s.p13 * s.p36)
    s.mtsf = (s.mu0 + s.p01 * s.mu1 + s.p01 * s.p13 * s.mu3) / fails
    back = s.p10 + s.p13 * s.p30
    s.N1 = back * s.mu0 + s.mu1 + s.p13 * s.mu3
    s.N2, s.N3, s.N4 = s.mu4, s.p13 * s.mu5, s.p01 * back
    s.D1 = s.p13 * s.mu3_prime + s.mu1_prime + (s.p02 * s.mu2 + s.mu0) * back
    s.profit = profit(p, s.N1, s.N2, s.N2, s.N4) / s.D1
    return s


def section_10(p: Any) -> SimpleNamespace:
    """The closed forms for exponential times, as printed. `p` may hold SymPy symbols."""
    lam, alpha, beta, gamma = p.failure_rate, p.repair_rate, p.inspection_rate, p.maintenance_rate
    a, b, a1, b1 = p.p_standby_ok, 1 - p.p_standby_ok, p.p_repairable, 1 - p.p_repairable
    both, h, g = (alpha + lam) * (beta + lam), beta / (beta + lam), alpha / (alpha + lam)
    return SimpleNamespace(
        N=((alpha + lam) * lam * a + both + a * a1 * beta * lam) / (lam * both),
        D=(both - a * b1 * beta * (alpha + lam) - a * a1 * alpha * beta) / both,
        N1=a1 * h / (alpha + lam) + 1 / (beta + lam) + (1 + b1 * h + a1 * h * g) / lam,
        N2=1 / beta,
        N3=a1 * h / alpha,
        N4=alpha * (b1 * h + a1 * h * g),
        D1=g * (1 / lam + 1 / beta + b / gamma) + 1 / alpha,
    )


def derived(p: Parameters) -> SimpleNamespace:
    """What the paper's symbols should be, read off the solver's shares and flows."""
    run, s = model(p).steady_state(), SimpleNamespace(**measures(p))
    exits = {i: sum(f for (start, _), f in run.flows.items() if start == i) for i in run.shares}
    vars(s).update({f"p{i[1]}{j[1]}": flow / exits[i] for (i, j), flow in run.flows.items()})
    vars(s).update({f"mu{i[1]}": share / exits[i] for i, share in run.shares.items()})
    s.mu3_prime = (run.shares["S3"] + run.shares["S6"]) / exits["S3"]
    s.B_im, s.D1 = s.busy_inspection + s.busy_maintenance, 1 / exits["S1"]
    s.N1, s.N2, s.N3, s.N4 = s.D1 * np.array([s.availability, s.B_im, s.busy_repair, s.visit_rate])
    return s


#: Section 11: a parameter, how it is nudged, whether every measure is said to rise, and in words.
TRENDS = (
    ("failure_rate", 1.1, False, "the failure rate rises"),
    ("repair_rate", 1.1, True, "repair gets faster"),
    ("inspection_rate", 1.1, True, "inspection gets faster"),
    ("maintenance_rate", 1.1, True, "maintenance gets faster"),
    ("p_standby_ok", 0.9, False, "the standby needs maintenance more often"),
    ("p_repairable", 0.9, True, "more failed units are replaced rather than repaired"),
)
HEADLINES = {"mtsf": "MTSF", "availability": "Availability", "profit": "Profit"}


def _trend_claims() -> list[Claim]:
    """Judged on our example at five failure rates; 27 other systems show how general each is."""
    ours, solved = Parameters(), cache(measures)
    example = [ours.but(failure_rate=rate) for rate in (0.02, 0.05, 0.1, 0.2, 0.5)]
    wider = [
        ours.but(repair_rate=alpha, inspection_rate=beta, maintenance_rate=gamma)
        for alpha, beta, gamma in itertools.product((0.2, 2, 20), (0.5, 5, 50), (0.3, 3, 30))
    ]

    def trend(key: str, name: str, nudge: float, rises: bool, **fixed: float) -> Check:
        def holds(p: Parameters) -> bool:
            p = p.but(**fixed)
            gain = solved(p.but(**{name: getattr(p, name) * nudge}))[key] - solved(p)[key]
            return (gain if rises else -gain) > 1e-10 * abs(solved(p)[key])

        near, far = sum(map(holds, example)), sum(map(holds, wider))
        text = f"Holds at {near} of {len(example)} failure rates on our example, and for {far} of"
        return Check(near == len(example), f"{text} {len(wider)} systems with other job speeds.")

    found = [
        (f"{key}-{name}", f"{label} {'rises' if rises else 'falls'} as {words}.", check)
        for name, nudge, rises, words in TRENDS
        for key, label in HEADLINES.items()
        if name != "p_repairable" or key == "profit"
        for check in [trend(key, name, nudge, rises)]
    ]
    closing = "Replacing pays when the standby often needs maintenance (we take b = 0.7)."
    found.append(("conclusion", closing, trend("profit", *TRENDS[-1][:3], p_standby_ok=0.3)))
    return [
        Claim(id.replace("_", "-"), "Section 11", text, check, cause="unidentified",
              note=f"{NAME}-trends", survives=check.agrees, confirmed=True)
        for id, text, check in found
    ]  # fmt: skip


def _formula_claims(advice_holds: bool) -> list[Claim]:
    """Each formula is tried on our example and on a harsher system, with three kinds of time."""
    kinds = {"exponential": "exponential", "fixed": "fixed", "Weibull": "weibull:0.7"}
    harsh = Parameters(failure_rate=1.3, repair_rate=0.9, p_standby_ok=0.45, p_repairable=0.8)
    cases = [
        (kind, p, printed(p), derived(p))
        for base, (kind, family) in itertools.product((Parameters(), harsh), kinds.items())
        for p in [base.but(**{f"{job}_distribution": family for job in JOBS})]
    ]

    def general(pair: Callable[[Any, Any], Any], closed: bool = False) -> Check:
        """`pair(printed, derived)` gives a claimed value and the right one."""
        for kind, p, s, right in cases:
            if kind == "exponential" or not closed:
                theirs = SimpleNamespace(**vars(section_10(p)), p=p) if closed else s
                if not (check := to_formula(*pair(theirs, right))).agrees:
                    return Check(False, f"{check.evidence[:-1]}, for {kind} times.")
        tried = "exponential" if closed else "exponential, fixed and Weibull"
        return Check(True, f"{check.evidence[:-1]}, for {tried} times.")

    def same(*names: str, closed: bool = False) -> Check:
        return general(lambda *both: [[getattr(s, n) for n in names] for s in both], closed)

    def charged(share: str) -> Check:
        """Section 9, with K₂ on this share of time."""
        return closed(lambda s, r: (
            profit(s.p, r.availability, r.B_im, getattr(r, share), r.visit_rate), r.profit
        ))  # fmt: skip

    def eq_1(s: Any) -> float:
        onward = np.array([[0, s.p01, 0], [s.p10, 0, s.p13], [s.p30, 0, 0]])
        return np.linalg.solve(np.eye(3) - onward, [s.mu0, s.mu1, s.mu3])[0]

    def eq_3(s: Any) -> float:
        top = s.mu0 + s.p01 * s.mu1 + s.p01 * s.p13 * s.mu3
        return top / (1 - s.p01 * s.p10 - s.p30 * s.p13 * s.p01)

    def slip(note: str, *claim: Any, **more: Any) -> Claim:
        cause: Any = "typo" if "change" in more else "formula"
        usual = {"cause": cause, "note": f"{NAME}-{note}", "survives": advice_holds}
        return Claim(*claim, **usual | more)

    closed, ten = partial(general, closed=True), "Section 10"
    moves = [f"p{ij}" for ij in ("01", "02", 10, 13, 14, 21, 30, 36, 41, 45, 51, 61)]
    return [
        Claim("transitions", "Section 3", "The twelve transition probabilities.", same(*moves)),
        Claim("sums", "Section 3", "The probabilities out of each state sum to 1.", general(
              lambda s, _: ([s.p01 + s.p02, s.p10 + s.p13 + s.p14,
                             s.p30 + s.p36, s.p41 + s.p45], 1))),
        slip("symbols", "sum-via-s3", "Section 3",
             "p₁₀ + p₁₁.₃ + p₁₄ = 1 (we read p₁₁.₃ as p₁₃p₃₆).",
             general(lambda s, _: (s.p10 + s.p13 * s.p36 + s.p14, 1)), change="put p₁₃ for p₁₁.₃",
             changed=general(lambda s, _: (s.p10 + s.p13 + s.p14, 1))),
        Claim("sojourns", "Section 3", "The mean stays μ₀, μ₁, μ₃ and μ₅.",
              same("mu0", "mu1", "mu3", "mu5")),
        slip("symbols", "mu2", "Section 3", "μ₂ = −m*(0).", general(lambda s, r: (-s.p21, r.mu2)),
             change="take the derivative, −m*′(0)", changed=same("mu2")),
        slip("carry-on", "mu4-mu6", "Section 3",
             "μ₄ and μ₆ are a whole inspection and a whole repair.", same("mu4", "mu6")),
        slip("carry-on", "mu3-prime", "Section 3", "μ₃′, the mean time from S3 to a regeneration.",
             same("mu3_prime")),
        Claim("mu1-prime", "Section 3", "μ₁′, the mean time from S1 to a regeneration.", None,
              missing="Its brackets do not balance in our copy. We derive it from its definition."),
        Claim("eq-1", "Eq. 1", "The recursion for the time to system failure (we test its mean).",
              general(lambda s, r: (eq_1(s), r.mtsf))),
        slip("eq-2", "eq-2", "Eq. 2", "Its solution, which must be 1 at s = 0.",
             general(lambda s, _: ((s.p02 + s.p01 * s.p13) / (1 - s.p01 * s.p10), 1)),
             confirmed=True),
        Claim("eq-3", "Eq. 3", "The MTSF.", general(lambda s, r: (eq_3(s), r.mtsf))),
        slip("carry-on", "availability", "Section 5",
             "Availability is N₁/D₁ (we read μ₁′ and μ₂ as the paper defines them).",
             general(lambda s, r: (s.N1 / s.D1, r.availability)), cause="formula",
             change="take μ₃′ as the mean repair time", changed=general(
                 lambda s, r: (s.N1 / (s.D1 + s.p13 * (r.mu3_prime - s.mu3_prime)), r.availability)
             )),
        slip("omitted", "busy-im", "Section 6", "Inspection and maintenance have share N₂/D₁.",
             general(lambda s, r: (s.N2 / s.D1, r.B_im)), confirmed=True),
        slip("omitted", "busy-repair", "Section 7", "Repair has share N₃/D₁.",
             general(lambda s, r: (s.N3 / s.D1, r.busy_repair)), confirmed=True),
        slip("omitted", "visits", "Section 8", "The server makes N₄/D₁ visits per unit time.",
             general(lambda s, r: (s.N4 / s.D1, r.visit_rate)), confirmed=True),
        slip("profit", "profit", "Section 9", "The profit, given the right measures.",
             charged("B_im"),
             change="multiply K₂ by the share of time in repair", changed=charged("busy_repair")),
        Claim("closed-mtsf", ten, "The MTSF is N/D.", closed(lambda s, r: (s.N / s.D, r.mtsf))),
        slip("closed-forms", "closed-n1", ten, "N₁, for availability.", same("N1", closed=True),
             change="drop the 1 inside the bracket",
             changed=closed(lambda s, r: (s.N1 - 1 / s.p.failure_rate, r.N1))),
        slip("omitted", "closed-n2", ten, "N₂, as in section 6.", same("N2", closed=True),
             confirmed=True),
        slip("omitted", "closed-n3", ten, "N₃, as in section 7.", same("N3", closed=True),
             confirmed=True),
        slip("closed-forms", "closed-n4", ten, "N₄, for visits.", same("N4", closed=True),
             change="put a for α, as in section 8",
             changed=closed(lambda s, r: (s.N4 * s.p.p_standby_ok / s.p.repair_rate, r.N4))),
        slip("closed-forms", "closed-d1", ten, "D₁, the denominator.", same("D1", closed=True),
             cause="unidentified"),
        Claim("figures", "Figures 1–4", "The state diagram and the curves.", None,
              missing="Our copy lacks the figures and their inputs. The chapter draws its own."),
    ]  # fmt: skip


@cache
def claims() -> tuple[Claim, ...]:
    trends = _trend_claims()
    return (*_formula_claims(not trends[-1].is_discrepancy), *trends)


def verdict() -> Verdict:
    p = Parameters()
    right, closed = measures(p), section_10(p)
    excess = printed(p).profit / right["profit"] - 1
    closed_excess = (
        profit(p, closed.N1, closed.N2, closed.N2, closed.N4) / closed.D1 / right["profit"] - 1
    )
    trends = [not claim.is_discrepancy for claim in claims() if claim.where == "Section 11"]
    return Verdict(
        "The paper's mean time to failure is right, and so is its general formula for availability "
        "once three mean times are taken as it defines them. Its busy periods and visit count each "
        "leave something out, and in our copy its closed form for exponential times gives an "
        f"availability of {closed.N1 / closed.D1:.2f} on our example, where the right value is "
        f"{right['availability']:.3f}. Of its {len(trends)} conclusions {sum(trends)} hold on that "
        "example, though replacement beats repair in a profit that charges nothing for a new unit.",
        f"No optimum; availability {closed.N1 / closed.D1:.2f} (our copy, our example)",
        f"Availability {right['availability']:.3f}",
        f"Profit off by {excess:+.1%} (section 10 in our copy: {closed_excess:+.0%})",
    )


def answer(results: dict[str, Any]) -> str:
    m = SimpleNamespace(**results["measures"])
    return (
        f"The system first fails after a mean time of {num(m.mtsf)}. In the long run its "
        f"availability is {num(m.availability, 9)}, the server makes {num(m.visit_rate)} visits "
        f"per unit time, and the profit per unit time is {num(m.profit)}."
    )


def curves(p: Parameters) -> Curves:
    systems = [p.but(failure_rate=rate) for rate in np.linspace(0.1, 2, 20).tolist()]
    return Curves(
        "Failure rate λ",
        "Availability",
        [q.failure_rate for q in systems],
        [model(q).steady_state().availability for q in systems],
        [s.N1 / s.D1 for s in map(section_10, systems)],
        None,
    )


PAPER = Paper(
    NAME,
    "Dhall, Malik and Munday",
    "Cold standby with inspection, and maintenance of the spare",
    Parameters,
    lambda p: {"measures": measures(p)},
    answer,
    claims,
    verdict,
    sliders={
        "repair_rate": [0.25, 0.5, 1.0, 2.0, 8.0],
        "maintenance_rate": [0.1, 0.5, 3.0, 10.0],
        "p_standby_ok": [0.1, 0.4, 0.7, 1.0],
    },
    curves=curves,
)
