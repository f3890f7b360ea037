"""A capture on /rate, in Chromium."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

from dab_core import psk, qam, rate_capture
from tests.rig.captures import link


def capture_of(shape, count, **more):
    chance = np.random.default_rng(count)
    sent = chance.choice(shape.points, count)
    received = sent + chance.normal(0, 0.2, 2 * count).view(complex)
    np.savez(file := io.BytesIO(), tx=sent, rx=received, **more)
    return file.getvalue(), sent, received


def test_a_capture_is_rated_drawn_and_saved(tab, server, tmp_path):
    content, *arrays = capture_of(qam(16), 150_000)  # over the limit of other requests
    true = rate_capture(*arrays)
    page = tab.open(f"{server.url}/rate").page
    with page.expect_file_chooser() as chooser:
        tab.button("Upload a capture").click()
    chooser.value.set_files({"name": "run.npz", "mimeType": "text/plain", "buffer": content})
    shown = f"{true.bit_metric_rate:.4f} ± {true.bit_metric_rate_error:.4f}"
    expect(tab.part("capture")).to_contain_text(shown)
    expect(tab.part("capture")).to_contain_text("A link does not hold the capture")
    marker = next(each for each in tab.settle().traces("rates") if each["name"] == "Measured MI")
    assert (*marker["x"], *marker["y"]) == pytest.approx((true.snr_db, true.rate), abs=1e-4)
    (row,) = csv.DictReader(io.StringIO(tab.save("Download rates").decode()))
    assert float(row["ngmi"]) == pytest.approx(true.ngmi, abs=1e-4)
    (file := tmp_path / "saved.html").write_bytes(tab.save("Save page"))
    assert "capture" not in page.url

    tab.button("Remove").click()
    expect(tab.part("capture")).to_be_empty()
    tab.open(file.as_uri())
    expect(tab.part("capture")).to_contain_text(shown)
    expect(page.locator(".heatmaplayer image")).to_be_attached()
    expect(page.locator(".settings")).not_to_contain_text("APSK")


def test_a_small_capture_is_not_taken_for_a_constellation(tab, server):
    content, *arrays = capture_of(psk(8), 3000, rx_raw=np.zeros(3000))
    true = rate_capture(*arrays, psk(8))
    tab.open(f"{server.url}/rate?set=8psk").upload("run.npz", content)
    expect(tab.part("message")).to_contain_text("not clear what was sent")
    tab.page.get_by_role("button", name="sent=tx, received=rx").first.click()
    expect(tab.part("capture")).to_contain_text(f"{true.bit_metric_rate:.4f} ±")  # by its labels


@pytest.mark.exhaustive
def test_offers_are_buttons_and_the_page_follows_the_capture(tab, server):
    sent, received = link(qam(64), 24, 20_000)
    received = received + 0.1 * np.roll(received, 1)
    received[-400:] = received[400:0:-1]
    np.savez(file := io.BytesIO(), tx=sent, rx=received)
    page = tab.open(f"{server.url}/rate?set=16apsk&fading=rayleigh&to=12").page
    tab.upload("run.npz", file.getvalue())
    expect(tab.part("capture")).to_contain_text("19600:20000 do not follow")
    menu = page.locator(".menu summary").first
    expect(menu).to_have_text("From the capture")
    expect(page.locator("[data-field=fading]")).to_be_hidden()
    assert min(tab.settle().traces("time")[0]["y"]) < 5

    tab.part("capture").get_by_role("button", name="Taps").click()
    expect(tab.part("capture")).to_contain_text("equalised with knowledge of what was sent")
    expect(tab.box("capture_span")).to_have_value("0:19600")
    expect(tab.settle().slider).to_have_value("24")
    traces = {trace["name"]: trace for trace in tab.traces("gaps")}
    assert traces["Measured MI"]["y"][0] > 0  # which it would not be beside a faded capacity

    tab.upload("points.txt", "\n".join(f"{x.real} {x.imag}" for x in qam(64).points).encode())
    expect(tab.part("capture")).to_contain_text("no labels of its own")
    expect(tab.box("capture_span")).to_have_value("0:19600")
    tab.choose("Constellation", "16QAM")
    expect(page.locator(".refusal")).to_contain_text("no points of the constellation")
    tab.button("Take the points from the capture").click()
    expect(tab.part("capture")).to_contain_text("Gray labels of 64QAM")
    tab.fill("capture_span", "5")
    expect(page.locator(".refusal")).to_contain_text("such as 0:29637")
    tab.button("Remove").click()
    expect(menu).to_have_text("16APSK")
    expect(page.locator(".captured")).to_be_hidden()
