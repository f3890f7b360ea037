"""What was read from a box, and the buttons of its refusals and warnings, in Chromium."""

import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.rig import SAMPLES

PETS = ",cat,<b>dog</b>,Total,recall\ncat,50,3,53,0.94\n<b>dog</b>,10,30,40,0.75"


def test_a_matrix_shows_its_roles_and_keeps_its_names(tab, server):
    query = urlencode({"channel": "matrix", "own": PETS})
    page = tab.open(f"{server.url}/channels?{query}", "stale").page
    tab.button("Counts: yes").click()
    expect(tab.part("answer")).to_contain_text("0.41222")
    page.get_by_text("Show what was read").click()
    roles, headings = (page.locator(".sheet thead tr").nth(k).locator("th") for k in (0, 1))
    expect(roles).to_have_text(["name", "output", "output", "left out", "left out"])
    expect(headings.and_(page.locator(".left-out"))).to_have_text(["Total", "recall"])
    for figure in "picture", "inputs":
        ticks = page.locator(f"[data-figure={figure}] .xtick", has_text=re.compile("."))
        expect(ticks).to_have_text(["cat", "<b>dog</b>"])


def test_stacked_sets_get_a_button_each_and_a_warning_its_own(tab, server):
    page = tab.open(f"{server.url}/rate?from=12&to=12&snr=12").page
    tab.upload("sets.csv", (SAMPLES / "stacked" / "by-name.csv").read_bytes())
    tab.button("Rows: 18:33").click()
    expect(tab.part("facts")).to_contain_text("3.0848")
    page.get_by_text("Show what was read").click()
    expect(page.locator(".sheet thead tr").first.locator("th")).to_have_text(["left out", "I", "Q"])

    tab.upload("half.txt", b"1 3")
    tab.button("Mirror: yes").click()
    expect(tab.part("facts")).to_contain_text("1.7897")  # half of what 16QAM carries
