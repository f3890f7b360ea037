"""/rate: how far a visitor's own constellation is from capacity."""

from dash import html, register_page

from dab_app.studies.rate import FIRST_SET
from dab_app.ui.rate import rate_section


def layout(**query: str) -> html.Section:
    """Return the page, with its controls as the link sets them."""
    first = {} if "own" in query else {"set": FIRST_SET, "own": ""}
    if not {"from", "to", "snr"} & query.keys():  # a link with any of them may mean 0 to 30 dB
        first |= {"from": "auto", "to": "auto", "target": "auto"}
    return rate_section(first | query, 10)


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
