"""The HTML of a saved page, with its data and its scripts inside."""

import gzip
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

import orjson
from dash import html
from dash.development.base_component import Component

from dab_app.downloads import Download
from dab_app.runtime import SITE
from dab_app.studies.paper import CITATION
from dab_app.ui.markup import children_of, markup
from dab_app.ui.scripts import own_script, plotly_script
from dab_core import __version__

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
"""
_SERVERS_CLASSES = {"control", "controls", "examples"}
_OFFLINE_BUTTONS = {"data-download": "pmf", "data-part": "ends"}


class Setting(NamedTuple):
    label: str
    value: str
    is_text: bool = False  # of many lines


class SavedView(NamedTuple):
    """What goes into a saved page.

    Its slider starts at the value `at`. `pmfs` has the file behind Download PMF for each stop.
    """

    title: str
    section: html.Section
    settings: Sequence[Setting]
    drawing: Mapping[str, Any]
    at: float
    pmfs: Iterable[Download]


def saved_page(view: SavedView) -> Iterator[str]:
    """Yield the HTML file piece by piece, with the dashboard's style sheet and scripts inside."""
    yield f"{_HEAD}{markup(html.Title(view.title))}\n"
    yield f"<style>{(SITE / 'assets/style.css').read_text(encoding='utf-8')}</style></head>\n"
    short = _listed(setting for setting in view.settings if not setting.is_text)
    long = _listed(setting for setting in view.settings if setting.is_text)
    made_by = html.P(f"Made by dab-awgn {__version__}. The method is from {CITATION}.")
    body = html.Main(_offline(view.section, short)), html.Footer([long, made_by])
    yield f'<body class="saved"><noscript>This page needs JavaScript.</noscript>{markup(body)}\n'
    shown = _json({"drawing": {**view.drawing, "handover": None}, "at": view.at})
    yield f'<script type="application/json" id="view">{shown}</script>\n'
    yield '<script type="application/json" id="pmfs">['
    for index, file in enumerate(view.pmfs):
        yield ("," if index else "") + _json([file.name, _packed(file.content)])
    yield "]</script>\n"
    for script in plotly_script(), own_script(), Path(__file__).with_name("start.js").read_bytes():
        yield f"<script>{script.decode()}</script>\n"
    yield "</body></html>\n"


def _offline(node: Any, settings: html.Dl | None) -> Any:
    """Return a copy of `node` without what needs a server, or None if nothing is left.

    `settings` takes the place of the progress bar.
    """
    if isinstance(node, html.Progress):
        return settings
    if not (children := children_of(node)):
        return None if _needs_a_server(node) else node
    kept = [copied for child in children if (copied := _offline(child, settings)) is not None]
    if _needs_a_server(node) or not kept:
        return None
    node = copy(node)
    node.children = kept
    return node


def _needs_a_server(node: object) -> bool:
    """Return whether `node` is a control or a button that a saved page cannot serve."""
    if not isinstance(node, Component):
        return False
    plain = node.to_plotly_json()
    marks = plain["props"]
    if isinstance(node, html.Button):
        return "data-svg" not in marks and not _OFFLINE_BUTTONS.items() & marks.items()
    is_html = plain["namespace"] == "dash_html_components"
    return not is_html or marks.get("className") in _SERVERS_CLASSES


def _listed(settings: Iterable[Setting]) -> html.Dl | None:
    """Return `settings` as a list of labels and values, or None if there are none."""
    entries = [
        html.Div([html.Dt(label), html.Dd(html.Pre(value, tabIndex=0) if is_text else value)])
        for label, value, is_text in settings
    ]
    return html.Dl(entries, className="settings") if entries else None


def _json(value: object) -> str:
    """Return `value` as JSON with "<" escaped, so that no text can end its script element."""
    return orjson.dumps(value).decode().replace("<", "\\u003c")


def _packed(content: Iterable[str] | bytes) -> str:
    whole = content if isinstance(content, bytes) else "".join(content).encode()
    return b64encode(gzip.compress(whole, 6, mtime=0)).decode()
