"""What a document holds, and the account of it: each number has a role, or is named as left out."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.chosen import (
    Choice,
    checked_choice,
    chosen_roles,
    holdings,
    key_for,
    unclear,
    widest,
)
from dab_core.files.reading.columns import Column, UnclearError, columns_of
from dab_core.files.reading.formats import Array, Document, Order
from dab_core.files.reading.geometry import is_a_cloud, is_real_but_for_rounding, points_in
from dab_core.files.reading.headings import is_headed, role_of, side_of
from dab_core.files.reading.labels import (
    commented,
    counts_rows,
    has_numbers,
    is_a_set_of_labels,
    is_one_bit,
    joined_bits,
    looks_like_bits,
    numbers_of,
)
from dab_core.files.reading.notes import FOR_A_CAPTURE, Notes
from dab_core.files.reading.offers import check_is_one_set, offers_of, whole_sets
from dab_core.files.reading.probabilities import is_pmf, probabilities_in
from dab_core.files.reading.roles import Roles, first_of, roles_of, with_bits_joined
from dab_core.files.table import LINK_COLUMNS, PLANE_COLUMNS, TABLE_COLUMNS
from dab_core.files.table_reader import has_one_dimension
from dab_core.limits import Doubt, InputError
from dab_core.model import Floats, counted

# What the product writes beside a constellation, and no reader needs to be warned of.
_OURS = {*TABLE_COLUMNS, *PLANE_COLUMNS, "dimensions", *LINK_COLUMNS} - {
    "point",
    "i",
    "q",
    "probability",
    "label",
}
_MOST_WARNINGS = 8
_MOST_OFFERS = 12
EQUALLY_LIKELY = "equally likely"

# The roles, the first column of the points, and the points.
_Read: TypeAlias = tuple[Roles, Column, NDArray[Any]]


@dataclass
class Contents:
    points: NDArray[Any]
    probabilities: Floats
    labels: Column | None  # not yet checked, since the user may ask for others
    label_rule: str  # by the file's own word: "none", "rows" or nothing
    order: NDArray[np.intp] | None  # of the rows, where the file was written in another
    first: Column  # of the points
    origins: list[str]  # where things came from, for the routine line
    warnings: list[Doubt | str]

    def notes(self, labels: str = "") -> Notes:
        count = len(self.points)
        what = f"{counted(count, 'point')} in {1 + np.iscomplexobj(self.points)}D"
        warnings = list({str(warning): warning for warning in self.warnings}.values())
        if (more := len(warnings) - _MOST_WARNINGS) > 1:  # the last ones matter most
            warnings[: more + 1] = [f"{warnings[0]} There are {more} more warnings like it."]
        return Notes(
            f"Read {what}: {'; '.join(filter(None, [*self.origins, labels]))}.", (*warnings,)
        )


@np.errstate(all="ignore")  # guesses may overflow. What is not finite is refused once it has a role
def contents_of(document: Document, choice: Choice | None = None) -> Contents:
    settings = _settings_of(document)
    lists, singles = _lists_and_singles(
        [a for a in document.arrays if a.group != "matcher"], settings
    )
    columns = columns_of(lists, widest(choice or {}))
    if not columns:
        names = ", ".join(array.path[:40] for array in singles[:9])
        raise InputError(
            f"there is no list of numbers, only single values: {names}"
            if names
            else "there are no numbers in it, outside comments and words"
        )
    _check_one_result(columns, settings)
    warnings: list[Doubt | str] = list(document.warnings)
    if choice:
        roles, first, points = _chosen(columns, choice, document.order, warnings)
    else:
        roles, first, points = _guessed(columns, document.order, warnings)
    _check_one_decimal_mark([column for role, column in roles.items() if role != "label"])
    warnings += _on_matrices(roles, first, document.order)
    if choice:
        warnings += _on_what_was_passed_over(
            columns, choice, roles, commented(document.comments, first)
        )
    else:
        warnings += _on_what_is_left(columns, singles, roles)
        roles = commented(document.comments, first) | roles
    is_bare = not {"label", "probability"} & roles.keys()
    if _has_received([first] if choice else columns) or (is_bare and is_a_cloud(points)):
        warnings.append(
            f"These look like received samples, and not like a constellation. {FOR_A_CAPTURE}."
        )
    origins = [] if first.claim[0] and not choice else _origin_of_points(roles, columns)

    if settings.get("dimensions") == "2":
        points = points.astype(complex)
    elif np.iscomplexobj(points) and is_real_but_for_rounding(points):
        origins.append(f"Q is {'nothing but rounding' if points.imag.any() else '0 throughout'}")
        points = points.real
    if given := roles.get("probability"):
        probabilities, remark = probabilities_in(given, is_asked=bool(choice))
        origins.append(f"probabilities from {given.title}{remark}")
    else:
        probabilities = np.full(len(points), 1 / len(points))
        origins.append(EQUALLY_LIKELY)
    rule = "" if choice and "label" in choice else settings.get("labels", "")
    order = roles["row"].numbers.argsort(kind="stable") if "row" in roles else None
    return Contents(
        points, probabilities, roles.get("label"), rule, order, first, origins, warnings
    )


def _chosen(
    columns: list[Column], choice: Choice, order: Order, warnings: list[Doubt | str]
) -> _Read:
    try:
        return _read(chosen_roles(columns, choice, order), warnings)
    except UnclearError as error:
        raise InputError(f"{error}. {holdings(columns)}") from None


def _guessed(columns: list[Column], order: Order, warnings: list[Doubt | str]) -> _Read:
    """A refusal offers each set that the file holds, or else each reading of its one set."""
    theirs = [column for column in columns if column.name not in _OURS] or columns
    try:
        roles = roles_of(theirs, order)
        check_is_one_set(roles, theirs, order)
        return _read(roles, warnings)
    except ValueError as error:
        is_unclear = isinstance(error, UnclearError)
        readings = whole_sets(theirs, order) or getattr(error, "readings", [])
        offers = [offer for reading in readings for offer in offers_of(reading, columns)]
        offers = [offer for offer in offers[:_MOST_OFFERS] if _is_sound(offer, columns, order)]
        if not (is_unclear or offers):
            raise
        cause = f"{error}. {FOR_A_CAPTURE}" if _has_received(columns) else str(error)
        raise unclear(cause, offers, columns) from None


def _has_received(columns: list[Column]) -> bool:
    return any(side_of(column.array.path) == "received" for column in columns)


def _read(roles: Roles, warnings: list[Doubt | str]) -> _Read:
    first = roles.get("radius") or roles.get("i") or roles["point"]
    _check_lengths(roles, first)
    return roles, first, points_in(roles, warnings)


def _is_sound(offer: Choice, columns: list[Column], order: Order) -> bool:
    """Whether following it gives points, and probabilities if it names any."""
    try:
        roles, _, _ = _chosen(columns, checked_choice(offer), order, [])
        if "probability" in roles:
            probabilities_in(roles["probability"], is_asked=True)
    except ValueError:
        return False
    return True


def label_column_of(document: Document, warnings: list[Doubt | str]) -> Column:
    """The labels in a file of their own: one list of them, or a row of bits for each point."""
    columns = with_bits_joined(columns_of([a for a in document.arrays if a.cells.size > 1]))
    if len(columns) > 1 and all(map(is_one_bit, columns)):
        return joined_bits(columns)
    named = [column for column in columns if column.claim[0] == "label"] or columns
    chosen = [column for column in named if looks_like_bits(column)] or named
    if len(chosen) != 1:
        raise InputError("the labels must be one list, or rows of bits, or a column headed label")
    left = _on_what_is_left(columns, [], {"label": chosen[0]})
    warnings += [f"In the labels' file: {warning}" for warning in [*document.warnings, *left]]
    return chosen[0]


def _settings_of(document: Document) -> dict[str, str]:
    """The product's own files say when a constellation has no labels, or lies in 2D."""
    settings = {**document.settings}
    for array in document.arrays:
        if array.name == "dimensions" and array.cells.size == 1:
            settings["dimensions"] = array.cells.item().text.removesuffix(".0")
        elif is_headed(array.name, "label") and not any(cell.text for cell in array.cells.flat):
            settings["labels"] = "none"
    return settings


