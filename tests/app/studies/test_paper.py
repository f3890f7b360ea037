"""The claims, and every figure against Plotly's own schema."""

import copy
import csv
import io
from dataclasses import replace

import plotly.graph_objects as go
import pytest

import dab_core as dab
from dab_app.cli import main
from dab_app.figures import ac, algorithm, design, live, own
from dab_app.figures.evolution import MOST_MARKERS, evolution
from dab_app.figures.style import stacked
from dab_app.jobs import solve_study
from dab_app.studies.paper import FIGURES, claims


def solved(study, **values):
    return solve_study(lambda _: None, {"study": study, "values": values})


def test_the_claims_are_computed_and_a_wrong_value_flips_each_verdict(capsys):
    assert main(["claims"]) == 0
    header, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert header == ["claim", "paper", "computed", "verdict"]
    # From an independent solver.
    figures = ["4.433 9.270", "drifts", "0.248", "1.197 1.07", "0.880", "23.70 94", "2.999999997"]
    for row, expected in zip(rows, [*figures, "0.2546"], strict=True):
        assert all(figure in row[2] for figure in expected.split()), row

    paper = solved("paper").sweeps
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
    for right, flipped in zip(claims(paper), claims(wrong), strict=True):
        assert right.verdict != flipped.verdict, flipped


def test_the_other_figures_are_valid():
    wide = solved("ac", **{"from": "38", "to": "40", "bounds": "mckellips,thangaraj"})
    target = solved("design", points="4", rate="1")
    mine = solved("own", to="1")
    figures = [
        ac.ac_evolution(wide.snrs, wide.sweep, wide.transitions),
        ac.ac_rates(wide.snrs, wide.table(), wide.bounds, less_capacity=True),
        design.stems(target.chosen),
        design.peak_limits(target.best, target.ac_curve, target.curve, (5, target.clipped)),
        own.own_gaps(mine.snrs, mine.sweeps),
        own.own_rates(mine.snrs, mine.sweeps, 8),
        algorithm.convergence(solved("algorithm", snr="4.5").runs, 1e-5, is_ac=True),
        live.pmf_and_divergence(reach=1, tallest=1, scale=1e-4, above=1, title="", mark_top=True),
        live.pmf_over_gaussian(),
        live.pmf_grid(["pc"], ["2"], [0.5]),
    ]
    assert all(go.Figure(figure).data for figure in figures)


def test_the_widest_evolution_stays_light_and_covers_its_range():
    markers, shade = evolution(list(dab.sweep_ac(tenth / 10 for tenth in range(-200, 501))), 1)
    assert len(markers["x"]) < 1.05 * MOST_MARKERS
    assert markers["x"][0] < -19.5
    assert shade["x"][0] - markers["x"][-1] < 0.5
    assert shade["x"][-1] == 50
    assert shade["z"][60][-1] == pytest.approx(0.5, abs=0.01)  # nearly uniform on [-1, 1]
