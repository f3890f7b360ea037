"""Links that a release wrote still restore their view."""

import pytest
from playwright.sync_api import expect

from tests.released import RELEASES, links_of

LINKS = {link: values for release in RELEASES for link, _, values in links_of(release)}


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
