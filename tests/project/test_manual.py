"""The manual's commands say what it shows, and its links lead somewhere."""

import re
import shlex
import shutil
import sys

import pytest

from dab_app.cli import main
from tests.released import RELEASES
from tests.rig import ROOT

START = (ROOT / "docs/start.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(("command", "shown"), re.findall(r"(?m)^\$ dab (.*)\n(.*)", START))
def test_a_command_of_the_first_page(command, shown, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    (tmp_path / "mine.csv").write_text(re.search(r"(?s)```csv\n(.*?)```", START)[1])
    shutil.copy(RELEASES[3] / "capture.mat", tmp_path / "run.mat")
    assert main(shlex.split(command)) == 0
    said = " ".join(re.sub(r"\x1b\[[\d;]*m", "", "".join(capsys.readouterr())).split())
    for piece in shown.split("…"):
        assert piece.strip() in said


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
