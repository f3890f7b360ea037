"""What is proven under a power limit, and its file."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Self

from dab_core.model import counted
from dab_core.proofs.checker.power_hints import CountHints, InputHints, RuleHints


class _PowerProof:
    _hints: CountHints | RuleHints  # which the checker accepted

    def _keeping(self, hints: CountHints | RuleHints) -> Self:
        object.__setattr__(self, "_hints", hints)
        return self

    def text(self) -> str:
        """The content of its file."""
        return json.dumps(_plain(self._hints), indent=1) + "\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON file from which `check_proof` proves all of this again."""
        Path(path).write_text(self.text(), encoding="utf-8", newline="\n")


@dataclass(frozen=True)
class CardinalityProof(_PowerProof):
    """What `prove_pc` or `check_proof` has proven of the channel Y = X + Z with E[X²] ≤ 1.

    Attributes:
        snr_db: The power limit over the noise variance, in dB, as an exact `Decimal`.
        max_gap: In bits per real use below Shannon capacity, as an exact `Decimal`.
        too_few: No input of so many points is within `max_gap`, whatever its mean or shape.
        enough: Some input of so many points is within `max_gap`.

    Example:
        >>> from dab_core import prove_pc
        >>> prove_pc(0)
        CardinalityProof(snr_db=Decimal('0'), max_gap=Decimal('0.01'), too_few=2, enough=3)
    """

    snr_db: Decimal
    max_gap: Decimal
    too_few: int
    enough: int

    @property
    def cardinality(self) -> int | None:
        """The least count that is within the gap, or None if the proof leaves it open."""
        return self.enough if self.enough == self.too_few + 1 else None

    def in_words(self) -> tuple[str, str]:
        """A headline, and what it rests on or leaves open."""
        where = f"at SNR {self.snr_db:f} dB, a gap of {self.max_gap:f} bit takes"
        if self.cardinality:
            fewer = f" No input of {self.too_few:,} is, whatever its shape." if self.too_few else ""
            enough = f"An input of {self.enough:,} is within that gap of Shannon capacity."
            return f"Proven: {where} exactly {counted(self.enough, 'point')}", enough + fewer
        return (
            f"Proven: {where} {self.too_few + 1:,} to {self.enough:,} points",
            f"{self.enough:,} are enough, and {self.too_few:,} are too few. The least count is not"
            " proven: it is beyond the search, or too near a transition.",
        )


@dataclass(frozen=True)
class RuleProof(_PowerProof):
    """The rule for every SNR, in bits. `dab prove --rule` finds it, and `check_proof` gives it.

    Some input is within `max_gap` of the capacity C, with at most 2^(C + `excess_high`) points and
    an entropy of at most C + `entropy_excess`. With `excess_low`, that fails at `tight_at_db`.
    """

    max_gap: Decimal
    excess_low: Decimal
    excess_high: Decimal
    entropy_excess: Decimal
    tight_at_db: Decimal
    too_few: int  # at `tight_at_db`

    def in_words(self) -> tuple[str, str]:
        """A headline, and the rest of the theorem."""
        return (
            f"Proven: at every SNR, 2^(C + {self.excess_high}) points come within {self.max_gap}"
            " bit of the capacity C",
            f"Some input of at most so many does, with H(X) ≤ C + {self.entropy_excess}. With"
            f" {self.excess_low} that is false: {self.too_few} points are too few at"
            f" {self.tight_at_db} dB.",
        )


def verified_count(hints: CountHints, tell: Callable[[float], object]) -> CardinalityProof:
    """The only place that makes a `CardinalityProof`. The caller holds the precision's lock."""
    from dab_core.proofs.checker.rule import verify_count  # which imports python-flint

    verify_count(hints, tell)
    return CardinalityProof(*hints[:4])._keeping(hints)


def verified_rule(hints: RuleHints, tell: Callable[[float], object]) -> RuleProof:
    """The only place that makes a `RuleProof`."""
    from dab_core.proofs.checker.rule import verify_rule

    verify_rule(hints, tell)
    example = hints.counterexample
    return RuleProof(*hints[:4], example.snr_db, example.too_few)._keeping(hints)


def _plain(value: object) -> Any:
    """As JSON. An input's fields stand among those of its owner."""
    if isinstance(value, CountHints | RuleHints | InputHints):
        fields: dict[str, Any] = {}
        for name, each in value._asdict().items():
            fields |= _plain(each) if name == "source" else {name: _plain(each)}
        return fields
    if isinstance(value, tuple):  # an interval
        return {"to_db": _plain(value[0])} | _plain(value[1])
    if isinstance(value, list):
        return [*map(_plain, value)]
    return f"{value:f}" if isinstance(value, Decimal) else value
