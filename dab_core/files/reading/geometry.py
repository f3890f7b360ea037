"""From the columns that hold the points to the points themselves, and labels from their order."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.columns import Column, UnclearError
from dab_core.limits import Doubt, InputError
from dab_core.model import Floats, gray_code

_ROUNDING = 5e-7  # of a point's size: what single precision leaves in sin(π)
_LEAST_CLOUD = 200  # points
_SAME_LEVEL = 1e-5  # of the largest point: printed digits may differ by this


def points_in(roles: dict[str, Column], warnings: list[Doubt | str]) -> NDArray[Any]:
    """Return the points that the columns in `roles` give, as real or complex numbers."""
    if radius := roles.get("radius"):
        sizes = radius.reals()
        if re.search(r"(?<![a-z])db", radius.name.lower()):
            return np.asarray(10 ** (sizes.clip(max=3000) / 20) * _turns(roles, warnings))
        if sizes.min() < 0:
            raise radius.fault(f"{radius.title} is a radius, and must be 0 or more")
        return np.asarray(sizes * _turns(roles, warnings))
    first = roles.get("i") or roles["point"]
    if not (second := roles.get("q")):
        return first.values()
    q = second.values().imag if second.is_imaginary else second.reals()
    return np.asarray(np.column_stack([first.reals(), q]).view(complex).ravel())


def written_turn(phases: Column) -> float | None:
    """Return a full turn in the unit that a column's name or cells state, or else None."""
    name = phases.name.lower()
    written = f"{name} {' '.join(cell.text for cell in phases.cells)}"
    if re.search(r"(?<![a-z])pi(?![a-z])|π", name):
        return 2
    if re.search(r"deg|grad|°", written):
        return 360
    if re.search(r"rad|pi|π", written):
        return 2 * np.pi
    return 1 if re.search(r"cycle|turn|rev", written) else None


def _turns(roles: dict[str, Column], warnings: list[Doubt | str]) -> NDArray[np.complex128]:
    """Return exp(j phase), in the unit that is chosen, is written, or alone fits the values.

    Units of π, and cycles, have no role of their own, and go by `phase_rad`.
    """
    role = next(role for role in roles if role.startswith("phase"))
    column = roles[role]
    phases = column.reals()
    largest = np.abs(phases).max()
    written = written_turn(column)
    if role == "phase_deg":
        turn: float = 360
    elif written and (role == "phase" or written != 360):
        turn = written
    elif role == "phase_rad":
        turn = 2 * np.pi
    elif largest >= 20 or not largest:
        turn = 360
        warnings.append("The phases have no unit. They go past 2π, so they were read as degrees.")
    elif 2.1 < largest <= 2 * np.pi + 1e-3 and (phases % 0.125).any():
        turn = 2 * np.pi
        warnings.append("The phases have no unit. They stop at 2π, so they were read as radians.")
    else:
        others = {name: other for name, other in roles.items() if name != role}
        units = ({**others, name: column} for name in ("phase_rad", "phase_deg"))
        raise UnclearError(column, "the unit of the phase is unclear", *units)
    return np.asarray(
        np.exp(1j * (phases if turn == 2 * np.pi else phases % turn * (2 * np.pi / turn)))
    )


