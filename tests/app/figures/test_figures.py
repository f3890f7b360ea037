"""Figures against Plotly's own schema, and their weight."""

import plotly.graph_objects as go
import pytest

from dab_app.cache import shared_store
from dab_app.figures import ac, algorithm, channels, constellation, design, live
from dab_app.figures.evolution import MOST_MARKERS, evolution
from dab_app.jobs import solve_request
from dab_app.ui import rate


def solved(study, **values):
    return solve_request({"study": study, "values": values}, shared_store())


def test_the_figures_are_valid():
    wide = solved("ac", **{"from": "38", "to": "40", "bounds": "mckellips,thangaraj"})
    target = solved("design", points="4", rate="1", opened="peak")
    tree = solved("ac", **{"from": "9", "to": "10"})
    steps = solved("algorithm", snr="4.5")
    drawn = [rate.draw(solved("own", to="1", **values)) for values in ({}, {"set": "8psk"})]
    figures = [
        ac.ac_evolution(wide.snrs, wide.sweep, wide.transitions),
        ac.ac_rates(wide.snrs, wide.table(), wide.bounds, less_capacity=True),
        design.stems(target.chosen),
        design.peak_limits(target.best, target.ac_curve, target.curve, (5, target.clipped)),
        ac.ac_evolution(tree.snrs, tree.sweep, tree.transitions, tree.branches),
        *(parts[name] for parts in drawn for name in ("gaps", "rates")),
        *(parts["slider"].figure for parts in drawn),
        constellation.constellation(2, "red", shade="regions", is_labelled=True),
        channels.certificate("Radius", [0, 1], 1, 1e-3, "D", has_rings=True),
        algorithm.convergence(steps.runs, steps.work, 1e-5, is_ac=True),
        live.pmf_and_divergence(reach=1, tallest=1, scale=1e-4, above=1, title="", mark_top=True),
        live.pmf_over_gaussian(),
        live.pmf_grid(["pc"], ["2"], [0.5]),
    ]
    assert all(go.Figure(figure).data for figure in figures)


@pytest.mark.exhaustive
def test_the_widest_evolution_stays_light_and_covers_its_range(whole_ac_sweep):
    markers, shade = evolution(whole_ac_sweep(1e-5), 1)
    assert len(markers["x"]) < 1.05 * MOST_MARKERS
    assert markers["x"][0] < -19.5
    assert shade["x"][0] - markers["x"][-1] < 0.5
    assert shade["x"][-1] == 50
    assert shade["z"][60][-1] == pytest.approx(0.5, abs=0.01)  # nearly uniform on [-1, 1]
