"""A transition matrix from a visitor's box. A long one is read by the job that solves it."""

from collections.abc import Sequence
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
    MatrixReading,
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
    # Nor did release 1.3 store these.
    output_count: int = 0
    input_names: Sequence[str] = ()
    output_names: Sequence[str] = ()
    account: Sequence[Any] = ((), ())

    def channel_by_name(self, cost_limit: float | None) -> ChannelByName:
        """Return what a table says of the matrix, with no need to read it again."""
        cells = {"rows": len(self.excess), "columns": self.output_count, "cost_limit": cost_limit}
        texts = tuple((name, cell(value)) for name, value in cells.items())
        return ChannelByName(MatrixChannel.name, texts)


class _Read(NamedTuple):
    """A matrix as it was read from the box."""

    channel: MatrixChannel
    notes: Notes
    reading: MatrixReading

    def shown(self) -> dict[str, Any]:
        """Return the fields of `Solved` that need no solve."""
        matrix = self.channel.matrix
        stride = [-(-side // _MOST_DRAWN) for side in matrix.shape]
        return {
            "subject": str(self.channel),
            "routine": self.notes.routine,
            "warnings": list(self.notes.warnings),
            "stride": stride,
            "picture": matrix[:: stride[0], :: stride[1]].round(6).tolist(),
            "output_count": matrix.shape[1],
            "input_names": self.reading.input_names,
            "output_names": self.reading.output_names,
            "account": self.notes.account.shortened(),
        }


class MatrixStudy(Study):
    name = "matrix"
    fields = (
        CHANNEL,
        Field("own", "Transition matrix: a row is p(y|x)", EXAMPLES["Z channel"], is_text=True),
        Field(
            "counts",
            "Counts",
            "",
            choices={"yes": "Divide each row by its sum"},
            many=True,
            belongs_to="own",
        ),
        Field(
            "transpose",
            "Transpose",
            "",
            choices={"yes": "A column is an input"},
            many=True,
            belongs_to="own",
        ),
        Field(
            "header",
            "Header",
            "auto",
            choices={"auto": "Auto", "yes": "Yes", "no": "No"},
            belongs_to="own",
        ),
        Field("columns", "Columns", "", belongs_to="own"),
        Field("rows", "Rows", "", belongs_to="own"),
        # These two outlast a text: they may be typed first, and the answer names the limit.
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
            rows=form.values["rows"].strip(),
        )
        self._costs = form.numbers("costs", limits.FINITE) if form.values["costs"].strip() else None
        self.cost_limit = form.optional("cost_limit", limits.FINITE)
        self.cardinality = cardinality_in(form)
        self.tol = form.number("tol", limits.TOL)
        is_long = _SHORT < len(self._text) <= MAX_BYTES
        self._read_now = None if is_long else self._checked(self._read())
        key = task_key("matrix", self._digest(is_long), self.cost_limit, self.cardinality, self.tol)
        entry = results.peek(Task(key, lambda _: self._solve(), is_outdated=self._is_outdated))
        self.solved = Solved(*self._checked(entry)) if entry else None
        if self.solved and self._read_now:
            self.solved = self.solved._replace(**self._read_now.shown())
        if self.solved and not self.solved.converged:
            form.notes.append("The solve did not converge.")

    def download(self, what: str, snr: float) -> Download | None:
        """Return the table of the best input, once it is solved."""
        if what not in ("table", "pmf") or not self.solved:
            return None
        solution = ChannelSolution(
            channel=self.solved.channel_by_name(self.cost_limit),
            pmf=PMF(self.solved.rows, self.solved.probabilities),
            rate=self.solved.rate,
            upper_bound=self.solved.upper_bound,
            converged=self.solved.converged,
            max_cardinality=self.cardinality,
        )
        return Download("matrix-table.csv", table_text([solution]))

    def _digest(self, is_long: bool) -> str:
        """Return the digest of the text and its layout, which is as released where it can be."""
        layout = self._layout if self._layout.rows else self._layout[:-1]
        prefix = f"{tuple(layout)}" if is_long or self._layout != MatrixLayout() else ""
        return digest_of(f"{prefix}{self._costs}{self._text}".encode(errors="replace"))

    def _is_outdated(self, entry: list[Any] | InputError | str) -> bool:
        """Return whether an earlier release stored `entry`, and may have read or solved otherwise.

        A short text is read again, so its entry stands if it shows the same matrix. Release 1.2
        chose a few rows by a local search alone.
        """
        if not isinstance(entry, list):
            return isinstance(entry, str)
        stored = dict(zip(Solved._fields, entry, strict=False))
        if self.cardinality and "exact" not in stored:
            return True
        if "account" in stored or not self._read_now:
            return "account" not in stored
        shown = self._read_now.shown()
        return any(stored[name] != shown[name] for name in ("subject", "picture"))

    def _read(self) -> _Read | InputError:
        """Return the channel, or why there is none."""
        try:
            reading = read_matrix(self._text, "", self._layout)
            return _Read(*reading.channel(self._costs, self.cost_limit), reading)
        except ValueError as error:
            return limits.as_input_error(error)

    def _checked(self, outcome: T | InputError) -> T:
        if isinstance(outcome, InputError):
            raise self._form.passed_on("The matrix cannot be solved", outcome, "own")
        return outcome

    def _solve(self) -> list[Any] | InputError:
        """Return the fields of `Solved` for the cache, or the reason that the text is refused."""
        read = self._read_now or self._read()
        if isinstance(read, InputError):
            return read
        solution = solve_channel(read.channel, tol=self.tol, cardinality=self.cardinality)
        solved = Solved(
            rows=solution.pmf.points.tolist(),
            probabilities=solution.pmf.probabilities.tolist(),
            rate=solution.rate,
            upper_bound=solution.upper_bound,
            converged=solution.converged,
            excess=np.clip(excess_curve(solution)[1], -_INFINITE, _INFINITE).tolist(),
            exact=solution.exact,
            **read.shown(),
        )
        return list(solved)
