"""Designs for PAS as cached results: one for the visitor's block, and the gain at other blocks."""

import json
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from dab_app.cache import Results, Task, task_key
from dab_app.forms import Field, Form, FormError
from dab_core import InputError
from dab_core.limits import Doubt
from dab_core.link import (
    MATCHERS,
    PasRequest,
    caveats,
    checked_request,
    design_for,
    shorter_ess_doubt,
    summary,
    usual_code_rate,
)

LINK_FIELDS = (
    Field("code_rate", "Code rate", "auto"),
    Field("matcher", "Matcher", "auto", choices={"auto": "Auto", "ess": "ESS", "ccdm": "CCDM"}),
)
# The controls whose names are not those of the library's arguments.
LINK_CONTROLS = {"cardinality": "points", "block_length": "block"}

_DRAWN_BLOCKS = {
    "ess": (16, 32, 64, 128, 256),
    "ccdm": (16, 32, 64, 128, 256, 1024, 4096, 16384),
}
_RANK_OF_CHOSEN = 1  # the visitor's own link is solved before the curves
_RANK_OF_CURVES = 4


class Link(NamedTuple):
    """What the page shows of a `PasDesign`, and the JSON of its file."""

    kind: str
    gain_db: float
    summary: str
    caveats: list[str]
    file: str
    doubts: list[Doubt]

    def amplitudes(self) -> list[tuple[float, float, int]]:
        """Return each amplitude, its probability, and its count or weight, as the file has them."""
        saved = json.loads(self.file)
        numbers = saved["matcher"]["counts" if self.kind == "ccdm" else "weights"]
        positive = slice(len(numbers), None)
        probabilities = [2 * probability for probability in saved["probabilities"][positive]]
        return list(zip(saved["points"][positive], probabilities, numbers, strict=True))


class Links:
    """The links for one rate and one number of points. Any that is not solved yet is None.

    Attributes:
        obstacle: Why PAS cannot do what is asked, if so. The rest of the page still stands.
        chosen: The link with the visitor's matcher and block length.
        ideal: The link with an ideal matcher.
        curves: For each kind of matcher, the gain in dB at each block length that is solved.
    """

    def __init__(self, form: Form, rate: float, count: int, block: int, results: Results) -> None:
        self.obstacle: FormError | None = None
        self.chosen: Link | None = None
        self.ideal: Link | None = None
        self.curves: dict[str, dict[int, float]] = {}
        kind = form.choice("matcher").removeprefix("auto") or None
        try:
            request = checked_request(rate, count, _code_rate(form, rate, count))
            self.ideal = _peek_link(results, request, _RANK_OF_CHOSEN)
            self.curves = {name: _curve(results, request, name) for name in MATCHERS}
            chosen = checked_request(rate, count, request.code_rate, block, kind)
            self.chosen = _peek_link(results, chosen, _RANK_OF_CHOSEN)
        except InputError as error:
            self.obstacle = form.passed_on("No link", error, controls=LINK_CONTROLS)


def _code_rate(form: Form, rate: float, count: int) -> str | Fraction:
    """Return the code rate that was typed, or else a usual one for `rate` bits on `count`."""
    typed = form.values["code_rate"].strip().replace(",", ".")
    return usual_code_rate(rate, max(count, 4)) if typed in ("", "auto") else typed


def _curve(results: Results, ideal: PasRequest, kind: str) -> dict[int, float]:
    """Return the gains that are solved for the request `ideal` with a matcher of `kind`."""
    gains = {}
    for length in _DRAWN_BLOCKS[kind]:
        with suppress(InputError):  # a short CCDM may have too few blocks for the rate
            request = checked_request(ideal.rate, ideal.cardinality, ideal.code_rate, length, kind)
            link = _peek_link(results, request, _RANK_OF_CURVES)
            if link:
                gains[length] = link.gain_db
    return gains


def _peek_link(results: Results, request: PasRequest, rank: int) -> Link | None:
    """Return the link for `request` if it is solved, and otherwise ask for it at `rank`."""

    def solve(_: Results) -> Link:
        design = design_for(request)
        doubt = shorter_ess_doubt(design)
        return Link(
            kind=request.matcher or "ideal",
            gain_db=design.gain_db,
            summary=summary(design),
            caveats=caveats(design),
            file=design.text(),
            doubts=[doubt] if doubt else [],
        )

    # Not the key "pas": old caches hold entries of that name, with the gain at the rate asked for.
    key = task_key("pas_link", *request)
    entry = results.peek(Task(key, solve, rank, may_be_spread=rank == _RANK_OF_CURVES))
    return None if entry is None else Link(*entry)  # the cache gives a tuple back as a list
