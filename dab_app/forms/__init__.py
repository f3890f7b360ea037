"""A page's controls, and the checks that turn their text into arguments.

It offers the `Field`, those that many pages have, and the `Form` that checks them. What cannot be
done raises a `FormError`, whose message the visitor sees.
"""

from dab_app.forms.form import METHOD, TOL, Field, Form, FormError, Offer, as_number, range_fields

__all__ = ["METHOD", "TOL", "Field", "Form", "FormError", "Offer", "as_number", "range_fields"]