def is_real_but_for_rounding(points: NDArray[Any]) -> bool:
    """Return whether the Q of the points is nothing but rounding."""
    sizes = np.abs(points.real)
    usual = np.sort(sizes)[len(sizes) // 2]
    return bool((np.abs(points.imag) <= _ROUNDING * np.maximum(sizes, usual)).all())


def is_a_cloud(points: NDArray[Any]) -> bool:
    """Return whether the points lie at random, as noisy samples do and designed ones do not.

    Among points at random, the volume out to the nearest neighbour is a uniform share of that out
    to the second nearest. A design is regular, or has pairs, or is symmetric about 0.
    """
    if len(points := np.unique(points)) < _LEAST_CLOUD:
        return False
    from scipy.spatial import KDTree  # slow to import, and rarely needed

    rows = np.column_stack([points.real, points.imag]) / np.abs(points / 2).max()
    tree = KDTree(rows)
    _, first, second = np.transpose(tree.query(rows, 3)[0]) + 1e-300
    shares = np.sort((first / second) ** (1 + np.iscomplexobj(points)))
    unevenness = np.abs(shares - np.linspace(0, 1, len(shares))).max()
    is_symmetric = np.mean(tree.query(-rows)[0] < first / 2) > 0.6
    return bool(unevenness < 0.06 + 1.5 / len(shares) ** 0.5 and not is_symmetric)


def _levels(values: Floats, scale: float) -> NDArray[np.intp]:
    """Return the rank of each value, among those that differ by more than their rounding.

    Two values are one level if they differ by less than `_SAME_LEVEL` times `scale`.
    """
    distinct = np.unique(values)
    is_new = np.concatenate([[True], np.diff(distinct / 2) > _SAME_LEVEL * scale / 2])
    return np.asarray(distinct[is_new].searchsorted(values, "right") - 1)


def _grid_of(first: Floats, second: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """Return each point's rank along two coordinates, or None unless they fill a grid."""
    scale = max(np.abs(first).max(), np.abs(second).max())
    rows = _levels(first, scale)
    columns = _levels(second, scale)
    size = (rows.max() + 1) * (columns.max() + 1)
    is_full = size == len(first) == len(np.unique(rows * len(first) + columns))
    return (rows, columns) if is_full else None


def is_sorted(points: NDArray[Any]) -> bool:
    """Return whether the points are in order along the line, or row by row on a grid."""
    if not np.iscomplexobj(points):
        return bool((points[1:] >= points[:-1]).all() or (points[1:] <= points[:-1]).all())
    if not (grid := _grid_of(points.real, points.imag)):
        return False
    return any(
        (np.diff(row_way * rows * len(points) + column_way * columns) > 0).all()
        for rows, columns in (grid, grid[::-1])
        for row_way in (1, -1)
        for column_way in (1, -1)
    )


def gray_labels_of(points: NDArray[Any]) -> NDArray[np.int64]:
    """Return the Gray code along a line, along both sides of a grid, or on equal rings."""
    if not np.iscomplexobj(points):
        return gray_code(len(points))[points.argsort(kind="stable").argsort()]
    grid = _grid_of(points.real, points.imag)
    if not grid:
        sizes = np.abs(points / 2)
        rings = _levels(sizes / (sizes.max() or 1), 100)
        angles = (np.angle(points) + 1e-3) % (2 * np.pi)
        if len(set(np.bincount(rings))) > 1 or len(points) < 4 * (rings.max() + 1):
            raise InputError(
                "the points are no line, full grid or set of equal rings, so they have no Gray"
                " labels"
            )
        grid = rings, np.lexsort([angles, rings]).argsort() % np.count_nonzero(rings == 0)
    rows, columns = grid
    width = int(columns.max()) + 1
    return np.asarray(gray_code(len(points))[rows] * width + gray_code(width)[columns])


def one_sided(points: NDArray[Any]) -> str:
    """Return "half a line" or "one quadrant" if the points keep to one, and else nothing."""
    axes = (points.real, points.imag) if np.iscomplexobj(points) else (points,)
    if any(axis.min() < 0 < axis.max() for axis in axes):
        return ""
    return "one quadrant" if len(axes) == 2 else "half a line"


def mirror_images(points: NDArray[Any]) -> NDArray[Any]:
    """Return the points and their images, in the order of their sign bits.

    The bit of I comes first, and a 1 stands for the mirrored side.
    """
    if not np.iscomplexobj(points):
        return np.concatenate([points, -points])
    return np.concatenate([points, points.conj(), -points.conj(), -points])
