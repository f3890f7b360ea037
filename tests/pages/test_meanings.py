"""A number means what its heading says, a file holds what is shown, and nothing is stale."""

import csv
import re
import shutil
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

import dab_core as dab
from dab_app.cli import main
from tests.rig import SAMPLES
from tests.rig.tables import pmfs_in


def rows_in(content):
    return [*csv.DictReader(content.decode().splitlines())]


def test_a_gain_in_db_is_the_snr_saved_at_equal_rate(tab, server):
    tab.open(f"{server.url}/equilattice?from=20&to=20&points=2,8&unit=db&also=maxwell_boltzmann")
    rate = dab.solve_pc(20, 8).rate
    over_maxwell = dab.required_snr_db(rate, 8, design="maxwell_boltzmann") - 20
    cells = tab.part("facts").locator("td")
    expect(cells).to_have_text(
        [
            "1.0000",
            "1.0000",
            "—",
            "—",
            f"{rate:.4f}",
            re.compile("."),
            "0.291",
            f"{over_maxwell:.3f}",
        ]
    )


def test_unspent_power_is_told_with_the_way_back(tab, server, tmp_path, capsys):
    tab.open(f"{server.url}/plane?shaping=geometric&peak=0&from=11&to=11")
    (tmp_path / "design.mat").write_bytes(tab.save(".mat"))
    flags = tab.part("text").text_content().partition("dab rate FILE")[2].split()
    main(["rate", str(tmp_path / "design.mat"), *flags])
    rate = float(rows_in(capsys.readouterr().out.encode())[0]["rate_bits"])
    expect(tab.fact("MI (bits per complex use)")).to_have_text(f"{rate:.4f}")


@pytest.mark.exhaustive
def test_improve_this_never_lowers_the_mi_for_labels_that_it_assumed(tab, server):
    own = "1+1j, -2+1j, 0.3-1j, 2-2j"
    for query, metric in (
        (f"own={quote(own)}", "symbol"),
        ("set=qpsk&metric=symbol", "symbol"),
        ("set=qpsk", "bit"),
    ):
        tab.open(f"{server.url}/rate?from=3&to=3&{query}").button("Improve this").click()
        tab.page.wait_for_url(f"**/plane?*metric={metric}*")


def test_a_handover_that_was_left_does_not_change_a_later_link(tab, server):
    page = tab.open(f"{server.url}/rate?from=3&to=3&set=qpsk").page
    page.route("**/plane?*", lambda route: route.fulfill(body="left at once"), times=1)
    with page.expect_navigation():
        tab.button("Improve this").click()
    tab.open(f"{server.url}/plane?points=8&shaping=geometric&from=7&to=7&snr=7")
    assert "start=I" not in page.url


def test_words_on_rings_and_decimal_commas(tab, server):
    tab.open(f"{server.url}/channels?channel=rings&from=5&to=5&snr=5")
    expect(tab.fact("H(radius) (bits)")).to_be_visible()
    tab.open(f"{server.url}/channels?channel=quantized&from=5&to=5&snr=5&thresholds=0,5")
    expect(tab.part("message")).to_contain_text("read as 2 numbers: 0; 5")


def test_rate_gives_its_thresholds_and_its_labels(tab, server, tmp_path):
    own = quote("x,label\n-3,0\n-1,1\n1,2\n3,3")
    tab.open(f"{server.url}/rate?own={own}&from=5&to=5&target=1&compare=16qam")
    shape = dab.Constellation([-3, -1, 1, 3], labels=[0, 1, 2, 3])
    yours, pam, qam = (float(row["snr_db"]) for row in rows_in(tab.save("Download thresholds")))
    assert (yours, pam) == pytest.approx((dab.threshold_snr_db(shape, 1, metric="bit"), qam))
    (tmp_path / "labelled.csv").write_bytes(tab.save("Download with labels"))
    assert dab.read_constellation(tmp_path / "labelled.csv").labels.tolist() == [0, 1, 2, 3]


def test_a_download_has_what_was_just_typed_and_outlasts_the_cache(tab, server):
    tab.open(f"{server.url}/pc?from=5&to=5&show=fixed&points=3")
    tab.box("points").fill("5")
    assert len(*pmfs_in(tab.save("Download table"))) == 5
    shutil.rmtree(server.folder / "cache")
    assert len(*pmfs_in(tab.save("Download table"))) == 5
    assert all("409" in error for error in tab.errors)
    tab.errors.clear()


def test_the_last_step_has_converged(tab, server):
    page = tab.open(f"{server.url}/algorithm?snr=20&method=newton", "solving").page
    expect(tab.fact("Iteration")).to_have_text("0")
    assert page.locator("[data-state=solving]").count()  # the classic method's starts come later
    tab.button("Cancel").click()
    tab.slider.press("End")
    assert tab.save("Download PMF").endswith(b",true\n")
    page.locator(".slider [type=text]").fill("999")
    page.keyboard.press("Enter")
    expect(tab.part("message")).to_contain_text("“Step” must be")


@pytest.mark.exhaustive
def test_a_new_set_starts_afresh(tab, server):
    page = tab.open(f"{server.url}/rate?own=-1+9%0A1+9&columns=point%3D1&from=5&to=5").page
    tab.fill("own", "x,p\n-1,0.2\n1,0.8")
    expect(tab.part("notes")).to_contain_text("probabilities from 'p'")
    for _ in range(2):
        tab.upload("mine.mod", (SAMPLES / "psk8.mod").read_bytes())
        expect(tab.part("notes")).to_contain_text("Read 8 points")
        expect(tab.part("file")).to_have_text("From mine.mod")
        tab.choose("Constellation", "QPSK")
        expect(tab.part("notes")).to_contain_text("This is QPSK")
        expect(tab.part("file")).to_be_empty()
        expect(page.locator(".menu summary").first).to_have_text("QPSK")


def test_a_zoom_away_from_the_slider_keeps_its_pmf_and_its_thumb(tab, server):
    page = tab.open(f"{server.url}/ac?from=0&to=18&snr=2").page
    plot = page.locator("[data-plot=evolution]")
    plot.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [15, 18]})")
    expect(tab.slider).to_have_value("2")
    assert tab.part("live").evaluate("plot => plot.layout.yaxis.range[1]") > 0.5


@pytest.mark.parametrize(
    ("link", "field", "words"),
    [
        ("channels?from=0", "from", "from 0.1 to"),
        ("channels?channel=matrix&costs=0+1", "cost_limit", "“Mean cost at most”"),
        ("rate?target=99", "target", "“At a rate of”"),
        ("design?peak=99", "peak", "“PAPR limit”"),
    ],
)
def test_an_error_stands_by_its_control_in_the_pages_words(tab, server, link, field, words):
    page = tab.open(f"{server.url}/{link}", "stale").page
    expect(page.locator(f"[data-refused][data-field={field}]")).to_be_in_viewport()
    expect(page.locator(".refusal, .problem:not(.elsewhere)")).to_contain_text(words)
    expect(page.locator(".refusal, .problem:not(.elsewhere)")).to_be_in_viewport()


def test_a_long_search_keeps_to_the_snrs_around_the_slider(tab, server):
    tab.open(f"{server.url}/plane?points=64&metric=bit&fading=rayleigh&snr=15", "solving")
    expect(tab.part("message")).to_contain_text(re.compile(r"this is 1\d to 1\d dB, around"))
    expect(tab.slider).to_have_value("15")
    expect(tab.part("text")).to_contain_text("unfinished")
    tab.button("Cancel").click()
    with tab.page.expect_download() as download:
        tab.button(".json").click()
    assert download.value.suggested_filename.startswith("unfinished")
