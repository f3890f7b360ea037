"""How soon a default page is drawn, and what a step of its slider costs. Prints Markdown."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks.timing import print_row, race
from tests.rig import ROOT
from tests.rig.service import DAB, SERVE, Service, chromium

BARE = """
import sys, dash
app = dash.Dash(__name__, compress=True)
app.layout = dash.dcc.Graph(figure={"data": [{"x": [-1, 1], "y": [0.5, 0.5], "mode": "markers"}]})
app.server.add_url_rule("/healthz", view_func=lambda: "ok")
app.run(port=sys.argv[1])
"""
RUNS = 3

# Notes when the first point is drawn and when the view is whole, in ms since the navigation.
WATCH = """window.marks = {};
new MutationObserver(() => {
  const isDrawn = document.querySelector(":is([data-part=live], .dash-graph) .point");
  if (isDrawn) marks.first ??= performance.now();
  if (isDrawn && !document.querySelector("[data-view]:not([data-state=done])")) {
    marks.whole ??= performance.now();
  }
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-state"] })"""

# The same frames twice: by the slider, and by Plotly.react alone on traces made beforehand.
STEPS = """async () => {
  const { slider, player } = document.querySelector("[data-view]").view;
  const { layout } = player;
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const times = [[], []];
  for (let index = 0; index < slider.stops.length - 1; index += 1 + (slider.stops.length >> 4)) {
    const traces = player.traces(player.reel.frames[index + 1]);
    const ways = [
      () => {
        slider.range.value = slider.stops[index];
        slider.range.dispatchEvent(new Event("input"));
        player.draw();
      },
      () => Plotly.react(player.plot, traces, layout, config),
    ];
    for (const [way, step] of ways.entries()) {
      await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
      const started = performance.now();
      step();
      await null;
      document.body.offsetHeight; // lays out what has changed
      times[way].push(performance.now() - started);
    }
  }
  return times.map((all) => all.sort((a, b) => a - b)[all.length >> 1]);
}"""


def visit(browser: Browser, path: str, command: Sequence[str] = SERVE) -> list[float]:
    """A new browser on a new server: seconds to the first PMF and to the whole, and a step's ms."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), command, ROOT if path else Path(folder)) as server,
    ):
        time.sleep(2)  # for the other worker to start
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(WATCH)
        page.goto(server.url + path)
        marks = page.wait_for_function("() => window.marks?.whole && marks").json_value()
        steps = page.evaluate(STEPS) if path else []
        page.close()
    return [marks["first"] / 1000, marks["whole"] / 1000, *steps]


def main() -> None:
    print("\n| Page | First PMF, s | Bare page, s | Ratio | Whole, s | Step, ms | Times react |")
    print("|---" * 7 + "|")
    with chromium() as browser:
        for path in sys.argv[1:] or ["/ac", "/pc", "/equilattice", "/rate", "/plane", "/channels"]:
            turns = [
                [
                    visit(browser, "", [sys.executable, "-c", BARE, "{port}"])[0],
                    *visit(browser, path),
                ]
                for _ in range(RUNS if path in ("/ac", "/pc", "/equilattice") else 1)
            ]
            bare, first, whole, step, react = map(median, zip(*turns, strict=True))
            cells = first, bare, first / bare, whole, step, step / react
            print_row(path, *(f"{number:.2f}" for number in cells))
    run = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)
    for flag in "--help", "--version":
        _, ratio = race(partial(run, [*DAB, flag]), partial(run, [sys.executable, "-c", "pass"]))
        print(f"\n`dab {flag}` takes {ratio:.1f} times `python -c pass`.")


if __name__ == "__main__":
    main()
