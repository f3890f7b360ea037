"""dab prove --peak-snr-db 15 -o proof.json
dab prove --check proof.json
dab prove --transitions 25
"""

import sys
from argparse import ArgumentParser, Namespace
from decimal import Decimal, InvalidOperation
from pathlib import Path

from dab_app.cli.arguments import add_output, path
from dab_app.cli.output import check_writable, progress_bar, say, table_file, write_files
from dab_app.cli.terminal import show_table
from dab_core import Proof, check_proof, prove_ac
from dab_core.files import TABLE_SUFFIXES, Block
from dab_core.proofs import (
    PROOF_SNR_DB,
    PROVEN_TRANSITIONS_UP_TO_DB,
    NotProvenError,
    exact_snr,
    proof_text,
    prove_transitions,
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--peak-snr-db", metavar="DB", help=f"one number {PROOF_SNR_DB}, exact as it is written")
    add("--check", type=path, metavar="FILE", help="prove again what a proof file says")
    add("--transitions", type=float, metavar="DB", help="bracket each up to this peak SNR")
    add_output(parser, "write the proof there as JSON, or the transitions as a table")
    parser.add_argument("--csv", action="store_true", help="write CSV even to a terminal")


def run(options: Namespace) -> int:
    is_for_a_person = sys.stdout.isatty() and not options.csv
    check_writable(options.output)
    try:
        if options.transitions is not None:
            _transitions(options, is_for_a_person and not options.output)
        else:
            _show(
                _check(options) if options.check is not None else _prove(options), is_for_a_person
            )
    except NotProvenError as error:
        say(f"dab: {error}")
        return 1
    return 0


def _prove(options: Namespace) -> Proof:
    text = options.peak_snr_db.strip().replace("\u2212", "-")
    try:
        snr = exact_snr("--peak-snr-db", Decimal(text))
    except InvalidOperation:
        raise ValueError(f"--peak-snr-db must be one number {PROOF_SNR_DB}, not {text!r}") from None
    with progress_bar("Proving") as advance:
        proof = prove_ac(snr, observer=lambda stage: advance(stage.done, 1, stage.description))
    if not options.output:
        return proof
    if Path(options.output).suffix.lower() in set(TABLE_SUFFIXES) - {".json"}:
        say(f"{options.output} holds the result alone. For a proof to check, name a .json file.")
        write_files(table_file([_row(proof)], options.output))
    else:
        write_files({options.output: proof_text(proof).encode()})
    return proof


def _row(proof: Proof) -> Block:
    """The decimals stay text, since a float would round them."""
    return {
        "peak_snr_db": f"{proof.peak_snr_db:f}",
        "cardinality": proof.cardinality,
        "capacity_low_bits": str(proof.capacity[0]),
        "capacity_high_bits": str(proof.capacity[1]),
    }


def _check(options: Namespace) -> Proof:
    if options.output:
        raise ValueError("--check writes no file, so leave out --output")
    with progress_bar("Checking"):
        return check_proof(options.check)


def _show(proof: Proof, is_for_a_person: bool) -> None:
    snr, (low, high) = f"{proof.peak_snr_db:f}", proof.capacity
    if not is_for_a_person:
        table_file([_row(proof)], None)
        return
    rows = zip(proof.points, proof.probabilities, strict=True)
    show_table(
        f"Proven: under an amplitude limit at peak SNR {snr} dB, the capacity-achieving input has"
        f" exactly {proof.cardinality} points.\nCapacity, in bits per real use, is\n"
        f"  at least {low}\n  at most  {high}\nEach number below is within 1e-30.",
        ["Point, and its mirror image", "Probability of each"],
        [[f"{x:.30f}", f"{p:.30f}"] for x, p in rows if x >= 0],
    )


def _transitions(options: Namespace, is_for_a_person: bool) -> None:
    up_to = PROVEN_TRANSITIONS_UP_TO_DB.number("--transitions", options.transitions)
    rows = []
    with progress_bar("Proving") as advance:
        for fewer, more in prove_transitions(up_to):
            rows.append([f"{more.cardinality}", f"{fewer.peak_snr_db}", f"{more.peak_snr_db}"])
            advance(10 ** (float(more.peak_snr_db) / 10), 10 ** (up_to / 10))
    if not is_for_a_person:
        names = "cardinality", "above_db", "below_db"
        table = {name: [Decimal(row[at]) for row in rows] for at, name in enumerate(names)}
        write_files(table_file([table], options.output))
        return
    about = "Proven: under an amplitude limit, the optimum has these counts at these peak SNRs."
    show_table(about, ["K", "K − 1 points at (dB)", "K points at (dB)"], rows)
