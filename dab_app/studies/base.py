"""What every study has, and what every sweep over SNR has."""

from collections.abc import Sequence
from typing import ClassVar

from dab_app.cache import Results
from dab_app.downloads import Download, table_download
from dab_app.forms import Field, Form
from dab_core import Solution
from dab_core.files import table_text
from dab_core.model import asked_snr_db
from dab_core.rating import rating_of_solution


class Study:
    """Checks a form, and gathers the results that it asks for. Those not yet solved are None."""

    name: ClassVar[str]
    fields: ClassVar[Sequence[Field]] = ()
    out_of_reach: Sequence[Solution] = ()  # not converged, for a reason that the study gives itself
    out_of_use: Sequence[str] = ()  # fields that a saved page does not list

    def __init__(self, form: Form, results: Results) -> None:
        raise NotImplementedError

    def later_settings(self) -> object:
        """Return the settings that change only tasks which wait for the results of others.

        A job is named by its first tasks and by these, so that a change to them starts another.
        """
        return None

    def can_save(self, results: Results) -> bool:
        """Return whether all is solved that the study's tables hold."""
        return not results.missing

    def download(self, what: str, snr: float) -> Download | None:
        """Return the file of the button `what`, with the slider at `snr`, or None."""
        return None


class SweepStudy(Study):
    """A study of solutions across SNR, with the downloads "pmf", "table" and "summary"."""

    def table(self) -> list[Solution]:
        """Return every solution that is solved so far."""
        raise NotImplementedError

    def download(self, what: str, snr: float) -> Download | None:
        """Return the PMFs at the slider, the whole table or its summary."""
        if what == "pmf":
            at_slider = [solution for solution in self.table() if asked_snr_db(solution) == snr]
            return table_download(f"{self.name}-pmf-{snr:g}dB.csv", at_slider)
        if what == "table":
            return table_download(f"{self.name}-table.csv", self.table())
        if what == "summary":
            ratings = map(rating_of_solution, self.table())
            return Download(f"{self.name}-summary.csv", table_text(ratings, is_summary=True))
        return None
