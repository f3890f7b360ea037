"""The three pages with an SNR slider, in Chromium."""

import csv
import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import dab_core as dab
from tests.rig import oracle
from tests.rig.forked import Forked
from tests.rig.service import until
from tests.rig.tables import checked_rate, pmfs_in

COUNT_REDRAWS = """plot => { window.redraws = 0; plot.on('plotly_afterplot', () => redraws++) }"""


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize(
    ("path", "large", "column", "pmfs", "sweep"),
    [
        ("/", "evolution", "peak_snr_db", 1, 251),
        ("/pc", "evolution", "snr_db", 1, 331),
        ("/equilattice", "gaps", "snr_db", 10, 3310),
    ],
)
def test_from_an_empty_cache_to_both_downloads(
    tab, tmp_path, known_port, path, large, column, pmfs, sweep
):
    requests = tab.record_requests()
    with Forked(tmp_path, port=known_port) as server:
        page = tab.open(server.url + path).page
        expect(page.get_by_role("slider", name="SNR")).to_have_attribute("step", "0.1")
        for selector in f"[data-figure={large}]", "[data-figure=pmf]", ".facts", ".slider":
            expect(page.locator(selector)).to_be_in_viewport(ratio=1)
        before, cursor = tab.traces("pmf"), page.locator(f"[data-figure={large}] .cursor")
        left = cursor.bounding_box()["x"]
        page.locator(f"[data-figure={large}] .js-plotly-plot").evaluate(COUNT_REDRAWS)
        while requests or page.evaluate("redraws"):  # until the last results are drawn
            assert all(url.startswith((server.url, "data:")) for url in requests)
            requests.clear()
            page.evaluate("redraws = 0")
            page.wait_for_timeout(1000)

        snr = tab.drag(0.8)
        expect(page).to_have_url(re.compile(rf"snr={snr:g}$"))
        assert snr > 18
        assert tab.traces("pmf") != before
        assert cursor.bounding_box()["x"] > left + 30
        assert (requests, page.evaluate("redraws")) == ([], 0)

        shown = pmfs_in(tab.save("Download PMF"))
        assert [rows[0][column] for rows in shown] == [f"{snr:g}"] * pmfs
        numbers = [float(n) for n in re.findall(r"\d\.\d{4,}", tab.part("facts").inner_text())]
        for rows in shown:
            assert np.abs(np.array(numbers) - checked_rate(rows)).min() <= 5e-5
        table = pmfs_in(tab.save("Download table"))
        assert len(table) == sweep
        assert all(rows in table for rows in shown)
        for rows in table[:: sweep // 10]:
            checked_rate(rows)

        requests.clear()
        page.reload()
        expect(tab.settle().slider).to_have_value(f"{snr:g}")
        assert not [url for url in requests if "cacheKey" in url]


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("snr", [3, 15, 40])
def test_the_drawn_curves_are_the_true_ones(tab, server, snr):
    tab.open(f"{server.url}/ac?from={snr}&to={snr}")
    traces = {trace["meta"]["role"]: trace for trace in tab.traces("pmf")}
    solution = dab.solve_ac(snr)
    x, p, variance = solution.pmf.points, solution.pmf.probabilities, solution.noise_variance
    assert traces["heads"]["x"] == pytest.approx(x, abs=1e-9)
    assert traces["heads"]["y"] == pytest.approx(p, abs=1e-9)
    bells = np.exp(-((np.array(traces["density"]["x"])[:, None] - x) ** 2) / (2 * variance))
    assert traces["density"]["y"] == pytest.approx(
        bells @ p / (2 * np.pi * variance) ** 0.5, abs=1e-6
    )
    curve = traces["divergence"]
    expected = [oracle.divergence(at, x, p, variance) - solution.rate for at in curve["x"]]
    assert np.sinh(curve["y"]) * curve["meta"]["scale"] == pytest.approx(expected, abs=1e-7)


def test_play_and_the_keyboard_move_the_slider(tab, server):
    tab.open(f"{server.url}/ac?from=4&to=5&snr=4.3")
    tab.slider.press("ArrowRight")
    expect(tab.slider).to_have_value("4.4")
    expect(tab.fact("Points")).to_have_text("2")
    tab.button("Play").click()
    expect(tab.slider).to_have_value("5")
    expect(tab.fact("Points")).to_have_text("3")
    expect(tab.button("Play")).to_be_visible()


@pytest.mark.exhaustive
def test_every_control_goes_into_the_link_and_comes_back(tab, server):
    page = tab.open(f"{server.url}/ac?from=2&to=5").page
    page.get_by_text("More", exact=True).click()
    page.get_by_text("Classic").click()
    page.get_by_text("McKellips").click()
    tab.fill("tol", "1e-3")
    expect(page).to_have_url(re.compile("from=2&to=5&tol=1e-3&method=classic&bounds=mckellips"))
    page.reload()
    tab.settle()
    expect(tab.fact("Capacity (bits)")).to_have_text(re.compile(r"^0\.\d{3}$"))
    assert "McKellips" in [trace["name"] for trace in tab.traces("rates")]
    exact = tab.traces("evolution")[-1]
    assert (exact["name"], exact["x"]) == ("Exact transition", pytest.approx([4.43311], abs=1e-5))
    assert b"<svg" in tab.save(page.locator("[data-svg=evolution]"))[:100]
    assert b"Probability" in tab.save(page.locator("[data-svg=pmf]"))


def test_the_table_sorts_and_a_row_moves_the_slider(tab, server):
    page = tab.open(f"{server.url}/pc?to=12&snr=1").page
    row = page.locator("[data-at='11.7']")
    expect(row.locator("td").nth(2)).to_have_text("11.725")
    row.click()
    expect(tab.slider).to_have_value("11.7")
    expect(tab.fact("Points")).to_have_text("8")
    expect(row).to_have_attribute("data-current", "")
    points = page.locator("[data-at] td:first-child")
    page.get_by_role("columnheader", name="Points").click()
    expect(points).to_have_text([*"9876543"])
    page.get_by_text("More", exact=True).click()
    tab.fill("to", "14")
    expect(points).to_have_text(["11", "10", *"9876543"])  # still sorted, and as numbers
    page.locator("[data-at='11.7'] + tr").press("Enter")
    expect(tab.fact("Points")).to_have_text("7")
    page.get_by_text("Fixed").click()
    tab.fill("points", "4")
    expect(tab.fact("Points")).to_have_text("4")


def test_the_other_designs_are_a_click_away(tab, server):
    page = tab.open(f"{server.url}/equilattice?from=14&to=16&points=8").page
    tab.choose("Also", "Maxwell-Boltzmann")
    tab.choose("Also", "Gauss quadrature")
    cells = tab.part("facts").locator("td")
    expect(cells).to_have_text(["2.4503", "2.3407", "0.1096", "0.0040", "0.5393"])
    page.get_by_role("group", name="Gaps in").get_by_text("dB").click()
    decibels = dab.threshold_snr_db(dab.pam(8), 2.4503223550) - 15
    expect(cells.nth(2)).to_have_text(f"{decibels:.3f}")


@pytest.mark.sampled(every=4)
@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("/ac?to=51", "“To” must be a number from 0 to 50 dB, in steps of 0.1, not “51”."),
        ("/ac?tol=", "“Tolerance” must be a number from 1e-07 to 0.01 bit, and is empty."),
        ("/ac?to=1&snr=x", "“Peak SNR” must be a number from -20 to 50 dB, not “x”."),
        ("/pc?method=<b>x</b>", "“Method” must be one of newton, classic, not “<b>x</b>”."),
    ],
)
def test_a_bad_link_is_told_what_is_allowed(tab, server, link, message):
    tab.page.goto(server.url + link)
    expect(tab.part("message")).to_have_text(message)


