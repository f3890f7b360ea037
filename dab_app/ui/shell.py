"""What surrounds every page."""

from pathlib import Path

from dash import get_relative_path, html, page_container, page_registry

from dab_app.studies.paper import CITATION

FIRST_SCRIPT = Path(__file__).with_name("builtins.js").read_text(encoding="utf-8")
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' \
viewBox='0 0 16 16'%3E%3Cpath d='M2 14V9M6 14V3M10 14V3M14 14V9' stroke='%231a7fc1' \
stroke-width='2.4' stroke-linecap='round'/%3E%3C/svg%3E">
<script>{%first_script%}</script></head>
<body><noscript>This dashboard needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>""".replace("{%first_script%}", FIRST_SCRIPT)


def shell() -> html.Div:
    """Return the frame around every page: the header with its menu, and the page's place.

    The menu has plain links, so a page that is left takes its polls and its plots with it.
    """
    groups: dict[str, list[html.A]] = {}
    for page in page_registry.values():
        if page.get("in_menu"):
            link = html.A(page["name"], href=page["relative_path"])
            groups.setdefault(page.get("group", ""), []).append(link)
    links = groups.pop("")
    menus = [html.Details([html.Summary(name), html.Div(pages)]) for name, pages in groups.items()]
    brand = html.A(["DAB", html.Span(" for AWGN")], href=get_relative_path("/"), className="brand")
    return html.Div(
        [
            html.Header([brand, html.Nav([*links, *menus])]),
            html.Main(page_container),
            html.Footer(html.P(f"The method is from {CITATION}.")),
        ]
    )
