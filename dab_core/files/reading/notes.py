"""What a person is told of a reading: one routine line, and each doubt apart."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

from dab_core.files.reading.account import Account
from dab_core.limits import Doubt
from dab_core.model import Constellation, peak_of, root_mean_square, scaled

FOR_A_CAPTURE = "To rate received samples against the symbols that were sent, use `dab capture`"
RECEIVED_SAMPLES = (
    f"these look like received samples, and not like a constellation. {FOR_A_CAPTURE}"
)


class Notes(NamedTuple):
    routine: str
    warnings: tuple[Doubt | str, ...] = ()
    assumes_labels: bool = False  # the file has none, and the user asked for none
    account: Account = Account()  # what each part of the file was taken for

    @classmethod
    def of(cls, routine: str, warnings: Iterable[Doubt | str], account: Account) -> "Notes":
        """Return the notes on a reading, which name all that `account` has left out."""
        notes = cls(f"{routine} {account.remark()}".strip(), tuple(warnings), account=account)
        return notes.warning(account.warning())

    def adding(self, sentence: str) -> "Notes":
        """Return the notes with `sentence` at the end of the routine line."""
        return self._replace(routine=f"{self.routine} {sentence}")

    def warning(self, sentence: Doubt | str) -> "Notes":
        """Return the notes with one more warning, unless `sentence` is empty."""
        return self._replace(warnings=(*self.warnings, sentence)) if sentence else self

    def on_scaling(self, constellation: Constellation, *, to_unit_peak: bool = False) -> "Notes":
        """Return the notes with the scale that a rating applies, and a warning of a mean.

        The scale is that to unit power, or with `to_unit_peak` to a largest |x| of 1.
        """
        x, p = constellation.points, constellation.probabilities
        size = peak_of(x) if to_unit_peak else root_mean_square(x, p)
        notes = self
        if size and abs(size - 1) > 1e-3:
            goal = "peak" if to_unit_peak else "power"
            notes = notes.adding(f"Scaled by {1 / size:.6g} to unit {goal}.")
        share = abs(p @ scaled(constellation).points) ** 2
        mean = f"The mean is not zero. It spends {share:.2%} of the power, and carries nothing."
        return notes.warning(mean if share >= 5e-5 else "")

    def log(self) -> None:
        """Log the routine line as information, and each doubt as a warning."""
        logging.getLogger("dab_core").info("%s", self.routine)
        for warning in self.warnings:
            Doubt.of(warning).log()
