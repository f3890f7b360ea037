"""The tables of docs/proofs.md. Prints Markdown, and fails if the manual has another result.

Each proof is written to build/proofs/, and checked again from that file. An argument is the
highest peak SNR.
"""

import sys
import time

import numpy as np

from dab_core import check_proof, prove_ac, solve_ac
from dab_core.proofs import PROOF_SNR_DB, prove_transitions
from tests.rig import ROOT

FOLDER = ROOT / "build" / "proofs"
MANUAL = ROOT / "docs" / "proofs.md"


def show(*cells: object) -> str:
    """Print one row of a Markdown table, and return it."""
    row = f"| {' | '.join(map(str, cells))} |"
    print(row, flush=True)
    return row


def whole_decibels(highest: int) -> list[str]:
    """Prove each whole peak SNR up to `highest`, and return the rows that the manual must have."""
    rows = [show("Peak SNR, dB", "Points", "At tol 1e-5", "Capacity in bits, at least")]
    counts, times = {}, []
    for snr in range(int(PROOF_SNR_DB.low), highest + 1):
        started = time.process_time()
        proof = prove_ac(snr)
        proven = time.process_time()
        path = FOLDER / f"{snr}dB.json"
        proof.write(path)
        if check_proof(path) != proof:
            raise SystemExit(f"{path} proves something else")
        if snr >= 15 and snr % 5 == 0:
            times.append(
                (snr, f"{proven - started:.1f} s", f"{time.process_time() - proven:.1f} s")
            )
        low = proof.capacity[0]
        counts[snr] = proof.cardinality
        rows.append(show(str(snr).replace("-", "−"), counts[snr], len(solve_ac(snr).pmf), low))
    show("Peak SNR, dB", "Proof", "Check")
    for row in times:
        show(*row)
    rows.append(show("Peak SNR, dB", "Exponent"))
    for first in range(10, highest - 9, 10):
        snrs = range(first, first + 11)
        slope = np.polyfit(np.divide(snrs, 20), np.log10([counts[snr] for snr in snrs]), 1)[0]
        rows.append(show(f"{first} to {first + 10}", f"{slope:.3f}"))
    return rows


def transitions(highest: int) -> list[str]:
    """Bracket each transition up to `highest`, and return the rows that the manual must have."""
    rows = [show("K", "K − 1 points at, dB", "K points at, dB")]
    for fewer, more in prove_transitions(highest):
        rows.append(show(more.cardinality, fewer.peak_snr_db, more.peak_snr_db))
    return rows


if __name__ == "__main__":
    highest = int(sys.argv[1] if sys.argv[1:] else PROOF_SNR_DB.high)
    FOLDER.mkdir(parents=True, exist_ok=True)
    printed = whole_decibels(highest) + transitions(min(highest, 25))
    manual = MANUAL.read_text(encoding="utf-8").splitlines()
    if missing := [row for row in printed if row not in manual]:
        raise SystemExit("\n".join([f"{MANUAL.name} lacks:", *missing]))
