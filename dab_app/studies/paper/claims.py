"""The paper's claims, each beside what the solver finds. Only the paper's figures are constants."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dab_app.cache import solved
from dab_app.figures.pc import CARDINALITY_RULE, ENTROPY_RULE
from dab_app.studies.paper.asymmetry import CARDINALITIES, STARTS
from dab_app.studies.paper.sweeps import PaperSweeps
from dab_core import Solution
from dab_core.rating import SHAPING_LOSS, shannon_capacity

CITATION = (
    "Derek Xiao, Linfang Wang and Richard D. Wesel,"
    " “Finite-Support Capacity-Approaching Distributions for AWGN Channels”"
)


class Claim(NamedTuple):
    """One row of the table of claims."""

    claim: str  # its subject
    paper: str  # what the paper says
    computed: str  # what this solver finds
    verdict: str
    rule: str  # by which the verdict is reached
    link: str  # to the page that shows it
    is_the_rule: bool = False  # which `dab prove --rule` settles for every SNR


def claims(sweeps: PaperSweeps) -> list[Claim]:
    """Return each of the paper's claims with its verdict. `sweeps` must be complete."""
    return [
        _transitions(sweeps),
        _ac_cardinality(sweeps),
        _ac_loss(sweeps),
        _pc_rule(sweeps, "log₂|X|", CARDINALITY_RULE, lambda s: math.log2(len(s.pmf))),
        _pc_rule(sweeps, "H(X)", ENTROPY_RULE, lambda s: s.pmf.entropy),
        _pc_range(sweeps),
        _eight_points(sweeps),
        _shaping_loss(sweeps),
        _asymmetry(sweeps),
    ]


def claim_rows(sweeps: PaperSweeps) -> list[tuple[str, ...]]:
    """Return the claims as a file has them: with a header, and with no rules or links."""
    rows = [(row.claim, row.paper, row.computed, row.verdict) for row in claims(sweeps)]
    return [("claim", "paper", "computed", "verdict"), *rows]


def _verdict(holds: bool, holds_in_part: bool = False) -> str:
    if holds:
        return "holds"
    return "holds in part" if holds_in_part else "does not hold"


def _transitions(sweeps: PaperSweeps) -> Claim:
    stated = 4.44, 9.28
    computed = sweeps.ac.transitions[:2]
    near = [abs(a - b) <= 0.01 for a, b in zip(stated, computed, strict=True)]
    return Claim(
        "AC: where two points, and then three, stop being optimal",
        f"At {stated[0]} and {stated[1]} dB, found by experiment to a rate tolerance of 1e-7;"
        " Sharma and Shamai's approximation gives 4.46 and 8.90",
        f"At {computed[0]:.4f} and {computed[1]:.4f} dB",
        _verdict(all(near), any(near)),
        "Each is within 0.01 dB, the paper's last digit, of the exact transition.",
        "/ac?from=3&to=11&tol=1e-7&snr=9.3",
    )


def _ac_cardinality(sweeps: PaperSweeps) -> Claim:
    stated = 0.8
    slack = 0.1
    past_binary = [solution for solution in sweeps.ac.table() if len(solution.pmf) > 2]
    excess = {s.peak_snr_db: math.log2(len(s.pmf)) - s.rate for s in past_binary}
    worst = max(excess, key=lambda snr: excess[snr])
    over = [snr for snr, value in excess.items() if value > stated + slack]
    drift = f"Under {stated + slack:g} below {over[0]:g} dB, then it drifts up: " if over else ""
    return Claim(
        "AC: how far log₂|X| lies above capacity",
        f"A constant maximum distance of around {stated} bit",
        f"{drift}{excess[worst]:.2f} at {worst:g} dB",
        _verdict(abs(excess[worst] - stated) <= slack, bool(over) and over[0] > min(excess)),
        f"From three points to {max(excess):g} dB, the largest is within {slack} of {stated}."
        " In part: only up to some SNR.",
        f"/ac?snr={worst:g}",
    )


def _ac_loss(sweeps: PaperSweeps) -> Claim:
    stated = 0.25
    last = sweeps.ac.table()[-1]
    loss = shannon_capacity(last.snr_db) - last.rate
    return Claim(
        "AC: PC capacity at the true SNR, less AC capacity",
        f"Seems to approach {stated} bit",
        f"{loss:.4f} at {last.peak_snr_db:g} dB",
        _verdict(abs(loss - stated) <= 0.01),
        f"At the top of the range it is within 0.01 of {stated}.",
        f"/ac?snr={last.peak_snr_db:g}",
    )


