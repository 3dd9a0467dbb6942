"""Policy N for one unit against its geometric series, summed to 60 digits."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from replication_lib import Fixed, GeometricReplacement
from replication_lib.ledger import STANDARD_ERRORS
from replication_lib.simulation.estimate import long_run

EXAMPLE = {
    "life_ratio": 1.1,
    "repair_ratio": 0.9,
    "reward_rate": 50,
    "repair_cost_rate": 20,
    "replacement_cost": 4000,
}


def unit(life=100.0, repair=10.0, **changes):
    return GeometricReplacement(Fixed(life), Fixed(repair), **{**EXAMPLE, **changes})


@mp.workdps(60)
def reference(u, n):
    def total(first, ratio, terms):
        r = 1 / mp.mpf(ratio)
        return mp.mpf(first) * (terms if r == 1 else (1 - r**terms) / (1 - r))

    work, down = (
        total(u.life.mean(), u.life_ratio, n),
        total(u.repair.mean(), u.repair_ratio, n - 1),
    )
    cost = u.replacement_cost + u.repair_cost_rate * down - u.reward_rate * work
    return cost / (work + down + u.replacement_time)


def assert_optimum(u):
    """With wear the curve has one dip, so neighbours settle the optimum and its 1% range."""
    found = u.optimum()
    best, (low, high) = reference(u, found.n), found.within_1_percent
    assert found.cost_rate == pytest.approx(float(best), rel=1e-9, abs=1e-14 * u.reward_rate)
    for n in {max(found.n - 1, 1), found.n + 1}:
        assert reference(u, n) >= best - 1e-13 * abs(best)
    top = best + abs(best) / 100
    assert reference(u, low) <= top and (low == 1 or reference(u, low - 1) > top)
    if high < math.inf:
        slack = 1e-4 * high if high >= 2**17 else 0
        assert reference(u, high - slack) <= top < reference(u, high + 1 + slack)
    else:
        assert reference(u, 10**9) <= top
    return found


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


def test_by_hand():
    u = unit(life_ratio=2, repair_ratio=0.5, replacement_time=5)
    expected = [(4000 - 50 * 100) / 105, (4000 + 20 * 30 - 50 * 175) / 210]
    assert u.cost_rate([1, 3]) == pytest.approx(expected, rel=1e-13)


@settings(max_examples=80)
@given(
    powers(-9, 12),
    powers(-3, 1),
    st.tuples(powers(-3, 0), powers(-3, -0.3)),
    st.tuples(powers(-4.5, 4.5), powers(-4.5, 4.5), powers(-4.5, 4.5)),
    st.just(0.0) | powers(-2, 1),
)
def test_optimum_with_wear_at_any_scale(time, repair, wear, prices, swap):
    u = unit(
        time,
        time * repair,
        life_ratio=1 + wear[0],
        repair_ratio=1 - wear[1],
        reward_rate=prices[0] / time,
        repair_cost_rate=prices[1] / time,
        replacement_cost=prices[2],
        replacement_time=time * swap,
    )
    # C(N) dips below its limit c exactly when all the lives together repay the replacement.
    repaid = (prices[0] + prices[1]) * (1 + wear[0]) / wear[0] + prices[1] * swap
    if repaid > prices[2] * (1 + 1e-9):
        assert_optimum(u)
    elif repaid < prices[2] * (1 - 1e-9):
        found = u.optimum()
        assert found.n == math.inf
        assert found.cost_rate == pytest.approx(prices[1] / time, rel=1e-9, abs=0)


@given(
    st.lists(st.just(1.0) | st.floats(0.5, 2), min_size=2, max_size=2),
    st.lists(st.just(0.0) | powers(-4.5, 4.5), min_size=5, max_size=5),
)
def test_cost_rates_with_improvement_and_zeros(ratios, values):
    names = *EXAMPLE, "replacement_time", "repair"
    u, n = unit(**dict(zip(names, ratios + values, strict=True))), [1, 2, 7, 300]
    expected = [float(reference(u, k)) for k in n]
    assert u.cost_rate(n) == pytest.approx(expected, rel=1e-9, abs=1e-12 * u.reward_rate)


def test_slow_wear_puts_n_in_the_tens_of_thousands():
    u = unit(life_ratio=1 + 1e-6, repair_ratio=1 - 1e-6, replacement_cost=2e6)
    assert 10_000 < assert_optimum(u).n < 100_000


def test_no_overflow():
    u = unit(life_ratio=3, repair_ratio=0.2)
    assert u.cost_rate([1000, 100_000]) == pytest.approx([20, 20], rel=1e-9)
    u = unit(life_ratio=0.2, repair_ratio=0.2)
    assert u.cost_rate(100_000) == pytest.approx(float(reference(u, 100_000)), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"life_ratio": 1, "repair_ratio": 1}, (20 * 10 - 50 * 100) / 110),
        ({"life_ratio": 0.9, "repair_ratio": 1.1}, -50),
        ({"life_ratio": 0.8, "repair_ratio": 0.8}, (20 * 8 - 50 * 100) / 108),
        ({"repair_ratio": 1.5}, (4000 + 20 * 30 - 50 * 1100) / 1130),
        ({"repair": 0}, 4000 / 1100 - 50),
        ({"replacement_cost": 1e9}, 20),
        ({"reward_rate": 0, "repair_cost_rate": 0}, 0),
    ],
)
def test_never_replacing_can_be_best(changes, limit):
    found = unit(**changes).optimum()
    assert found.n == found.within_1_percent[1] == math.inf
    assert found.cost_rate == pytest.approx(limit, rel=1e-9, abs=0)


def test_free_replacement_is_made_at_once():
    found = unit(replacement_cost=0).optimum()
    assert (found.n, found.cost_rate) == (1, pytest.approx(-50))


def test_global_minimum_when_the_curve_falls_again():
    """Repairs start long and shorten, so C(N) rises and then falls to a limit above C(1)."""
    u = unit(repair=300, life_ratio=1.3, repair_ratio=1.6, replacement_cost=100)
    rates = [reference(u, n) for n in range(1, 200)]
    assert rates[0] < rates[1] and rates[-1] < rates[-2]
    assert u.optimum().n == 1 and rates[0] == min(rates)


def test_arrays_broadcast_with_infinity_entry_by_entry():
    means, costs = np.array([[50.0], [100.0]]), np.array([1000, 4000, 1e9])
    lives = stats.weibull_min(1, scale=means)
    many = GeometricReplacement(lives, Fixed(10), **{**EXAMPLE, "replacement_cost": costs})
    found, at_4 = many.optimum(), many.cost_rate(4)
    assert np.isinf(found.n).tolist() == [[False, False, True]] * 2
    assert found.cost_rate[:, 2] == pytest.approx([20, 20], rel=1e-9)
    for i, j in np.ndindex(2, 3):
        one = unit(means[i, 0], replacement_cost=costs[j])
        assert at_4[i, j] == pytest.approx(float(reference(one, 4)), rel=1e-12)
        if j < 2:
            best = assert_optimum(one)
            assert (found.n[i, j], found.cost_rate[i, j]) == pytest.approx((best.n, best.cost_rate))
            assert tuple(end[i, j] for end in found.within_1_percent) == best.within_1_percent


def test_agrees_with_simulation_for_any_distribution():
    life, repair, k = stats.weibull_min(0.8, scale=90), stats.lognorm(1, scale=8), np.arange(5)

    def play(rng, size):
        work = life.rvs((size, 5), random_state=rng) @ 1.1**-k
        down = repair.rvs((size, 4), random_state=rng) @ 0.9 ** -k[:4]
        return 4000 + 20 * down - 50 * work, work + down + 7

    u, seen = (
        GeometricReplacement(life, repair, **EXAMPLE, replacement_time=7),
        long_run(play, 10**5, 1),
    )
    assert seen.distance(u.cost_rate(5)) < STANDARD_ERRORS < seen.distance(u.cost_rate(4))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("life", 0),
        ("repair", -1),
        ("life_ratio", [1.1, 0]),
        ("repair_ratio", math.nan),
        ("replacement_cost", -1),
        ("replacement_time", math.inf),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        unit(**{name: value})


def test_bad_shapes_and_counts():
    with pytest.raises(ValueError, match="broadcast"):
        unit(life_ratio=[1.1, 1.2], repair_ratio=[0.7, 0.8, 0.9])
    for n in (0, 1.5, 2_000_001):
        with pytest.raises(ValueError, match="^n = "):
            unit().cost_rate(n)
