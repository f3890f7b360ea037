"""A table of facts and a small picture, as HTML that needs no script."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

COLOUR = "#1a7fc1"
_HEIGHT = 150  # of the picture, in pixels
_MARGIN = 10  # around the points, in pixels
_LEAST_DRAWN = 1e-6  # a point with less than this share of the top probability is invisible


def card(facts: Mapping[str, str], points: NDArray[Any], probabilities: NDArray[Any]) -> str:
    """Return HTML for a table of `facts` beside a picture of the points.

    Real `points` are drawn as stems, and complex ones as discs whose area is probability.
    """
    rows = "".join(
        f'<tr><th style="text-align:left">{escape(name)}</th>'
        f'<td style="text-align:left">{escape(value)}</td></tr>'
        for name, value in facts.items()
    )
    shown = probabilities > _LEAST_DRAWN * probabilities.max()
    heights = probabilities[shown] / probabilities.max()
    draw = _discs if np.iscomplexobj(points) else _stems
    width, elements = draw(points[shown], heights)
    picture = (
        f'<svg role="img" aria-label="{len(points)} points" width="{width}" height="{_HEIGHT}"'
        f' fill="{COLOUR}">{elements}</svg>'
    )
    style = "display:flex;flex-wrap:wrap;gap:24px;align-items:center"
    return f'<div style="{style}"><table>{rows}</table>{picture}</div>'


def _stems(points: NDArray[Any], heights: NDArray[Any]) -> tuple[int, str]:
    """Return the width and the SVG elements of a stem plot. `heights` are from 0 to 1."""
    width = 2 * _HEIGHT
    floor = _HEIGHT - _MARGIN
    span = (points.max() / 2 - points.min() / 2) or 1  # halved, so that it cannot overflow
    xs = _MARGIN + (width - 2 * _MARGIN) * ((points / 2 - points.min() / 2) / span)
    ys = floor - (floor - _MARGIN) * heights
    radius = min(3.5, 100 / len(points) + 0.5)
    stems = "".join(f"M{x:.1f} {floor}V{y:.1f}" for x, y in zip(xs, ys, strict=True))
    heads = "".join(_disc(x, y, radius) for x, y in zip(xs, ys, strict=True))
    axis = f'<path d="M0 {floor}H{width}" stroke="grey"/>'
    return width, f'{axis}<path d="{stems}" stroke="{COLOUR}" stroke-width="{radius / 2}"/>{heads}'


def _discs(points: NDArray[Any], heights: NDArray[Any]) -> tuple[int, str]:
    """Return the width and the SVG elements of a scatter plot whose areas follow `heights`."""
    middle = _HEIGHT / 2
    places = points / (np.abs(points).max() or 1) * (middle - _MARGIN)
    radii = min(5, 30 / len(points) ** 0.5) * np.sqrt(heights)
    axes = f'<path d="M0 {middle}H{_HEIGHT}M{middle} 0V{_HEIGHT}" stroke="grey" opacity=".4"/>'
    discs = (_disc(middle + z.real, middle - z.imag, r) for z, r in zip(places, radii, strict=True))
    return _HEIGHT, axes + "".join(discs)


def _disc(x: float, y: float, radius: float) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.2f}"/>'
