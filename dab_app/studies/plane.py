"""The best constellation in 2D, across SNR."""

import re
from dataclasses import replace
from typing import NamedTuple

from dab_app.cache import Results, Task, solved, sweep_task, task_key
from dab_app.downloads import Download
from dab_app.forms import Field, Form, FormError, as_number, range_fields
from dab_app.runtime import settings
from dab_app.studies.ac import ac_task
from dab_app.studies.base import Study
from dab_app.studies.fading import FADING_FIELDS, fading_of
from dab_app.studies.pasted import read_pasted
from dab_app.studies.searches import problem_key, searched
from dab_core import Constellation, Rating, RingChannel, limits, solve_channel
from dab_core.files import SUFFIXES, constellation_bytes, csv_pieces, results_table
from dab_core.model import counted, has_labels
from dab_core.rating import aligned
from dab_core.shaping import (
    Problem,
    at_threshold,
    checked_problem,
    expected_seconds,
    gain_over_plain_db,
    gain_over_product_db,
)

_SHAPINGS = {name: name.capitalize() for name in ("joint", "geometric", "probabilistic")}
METRICS = {"symbol": "MI", "bit": "GMI"}
_SLOW_MACHINE = 2  # times what a search is expected to take


class Design(NamedTuple):
    """One stop of the slider. The gains are in dB, and are None until the search has ended."""

    rating: Rating
    gains: list[float | None] | None  # over QAM, and over the best product constellation
    start_rate: float | None = None  # of the constellation that the search started from, in bits
    gain_over_start: float | None = None


