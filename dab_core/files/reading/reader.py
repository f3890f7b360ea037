"""A file's contents as a `Constellation` or a `PMF`: the rule for labels, and mirroring."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core import limits
from dab_core.files.reading.columns import Column
from dab_core.files.reading.contents import Contents, contents_of, label_column_of
from dab_core.files.reading.decoding import MAX_BYTES, decode
from dab_core.files.reading.geometry import gray_labels_of, is_sorted, mirror_images, one_sided
from dab_core.files.reading.labels import labels_in
from dab_core.files.reading.square import pam_of
from dab_core.model import PMF, Constellation, has_labels

LABEL_RULES = "order", "gray"


class Reading(NamedTuple):
    """A file's points after any mirroring. A square QAM may have more than a `Constellation`."""

    contents: Contents
    labels: NDArray[np.int64] | None = None
    label_notes: tuple[str, ...] = ()

    def constellation(self) -> tuple[Constellation, list[str]]:
        """With the notes on what was assumed."""
        found = self.contents
        if len(found.points) > limits.RATED_POINTS.high:
            raise ValueError(f"there are {len(found.points):,} points, and at most 4,096 are rated")
        order = slice(None) if found.order is None else found.order
        labels = None if self.labels is None else self.labels[order]
        shape = Constellation(found.points[order], found.probabilities[order], labels)
        return shape, [*found.notes, *self.label_notes]

    def pmf(self) -> tuple[PMF, list[str]]:
        """The line, or one dimension of a square QAM, with the notes on what was assumed."""
        found = self.contents
        notes = list(found.notes)
        x = found.points.real
        p = found.probabilities
        if found.points.imag.any():
            try:
                x, p = pam_of(x, found.points.imag, p)
            except ValueError as error:
                raise ValueError(f"{found.span}: {error}") from None
            count = len(found.points)
            notes.append(f"This is a square QAM of {count} points. Rates are per real dimension.")
        pmf = PMF(x, p)
        if len(pmf) > limits.CARDINALITY.high:
            raise ValueError(
                f"there are {len(pmf):,} points a dimension, and at most 1,024 are read"
            )
        if len(pmf) < len(x):
            notes.append(f"Repeated points were merged: {len(x)} became {len(pmf)}.")
        return pmf, notes


def read_constellation(
    path: str | os.PathLike[str],
    *,
    labels: str | os.PathLike[str] | None = None,
    mirror: bool = False,
) -> Constellation:
    """Read a labelled constellation, on the line or in the plane, from a file of your own.

    What the reader assumed or changed is logged to the logger `dab_core`, as warnings.

    Args:
        path: Text, as a table or as Python, NumPy, MATLAB, JSON or pgfplots write it; or a .mat,
            .npy, .npz or .xlsx file. It may unpack to 1 MB. Nothing in it is run or unpickled.
        labels: "order" for each point's row number, "gray", or the path of a file of labels. By
            default the file's own count. If it has none, sorted points get the Gray code and
            others their row number. Only 2, 4, 8, ... points have labels.
        mirror: Whether the file holds half a line or one quadrant, to be mirrored into the rest.
            The sign bits then stand in front of the label.

    Returns:
        The `Constellation`, at the file's own scale and in its order.

    Raises:
        ValueError: The file is wrong or ambiguous. The message names the cause and the line.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "quadrant.txt")
        ...     _ = path.write_text("[1+1j, 3+1j, 1+3j, 2+2j]")
        ...     read_constellation(path, mirror=True)
        <Constellation: 16 labelled points in the plane>
    """
    if not isinstance(mirror, bool | np.bool_):
        raise TypeError(f"mirror must be True or False, not {mirror!r}")
    if not isinstance(labels, str | os.PathLike | None):
        raise TypeError(f'labels must be "order", "gray", a path or None, not {labels!r:.60}')
    constellation, notes = read_file(path, labels, mirror).constellation()
    _log(notes)
    return constellation


def read_pmf(path: str | os.PathLike[str]) -> PMF:
    """Read the points and probabilities of a line, or of one dimension of a square QAM.

    What the reader assumed or changed is logged to the logger `dab_core`, as warnings.

    Args:
        path: Any file that `read_constellation` reads, with up to 1,024 points a dimension.

    Returns:
        The `PMF`, at the file's own scale. Labels are left out, and repeated points are merged.

    Raises:
        ValueError: The file is wrong or ambiguous, or lies in the plane and is no square QAM. The
            message names the cause and the line.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "shaped.csv")
        ...     _ = path.write_text("point,probability\\n-3,0.15\\n-1,0.35\\n1,0.35\\n3,0.15")
        ...     read_pmf(path).points
        array([-3., -1.,  1.,  3.])
    """
    pmf, notes = Reading(contents_of(text_of(path))).pmf()
    _log(notes)
    return pmf


