"""The library's arguments and offers, as flags that can be pasted into the command line."""

import shlex
from argparse import Namespace
from collections.abc import Sequence

from dab_app.forms import as_typed
from dab_core.limits import InputError, Offer, reason_naming, with_ways_out

# Any other argument that is True or False is a flag that takes no value.
_TAKES_YES_OR_NO = ("header",)
# Arguments of the library for which a command may have a flag of another name.
_OTHER_NAMES = {"cardinality": "points"}


def refusal_in_flags(error: InputError, options: Namespace) -> str:
    """Return the words of `error`, with flags in place of the argument at fault and the offers."""
    argument = error.argument or ""
    names = [name for name in (argument, _OTHER_NAMES.get(argument)) if name and name in options]
    reason = reason_naming(error, _flag(names[0])) if names else error.reason
    return with_flags(reason, error.offers)


def with_flags(reason: str, offers: Sequence[Offer]) -> str:
    """Return `reason`, followed by each offer as flags."""
    ways = [" ".join(_setting(*pair) for pair in offer.items()) for offer in offers]
    return with_ways_out(reason, ways)


def _setting(argument: str, value: object) -> str:
    """Return one argument with its value, as it is typed on the command line."""
    if value is None:
        return f"without {_flag(argument)}"
    if isinstance(value, bool) and argument not in _TAKES_YES_OR_NO:
        return _flag(argument) if value else f"without {_flag(argument)}"
    return f"{_flag(argument)} {shlex.quote(as_typed(value))}"


def _flag(argument: str) -> str:
    return "--" + argument.replace("_", "-")
