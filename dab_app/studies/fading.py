"""The fading that a visitor asks for: a usual one by a click, or any other by its name."""

from dab_app.forms import Field, Form, FormError
from dab_core import Fading
from dab_core.model import checked_fading

USUAL_FADINGS = {
    "awgn": "None",
    "rayleigh": "Rayleigh",
    "rician:6": "Rician 6 dB",
    "nakagami:2": "Nakagami 2",
    "other": "Other",
}
FADING_FIELDS = (
    Field("fading", "Fading", "awgn", choices=USUAL_FADINGS),
    Field("other_fading", "Its name", "rician:3"),
)


def fading_of(form: Form) -> Fading | None:
    """Return the fading that the form asks for, or None for AWGN."""
    is_other = form.values["fading"] == "other"
    try:
        return checked_fading("it", form.values["other_fading" if is_other else "fading"][:60])
    except ValueError as error:
        raise FormError(
            f"The fading cannot be used: {error}.", "other_fading" if is_other else "fading"
        ) from None