def text_of(path: str | os.PathLike[str]) -> str:
    with Path(path).open("rb") as file:
        return decode(file.read(MAX_BYTES + 1))


def read_file(
    path: str | os.PathLike[str], labels: str | os.PathLike[str] | None = None, mirror: bool = False
) -> Reading:
    """`read_constellation`, up to the choice between a constellation and a PMF."""
    text = text_of(path)
    if labels is None or labels in LABEL_RULES:
        return read_text(text, str(labels or ""), mirror)
    try:
        label_text = text_of(labels)
    except FileNotFoundError:
        raise ValueError(
            f'labels must be "order", "gray" or a file, and there is no file {os.fspath(labels)!r}'
        ) from None
    except ValueError as error:
        raise ValueError(f"in the labels' file, {error}") from None
    return read_text(text, "", mirror, label_text)


def read_text(
    text: str, rule: str = "", mirror: bool = False, label_text: str | None = None
) -> Reading:
    """`rule` is one of `LABEL_RULES`, or empty for the labels in `text` or in `label_text`."""
    found = contents_of(text)
    side = one_sided(found.points)
    if mirror and not side:
        raise ValueError(
            f"{found.span}: mirror is for half a line or one quadrant, and these points lie on both"
            " sides of an axis"
        )
    if side and not mirror and len(found.points) > 1:
        found.notes.append(
            f"The points fill {side}, and were read as they stand. If they stand for their mirror"
            " images too, ask for mirror."
        )
    if found.labels is None and label_text is None and not found.has_no_labels:
        found = _merged(found)
    notes: list[str] = []
    if label_text is None:
        labels = _labels(found, rule, notes)
    else:
        labels = _labels_of_second_file(label_text, len(found.points), notes)
    return _mirrored(found, labels, notes) if mirror else Reading(found, labels, tuple(notes))


def _merged(found: Contents) -> Contents:
    """Repeated points become one, unless their rows can stand for labels."""
    _, firsts, owners = np.unique(found.points, return_index=True, return_inverse=True)
    if len(firsts) == len(owners) or has_labels(len(owners)):
        return found
    order = firsts.argsort()
    probabilities = np.bincount(owners, found.probabilities).astype(float)[order]
    notes = [*found.notes, f"Repeated points were merged: {len(owners)} became {len(firsts)}."]
    points = found.points[firsts[order]]
    return replace(found, points=points, probabilities=probabilities, notes=notes, order=None)


def _labels(found: Contents, rule: str, notes: list[str]) -> NDArray[np.int64] | None:
    count = len(found.points)
    if not has_labels(count):
        if rule and count > 1:
            raise ValueError(f"the labels {rule!r} need 2, 4, 8, ... points, and there are {count}")
        if count > 1:
            notes.append(f"There are no labels, since {count} is not a power of two.")
        return None
    if not rule and found.labels:
        notes.append("The labels are the file's own.")
        return labels_in(found.labels, count, notes)
    if not rule and found.has_no_labels:
        notes.append("The file says that it has no labels.")
        return None
    is_gray = rule == "gray" or (not rule and is_sorted(found.points))
    why = (
        "As asked"
        if rule
        else f"There are no labels and the points are {'not ' * (not is_gray)}sorted"
    )
    what = "they have the Gray code" if is_gray else "each has its row number as its label"
    notes.append(f"{why}, so {what}." if not rule else f"{why}, {what}.")
    return gray_labels_of(found.points) if is_gray else np.arange(count)


def _labels_of_second_file(text: str, count: int, notes: list[str]) -> NDArray[np.int64]:
    if not has_labels(count):
        raise ValueError(f"the labels of a file need 2, 4, 8, ... points, and there are {count}")
    notes.append("The labels are those of the second file.")
    try:
        column: Column = label_column_of(text, notes)
        return labels_in(column, count, notes)
    except ValueError as error:
        raise ValueError(f"in the labels' file, {error}") from None


def _mirrored(found: Contents, labels: NDArray[np.int64] | None, notes: list[str]) -> Reading:
    count = len(found.points)
    points = mirror_images(found.points)
    images = len(points) // count
    whole = replace(
        found,
        points=points,
        probabilities=np.tile(found.probabilities / images, images),
        order=None,
        notes=[*found.notes, f"The {count} points were mirrored into {len(points)}."],
    )
    if labels is None and count > 1:
        return Reading(_merged(whole), None, tuple(notes))
    own = np.zeros(1, np.int64) if labels is None else labels
    notes.append("The sign bits stand in front of each label, with 1 for a mirrored side.")
    return Reading(whole, (count * np.arange(images)[:, None] + own).ravel(), tuple(notes))


def _log(notes: list[str]) -> None:
    for note in notes:
        logging.getLogger("dab_core").warning("%s", note)
