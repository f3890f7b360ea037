"""The tables of docs/fewest.md. Prints Markdown, and fails if the manual has another result.

Each proof is written to build/proofs/, and checked again from that file. An argument is the most
points that are shown too few.
"""

import math
import sys
import time

from threadpoolctl import threadpool_limits

from benchmarks.proofs import FOLDER, show
from dab_core import check_proof, pc_reach, prove_pc
from dab_core.proofs import prove_rule
from dab_core.rating import shannon_capacity
from tests.rig import ROOT

MANUAL = ROOT / "docs" / "fewest.md"
PAST_REACH_DB = {8: 0.01, 9: 0.1, 10: 0.1}  # and for fewer points 0.001


def brackets(most: int) -> list[str]:
    rows = [show("N", "Enough up to, dB", "Too few from, dB")]
    costs = []
    for count in range(2, most + 1):
        reach = pc_reach(count)
        below = math.floor(1000 * reach) / 1000
        above = round(reach + PAST_REACH_DB.get(count, 0.001), 3)
        within = prove_pc(below)
        started = time.process_time()
        proof = prove_pc(above, effort=12)
        proven = time.process_time()
        proof.write(path := FOLDER / f"{count}-too-few.json")
        if (within.enough, proof.too_few) != (count, count) or check_proof(path) != proof:
            raise SystemExit(f"{count} points are not bracketed: {within}, {proof}")
        nodes = sum(line.startswith('  "') for line in path.open()) - 2 * proof.enough
        seconds = f"{proven - started:.0f} s", f"{time.process_time() - proven:.0f} s"
        costs.append((count, f"{nodes:,}", f"{path.stat().st_size / 1e6:.2f} MB", *seconds))
        rows.append(show(count, *(f"{snr:.3f}".replace("-", "−") for snr in (below, above))))
    show("N", "Nodes", "File", "Proof", "Check")
    for row in costs:
        show(*row)
    return rows


def other_gaps() -> list[str]:
    rows = [show("Gap, bits", "Largest excess", "Where N + 1 is", "Excess at N = 512")]
    for gap in 0.1, 0.01, 0.001, 0.0001:
        excess = {
            count: math.log2(count + 1) - shannon_capacity(pc_reach(count, max_gap=gap))
            for count in [*range(2, 65), 512]
        }
        worst = max(excess, key=lambda count: excess[count])
        rows.append(show(f"{gap:g}", f"{excess[worst]:.3f}", worst + 1, f"{excess[512]:.3f}"))
    return rows


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    rule = prove_rule()
    rule.write(FOLDER / "rule.json")
    threadpool_limits(1)
    if check_proof(FOLDER / "rule.json") != rule:
        raise SystemExit("rule.json proves something else")
    found = other_gaps() + brackets(int(sys.argv[1]) if sys.argv[1:] else 10)
    manual = MANUAL.read_text(encoding="utf-8").splitlines()
    if missing := [row for row in found if row not in manual]:
        raise SystemExit("\n".join([f"{MANUAL.name} lacks:", *missing]))