def _pc_rule(
    sweeps: PaperSweeps, name: str, stated: float, bits_of: Callable[[Solution], float]
) -> Claim:
    """Judge the claim that `bits_of` the fewest points is at most `stated` above capacity."""
    worst = max([*sweeps.firsts, *sweeps.pc.fewest], key=lambda s: bits_of(s) - s.upper_bound)
    excess = bits_of(worst) - worst.upper_bound
    last = sweeps.pc.fewest[-1]
    return Claim(
        f"PC: the {name} that a gap of 0.01 bit takes",
        f"At most C + {stated}",
        f"At most C + {excess:.3f}, at {worst.snr_db:.2f} dB;"
        f" C + {bits_of(last) - last.upper_bound:.2f} at {last.snr_db:g} dB",
        _verdict(excess <= stated),
        "The bound is kept from 0 to 33 dB, and where each of those cardinalities is first needed.",
        f"/pc?snr={math.ceil(10 * worst.snr_db) / 10:g}",
        is_the_rule=True,
    )


def _pc_range(sweeps: PaperSweeps) -> Claim:
    most = 32
    last = sweeps.pc.fewest[-1]
    reach = max(span.high or 0 for span in sweeps.pc.spans if len(span.last.pmf) <= most)
    return Claim(
        "PC: the cardinalities that the range takes",
        f"2 to {most} points are run over 0 to 33 dB, and the fewest within 0.01 bit are selected",
        f"{most} points keep the gap up to {reach:.2f} dB;"
        f" {last.snr_db:g} dB takes {len(last.pmf)}. {sweeps.pc.caveat()}",
        _verdict(len(last.pmf) <= most, reach > sweeps.pc.snrs[0]),
        "There is one to select at every SNR of the range, which the paper does not promise."
        " In part: only up to some SNR.",
        f"/pc?snr={last.snr_db:g}",
    )


def _eight_points(sweeps: PaperSweeps) -> Claim:
    stated = 2.999926
    room = 7.4e-5
    rate = next(s.rate for s in solved(sweeps.lattices.sweeps["pc", 8]) if s.snr_db == 29)
    early = ": the paper stopped early" if rate - stated > 1e-6 else ""
    return Claim(
        "PC: 8 points at 29 dB",
        f"Reach {stated} bits, which leaves at most {room:.1e} to gain",
        f"{rate:.9f} is reached, {rate - stated:.1e} more{early}",
        _verdict(0 <= rate - stated <= room),
        "The paper's rate is reached, and beaten by no more than it allows.",
        "/pc?show=fixed&points=8&snr=29",
    )


def _shaping_loss(sweeps: PaperSweeps) -> Claim:
    stated = 0.25
    (lattice,) = solved([sweeps.wide_lattice])
    count = len(lattice.pmf)
    snr = lattice.snr_db
    return Claim(
        "The equilattice's shaping loss",
        f"Around {stated} bit at high SNR",
        f"{lattice.gap:.4f} for {count:,} points at {snr:g} dB;"
        f" the limit is ½ log₂(πe/6) = {SHAPING_LOSS:.4f}",
        _verdict(abs(lattice.gap - stated) <= 0.01),
        f"For the largest lattice at the highest SNR it is within 0.01 of {stated}.",
        f"/equilattice?from=40&to={snr:g}&points={count}&snr={snr:g}",
    )


def _asymmetry(sweeps: PaperSweeps) -> Claim:
    least = 1e-6
    trials = sweeps.asymmetry
    gains = [rates.asymmetric - rates.symmetric for rates in trials]
    lead = max(rates.symmetric - rates.equilattice for rates in trials)
    outcome = (
        f"none does better: the best at each SNR ends within {max(map(abs, gains)):.0e} bit of it"
    )
    is_needed = max(gains) > least
    if is_needed:
        outcome = f"the best gains {max(gains):.1e} bit"
    return Claim(
        "PC: why DAB beats the equilattice",
        "“By using an asymmetric input distribution”",
        f"A symmetric PMF beats it by up to {lead:.3f} bit. Of {STARTS * len(trials)} asymmetric"
        f" starts for {CARDINALITIES[0]} to {CARDINALITIES[-1]} points, {outcome}",
        _verdict(is_needed),
        f"To hold, some start must end {least:.0e} bit above the symmetric PMF. If the paper means"
        " unequal spacings and probabilities, those are indeed what gains.",
        "/equilattice?points=32&snr=24",
    )
