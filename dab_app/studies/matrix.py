"""A transition matrix from a visitor's box. A long one is read by the job that solves it."""

import re
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dab_app.cache import Results, Task, task_key
from dab_app.downloads import Download
from dab_app.forms import TOL, Field, Form
from dab_app.studies.base import Study
from dab_app.studies.channels import CHANNEL, POINTS, cardinality_in
from dab_app.studies.pasted import digest_of
from dab_core import PMF, ChannelSolution, InputError, MatrixChannel, limits, solve_channel
from dab_core.capacity import excess_curve
from dab_core.files import (
    MAX_BYTES,
    ChannelByName,
    MatrixLayout,
    Notes,
    cell,
    read_matrix,
    table_text,
)

T = TypeVar("T")

EXAMPLES = {
    "BSC": "0.9 0.1\n0.1 0.9",
    "BEC": "0.7 0.3 0\n0 0.3 0.7",
    "Z channel": "1 0\n0.5 0.5",
    "Unused input": "0.8 0.1 0.1\n0.1 0.8 0.1\n0.4 0.4 0.2\n0.1 0.2 0.7",
}
_SHORT = 20_000  # characters, which are read within a tenth of a second
_MOST_DRAWN = 120  # rows or columns of the picture
_INFINITE = 1e9  # bits, in place of infinity, which JSON lacks


class Solved(NamedTuple):
    """All that the page shows, as the cache holds it."""

    subject: str
    routine: str
    warnings: list[limits.Doubt | str]
    rows: list[float]  # those in use
    probabilities: list[float]
    rate: float
    upper_bound: float
    converged: bool
    excess: list[float]  # D(x) - λ(cost - limit) - rate, of every row
    stride: list[int]  # the picture has every so-manyth row and column
    picture: list[list[float]]
    exact: bool = False  # which release 1.2 did not store

    def channel_by_name(self, cost_limit: float | None) -> ChannelByName:
        """What a table says of the matrix, with no need to read it again."""
        sides = re.findall(r"\d+", self.subject.replace(",", ""))[:2]
        cells = *zip(("rows", "columns"), sides, strict=True), ("cost_limit", cell(cost_limit))
        return ChannelByName(MatrixChannel.name, cells)


class MatrixStudy(Study):
    name = "matrix"
    fields = (
        CHANNEL,
        Field("own", "Transition matrix: a row is p(y|x)", EXAMPLES["Z channel"], is_text=True),
        Field("counts", "Counts", "", choices={"yes": "Divide each row by its sum"}, many=True),
        Field("transpose", "Transpose", "", choices={"yes": "A column is an input"}, many=True),
        Field("header", "Header", "auto", choices={"auto": "Auto", "yes": "Yes", "no": "No"}),
        Field("columns", "Columns", ""),
        Field("costs", "Cost of each row", ""),
        Field("cost_limit", "Mean cost at most", ""),
        POINTS,
        TOL,
    )

    def __init__(self, form: Form, results: Results) -> None:
        self._form = form
        self._text = form.values["own"]
        self._layout = MatrixLayout(
            counts=bool(form.choices("counts")),
            transpose=bool(form.choices("transpose")),
            header={"yes": True, "no": False}.get(form.choice("header")),
            columns=form.values["columns"].strip(),
        )
        self._costs = form.numbers("costs", limits.FINITE) if form.values["costs"].strip() else None
        self.cost_limit = form.optional("cost_limit", limits.FINITE)
        self.cardinality = cardinality_in(form)
        self.tol = form.number("tol", limits.TOL)
        is_long = _SHORT < len(self._text) <= MAX_BYTES
        self._read_now = None if is_long else self._checked(self._read())
        # A short text that says nothing of its layout keeps the key that it was released with.
        layout = f"{(*self._layout,)}" if is_long or self._layout != MatrixLayout() else ""
        digest = digest_of(f"{layout}{self._costs}{self._text}".encode(errors="replace"))
        key = task_key("matrix", digest, self.cost_limit, self.cardinality, self.tol)
        entry = results.peek(Task(key, lambda _: self._solve(), is_outdated=self._is_outdated))
        self.solved = Solved(*self._checked(entry)) if entry else None
        if self.solved and self._read_now:
            routine, warnings, *_ = self._read_now[1]
            self.solved = self.solved._replace(routine=routine, warnings=[*warnings])
        if self.solved and not self.solved.converged:
            form.notes.append("The solve did not converge.")

    def download(self, what: str, snr: float) -> Download | None:
        if what not in ("table", "pmf") or not (found := self.solved):
            return None
        solution = ChannelSolution(
            channel=found.channel_by_name(self.cost_limit),
            pmf=PMF(found.rows, found.probabilities),
            rate=found.rate,
            upper_bound=found.upper_bound,
            converged=found.converged,
            max_cardinality=self.cardinality,
        )
        return Download("matrix-table.csv", table_text([solution]))

    def _is_outdated(self, entry: list[Any] | str) -> bool:
        """Release 1.2 chose a few rows by a local search alone, and read some headings as rows."""
        is_misread = self._read_now and entry[0] != str(self._read_now[0])
        return bool(is_misread or (self.cardinality and len(entry) < len(Solved._fields)))

    def _read(self) -> tuple[MatrixChannel, Notes] | InputError:
        """The channel, or why there is none."""
        try:
            return read_matrix(self._text, "", self._layout).channel(self._costs, self.cost_limit)
        except ValueError as error:
            return limits.as_input_error(error)

    def _checked(self, outcome: T | InputError) -> T:
        if isinstance(outcome, InputError):
            raise self._form.passed_on("The matrix cannot be solved", outcome, "own")
        return outcome

    def _solve(self) -> list[Any] | InputError:
        if isinstance(read := self._read_now or self._read(), InputError):
            return read
        channel, notes = read
        found = solve_channel(channel, tol=self.tol, cardinality=self.cardinality)
        stride = [-(-side // _MOST_DRAWN) for side in channel.matrix.shape]
        return [
            *Solved(
                str(channel),
                notes.routine,
                [*notes.warnings],
                found.pmf.points.tolist(),
                found.pmf.probabilities.tolist(),
                found.rate,
                found.upper_bound,
                found.converged,
                np.clip(excess_curve(found)[1], -_INFINITE, _INFINITE).tolist(),
                stride,
                channel.matrix[:: stride[0], :: stride[1]].round(6).tolist(),
                found.exact,
            )
        ]
