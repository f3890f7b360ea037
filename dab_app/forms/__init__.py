"""A page's controls, and the checks that turn their text into arguments.

It offers the `Field`, those that many pages have, and the `Form` that checks them. What cannot be
done raises a `FormError`, whose message the visitor sees.
"""

from dab_app.forms.fields import METHOD, TOL, Field, range_fields
from dab_app.forms.form import Form, FormError, as_number
from dab_app.forms.offers import Offer, as_typed, buttons_for

__all__ = [
    "METHOD",
    "TOL",
    "Field",
    "Form",
    "FormError",
    "Offer",
    "as_number",
    "as_typed",
    "buttons_for",
    "range_fields",
]
