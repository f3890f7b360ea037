"""A design for probabilistic amplitude shaping (PAS): what it carries, and its bits and files."""

from __future__ import annotations  # so that help() shows `ArrayLike`, and not what it stands for

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core import display
from dab_core.limits import InputError, argument_error
from dab_core.link import words
from dab_core.link.ccdm import CCDM
from dab_core.link.ess import ESS
from dab_core.link.llrs import label_numbers_of
from dab_core.link.table import link_table
from dab_core.model import Constellation, bits_of, label_texts
from dab_core.rating import shannon_snr_db
from dab_core.saving import write_json

if TYPE_CHECKING:
    from dab_core.display.plots import Figure  # type: ignore[attr-defined]  # Plotly's


@dataclass(frozen=True, kw_only=True)
class PasDesign:
    """What `design_pas` returns: the best link that it found. Immutable.

    It has 2^m points. Its matcher puts k bits into a block of n amplitudes.

    Attributes:
        constellation: At unit power, ascending, with Gray labels whose first bit is the sign. Its
            probabilities are the matcher's. Amplitude j of M is the points M + j and M - 1 - j.
        rate: The data bits per real use that were asked for. `carried_rate` may be more.
        code_rate: That of the code, as a `Fraction`.
        snr_db: The threshold of an ideal code: where the NGMI is `code_rate`. The square QAM of
            these points carries twice `carried_rate` per complex use there.
        gain_db: What that saves over plain PAM of this size, where its GMI is `carried_rate`.
            A smaller PAM may do better than that one, so compare sizes by `gap_db`.
        rate_loss: The entropy of an amplitude less the bits that the matcher puts into it.
        matcher: An `ESS` or a `CCDM`, or None for an ideal one.

    Example:
        >>> from dab_core import design_pas
        >>> design = design_pas(2, 8, "5/6", block_length=64, matcher="ccdm")
        >>> design.matcher.input_bits, design.carried_rate, round(design.rate_loss, 2)
        (96, 2.0, 0.12)
        >>> design.amplitude_bits(np.ones((10, 96))).shape
        (10, 64, 2)
    """

    constellation: Constellation
    rate: float
    code_rate: Fraction
    snr_db: float
    gain_db: float
    rate_loss: float
    matcher: ESS | CCDM | None

    @property
    def carried_rate(self) -> float:
        """The data bits per real use that are sent: k/n, and the signs that the parity leaves.

        It is above `rate` where k was rounded up to a whole number.
        """
        if self.matcher is None:
            return self.rate
        sign_rate = 1 - self._label_bits * (1 - self.code_rate)
        return float(sign_rate + Fraction(self.matcher.input_bits, self.matcher.block_length))

    @property
    def gap_db(self) -> float:
        """`snr_db` less the SNR at which Shannon capacity is `carried_rate`."""
        return self.snr_db - shannon_snr_db(self.carried_rate)

    def amplitude_bits(self, data_bits: ArrayLike) -> NDArray[np.uint8]:
        """Return the labels, without their signs, of the amplitudes that carry `data_bits`.

        The shape (…, k) becomes (…, n, m - 1). With a sign bit in front, a row of the result is a
        label for `map_bits`.

        Raises:
            ValueError: The design has no matcher, or the last axis is not k bits.
        """
        return self._amplitude_labels()[self._real_matcher().encode(data_bits)]

    def data_bits(self, amplitude_bits: ArrayLike) -> NDArray[np.uint8]:
        """Return the data that `amplitude_bits` carry: (…, n, m - 1) becomes (…, k).

        Raises:
            ValueError: No data gives some block, as after a decoding error. The message names it.
        """
        matcher = self._real_matcher()
        block_shape = matcher.block_length, self._label_bits - 1
        if np.shape(amplitude_bits)[-2:] != block_shape:
            raise argument_error(
                "amplitude_bits",
                f"must have one block's {block_shape} on its last two axes, and has the shape"
                f" {np.shape(amplitude_bits)}; reshape it to {(-1, *block_shape)}",
            )
        labels = label_numbers_of("amplitude_bits", amplitude_bits, block_shape[1])
        label_of_amplitude = label_numbers_of("labels", self._amplitude_labels(), block_shape[1])
        return matcher.decode(label_of_amplitude.argsort()[labels])

    def in_words(self) -> str:
        """Return some sentences on what the link carries, and all that its threshold depends on."""
        sentences = words.summary(self), *words.caveats(self)
        return " ".join(sentences)

    def text(self) -> str:
        """Return the JSON that `write` puts in a file, with a line for each key."""
        matcher = self.matcher
        fields = {
            "dimensions": 1,
            "points": self.constellation.points.tolist(),
            "probabilities": self.constellation.probabilities.tolist(),
            "labels": label_texts(self.constellation),
            "rate_bits": self.rate,
            "code_rate": str(self.code_rate),
            "snr_db": self.snr_db,
            "matcher": {"kind": matcher.kind} | matcher.arguments if matcher else None,
            "carried_rate_bits": self.carried_rate,
        }
        lines = [f'  "{key}": {json.dumps(value)}' for key, value in fields.items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the constellation as JSON, with the `kind` and arguments of its `matcher`."""
        write_json(path, self.text())

    def plot(self) -> Figure:
        """Return the points with their probabilities and labels, as a Plotly figure."""
        constellation = self.constellation
        return display.plot(
            words.title(self),
            constellation.points,
            constellation.probabilities,
            label_texts(constellation),
        )

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the main numbers, beside a picture of the points."""
        constellation = self.constellation
        return display.card(words.facts(self), constellation.points, constellation.probabilities)

    def _table_rows(self) -> Iterator[dict[str, Any]]:
        """Return the rows for `write_table`, with one for each point."""
        return link_table([self], is_summary=False)

    @property
    def _label_bits(self) -> int:
        return len(self.constellation).bit_length() - 1

    def _amplitude_labels(self) -> NDArray[np.uint8]:
        """Return a row for each amplitude, with the bits of its label that follow the sign."""
        positive_half = bits_of(self.constellation)[len(self.constellation) // 2 :]
        return positive_half[:, 1:].astype(np.uint8)

    def _real_matcher(self) -> ESS | CCDM:
        """Return the matcher, or refuse a design whose matcher is ideal."""
        if self.matcher is None:
            raise InputError(
                "this design's matcher is ideal, and cannot be run: give design_pas a block_length"
            )
        return self.matcher
