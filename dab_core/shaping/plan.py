"""The order of a search, as stages of trials that do not depend on each other.

A plan does no work. It yields a stage, and is sent the ratings of its trials. So the library can
give the trials to the cores, and the dashboard to its cache and its workers, with the same result.

Each unit of effort is one `_round`, which depends only on those before it. The best is never
dropped. So more effort cannot give a lower rate, and joint shaping, which holds a whole geometric
search and a whole search in 1D, cannot fall below either.

At high SNR many designs carry all of log₂ N bits, and their rates differ by rounding alone. Of
those, the best is the one with the largest minimum distance.
"""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, TypeAlias

from dab_core.model import Constellation, Rating, has_labels
from dab_core.shaping import trials
from dab_core.shaping.labelling import labelled
from dab_core.shaping.packing import can_tie, minimum_distance, packings
from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import (
    JOINT_NU,
    annealing_runs,
    continuations,
    maxwell_boltzmann_exponents,
)
from dab_core.shaping.starts import plain, starts, with_gaussian_weights

Trial: TypeAlias = Callable[[], Rating]


class Stage(NamedTuple):
    description: str
    trials: Sequence[Trial]


Steps: TypeAlias = Generator[Stage, list[Rating], None]

_TIE = 1e-8  # in bits: this near its ceiling, a design is left as it is
_KEPT_MAXIMA = 4  # of a joint search
_SAME_DIGITS = 5  # rough climbs whose rates agree to these have found one local maximum


