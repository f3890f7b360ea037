"""/rate: how far a visitor's own constellation is from capacity."""

from dash import html, register_page

from dab_app.ui.rate import rate_section


def layout(**query: str) -> html.Section:
    return rate_section(query if "own" in query else {"set": "16apsk", "own": ""} | query, 10)


TITLE = "Rate my constellation · DAB"
register_page(
    __name__,
    "/rate",
    name="Rate my constellation",
    title=TITLE,
    order=6,
    in_menu=True,
    group="Your own",
)
