"""Save page, and `--plot` over a range: each file in Chromium, with the network blocked."""

import shutil
from importlib.metadata import version

import pytest
from playwright.sync_api import expect

import dab_core as dab
from dab_app.cli import main
from tests.rig import SAMPLES
from tests.rig.tables import checked_plane_rates, checked_rate, pmfs_in
from tests.rig.visitor import Visitor

MARKUP = "</script></pre><img src=x onerror=alert(1)><!--"


@pytest.fixture
def offline(tab):
    """Opens a file with the network cut off. It must not even try to reach it."""
    tried = []

    def open_file(file):
        tab.page.context.set_offline(True)
        tried.append(tab.record_requests())
        return tab.open(file.as_uri()).page

    yield open_file
    tab.page.context.set_offline(False)
    assert tried
    assert not [
        url for urls in tried for url in urls if not url.startswith(("file", "blob", "data"))
    ]


@pytest.fixture
def saved(tab, tmp_path):
    def save():
        (file := tmp_path / "saved.html").write_bytes(tab.save("Save page"))
        return file

    return save


def settings_in(page):
    labels, values = (page.locator(f".settings {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(labels, values, strict=True))


@pytest.mark.sampled(every=8)
@pytest.mark.parametrize(
    "link",
    [
        "ac?from=4&to=5&snr=4.4",
        "pc?from=2&to=4&snr=3.2",
        "equilattice?from=3&to=4&points=4,8&snr=3",
        "algorithm?snr=12&method=newton",
        "rate?set=16qam&from=0&to=2&snr=1",
        "design?own=-3+-1+1+4&from=0&to=2&snr=1",
        "plane?points=4&from=5&to=6&snr=5",
        "channels?channel=binomial&from=2&to=6&trials=4",
    ],
)
def test_a_saved_page_shows_and_gives_what_the_page_does(tab, server, saved, offline, link):
    def two_stops():
        seen = []
        for _ in range(2):
            plots = tab.page.locator("[data-view]").last.locator(".js-plotly-plot")
            numbers = tab.part("facts").inner_text()
            data = plots.evaluate_all("all => all.map((plot) => JSON.stringify(plot.data))")
            seen.append((tab.slider.input_value(), numbers, data, tab.save("Download PMF")))
            if len(seen) == 1:
                tab.slider.press("ArrowRight")
                expect(tab.part("facts")).not_to_have_text(numbers, use_inner_text=True)
        return seen

    tab.open(f"{server.url}/{link}")
    file = saved()
    live = two_stops()
    page = offline(file)
    assert two_stops() == live
    assert live[0][-1] != live[1][-1]
    names = {
        name.strip() for name in page.locator("main button:not(.icon, th *)").all_inner_texts()
    }
    assert names - {"Zoom to the end"} == {"SVG", "Download PMF"}
    expect(page.locator("footer")).to_contain_text(f"dab-awgn {version('dab-awgn')}")


@pytest.mark.exhaustive
def test_a_saved_page_plays_names_its_settings_and_fits_a_phone(tab, server, saved, offline):
    tab.open(f"{server.url}/pc?from=2&to=4&gap=0.02&snr=3.6")
    page = offline(saved())
    assert settings_in(page) == {
        "Gap at most": "0.02 bit",
        "Show": "Fewest",
        "From": "2 dB",
        "To": "4 dB",
        "Method": "Newton",
    }
    tab.button("Play").click()
    expect(tab.slider).to_have_value("4")
    assert checked_rate(*pmfs_in(tab.save("Download PMF"))) == pytest.approx(
        dab.fewest_points(4, max_gap=0.02).rate
    )
    assert b"<svg" in tab.save(page.locator("[data-svg=evolution]"))[:100]
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("() => document.documentElement.scrollWidth === 360")
    assert tab.serious_findings() == []


def test_a_visitors_text_stays_text(tab, server, saved, offline):
    tab.open(f"{server.url}/rate?own=-1+1&from=0&to=1&snr=0")
    text = f"# {MARKUP}\n-3\n-1\n1\n3"
    tab.fill("own", text)
    expect(tab.part("notes")).to_contain_text("4 ")
    tab.settle()
    page = offline(saved())
    assert text in settings_in(page).values()
    expect(page.locator("img")).to_have_count(0)


def test_a_page_is_saved_only_whole_and_only_with_a_slider(tab, faulty):
    faulty.switch("stall", 1)
    tab.open(f"{faulty.url}/ac?to=1&snr=0", "solving")
    expect(tab.button("Save page")).to_be_disabled()
    assert Visitor(faulty.url, "ac", to="1").download("page")[0] == 409
    faulty.switch("stall", None)
    expect(tab.button("Save page")).to_be_enabled()
    design = Visitor(faulty.url, "design", rate="1", points="4")
    design.solve()
    assert design.download("page")[0] == 400


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize(
    ("line", "shown", "column"),
    [
        ("ac --peak-snr-db 5:4:-0.25", "4.75", "peak_snr_db"),
        ("pc --snr-db -0.95:1.05:1 --points 4", "1.05", "snr_db"),
        ("capacity binomial --trials 1:3:1", "3", "trials"),
        ("rate {file} --peak-snr-db 0:4:2", "4.0", "peak_snr_db"),
        ("rate {file} --snr-db 0:4:2 --dimensions 2", "4.0", "snr_db"),
    ],
)
def test_the_plot_of_a_range_is_such_a_page(tab, tmp_path, offline, line, shown, column):
    file = shutil.copy(SAMPLES / "qam16.mod", tmp_path / "<img src=x>.mod")
    words = [word.format(file=file) for word in line.split()]
    assert main([*words, "-o", str(tmp_path / "t.csv"), "--plot", str(tmp_path / "p.html")]) == 0
    page = offline(tmp_path / "p.html")
    tab.button("Step forward").click()
    expect(page.get_by_role("textbox")).to_have_value(shown)
    (rows,) = pmfs_in(tab.save("Download PMF"))
    assert float(rows[0][column]) == float(shown)
    (in_table,) = (
        float(each[0]["rate_bits"])
        for each in pmfs_in((tmp_path / "t.csv").read_text())
        if float(each[0][column]) == float(shown)
    )
    assert float(rows[0]["rate_bits"]) == pytest.approx(in_table)
    if words[0] != "capacity":
        (checked_plane_rates if "--dimensions" in words else checked_rate)(rows)
    expect(tab.part("facts")).to_contain_text(
        f"{in_table:.{6 if words[0] in ('pc', 'rate') else 5}f}"
    )
    assert {word for word in words[1:] if word[:2] != "--"} <= {*settings_in(page).values()}
    expect(page.locator("img")).to_have_count(0)


@pytest.mark.exhaustive
def test_a_matrix_is_saved_with_its_table(tab, server, saved, offline):
    table = tab.open(f"{server.url}/channels?channel=matrix").save("Download table")
    offline(saved())
    expect(tab.part("answer")).to_contain_text("0.32193")
    assert (len(tab.traces("inputs")) > 1, tab.save("Download table")) == (True, table)
