"""The section of /channels that solves a visitor's own transition matrix."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from dash import html

from dab_app.figures.matrix import inputs_against_capacity, matrix_picture
from dab_app.figures.style import blank
from dab_app.studies.matrix import EXAMPLES, MatrixStudy, Solved
from dab_app.ui.parts import data, download, folded, heading, reading_notes, row, saved_page_button
from dab_app.ui.sheet import sheet
from dab_app.ui.view import Query, View
from dab_app.ui.words import glossary
from dab_core.files import Account
from dab_core.model import LEAST_COUNTED, digits_for

_CONVENTIONS = (
    "Row x of the matrix is p(y|x), and sums to 1. Rows and columns are counted from 0. Rates are"
    " bits per use."
)


def draw(study: MatrixStudy) -> dict[str, Any]:
    """Return the content of each part of the section, by its name."""
    if not (solved := study.solved):
        return {"notes": "", "answer": "", "picture": blank(), "inputs": blank()}
    probabilities = np.zeros(len(solved.excess))
    probabilities[np.array(solved.rows, int)] = solved.probabilities
    names = (
        "D(x)" if study.cost_limit is None else "D(x) − λ(cost − limit)",
        "MI" if study.cardinality else "Capacity",
    )
    return {
        "notes": [
            *reading_notes(solved.routine, solved.warnings, study.fields),
            *sheet(Account.from_lists(solved.account)),
        ],
        "answer": _answer(study, solved),
        "picture": matrix_picture(
            solved.picture, solved.stride, solved.input_names, solved.output_names
        ),
        "inputs": inputs_against_capacity(
            probabilities, np.array(solved.excess), solved.rate, names, solved.input_names
        ),
    }


def _answer(study: MatrixStudy, solved: Solved) -> html.P:
    """Return the sentence that gives the rate, the inputs in use and the gap to the bound."""
    digits = digits_for(study.tol)
    used = sum(p >= LEAST_COUNTED for p in solved.probabilities)
    what, standing = "capacity is", ", which reach the tolerance" if solved.converged else ""
    if study.cardinality:
        best = "the best" if solved.exact else "the best found"
        what = f"{best} of at most {study.cardinality:,} inputs carries"
        standing = ", and that is exact" if solved.exact else ""
    return html.P(
        [
            f"{solved.subject}: {what} ",
            html.B(f"{solved.rate:.{digits}f} bits per use"),
            f", on {used:,} of its inputs{standing}. The upper bound is",
            f" {solved.upper_bound - solved.rate:.1e} above.",
        ]
    )


view = View(MatrixStudy, draw)


def matrix_section(query: Query) -> html.Section:
    """Return the section, with its controls as `query` sets them."""
    examples = [
        html.A(name, href="?" + urlencode({"channel": "matrix", "own": text}))
        for name, text in EXAMPLES.items()
    ]
    return view.section(
        row(
            "top",
            heading(
                "Other channels",
                "Paste a matrix, or drop a file. An input is used only if D(x) reaches capacity.",
            ),
            row(
                "controls",
                view.control("costs", query),
                view.control("cost_limit", query),
                folded(view.control("points", query), view.control("tol", query)),
            ),
        ),
        row("choices", view.control("channel", query, reloads="yes")),
        view.status(download("Download table", "pmf"), saved_page_button()),
        row(
            "stage own matrix",
            row(
                "source",
                view.control("own", query, placeholder="0.9 0.1\n0.1 0.9"),
                html.P(["Examples:", *examples], className="examples"),
                html.Button("Upload a file", **data(part="upload")),
                html.P(role="status", **data(part="file")),
                *(view.control(name, query) for name in ("counts", "transpose", "header")),
                view.control("columns", query, placeholder="matrix=2:5"),
                view.control("rows", query, placeholder="2:5"),
                view.text("notes"),
            ),
            view.graph("picture", "What was read", cursor=False),
            row(
                "main",
                view.text("answer"),
                view.graph("inputs", "Each input's D(x), and its probability", cursor=False),
            ),
        ),
        glossary("capacity, D(x), tolerance", _CONVENTIONS),
    )
