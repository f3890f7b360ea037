"""/design, in Chromium."""

import io
import json
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from scipy.io import loadmat

from tests.rig.tables import checked_rate, pmfs_in
from tests.rig.visitor import Visitor

DOWNLOAD = "Download points and matcher"


def test_from_a_target_rate_to_the_files(tab, server):
    page = tab.open(f"{server.url}/design").page
    expect(tab.part("answer")).to_contain_text("18.07 dB, which is 1.10 dB less than plain PAM")
    expect(tab.part("candidates")).to_be_hidden()
    page.get_by_text("Compare with other designs").click()
    page.get_by_text("If the amplifier clips").click()
    expect(tab.part("candidates")).to_contain_text("Maxwell-Boltzmann")
    assert tab.settle().traces("peak")[0]["y"][-1] == pytest.approx(3)
    tab.fill("points", "8")
    expect(tab.part("message")).to_contain_text("8 points cannot carry 3 bits")
    tab.fill("rate", "2.450322355")
    tab.fill("peak", "4")
    rows = tab.part("candidates").locator("tbody tr")
    expect(rows.first.locator("td").nth(1)).to_have_text("15.000")
    expect(rows.first.locator("td").nth(2)).to_have_text("8.097")  # 15 - 10 log₁₀(2 × 2.4503)
    expect(rows.last.locator("td").nth(5)).to_have_text("2.3746")

    (pmf,) = pmfs_in(tab.settle().save("Download table"))
    assert checked_rate(pmf) == pytest.approx(2.450322355, abs=1e-8)
    matlab = loadmat(io.BytesIO(tab.save("Download .mat")))
    assert matlab["points"].ravel().tolist() == [float(row["point"]) for row in pmf]
    assert len(tab.save("Download QAM").splitlines()) == 1 + 64

    page.get_by_role("group", name="Constellation").get_by_text("Equilattice").click()
    tab.fill("peak", "-5")  # AC at 10 dB, whose power is 0.691
    expect(tab.part("candidates")).to_contain_text("spends only 21.9% of the power")
    expect(rows.last.locator("td").nth(5)).to_have_text("1.3171")


def test_a_link_from_before_the_rate_page_still_shows_its_constellation(tab, server):
    page = tab.open(f"{server.url}/design?own=-3+-1+1+3&from=9&to=11&snr=10").page
    expect(page.locator("[data-view=own] .facts td").first).to_have_text("1.5820")


def test_the_link_counts_its_matcher(tab, server):
    tab.open(f"{server.url}/design?rate=2&points=8&block=64")
    expect(tab.part("answer")).to_contain_text("0.79 dB less")
    expect(tab.part("answer")).to_contain_text("ideal code and matcher")
    expect(tab.part("answer")).to_contain_text("MI of plain PAM reaches this rate at 12.62 dB")
    expect(tab.part("link")).to_contain_text("12.721 dB at which the GMI of plain 8PAM")
    expect(tab.part("link")).to_contain_text("5/6 and ESS in blocks of 64")
    gains = {
        each["name"]: dict(zip(each["x"], each["y"], strict=True)) for each in tab.traces("blocks")
    }
    assert (gains["ESS"][64], gains["CCDM"][64]) == pytest.approx((0.613, 0.013), abs=0.003)
    tab.choose("Matcher", "CCDM")
    expect(tab.part("link")).to_contain_text("12.708 dB")
    saved = json.loads(tab.settle().save(DOWNLOAD))
    amplitudes, _, counts = (row.split()[-4:] for row in table_rows(tab))
    assert list(map(int, counts)) == saved["matcher"]["counts"]
    assert list(map(float, amplitudes)) == pytest.approx(saved["points"][4:], abs=5e-5)

    tab.fill("code_rate", "0.59")
    expect(tab.part("link")).to_contain_text("“Code rate” must be from 2/3")
    expect(tab.button(DOWNLOAD)).to_be_hidden()
    tab.button("Code rate: 5/6").click()
    tab.fill("block", "513")
    tab.button("Block length: 512; Matcher: ess").click()
    expect(tab.part("link")).to_contain_text("ESS in blocks of 512")


def table_rows(tab):
    return tab.part("matcher").locator("tr").all_inner_texts()


def test_a_folded_section_is_solved_only_once_it_is_opened(tab, server):
    asked = {"rate": "1.1", "points": "4"}
    page = tab.open(f"{server.url}/design?{urlencode(asked)}").page

    def is_solved(section):
        return Visitor(server.url, "design", **asked, opened=section).show()["work"] is None

    assert not any(map(is_solved, ["candidates", "peak", "link"]))
    page.get_by_text("Matchers: what a link").click()
    expect(tab.part("link")).to_contain_text("16QAM")
    tab.settle()
    assert is_solved("link")
    assert not is_solved("peak")

    page.get_by_text("Matchers: what a link").click()
    asked["rate"] = "1.15"
    tab.fill("rate", asked["rate"])
    expect(tab.part("answer")).to_contain_text("carry 1.15 bits")
    tab.settle()
    assert not is_solved("link")
    assert tab.part("link").text_content() == ""  # and not the link of the old rate
