"""A proven optimum, its file, and the check of such a file."""

import json
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from dab_core.limits import InputError
from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.checker.hints import DECIMALS, Hints, decimals_of, read_hints
from dab_core.proofs.checker.power_hints import (
    MOST_FILE_BYTES,
    CountHints,
    RuleHints,
    read_power_hints,
)
from dab_core.proofs.power_proof import CardinalityProof, RuleProof, verified_count, verified_rule
from dab_core.saving import write_json

PRECISION_LOCK = threading.RLock()  # python-flint has one working precision for all threads


@dataclass(frozen=True)
class Proof:
    """What `prove_ac` or `check_proof` has proven of the channel Y = X + Z with |X| ≤ 1.

    The capacity-achieving input has exactly `cardinality` points. Every number is a `Decimal`.

    Attributes:
        peak_snr_db: max x² over the noise variance, in dB. It is exact.
        capacity: (low, high), in bits per real channel use. They are under 1e-30 apart.
        points: From -1 to 1, each within `radius` of the optimum's.
        probabilities: One for each point, each within `radius` of the optimum's.
        radius: At most 1e-35.

    Example:
        >>> from dab_core import prove_ac
        >>> proof = prove_ac(9.2)
        >>> proof.cardinality, f"{proof.probabilities[1]:.20f}"
        (3, '0.27480823005770936303')
    """

    peak_snr_db: Decimal
    capacity: tuple[Decimal, Decimal]
    points: tuple[Decimal, ...] = field(repr=False)
    probabilities: tuple[Decimal, ...] = field(repr=False)
    radius: Decimal

    @property
    def cardinality(self) -> int:
        """The number of points of the capacity-achieving input."""
        return len(self.points)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON file from which `check_proof` proves all of this again."""
        write_json(path, proof_text(self))


AnyProof: TypeAlias = Proof | CardinalityProof | RuleProof


def check_proof(path: str | os.PathLike[str]) -> AnyProof:
    """Prove again what a proof file says, with its numbers as hints alone.

    Args:
        path: A JSON file of at most 128 MB, as `dab prove -o` and each proof's `write` give it.
            Under an amplitude limit it needs only `peak_snr_db`, `points` and `probabilities`,
            with a PMF that is within about 1e-36 of the optimum.

    Returns:
        A `Proof`, a `CardinalityProof` or a `RuleProof`, by the kind of file. Every claim has just
        been derived in ball arithmetic.

    Raises:
        InputError: The file is malformed, has a key twice, or mixes the keys of two kinds of proof.
        ValueError: A step of the proof fails. The message names which.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "binary.json")
        ...     pmf = {"points": ["-1", "1"], "probabilities": ["0.5", "0.5"]}
        ...     _ = path.write_text(json.dumps({"peak_snr_db": "4.4", **pmf}))
        ...     check_proof(path).cardinality
        2
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a proof file, not {path!r:.60}")
    return checked_file(path, lambda _: None)


def checked_file(path: str | os.PathLike[str], tell: Callable[[float], object]) -> AnyProof:
    """Do what `check_proof` does, and give `tell` the share that is done where that is known."""
    with Path(path).open("rb") as file:
        content = file.read(MOST_FILE_BYTES + 1)
    try:
        hints = read_power_hints(content) or read_hints(content)
    except ValueError as error:  # the checker imports nothing of ours, so it has no InputError
        raise InputError(str(error), "path") from None
    with PRECISION_LOCK:
        if isinstance(hints, CountHints):
            return verified_count(hints, tell)
        if isinstance(hints, RuleHints):
            return verified_rule(hints, tell)
        return _verified_at_any_precision(hints)


def _verified_at_any_precision(hints: Hints) -> Proof:
    """Check `hints` with ever more of their decimals, until the proof holds or they run out."""
    written = max(decimals_of(number) for number in hints.points + hints.probabilities)
    tries = [decimals for decimals in DECIMALS if decimals <= max(written, DECIMALS[0])]
    for decimals in tries[:-1]:
        with suppress(NotProvenError):
            return verified(hints, decimals)
    return verified(hints, tries[-1])


def verified(hints: Hints, decimals: int, tell: Callable[[int], object] = lambda _: None) -> Proof:
    """Check `hints` to `decimals`, and return what they prove. Nothing else makes a `Proof`."""
    from dab_core.proofs.checker.steps import verify  # which imports python-flint

    with PRECISION_LOCK:
        capacity, radius = verify(hints, decimals, tell)
    return Proof(hints.peak_snr_db, capacity, hints.points, hints.probabilities, radius)


def proof_text(proof: AnyProof) -> str:
    """Return the content of a proof's file.

    The file of a `Proof` holds no result, such as capacity, that a reader might believe unchecked.
    """
    if not isinstance(proof, Proof):
        return proof.text()
    fields = {
        "peak_snr_db": f"{proof.peak_snr_db:f}",
        "points": [f"{point:f}" for point in proof.points],
        "probabilities": [f"{probability:f}" for probability in proof.probabilities],
    }
    return json.dumps(fields, indent=2) + "\n"
