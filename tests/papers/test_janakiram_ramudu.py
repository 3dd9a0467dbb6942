"""JanakiRam and Venkata Ramudu: the corrected answers, eq. 3.22, the tables and every claim."""

import math

import mpmath as mp
import numpy as np
import pytest

from replication_lib.ledger import STANDARD_ERRORS, Outcome, rounds_to
from replication_lib.papers import janakiram_ramudu as paper
from replication_lib.papers.janakiram_ramudu import ROWS, Parameters, example
from replication_lib.simulation.standby import StandbySimulation


def random_case(seed):
    values = np.random.default_rng(seed).uniform([5, -0.3, 5, 0.7], [30, 0.9, 30, 1.1])
    names = "mean_life", "life_exponent", "mean_repair", "repair_ratio"
    return Parameters(**dict(zip(names, values, strict=True)))


@mp.workdps(40)
def reference(p, N, printed=False):
    """C(N) from unit 1's work, repair, waiting and standby (eq. 3.3), or by eq. 3.22."""
    lam, alpha, mu, b = map(mp.mpf, (p.mean_life, p.life_exponent, p.mean_repair, p.repair_ratio))
    x = {k: lam / k**alpha for k in range(1, N + 2)}
    y = {k: mu / b ** (k - 1) for k in range(1, N + 1)}
    if printed:
        u, v = {k: k**alpha * lam for k in x}, {k: b ** (k - 1) * mu for k in y}
        waiting = sum(u[k] / (v[k - 1] * (u[k] + v[k - 1])) for k in range(2, N))
        standby = sum(v[k] / (u[k] * (u[k] + v[k])) for k in y)
    else:
        waiting = sum(y[k - 1] ** 2 / (x[k] + y[k - 1]) for k in range(2, N + 1))
        standby = sum(x[k] ** 2 / (x[k] + y[k]) for k in y)
    work, repair = sum(x.values()), sum(y.values())
    cost = p.repair_cost_rate * (2 * repair - y[N]) - p.reward_rate * (2 * work - x[N + 1])
    return (cost + p.replacement_cost) / (work + repair + waiting + standby)


def test_check_values():
    rates = paper.corrected_rate(example(), [2, 5, 15])
    assert rates == pytest.approx([66.570639, 53.486715, 50.071370], abs=5e-7)
    found = paper.PAPER.solve(Parameters())["optimum"]
    assert found == {"n": 24, "cost_rate": pytest.approx(49.970591, abs=5e-7)}
    assert [paper.best(example(b))[0] for b in (0.75, 0.65, 0.55)] == [25, 26, 27]


@pytest.mark.parametrize("p", [example(), *map(random_case, range(5))])
def test_three_routes(p):
    n = np.array([1, 2, 3, 9])
    corrected, printed = ([float(reference(p, int(k), flag)) for k in n] for flag in (False, True))
    assert paper.corrected_rate(p, n) == pytest.approx(corrected, rel=1e-12)
    assert paper.printed_rate(p, n) == pytest.approx(printed, rel=1e-12)
    assert paper.printed_rate(p, n, "3.3", rates=True) == pytest.approx(corrected, rel=1e-12)
    seen = StandbySimulation(paper.system(p)).cost_rate(n + 1, 30_000)
    assert seen.distance(corrected).max() < STANDARD_ERRORS
    assert seen.distance(printed).min() > 3 * STANDARD_ERRORS


@pytest.mark.parametrize(
    "changes",
    [{}, {"repair_ratio": 0.55}, {"repair_ratio": 0.55, "life_exponent": 0.65}],
)
def test_optimum_and_1_percent_range_on_a_flat_curve(changes):
    """In the last case the dip below 50 is too shallow to show in a float."""
    p = Parameters(**changes)
    rates, found = [reference(p, n) for n in range(1, 90)], paper.solve(p)
    best = min(rates)
    assert found["optimum"]["n"] == rates.index(best) + 1 < 89
    low = next(n for n, rate in enumerate(rates, 1) if rate <= 1.01 * best)
    assert found["within_1_percent"]["n"] == {"from": low, "to": math.inf}


