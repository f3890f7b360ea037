"""A link restores its view, whichever release wrote it."""

import gzip
import json
from base64 import urlsafe_b64encode
from urllib.parse import unquote_plus

import numpy as np
import pytest
from playwright.sync_api import expect

import dab_core as dab
from dab_core.files import read_text
from tests.released import RELEASES, links_of

LINKS = {link: values for release in RELEASES for link, _, values in links_of(release)}


@pytest.mark.sampled(every=11)
@pytest.mark.parametrize("link", LINKS)
def test_a_released_link_sets_every_control(tab, server, link):
    page = tab.open(server.url + link).page
    for name, value in LINKS[link].items():
        control = page.locator(f"[data-field={name}]")
        if not control.count():
            expect(tab.slider).to_have_value(value)
        elif control.get_attribute("role") == "group":
            chosen = control.locator("input:checked").evaluate_all("all => all.map(i => i.value)")
            assert ",".join(chosen) == value
        else:
            expect(tab.box(name)).to_have_value(value)
    expect(page.locator(".problem")).to_have_count(0)


def test_a_released_long_link_gives_its_text(tab, server):
    tab.open(server.url + (RELEASES[3] / "long-link.txt").read_text().strip())
    expect(tab.box("own")).to_have_value("\n".join(str(x / 7) for x in range(-199, 200, 2)))


@pytest.mark.exhaustive
def test_a_link_holds_several_long_texts_and_those_that_are_long_together(tab, server):
    page = tab.page
    for rows, long in (130, "own"), (256, "own,costs"):
        matrix, costs = matrix_and_costs(rows)
        tab.open(f"{server.url}/channels?channel=matrix")
        tab.fill("costs", costs)
        tab.fill("cost_limit", "0.3")
        tab.upload("matrix.txt", matrix.encode())
        expect(tab.part("answer")).to_contain_text(f"{rows} × 2")
        assert reloaded(tab, f"long={long}#")
        assert len(page.url.partition("#")[0]) < 4000


def matrix_and_costs(rows):
    matrix = "\n".join(f"{k / 400:.4f} {1 - k / 400:.4f}" for k in range(rows))
    return matrix, " ".join(f"{k / rows:.12f}" for k in range(rows))


def test_a_released_link_gives_several_long_texts(tab, server):
    tab.open(server.url + (RELEASES[0].parent / "1.4/several-long-link.txt").read_text().strip())
    texts = tuple(tab.box(field).input_value() for field in ("own", "costs"))
    assert texts == matrix_and_costs(256)
    expect(tab.part("answer")).to_contain_text("256 × 2, mean cost at most 0.3")


def test_a_released_link_gives_its_extra_stop(tab, server):
    tab.open(server.url + (RELEASES[0].parent / "1.4/extra-stop-link.txt").read_text().strip())
    expect(tab.slider).to_have_value("9.25")


@pytest.mark.exhaustive
def test_the_address_changes_no_faster_than_older_safari_allows(tab, server):
    page = tab.open(f"{server.url}/ac?to=1").page
    pauses = page.evaluate(
        """async () => {
          const times = [];
          history.replaceState = () => times.push(performance.now());
          for (let step = 0; times.length < 4; step++) {
            document.querySelector("[data-view]").view.slider.choose(step % 10);
            await new Promise(requestAnimationFrame);
          }
          return times.slice(1).map((time, index) => time - times[index]);
        }"""
    )
    assert min(pauses) > 30_000 / 100


def shown(tab):
    """All that a visitor reads or sees plotted."""
    return tab.settle().page.evaluate(
        """async () => {
          await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
          const all = (selector, of) => [...document.querySelectorAll(selector)].map(of);
          return [
            all("input:not([type=range]), textarea", (x) => [x.checked, x.value]),
            all(".facts, .result, .sentence", (x) => x.textContent),
            document.querySelector("[data-view]").view.slider?.stops,
          ];
        }"""
    )


def reloaded(tab, in_link):
    tab.page.wait_for_url(lambda url: in_link in unquote_plus(url))
    before = shown(tab)
    tab.page.reload()
    return before == shown(tab)


@pytest.mark.sampled(every=9)
@pytest.mark.parametrize(
    ("link", "changes"),
    [
        ("ac?from=25.5&snr=26", "tol=1e-3 bounds=mckellips prove=3"),
        ("pc?from=5&to=6", "gap=0.02 show=fixed points=3"),
        ("equilattice?from=5&to=6&points=4", "also=gauss_quadrature unit=db"),
        ("algorithm?method=newton", "channel=pc snr=5 points=4"),
        ("design?rate=1&points=4", "export=equilattice block=32"),
        ("rate", "set=qpsk compare=8psk target=1 metric=symbol axis=ebn0 fading=other"),
        ("plane?points=4&from=3&to=4&shaping=geometric", "labels=yes bit=0 peak=0"),
        ("channels?channel=binomial&from=107&trials=110", "points=3"),
        ("channels?channel=matrix", "counts=yes header=no"),
    ],
)
def test_a_reload_after_each_control_gives_the_same_view(tab, server, link, changes):
    page = tab.open(f"{server.url}/{link}").page
    if tab.slider.count():
        tab.button("Step back").click()
        assert reloaded(tab, "method=" if "algorithm" in link else "to=")
    for change in changes.split():
        name, value = change.split("=")
        for section in page.locator(f"[data-fold]:not([open]):has([data-field={name}])").all():
            section.locator("summary").click()  # a visitor has to open it to reach the control
        page.evaluate(
            "c => document.querySelector('[data-view]').view.setField(...c)", [name, value]
        )
        assert reloaded(tab, change), change


@pytest.mark.exhaustive
def test_a_link_holds_a_large_set_to_full_precision(tab, server, tmp_path):
    x = np.random.default_rng(1).normal(size=(4096, 2)) @ [1, 1j]
    dab.write_constellation(dab.Constellation(x), file := tmp_path / "large.npz")
    page = tab.open(f"{server.url}/rate?from=-20&to=-20").page
    tab.upload(file.name, file.read_bytes())
    page.wait_for_url("**long=own*")
    link, text = page.url, tab.box("own").input_value()
    assert len(link.partition("#")[0]) < 500
    page.goto("about:blank")
    expect(tab.open(link).part("notes")).to_contain_text("Read 4,096 points")
    assert tab.box("own").input_value() == text
    assert read_text(text).contents.points.tolist() == x.tolist()


def packed(text):
    return urlsafe_b64encode(gzip.compress(json.dumps(text).encode())).decode().rstrip("=")


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(
    ("link", "field"),
    [("channels?channel=matrix", "own"), ("plane?points=2&from=3&to=3", "start")],
)
def test_a_damaged_link_says_so(tab, server, link, field):
    text = "1 0\n0 1" if field == "own" else "1+1j, -1"
    whole = packed({field: text})
    for fragment in (
        "",
        whole[:-6],
        whole[:20] + whole[21] + whole[20] + whole[22:],
        packed({field: " " * 5**10}),
    ):
        tab.page.goto("about:blank")
        tab.open(f"{server.url}/{link}&long={field}#{fragment}", "stale")
        expect(tab.part("message")).to_contain_text("link is damaged")
        expect(tab.box(field)).to_be_in_viewport()
    tab.page.goto("about:blank")
    expect(tab.open(f"{server.url}/{link}&long={field}#{whole}").box(field)).to_have_value(text)