class PlaneStudy(Study):
    """A search at each SNR of a range. From a start that is 1D, it stays in 1D."""

    name = "plane"
    fields = (
        Field("points", "Points", "16"),
        Field("shaping", "Shaping", "joint", choices=_SHAPINGS),
        Field("metric", "Best for", "symbol", choices=METRICS),
        *FADING_FIELDS,
        *range_fields(4, 18),
        Field("peak", "PAPR limit", "", "dB"),
        Field("effort", "Effort", "1"),
        Field("seed", "Seed", "0"),
        Field("labels", "", "", choices={"yes": "Show labels"}, many=True),
        Field("bit", "Colour by bit", ""),
        Field("start", "Start from", "", is_text=True),
        Field("around", "", "10"),  # where the slider was at the last change. It is not shown
    )

    def __init__(self, form: Form, results: Results) -> None:
        self.snrs = form.snrs(limits.SNR_DB, limits.SNR_DB, every=10)
        self.effort = form.integer("effort", limits.EFFORT)
        self.problem = problem = _problem(form)
        self.shows_labels = bool(form.choices("labels"))
        self.bit = None
        if form.values["bit"].strip() and has_labels(problem.cardinality):
            self.bit = form.integer("bit", limits.Interval(0, problem.cardinality.bit_length() - 2))
        elif not has_labels(problem.cardinality) and (self.shows_labels or form.values["bit"]):
            form.notes.append("Only 2, 4, 8, … points have labels.")
        self.designs: list[Design | None] = [None] * len(self.snrs)
        self.has_ring_bound = False
        if form.values["start"].strip():
            if not (read := read_pasted(form, "start", results)):
                return
            self.problem = problem = _with_start(problem, read[0])
        self._keep_to_what_fits(form)
        self.designs = [None] * len(self.snrs)
        problems = [replace(problem, snr_db=snr) for snr in self.snrs]
        ratings = _lined_up(
            [searched(at_snr, self.effort, results) for at_snr in problems], problem
        )
        bounds = self._peak_capacities(results, form)
        for index, (at_snr, rating) in enumerate(zip(problems, ratings, strict=True)):
            if rating and (bound := bounds[index] if self.has_ring_bound else rating.upper_bound):
                self.designs[index] = self._design(at_snr, rating, bound, results)

    def _design(self, problem: Problem, rating: Rating, bound: float, results: Results) -> Design:
        """Return the stop of `rating`, under the upper `bound`, with the gains that are solved."""
        shown = replace(rating, upper_bound=bound)
        if not rating.converged:
            return Design(shown, None)
        gains = results.peek(self._gains_task(problem, rating))
        start = results.peek(self._start_task(problem, rating)) if problem.start else None
        return Design(shown, gains, *start) if start else Design(shown, gains)

    def _keep_to_what_fits(self, form: Form) -> None:
        """Cut the range to the SNRs around the slider that one job has time to search.

        If it has no time for even one, refuse, and give the command that does the same.
        """
        problem = self.problem
        seconds = _SLOW_MACHINE * expected_seconds(problem, self.effort)
        if (fit := int(settings().job_seconds / seconds)) >= len(self.snrs):
            return
        if fit:
            around = as_number(form.values["around"])
            nearest = sorted(self.snrs, key=lambda snr: abs(snr - around))
            self.snrs = sorted(nearest[:fit])
            form.values |= {"from": f"{self.snrs[0]:g}", "to": f"{self.snrs[-1]:g}"}
            where = " to ".join(f"{snr:g}" for snr in dict.fromkeys([self.snrs[0], self.snrs[-1]]))
            form.notes.append(
                f"A job has time for {counted(fit, 'SNR')}, so this is {where} dB, around the"
                " slider. For others, set From and To under More."
            )
            return
        flags = f"--points {problem.cardinality} --snr-db {self.snrs[-1]:g}"
        flags += f" --shaping {problem.shaping} --metric {problem.metric} --effort {self.effort}"
        if problem.seed:
            flags += f" --seed {problem.seed}"
        if problem.start:
            flags += " --start FILE"
        if problem.peak_limit_db is not None:
            flags += f" --peak-limit-db {problem.peak_limit_db:g}"
        if problem.fading:
            flags += f" --fading {problem.fading}"
        raise FormError(
            f"This would take longer than the {settings().job_seconds} s that a job may."
            f" Run it on your own machine: dab design {flags}",
            "points",
        )

    def _peak_capacities(self, results: Results, form: Form) -> list[float | None]:
        """Return capacity at each SNR if the PAPR limit binds alone, and else an empty list.

        It is that of rings, or in 1D that of the amplitude-constrained channel.
        """
        limit = self.problem.peak_limit_db
        if limit is None or limit > 0:
            return []
        if self.problem.fading:
            form.notes.append("Capacity is Shannon's: rings are solved without fading.")
            return []
        peaks = [round(snr + limit, 9) for snr in self.snrs]
        if not limits.RING_SNR_DB.low <= peaks[0] <= peaks[-1] <= limits.RING_SNR_DB.high:
            form.notes.append(f"Capacity is Shannon's: rings are solved {limits.RING_SNR_DB}.")
            return []
        self.has_ring_bound = True
        if self.problem.dimensions == 1:
            solutions = results.peek_all(ac_task(peak, 1e-5, "newton") for peak in peaks)
            return [solution.upper_bound if solution else None for solution in solutions]
        return results.peek_all(map(_ring_task, peaks))

    def _gains_task(self, problem: Problem, rating: Rating) -> Task[list[float | None]]:
        """Return the task that finds the gains of `rating` over QAM and over the best 1D-NUC."""

        def solve(_: Results) -> list[float | None]:
            return [gain_over_plain_db(problem, rating), gain_over_product_db(problem, rating)]

        key = task_key(problem_key(problem), "gains", self.effort)
        return Task(key, solve, snr=problem.snr_db, may_be_spread=True)

    def _start_task(self, problem: Problem, rating: Rating) -> Task[tuple[float, float | None]]:
        """Return the task that rates the start, and finds the gain of `rating` over it."""
        key = task_key("beside-start", problem_key(problem), self.effort)
        return Task(
            key, lambda _: _beside_start(problem, rating), snr=problem.snr_db, may_be_spread=True
        )

    def later_settings(self) -> object:
        return problem_key(self.problem), self.snrs, self.effort

    def download(self, what: str, snr: float) -> Download | None:
        """Return a table, or the design at the slider as a file for a simulator."""
        ratings = [design.rating for design in solved(self.designs)]
        at_slider = next((rating for rating in ratings if rating.snr_db == snr), None)
        name = self._file_stem()
        if at_slider and not at_slider.converged:
            name = f"unfinished-{name}"
        if what in ("table", "summary"):
            return self._table(f"{name}-{what}.csv", ratings, is_summary=what == "summary")
        if not at_slider:
            return None
        if what == "pmf":
            return self._table(f"{name}-pmf-{snr:g}dB.csv", [at_slider])
        if (suffix := what.removeprefix("pmf")) in SUFFIXES:
            content = constellation_bytes(at_slider.constellation, suffix)
            return Download(f"{name}-{snr:g}dB{suffix}", content, "application/octet-stream")
        return None

    def _file_stem(self) -> str:
        """Return the start of each file's name, as in plane-16-joint-gmi-rician6."""
        problem = self.problem
        channel = re.sub(r"[^\w.-]", "", str(problem.fading or "awgn"))
        words = ["plane", str(problem.cardinality), problem.shaping]
        words += [METRICS[problem.metric].lower(), channel]
        if problem.peak_limit_db is not None:
            words.append(f"papr{problem.peak_limit_db:g}dB")
        return "-".join(words)

    def _table(self, name: str, ratings: list[Rating], *, is_summary: bool = False) -> Download:
        """Return `ratings` as a table, whose last column is the metric that they are best for."""
        blocks = results_table(ratings, is_summary=is_summary)
        metric = self.problem.metric if ratings else []
        return Download(name, csv_pieces({**block, "metric": metric} for block in blocks))


