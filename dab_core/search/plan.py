"""The order of a search, as stages of trials that do not depend on each other.

A plan does no work. It yields a stage, and is sent the ratings of its trials. So the library can
give the trials to the cores, and the dashboard to its cache and its workers, with the same result.

Each unit of effort is one round, which depends only on those before it. Nothing found is ever
dropped. So more effort cannot give a lower rate, and joint shaping, which holds a whole geometric
search and a whole search on the line, cannot fall below either.

At high SNR many designs carry all of log₂ N bits, and their rates differ by rounding alone. Of
those, the best is the one with the largest minimum distance.
"""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from dab_core.model import Constellation, Rating, has_labels
from dab_core.search import trials
from dab_core.search.labelling import labelled
from dab_core.search.packing import can_tie, minimum_distance, packings
from dab_core.search.problem import Problem
from dab_core.search.starts import plain, starts

Trial: TypeAlias = Callable[[], Rating]


class Stage(NamedTuple):
    description: str
    trials: Sequence[Trial]


Steps: TypeAlias = Generator[Stage, list[Rating], None]

_TEMPERATURES = {"bit": (0.1, 0.13, 0.07, 0.11, 0.05), "symbol": (0.03, 0.015, 0.05, 0.008)}
_NARROWNESSES = 0.0, 0.5, 1.5, 5.0
_SETTLED = 1e-8  # in bits: this near its ceiling, a design is left as it is


class Search:
    """One problem, and the best that has been found for it so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Rating | None = None
        self.rounds_done = 0
        self._hills: list[Rating] = []  # the tops of the starts, best first
        self._leader: Rating | None = None  # the best whose symmetry is not yet set free
        self._geometric = None
        self._line = None
        if problem.shaping == "joint":
            self._geometric = Search(replace(problem, shaping="geometric"))
        side = math.isqrt(problem.cardinality)
        is_a_square = problem.dimensions == 2 and side**2 == problem.cardinality
        if is_a_square and problem.shaping != "probabilistic":
            self._line = Search(replace(problem, cardinality=side, dimensions=1, start=None))

    def stages(self, effort: int) -> Steps:
        """The whole search."""
        for _ in range(effort):
            yield from self._round()
        if self.problem.metric == "symbol" and has_labels(self.problem.cardinality):
            trial = partial(labelled, self.problem, self._best().constellation)
            (found,) = yield Stage("Chose the labels.", [trial])
            self.best = found

    def _round(self) -> Steps:
        if not self.rounds_done:
            yield from self._baselines()
        if self.problem.shaping == "probabilistic":
            yield from self._reweighting()
        else:
            if self._line:
                yield from self._line._round()
                line = self._line._best().constellation
                square = partial(self.problem.rated, trials.product_of(line, line))
                yield from self._run("Took the best line in I and in Q.", [square])
            if self._geometric:
                yield from self._geometric._round()
                self.keep(self._geometric._best())
            elif can_tie(self.problem) and not self.rounds_done:
                yield from self._run("Packed the points tightly.", packings(self.problem))
            if self.problem.ceiling - self.problem.score(self._best()) > _SETTLED:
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
        self._hills = yield from self._run("Rated what there is to beat.", given)

    def _reweighting(self) -> Steps:
        """Each round starts from other Gaussian weights."""
        problem = self.problem
        geometry = self._hills[0].constellation
        narrownesses = [value * 1.37**-self.rounds_done for value in _NARROWNESSES[1:]]
        climbs = [partial(trials.with_gaussian_weights, problem, geometry, n) for n in narrownesses]
        yield from self._run(
            "Climbed from Gaussian weights.", [partial(trials.climbed, problem, geometry), *climbs]
        )
        yield from self._polish(self._best())

    def _geometry(self) -> Steps:
        problem = self.problem
        if not self.rounds_done:
            shapes = [*starts(problem), *(hill.constellation for hill in self._hills[1:])]
            if problem.metric == "bit" and problem.cardinality <= 64:
                shapes.append(plain(problem))
            climbs = [partial(trials.climbed, problem, shape) for shape in shapes]
            found = yield from self._run("Climbed from each start.", climbs)
            self._hills = sorted(found, key=problem.score, reverse=True)
        yield from self._annealing(self._hills)

    def _shaping(self, geometric: "Search") -> Steps:
        problem = self.problem
        shapes = [rating.constellation for rating in (geometric._leader, self._best()) if rating]
        climbs = [partial(trials.climbed, problem, shape) for shape in shapes]
        if not self.rounds_done:
            shapes = [*starts(problem), *(hill.constellation for hill in self._hills)]
            climbs += [partial(trials.with_gaussian_weights, problem, x, 0.7) for x in shapes]
            if problem.dimensions == 1:
                climbs.append(partial(trials.by_newton, problem))
        found = yield from self._run("Set the probabilities free.", climbs)
        known = self._hills if self.rounds_done else []
        self._hills = sorted([*known, *found], key=problem.score, reverse=True)[:4]
        yield from self._annealing(self._hills)

    def _annealing(self, hills: list[Rating]) -> Steps:
        problem = self.problem
        count, steps = _annealing_size(problem)
        temperatures = _TEMPERATURES[problem.metric]
        tries = []
        for index in range(count):
            draw = self.rounds_done * count + index
            source = hills[(draw // 2 + draw % 2 * 2) % len(hills)]
            if self._leader and index % 3 == 2:
                source = self._leader
            axes = (2, 1, 0, 2, 1)[draw % 5] if problem.cardinality <= 32 else 2
            heat = temperatures[draw % len(temperatures)]
            shape = source.constellation
            tries.append(partial(trials.annealed, problem, shape, axes, heat, steps, draw))
        found = yield from self._run("Heated and cooled the best hills.", tries)
        leader = max([*filter(None, [self._leader]), hills[0], *found], key=problem.score)
        if leader is not self._leader:
            self._leader = leader
            yield from self._polish(leader)

    def _polish(self, rating: Rating) -> Steps:
        trial = partial(trials.polished, self.problem, rating.constellation)
        yield from self._run("Polished the best, with no symmetry held.", [trial])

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
        tie = math.log2(self.problem.cardinality) - _SETTLED
        if (rate := self.problem.score(rating)) < tie:
            return rate, 0
        return tie, round(minimum_distance(rating.constellation), 9)

    def _best(self) -> Rating:
        assert self.best  # the first stage gives one
        return self.best


def _annealing_size(problem: Problem) -> tuple[int, int]:
    """The annealings in a round, and the steps of each. Larger constellations cool more slowly."""
    if problem.dimensions == 1:  # where order is all, and only labels can change it
        return (2 if problem.metric == "bit" and problem.cardinality > 4 else 0), 100
    count = 6 if problem.metric == "bit" else 4
    steps = min(100 * math.sqrt(problem.cardinality), 2000) * (
        1 if problem.metric == "bit" else 0.3
    )
    if problem.shaping == "joint":
        count //= 2
    return count, math.ceil(steps / max(trials.saturation(problem), 1))