def test_a_bad_value_dims_the_old_results_until_it_is_mended(tab, server):
    page = tab.open(f"{server.url}/ac?to=2").page
    tab.fill("from", "")
    expect(tab.part("message")).to_contain_text("from -20 to 50 dB")
    expect(tab.part("facts")).to_have_css("opacity", "0.2")
    expect(tab.button("Download PMF")).to_be_disabled()
    tab.fill("from", "−1,5")
    expect(tab.slider).to_have_attribute("min", "-1.5")
    expect(tab.part("message")).to_have_text("")
    page.get_by_role("textbox", name="Peak SNR").fill("")
    page.keyboard.press("Enter")
    expect(tab.part("message")).to_contain_text("from -20 to 50 dB, and is empty")


@pytest.mark.exhaustive
def test_the_thumb_stands_under_the_cursor_which_can_be_dragged(tab, server):
    page = tab.open(f"{server.url}/ac?from=8&to=13&snr=9").page
    cursor = page.locator(".main .cursor")

    def offset():
        track, line = tab.slider.bounding_box(), cursor.bounding_box()
        low, high = (float(tab.slider.get_attribute(end)) for end in ("min", "max"))
        share = (float(tab.slider.input_value()) - low) / (high - low)
        return abs(track["x"] + 9 + share * (track["width"] - 18) - line["x"] - 1)

    for width in 390, 900, 1366:
        page.set_viewport_size({"width": width, "height": 768})
        until(
            lambda width=width: (
                width / 3 < tab.slider.bounding_box()["width"] < width and offset() < 1
            )
        )
    page.wait_for_timeout(500)
    track = tab.slider.bounding_box()
    cursor.hover()
    page.mouse.down()
    page.mouse.move(track["x"] + 9 + 0.8 * (track["width"] - 18), 300, steps=4)
    page.mouse.up()
    expect(tab.slider).to_have_value("12")
    until(lambda: offset() < 1)
    page.locator(".main .js-plotly-plot").evaluate(
        "p => Plotly.relayout(p, {'xaxis.range': [11, 12.5]})"
    )
    expect(tab.slider).to_have_attribute("min", "11")
    assert offset() < 1
    tree = tab.traces("evolution")[1]
    assert (tree["name"], tree["x"].count(None)) == ("Exact optimum", 3 + 4 + 5)


