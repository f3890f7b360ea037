"""Computer-assisted proofs of the optimum under an amplitude limit, in ball arithmetic.

`finder` guesses, and `checker` proves. Only the checker has to be right: it imports nothing else
of ours, and docs/proofs.md is its argument. python-flint is imported when a proof begins.
"""

from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.proof import Proof, check_proof, proof_text
from dab_core.proofs.proving import (
    PROOF_SNR_DB,
    PROVEN_TRANSITIONS_UP_TO_DB,
    exact_snr,
    prove_ac,
    prove_transitions,
)

__all__ = [
    "PROOF_SNR_DB",
    "PROVEN_TRANSITIONS_UP_TO_DB",
    "NotProvenError",
    "Proof",
    "check_proof",
    "exact_snr",
    "proof_text",
    "prove_ac",
    "prove_transitions",
]
