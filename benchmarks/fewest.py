"""The tables of docs/fewest.md. Prints Markdown, and fails if the manual has another result.

Each proof is written to build/proofs/, and checked again from that file. An argument is the most
points that are shown too few.
"""

import json
import math
import sys
import time
from collections.abc import Iterable
from itertools import count

from threadpoolctl import threadpool_limits

from benchmarks.proofs import FOLDER, show
from dab_core import CardinalityProof, check_proof, pc_reach, prove_pc
from dab_core.proofs import prove_rule
from dab_core.rating import shannon_capacity
from tests.rig import ROOT

MANUAL = ROOT / "docs" / "fewest.md"
CARDINALITIES = [*range(2, 33), 48, 64, 128, 256, 512]
MOST_BY_A_TREE = 10
# From each cardinality on, how far past its reach the first try is, in dB.
PAST_REACH_DB = {2: 0.001, 8: 0.01, 9: 0.1, 11: 0.22, 12: 0.21, 13: 0.2, 14: 0.19, 16: 0.18}
PAST_REACH_DB |= {18: 0.17, 20: 0.16, 26: 0.15, 256: 0.16, 512: 0.19}
NEXT_TRY_DB = 0.01
MOST_PAST_REACH_DB = 0.3


def nearest_proof(cardinality: int, reach_db: float) -> tuple[CardinalityProof, float]:
    """Return the first proof past the reach that so many points are too few, and its seconds."""
    first_try = PAST_REACH_DB[max(start for start in PAST_REACH_DB if start <= cardinality)]
    effort = 12 if cardinality <= MOST_BY_A_TREE else 2
    for past_db in count(first_try, NEXT_TRY_DB):
        if past_db > MOST_PAST_REACH_DB:
            break
        started = time.process_time()
        proof = prove_pc(round(reach_db + past_db, 3), effort=effort)
        if proof.too_few == cardinality:
            return proof, time.process_time() - started
    raise SystemExit(f"{cardinality} points are not shown too few: {proof}")


def brackets(cardinalities: Iterable[int]) -> list[str]:
    """Print the table of results and that of costs, and return the rows of the first."""
    rows = [show("N", "Enough up to, dB", "Too few from, dB")]
    costs = []
    for cardinality in cardinalities:
        reach_db = pc_reach(cardinality)
        within = prove_pc(math.floor(1000 * reach_db) / 1000)
        beyond, proof_seconds = nearest_proof(cardinality, reach_db)
        path = FOLDER / f"{cardinality}-too-few.json"
        beyond.write(path)
        started = time.process_time()
        if within.enough != cardinality or check_proof(path) != beyond:
            raise SystemExit(f"{cardinality} points are not bracketed: {within}, {beyond}")
        seconds = f"{proof_seconds:.0f} s", f"{time.process_time() - started:.0f} s"
        nodes = len(json.loads(path.read_bytes())["tree"])
        way = f"A tree of {nodes:,} nodes" if nodes else "The holes"
        costs.append((cardinality, way, f"{path.stat().st_size / 1e6:.2f} MB", *seconds))
        snrs = (f"{proof.snr_db:.3f}".replace("-", "−") for proof in (within, beyond))
        rows.append(show(cardinality, *snrs))
    show("N", "Way", "File", "Proof", "Check")
    for row in costs:
        show(*row)
    return rows


def other_gaps() -> list[str]:
    """Print the table of the excess at other gaps, and return its rows."""
    rows = [show("Gap, bits", "Largest excess", "Where N + 1 is", "Excess at N = 512")]
    for gap in 0.1, 0.01, 0.001, 0.0001:
        excess = {
            points: math.log2(points + 1) - shannon_capacity(pc_reach(points, max_gap=gap))
            for points in [*range(2, 65), 512]
        }
        worst = max(excess, key=lambda points: excess[points])
        rows.append(show(f"{gap:g}", f"{excess[worst]:.3f}", worst + 1, f"{excess[512]:.3f}"))
    return rows


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    rule = prove_rule()
    rule.write(FOLDER / "rule.json")
    threadpool_limits(1)
    if check_proof(FOLDER / "rule.json") != rule:
        raise SystemExit("rule.json proves something else")
    most = int(sys.argv[1]) if sys.argv[1:] else CARDINALITIES[-1]
    printed = other_gaps() + brackets(points for points in CARDINALITIES if points <= most)
    manual = MANUAL.read_text(encoding="utf-8").splitlines()
    if missing := [row for row in printed if row not in manual]:
        raise SystemExit("\n".join([f"{MANUAL.name} lacks:", *missing]))
