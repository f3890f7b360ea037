"""The views as the pages lay them out, and what their controls hold."""

from typing import Any

from dash import html, page_registry

from dab_app.ui.markup import children_of, marked


def default_sections() -> dict[str, tuple[dict[str, Any], html.Section]]:
    """Return each view's page, and its section there with no query, in the order of the pages."""
    sections: dict[str, tuple[dict[str, Any], html.Section]] = {}
    for page in page_registry.values():
        if callable(page["layout"]):
            for name, section in marked(page["layout"](), "view"):
                sections.setdefault(name, (page, section))
    return sections


def values_in(section: html.Section) -> dict[str, str]:
    """Return the text of each control in `section`, as the browser sends it."""
    values = {}
    for name, control in marked(section, "field"):
        (value,) = (part.value for part in children_of(control) if hasattr(part, "value"))
        values[name] = ",".join(value) if isinstance(value, list) else value
    return values
