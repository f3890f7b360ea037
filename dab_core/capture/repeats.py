"""Which symbols only repeat earlier ones, as those of a periodic pattern or of training do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_PROBE = 64  # so many symbols do not come twice by chance
_PLACES = 8  # from which a probe is sought again


@dataclass(frozen=True)
class Repeats:
    """The fresh symbols of a sequence, and the fresh symbol that each of the others repeats."""

    length: int
    is_fresh: NDArray[np.bool_]
    ranks: NDArray[np.int32] | None  # of each symbol's original among the fresh; None if all are
    period: int | None  # of a pattern that fills most of the sequence

    @property
    def fresh(self) -> int:
        """The number of fresh symbols."""
        return self.length if self.ranks is None else int(np.count_nonzero(self.is_fresh))

    def groups(self, count: int) -> NDArray[np.int16]:
        """Return each symbol's group, of `count` in a row. Its repeats are in the same group."""
        sizes = np.diff(-(-np.arange(count + 1) * self.fresh // count))
        of_the_fresh = np.repeat(np.arange(count, dtype=np.int16), sizes)
        return of_the_fresh if self.ranks is None else of_the_fresh[self.ranks]


def repeats_of(numbers: NDArray[np.int16]) -> Repeats:
    """Return the repeats that show when a few short stretches are sought further on."""
    length = len(numbers)
    text = numbers.astype(np.uint8).tobytes()
    is_fresh = np.ones(length, bool)
    originals = None
    pattern_period = None
    for start in range(0, length - _PROBE, max(length // _PLACES, 1)):
        period = text.find(text[start : start + _PROBE], start + 1) - start
        if period <= 0 or not is_fresh[start]:
            continue
        first, stop = _extent(numbers, start, period)
        if originals is None:
            originals = np.arange(length, dtype=np.int32)
        copies = slice(first + period, stop + period)
        originals[copies] = np.resize(originals[first : first + period], stop - first)
        is_fresh[copies] = False
        if 2 * (stop - first + period) > length:
            pattern_period = min(period, pattern_period or period)
    if originals is None:
        return Repeats(length, is_fresh, None, None)
    ranks = np.cumsum(is_fresh, dtype=np.int32) - 1
    return Repeats(length, is_fresh, ranks[originals[originals]], pattern_period)


def _extent(numbers: NDArray[np.int16], start: int, period: int) -> tuple[int, int]:
    """Return the ends of the stretch about `start` whose symbols come again `period` later."""
    differs = np.concatenate([[True], numbers[period:] != numbers[:-period], [True]])
    return start - int(differs[start::-1].argmax()), start + int(differs[start + 1 :].argmax())
