"""A page shows what its controls say, and acts on nothing else."""

import csv
import io
import math
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

import dab_core as dab
from tests.rig.tables import checked_rate, pmfs_in


def type_at_slider(tab, text):
    """Without Enter, so that the next click is what sends it."""
    tab.page.locator(".slider [type=text]").fill(text)


def downloaded(tab, button):
    with tab.page.expect_download() as download:
        tab.button(button).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_another_matrix_resets_its_layout_and_a_mended_one_keeps_it(tab, server):
    link = "/channels?channel=matrix&own=9+2%0A1+8&counts=yes&transpose=yes&header=no"
    page = tab.open(server.url + link).page
    tab.box("own").press("Control+Home")
    page.keyboard.type("9")
    expect(tab.part("answer")).to_contain_text(f"{capacity_of([[0.99, 0.01], [0.2, 0.8]]):.5f}")
    tab.fill("own", "1 0\n0.5 0.5")
    expect(tab.part("answer")).to_contain_text(f"{math.log2(1.25):.5f}")
    expect(page.locator(".source :checked")).to_have_count(1)  # Header: Auto
    expect(tab.box("header")).to_be_checked()

    tab.fill(
        "own", "0.001 " * 1000 + "\n" + "0.001000000000000 " * 999 + "x"
    )  # so long that a job reads it
    expect(page.locator(".refusal")).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("Solving")


def capacity_of(matrix):
    return dab.solve_channel(dab.MatrixChannel(matrix)).rate


def test_another_constellation_resets_its_layout(tab, server):
    link = "/rate?from=9&to=9&own=1+1%0A2+3&columns=point%3D2&mirror=yes&labels=gray"
    expect(tab.open(server.url + link).part("notes")).to_contain_text("H(X) = 2.0000")
    tab.fill("own", "-1\n1")
    expect(tab.part("notes")).to_contain_text("H(X) = 1.0000")
    expect(tab.box("columns")).to_have_value("")
    expect(tab.box("mirror")).not_to_be_checked()
    expect(tab.box("labels")).to_be_checked()  # its first choice, As read


def test_an_action_takes_the_typed_snr_or_stops_at_a_refused_one(tab, server):
    page = tab.open(f"{server.url}/ac?from=9&to=10&snr=9").page
    for text, last in ("9.25", "10"), ("10.5", "11"):
        type_at_slider(tab, text)
        (rows,) = pmfs_in(tab.save("Download PMF"))
        assert rows[0]["peak_snr_db"] == text
        assert checked_rate(rows) == pytest.approx(dab.solve_ac(float(text)).rate, abs=1e-5)
        expect(tab.box("to")).to_have_value(last)
    type_at_slider(tab, "9.25")
    tab.button("Prove it").click()
    expect(tab.part("proof")).to_contain_text("Proven: at peak SNR 9.25 dB")
    for key, stop in ("ArrowRight", "9.3"), ("ArrowLeft", "9.25"), ("ArrowLeft", "9.2"):
        tab.slider.press(key)
        expect(tab.slider).to_have_value(stop)

    tab.button("Close").click()
    expect(tab.part("proof")).to_be_hidden()
    tab.settle()
    requests = tab.record_requests()
    for button in "Prove it", "Download PMF":
        type_at_slider(tab, "51")
        tab.button(button).click()
        expect(tab.button(button)).to_be_disabled()
        expect(tab.part("message")).to_contain_text("from -20 to 50 dB, not “51”")
        tab.button("Step back").click()
        expect(tab.button(button)).to_be_enabled()
    assert (requests, tab.box("prove").input_value()) == ([], "")
    expect(page.locator(".problem")).to_have_count(0)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("link", "value", "channel"),
    [
        ("from=10&to=11&peak=", 10.55, dab.PoissonChannel),
        ("from=1&to=1&peak=", 0.05, dab.PoissonChannel),
        (
            "channel=gaussian&from=15&to=15&snr=",
            15.55,
            lambda snr: dab.GaussianChannel(snr, power=0.3),
        ),
    ],
)
def test_a_link_between_the_stops_is_solved(tab, server, link, value, channel):
    tab.open(f"{server.url}/channels?{link}{value}")
    expect(tab.slider).to_have_value(str(value))
    expect(tab.fact("Capacity (bits)")).to_have_text(
        f"{dab.solve_channel(channel(value)).rate:.5f}"
    )
    expect(tab.part("message")).to_have_text("")


def test_a_range_that_is_auto_grows_to_hold_the_typed_snr(tab, server):
    page = tab.open(f"{server.url}/rate?set=16qam").page
    type_at_slider(tab, "20")
    page.keyboard.press("Enter")
    expect(tab.part("facts")).to_contain_text(f"{dab.rate_constellation(dab.qam(16), 20).rate:.4f}")
    page.wait_for_url("**to=20*snr=20*")


