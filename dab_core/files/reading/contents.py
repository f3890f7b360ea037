"""What a document holds as a constellation: its points, probabilities and labels."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dab_core.files.reading.account import Account
from dab_core.files.reading.assignment import assigned, has_received, within
from dab_core.files.reading.chosen import Choice, widest
from dab_core.files.reading.columns import Column, columns_of
from dab_core.files.reading.formats import Array, Document
from dab_core.files.reading.formats.counts import is_grouped
from dab_core.files.reading.geometry import is_a_cloud, is_real_but_for_rounding
from dab_core.files.reading.headings import is_headed, role_of
from dab_core.files.reading.labels import commented, is_one_bit, joined_bits, looks_like_bits
from dab_core.files.reading.leftovers import account_of, on_what_was_passed_over
from dab_core.files.reading.notes import RECEIVED_SAMPLES, Notes
from dab_core.files.reading.probabilities import probabilities_in
from dab_core.files.reading.roles import Roles, with_bits_joined
from dab_core.files.table_reader import has_one_dimension
from dab_core.limits import Doubt, InputError, argument_error
from dab_core.model import Floats, counted

_MOST_WARNINGS = 8
EQUALLY_LIKELY = "equally likely"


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
    account: Account
    are_samples: bool  # whether the points look like what a link has received
    matcher_sizes: tuple[int, int] | None  # of a PAS link: its block length and input bits

    def notes(self, labels: str = "") -> Notes:
        """Return what a person is told. `labels` says where the labels came from."""
        what = f"{counted(len(self.points), 'point')} in {1 + np.iscomplexobj(self.points)}D"
        warnings = list({str(warning): warning for warning in self.warnings}.values())
        surplus = len(warnings) - _MOST_WARNINGS
        if surplus > 1:  # the last ones matter most
            warnings[: surplus + 1] = [f"{warnings[0]} There are {surplus} more warnings like it."]
        routine = f"Read {what}: {'; '.join(filter(None, [*self.origins, labels]))}."
        return Notes.of(routine, warnings, self.account)


@np.errstate(all="ignore")  # guesses may overflow. What is not finite is refused once it has a role
def contents_of(document: Document, choice: Choice | None = None) -> Contents:
    """Return the one set that the document holds, or that `choice` picks from it."""
    choice = choice or {}
    settings = _settings_of(document)
    columns, singles = _columns_and_singles(document, settings, choice)
    roles, first, points, warnings = assigned(columns, choice, document)
    _check_own_table(columns, settings)
    _check_one_decimal_mark(roles)
    account = account_of(columns, singles, roles, document, is_chosen=bool(choice))
    warnings = [*document.warnings, *warnings, *_on_matrices(roles, first, document.order)]
    in_comments = commented(document.comments, first)
    if choice:
        warnings += on_what_was_passed_over(columns, choice, roles, in_comments)
    else:
        roles = in_comments | roles
    is_bare = not {"label", "probability"} & roles.keys()
    are_samples = has_received([first] if choice else columns) or (is_bare and is_a_cloud(points))
    if are_samples:
        warnings.append(f"{RECEIVED_SAMPLES[0].upper()}{RECEIVED_SAMPLES[1:]}.")
    origins = [] if first.claim[0] and not choice else _origin_of_points(roles, columns)
    points = _in_their_dimensions(points, settings, origins)
    return Contents(
        points=points,
        probabilities=_probabilities(roles, len(points), origins, is_chosen=bool(choice)),
        labels=roles.get("label"),
        label_rule="" if "label" in choice else settings.get("labels", ""),
        order=roles["row"].numbers.argsort(kind="stable") if "row" in roles else None,
        first=first,
        origins=origins,
        warnings=warnings,
        account=account,
        are_samples=are_samples,
        matcher_sizes=_matcher_sizes(document),
    )


def _columns_and_singles(
    document: Document, settings: dict[str, str], choice: Choice
) -> tuple[list[Column], list[Array]]:
    """Return the columns on the rows that are asked for, and the single values beside them."""
    arrays = [array for array in document.arrays if array.group != "matcher"]  # of a PAS link
    lists, singles = _lists_and_singles(arrays, settings)
    columns = columns_of(lists, widest(choice))
    if rows := document.request.rows:
        columns = within(columns, rows, document)
        if not columns:
            raise argument_error("rows", "must hold numbers, and {}:{} holds none".format(*rows))
    if not columns:
        names = ", ".join(array.path[:40] for array in singles[:9])
        raise InputError(
            f"there is no list of numbers, only single values: {names}"
            if names
            else "there are no numbers in it, outside comments and words"
        )
    return columns, singles


def _in_their_dimensions(
    points: NDArray[Any], settings: dict[str, str], origins: list[str]
) -> NDArray[Any]:
    """Return the points as complex numbers if they are 2D, and as real ones if Q is nothing."""
    if settings.get("dimensions") == "2":
        return points.astype(complex)
    if np.iscomplexobj(points) and is_real_but_for_rounding(points):
        origins.append(f"Q is {'nothing but rounding' if points.imag.any() else '0 throughout'}")
        return points.real
    return points


def _matcher_sizes(document: Document) -> tuple[int, int] | None:
    """Return the block length and the input bits of a link's file or table, or else None."""
    sizes = {}
    for array in document.arrays:
        if array.name in ("block_length", "input_bits") and array.cells.size:
            value = array.cells.flat[0].value
            if isinstance(value, float) and value.is_integer() and value > 0:
                sizes[array.name] = int(value)
    return (sizes["block_length"], sizes["input_bits"]) if len(sizes) == 2 else None


