"""A search that is taken apart into tasks."""

import pytest

import dab_core as dab
from dab_app.cache import Results, Task, shared_store
from dab_app.jobs import solve_request
from dab_app.jobs.solving import GiveWay
from dab_app.studies import parse_request, searches

REQUEST = {
    "study": "plane",
    "values": {"points": "8", "shaping": "geometric", "from": "6", "to": "6"},
}


def test_it_shows_its_best_so_far_and_ends_where_the_library_does(monkeypatch):
    monkeypatch.setattr(searches, "_ONE_TASK_SECONDS", 0)
    offered = []

    def claim_three(key, later):
        offered.append(len(later))
        return len(offered) <= 3

    with pytest.raises(GiveWay):
        solve_request(REQUEST, shared_store(), claim=claim_three)
    assert max(offered) == 3  # the other starts, for other solvers to take
    kind, form = parse_request(REQUEST)
    so_far = kind(form, Results(shared_store())).designs[0].rating
    assert not so_far.converged
    assert so_far.rate > dab.rate_constellation(dab.qam(8), 6).rate
    (design,) = solve_request(REQUEST, shared_store()).designs
    assert design.rating == dab.design_constellation(6, 8, shaping="geometric")


def test_a_stored_design_from_before_ties_were_broken_is_not_shown():
    key = "search-1/25.0/16/2/geometric/symbol/None/None/0/effort/1"
    Results(shared_store()).solve(Task(key, lambda _: dab.rate_constellation(dab.qam(16), 25)))
    values = {"shaping": "geometric", "from": "25", "to": "25"}
    (design,) = solve_request({"study": "plane", "values": values}, shared_store()).designs
    assert design.rating == dab.design_constellation(25, 16, shaping="geometric")


def test_each_fading_has_its_own_stored_design():
    values = {"points": "4", "shaping": "probabilistic", "from": "3", "to": "3"}
    for fading in "awgn", "rayleigh", "nakagami:2":
        request = {"study": "plane", "values": values | {"fading": fading}}
        (design,) = solve_request(request, shared_store()).designs
        assert design.rating == dab.design_constellation(
            3, 4, shaping="probabilistic", fading=fading
        )
