"""Claims and the comparisons that decide them. An outcome is computed, never typed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from replication_lib.simulation.estimate import Estimate

#: A right formula lands further than this from a simulation once in 16,000 comparisons.
STANDARD_ERRORS = 4


class Outcome(StrEnum):
    MATCHES = "matches"
    AFTER_CHANGE = "matches after a stated change"
    DIFFERS = "differs"
    UNCHECKABLE = "cannot be checked"

    @property
    def label(self) -> str:
        """The outcome behind its own symbol, so that colour is never needed."""
        return f"{dict(zip(Outcome, '✓≈✗?', strict=True))[self]} {self}"


@dataclass(frozen=True)
class Check:
    """Whether a comparison agreed, and a sentence with the numbers that decided it."""

    agrees: bool
    evidence: str
    entries: int = 0  # how many printed table entries it covers

    def __post_init__(self) -> None:
        object.__setattr__(self, "agrees", bool(self.agrees))


def rounds_to(printed: Sequence[str], computed: ArrayLike, places: int | None = None) -> Any:
    """Entry by entry, whether `computed` rounds to the printed text.

    Give `places` for a table that drops trailing zeros, so that 161 is held to 161.00.
    """
    decimals = [len(text.partition(".")[2]) if places is None else places for text in printed]
    gap = np.abs(np.array(printed, dtype=float) - computed)
    return gap <= 0.5000001 * 10.0 ** -np.array(decimals)


def to_digits(printed: Sequence[str], computed: ArrayLike, places: int | None = None) -> Check:
    """Compare printed table entries with recomputed ones, to the digits printed."""
    same = rounds_to(printed, computed, places)
    gap = np.abs(np.array(printed, dtype=float) - computed).max()
    text = f"{same.sum()} of {same.size} entries agree; the largest gap is {gap:.3g}."
    return Check(same.all(), text, same.size)


def _worst(claimed: ArrayLike, reference: ArrayLike, distance: Any) -> tuple[float, float, float]:
    columns = np.reshape(np.broadcast_arrays(claimed, reference, distance), (3, -1))
    if np.isnan(columns).any():
        raise ValueError("a claim cannot be judged on NaN")
    return tuple(columns[:, columns[2].argmax()])


def to_formula(claimed: ArrayLike, derived: ArrayLike, tolerance: float = 1e-9) -> Check:
    """Compare a printed formula's values with our derivation's, to a relative tolerance."""
    gap = np.abs(np.subtract(claimed, derived)) / np.maximum(np.abs(derived), 1e-300)
    theirs, ours, worst = _worst(claimed, derived, gap)
    if worst <= tolerance:
        return Check(True, f"Within a relative {tolerance:g} of our derivation.")
    return Check(False, f"Gives {theirs:.6g} where our derivation gives {ours:.6g}.")


def to_simulation(claimed: ArrayLike, estimate: Estimate) -> Check:
    """Compare a printed formula's values with a simulation, and report the furthest."""
    theirs, ours, worst = _worst(claimed, estimate.value, estimate.distance(claimed))
    return Check(
        worst <= STANDARD_ERRORS,
        f"Gives {theirs:.6g} where simulation gives {ours:.6g}: {worst:,.1f} standard errors away.",
    )


@dataclass(frozen=True)
class Claim:
    """One table, figure, number, closed form or conclusion of a paper, in our words.

    `check` is None when the claim cannot be checked, and `missing` then says why. `change`
    describes one small amendment and `changed` is the check with it made. The remaining fields
    explain a claim that does not match: `note` is the label of its discrepancy note, `survives`
    says whether the conclusion that rests on it still holds, and `confirmed` whether the paper's
    own numbers or repeated text show the slip, so that extraction from the PDF is not to blame.
    """

    id: str
    where: str
    statement: str
    check: Check | None
    missing: str = ""
    change: str = ""
    changed: Check | None = None
    cause: Literal["typo", "formula", "inputs", "unidentified"] | None = None
    note: str = ""
    survives: bool | None = None
    confirmed: bool = False

    def __post_init__(self) -> None:
        if self.check is None and not self.missing:
            raise ValueError(f"claim {self.id} has no check and does not say what is missing")
        if self.is_discrepancy and not (self.cause and self.note and self.survives is not None):
            raise ValueError(f"claim {self.id} does not match: give its cause, note and survives")

    @property
    def outcome(self) -> Outcome:
        if self.check is None:
            return Outcome.UNCHECKABLE
        if self.check.agrees:
            return Outcome.MATCHES
        return Outcome.AFTER_CHANGE if self.changed and self.changed.agrees else Outcome.DIFFERS

    @property
    def is_discrepancy(self) -> bool:
        return self.outcome in (Outcome.AFTER_CHANGE, Outcome.DIFFERS)

    @property
    def evidence(self) -> str:
        if self.check is None:
            return self.missing
        if self.changed is None or self.check.agrees:
            return self.check.evidence
        return f"{self.check.evidence} Change tried: {self.change}. {self.changed.evidence}"

    def as_row(self) -> dict[str, str]:
        claim = f"{self.where}. {self.statement}"
        return {"Outcome": self.outcome.label, "Claim": claim, "Evidence": self.evidence}

    def as_json(self) -> dict[str, Any]:
        slip = self.is_discrepancy
        return {
            "id": self.id,
            "where": self.where,
            "statement": self.statement,
            "outcome": str(self.outcome),
            "evidence": self.evidence,
            "table_entries": self.check.entries if self.check else 0,
            "cause": self.cause if slip else None,
            "conclusion_survives": bool(self.survives) if slip else None,
            "confirmed_by_paper": bool(self.confirmed) if slip else None,
        }


def tally(claims: Sequence[Claim]) -> dict[Outcome, int]:
    """How many claims have each outcome."""
    counts = Counter(claim.outcome for claim in claims)
    return {outcome: counts[outcome] for outcome in Outcome}


def tally_sentence(claims: Sequence[Claim]) -> str:
    same, changed, different, unchecked = tally(claims).values()
    return (
        f"Of {len(claims)} claims, {same} match, {changed} match after a stated change, "
        f"{different} differ and {unchecked} cannot be checked."
    )
