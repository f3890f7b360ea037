"""What is proven under a power limit, and its file."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from dab_core.model import counted
from dab_core.proofs.checker.power_hints import CountHints, HoleHints, InputHints, RuleHints
from dab_core.saving import write_json


class _PowerProof:
    """A proof that keeps the hints which the checker accepted, to write them to its file."""

    _hints: CountHints | RuleHints

    def _keeping(self, hints: CountHints | RuleHints) -> Self:
        object.__setattr__(self, "_hints", hints)  # the subclasses are frozen
        return self

    def text(self) -> str:
        """Return the content of the proof's file."""
        return json.dumps(_as_json(self._hints), indent=1) + "\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON file from which `check_proof` proves all of this again."""
        write_json(path, self.text())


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
        """Return a headline, and a sentence or two on what it rests on or leaves open."""
        where = f"at SNR {self.snr_db:f} dB, a gap of {self.max_gap:f} bit takes"
        if self.cardinality:
            fewer = f" No input of {self.too_few:,} is, whatever its shape." if self.too_few else ""
            enough = f"An input of {self.enough:,} is within that gap of Shannon capacity."
            return f"Proven: {where} exactly {counted(self.enough, 'point')}", enough + fewer
        between = "or" if self.enough == self.too_few + 2 else "to"
        return (
            f"Proven: {where} {self.too_few + 1:,} {between} {self.enough:,} points",
            f"An input of {self.enough:,} is within that gap of Shannon capacity, and no input of"
            f" {self.too_few:,} is. The least count is not proven: nothing better than"
            f" {self.enough:,} was found, but the bounds do not rule out {self.too_few + 1:,}.",
        )


@dataclass(frozen=True)
class RuleProof(_PowerProof):
    """The paper's rule for every SNR, as `check_proof` returns it for a file of `dab prove --rule`.

    Attributes:
        max_gap: In bits per real use below Shannon capacity C. Every bit count is a `Decimal`.
        excess_low: With this in place of `excess_high`, the rule fails at `tight_at_db`.
        excess_high: At every SNR, some input of at most 2^(C + `excess_high`) points is within
            `max_gap`, under a limit on its power.
        entropy_excess: That input has an entropy of at most C + `entropy_excess`.
        tight_at_db: The SNR of the counterexample, in dB.
        too_few: No input of so many points is within `max_gap` at that SNR.

    Example:
        >>> from dab_core.proofs import prove_rule
        >>> prove_rule().excess_high  # doctest: +SKIP
        Decimal('1.198')
    """

    max_gap: Decimal
    excess_low: Decimal
    excess_high: Decimal
    entropy_excess: Decimal
    tight_at_db: Decimal
    too_few: int

    def in_words(self) -> tuple[str, str]:
        """Return a headline, and the rest of the theorem."""
        return (
            f"Proven: under a power limit, at every SNR, 2^(C + {self.excess_high}) points come"
            f" within {self.max_gap} bit of the capacity C",
            f"Some input of at most so many does, with H(X) ≤ C + {self.entropy_excess}. The least"
            f" constant that serves every SNR is between {self.excess_low} and {self.excess_high},"
            f" since {self.too_few} points are too few at {self.tight_at_db} dB.",
        )


def verified_count(hints: CountHints, tell: Callable[[float], object]) -> CardinalityProof:
    """Check `hints`, and return what they prove. Nothing else makes a `CardinalityProof`.

    The caller holds `PRECISION_LOCK`. `tell` is given the share of the check that is done.
    """
    from dab_core.proofs.checker.rule import verify_count  # which imports python-flint

    verify_count(hints, tell)
    proof = CardinalityProof(hints.snr_db, hints.max_gap, hints.too_few, hints.enough)
    return proof._keeping(hints)


def verified_rule(hints: RuleHints, tell: Callable[[float], object]) -> RuleProof:
    """Check `hints`, and return what they prove. Nothing else makes a `RuleProof`."""
    from dab_core.proofs.checker.rule import verify_rule

    verify_rule(hints, tell)
    claims = hints.max_gap, hints.excess_low, hints.excess_high, hints.entropy_excess
    example = hints.counterexample
    return RuleProof(*claims, example.snr_db, example.too_few)._keeping(hints)


def _as_json(value: object) -> Any:
    """Return hints as dicts, lists and strings. An input's keys stand among those of its owner."""
    if isinstance(value, CountHints | RuleHints | InputHints | HoleHints):
        fields: dict[str, Any] = {}
        for name, field in value._asdict().items():
            if isinstance(field, InputHints):
                fields |= _as_json(field)
            elif field is not None:
                fields[name] = _as_json(field)
        return fields
    if isinstance(value, tuple):  # an interval of the rule
        to_db, source = value
        return {"to_db": _as_json(to_db)} | _as_json(source)
    if isinstance(value, list):
        return [_as_json(item) for item in value]
    return f"{value:f}" if isinstance(value, Decimal) else value
