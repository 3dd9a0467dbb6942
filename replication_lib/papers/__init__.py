"""The papers. Each public module in this folder is one, and is found by its file name."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from replication_lib.ledger import Claim
from replication_lib.parameters import BaseParameters, unknown


@dataclass(frozen=True)
class Verdict:
    """Three sentences on a paper, and its short entries on the scoreboard. All plain text."""

    summary: str
    printed_optimum: str
    corrected_optimum: str
    cost_of_following: str


@dataclass(frozen=True)
class Curves:
    """What an explorer draws for one setting of its sliders. `best` marks a finite optimum."""

    x_label: str
    y_label: str
    x: ArrayLike
    corrected: ArrayLike
    printed: ArrayLike
    best: tuple[float, float] | None


@dataclass(frozen=True)
class Paper:
    """All that the command, the runs and the site know of a paper.

    `solve` gives the corrected results as nested dictionaries of Python numbers, with `math.inf`
    for no finite optimum. `answer` puts those results into a few plain sentences. `sliders` maps
    two or three parameters to the values that the explorer offers, defaults among them.
    """

    name: str
    authors: str
    subject: str
    parameters: type[BaseParameters]
    solve: Callable[[Any], dict[str, Any]]
    answer: Callable[[dict[str, Any]], str]
    claims: Callable[[], Sequence[Claim]]
    verdict: Callable[[], Verdict]
    sliders: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    curves: Callable[[Any], Curves] | None = None


def names() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(name.replace("_", "-") for name in modules if not name.startswith("_"))


def module(name: str) -> Any:
    """The module of the paper with this name."""
    if name not in names():
        raise ValueError(unknown("paper", name, names()))
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def load(name: str) -> Paper:
    return module(name).PAPER
