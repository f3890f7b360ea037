"""Dash's HTML components as HTML text, and a walk through a tree of them."""

from collections.abc import Iterator
from html import escape
from typing import Any

from dash.development.base_component import Component

_VOID_TAGS = "br", "hr", "img"


def markup(node: object) -> str:
    """Return the HTML of a component, a text or a list of them, with every text escaped."""
    if isinstance(node, list | tuple):
        return "".join(map(markup, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    plain = node.to_plotly_json()
    if plain["namespace"] != "dash_html_components":
        raise TypeError(f"{plain['type']} needs Dash to draw it; use a component of dash.html")
    tag = plain["type"].lower()
    children = plain["props"].pop("children", None)
    attributes = "".join(_attribute(*pair) for pair in plain["props"].items())
    opening = f"<{tag}{attributes}>"
    return opening if tag in _VOID_TAGS else f"{opening}{markup(children)}</{tag}>"


def _attribute(name: str, value: object) -> str:
    """Return one property of a component as an HTML attribute, or "" if it is unset."""
    if value is None or value is False:
        return ""
    name = "class" if name == "className" else name.lower()
    return f" {name}" if value is True else f' {name}="{escape(str(value))}"'


def children_of(node: object) -> list[Any]:
    """Return the children of a component, or the items of a list, always as a list."""
    children = node if isinstance(node, list | tuple) else getattr(node, "children", None)
    if children is None:
        return []
    return [*children] if isinstance(children, list | tuple) else [children]


def marked(node: object, mark: str) -> Iterator[tuple[str, Any]]:
    """Yield (value, component) for each component in the tree that has `data-<mark>`."""
    if (value := getattr(node, f"data-{mark}", None)) is not None:
        yield value, node
    for child in children_of(node):
        yield from marked(child, mark)
