"""One solve by each method, step by step."""

from dataclasses import replace

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import METHOD, TOL, Field, Form
from dab_app.studies.base import Study
from dab_core import Solution
from dab_core.limits import ranges as limits
from dab_core.problems.ac import rung_below
from dab_core.problems.excess import Moment


class AlgorithmStudy(Study):
    name = "algorithm"
    fields = (
        Field("channel", "Limit on", "ac", choices={"ac": "Amplitude", "pc": "Power"}),
        Field("snr", "SNR", "12.1", "dB"),  # the solution 0.1 dB below has one point fewer
        Field("points", "Points", "8"),
        replace(METHOD, default="classic"),
        TOL,
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.method, self.is_ac = form.choice("method"), form.choice("channel") == "ac"
        snrs = limits.AC_SNR_DB if self.is_ac else limits.PC_SNR_DB
        snr = form.number("snr", snrs[self.method])
        has_classic = snr <= snrs["classic"].high
        if self.is_ac:
            self.tol = form.number("tol", limits.TOL)
            runs = {method: tasks.ac_steps(snr, self.tol, method) for method in limits.METHODS}
            if has_classic:  # asked for here so that the progress bar counts them
                results.peek_all(tasks.ac(rung, self.tol, "classic") for rung in _rungs(snr))
        else:
            self.tol, count = 1e-5, form.integer("points", limits.PC_CARDINALITY[self.method])
            runs = {method: tasks.pc_steps(snr, count, method) for method in limits.METHODS}
            has_classic = has_classic and count <= limits.PC_CARDINALITY["classic"].high
        if not has_classic:
            del runs["classic"]
            form.notes.append("This is beyond the classic method, so only Newton's is drawn.")

        self.runs: dict[str, list[Moment]] = {}
        self.result: Solution | None = None
        for method, found in zip(runs, results.peek_all(runs.values()), strict=True):
            if found:
                self.runs[method] = [Moment(*moment) for moment in found[1]]
                self.result = found[0] if method == self.method else self.result
        self.steps = self.runs.get(self.method, [])


def _rungs(snr: float) -> list[float]:
    below = rung_below(snr)
    return [] if below is None else [*_rungs(below), below]
