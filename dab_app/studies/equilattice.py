"""DAB beside the textbook constellations."""

import math
from itertools import product

from dab_app.cache import Results, Task, solved, task_key
from dab_app.figures.equilattice import DesignSweeps
from dab_app.forms import METHOD, Field, Form, FormError, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.pc import design_task
from dab_core import Solution, limits
from dab_core.awgn import rate_curve, snrs_on_curve

MOST_POINTS = 750_000  # in one view, since all of them go to the browser for the slider
_EXTRAS = {"maxwell_boltzmann": "Maxwell-Boltzmann", "gauss_quadrature": "Gauss quadrature"}


class EquilatticeStudy(SweepStudy):
    name = "equilattice"
    fields = (
        *range_fields(0, 33),
        Field("points", "Points", "2, 4, 8, 16, 32"),
        Field("also", "Also", "", choices=_EXTRAS, many=True),
        Field("unit", "Gaps in", "bits", choices={"bits": "bits", "db": "dB"}),
        METHOD,
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        self.in_db = form.choice("unit") == "db"
        self.counts = form.integers("points", limits.PC_CARDINALITY[method], most=8)
        self.designs = ["pc", "equilattice", *form.choices("also")]
        self.snrs = form.snrs(limits.SNR_DB, limits.PC_SNR_DB[method])
        if (size := sum(self.counts) * len(self.designs) * len(self.snrs)) > MOST_POINTS:
            raise FormError(
                f"This asks for {size:,} mass points over all SNRs, and a page holds"
                f" {MOST_POINTS:,}. Narrow the range, or choose fewer points or designs.",
                "points",
            )
        self.sweeps = {
            (design, count): results.peek_all(
                design_task(design, snr, count, method) for snr in self.snrs
            )
            for design in self.designs
            for count in self.counts
        }
        self.comparison = DesignSweeps(self.snrs, self.counts, self.sweeps)
        # The SNR that each baseline needs beyond DAB's, for DAB's rate. NaN where it has none.
        self.savings: dict[tuple[str, int], list[float]] = {}
        for design, count in product(self.designs[1:], self.counts) if self.in_db else ():
            if curve := results.peek(_curve_task(design, count)):
                rates = [best.rate if best else math.nan for best in self.sweeps["pc", count]]
                self.savings[design, count] = (
                    snrs_on_curve(curve, count, rates) - self.snrs
                ).tolist()

    def table(self) -> list[Solution]:
        return [solution for sweep in self.sweeps.values() for solution in solved(sweep)]


def _curve_task(design: str, count: int) -> Task[list[float]]:
    return Task(task_key("rate_curve", design, count), lambda _: rate_curve(design, count), rank=-1)
