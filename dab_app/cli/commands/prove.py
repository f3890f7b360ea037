"""dab prove --peak-snr-db 15 -o proof.json
dab prove --snr-db 10 --max-gap 0.01 -o proof.json
dab prove --rule
dab prove --check proof.json
dab prove --transitions 25
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path

from dab_app.cli.arguments import add_output, path
from dab_app.cli.output import check_writable, progress_bar, say, table_file, warn, write_files
from dab_app.cli.terminal import show_table
from dab_core import CardinalityProof, Proof, limits, prove_ac, prove_pc
from dab_core.files import TABLE_SUFFIXES, Block
from dab_core.proofs import (
    PROOF_EFFORT,
    PROOF_SNR_DB,
    PROVEN_TRANSITIONS_UP_TO_DB,
    AnyProof,
    NotProvenError,
    ProofStage,
    RuleProof,
    checked_file,
    exact_number,
    proof_text,
    prove_rule,
    prove_transitions,
)
from dab_core.saving import misleading_suffix


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    exact = "exact as it is written"
    add("--peak-snr-db", metavar="DB", help=f"the AC optimum: {PROOF_SNR_DB}, {exact}")
    add("--snr-db", metavar="DB", help=f"the fewest points for a gap: {limits.SNR_DB}, {exact}")
    add("--rule", action="store_true", help="that 2^(C + 1.198) points suffice at every SNR")
    add("--check", type=path, metavar="FILE", help="prove again what a proof file says")
    add(
        "--transitions",
        type=float,
        metavar="DB",
        help="where the AC optimum gains a point, up to this peak SNR",
    )
    parser.add_argument("--max-gap", metavar="BITS", help="with --snr-db; default: 0.01")
    parser.add_argument(
        "--effort", type=int, help="with --snr-db: about how many minutes to search; default: 1"
    )
    add_output(parser, "write the proof there as JSON, or the transitions as a table")
    parser.add_argument("--csv", action="store_true", help="write CSV even to a terminal")


def run(options: Namespace) -> int:
    is_for_a_person = sys.stdout.isatty() and not options.csv
    if options.snr_db is None and (options.max_gap, options.effort) != (None, None):
        raise ValueError("--max-gap and --effort go with --snr-db")
    if options.check is not None and options.output:
        raise ValueError("--check writes no file, so leave out --output")
    check_writable(options.output)
    try:
        if options.transitions is not None:
            _transitions(options, is_for_a_person and not options.output)
            return 0
        with progress_bar("Proving" if options.check is None else "Checking") as advance:
            proof = _proven(options, advance)
    except NotProvenError as error:
        say(f"dab: {error}")
        return 1
    if options.output:
        _write(proof, options.output)
    if is_for_a_person:
        _show(proof)
        return 0
    table_file([_row(proof)], None)
    if isinstance(proof, CardinalityProof) and not proof.cardinality:
        say(". ".join(proof.in_words()))
    return 0


def _proven(options: Namespace, advance: Callable[..., None]) -> AnyProof:
    """Return the proof that the flags ask for, or that of the file to check."""

    def observer(stage: ProofStage) -> None:
        advance(stage.done, 1, stage.description)

    if options.check is not None:
        return checked_file(options.check, lambda done: advance(done, 1))
    if options.rule:
        return prove_rule(observer)
    if options.snr_db is None:
        return prove_ac(
            _exact("--peak-snr-db", options.peak_snr_db, PROOF_SNR_DB), observer=observer
        )
    return prove_pc(
        _exact("--snr-db", options.snr_db, limits.SNR_DB),
        max_gap=_exact("--max-gap", options.max_gap or "0.01", limits.MAX_GAP),
        observer=observer,
        effort=PROOF_EFFORT.integer("--effort", 1 if options.effort is None else options.effort),
    )


def _exact(flag: str, text: str, allowed: limits.Interval) -> Decimal:
    """Return the value of `flag` exactly as it is written, or raise an error that names it."""
    text = text.strip().replace("\u2212", "-")
    try:
        return exact_number(flag, Decimal(text), allowed)
    except InvalidOperation:
        raise ValueError(f"{flag} must be one number {allowed}, not {text!r}") from None


def _write(proof: AnyProof, file: str) -> None:
    """Write the proof as JSON, or only its result if the suffix is that of a binary table."""
    if Path(file).suffix.lower() in set(TABLE_SUFFIXES) - {".json"}:
        say(f"{file} holds the result alone. For a proof to check, name a .json file.")
        write_files(table_file([_row(proof)], file))
    else:
        write_files({file: proof_text(proof).encode()})
        if warning := misleading_suffix(file, ".json"):
            warn(warning)


def _row(proof: AnyProof) -> Block:
    """Return the proof's result as one row. Decimals that a float would round stay text."""
    if isinstance(proof, RuleProof):
        names = "max_gap", "excess_low", "excess_high", "entropy_excess"
        counterexample = {"tight_at_db": proof.tight_at_db, "too_few": proof.too_few}
        return {f"{name}_bits": getattr(proof, name) for name in names} | counterexample
    if isinstance(proof, CardinalityProof):
        counts = {"too_few": proof.too_few, "enough": proof.enough}
        return {"snr_db": proof.snr_db, "max_gap_bits": proof.max_gap} | counts
    return {
        "peak_snr_db": f"{proof.peak_snr_db:f}",
        "cardinality": proof.cardinality,
        "capacity_low_bits": str(proof.capacity[0]),
        "capacity_high_bits": str(proof.capacity[1]),
    }


def _show(proof: AnyProof) -> None:
    """Print the result in sentences, and under an amplitude limit the PMF as a table."""
    if not isinstance(proof, Proof):
        print(*proof.in_words(), sep=".\n")
    else:
        snr, (low, high) = f"{proof.peak_snr_db:f}", proof.capacity
        rows = zip(proof.points, proof.probabilities, strict=True)
        show_table(
            f"Proven: under an amplitude limit at peak SNR {snr} dB, the capacity-achieving input"
            f" has exactly {proof.cardinality} points.\nCapacity, in bits per real use, is\n"
            f"  at least {low}\n  at most  {high}\nEach number below is within 1e-30.",
            ["Point, and its mirror image", "Probability of each"],
            [[f"{x:.30f}", f"{p:.30f}"] for x, p in rows if x >= 0],
        )


def _transitions(options: Namespace, is_for_a_person: bool) -> None:
    """Prove the counts on both sides of each transition, and print or write them as a table."""
    up_to = PROVEN_TRANSITIONS_UP_TO_DB.number("--transitions", options.transitions)
    rows = []
    with progress_bar("Proving") as advance:
        for fewer, more in prove_transitions(up_to):
            rows.append([f"{more.cardinality}", f"{fewer.peak_snr_db}", f"{more.peak_snr_db}"])
            advance(10 ** (float(more.peak_snr_db) / 10), 10 ** (up_to / 10))
    if not is_for_a_person:
        names = "cardinality", "above_db", "below_db"
        table = {name: [Decimal(row[i]) for row in rows] for i, name in enumerate(names)}
        write_files(table_file([table], options.output))
        return
    about = "Proven: under an amplitude limit, the optimum has these counts at these peak SNRs."
    show_table(about, ["K", "K − 1 points at (dB)", "K points at (dB)"], rows)