def _probabilities(roles: Roles, count: int, origins: list[str], *, is_chosen: bool) -> Floats:
    """Return the probabilities of the `count` points, and add their origin to `origins`.

    `is_chosen` says that the user named their column.
    """
    if "probability" not in roles:
        origins.append(EQUALLY_LIKELY)
        return np.full(count, 1 / count)
    probabilities, remark = probabilities_in(roles["probability"], is_asked=is_chosen)
    origins.append(f"probabilities from {roles['probability'].title}{remark}")
    return probabilities


def label_column_of(document: Document, warnings: list[Doubt | str]) -> Column:
    """Return the labels in a file of their own: one list, or a row of bits for each point."""
    columns = with_bits_joined(columns_of([a for a in document.arrays if a.cells.size > 1]))
    if len(columns) > 1 and all(map(is_one_bit, columns)):
        return joined_bits(columns)
    named = [column for column in columns if column.claim[0] == "label"] or columns
    chosen = [column for column in named if looks_like_bits(column)] or named
    if len(chosen) != 1:
        raise InputError("the labels must be one list, or rows of bits, or a column headed label")
    left_out = account_of(columns, [], {"label": chosen[0]}, document).warning()
    warnings += [f"In the labels' file: {text}" for text in [*document.warnings, left_out] if text]
    return chosen[0]


def _settings_of(document: Document) -> dict[str, str]:
    """Return the document's settings, with those that our own files give as arrays.

    These say that a constellation has no labels, or how many dimensions it has.
    """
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
    """Return the arrays that are lists, and those that are single values.

    Single values are settings such as an SNR, unless there is no list at all. Then they may be one
    point, since MATLAB has no list of one, or a series such as w0, w1, w2.
    """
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
    if not lists:
        return _lists_among_singles(singles)
    is_one_pair = settings.get("dimensions") == "2" or any(array.cells.size == 1 for array in lists)
    for index, array in enumerate(lists):
        if is_one_pair and array.cells.shape == (1, 2) and is_headed(array.name, "point"):
            lists[index : index + 1] = map(Array, "iq", array.cells.T)
    return lists, singles


def _lists_among_singles(singles: list[Array]) -> tuple[list[Array], list[Array]]:
    """Return the single values that make a constellation, and the rest."""
    stems = {re.sub(r"_?\d+$", "#", array.path) for array in singles}
    if len(singles) > 1 and len(stems) == 1 and min(stems).endswith("#"):
        cells = np.array([array.cells.item() for array in singles], object)
        return [Array(min(stems).removesuffix("#"), cells)], []
    if not any(is_headed(array.name, "point") or not array.name for array in singles):
        return [], singles
    of_the_point = [array for array in singles if role_of(array.name) or not array.name]
    return of_the_point, [array for array in singles if array.name and not role_of(array.name)]


def _origin_of_points(roles: Roles, columns: list[Column]) -> list[str]:
    """Return the words that say which columns gave the points, if there was a choice."""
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
    origins = [f"{names[role]} from {roles[role].title}" for role in names if role in roles]
    return [", ".join(origins)] if len(columns) > 1 else []


def _on_matrices(roles: Roles, first: Column, order: str) -> list[str]:
    """Return a warning for each matrix that was read as one list.

    It may have been several sets, and its order matters to a list that stands beside it.
    """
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


def _check_own_table(columns: list[Column], settings: dict[str, str]) -> None:
    """Refuse one of our own tables that is cut short, and note the dimensions of a plane table."""
    named = {column.name.lower(): column for column in columns}
    if not {"design", "snr_db", "cardinality"} <= named.keys():
        return
    if {"q", "upper_bound_bits"} <= named.keys():
        snr_db, bound = (named[name].reals()[0] for name in ("snr_db", "upper_bound_bits"))
        fading = named["fading"].cells[0].text if "fading" in named else ""
        is_1d = has_one_dimension(named["q"].numbers, snr_db, bound, fading)
        settings["dimensions"] = "1" if is_1d else "2"
    sizes = named["cardinality"]
    if sizes.numbers[0] != len(sizes.cells):
        raise sizes.fault(f"a PMF of {sizes.cells[0].text[:40]} points has {len(sizes.cells)} rows")


def _check_one_decimal_mark(roles: Roles) -> None:
    """Refuse a number such as 1,000 if the file has 0.5 or 300 too: it may be in thousands."""
    columns = [column for role, column in roles.items() if role != "label"]
    reals = [c.text for column in columns for c in column.cells if isinstance(c.value, float)]
    with_a_point = [text for text in reals if "." in text]
    with_a_comma = [text for text in reals if "," in text]
    for column in columns:
        rivals_of_a_comma = with_a_point or _whole_hundreds(column)
        for index, cell in enumerate(column.cells):
            rivals = rivals_of_a_comma if "," in cell.text else with_a_comma
            if rivals and is_grouped(cell.text) and abs(cell.value or 0) < 1000:
                cause = f"{cell.text!r} may have decimals or thousands, beside {rivals[0]!r}"
                raise column.fault(cause, index)


def _whole_hundreds(column: Column) -> list[str]:
    return [cell.text for cell in column.cells if re.fullmatch(r"[+-]?[1-9]\d\d", cell.text)]
