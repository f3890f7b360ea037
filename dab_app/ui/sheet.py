"""What was read from a visitor's text, as a small table like that of a spreadsheet's import."""

from typing import Any

from dash import html

from dab_core.files import Account, Part

_LEFT_OUT = "left-out"


def sheet(account: Account) -> list[html.Details]:
    """Return a folded table with each column under its role, and what was left out in grey.

    The list is empty if nothing was read from a text, as for a standard constellation.
    """
    columns, others = account.shortened()
    if not columns:
        return []
    head = [
        html.Tr([_cell(html.Th, part, part.role or "left out", scope="col") for part in columns])
    ]
    if any(part.heading for part in columns):
        head.append(html.Tr([_cell(html.Th, part, part.heading, scope="col") for part in columns]))
    shown_rows = max(len(part.texts) for part in columns)
    body = [
        html.Tr([_cell(html.Td, part, "".join(part.texts[row : row + 1])) for part in columns])
        for row in range(shown_rows)
    ]
    hidden_rows = max(part.length for part in columns) - shown_rows
    if hidden_rows > 0:
        body.append(html.Tr(html.Td(f"and {hidden_rows:,} more", colSpan=len(columns))))
    for part in others:
        body.append(html.Tr(_cell(html.Td, part, _in_words(part), colSpan=len(columns))))
    table = html.Div(
        html.Table([html.Thead(head), html.Tbody(body)]), className="scrolls", tabIndex=0
    )
    return [html.Details([html.Summary("Show what was read"), table], className="sheet")]


def _cell(
    kind: type[html.Th | html.Td], part: Part, text: str, **attributes: Any
) -> html.Th | html.Td:
    if part.role:
        return kind(text, **attributes)
    return kind(text, className=_LEFT_OUT, title=part.excuse or None, **attributes)


def _in_words(part: Part) -> str:
    """Return a line or a variable, after what it was taken for."""
    return f"{part.role or 'left out'}: {' '.join(part.texts) or part.title}"
