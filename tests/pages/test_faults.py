"""What a page says when its job or its server goes wrong."""

from playwright.sync_api import expect

from dab_app.jobs.queue import POLL_MS
from tests.rig.faulty import Faulty
from tests.rig.service import until
from tests.rig.visitor import Visitor


def stalled(tab, server):
    """The page, with 0, 1 and 2 dB solved and drawn."""
    server.switch("stall", 3)
    tab.open(f"{server.url}/ac?to=4&snr=2", "solving")
    expect(tab.part("message")).to_have_text("Solving: 3 of 42")
    expect(tab.fact("Points")).to_have_text("2")
    until(lambda: set(tab.traces("evolution")[0]["x"]) == {0, 1, 2})


def assert_finishes(tab, server, button=None):
    server.switch("stall", None)
    if button:
        tab.button(button).click()
    expect(tab.settle().part("message")).to_have_text("")
    assert sorted(server.solved()) == [tenth / 10 for tenth in range(41)]  # each of them once


def test_plots_fill_in_and_cancel_keeps_what_is_solved(tab, faulty):
    stalled(tab, faulty)
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    expect(tab.button("Download table")).to_be_disabled()
    tab.slider.press("ArrowRight")
    expect(tab.fact("Points")).to_have_text("…")
    tab.button("Cancel").click()
    expect(tab.part("message")).to_contain_text("Cancelled")
    until(lambda: not faulty.jobs())
    assert_finishes(tab, faulty, "Resume")


def test_a_job_that_raises(tab, faulty):
    faulty.switch("raise", 3)
    tab.open(f"{faulty.url}/ac?to=4&snr=2.9", "halted")
    expect(tab.part("message")).to_have_text("The solver failed; the server's log has the cause.")
    expect(tab.fact("Points")).to_have_text("2")
    assert "a private detail" in faulty.log
    faulty.switch("raise", None)
    assert_finishes(tab, faulty, "Retry")


def test_a_job_that_is_killed(tab, faulty):
    stalled(tab, faulty)
    (job,) = faulty.jobs()
    job.kill()
    expect(tab.part("message")).to_contain_text("stopped before it finished")
    assert_finishes(tab, faulty, "Retry")


def test_a_job_that_runs_out_of_time(tab, tmp_path, known_port):
    with Faulty(tmp_path, port=known_port, DAB_JOB_SECONDS="6") as server:
        server.switch("stall", 3)
        tab.open(f"{server.url}/ac?to=4&snr=0", "halted")
        expect(tab.part("message")).to_have_text("The time limit of 6 s ran out.")
        until(lambda: not server.jobs())
        assert_finishes(tab, server, "Retry")


def test_a_solve_that_does_not_converge(tab, faulty):
    faulty.switch("miss", 0.9)
    tab.open(f"{faulty.url}/ac?to=1&snr=1")
    expect(tab.part("message")).to_have_text(
        "2 of the solves did not converge, the first at 0.9 dB."
    )
    expect(tab.part("text")).to_contain_text("did not converge")
    assert tab.save("Download PMF").endswith(b",false\n")


def test_the_wait_between_tries_stops_growing(tab, server):
    page = tab.open(f"{server.url}/ac?to=1").page
    tries = """async () => {
      const view = document.querySelector("[data-view]").view;
      Object.assign(view, { silences: 20, askedAt: 1, heardAt: performance.now() - 16000 });
      view.watch();
      return view.silences;
    }"""
    assert page.evaluate(tries) == 21


def test_a_server_that_is_killed_and_started_again(tab, faulty):
    stalled(tab, faulty)
    faulty.kill()
    expect(tab.part("message")).to_contain_text("The server is not answering")
    faulty.switch("stall", None)
    with faulty:
        assert_finishes(tab, faulty)  # by itself
    tab.errors.clear()  # the browser logs each request that the dead server dropped


def test_a_page_far_back_in_the_line_polls_seldom(tab, tmp_path, known_port):
    """It looks at the timers that the page sets, since a slow host spaces out polls by itself."""
    record_timers = """() => {
      const setTimer = window.setTimeout;
      window.delays = [];
      window.setTimeout = (run, delay, ...rest) => {
        delays.push(delay);
        return setTimer(run, delay, ...rest);
      };
    }"""
    with Faulty(tmp_path, port=known_port, DAB_MAX_JOBS="1") as server:
        server.switch("stall", 2)
        ahead = [Visitor(server.url, "ac", **{"from": f"{n}", "to": f"{n}"}) for n in range(2, 6)]
        for visitor in ahead:
            visitor.start()
        tab.page.goto(f"{server.url}/ac?from=9&to=9")
        tab.page.evaluate(record_timers)

        def has_backed_off():
            for visitor in ahead:
                visitor.poll()
            return tab.page.evaluate("delays").count(len(ahead) * POLL_MS) >= 3

        until(has_backed_off)
        server.switch("stall", None)
        tab.settle().leave()
