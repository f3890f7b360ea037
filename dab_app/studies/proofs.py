"""A proof of the AC optimum as a cached result, for the pages that show one."""

from typing import NamedTuple

from dab_app.cache import Results, Task, task_key
from dab_app.downloads import Download
from dab_app.runtime import settings
from dab_core import prove_ac
from dab_core.proofs import PROOF_SNR_DB, NotProvenError, proof_text


class Proven(NamedTuple):
    """What a page shows of a `Proof`, and its file."""

    cardinality: int
    low: str
    high: str
    file: str


class ProofRequest:
    """The proof at one peak SNR: it is `proven`, or has an `obstacle`, or is yet to be solved."""

    def __init__(self, snr: float, results: Results) -> None:
        self.snr = snr
        self.digits = f"{snr}".removesuffix(".0")  # which are exact
        self.obstacle = self._too_much()
        found = None if self.obstacle else results.peek(_proof_task(snr))
        self.proven = Proven(*found) if isinstance(found, list | tuple) else None
        if isinstance(found, str):
            self.obstacle = found

    def download(self) -> Download | None:
        name = f"ac-proof-{self.digits}dB.json"
        return Download(name, [self.proven.file], "application/json") if self.proven else None

    def _too_much(self) -> str:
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
    def prove(_: Results) -> Proven | str:
        try:
            proof = prove_ac(snr)
        except NotProvenError as error:
            return f"Not proven: {error}."
        low, high = proof.capacity
        return Proven(proof.cardinality, str(low), str(high), proof_text(proof))

    return Task(task_key("proof", snr), prove, snr=snr)
