"""What every study has."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from dab_app.cache.results import Results
from dab_app.forms.form import Field, Form, FormError
from dab_core import Solution

T = TypeVar("T")

MOST_POINTS = 750_000  # in one view, since all of them go to the browser for the slider


class Study:
    """Checks a form, and gathers the results that it asks for. Those not yet solved are None."""

    name: ClassVar[str]
    fields: ClassVar[Sequence[Field]] = ()
    out_of_reach: Sequence[Solution] = ()  # not converged, for a reason that the study gives itself

    def __init__(self, form: Form, results: Results) -> None:
        raise NotImplementedError

    def later_work(self) -> object:
        """Any setting that changes only tasks which wait for the results of others."""
        return None

    def can_save(self, results: Results) -> bool:
        """Whether its files would be whole."""
        return not results.missing

    def table(self) -> list[Solution]:
        """What Download table saves."""
        raise FormError("This page has no table of PMFs.")

    def pmfs_at(self, snr: float) -> list[Solution]:
        """What Download PMF saves."""
        return [solution for solution in self.table() if asked_snr(solution) == snr]


def solved(values: Iterable[T | None]) -> list[T]:
    return [value for value in values if value is not None]


def asked_snr(solution: Solution) -> float:
    """The SNR that sets the channel: the peak SNR under an amplitude limit."""
    return solution.peak_snr_db if solution.design == "ac" else solution.snr_db
