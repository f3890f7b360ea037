"""What every distribution matcher has: bits to a whole number and back, one block or many."""

from __future__ import annotations  # so that help() shows `ArrayLike`, and not what it stands for

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import FrozenInstanceError
from functools import partial
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core.limits import InputError, Interval, argument_error
from dab_core.model import Floats

BLOCK_LENGTH = Interval(1, 20_000)  # a block takes a time that grows as the square of its length
MOST_AMPLITUDES = 2048  # half of the 4,096 points that a constellation may have
_LARGEST_WHOLE_NUMBER = 1e15  # a float holds every whole number up to this


class Matcher(ABC):
    """A one-to-one map from `input_bits` bits to `block_length` amplitudes, numbered from 0.

    A matcher is immutable, and equals any other that was built from the same arguments.
    """

    kind: ClassVar[str]
    block_length: int
    input_bits: int
    probabilities: Floats  # of each amplitude: the exact mean over all inputs and places

    @property
    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this matcher again."""

    @abstractmethod
    def _block_of(self, number: int) -> list[int]:
        """Return the block for the input whose bits, most significant first, spell `number`."""

    @abstractmethod
    def _number_of(self, block: list[int]) -> int | None:
        """Return the number of the input that gives `block`, or None if no input gives it."""

    def encode(self, bits: ArrayLike) -> NDArray[np.int64]:
        """Return the amplitudes' numbers for `bits`, whose last axis is one block's input."""
        rows, outer_shape = _checked_blocks("bits", bits, self.input_bits, alphabet=2)
        padding = -self.input_bits % 8
        packed = np.packbits(rows.astype(np.uint8), axis=1)
        blocks = [self._block_of(int.from_bytes(row.tobytes()) >> padding) for row in packed]
        return np.array(blocks, np.int64).reshape(*outer_shape, self.block_length)

    def decode(self, amplitudes: ArrayLike) -> NDArray[np.uint8]:
        """Return the bits that `encode` turned into `amplitudes`, whose last axis is one block.

        Raises:
            ValueError: No input gives some block, as after a decoding error. The message names it.
        """
        rows, outer_shape = _checked_blocks(
            "amplitudes", amplitudes, self.block_length, alphabet=len(self.probabilities)
        )
        padding = -self.input_bits % 8
        byte_count = (self.input_bits + padding) // 8
        packed = bytearray()
        for index, row in enumerate(rows):
            number = self._number_of(row.tolist())
            if number is None:
                raise InputError(
                    f"no input of this {self.kind.upper()} gives {_block_name(index, outer_shape)},"
                    " so it has an error in it"
                )
            packed += (number << padding).to_bytes(byte_count)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8)).reshape(len(rows), 8 * byte_count)
        return bits[:, : self.input_bits].reshape(*outer_shape, self.input_bits)

    def _initialise(self, **attributes: object) -> None:
        """Set the attributes of a matcher that is being built, which assignment cannot do."""
        vars(self).update(attributes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"a matcher is immutable: build another to change its {name}")

    def __delattr__(self, name: str) -> NoReturn:
        raise FrozenInstanceError(f"a matcher is immutable, so its {name} cannot be deleted")

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value}" for name, value in self.arguments.items())
        return f"{type(self).__name__}({listed})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matcher) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[Callable[[], Matcher], tuple[()]]:
        return partial(type(self), **self.arguments), ()


def whole_numbers(name: str, values: ArrayLike) -> tuple[int, ...]:
    """Return `values` as one whole number for each amplitude, or refuse the argument `name`."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or array.ndim != 1:
        raise TypeError(f"{name} must be a list of whole numbers, not {values!r:.60}")
    is_in_range = ((array >= 0) & (array <= _LARGEST_WHOLE_NUMBER)).all()
    if not is_in_range or (array % 1).any() or not 0 < len(array) <= MOST_AMPLITUDES:
        raise argument_error(
            name, f"must be 1 to {MOST_AMPLITUDES:,} whole numbers from 0, not {values!r:.60}"
        )
    return tuple(map(int, array))


def _checked_blocks(
    name: str, values: ArrayLike, width: int, alphabet: int
) -> tuple[NDArray[np.int16], tuple[int, ...]]:
    """Return `values` with a row for each block, and the shape of all their axes but the last.

    A block must be `width` whole numbers from 0 to `alphabet` - 1.
    """
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be whole numbers, not {values!r:.60}")
    if array.shape[-1:] != (width,):
        raise argument_error(
            name,
            f"must have one block's {width:,} on its last axis, and has the shape {array.shape};"
            f" for several blocks, reshape it to (-1, {width})",
        )
    outer_shape = array.shape[:-1]
    rows = array.reshape(math.prod(outer_shape), width)
    is_wrong = ~((rows >= 0) & (rows < alphabet))
    if rows.dtype.kind == "f":
        is_wrong |= rows != rows.round()
    if is_wrong.any():
        block = _block_name(int(is_wrong.any(axis=1).argmax()), outer_shape)
        raise argument_error(
            name,
            f"must be whole numbers from 0 to {alphabet - 1}, and {block} has {rows[is_wrong][0]}",
        )
    return rows.astype(np.int16), outer_shape


def _block_name(index: int, outer_shape: tuple[int, ...]) -> str:
    """Return the words for block number `index`, with its place in an array of `outer_shape`."""
    place = ", ".join(map(str, np.unravel_index(index, outer_shape))) if outer_shape else "0"
    return f"block {place} (counted from 0)"
