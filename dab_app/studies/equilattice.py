"""DAB beside the textbook constellations."""

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import METHOD, Field, Form, FormError, range_fields
from dab_app.studies.base import MOST_POINTS, Study, solved
from dab_core import Solution
from dab_core.limits import ranges as limits

_EXTRAS = {"maxwell_boltzmann": "Maxwell-Boltzmann", "gauss_quadrature": "Gauss quadrature"}


class EquilatticeStudy(Study):
    name = "equilattice"
    fields = (
        *range_fields(0, 33),
        Field("points", "Points", "2, 4, 8, 16, 32"),
        Field("also", "Also", "", choices=_EXTRAS, many=True),
        Field("unit", "Gaps in", "bits", choices={"bits": "bits", "db": "dB"}),
        METHOD,
    )

    def __init__(self, form: Form, results: Results) -> None:
        method, self.in_db = form.choice("method"), form.choice("unit") == "db"
        self.counts = form.integers("points", limits.PC_CARDINALITY[method], most=8)
        self.designs = ["pc", "equilattice", *form.choices("also")]
        self.snrs = form.snrs(limits.SNR_DB, limits.PC_SNR_DB[method])
        if (size := sum(self.counts) * len(self.designs) * len(self.snrs)) > MOST_POINTS:
            raise FormError(
                f"This asks for {size:,} mass points over all SNRs, and a page holds"
                f" {MOST_POINTS:,}. Narrow the range, or choose fewer points or designs."
            )
        self.sweeps = {
            (design, count): results.peek_all(
                tasks.design(design, snr, count, method) for snr in self.snrs
            )
            for design in self.designs
            for count in self.counts
        }

    def table(self) -> list[Solution]:
        return [solution for sweep in self.sweeps.values() for solution in solved(sweep)]
