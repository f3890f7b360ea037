"""The paper's five figures, from the functions that draw the other pages."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from dab_app.cache import solved
from dab_app.figures.ac import ac_evolution, ac_rates, true_snr
from dab_app.figures.equilattice import gaps, rates
from dab_app.figures.pc import cardinalities, pc_evolution
from dab_app.figures.style import Figure
from dab_app.studies.paper.sweeps import PaperSweeps


class PaperFigure(NamedTuple):
    """One of the paper's figures: its title, and the function that returns its panels."""

    title: str
    panels: Callable[[PaperSweeps], list[Figure]]
    in_full: Callable[[PaperSweeps], list[Figure]] | None = None  # where the screen's is thinned


def _ac_inputs(sweeps: PaperSweeps) -> list[Figure]:
    ac = sweeps.ac
    tree = ac_evolution(ac.snrs, ac.sweep, ac.transitions, ac.branches)
    return [tree, true_snr(ac.snrs, ac.table())]


def _ac_capacity(sweeps: PaperSweeps) -> list[Figure]:
    ac = sweeps.ac
    return [ac_rates(ac.snrs, ac.table()), ac_rates(ac.snrs, ac.table(), less_capacity=True)]


def _pc_rates(sweeps: PaperSweeps) -> list[Figure]:
    lattices = sweeps.lattices
    eight_points = solved(lattices.sweeps["pc", 8])
    return [rates(lattices.comparison, ["pc"]), pc_evolution(lattices.snrs, eight_points)]


def _equilattice_gaps(sweeps: PaperSweeps) -> list[Figure]:
    comparison = sweeps.lattices.comparison
    return [rates(comparison, ["equilattice"]), gaps(comparison, ["pc", "equilattice"])]


def _fewest_points(sweeps: PaperSweeps, *, is_thinned: bool = True) -> list[Figure]:
    pc = sweeps.pc
    return [
        pc_evolution(pc.snrs, pc.fewest, is_thinned=is_thinned),
        cardinalities(pc.snrs, pc.fewest, pc.gap),
        cardinalities(pc.snrs, pc.fewest, pc.gap, less_capacity=True),
    ]


FIGURES = {
    "figure-1": PaperFigure(
        "Figure 1. Capacity-achieving AC inputs, and their true SNR", _ac_inputs
    ),
    "figure-2": PaperFigure("Figure 2. AC capacity, cardinality and entropy", _ac_capacity),
    "figure-3": PaperFigure("Figure 3. PC rates of DAB, and its 8 points", _pc_rates),
    "figure-4": PaperFigure("Figure 4. The equilattice, and both gaps", _equilattice_gaps),
    "figure-5": PaperFigure(
        "Figure 5. The fewest points within 0.01 bit",
        _fewest_points,
        partial(_fewest_points, is_thinned=False),
    ),
}