def _lists_and_singles(
    arrays: list[Array], settings: dict[str, str]
) -> tuple[list[Array], list[Array]]:
    """Single values are settings, unless there is nothing else: MATLAB has no list of one."""
    filled = [
        array
        for array in arrays
        if any(cell.text for cell in array.cells.flat)
        or (array.cells.size > 1 and role_of(array.name) and not is_headed(array.name, "label"))
    ]
    lists = [array for array in filled if array.cells.ndim]
    singles = [
        array for array in filled if not array.cells.ndim and array.cells.item().value is not None
    ]
    stems = {re.sub(r"_?\d+$", "#", array.path) for array in singles}
    if (
        not lists and len(singles) > 1 and len(stems) == 1 and "#" in min(stems)
    ):  # w0 = ..., w1 = ...
        return [Array(min(stems)[:-1], np.array([a.cells.item() for a in singles], object))], []
    if not lists and any(is_headed(array.name, "point") or not array.name for array in singles):
        return [a for a in singles if role_of(a.name) or not a.name], [
            a for a in singles if a.name and not role_of(a.name)
        ]
    is_one_pair = settings.get("dimensions") == "2" or any(array.cells.size == 1 for array in lists)
    for index, array in enumerate(lists):
        if is_one_pair and array.cells.shape == (1, 2) and is_headed(array.name, "point"):
            lists[index : index + 1] = map(Array, "iq", array.cells.T)
    return lists, singles


