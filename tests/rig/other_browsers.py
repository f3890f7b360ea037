"""Open each page, drag its slider and open a saved page, in Firefox and in WebKit.

`make test-browsers` runs this. Playwright drives only its own builds of the two, so these are the
system's, under Selenium.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By

from tests.rig.service import Service, until
from tests.rig.visitor import Visitor

PROGRAMS = {
    "firefox-esr": "apt-get install firefox-esr",
    "geckodriver": "micromamba install -c conda-forge geckodriver, and put it on the PATH",
    "WebKitWebDriver": "apt-get install webkit2gtk-driver",
}
# Each page with a short range, and whether it has a slider.
PAGES = {
    "ac?from=4&to=6&snr=4": True,
    "pc?from=2&to=4&snr=2": True,
    "equilattice?from=3&to=5&points=4&snr=3": True,
    "algorithm?method=newton": True,
    "paper": False,
    "rate?set=16qam&from=0&to=4&snr=0": True,
    "design?rate=1&points=4": False,
    "plane?points=8&from=4&to=5&snr=4": True,
    "channels?channel=binomial&from=2&to=9&trials=2": True,
    "channels?channel=matrix": False,
}
SOLVING_SECONDS = 600  # /paper takes minutes on a busy machine
RECORD_ERRORS = """
    window.errors = [];
    addEventListener("error", (event) => errors.push(event.message));
    addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));
"""


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr")
    options.add_argument("--headless")
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


def webkit():
    service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"))
    return webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service)


def count(browser, selector):
    return browser.execute_script("return document.querySelectorAll(arguments[0]).length", selector)


def text_of(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector).get_property("textContent")


def check_page(browser, url, *, has_slider):
    """Raise an error unless the page is solved, draws its plots and follows a drag."""
    browser.get(url)
    browser.execute_script(RECORD_ERRORS)
    until(lambda: count(browser, "[data-state=done], .problem"), SOLVING_SECONDS)
    assert not count(browser, ".problem"), text_of(browser, ".problem")
    until(lambda: count(browser, ".js-plotly-plot .trace"))
    if has_slider:
        check_drag(browser)
    errors = browser.execute_script("return errors")
    assert not errors, errors


def check_drag(browser):
    """Raise an error unless a drag of the slider changes the numbers and the plot beside it."""

    def shown():
        plot = "return JSON.stringify(document.querySelector('[data-part=live]').data)"
        return text_of(browser, ".facts"), browser.execute_script(plot)

    slider = browser.find_element(By.CSS_SELECTOR, "[type=range]")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", slider)
    before = shown()
    width = int(slider.size["width"])
    drag = webdriver.ActionChains(browser).move_to_element_with_offset(slider, 9 - width // 2, 0)
    drag.click_and_hold().move_by_offset(width // 2, 0).move_by_offset(width // 3, 0)
    drag.release().perform()
    until(lambda: all(old != new for old, new in zip(before, shown(), strict=True)))


def save_page(server, file):
    """Write the file that Save page gives on /ac."""
    visitor = Visitor(server.url, "ac", **{"from": "4", "to": "6"})
    visitor.solve()
    status, content = visitor.download("page")
    assert status == 200, content
    file.write_bytes(content)


def check_browser(start, server, saved):
    """Check every page, a link with a packed text, and the saved page in one browser."""
    with start() as browser:
        browser.set_window_size(1366, 900)
        print(browser.capabilities["browserName"], browser.capabilities["browserVersion"])
        visits = {f"{server.url}/{link}": has_slider for link, has_slider in PAGES.items()}
        packed = Path(__file__).parents[1] / "released/1.4/several-long-link.txt"
        visits |= {server.url + packed.read_text().strip(): False, saved.as_uri(): True}
        for url, has_slider in visits.items():
            print(" ", url.removeprefix(server.url)[:70], end=": ", flush=True)
            browser.get("about:blank")
            check_page(browser, url, has_slider=has_slider)
            print("passed")


def main():
    missing = [f"{name}: {how}" for name, how in PROGRAMS.items() if not shutil.which(name)]
    if missing:
        sys.exit("\n  ".join(["These programs are missing. On Debian:", *missing]))
    if not os.environ.get("DISPLAY"):
        sys.exit("WebKit needs a display. Run this under xvfb-run: apt-get install xvfb xauth")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as server:
        saved = Path(folder, "saved.html")
        save_page(server, saved)
        for start in firefox, webkit:
            check_browser(start, server, saved)


if __name__ == "__main__":
    main()