class Search:
    """One problem, and the best that has been found for it so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Rating | None = None
        self.rounds_done = 0
        self._maxima: list[Rating] = []  # the local maxima above the starts, best first
        self._leader: Rating | None = None  # the best whose symmetry is not yet set free
        self._geometric = None
        self._in_1d = None
        if problem.shaping == "joint":
            self._geometric = Search(replace(problem, shaping="geometric"))
        side = math.isqrt(problem.cardinality)
        is_a_square = problem.dimensions == 2 and side**2 == problem.cardinality
        if is_a_square and problem.shaping != "probabilistic":
            self._in_1d = Search(replace(problem, cardinality=side, dimensions=1, start=None))

    def stages(self, effort: int) -> Steps:
        """The whole search."""
        for _ in range(effort):
            yield from self._round()
        if self.problem.metric == "symbol" and has_labels(self.problem.cardinality):
            trial = partial(labelled, self.problem, self._best().constellation)
            (found,) = yield Stage("Chose the labels.", [trial])
            self.best = found

    def _round(self) -> Steps:
        """A round of each inner search, then one of this search's own kind of shaping."""
        if not self.rounds_done:
            yield from self._baselines()
        if self.problem.shaping == "probabilistic":
            yield from self._reweighting()
        else:
            if self._in_1d:
                yield from self._in_1d._round()
                factor = self._in_1d._best().constellation
                squared = partial(self.problem.rated, trials.product_of(factor, factor))
                yield from self._run("Took the best product constellation (1D-NUC).", [squared])
            if self._geometric:
                yield from self._geometric._round()
                self.keep(self._geometric._best())
            elif can_tie(self.problem) and not self.rounds_done:
                yield from self._run("Packed the points tightly.", packings(self.problem))
            if self.problem.ceiling - self.problem.score(self._best()) > _TIE:
                yield from self._shaping(self._geometric) if self._geometric else self._geometry()
        self.rounds_done += 1

    def _baselines(self) -> Steps:
        problem = self.problem
        given = [partial(problem.rated, plain(problem))]
        if start := problem.start:
            if problem.shaping == "geometric":
                start = Constellation(start.points, labels=start.labels)
            needs_labels = problem.metric == "bit" and start.labels is None
            own = (
                partial(labelled, problem, start) if needs_labels else partial(problem.rated, start)
            )
            given = [own] if problem.shaping == "probabilistic" else [*given, own]
        self._maxima = yield from self._run("Rated what there is to beat.", given)

    def _reweighting(self) -> Steps:
        """Probabilistic shaping: each round climbs from other Maxwell-Boltzmann weights."""
        problem = self.problem
        geometry = self._maxima[0].constellation
        exponents = maxwell_boltzmann_exponents(self.rounds_done)
        shapes = [geometry, *(with_gaussian_weights(geometry, nu) for nu in exponents)]
        description = "Climbed from Gaussian weights."
        if problem.fading:  # where one rating costs more than all these climbs
            yield from self._run(description, [partial(trials.best_polished, problem, shapes)])
        else:
            yield from self._run(description, [partial(trials.climbed, problem, x) for x in shapes])
            yield from self._polish(self._best())

    def _geometry(self) -> Steps:
        """Geometric shaping: climb from each start at first. In each round, continue and anneal."""
        problem = self.problem
        if not self.rounds_done:
            shapes = [*starts(problem), *(maximum.constellation for maximum in self._maxima[1:])]
            if problem.metric == "bit" and problem.cardinality <= 64:
                shapes.append(plain(problem))
            climbs = [partial(trials.climbed, problem, shape) for shape in shapes]
            self._maxima = yield from self._run("Climbed from each start.", climbs)
        paths = product(continuations(problem, self.rounds_done), starts(problem))
        followed = [partial(trials.continued, problem, shape, path) for path, shape in paths]
        found = yield from self._run("Followed each start across SNR.", followed)
        distinct = {round(problem.score(m), _SAME_DIGITS): m for m in [*found, *self._maxima]}
        self._maxima = sorted(distinct.values(), key=problem.score, reverse=True)
        yield from self._annealing(self._maxima)

    def _shaping(self, geometric: "Search") -> Steps:
        """Joint shaping: free the probabilities of the best geometric design, climb and anneal."""
        problem = self.problem
        shapes = [rating.constellation for rating in (geometric._leader, self._best()) if rating]
        climbs = [partial(trials.climbed, problem, shape) for shape in shapes]
        if not self.rounds_done:
            shapes = [*starts(problem), *(maximum.constellation for maximum in self._maxima)]
            weighted = (with_gaussian_weights(shape, JOINT_NU) for shape in shapes)
            climbs += [partial(trials.climbed, problem, shape) for shape in weighted]
            if problem.dimensions == 1:
                climbs.append(partial(trials.by_newton, problem))
        found = yield from self._run("Set the probabilities free.", climbs)
        known = self._maxima if self.rounds_done else []
        self._maxima = sorted([*known, *found], key=problem.score, reverse=True)[:_KEPT_MAXIMA]
        yield from self._annealing(self._maxima)

    def _annealing(self, maxima: list[Rating]) -> Steps:
        problem = self.problem
        tries = []
        for run in annealing_runs(problem, self.rounds_done):
            source = (run.is_from_leader and self._leader) or maxima[run.rank % len(maxima)]
            tries.append(partial(trials.annealed, problem, source.constellation, run))
        found = yield from self._run("Annealed the best local maxima.", tries)
        leader = max([*filter(None, [self._leader]), maxima[0], *found], key=problem.score)
        if leader is not self._leader:
            self._leader = leader
            yield from self._polish(leader)

    def _polish(self, rating: Rating) -> Steps:
        trial = partial(trials.polished, self.problem, rating.constellation)
        yield from self._run("Polished the best, with no symmetry imposed.", [trial])

    def _run(
        self, description: str, stage: Sequence[Trial]
    ) -> Generator[Stage, list[Rating], list[Rating]]:
        found = (yield Stage(description, stage)) if stage else []
        for rating in found:
            self.keep(rating)
        return found

    def keep(self, rating: Rating) -> None:
        """Take `rating` as the best, if it is one of this problem's and better."""
        shape = rating.constellation
        if (len(shape), shape.dimensions) != (self.problem.cardinality, self.problem.dimensions):
            return
        if not self.best or self._rank(rating) > self._rank(self.best):
            self.best = replace(rating, design=self.problem.shaping)

    def _rank(self, rating: Rating) -> tuple[float, float]:
        tie = math.log2(self.problem.cardinality) - _TIE
        if (rate := self.problem.score(rating)) < tie:
            return rate, 0
        return tie, round(minimum_distance(rating.constellation), 9)

    def _best(self) -> Rating:
        assert self.best  # the first stage gives one
        return self.best
