"""Computer-assisted proofs in ball arithmetic: the AC optimum, and the fewest points for a gap.

`finder`, `inputs`, `branching` and `hole_search` guess, and `checker` proves. Only the checker has
to be right: it imports nothing else of ours, and docs/proofs.md and docs/fewest.md are its
argument. python-flint is imported when a proof begins.
"""

from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.power_proof import CardinalityProof, RuleProof
from dab_core.proofs.power_proving import PROOF_EFFORT, prove_pc, prove_rule
from dab_core.proofs.proof import AnyProof, Proof, check_proof, checked_file, proof_text
from dab_core.proofs.proving import (
    PROOF_SNR_DB,
    PROVEN_TRANSITIONS_UP_TO_DB,
    ProofStage,
    exact_number,
    prove_ac,
    prove_transitions,
)

__all__ = [
    "PROOF_EFFORT",
    "PROOF_SNR_DB",
    "PROVEN_TRANSITIONS_UP_TO_DB",
    "AnyProof",
    "CardinalityProof",
    "NotProvenError",
    "Proof",
    "ProofStage",
    "RuleProof",
    "check_proof",
    "checked_file",
    "exact_number",
    "proof_text",
    "prove_ac",
    "prove_pc",
    "prove_rule",
    "prove_transitions",
]
