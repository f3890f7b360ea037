"""How soon a default page is drawn, and what a step of its slider costs. Prints Markdown."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from playwright.sync_api import Browser

from benchmarks.servers import serving
from benchmarks.timing import print_row, race
from tests.rig.service import DAB, Service, chromium

BARE = """
import sys, dash
app = dash.Dash(__name__, compress=True)
app.layout = dash.dcc.Graph(figure={"data": [{"x": [-1, 1], "y": [0.5, 0.5], "mode": "markers"}]})
app.server.add_url_rule("/healthz", view_func=lambda: "ok")
app.run(port=sys.argv[1])
"""
PAPERS = "/ac", "/pc", "/equilattice"
OTHERS = "/rate", "/design", "/plane", "/channels"
WITHOUT_SLIDER = ("/design",)
WARM_TURNS = 7
COLD_TURNS = 3

# Notes when the first point is drawn, when the view is whole, and the sum of the long tasks, in ms.
WATCH = """window.marks = { busy: 0 };
new PerformanceObserver((found) => {
  for (const { duration } of found.getEntries()) marks.busy += duration;
}).observe({ type: "longtask" });
new MutationObserver(() => {
  const isDrawn = document.querySelector(
    ":is([data-part=live], [data-plot=chosen], .dash-graph) .point",
  );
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


class Times(NamedTuple):
    """The seconds from a navigation to the first point and to every figure, and in long tasks."""

    first: float
    whole: float
    long_tasks: float


def visit(browser: Browser, url: str) -> Times:
    """Return the times of a visit by a new browser profile, which has no script cached."""
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.add_init_script(WATCH)
        page.goto(url)
        page.wait_for_function("() => window.marks?.whole", timeout=300_000)
        marks = page.evaluate("new Promise((resolve) => setTimeout(() => resolve(marks)))")
    return Times(marks["first"] / 1000, marks["whole"] / 1000, marks["busy"] / 1000)


def cold_visit(browser: Browser, path: str) -> Times:
    """Return the times of the first visit to a new server, whose cache is empty."""
    with serving() as server:
        time.sleep(2)  # for the other worker to start
        return visit(browser, server.url + path)


def print_turns(path: str, cache: str, turns: list[list[Times]]) -> None:
    """Print the medians of `turns`, each of which is a visit to the bare page and one to ours."""
    for column, name in enumerate(("bare", "ours")):
        seconds = map(median, zip(*(turn[column] for turn in turns), strict=True))
        first = median(turn[column].first / turn[0].whole for turn in turns)
        whole = median(turn[column].whole / turn[0].whole for turn in turns)
        print_row(path, cache, name, *(f"{number:.2f}" for number in (*seconds, first, whole)))


def print_loading(browser: Browser, paths: list[str]) -> None:
    """Print how soon each page is drawn beside a bare Dash page, and a step of its slider."""
    columns = "Page", "Cache", "Of", "First PMF, s", "Whole, s", "Long tasks, s"
    print_row(*columns, "First over bare", "Whole over bare")
    print("|---" * 8 + "|")
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), [sys.executable, "-c", BARE, "{port}"], Path(folder)) as bare,
        serving(warms_up=True) as warm,
    ):
        for path in paths:
            urls = bare.url, warm.url + path
            turns = [
                [visit(browser, url) for url in urls]
                for _ in range(WARM_TURNS if path in PAPERS else 1)
            ]
            print_turns(path, "warm", turns)
            turns = [
                [visit(browser, bare.url), cold_visit(browser, path)]
                for _ in range(COLD_TURNS if path in PAPERS else 1)
            ]
            print_turns(path, "empty", turns)
        print("\n| Page | Slider step, ms | Times react |\n|---|---|---|")
        for path in paths:
            if path in WITHOUT_SLIDER:
                continue
            with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                page.goto(warm.url + path)
                page.wait_for_selector("[data-state=done]")
                step, react = page.evaluate(STEPS)
            print_row(path, f"{step:.0f}", f"{step / react:.2f}")


def main() -> None:
    """Measure the pages that are named, or else the usual ones, and how soon `dab` starts."""
    with chromium() as browser:
        print_loading(browser, sys.argv[1:] or [*PAPERS, *OTHERS])
    run = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)
    for flag in "--help", "--version":
        _, ratio = race(partial(run, [*DAB, flag]), partial(run, [sys.executable, "-c", "pass"]))
        print(f"\n`dab {flag}` takes {ratio:.1f} times `python -c pass`.")


if __name__ == "__main__":
    main()
