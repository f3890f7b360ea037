"""The paper's claims and figures."""

import copy
import csv
import io
from dataclasses import replace

import plotly.graph_objects as go

from dab_app.cache import shared_store
from dab_app.cli import main
from dab_app.figures.style import stacked
from dab_app.jobs import solve_request
from dab_app.studies.paper import FIGURES, claims


def test_the_claims_are_computed_and_a_wrong_value_flips_each_verdict(
    capsys, monkeypatch, paper_cache
):
    monkeypatch.setenv("DAB_CACHE_DIR", paper_cache)
    assert main(["claims"]) == 0
    header, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert header == ["claim", "paper", "computed", "verdict"]
    # From an independent solver.
    figures = [
        "4.433 9.270",
        "drifts",
        "0.248",
        "1.197 1.07",
        "0.880",
        "23.70 94 proven",
        "2.999999997",
    ]
    for row, expected in zip(rows, [*figures, "0.2546", "0.203 none"], strict=True):
        assert all(figure in row[2] for figure in expected.split()), row

    paper = solve_request({"study": "paper", "values": {}}, shared_store()).sweeps
    for shown in FIGURES.values():
        go.Figure(stacked(*shown.panels(paper)))
    wrong = copy.deepcopy(paper)
    wrong.ac.transitions = [4.46, 8.90]
    wrong.ac.sweep = [replace(s, rate=s.rate - 0.5) for s in wrong.ac.sweep]
    wrong.firsts = [replace(s, upper_bound=s.upper_bound - 0.03) for s in wrong.firsts]
    wrong.pc.fewest = wrong.pc.fewest[:100]
    wrong.lattices.sweeps["pc", 8] = [
        replace(s, rate=2.9999) for s in wrong.lattices.sweeps["pc", 8]
    ]
    wrong.wide_lattice = replace(wrong.wide_lattice, rate=wrong.wide_lattice.rate - 0.02)
    # A climb that stalled would find no gain either.
    assert all(abs(r.asymmetric - r.symmetric) < 1e-7 for r in paper.asymmetry)
    wrong.asymmetry[5] = paper.asymmetry[5]._replace(symmetric=paper.asymmetry[5].symmetric - 1e-5)
    for right, flipped in zip(claims(paper), claims(wrong), strict=True):
        assert right.verdict != flipped.verdict, flipped
