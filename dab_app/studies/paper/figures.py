"""The paper's five figures, from the functions that draw the other pages."""

from collections.abc import Callable
from typing import NamedTuple

from dab_app.figures.ac import ac_evolution, ac_rates, true_snr
from dab_app.figures.comparison import gaps, rates
from dab_app.figures.pc import cardinalities, pc_evolution
from dab_app.figures.style import Figure
from dab_app.studies.base import solved
from dab_app.studies.paper.study import PaperStudy


class PaperFigure(NamedTuple):
    title: str
    panels: Callable[[PaperStudy], list[Figure]]


def _third(study: PaperStudy) -> list[Figure]:
    eight = solved(study.lattices.sweeps["pc", 8])
    return [rates(study.lattices, ["pc"]), pc_evolution(study.lattices.snrs, eight)]


def _fifth(study: PaperStudy) -> list[Figure]:
    sweep = study.pc.snrs, study.pc.fewest
    return [pc_evolution(*sweep), cardinalities(*sweep), cardinalities(*sweep, less_capacity=True)]


FIGURES = {
    "figure-1": PaperFigure(
        "Figure 1. Capacity-achieving AC inputs, and their true SNR",
        lambda study: [ac_evolution(study.ac), true_snr(study.ac)],
    ),
    "figure-2": PaperFigure(
        "Figure 2. AC capacity, cardinality and entropy",
        lambda study: [ac_rates(study.ac), ac_rates(study.ac, less_capacity=True)],
    ),
    "figure-3": PaperFigure("Figure 3. PC rates of DAB, and its 8 points", _third),
    "figure-4": PaperFigure(
        "Figure 4. The equilattice, and both gaps",
        lambda study: [rates(study.lattices, ["equilattice"]), gaps(study.lattices)],
    ),
    "figure-5": PaperFigure("Figure 5. The fewest points within 0.01 bit", _fifth),
}
