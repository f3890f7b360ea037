"""From two arrays to pairs of a point and a sample, or to the reason why there are none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.alignment import MOST_SAMPLES_PER_SYMBOL, Alignment, Search
from dab_core.capture.arrays import LEAST_SYMBOLS, middle_of
from dab_core.capture.checks.drift import turning_phase
from dab_core.capture.checks.own_value import cost_of_own_value
from dab_core.capture.labels import are_labels, constellation_of_means, labelled_symbols
from dab_core.capture.pairs import MATTERS_DB, Pairs, paired, unit_points
from dab_core.capture.symbols import NotItsPointsError, Symbols, inferred_symbols, named_symbols
from dab_core.capture.values import Values, values_of
from dab_core.limits import Doubt, InputError, Offer
from dab_core.model import Constellation, to_db

_GLANCE = 2048  # samples, among which different values are counted
_COMPARED = 2**16  # symbols on which labels are set against points


@dataclass(frozen=True)
class Pairing:
    """The symbols of one polarisation, and the samples that were found to follow them."""

    symbols: Symbols
    search: Search
    alignment: Alignment
    pairs: Pairs
    is_cyclic: bool
    may_be_labels: bool = False  # whole numbers were taken as points


def pair_up(
    sent: NDArray[Any],
    received: Sequence[NDArray[Any]],
    places: range,
    named: Constellation | None,
    sent_as: str,
) -> Pairing:
    """Return the pairing of `sent` with the samples at `places`. Its own polarisation is first."""
    values = values_of(sent)
    if len(values.values) < 2:
        raise InputError("sent has only one value, which carries nothing", "sent")
    if sent_as == "labels":
        return _pair_labels(values, received, places, named)
    try:
        symbols = named_symbols(sent, values, named) if named else inferred_symbols(sent, values)
    except InputError as error:
        if _seem_swapped(values, received[0]):
            raise InputError(
                "sent has too many different values to be symbols, and received has few: the two"
                " are swapped",
                "sent",
            ) from None
        if isinstance(error, NotItsPointsError):
            error.offers = _other_readings(sent, values, received, places, named)
        raise
    if not named and _seem_swapped(values, received[0]):
        symbols.doubts.append(
            Doubt("Received has fewer different values than sent: are they swapped?")
        )
    if not are_labels(values):
        return _pair_symbols(symbols, received, places)
    return _pair_whole_numbers(symbols, values, received, places, named)


def unrelated() -> InputError:
    """Return the refusal of arrays that have nothing to do with each other."""
    return InputError(
        "sent and received are unrelated at every delay, or too short for so low an SNR. Give"
        " the symbols of this very capture, and its samples after the clock and the carrier"
        f" are recovered, at a whole number from 1 to {MOST_SAMPLES_PER_SYMBOL} a symbol",
        "received",
    )


def _pair_symbols(symbols: Symbols, received: Sequence[NDArray[Any]], places: range) -> Pairing:
    """Return the pairing at the alignment that fits best, or refuse the arrays."""
    constellation = symbols.constellation
    if constellation.dimensions == 2 and not np.iscomplexobj(received[0]):
        raise InputError("sent has I and Q, and received is real: its Q is missing", "received")
    search = Search(unit_points(constellation)[0], symbols.numbers, received, places)
    alignment = search.best()
    if alignment is None:
        raise unrelated()
    pairs, is_cyclic = paired(search, alignment, constellation.dimensions)
    if alignment.is_turning:
        raise turning_phase(pairs)
    if alignment.samples_per_symbol > MOST_SAMPLES_PER_SYMBOL:
        raise InputError(
            f"received has {alignment.samples_per_symbol} samples a symbol, and the equaliser takes"
            f" at most {MOST_SAMPLES_PER_SYMBOL}. Filter it, and keep fewer",
            "received",
        )
    if len(pairs) < LEAST_SYMBOLS:
        raise InputError(
            f"at the delay {alignment.delay:,}, only {len(pairs)} symbols overlap, and it takes"
            f" {LEAST_SYMBOLS}",
            "received",
        )
    return Pairing(symbols, search, alignment, pairs, is_cyclic)


def _pair_labels(
    values: Values, received: Sequence[NDArray[Any]], places: range, named: Constellation | None
) -> Pairing:
    """Return the pairing of labels. With no constellation, the samples show which it is."""
    symbols = labelled_symbols(values, named)
    pairing = _pair_symbols(symbols, received, places)
    if named:
        return pairing
    recognised = constellation_of_means(pairing.pairs)
    if recognised is None:
        raise InputError(
            "the mean samples of the labels are plainly no PAM, QAM or PSK. Name the constellation"
            " that the labels belong to",
            "constellation",
        )
    name, constellation = recognised
    doubt = Doubt(f"The labels were taken as those of {name}, each where its samples lie.")
    return _pair_symbols(Symbols(constellation, symbols.numbers, [doubt]), received, places)


def _pair_whole_numbers(
    symbols: Symbols,
    values: Values,
    received: Sequence[NDArray[Any]],
    places: range,
    named: Constellation | None,
) -> Pairing:
    """Return the pairing of whole numbers as points, unless they fit much better as labels."""
    pairing = _pair_symbols(symbols, received, places)
    if not cost_of_own_value(pairing.pairs):
        return pairing
    pairing = replace(pairing, may_be_labels=True)
    try:
        as_labels = _pair_labels(values, received, places, named)
    except InputError:
        return pairing
    before_db, after_db = _plain_snr_db(pairing.pairs), _plain_snr_db(as_labels.pairs)
    if after_db < before_db + MATTERS_DB:
        return pairing
    raise InputError(
        f"sent has labels, and not points: the samples fit its numbers at {before_db:.2f} dB, and"
        f" the points with those labels at {after_db:.2f} dB",
        "sent_as",
        [{"sent_as": "labels"}],
    )


def _plain_snr_db(pairs: Pairs) -> float:
    """Return the SNR of a part of the pairs, with all of their noise, also across a line."""
    part = replace(pairs.part(*middle_of(len(pairs), _COMPARED)), dimensions=2)
    power = float(part.points[part.numbers].var())  # which is 1 only if all are equally likely
    return part.fit().snr_db + to_db(max(power, 1e-9))


def _other_readings(
    sent: NDArray[Any],
    values: Values,
    received: Sequence[NDArray[Any]],
    places: range,
    named: Constellation | None,
) -> list[Offer]:
    """Return the offers that work for values which are not the points of `named`."""
    if are_labels(values):
        offers: list[Offer] = [{"sent_as": "labels"}, {"sent_as": "labels", "constellation": None}]
        for offer in offers:
            try:
                pairing = _pair_labels(values, received, places, offer.get("constellation", named))
            except InputError:
                continue
            if not cost_of_own_value(pairing.pairs):
                return [offer]
    try:
        inferred_symbols(sent, values)
    except InputError:
        return []
    return [{"constellation": None}]


def _seem_swapped(sent: Values, received: NDArray[Any]) -> bool:
    """Return whether the samples have far fewer different values than the symbols do."""
    middle = received[slice(*middle_of(len(received), _GLANCE))]
    different = len(np.unique(middle))
    return different > 1 and 2 * different < min(len(sent.values), len(middle))
