"""What every distribution matcher has: bits to a whole number and back, one block or many."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core.model import Floats

MOST_AMPLITUDES = 2048


class Matcher(ABC):
    """A one-to-one map from `input_bits` bits to `block_length` amplitudes, numbered from 0."""

    kind: ClassVar[str]
    block_length: int
    input_bits: int
    probabilities: Floats  # of each amplitude: the exact mean over all inputs and places

    @property
    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Those that build it again."""

    @abstractmethod
    def _block(self, number: int) -> list[int]:
        """The block of an input."""

    @abstractmethod
    def _number(self, block: list[int]) -> int | None:
        """The input of a block, or None if no input gives it."""

    def encode(self, bits: ArrayLike) -> NDArray[np.int64]:
        """The amplitudes' numbers for `bits`, whose last axis is one block's `input_bits`."""
        rows, shape = _rows("bits", bits, self.input_bits, 2)
        spare = -self.input_bits % 8
        packed = np.packbits(rows.astype(np.uint8), axis=1)
        blocks = [self._block(int.from_bytes(row.tobytes()) >> spare) for row in packed]
        return np.array(blocks, np.int64).reshape(*shape, self.block_length)

    def decode(self, amplitudes: ArrayLike) -> NDArray[np.uint8]:
        """The bits that `encode` turned into `amplitudes`. The last axis is one block.

        Raises:
            ValueError: No input gives some block, as after a decoding error. The message names it.
        """
        rows, shape = _rows("amplitudes", amplitudes, self.block_length, len(self.probabilities))
        size, spare = -(-self.input_bits // 8), -self.input_bits % 8
        packed = bytearray()
        for index, row in enumerate(rows):
            if (number := self._number(row.tolist())) is None:
                raise ValueError(
                    f"no input of this {self.kind.upper()} gives {_which(index, shape)}, so it has"
                    " an error in it"
                )
            packed += (number << spare).to_bytes(size)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8)).reshape(len(rows), 8 * size)
        return bits[:, : self.input_bits].reshape(*shape, self.input_bits)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value}" for name, value in self.arguments.items())
        return f"{type(self).__name__}({listed})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matcher) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[type["Matcher"], tuple[object, ...]]:
        return type(self), (*self.arguments.values(),)


def whole_numbers(name: str, values: ArrayLike) -> tuple[int, ...]:
    """One for each amplitude."""
    given = np.asarray(values)
    if given.dtype.kind not in "iuf" or given.ndim != 1:
        raise TypeError(f"{name} must be a list of whole numbers, not {values!r:.60}")
    is_whole = ((given >= 0) & (given <= 1e15)).all() and not (given % 1).any()
    if not (is_whole and 0 < len(given) <= MOST_AMPLITUDES):
        raise ValueError(
            f"{name} must be 1 to {MOST_AMPLITUDES:,} whole numbers from 0, not {values!r:.60}"
        )
    return tuple(map(int, given))


def _rows(name: str, values: ArrayLike, width: int, end: int) -> tuple[NDArray[Any], list[int]]:
    """A row for each block, and the shape that the blocks have."""
    given = np.asarray(values)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be whole numbers, not {values!r:.60}")
    if given.shape[-1:] != (width,):
        raise ValueError(
            f"{name} must have one block's {width:,} on its last axis, and has the shape"
            f" {given.shape}; for several blocks, reshape it to (-1, {width})"
        )
    shape = [*given.shape[:-1]]
    rows = given.reshape(np.prod(shape, dtype=int), width)
    is_wrong = ~((rows >= 0) & (rows < end))
    if rows.dtype.kind == "f":
        is_wrong |= rows != rows.round()
    if is_wrong.any():
        index = int(is_wrong.any(axis=1).argmax())
        raise ValueError(
            f"{name} must be whole numbers from 0 to {end - 1}, and {_which(index, shape)} has"
            f" {rows[is_wrong][0]}"
        )
    return rows.astype(np.int16), shape


def _which(index: int, shape: list[int]) -> str:
    place = ", ".join(map(str, np.unravel_index(index, shape))) if shape else "0"
    return f"block {place} (counted from 0)"
