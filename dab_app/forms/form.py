"""A page's controls as text, and the checks that turn the text into arguments.

A value that was typed, came in a link or was made up by a client takes the same path.
"""

import math
import re
from collections.abc import Mapping, Sequence

from dab_app.forms.fields import Field
from dab_app.forms.offers import Offer, buttons_for, field_of
from dab_core.limits import Interval, as_input_error, reason_naming

_EXTRA_STOP = "extra_stop"  # no control: assets/view.js sends it with their values
_LONGEST_LIST = 200_000  # characters, which are read within a tenth of a second


class FormError(ValueError):
    """What a visitor asked for cannot be done. The message is for them, and says what can.

    It stands by the control `field`, with a button for each of `offers`.
    """

    def __init__(self, message: str, field: str = "", offers: Sequence[Offer] = ()) -> None:
        super().__init__(message)
        self.field = field
        self.offers = offers


def as_number(text: str) -> float:
    """Return the number in `text`, written as people type it, or NaN if it holds none."""
    plain = text.strip().replace("\u2212", "-").replace(",", ".")
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", plain[:40], re.IGNORECASE)
    grouped = re.fullmatch(r"[1-9]\d*,\d{3}", text.strip())  # 1,024 is either of two numbers
    return float(plain) + 0.0 if is_number and len(plain) <= 40 and not grouped else float("nan")


class Form:
    """The text of each field. `notes` gathers what the visitor should know about the result."""

    def __init__(self, fields: Sequence[Field], values: object) -> None:
        self._fields = {field.name: field for field in fields}
        if not isinstance(values, dict) or not all(isinstance(v, str) for v in values.values()):
            raise FormError("The settings must be text.")
        self.values: dict[str, str] = {
            field.name: values.get(field.name, field.default) for field in fields
        }
        if _EXTRA_STOP in values:
            self.values[_EXTRA_STOP] = values[_EXTRA_STOP]
        self.given = dict(self.values)  # a study may fill in `values`, as for a range of "auto"
        self.notes: list[str] = []

    def number(self, name: str, allowed: Interval, *, tenths: bool = False) -> float:
        """Return the number in the box `name`. With `tenths`, it must be a multiple of 0.1."""
        value = as_number(self.values[name])
        if tenths:
            low, high = (
                math.ceil(round(10 * allowed.low, 9)),
                math.floor(round(10 * allowed.high, 9)),
            )
            allowed = Interval(low / 10, high / 10, allowed.unit)
        if not allowed.low <= value <= allowed.high or (tenths and round(value, 1) != value):
            steps = ", in steps of 0.1" if tenths else ""
            raise self._refusal(name, f"a number {allowed}{steps}")
        return value

    def optional(self, name: str, allowed: Interval) -> float | None:
        """Return the number in the box `name`, or None if the box is empty."""
        return self.number(name, allowed) if self.values[name].strip() else None

    def numbers(self, name: str, allowed: Interval) -> list[float]:
        """Return the list in the box `name`, with a note if its commas may be decimal ones."""
        text = self.values[name]
        if len(text) > _LONGEST_LIST:
            raise self._refusal(name, f"a list of at most {_LONGEST_LIST:,} characters")
        values = [as_number(part) for part in re.findall(r"[^\s,;]+", text)]
        if not values or not all(allowed.low <= value <= allowed.high for value in values):
            raise self._refusal(name, f"numbers {allowed}, such as -0.5, 0, 0.5")
        if re.search(r"\d,\d", text) and not re.search(r"\d\.\d", text):  # perhaps decimal commas
            listed = "; ".join(f"{value:g}" for value in values[:12])
            self.notes.append(
                f"“{self._fields[name].label}” was read as {len(values)} numbers: {listed}. Write"
                " a decimal with a point, as in 0.5."
            )
        return values

    def integer(self, name: str, allowed: Interval) -> int:
        """Return the whole number in the box `name`, which may have commas in its thousands."""
        text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", self.values[name])
        if (value := _whole(text, allowed)) is None:
            raise self._refusal(name, f"a whole number {allowed}")
        return value

    def integers(self, name: str, allowed: Interval, most: int) -> list[int]:
        """Return the different whole numbers in the box `name`, in rising order."""
        values = {_whole(text, allowed) for text in re.findall(r"[^\s,;]+", self.values[name])}
        if None in values or not 0 < len(values) <= most:
            raise self._refusal(name, f"1 to {most} whole numbers {allowed}, such as 4, 8, 16")
        return sorted(filter(None, values))

    def choice(self, name: str) -> str:
        """Return the one choice of the control `name`, or refuse what it does not offer."""
        choices = self._fields[name].choices
        if self.values[name] not in choices:
            raise self._refusal(name, f"one of {', '.join(choices)}")
        return self.values[name]

    def choices(self, name: str) -> list[str]:
        """Return the ticked choices of the control `name`, in the order that it offers them."""
        choices = self._fields[name].choices
        given = set(self.values[name].split(",")) - {""}
        if not given <= choices.keys():
            raise self._refusal(name, f"any of {', '.join(choices)}")
        return [choice for choice in choices if choice in given]

    def snrs(self, allowed: Interval, reachable: Interval, every: int = 1) -> list[float]:
        """Return the range in steps of `every` tenths of a dB, with any extra stop.

        It is cut to what the method can reach.
        """
        low = self.number("from", allowed, tenths=True)
        high = self.number("to", Interval(low, allowed.high, allowed.unit), tenths=True)
        if high > reachable.high:
            self.number("from", reachable)
            self.notes.append(f"The range ends early: the SNR goes {reachable}.")
            high = reachable.high
        stops = [tenth / 10 for tenth in range(round(10 * low), round(10 * high) + 1, every)]
        return self.with_extra_stop(stops, Interval(low, high))

    def with_extra_stop(
        self, stops: list[float], allowed: Interval, *, is_whole: bool = False
    ) -> list[float]:
        """Return `stops` with the number that was typed at the slider, if that is `allowed`."""
        text = self.values.get(_EXTRA_STOP, "")
        extra = _whole(text, allowed) if is_whole else as_number(text)
        if extra is None or not allowed.low <= extra <= allowed.high:
            return stops
        return sorted({*stops, extra})

    def passed_on(
        self,
        lead: str,
        cause: Exception | str,
        name: str = "",
        controls: Mapping[str, str] | None = None,
    ) -> FormError:
        """Return a refusal of the library as this page shows it, with `lead` in front.

        It stands by the control of the argument at fault, under that control's label, or else by
        the control `name`. Each offer becomes a button. `controls` is as for `buttons_for`.
        """
        error = as_input_error(cause)
        fields = list(self._fields.values())
        at_fault = field_of(error.argument or "", fields, controls)
        text = reason_naming(error, f"“{at_fault.label}”") if at_fault else error.reason
        text = f"{lead}: {text}" if lead else text[:1].upper() + text[1:]
        offers = buttons_for(error.offers, fields, controls)
        place = at_fault.name if at_fault and not (offers and name) else name
        return FormError(f"{text.removesuffix('.')}.", place, offers)

    def _refusal(self, name: str, allowed: str) -> FormError:
        """Return the error which says that the control `name` must be as `allowed` describes."""
        text = self.values[name].strip()
        given = f"not “{text[:40]}”" if text else "and is empty"
        return FormError(f"“{self._fields[name].label}” must be {allowed}, {given}.", name)


def _whole(text: str, allowed: Interval) -> int | None:
    """Return the whole number in `text`, or None if it holds none that is `allowed`."""
    value = as_number(text)
    return int(value) if allowed.low <= value <= allowed.high and value.is_integer() else None