def _origin_of_points(roles: Roles, columns: list[Column]) -> list[str]:
    if "i" in roles and "q" in roles and roles["i"].array is roles["q"].array:
        array = roles["i"].array
        if array.path and array.cells.size == 2 * len(roles["i"].cells):
            return [f"I and Q from {array.path[:40]!r}"]
    names = {
        "point": "points",
        "i": "I",
        "q": "Q",
        "radius": "radii",
        "phase_deg": "degrees",
        "phase_rad": "radians",
    }
    found = [f"{names[role]} from {roles[role].title}" for role in names if role in roles]
    return [", ".join(found)] if len(columns) > 1 else []


def _on_matrices(roles: Roles, first: Column, order: str) -> list[str]:
    """A flattened matrix may be several sets, and its order matters to a list beside it."""
    grids = [c for c in roles.values() if len(c.places) > 1 and len(c.cells) == c.array.cells.size]
    way = "column by column" if order == "F" else "row by row"
    doubt = (
        " It may be two polarisations or several sets: columns picks one."
        if first.is_complex
        else ""
    )
    return [
        f"The {'×'.join(map(str, grid.array.cells.shape))} matrix in {grid.title} was read as one"
        f" list, {way}.{doubt if grid is first else ''}"
        for grid in grids
        if grid is first or grid.array.cells.shape != first.array.cells.shape
    ]


def _on_what_is_left(columns: list[Column], singles: list[Array], roles: Roles) -> list[str]:
    """What repeats a role, as the labels in another base do, is not lost."""
    used = {place for column in roles.values() for place in column.places}
    labels = numbers_of(roles["label"]) if "label" in roles else []
    left = [
        column.title
        for column in columns
        if not used & {*column.places} and column.name not in _OURS and has_numbers(column)
        if numbers_of(column) != labels
        and not any(column.repeats(c) for r, c in roles.items() if r != "label")
    ]
    left += [
        f"{a.path[:40] or 'a number'} = {a.cells.item().text[:20]}"
        for a in singles
        if a.name not in _OURS
    ]
    more = f", and {len(left) - 9} more" if len(left) > 9 else ""
    return [f"Numbers were left out: {', '.join(left[:9])}{more}."] if left else []


