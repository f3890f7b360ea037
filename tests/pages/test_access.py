"""Every page on a phone and under axe-core, in light and in dark. /paper is in its own test."""

import pytest
from playwright.sync_api import expect

PAGES = [
    "ac?to=6",
    "pc?to=6",
    "equilattice?to=3",
    "algorithm?snr=4.5",
    "design",
    "rate?to=1&snr=1",
    "plane?points=4&from=5&to=5",
    "channels?channel=quantized&to=2",
    "channels?channel=matrix",
]
# The widest of the usual fallback fonts, so that a page does not fit by the grace of Inter.
WIDE_TYPE = 'body { font-family: "DejaVu Sans", Verdana, monospace; }'


@pytest.mark.sampled(every=9)
@pytest.mark.parametrize("path", PAGES)
def test_no_serious_finding_and_no_sideways_scrolling(tab, server, path):
    tab.page.set_viewport_size({"width": 360, "height": 740})
    tab.page.emulate_media(color_scheme=["light", "dark"][PAGES.index(path) % 2])
    page = tab.open(f"{server.url}/{path}").page
    page.add_style_tag(content=WIDE_TYPE)
    page.evaluate("document.querySelectorAll('main details').forEach((d) => { d.open = true; })")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert tab.serious_findings() == []


def test_the_menu_shows_three_pages_and_groups_the_rest(tab, server):
    page = tab.open(f"{server.url}/algorithm?snr=4.5").page
    expect(page.locator("nav a:visible")).to_have_count(3)
    page.get_by_text("Your own").click()
    expect(page.locator("nav a:visible")).to_have_count(7)
    page.keyboard.press("Escape")
    expect(page.locator("nav a:visible")).to_have_count(3)
    expect(page.locator("nav [aria-current]")).to_have_text("Algorithm")
