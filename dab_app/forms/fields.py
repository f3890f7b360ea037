"""A page's control, and those that many pages have."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Field:
    """One control. `name` is its query parameter, and `choices` maps values to their labels.

    A control that `belongs_to` another goes back to its default when that one gets a new value.
    For a text of many lines that means another text, and not the old one mended.
    """

    name: str
    label: str
    default: str
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    many: bool = False
    is_text: bool = False  # of many lines
    belongs_to: str = ""


METHOD = Field("method", "Method", "newton", choices={"newton": "Newton", "classic": "Classic"})
TOL = Field("tol", "Tolerance", "1e-5", "bit")


def range_fields(low: int, high: int) -> tuple[Field, Field]:
    """Return the controls From and To, with these defaults in dB."""
    return Field("from", "From", str(low), "dB"), Field("to", "To", str(high), "dB")
