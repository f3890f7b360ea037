"""Proofs as cached results, for the pages that show them."""

from typing import NamedTuple

from dab_app.cache import Results, Task, task_key
from dab_app.downloads import Download
from dab_app.runtime import settings
from dab_core import prove_ac, prove_pc
from dab_core.proofs import PROOF_SNR_DB, NotProvenError, proof_text, prove_rule

# Up to here the holes add nothing to a tree, so the proofs that release 1.3 cached are as good.
_HOLES_HELP_ABOVE_DB = 5


class Proven(NamedTuple):
    """What a page shows of a `Proof`, and its file."""

    cardinality: int
    low: str  # capacity is at least this
    high: str  # and at most this
    file: str


class ProofRequest:
    """The proof at one peak SNR: it is `proven`, or has an `obstacle`, or is yet to be solved."""

    def __init__(self, snr: float, results: Results) -> None:
        self.snr = snr
        self.digits = f"{snr}".removesuffix(".0")  # the SNR exactly as the proof takes it
        self.obstacle = self._reason_not_to_start()
        outcome = None if self.obstacle else results.peek(_proof_task(snr))
        self.proven = Proven(*outcome) if isinstance(outcome, list | tuple) else None
        if isinstance(outcome, str):
            self.obstacle = outcome

    def download(self) -> Download | None:
        """Return the proof's file, or None if there is no proof."""
        name = f"ac-proof-{self.digits}dB.json"
        return Download(name, [self.proven.file], "application/json") if self.proven else None

    def _reason_not_to_start(self) -> str:
        """Return why a job cannot prove this, or an empty string if it can."""
        if self.snr > PROOF_SNR_DB.high:
            return f"Proofs go up to {PROOF_SNR_DB.high:g} dB. Move the slider to that or below."
        seconds = 12 * 10 ** ((self.snr - 30) / 9)  # about four times those in docs/proofs.md
        if seconds <= settings().job_seconds:
            return ""
        return (
            f"This proof could take longer than the {settings().job_seconds} s that a job may. Run"
            f" it on your own machine: dab prove --peak-snr-db {self.digits} -o proof.json"
        )


def _proof_task(snr: float) -> Task[Proven | str]:
    """Return the task that proves the AC optimum. Its result is a sentence if the proof fails."""

    def prove(_: Results) -> Proven | str:
        try:
            proof = prove_ac(snr)
        except NotProvenError as error:
            return f"Not proven: {error}."
        low, high = proof.capacity
        return Proven(proof.cardinality, str(low), str(high), proof_text(proof))

    return Task(task_key("proof", snr), prove, snr=snr)


class ProvenUnderPower(NamedTuple):
    """What a page shows of a `CardinalityProof` or a `RuleProof`, and its file."""

    headline: str
    details: str
    file: str


class PowerProofRequest:
    """The proof of the least count at one SNR and gap, or with no SNR, of the rule for every SNR.

    It is `proven`, or has an `obstacle`, or is yet to be solved.
    """

    def __init__(self, results: Results, snr: float | None = None, gap: float = 0.01) -> None:
        digits = f"{snr}".removesuffix(".0")
        self.subject = "for every SNR" if snr is None else f"at SNR {digits} dB"
        self.flags = "--rule" if snr is None else f"--snr-db {digits} --max-gap {gap}"
        self._name = "rule-proof.json" if snr is None else f"pc-proof-{digits}dB.json"
        outcome = results.peek(_power_proof_task(snr, gap))
        self.obstacle = outcome if isinstance(outcome, str) else ""
        self.proven = ProvenUnderPower(*outcome) if isinstance(outcome, list | tuple) else None

    def download(self) -> Download | None:
        """Return the proof's file, or None if there is no proof."""
        return Download(self._name, [self.proven.file], "application/json") if self.proven else None


def _power_proof_task(snr: float | None, gap: float) -> Task[ProvenUnderPower | str]:
    """Return the task that proves a count, or the rule. Its result is a sentence if that fails."""

    def prove(_: Results) -> ProvenUnderPower | str:
        try:
            proof = prove_rule() if snr is None else prove_pc(snr, max_gap=gap)
        except NotProvenError as error:
            return f"Not proven: {error}."
        return ProvenUnderPower(*proof.in_words(), proof_text(proof))

    is_as_released = snr is not None and snr <= _HOLES_HELP_ABOVE_DB
    kind = "power_proof" if is_as_released else "power_proof_with_holes"
    return Task(task_key(kind, snr, gap), prove, rank=5)