def test_a_high_snr_gets_an_axis_that_fits_and_a_zoom_on_its_end(tab, server):
    page = tab.open(f"{server.url}/ac?from=45&to=45").page
    plot = page.locator("[data-part=live]")
    tallest = dab.solve_ac(45).pmf.probabilities.max()
    assert plot.evaluate("p => p.layout.yaxis.range[1]") == pytest.approx(1.08 * tallest)
    tab.button("Zoom to the end").click()
    assert plot.evaluate("p => p.layout.xaxis.range") == pytest.approx([0.91, 1.017], abs=1e-3)


def test_the_cardinality_table_and_the_summary_can_be_saved(tab, server):
    tab.open(f"{server.url}/pc?to=12")
    rows = {
        row["cardinality"]: row for row in csv.DictReader(io.StringIO(tab.save("CSV").decode()))
    }
    assert float(rows["8"]["to_snr_db"]) == pytest.approx(11.7251, abs=1e-3)
    assert b"$8$ & $10.577$ & $11.725$ & $11.7$" in tab.save("LaTeX")
    assert len(tab.save("Download summary").splitlines()) == 1 + 121


def test_plotly_has_the_browsers_own_parsers_and_not_the_polyfills(tab, server):
    page = tab.open(f"{server.url}/ac?to=1").page
    # The polyfill's functions print themselves as native ones. They differ on this character.
    seen = page.evaluate("(s) => [s.trim(), String(parseFloat(s)), String(parseInt(s))]", "\u180e7")
    assert seen == ["\u180e7", "NaN", "NaN"]


def test_the_discs_are_where_plotly_would_draw_them_and_it_still_hovers_and_saves(tab, server):
    page = tab.open(f"{server.url}/ac?from=4&to=5&snr=4").page
    plot = page.locator("[data-plot=evolution]")
    count = len(tab.traces("evolution")[0]["x"])
    assert tab.save(page.locator("[data-svg=evolution]")).count(b'class="point"') >= count
    plot.evaluate("p => Plotly.relayout(p, {'xaxis.range': [4.2, 5.2]})")
    box = "(all) => all.map((one) => one.getBoundingClientRect()).map((r) => [r.x, r.y, r.width])"
    ours = plot.locator(".discs path").evaluate_all(box)
    assert len(ours) == 11

    x, y, width = ours[-1]
    page.mouse.move(x + width / 2, y + width / 2)
    expect(plot.locator(".hovertext")).to_contain_text(
        f"probability {dab.solve_ac(5).pmf.probabilities[-1]:.4f}"
    )
    plot.evaluate("""(p) => {
      p.removeAllListeners("plotly_afterplot");
      return Plotly.react(p, dab.discs.restored(p.data), p.layout);
    }""")
    assert plot.locator(".tracediscs0 .point").evaluate_all(box)[-1] == pytest.approx(
        ours[-1], abs=0.05
    )


def test_plotly_sets_up_a_kind_of_trace_when_it_is_first_drawn(tab, server):
    page = tab.open(f"{server.url}/ac?to=1").page
    assert page.evaluate("Object.keys(Plotly.PlotSchema.get().traces)") == ["scatter"]
    drawn = """async () => {
      const plot = document.body.appendChild(document.createElement("div"));
      await dab.plot(plot, [{ type: "pie", values: [1, 2] }], {});
      return plot.querySelectorAll(".slice").length;
    }"""
    assert page.evaluate(drawn) == 2
