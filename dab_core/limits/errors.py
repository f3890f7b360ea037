"""Refusals and doubts as data: the cause in words, and each way out as keyword arguments.

The library, the command and the pages each word a way out in their own terms. None of them reads
the sentence, so a sentence can be reworded freely.
"""

import copy
import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

Offer: TypeAlias = dict[str, Any]


class InputError(ValueError):
    """An argument or a file is refused. Where the way out is known, the error holds it.

    Attributes:
        reason: What is wrong, in words. `str(error)` adds the offers to it.
        argument: The name of the argument at fault, or None.
        offers: The ways out, of which there may be none. Each is a dict of keyword arguments to
            add to the call that failed, as in `read_constellation(path, **error.offers[0])`.

    Example:
        >>> from dab_core import solve_ac
        >>> try:
        ...     solve_ac(99)
        ... except InputError as error:
        ...     print(error.argument, error.offers)
        peak_snr_db []
    """

    def __init__(
        self, reason: str, argument: str | None = None, offers: Iterable[Mapping[str, Any]] = ()
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.argument = argument
        self.offers: list[Offer] = [dict(offer) for offer in offers]
        self._predicate: str | None = None

    def __str__(self) -> str:
        return _with_offers(self.reason, self.offers)

    def __reduce__(self) -> tuple[Any, ...]:
        # A subclass may take other arguments, so a copy is rebuilt from the attributes.
        return ValueError.__new__, (type(self), self.reason), vars(self)


class TooLargeError(InputError):
    """A file or an array is refused for its size alone.

    Attributes:
        reason: What is too large, and the limit.
        argument: The name of the argument at fault, or None.
        offers: As for any `InputError`.

    Example:
        >>> issubclass(TooLargeError, InputError)
        True
    """


def argument_error(
    argument: str, predicate: str, offers: Iterable[Mapping[str, Any]] = ()
) -> InputError:
    """Return the error "`argument` `predicate`", such as "costs must not be negative".

    The two parts are kept apart, so that `reason_naming` can put a flag or a label in front.
    """
    if not argument.isidentifier():  # a flag or a phrase, such as "the number of points"
        return InputError(f"{argument} {predicate}", None, offers)
    error = InputError(f"{argument} {predicate}", argument, offers)
    error._predicate = predicate
    return error


def reason_naming(error: InputError, name: str) -> str:
    """Return the error's reason, with `name` as its subject if that is the argument's name."""
    return error.reason if error._predicate is None else f"{name} {error._predicate}"


def as_input_error(error: Exception | str) -> InputError:
    """Return `error` itself if it is an `InputError`, and else one with its words."""
    return error if isinstance(error, InputError) else InputError(str(error))


def in_context(context: str, error: Exception, remark: str = "") -> InputError:
    """Return `error` with `context`, such as a file's name, before its reason, and `remark` after.

    Its type, argument and offers are kept. Any other exception becomes a plain `InputError`.
    """
    placed = copy.copy(as_input_error(error))
    placed.reason = f"{context}{placed.reason}{remark}"
    placed.args = (placed.reason,)
    placed._predicate = None
    return placed


@dataclass(frozen=True)
class Doubt:
    """A warning about a result that is given all the same. `offers` are as in `InputError`."""

    reason: str
    offers: Sequence[Offer] = ()

    def __str__(self) -> str:
        return _with_offers(self.reason, self.offers)

    @classmethod
    def of(cls, warning: "Self | str") -> Self:
        """Return `warning` as a doubt. A bare sentence has no offers."""
        return cls(warning) if isinstance(warning, str) else warning

    def log(self) -> None:
        """Warn on the logger `dab_core`. The record has the offers, as `record.offers`."""
        logging.getLogger("dab_core").warning("%s", self, extra={"offers": list(self.offers)})


def renamed_offers(offers: Iterable[Offer], names: Mapping[str, str]) -> list[Offer]:
    """Return the offers whose arguments are all keys of `names`, under the names given there."""
    return [
        {names[argument]: value for argument, value in offer.items()}
        for offer in offers
        if offer.keys() <= names.keys()
    ]


def with_ways_out(reason: str, ways: Sequence[str]) -> str:
    """Return `reason`, followed by a sentence that lists `ways`, if there are any."""
    if not ways:
        return reason
    stop = "" if reason.endswith((".", "?")) else "."
    return f"{reason}{stop} Try {' or '.join(ways)}"


def _with_offers(reason: str, offers: Sequence[Offer]) -> str:
    calls = [", ".join(f"{name}={value!r}" for name, value in offer.items()) for offer in offers]
    return with_ways_out(reason, calls)
