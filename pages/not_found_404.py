"""Any other address."""

from dash import html, register_page

from dab_app.ui import heading


def layout(**query: str) -> html.Div:
    return heading("There is no such page", "The links above lead to all that there are.")


register_page(__name__, title="No such page · DAB")
