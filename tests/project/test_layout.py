"""The examples of docs/development.md, and the checks of `make lint`, in a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from scipy import stats

import dab_core as dab
from tests.rig import ROOT
from tests.rig.service import DAB, Service

BIN = Path(sys.executable).parent


@pytest.fixture
def source(tmp_path):
    for folder in "dab_core", "dab_app", "pages", "assets":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in "pyproject.toml", "biome.json", ".gitignore":
        shutil.copy(ROOT / file, tmp_path)
    return tmp_path


@pytest.fixture
def extended(source):
    """With each example's file, which its first line names."""
    manual = (ROOT / "docs" / "development.md").read_text()
    for name, code in re.findall(r"```python\n# (\S+)\n(.*?)```", manual, re.S):
        assert not (source / name).exists()
        (source / name).write_text(code)
    return source


def run(folder, *command):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.exhaustive
def test_a_page_is_its_own_files_and_a_channel_its_one(tab, extended, known_port):
    own = dab.Channel.from_distribution(lambda x: stats.expon(scale=1 + x), 0, 100)
    capacity = pytest.approx(dab.solve_channel(own).rate, abs=2e-5)
    table = run(extended, *DAB, "capacity", "fading", "--peak", "100", "--summary").stdout
    assert float(table.splitlines()[1].split(",")[3]) == capacity
    with Service(extended, cwd=extended, port=known_port) as server:
        page = tab.open(f"{server.url}/reach").page
        expect(page.get_by_role("link", name="Reach")).to_be_visible()
        assert tab.traces("reach")[0]["y"][2] == pytest.approx(11.725, abs=1e-3)
        assert b"\n8,11.72" in tab.save("Download table")
        tab.open(f"{server.url}/channels?channel=fading&from=99&to=100&peak=100")
        assert float(tab.fact("Capacity (bits)").inner_text()) == capacity


def test_a_subcommand_is_its_file_and_one_line(extended):
    names = extended / "dab_app/cli/commands/__init__.py"
    names.write_text(names.read_text().replace("HELP = {", 'HELP = {"reach": "how far",'))
    assert run(extended, *DAB, "reach", "--points", "8").stdout == "11.725 dB\n"


def test_lint_names_each_import_that_breaks_the_order(source):
    wrong = {
        "dab_core/model/wrong.py": "dab_core.awgn",
        "dab_app/figures/wrong.py": "dab_app.studies",
        "dab_app/ui/wrong.py": "dab_core.awgn.solvers",
        "dab_core/proofs/checker/wrong.py": "numpy",
        "dab_core/proofs/checker/trusting.py": "dab_core.proofs.finder",
        "dab_core/proofs/checker/sharing.py": "dab_core.limits",
        "pages/wrong.py": "dab_core.model.pmf",
    }
    for file, module in wrong.items():
        (source / file).write_text(f"import {module}\n")
    done = run(source, BIN / "lint-imports")
    assert done.returncode == 1
    for file, module in wrong.items():
        assert f"{file.removesuffix('.py').replace('/', '.')} -> {module}" in done.stdout


def test_biome_checks_a_new_script(source):
    (source / "assets" / "new.js").write_text("window.same = window.one == window.two;\n")
    done = run(source, BIN / "biome", "ci")
    assert done.returncode == 1
    assert "noDoubleEquals" in done.stderr


def test_the_citation_names_this_release():
    assert f"\nversion: {dab.__version__}\n" in (ROOT / "CITATION.cff").read_text()
