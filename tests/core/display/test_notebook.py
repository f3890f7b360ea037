"""How results show themselves, and the example notebook."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import dab_core as dab
from tests.rig import ROOT


@pytest.mark.parametrize(
    ("make", "number", "count"),
    [
        (lambda: dab.solve_ac(15), "1.881543", 6),
        (lambda: dab.rate_constellation(dab.qam(16), 12), "3.579406", 16),
        (lambda: dab.solve_channel(dab.BinomialChannel(10)), "1.778059", 5),
        (lambda: dab.psk(8), "8 labelled", 8),
    ],
)
def test_a_result_has_a_short_repr_a_card_and_a_plot(make, number, count):
    result = make()
    assert number in repr(result)
    assert len(repr(result)) < 100
    card = ElementTree.fromstring(result._repr_html_())
    assert number in "".join(card.itertext())
    assert len(card.findall(".//circle")) == len(result.plot().data[0].x) == count


@pytest.mark.parametrize(
    ("make", "setting"),
    [
        (lambda: dab.solve_channel(dab.PoissonChannel(30, mean=5)), "mean at most 5"),
        (lambda: dab.solve_pc(15, 8, peak_limit_db=4), "peak 19"),
        (lambda: dab.design_constellation(5, 4, peak_limit_db=-1), "4.00"),
    ],
)
def test_every_view_of_a_result_shows_its_limit(make, setting):
    result = make()
    card = "".join(ElementTree.fromstring(result._repr_html_()).itertext())
    for text in repr(result), card, result.plot().layout.title.text:
        assert setting in text


def test_the_library_imports_no_plotly():
    script = "import sys; from dab_core import *; solve_ac(3)._repr_html_(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "scipy" in modules
    assert not {"plotly", "dash"} & set(modules)


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs" / "tour.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert dab.read_constellation("design.mod") == names["design"].constellation
    assert names["design"].bit_metric_rate > dab.rate_constellation(dab.qam(16), 10).bit_metric_rate
