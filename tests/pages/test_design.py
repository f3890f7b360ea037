"""/design, in Chromium."""

import io

import pytest
from playwright.sync_api import expect
from scipy.io import loadmat

from tests.rig import SAMPLES
from tests.rig.tables import checked_rate, pmfs_in


def upload(tab, name, content):
    with tab.page.expect_file_chooser() as chooser:
        tab.part("upload").click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def test_from_a_target_rate_to_the_files(tab, server):
    page = tab.open(f"{server.url}/design").page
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
    tab.fill("block", "8")  # 8! / 2⁴ = 2,520 blocks
    expect(tab.part("matcher")).to_contain_text("11 input bits")
    expect(tab.part("matcher")).to_contain_text("rate loss of 0.6250")
    tab.fill("peak", "-5")  # AC at 10 dB, whose power is 0.691
    expect(tab.part("candidates")).to_contain_text("spends only 21.9% of the power")
    expect(rows.last.locator("td").nth(5)).to_have_text("1.3171")


def test_from_an_upload_to_its_gap(tab, server):
    page = tab.open(f"{server.url}/design?snr=10").page
    name = "<img src=x onerror=alert(1)>.csv"
    upload(tab, name, (SAMPLES / "spreadsheet.csv").read_bytes())
    yours = tab.part("facts").locator("tbody tr").first.locator("td")
    expect(yours.nth(0)).to_have_text("1.6247")
    expect(yours.nth(2)).to_have_text("0.1050")  # ½ log₂ 11 = 1.7297
    expect(tab.part("facts").locator("tbody tr").last.locator("td").first).to_have_text("1.6294")
    expect(tab.part("file")).to_have_text(f"From {name}")
    expect(tab.part("notes")).to_contain_text("scaled by 0.542326")
    for name, rate in ("yours", 1.62469017), ("reweighted", 1.62833201):
        saved = tab.settle().save(f"Download {name}")
        assert checked_rate(*pmfs_in(saved)) == pytest.approx(rate, abs=1e-7)
    page.reload()
    expect(yours.nth(0)).to_have_text("1.6247")

    upload(tab, "large.csv", b"1\n" * 500_001)
    expect(tab.part("file")).to_contain_text("larger than 1 MB")
    expect(yours.nth(0)).to_have_text("1.6247")
    tab.fill("own", "0 1")
    expect(tab.part("notes")).to_contain_text("mean is not zero")
    expect(yours.nth(0)).to_have_text("0.9504")
    tab.fill("own", "point\n1\n<b>2</b>\n3")
    expect(page.locator("[data-view=own] .status")).to_contain_text("line 3: '<b>2</b>'")