def _on_what_was_passed_over(
    columns: list[Column], choice: Choice, roles: Roles, in_comments: Roles
) -> list[Doubt]:
    """The user's choice leaves the rest out. That may lose the probabilities or the labels."""
    first = first_of(roles) or columns[0]
    used = {place for column in roles.values() for place in column.places}
    beside = [
        column
        for column in with_bits_joined([*map(Column.trimmed, columns)])
        if len(column.cells) == len(first.cells) > 1 and not used & {*column.places}
        if column.array.group in ("", first.array.group) and column.name not in _OURS
    ]
    alike = {
        "probability": [c for c in beside if is_pmf(c) or c.claim[0] == "probability"],
        "label": [
            c
            for c in beside
            if is_a_set_of_labels(c) and (c.claim[0] == "label" or not counts_rows(c))
        ],
    }
    doubts = []
    for role, what in ("probability", "probabilities"), ("label", "labels"):
        candidates = [in_comments[role]] if role in in_comments else alike[role]
        if candidates and role not in roles:
            with_it = (
                {"columns": choice | {role: key_for(candidates[0], columns)}}
                if role not in in_comments
                else None
            )
            reason = f"What may be the {what} was left out: {candidates[0].title}."
            doubts.append(Doubt(reason, [with_it] if with_it else []))
    return doubts


def _check_lengths(roles: Roles, first: Column) -> None:
    """The count of the labels has an error of its own."""
    for role, column in roles.items():
        if role != "label" and len(column.cells) != len(first.cells):
            rest = {r: c for r, c in roles.items() if len(c.cells) == len(first.cells)}
            cause = (
                f"the lists are of unequal length: {column.title} has {len(column.cells)} values"
            )
            raise UnclearError(
                column,
                f"{cause} for {len(first.cells)} points",
                *([rest] if "radius" not in rest else []),
            )


def _check_one_result(columns: list[Column], settings: dict[str, str]) -> None:
    """The product's own tables may hold a whole sweep."""
    named = {column.name.lower(): column for column in columns}
    if {"design", "snr_db", "cardinality"} <= named.keys():
        sizes = named["cardinality"]
        if {"q", "upper_bound_bits"} <= named.keys():
            snr_db, bound = (named[name].reals()[0] for name in ("snr_db", "upper_bound_bits"))
            fading = named["fading"].cells[0].text if "fading" in named else ""
            is_1d = has_one_dimension(named["q"].numbers, snr_db, bound, fading)
            settings["dimensions"] = "1" if is_1d else "2"
        if sizes.numbers[0] != len(sizes.cells):
            cases = zip(
                *(named[name].cells for name in ("design", "snr_db", "cardinality")), strict=False
            )
            if (count := len({tuple(cell.text for cell in case) for case in cases})) > 1:
                raise sizes.fault(f"the table holds {count} PMFs; keep one's rows")
            raise sizes.fault(
                f"a PMF of {sizes.cells[0].text[:40]} points has {len(sizes.cells)} rows"
            )


def _check_one_decimal_mark(columns: list[Column]) -> None:
    """Beside 0.5, the comma of 1,000 may group thousands."""
    for mark, other in (",", "."), (".", ","):
        if any(
            other in c.text and isinstance(c.value, float)
            for column in columns
            for c in column.cells
        ):
            grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
            for column in columns:
                for index, cell in enumerate(column.cells):
                    if grouped.fullmatch(cell.text):
                        cause = f"{cell.text!r} is ambiguous beside the decimal mark {other!r}"
                        raise column.fault(cause, index)
