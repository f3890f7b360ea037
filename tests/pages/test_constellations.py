"""/rate, /plane and /channels, in Chromium."""

import io
import re
from itertools import combinations
from urllib.parse import quote

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import savemat

import dab_core as dab
from tests.rig import SAMPLES
from tests.rig.tables import checked_plane_rates, checked_rate, pmfs_in


def yours(tab):
    return tab.part("facts").locator("tbody tr").first.locator("td")


def test_from_an_upload_on_the_line_to_its_gap(tab, server):
    page = tab.open(f"{server.url}/rate?from=9&to=11").page
    name = "<img src=x onerror=alert(1)>.csv"
    tab.upload(name, (SAMPLES / "spreadsheet.csv").read_bytes())
    expect(yours(tab).first).to_have_text("1.6247")
    expect(tab.part("facts").locator("tbody tr").last.locator("td").first).to_have_text("1.6294")
    expect(tab.part("file")).to_have_text(f"From {name}")
    expect(tab.part("notes")).to_contain_text("Scaled by 0.542326")
    for name, rate in ("PMF", 1.62469017), ("reweighted", 1.62833201):
        saved = tab.settle().save(f"Download {name}")
        assert checked_rate(*pmfs_in(saved)) == pytest.approx(rate, abs=1e-7)
    page.reload()
    expect(yours(tab).first).to_have_text("1.6247")

    tab.fill("own", "0 1")
    expect(tab.part("notes")).to_contain_text("mean is not zero")
    expect(yours(tab).first).to_have_text("0.9504")
    tab.fill("own", "point\n1\n<b>2</b>\n3")
    expect(tab.part("message")).to_contain_text("line 3: '<b>2</b>'")
    tab.upload(
        "long.txt", b"point\n" + b"0.123456789012345\n" * 1500 + b"two\n3"
    )  # so long that a job reads it
    expect(tab.part("message")).to_contain_text("line 1502: 'two'")


@pytest.mark.exhaustive
def test_a_file_that_is_too_large_leaves_the_view_as_it_was(tab, server):
    tab.open(f"{server.url}/rate?set=16qam&from=10&to=10&snr=10")
    tab.upload("large.csv", b"1\n" * 8_000_001)
    expect(tab.part("file")).to_contain_text("at most 16 MB. On your own machine, run dab capture")
    expect(yours(tab).first).to_have_text("3.1639")


def test_a_refusal_leads_to_the_columns_and_a_doubt_stands_apart(tab, server):
    page = tab.open(f"{server.url}/rate?from=12&to=12&snr=12").page
    expect(tab.part("facts")).to_contain_text("16APSK")
    tab.upload("rows.mod", (SAMPLES / "corpus" / "sorted-rows.mod").read_bytes())
    expect(tab.part("notes")).to_contain_text("row numbers as labels")
    expect(page.locator(".source .warning")).to_have_count(0)
    tab.upload("two.mat", (SAMPLES / "corpus" / "two-structs.mat").read_bytes())
    expect(page.locator(".source .refusal")).to_contain_text("both claim the role")
    expect(page.locator("main")).not_to_contain_text("--columns")
    tab.button("point=opt.x, probability=opt.p").click()
    expect(tab.part("notes")).to_contain_text("probabilities from 'opt.p'")
    expect(page.locator(".source .warning").first).to_contain_text("Labels were assumed")


@pytest.mark.exhaustive
def test_the_range_fits_the_constellation_unless_a_link_has_one(tab, server):
    for query, last in ("", 16), ("?set=qpsk", 9), ("?set=qpsk&snr=25", 30):
        tab.open(f"{server.url}/rate{query}").settle()
        assert tab.traces("gaps")[0]["x"][-1] == last


def test_overlays_fading_and_thresholds(tab, server):
    page = tab.open(f"{server.url}/rate?set=16qam&from=10&to=10&snr=10&target=1.6").page
    expect(yours(tab).first).to_have_text("3.1639")
    tab.choose("Fading", "Rayleigh")
    expect(yours(tab).first).to_have_text("2.5935")
    tab.choose("Compare with", "64QAM")
    page.keyboard.press("Escape")
    expect(tab.part("facts").locator("tbody tr").last).to_contain_text("2.6424")
    awgn = dab.threshold_snr_db(dab.qam(16), 1.6, metric="bit")
    first = tab.part("thresholds").locator("tbody tr").first.locator("td")
    expect(first).to_have_text([f"{awgn:.3f}", "0.000", "5.087", "0.000", "2.55"])
    assert tab.settle().save("Download summary").endswith(b",64QAM,rayleigh\n")
    tab.open(f"{server.url}/rate?set=16qam&from=12&to=12&snr=12&fading=nakagami:2.0")
    expect(yours(tab).first).to_have_text("3.2402")


