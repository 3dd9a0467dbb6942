"""The cold-standby system as a plain SimPy model: a process for each unit, and two resources."""

import random
from collections.abc import Generator
from itertools import count
from typing import Any

import numpy as np
import simpy

from benchmarks.reference import Pair


def cycle(pair: Pair, n: int, rng: random.Random) -> tuple[float, float]:
    """The cost and length of a cycle that ends at failure n of unit 1."""
    env = simpy.Environment()
    duty, repairer = simpy.Resource(env), simpy.Resource(env)
    lives: list[float] = []
    repairs: list[tuple[float, float]] = []  # start and duration

    def unit(last: float) -> Generator[simpy.Event, Any, None]:
        for k in count():
            with duty.request() as turn:
                yield turn
                lives.append(rng.expovariate(pair.life_ratio**k / pair.mean_life))
                yield env.timeout(lives[-1])
                if k + 1 == last:
                    replaced.succeed()
                    yield env.event()  # keeps the other unit from starting
            with repairer.request() as turn:
                yield turn
                if rng.random() >= pair.p_immediate:
                    yield env.timeout(rng.expovariate(1 / pair.mean_wait))
                repair = rng.expovariate(pair.repair_ratio**k / pair.mean_repair)
                repairs.append((env.now, repair))
                yield env.timeout(repair)

    replaced = env.event()
    env.process(unit(n))
    env.process(unit(np.inf))
    env.run(replaced)
    mended = sum(min(repair, env.now - start) for start, repair in repairs)
    cost = pair.replacement_cost + pair.repair_cost_rate * mended - pair.reward_rate * sum(lives)
    return cost, env.now


def cost_rate(pair: Pair, n: int, cycles: int, seed: int) -> tuple[float, float]:
    """The long-run cost per unit time, and its standard error."""
    rng = random.Random(seed)
    cost, length = np.array([cycle(pair, n, rng) for _ in range(cycles)]).T
    rate = cost.sum() / length.sum()
    return rate, (cost - rate * length).std(ddof=1) / length.mean() / cycles**0.5
