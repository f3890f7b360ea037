"""The controls for the fading."""

from typing import Any

from dash.development.base_component import Component

from dab_app.studies.fading import USUAL_FADINGS
from dab_app.ui.view import Query, View


def fading_controls(view: View[Any], query: Query) -> list[Component]:
    """Return the buttons for the usual fadings, and the box for any other.

    If the link names a fading that has no button, it is put into the box.
    """
    named = query.get("fading", "awgn")
    if isinstance(named, str) and named not in USUAL_FADINGS:
        query = {**query, "fading": "other", "other_fading": named}
    return [view.control("fading", query), view.control("other_fading", query, when="fading=other")]
