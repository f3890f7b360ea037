"""The amplitude-constrained sweep."""

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import METHOD, TOL, Field, Form, range_fields
from dab_app.studies.base import Study, solved
from dab_core import Solution
from dab_core.limits import ranges as limits

BOUNDS = {"mckellips": "McKellips", "thangaraj": "Thangaraj-Kramer-Böcherer"}


class AcStudy(Study):
    name = "ac"
    fields = (
        *range_fields(0, 25),
        *(TOL, METHOD, Field("bounds", "Upper bounds", "", choices=BOUNDS, many=True)),
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        self.tol, self.bounds = form.number("tol", limits.TOL), form.choices("bounds")
        self.snrs = form.snrs(limits.SNR_DB, limits.AC_SNR_DB[method])
        self.sweep = results.peek_all(tasks.ac(snr, self.tol, method) for snr in self.snrs)
        self.transitions = results.peek(tasks.transitions()) or []

    def table(self) -> list[Solution]:
        return solved(self.sweep)
