"""Processor time and peak memory."""

import time
import timeit
import tracemalloc
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Key = TypeVar("Key")
SAMPLE = 0.1  # seconds; a quicker call is repeated to fill a sample


def race(calls: Mapping[Key, Callable[[], Any]], rounds: int) -> dict[Key, tuple[float, Any]]:
    """Each call's best processor time in seconds, and its answer.

    The calls take turns, so a busy spell on the machine falls on all of them. Garbage collection
    stays on, as it is in real use.
    """
    best, answers = {}, {}
    for name, call in calls.items():
        start = time.process_time()
        answers[name] = call()
        best[name] = time.process_time() - start or SAMPLE / 10  # a coarse clock may not tick
    for _ in range(rounds - 1):
        for name, call in calls.items():
            number = 1 + int(SAMPLE / best[name])
            total = timeit.timeit(call, "gc.enable()", time.process_time, number)
            best[name] = min(best[name], total / number)
    return {name: (best[name], answers[name]) for name in calls}


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that the call holds at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