def test_labels_mirroring_and_the_way_to_a_better_one(tab, server):
    page = tab.open(f"{server.url}/rate?from=12&to=12&snr=12").page
    expect(yours(tab).nth(2)).to_have_text("3.5294")  # the 16APSK of DVB-S2
    expect(tab.button("Download reweighted")).to_have_count(0)
    points, cloud, bits = tab.traces("pmf")
    assert sum(bits["y"]) == pytest.approx(3.5294268, abs=1e-6)
    assert (len(points["text"]), max(map(max, cloud["z"]))) == (16, 1)

    file = io.BytesIO()
    savemat(file, {"X": np.array([1 + 1j, 3 + 1j, 3 + 3j, 1 + 3j]), "labels": [0, 3, 1, 2]})
    tab.upload("quadrant.mat", file.getvalue())
    expect(tab.part("notes")).to_contain_text("fill one quadrant")
    page.get_by_text("Mirror a half").click()
    expect(yours(tab).first).to_have_text("3.5794")
    _, as_read = checked_plane_rates(*pmfs_in(tab.settle().save("Download PMF")))
    tab.choose("Labels", "Gray")
    expect(yours(tab).nth(2)).to_have_text("3.5794")
    assert as_read < 3.5
    tab.choose("Against", "Eb/N0")
    expect(page.locator("[data-figure=gaps] .xtitle")).to_have_text("Eb/N0 (dB)")
    assert tab.traces("gaps")[0]["x"] == [pytest.approx(12 - 10 * np.log10(3.5794057))]

    with page.expect_navigation():
        tab.button("Improve this").click()
    expect(page).to_have_url(re.compile("/plane.*start=I"))
    _, better = checked_plane_rates(*pmfs_in(tab.settle().save("Download PMF")))
    assert better > 3.5794017


def test_a_sweep_in_the_plane(tab, server, tmp_path):
    page = tab.open(f"{server.url}/plane?points=8&shaping=geometric&from=7&to=9&snr=8").page
    frames = pmfs_in(tab.save("Download table"))
    for rows in frames:
        checked_plane_rates(rows)
    expected = dab.design_constellation(8, 8, shaping="geometric").rate
    expect(tab.fact("MI (bits per complex use)")).to_have_text(f"{expected:.4f}")
    gain = dab.threshold_snr_db(dab.qam(8), expected) - 8
    expect(tab.fact("Over QAM (dB)")).to_have_text(f"{gain:.3f}")
    x = np.array([[complex(float(row["i"]), float(row["q"])) for row in rows] for rows in frames])
    assert np.abs(x[0, :, None] - x[1]).min(axis=1).max() < 0.1  # it has not turned
    (tmp_path / "saved").write_bytes(tab.save(".mat"))
    assert dab.read_constellation(tmp_path / "saved").points.tolist() == x[1].tolist()

    tab.fill("bit", "1")
    expect(page.locator("[data-part=live] image")).to_be_attached()
    points, _ = tab.traces("pmf")
    assert points["marker"]["color"] == [int(label[1]) for label in points["text"]]
    tab.fill("points", "4096")
    tab.choose("Best for", "GMI")
    expect(tab.part("message")).to_contain_text(
        "dab design --points 4096 --snr-db 9 --shaping geometric --metric bit"
    )


def test_a_design_under_fading(tab, server):
    tab.open(f"{server.url}/plane?points=4&shaping=geometric&from=2&to=2&snr=2&fading=rician:3")
    qpsk = dab.rate_constellation(dab.qam(4), 2, fading="rician:3")
    expect(tab.fact("MI (bits per complex use)")).to_have_text(f"{qpsk.rate:.4f}")
    expect(tab.part("text")).to_contain_text("Rician fading, K = 3 dB")
    assert tab.traces("gains")[-1]["y"] == [pytest.approx(qpsk.gap_db, abs=1e-3)]


