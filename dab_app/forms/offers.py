"""The library's offers, which are keyword arguments, as buttons and as text to type."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dab_app.forms.fields import Field


class Offer(NamedTuple):
    """A button, and the text that it gives to each of some controls."""

    label: str
    settings: dict[str, str]


def as_typed(value: Any) -> str:
    """Return an argument's value as it is typed after a flag or into a box, as in i=2,q=3."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ",".join(f"{role}={column}" for role, column in value.items())
    if isinstance(value, tuple | list):
        return ":".join(map(str, value))
    return str(value)


def field_of(
    argument: str, fields: Sequence[Field], controls: Mapping[str, str] | None
) -> Field | None:
    """Return the control that gives `argument`, if the page has one."""
    name = (controls or {}).get(argument, argument)
    return next((field for field in fields if field.name == name), None)


def buttons_for(
    offers: Iterable[Mapping[str, Any]],
    fields: Sequence[Field],
    controls: Mapping[str, str] | None = None,
) -> list[Offer]:
    """Return a button for each offer that the controls `fields` can follow.

    An argument is given by the control of its name, unless `controls` names another for it.
    """
    buttons = []
    for offer in offers:
        labels, settings = [], {}
        for argument, value in offer.items():
            field = field_of(argument, fields, controls)
            if field is None:
                break
            text = as_typed(value)
            is_an_unticked_box = field.many and value is False
            settings[field.name] = "" if is_an_unticked_box else text
            if isinstance(value, Mapping):  # its roles say enough
                labels.append(text.replace(",", ", "))
            else:
                labels.append(f"{field.label or argument.capitalize()}: {text}")
        else:
            buttons.append(Offer("; ".join(labels), settings))
    return buttons
