"""A browser tab on the dashboard, with a visitor's verbs."""

import json
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
SOLVE_MS = 240_000  # to end a hang. On a busy machine the whole paper takes over a minute


class Tab:
    def __init__(self, page):
        self.page = page
        self.errors = []
        self._listeners = {
            "console": lambda line: line.type == "error" and self.errors.append(line.text),
            "pageerror": lambda error: self.errors.append(error.stack),
        }
        page.set_default_timeout(60_000)
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def record_requests(self):
        """A list that gains the address of each request from now on."""
        urls = []
        self._listeners["request"] = lambda request: urls.append(request.url)
        self.page.on("request", self._listeners["request"])
        return urls

    def leave(self):
        """End the visit, and leave the page blank for the next."""
        while self._listeners:
            self.page.remove_listener(*self._listeners.popitem())
        self.page.goto("about:blank")

    def open(self, url, state="done"):
        self.page.goto(url)
        return self.settle(state)

    def settle(self, state="done"):
        """`expect` would do, but it reads out the whole view each time that it finds it unready."""
        views = self.page.locator("[data-view]")
        first_in_state = self.page.locator(f"[data-state={state}]").and_(views.first)
        first_in_state.wait_for(state="attached", timeout=SOLVE_MS)
        if state == "done":
            self.page.locator("[data-view]:not([data-state=done])").first.wait_for(state="detached")
        return self

    def part(self, name):
        return self.page.locator(f"[data-part={name}]").first

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).first

    def box(self, field):
        return self.page.locator(f"[data-field={field}] :is(input, textarea)").first

    def fill(self, field, text):
        self.box(field).fill(text)
        self.box(field).blur()

    def choose(self, group, option):
        control = self.page.locator(f"[role=group][aria-label='{group}']")
        if (menu := self.page.locator(".menu:not([open])", has=control)).count():
            menu.locator("summary").click()
        control.get_by_text(option, exact=True).click()

    def upload(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.part("upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def fact(self, label):
        return self.page.locator(f"dt:text-is('{label}') + dd")

    @property
    def slider(self):
        return self.page.get_by_role("slider")

    def drag(self, share):
        """With the mouse, from the left end to `share` of the way."""
        self.slider.scroll_into_view_if_needed()
        box = self.slider.bounding_box()
        self.page.mouse.move(box["x"] + 4, box["y"] + box["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=8)
        self.page.mouse.up()
        return float(self.slider.input_value())

    def traces(self, figure):
        plot = self.page.locator(f"[data-figure='{figure}'] .js-plotly-plot")
        plot.locator(".trace").first.wait_for(state="attached")
        return json.loads(plot.evaluate("plot => JSON.stringify(plot.data)"))

    def serious_findings(self):
        """Of axe-core. The plots lose their markers first: they hold nothing to check, and even
        excluded they would take most of the time."""
        self.page.locator(".scatterlayer").evaluate_all("all => all.forEach((g) => g.remove())")
        found = Axe().run(self.page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        return [(each["id"], each["nodes"][0]["html"]) for each in serious]

    def save(self, button):
        with self.page.expect_download() as download:
            (self.button(button) if isinstance(button, str) else button).click()
        return Path(download.value.path()).read_bytes()
