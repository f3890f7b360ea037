"""What every solver and rating returns, and what it shows an observer on the way."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from numpy.typing import NDArray

from dab_core import display
from dab_core.model.fading import Fading, ergodic_snr_db
from dab_core.model.pmf import Floats
from dab_core.model.units import LN2, to_db

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Shown = TypeVar("Shown")


class Result(ABC):
    """The base of `Solution`, `Rating` and `ChannelSolution`: an input, its rate and a bound.

    Attributes:
        rate: The mutual information (MI), I(X; Y), in bits per channel use.
        upper_bound: What no allowed input can pass, in the same unit.
        converged: Whether the solver or search met its stopping rule. The numbers hold either way.

    Example:
        >>> from dab_core import PoissonChannel, solve_ac, solve_channel
        >>> results = solve_ac(5), solve_channel(PoissonChannel(3))
        >>> [isinstance(result, Result) and result.gap < 1e-5 for result in results]
        [True, True]
    """

    # Each kind declares these again as fields, in the order that it was released with.
    rate: float
    upper_bound: float
    converged: bool

    @property
    def gap(self) -> float:
        """`upper_bound` - `rate`: the most that any input could gain over this one, in bits."""
        return self.upper_bound - self.rate

    def plot(self) -> "Figure":
        """The points with their probabilities and any labels, as a Plotly figure."""
        return display.plot(self._summary(), *self._drawn())

    def __repr__(self) -> str:
        doubt = "" if self.converged else ", not converged"
        return f"<{type(self).__name__}: {self._summary()}{doubt}>"

    def _repr_html_(self) -> str:
        facts = self._facts() | {"Converged": "yes" if self.converged else "no"}
        return display.card(facts, *self._drawn()[:2])

    @property
    def _nearness(self) -> str:
        """The gap in words. It goes beside a count of points, since the optimum may have more."""
        if self.gap > 0.01:
            return f"gap {self.gap:.2g}"
        return f"gap under 1e{math.ceil(math.log10(max(self.gap, 1e-7)))}"

    @abstractmethod
    def _summary(self) -> str:
        """Return one line that names all that the rate depends on."""

    @abstractmethod
    def _facts(self) -> dict[str, str]:
        """Return the rows of a notebook's card, as text by heading."""

    @abstractmethod
    def _drawn(self) -> tuple[NDArray[Any], Floats, Sequence[str]]:
        """Return the points to draw, their probabilities and their labels."""


class AwgnResult(Result):
    """A result at an SNR, where a gap can be given in dB."""

    snr_db: float

    @property
    @abstractmethod
    def _dimensions(self) -> int: ...

    @property
    def gap_db(self) -> float:
        """`snr_db` less the SNR at which Shannon capacity, under any fading, is `rate`."""
        return gap_db_of(self.snr_db, self.rate, self._dimensions, getattr(self, "fading", None))

    @property
    def eb_n0_db(self) -> float:
        """Eb/N0 in dB: SNR / (2 `rate`) in 1D, and SNR / `rate` in 2D."""
        return eb_n0_db_of(self.snr_db, self.rate, self._dimensions)


def gap_db_of(snr_db: float, rate: float, dimensions: int, fading: Fading | None = None) -> float:
    """Return how many dB less SNR a Gaussian input needs for `rate`, or infinity at rate 0."""
    if rate <= 0:
        return math.inf
    if fading:
        return snr_db - ergodic_snr_db(fading, 2 * rate / dimensions)
    return snr_db - to_db(math.expm1(2 * LN2 * rate / dimensions))


def eb_n0_db_of(snr_db: float, rate: float, dimensions: int) -> float:
    """Return Eb/N0 in dB, which is SNR · `dimensions` / (2 `rate`), or infinity at rate 0."""
    return snr_db - to_db(2 * rate / dimensions) if rate > 0 else math.inf


@dataclass(frozen=True, kw_only=True)
class Step(Generic[Shown]):
    """One thing that a solver did, as its `observer` is told of it. Immutable.

    Attributes:
        action: "start", "probabilities", "move", "birth", "split" or "newton", and "search" for
            a trial of `design_constellation`.
        description: The same in a sentence.
        solution: What the solver held afterwards, of the type that it returns.

    Example:
        >>> from dab_core import solve_ac
        >>> steps = []
        >>> _ = solve_ac(4.5, method="classic", observer=steps.append)
        >>> steps[2].action, len(steps[2].solution.pmf)
        ('birth', 3)
    """

    action: str
    description: str
    solution: Shown


def check_observer(observer: object) -> None:
    if observer is not None and not callable(observer):
        raise TypeError(f"observer must be a function or None, not {observer!r}")


def check_rate_under_bound(rate: float, bound: float, rounding: float = 1e-8) -> None:
    """Raise a ValueError if `rate` is over `bound` by more than `rounding`, all in bits.

    That would be a fault of the solver, and its result must not reach the user.
    """
    if not rate <= bound + rounding:
        raise ValueError(
            f"the result failed its own check, and is withheld: its rate, {rate:.9g} bits, is over"
            f" its upper bound, {bound:.9g}"
        )