def test_a_click_on_a_plot_moves_the_slider_and_a_double_click_only_zooms_out(tab, server):
    page = tab.open(f"{server.url}/ac?from=4&to=5&snr=4.5").page
    plot = page.locator("[data-plot=evolution]")
    plot.evaluate("p => Plotly.relayout(p, {'xaxis.range': [4.2, 4.8]})")
    box = plot.locator(".nsewdrag").bounding_box()
    page.mouse.dblclick(box["x"] + 5, box["y"] + 50)
    expect(tab.slider).to_have_attribute("min", "4")
    # Timers end in order, so one that the click had set has ended before this one.
    page.evaluate("new Promise((resume) => setTimeout(resume, dab.Cursors.DOUBLE_CLICK_MS))")
    expect(tab.slider).to_have_value("4.5")
    page.mouse.click(box["x"] + 5, box["y"] + 50)
    expect(tab.slider).to_have_value("4")


def test_a_proof_ends_with_its_gap(tab, server):
    tab.open(f"{server.url}/pc?from=2&to=2.2&snr=2.1&prove=2.1")
    expect(tab.part("proof")).to_contain_text("a gap of 0.01 bit")
    tab.fill("gap", "0.02")
    tab.page.wait_for_url("**gap=0.02*")
    expect(tab.settle().part("proof")).to_be_hidden()
    expect(tab.box("prove")).to_have_value("")


def test_after_cancel_the_page_says_what_save_page_needs(tab, server):
    tab.open(f"{server.url}/pc?from=2&to=2.2")
    tab.open(f"{server.url}/pc?from=2&to=2.2&prove=20", "solving").button("Cancel").click()
    expect(tab.part("message")).to_contain_text("Save page needs the rest")
    expect(tab.button("Save page")).to_be_disabled()
    tab.button("Close").click()
    expect(tab.button("Save page")).to_be_enabled()


def test_a_row_sets_a_fixed_count_and_a_saved_page_says_that_it_cannot(tab, server, tmp_path):
    page = tab.open(f"{server.url}/pc?from=2&to=4&snr=4&show=fixed&points=8").page
    three, four = (page.locator("[data-at]").nth(index) for index in (0, 1))
    three.click()
    expect(tab.fact("Points")).to_have_text("3")
    snr = tab.settle().slider.input_value()
    (file := tmp_path / "saved.html").write_bytes(tab.save("Save page"))
    tab.open(file.as_uri())
    four.click()
    expect(tab.part("message")).to_contain_text("a saved page cannot solve")
    expect(tab.slider).to_have_value(snr)


def test_showing_labels_starts_no_search(tab, server):
    page = tab.open(f"{server.url}/plane?points=4&shaping=geometric&from=3&to=4&snr=3").page
    tab.button("Step forward").click()
    page.get_by_text("Show labels").click()
    page.wait_for_url("**labels=yes*")
    expect(tab.box("around")).to_have_value("3")
    tab.choose("Shaping", "Probabilistic")
    expect(tab.box("around")).to_have_value("4")


def test_an_improved_design_stands_beside_its_start_and_its_files_say_what_it_is_for(tab, server):
    start = dab.Constellation([1, 2j, -1, -2j], labels=[0, 1, 3, 2])
    text = quote("i,q,label\n1,0,00\n0,2,01\n-1,0,11\n0,-2,10")
    link = f"/plane?points=4&shaping=geometric&metric=bit&fading=rician:6&from=5&to=5&start={text}"
    tab.open(server.url + link)
    name, content = downloaded(tab, "Download PMF")
    assert name == "plane-4-geometric-gmi-rician6-pmf-5dB.csv"
    first = next(csv.DictReader(io.StringIO(content.decode())))
    assert (first["metric"], first["fading"]) == ("bit", "rician:6")
    assert downloaded(tab, ".mat")[0] == "plane-4-geometric-gmi-rician6-5dB.mat"
    (design,) = dab.read_table(content.decode().splitlines())
    before = dab.rate_constellation(start, 5, fading="rician:6").bit_metric_rate
    needed = dab.threshold_snr_db(start, design.bit_metric_rate, metric="bit", fading="rician:6")
    expect(tab.fact("GMI of the start")).to_have_text(f"{before:.4f}")
    expect(tab.fact("Over the start (bits)")).to_have_text(f"{design.bit_metric_rate - before:.4f}")
    expect(tab.fact("Over the start (dB)")).to_have_text(f"{needed - 5:.3f}")
