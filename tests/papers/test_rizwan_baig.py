import math

import numpy as np
import pytest

from replication_lib.ledger import Outcome
from replication_lib.papers import rizwan_baig as paper
from replication_lib.simulation.multistate import cost_rates
from replication_lib.text import flatten

EXAMPLE = paper.Parameters()
OUTCOMES = {
    Outcome.MATCHES: "eq-3.1 eq-3.2 mean-life mean-repair between lemma-3.4 lemma-3.5 "
    "finite-life two-steps lives-repairs",
    Outcome.AFTER_CHANGE: "first-repair first-reward eq-3.3 eq-3.4 lemma-3.1",
    Outcome.DIFFERS: "geometric independent lemma-3.2 lemma-3.3 reward cost-rate "
    "best-age existence",
    Outcome.UNCHECKABLE: "assembly",
}


def test_every_outcome_is_pinned():
    expected = {id: outcome for outcome, ids in OUTCOMES.items() for id in ids.split()}
    assert {claim.id: claim.outcome for claim in paper.claims()} == expected


def test_which_conclusions_fall():
    fallen = {claim.id for claim in paper.claims() if claim.is_discrepancy and not claim.survives}
    assert fallen == {"lemma-3.2", "lemma-3.3", "reward", "cost-rate", "existence"}


def test_check_values_from_a_separate_derivation():
    system = paper.system(EXAMPLE)
    assert system.cost_rate(400, 6) == pytest.approx(-37.120227, abs=5e-7)
    assert paper.solve(EXAMPLE)["optimum"] == pytest.approx(
        {"n": 6, "age": math.inf, "cost_rate": -39.834719}, abs=5e-7
    )
    assert system.best_ages(12)[-1].age == pytest.approx(500.4, abs=0.05)
    assert system.best_ages(12)[-1].cost_rate == pytest.approx(-35.477703, abs=5e-7)


def test_the_printed_formula_by_hand():
    """With N = 2 and no wear, L₂ is Erlang."""
    p, t = EXAMPLE.but(life_ratios=[1, 1], repair_ratios=[1, 1]), 1.5
    f1, f2, f3 = (1 - math.exp(-t) * x for x in (1, 1 + t, 1 + t + t * t / 2))
    top = 50 * 5 * f1 - 55.5 * 100 * 200 * f3 - 60 * (100 + 150) + 200 + 4000
    assert paper.printed_rate(p, 150, 2) == pytest.approx(top / (100 * (f1 + f2) + 5 * f1 + 10))


def test_the_printed_formula_depends_on_the_unit_and_fails_in_any():
    simulated = cost_rates(paper.system(EXAMPLE), 400, 6, cycles=20_000, seed=1)
    printed = [paper.printed_rate(EXAMPLE, 400, 6, unit) for unit in (1, 100, 1e4)]
    assert printed[0] < 10 * printed[1]
    assert simulated.distance(printed).min() > 50


@pytest.mark.parametrize("family", ["weibull:0.7", "fixed"])
def test_the_right_lemmas_hold_for_other_lives(family):
    p = EXAMPLE.but(life_distribution=family, repair_distribution="gamma:2")
    ages = np.array([250.0, 340.0])
    terms = paper.printed_terms(paper.system(p), ages, 4, mended=True)
    simulated = paper.simulated_terms(p, ages, 4)
    for lemma in ("3.1", "3.4", "3.5"):
        assert simulated[lemma].distance(terms[lemma]).max() < 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "failure 6, with no age limit"),
        (paper.POOR_STATE, "or at failure 3, whichever is first"),
        ({**paper.POOR_STATE, "mean_repair": 0}, "however many failures"),
        ({"mean_repair": 0}, "never replace"),
        (
            {"life_ratios": [1, 1.00001], "repair_ratios": [1, 1], "replacement_cost": 1e6},
            "not chec",
        ),
        ({"reward_rates": [0, 0], "repair_cost_rates": [0, 0]}, "cost rate is 0 per"),
    ],
)
def test_results_keep_their_shape(changes, words):
    results = paper.solve(EXAMPLE.but(**changes))
    assert flatten(results).keys() == flatten(paper.solve(EXAMPLE)).keys()
    assert {type(value) for value in flatten(results).values()} <= {int, float, bool}
    assert words in paper.answer(results)


def test_slips_printed_once_may_be_extraction():
    unconfirmed = {c.id for c in paper.claims() if c.is_discrepancy and not c.confirmed}
    assert unconfirmed == {"first-reward", "eq-3.3", "eq-3.4"}


def test_drawn_counts_hold_the_optimum_and_stay_within_reach():
    slow = EXAMPLE.but(life_ratios=[1, 1.01], repair_ratios=[1, 0.99])
    counts = paper.counts_to_draw(slow)
    assert paper.optimum(slow).n in counts[1:-1]
    fixed = paper.counts_to_draw(slow.but(life_distribution="fixed"))
    assert fixed.tolist() == list(range(1, 17))  # 2¹⁵ histories can be listed, and 2³⁹ cannot


def test_the_explorer_draws_the_best_count():
    curves = paper.curves(EXAMPLE)
    assert np.interp(400, curves.x, curves.corrected) == pytest.approx(-37.120227, abs=1e-6)
    assert curves.best is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"working_probs": "[0.5,0.4]"}, "working_probs = .* must sum to 1, not 0.9"),
        ({"repair_ratios": "[0.9]"}, "repair_ratios has 1"),
        ({"life_ratios": [1] * 101}, "at most 100 entries"),
    ],
)
def test_lists_are_checked_together(changes, message):
    with pytest.raises(ValueError, match=message):
        paper.Parameters.read(changes)
