"""The table of the fewest points: its caveat, its files, and where one point is enough."""

import csv
import io
import re

import pytest

import dab_core as dab
from dab_app.cache import shared_store
from dab_app.figures.pc import cardinalities
from dab_app.jobs import solve_request
from dab_app.studies.pc import PROVEN_WITHIN_ONE_UP_TO_DB
from tests.rig import ROOT


def study_of(**values):
    values = {name.rstrip("_"): str(value) for name, value in values.items()}
    return solve_request({"study": "pc", "values": values}, shared_store())


def text_of(study, what):
    return "".join(study.download(what, study.snrs[0]).content)


def test_the_manuals_table_proves_what_the_caveat_says():
    """Where N + 2 points are first needed, N must be too few. `make proofs` checks the table."""
    manual = (ROOT / "docs/fewest.md").read_text().replace("−", "-")
    rows = re.findall(r"(?m)^\| (\d+) \| (-?\d+\.\d{3}) \| (-?\d+\.\d{3}) \|$", manual)
    enough_to = {int(count): float(snr) for count, snr, _ in rows}
    too_few_from = {int(count): float(snr) for count, _, snr in rows}
    assert all(too_few_from[count] < enough_to[count + 1] for count in range(2, 32))
    assert all(too_few_from[count] < enough_to[count] + 0.3 for count in enough_to)
    assert len(dab.fewest_points(PROVEN_WITHIN_ONE_UP_TO_DB).pmf) <= 33


@pytest.mark.parametrize(("gap", "is_the_papers"), [(0.01, True), (0.001, False), (0.1, False)])
def test_the_proven_range_and_the_rules_belong_to_the_papers_gap(gap, is_the_papers):
    study = study_of(from_=3, to=3.1, gap=gap)
    latex = text_of(study, "latex")
    assert rf"\footnotesize The gap is at most {gap} bit. These counts are the best found" in latex
    assert ("Up to 23.7 dB" in latex) == is_the_papers
    names = [trace["name"] for trace in cardinalities(study.snrs, study.fewest, gap)["data"]]
    assert ("C + 1.2" in names, "C + 0.9" in names) == (is_the_papers, is_the_papers)
    header, *rows = csv.reader(io.StringIO(text_of(study, "cardinalities")))
    assert (header[-1], {row[-1] for row in rows}) == ("max_gap_bits", {str(gap)})


@pytest.mark.parametrize(("gap", "below", "above"), [(0.01, -18.6, -18.5), (1, 4.7, 4.8)])
def test_one_point_is_shown_where_the_proof_gives_one(gap, below, above):
    study = study_of(from_=below, to=above, gap=gap)
    proven = [dab.prove_pc(snr, max_gap=gap).cardinality for snr in (below, above)]
    assert [len(solution.pmf) for solution in study.sweep] == proven == [1, 2]
    one, two = study.spans
    assert one.low is None
    assert below < one.high == two.low < above
    read_back = dab.read_table(io.StringIO(text_of(study, "table")))
    assert [(s.pmf, s.rate) for s in read_back] == [(s.pmf, s.rate) for s in study.sweep]
    assert len(text_of(study, "summary").splitlines()) == 3