def test_a_shaped_mod_file_comes_with_a_warning(tab, server):
    warning = tab.open(f"{server.url}/plane?points=8&from=5&to=5").page.locator(".warning")
    expect(warning).to_be_attached()
    expect(warning).to_be_hidden()
    tab.save(".mod")
    expect(warning).to_be_visible()
    expect(warning).to_contain_text(re.compile("AFF3CT.*--shaping geometric"))
    tab.choose("Shaping", "Geometric")
    expect(warning).to_have_count(0)


def test_64_points_fill_their_axes_and_their_labels_cover_nothing(tab, server):
    spiral = np.linspace(0.15, 1, 64) * np.exp(2.4j * np.arange(64))
    start = quote(" ".join(f"{x:.3f}" for x in spiral))
    link = f"/plane?points=64&shaping=probabilistic&labels=yes&from=20&to=20&start={start}"
    plot = tab.open(server.url + link).part("live")
    (points,) = tab.traces("pmf")
    reach = np.abs([points["x"], points["y"]]).max()
    assert reach > 0.9 * plot.evaluate("plot => plot.layout.yaxis.range[1]")
    boxes = (
        plot.locator(".textpoint text")
        .filter(has_text=re.compile("[01]"))
        .evaluate_all("all => all.map((text) => text.getBoundingClientRect().toJSON())")
    )
    assert len(boxes) > 48
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 3  # a text's box has that much room above and below its digits


def test_under_a_peak_limit_alone_the_bound_is_that_of_rings(tab, server):
    tab.open(f"{server.url}/plane?shaping=geometric&peak=0&from=11&to=11")
    expect(tab.fact("Gap to ring capacity (bits)")).to_have_text(f"{3.16430966 - 3.148037:.4f}")


def test_the_channels(tab, server):
    page = tab.open(f"{server.url}/channels?from=9&to=11&peak=10").page
    expect(tab.fact("Capacity (bits)")).to_have_text("1.32129")
    pmf, curve, _ = tab.traces("pmf")
    assert (len(pmf["x"]), max(curve["y"])) == (4, pytest.approx(0, abs=0.01))
    assert np.abs(np.diff(curve["y"])).max() < 1.2  # in asinh: on an axis that is 10 high
    expect(page.locator("body")).not_to_contain_text(re.compile("SNR|Gaussian"))
    assert tab.save("Download PMF").splitlines()[1].startswith(b"poisson,10,0,,4,0,")
    assert len(tab.save("Download summary").splitlines()) == 1 + 21
    with page.expect_navigation():
        tab.choose("Channel", "Rings")
    page.get_by_role("slider", name="SNR").wait_for()
    expect(tab.fact("Capacity (bits)")).to_have_text("5.00495")
    expect(page.locator("[data-part=live] .shapelayer path")).to_have_count(6)


def test_a_matrix_is_picked_pasted_or_uploaded(tab, server, tmp_path):
    page = tab.open(f"{server.url}/channels?channel=matrix").page
    expect(tab.part("answer")).to_contain_text("2 × 2: capacity is 0.32193 bits")  # log₂ 1.25
    assert tab.traces("inputs")[-1]["y"] == pytest.approx([0.6, 0.4])
    page.get_by_role("link", name="BEC").click()
    expect(tab.part("answer")).to_contain_text("0.70000")
    page.locator("textarea").fill("1 0.5\n0 0.5")
    expect(tab.part("message")).to_contain_text("transposed")
    tab.button("Transpose: yes").click()
    expect(tab.box("transpose")).to_be_checked()
    expect(tab.part("notes")).to_contain_text("2 inputs (columns)")
    tab.upload("counts.csv", (SAMPLES / "channels" / "m-counts-named.csv").read_bytes())
    tab.button("Counts: yes").click()
    expect(tab.part("answer")).to_contain_text("1.04449")
    np.save(file := tmp_path / "noiseless.npy", np.eye(4))
    with page.expect_file_chooser() as chooser:
        tab.button("Upload a file").click()
    chooser.value.set_files(file)
    expect(tab.part("answer")).to_contain_text("2.00000")
    assert tab.save("Download table").splitlines()[1].startswith(b"matrix,4,4,,4,0,0.25")
