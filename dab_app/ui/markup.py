"""Dash's HTML components as HTML text, and a walk through a tree of them."""

from collections.abc import Iterator
from html import escape
from typing import Any

from dash.development.base_component import Component

_VOID_TAGS = "br", "hr", "img"


def markup(node: object) -> str:
    """A component, a text or a list of them. Every text and attribute is escaped."""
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
    if value is None or value is False:
        return ""
    name = "class" if name == "className" else name.lower()
    return f" {name}" if value is True else f' {name}="{escape(str(value))}"'


def children_of(node: object) -> list[Any]:
    children = node if isinstance(node, list | tuple) else getattr(node, "children", None)
    if children is None:
        return []
    return [*children] if isinstance(children, list | tuple) else [children]


def marked(node: object, mark: str) -> Iterator[tuple[str, Any]]:
    """Each component of the tree that has the attribute `data-<mark>`, after that one's value."""
    if (value := getattr(node, f"data-{mark}", None)) is not None:
        yield value, node
    for child in children_of(node):
        yield from marked(child, mark)
