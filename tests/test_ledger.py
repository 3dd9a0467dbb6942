import numpy as np
import pytest

from replication_lib.ledger import Check, Claim, Outcome, to_digits, to_formula, to_simulation
from replication_lib.simulation.estimate import Estimate

YES, NO = Check(True, "yes"), Check(False, "no")
WHY = {"cause": "typo", "note": "a-note", "survives": True}


def test_digits_are_those_printed():
    assert to_digits(["1.25", "3"], [1.254, 3.4]).agrees
    assert not to_digits(["1.25", "3"], [1.256, 3.4]).agrees
    assert not to_digits(["3"], [3.4], places=2).agrees
    assert not to_digits(["3"], [np.nan]).agrees


def test_the_worst_point_decides():
    assert to_formula([1, 2], [1, 2 + 1e-10]).agrees
    assert not to_formula([1, 2], [1, 2 + 1e-7]).agrees
    estimate = Estimate(np.array([1.0, 2.0]), np.array([0.1, 0.01]), 100)
    assert to_simulation([1.39, 2], estimate).agrees
    assert "5.0 standard errors" in to_simulation([1.39, 2.05], estimate).evidence
    with pytest.raises(ValueError, match="NaN"):
        to_formula([np.nan, 2], [1, 2])


@pytest.mark.parametrize(
    ("check", "changed", "outcome"),
    [
        (YES, NO, Outcome.MATCHES),
        (NO, YES, Outcome.AFTER_CHANGE),
        (NO, NO, Outcome.DIFFERS),
        (NO, None, Outcome.DIFFERS),
        (None, None, Outcome.UNCHECKABLE),
    ],
)
def test_the_outcome_follows_from_the_checks(check, changed, outcome):
    assert Claim("a", "b", "c", check, missing="d", changed=changed, **WHY).outcome == outcome


def test_a_claim_that_does_not_match_must_say_why():
    with pytest.raises(ValueError, match="give its cause"):
        Claim("a", "b", "c", NO)
    with pytest.raises(ValueError, match="what is missing"):
        Claim("a", "b", "c", None)
