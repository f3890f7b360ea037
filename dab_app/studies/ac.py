"""The amplitude-constrained sweep."""

from bisect import bisect
from functools import partial

from dab_app.cache import Results, Task, solved, sweep_task, task_key
from dab_app.downloads import Download
from dab_app.figures.ac import Branches
from dab_app.forms import METHOD, TOL, Field, Form, range_fields
from dab_app.studies.base import SweepStudy
from dab_app.studies.proofs import ProofRequest
from dab_core import Solution, ac_transitions, limits, solve_ac
from dab_core.awgn import ac_branches, classic_start_snrs, solve_ac_classic

BOUNDS = {"mckellips": "McKellips", "thangaraj": "Thangaraj-Kramer-Böcherer"}


class AcStudy(SweepStudy):
    """The capacity-achieving PMF at each peak SNR of a range, and perhaps a proof at one."""

    name = "ac"
    fields = (
        *range_fields(0, 25),
        TOL,
        METHOD,
        Field("bounds", "Upper bounds", "", choices=BOUNDS, many=True),
        Field("prove", "Prove at", "", "dB"),
    )

    def __init__(self, form: Form, results: Results) -> None:
        method = form.choice("method")
        self.tol = form.number("tol", limits.TOL)
        self.bounds = form.choices("bounds")
        self.snrs = form.snrs(limits.SNR_DB, limits.AC_SNR_DB[method])
        self.sweep = results.peek_all(ac_task(snr, self.tol, method) for snr in self.snrs)
        self.transitions = results.peek(_transitions_task()) or []
        self.branches: list[Branches] = []
        last = min(self.snrs[-1], limits.TRANSITIONS_UP_TO_DB.high)
        if self.transitions and last > max(self.snrs[0], self.transitions[0]):
            fewest, most = (2 + bisect(self.transitions, snr) for snr in (self.snrs[0], last))
            counts = range(fewest, most + 1)
            entries = results.peek_all([_branches_task(count) for count in counts])
            self.branches = solved(entries)
        self.proof: ProofRequest | None = None
        self.beside_proof: Solution | None = None  # at its SNR, which need not be in the sweep
        if (snr := form.optional("prove", limits.SNR_DB)) is not None:
            self.proof = ProofRequest(snr, results)
            task = ac_task(snr, self.tol, method if snr in self.snrs else "newton")
            self.beside_proof = results.peek(task)

    def can_save(self, results: Results) -> bool:
        return all(self.sweep)

    def table(self) -> list[Solution]:
        return solved(self.sweep)

    def download(self, what: str, snr: float) -> Download | None:
        if what == "proof" and self.proof:
            return self.proof.download()
        return super().download(what, snr)


def ac_task(snr: float, tol: float, method: str) -> Task[Solution]:
    """Return the task that finds the capacity-achieving PMF at one peak SNR."""
    task = sweep_task("ac", snr, tol, method, solve=partial(solve_ac, snr, tol=tol))
    if method == "newton":
        return task

    def solve_classic(results: Results) -> Solution:
        return solve_ac_classic(classic_start(results, snr, tol), snr, tol)

    return Task(task.key, solve_classic)


def classic_start(results: Results, snr: float, tol: float) -> Solution | None:
    """Return the solution that the classic method starts from, solving it if need be."""
    below = classic_start_snrs(snr)
    return results.solve(ac_task(below[-1], tol, "classic")) if below else None


def _transitions_task() -> Task[list[float]]:
    """Return the task that finds each peak SNR at which the optimum gains a point."""
    highest = limits.TRANSITIONS_UP_TO_DB.high
    return Task(task_key("transitions", highest), lambda _: ac_transitions(highest), rank=3)


def _branches_task(cardinality: int) -> Task[Branches]:
    """Return the task that follows the exact optimum while it has so many points."""
    return Task(task_key("branches", cardinality), lambda _: ac_branches(cardinality), rank=4)