def _problem(form: Form) -> Problem:
    """Return what the form asks to search for, as yet with no start and at 0 dB."""
    count = form.integer("points", limits.DESIGNED_POINTS)
    if form.choice("metric") == "bit" and not has_labels(count):
        raise FormError(f"GMI needs 2, 4, 8, … points, not {count}.", "points")
    peak = form.optional("peak", limits.PEAK_LIMIT_DB)
    seed = form.integer("seed", limits.SEED)
    shaping, metric = form.choice("shaping"), form.choice("metric")
    return checked_problem(0, count, 2, shaping, metric, peak, seed=seed, fading=fading_of(form))


def _with_start(problem: Problem, start: Constellation) -> Problem:
    """Return `problem` with the constellation `start`, which must have as many points."""
    if len(start) != problem.cardinality:
        raise FormError(
            f"“Start from” has {len(start):,} points, not {problem.cardinality:,}. Empty it to"
            " search from nothing.",
            "start",
        )
    return checked_problem(**vars(problem) | {"start": start, "dimensions": start.dimensions})


def _beside_start(problem: Problem, design: Rating) -> tuple[float, float | None]:
    """Return the rate of the start in bits, within the problem's limits, and the gain over it.

    The gain is in dB at the design's rate. It is None if no SNR gives the start that rate.
    """
    if problem.start is None:
        raise ValueError("the problem has no start")
    rate = problem.score(problem.rated(problem.start))
    try:
        needed = at_threshold(problem, problem.start, problem.score(design))
    except ValueError:
        return rate, None
    return rate, needed.snr_db - design.snr_db


def _lined_up(ratings: list[Rating | None], problem: Problem) -> list[Rating | None]:
    """Return each design turned to look like the next, and the last one like the start."""
    if problem.dimensions == 1 or problem.shaping == "probabilistic":
        return ratings
    model = problem.start
    lined_up = []
    for rating in reversed(ratings):
        if rating:
            model = aligned(rating.constellation, model) if model else rating.constellation
            rating = replace(rating, constellation=model)
        lined_up.append(rating)
    return lined_up[::-1]


def _ring_task(peak_snr_db: float) -> Task[float]:
    """Return the task that finds capacity in 2D under an amplitude limit."""
    return sweep_task(
        "ring_bound", peak_snr_db, solve=lambda: solve_channel(RingChannel(peak_snr_db)).upper_bound
    )
