"""How soon a default page is drawn, and what a step of its slider costs. Prints Markdown."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from tests.rig.service import Service, chromium

# Notes when the first PMF is drawn and when the sweep is whole, in ms since the load event.
WATCH = """addEventListener("load", () => {
  const loaded = performance.now();
  window.marks = { loaded };
  setInterval(() => {
    const now = performance.now() - loaded;
    if (document.querySelector("[data-part=live] .point")) marks.first ??= now;
    if (marks.first && document.querySelector("[data-state=done]")) marks.whole ??= now;
  }, 10);
})"""
# The same frames twice: by the slider, and by Plotly.react alone on traces made beforehand.
STEPS = """async () => {
  const { slider, player } = document.querySelector("[data-view]").view;
  const { data, layout } = player.reel.figure;
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const times = [[], []];
  for (let index = 0; index < slider.stops.length - 1; index += 2) {
    const traces = dab.fillTraces(data, player.reel.frames[index + 1]);
    const ways = [
      () => {
        slider.range.value = slider.stops[index];
        slider.range.dispatchEvent(new Event("input"));
        player.isWaiting = cancelAnimationFrame(player.isWaiting);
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


def measure(browser: Browser, path: str) -> None:
    """A new browser on a new server, and then the same page again."""
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as server:
        time.sleep(3)  # for the other worker to start
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(WATCH)
        page.goto(server.url + path)
        cold = page.wait_for_function("() => window.marks?.whole && marks").json_value()
        requests: list[str] = []
        page.on("request", lambda request: requests.append(request.url))
        page.reload()
        warm = page.wait_for_function("() => window.marks?.whole && marks").json_value()
        polls = sum("cacheKey" in url for url in requests)
        step, bare = page.evaluate(STEPS)
        page.close()
    seconds = (
        f"{ms / 1000:.1f}" for ms in (cold["loaded"], cold["first"], cold["whole"], warm["whole"])
    )
    print("", path, *seconds, polls, f"{step:.1f}", f"{step / bare:.2f}", "", sep=" | ", flush=True)


def main() -> None:
    print("\n| Page | Load s | First PMF s | Whole s | Warm s | Polls | Step ms | Times react |")
    print("|---" * 8 + "|")
    with chromium() as browser:
        for path in "/ac", "/pc", "/equilattice":
            measure(browser, path)


if __name__ == "__main__":
    main()
