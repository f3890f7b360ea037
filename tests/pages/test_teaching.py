"""/algorithm and /paper, in Chromium."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.rig import SAMPLES
from tests.rig.forked import Forked
from tests.rig.tables import checked_rate


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(
    ("example", "action", "words", "count"),
    [("a birth", "birth", "was born", 4), ("a split", "split", "split in two", 3)],
)
def test_stepping_through_a_new_point(tab, server, example, action, words, count):
    page = tab.open(f"{server.url}/algorithm").page
    if action == "split":  # the birth is the default
        with page.expect_navigation():
            page.get_by_role("link", name=example).click()
    rows = list(csv.DictReader(io.StringIO(tab.settle().save("Download steps").decode())))
    event = next(int(row["step"]) for row in rows if row["action"] == action)
    checked_rate([row for row in rows if int(row["step"]) == event])

    for _ in range(event):
        expect(tab.fact("Points")).to_have_text(str(count))
        tab.button("Step forward").click()
    expect(tab.part("text")).to_contain_text(words)
    expect(tab.fact("Points")).to_have_text(str(count + 1))
    traces = {trace["meta"]["role"]: trace for trace in tab.traces("pmf")}
    assert len(traces["heads"]["x"]) == count + 1
    assert traces["top"]["y"][0] == pytest.approx(max(traces["divergence"]["y"]), abs=0.02)
    tab.button("Step back").click()
    expect(tab.fact("Points")).to_have_text(str(count))
    tab.slider.press("End")
    expect(tab.part("text")).to_contain_text("within the tolerance")
    assert [trace["name"] for trace in tab.traces("convergence")][:2] == ["Newton", "Classic"]


def test_under_a_power_limit_probability_flows(tab, server):
    tab.open(f"{server.url}/algorithm?channel=pc&snr=15&points=8&step=3")
    expect(tab.part("text")).to_contain_text("the outer points to hold the power")
    tab.page.get_by_role("group", name="Method").get_by_text("Newton").click()
    expect(tab.part("text")).to_contain_text("Start from Gaussian weights")
    tab.button("Play").click()
    expect(tab.fact("Rate (bits)")).to_contain_text("2.4503223")


@pytest.fixture
def paper_server(tmp_path, paper_cache, known_port):
    with Forked(tmp_path, port=known_port, DAB_CACHE_DIR=paper_cache) as server:
        yield server


def test_the_claims_and_the_figures(paper_server, tab):
    page = tab.open(f"{paper_server.url}/paper").page
    verdicts = ["holds", "holds in part", *["holds"] * 3, "holds in part", "holds", "holds"]
    verdicts.append("does not hold")
    expect(page.locator(".verdict")).to_have_text(verdicts)
    expect(tab.part("claims")).to_contain_text("At 4.4331 and 9.2703 dB")
    saved = list(csv.DictReader(io.StringIO(tab.save("Download claims").decode())))
    assert [row["verdict"] for row in saved] == verdicts

    expect(tab.fact("Points, proven")).to_have_text("3")
    assert tab.save("Download proof") == (SAMPLES / "proof.json").read_bytes()

    expect(tab.part("claims").get_by_text("Proven for every SNR")).to_have_count(2)
    assert b'"excess_high": "1.198"' in tab.save("Download the rule's proof")

    assert "Exact optimum" in [trace["name"] for trace in tab.traces("figure-1")]
    for number, panels in enumerate([2, 2, 2, 2, 3], 1):
        figure = page.locator(f"[data-figure=figure-{number}]")
        assert tab.save(figure.get_by_text("SVG")).count(b'class="subplot ') == panels
        rows = list(csv.DictReader(io.StringIO(tab.save(figure.get_by_text("CSV")).decode())))
        drawn = [y for trace in tab.traces(f"figure-{number}") for y in trace["y"] if y is not None]
        saved = [float(row["y"]) for row in rows]
        assert saved == drawn if number < 5 else {*saved} > {*drawn}  # the screen's is thinned
    assert len({row["x"] for row in rows if row["panel"] == "1"}) == 331

    assert tab.serious_findings() == []
    page.get_by_role("link", name="See it").nth(6).click()
    expect(tab.fact("Rate (bits)")).to_have_text("3.000000")