def test_the_first_policy_is_n_1():
    p = Parameters(replacement_cost=0)
    expected = {"n": 1, "cost_rate": pytest.approx(float(reference(p, 1)), rel=1e-12)}
    assert paper.solve(p)["optimum"] == expected


def test_lives_with_a_finite_total_may_never_repay_a_replacement():
    results = paper.solve(Parameters(life_exponent=3))
    assert results["optimum"] == {"n": math.inf, "cost_rate": pytest.approx(50)}
    assert paper.PAPER.answer(results).startswith("No finite N is best")


def test_other_distributions_agree_with_simulation():
    p = Parameters(life_distribution="weibull:2.5", repair_distribution="fixed")
    seen = StandbySimulation(paper.system(p)).cost_rate(4)
    assert seen.distance(paper.corrected_rate(p, 3)) < STANDARD_ERRORS
    assert seen.distance(paper.corrected_rate(Parameters(), 3)) > 3 * STANDARD_ERRORS


@pytest.mark.parametrize(("b", "lowest"), [(0.85, 5), (0.75, 4), (0.65, 4), (0.55, 4)])
def test_tables(b, lowest):
    text, printed = paper.tables()[b], paper.printed_rate(example(b), ROWS)
    entries = np.array(text, dtype=float)
    assert paper.printed_rate(example(b), ROWS, "tables") == pytest.approx(entries, abs=5e-6)
    assert not rounds_to(text, printed, 5).any()
    assert abs(printed - entries).max() < 0.048
    assert paper.table_minimum(b) == ROWS[printed.argmin()] == lowest


def test_every_entry_is_covered():
    assert sum(claim.as_json()["table_entries"] for claim in paper.claims()) == 56


def test_every_outcome():
    expected = {
        Outcome.MATCHES: "eq-3.3 eq-3.6 eq-3.8 eq-3.21 minimum-b",
        Outcome.AFTER_CHANGE: "policy eq-3.13 eq-3.19 eq-3.20 eq-3.22 improving table-b0.85 "
        "table-b0.75 table-b0.65 table-b0.55",
        Outcome.DIFFERS: "eq-3.18 minimum-a advice-a advice-b n-with-b cost-with-b n-with-alpha",
        Outcome.UNCHECKABLE: "assumption-9 graphs analytic",
    }
    claims = paper.claims()
    assert sorted((c.id, c.outcome) for c in claims) == sorted(
        (id, outcome) for outcome, ids in expected.items() for id in ids.split()
    )
    lost = "eq-3.13 eq-3.19 eq-3.20 eq-3.22 advice-a advice-b n-with-b cost-with-b n-with-alpha"
    assert [c.id for c in claims if c.is_discrepancy and not c.survives] == lost.split()


def test_what_the_reader_is_told():
    verdict = paper.verdict()
    assert verdict.printed_optimum == "N = 6 (its table: 5)"
    assert verdict.corrected_optimum == "N = 24"
    extra = 100 * (reference(example(), 6) / reference(example(), 24) - 1)
    assert verdict.cost_of_following == f"{float(extra):.1f}% more cost (N = 5: 7%)"
    assert "56 of its 56" in verdict.summary
    answer = paper.PAPER.answer(paper.solve(Parameters()))
    assert "N = 24: replace both units at failure 25 " in answer and "upwards" in answer
    curves = paper.curves(Parameters())
    assert curves.best == pytest.approx((24, 49.970591))
    assert (curves.x[0], curves.corrected[0]) == pytest.approx((2, 66.570639))


def test_lives_with_a_finite_sum_have_no_false_optimum():
    # Each further life earns, and costs almost no repair, so the cost rate falls for ever.
    p = paper.Parameters(life_exponent=2, repair_ratio=1.5)
    assert (np.diff(paper.corrected_rate(p, [10, 100, 1000, 10_000])) < 0).all()
    assert paper.solve(p)["optimum"]["n"] == np.inf
