"""A file's contents as a `Constellation` or a `PMF`: the rule for labels, and mirroring."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core import limits
from dab_core.files.reading.chosen import Choice, checked_choice, checked_rows, widest
from dab_core.files.reading.contents import EQUALLY_LIKELY, Contents, contents_of, label_column_of
from dab_core.files.reading.formats import Document, Request, Span, document_at, document_of
from dab_core.files.reading.geometry import gray_labels_of, is_sorted, mirror_images, one_sided
from dab_core.files.reading.labels import labels_in, numbers_of
from dab_core.files.reading.notes import RECEIVED_SAMPLES, Notes
from dab_core.files.reading.square import pam_of
from dab_core.limits import InputError, TooLargeError, argument_error
from dab_core.model import PMF, Constellation, has_labels

LABEL_RULES = "order", "gray"
_MERGED = "Repeated points were merged: {} became {}."
_ASSUMED = "Labels were assumed, and the GMI depends on them: {}, as the points are {}sorted."


class Labels(NamedTuple):
    numbers: NDArray[np.int64] | None
    origin: str  # for the routine line
    doubt: str = ""
    are_assumed: bool = False


class Reading(NamedTuple):
    """A file's points after any mirroring. A square QAM may have more than a `Constellation`."""

    contents: Contents
    labels: Labels = Labels(None, "")

    def constellation(self) -> tuple[Constellation, Notes]:
        """Return the constellation in the file's order, with its notes."""
        contents = self.contents
        if len(contents.points) > limits.RATED_POINTS.high:
            raise self._refusal(
                f"there are {len(contents.points):,} points, and at most 4,096 are rated"
            )
        order = slice(None) if contents.order is None else contents.order
        labels = None if self.labels.numbers is None else self.labels.numbers[order]
        constellation = Constellation(contents.points[order], contents.probabilities[order], labels)
        notes = contents.notes(self.labels.origin).warning(self.labels.doubt)
        return constellation, notes._replace(assumes_labels=self.labels.are_assumed)

    def rating_warning(self) -> str:
        """Return the warning that a rating of a PAS link's points needs, or an empty string."""
        if self.contents.matcher_sizes is None:
            return ""
        from dab_core.link import rate_loss_warning  # slow to import, and rarely needed

        return rate_loss_warning(self.contents.probabilities, *self.contents.matcher_sizes)

    def pmf(self) -> tuple[PMF, Notes]:
        """Return a 1D constellation, or one dimension of a square QAM, with its notes."""
        contents = self.contents
        if len(np.unique(contents.points)) < len(contents.points):
            contents = replace(contents, origins=_by_repeats(contents.origins))
        notes = contents.notes()
        x = contents.points.real
        p = contents.probabilities
        if contents.points.imag.any():
            try:
                x, p = pam_of(x, contents.points.imag, p)
            except ValueError as error:
                raise self._refusal(contents.first.fault(str(error)).reason) from None
            notes = notes.adding("It is a square QAM, and rates are per real dimension.")
        pmf = PMF(x, p)
        if len(pmf) > limits.CARDINALITY.high:
            raise self._refusal(
                f"there are {len(pmf):,} points a dimension, and at most 1,024 are read"
            )
        return pmf, notes.warning(_MERGED.format(len(x), len(pmf)) if len(pmf) < len(x) else "")

    def _refusal(self, cause: str) -> InputError:
        """Return a refusal for `cause`, unless the true cause is that these are no points."""
        return InputError(RECEIVED_SAMPLES if self.contents.are_samples else cause)


def read_constellation(
    path: str | os.PathLike[str],
    *,
    labels: str | os.PathLike[str] | None = None,
    mirror: bool = False,
    columns: Mapping[str, str | int] | None = None,
    rows: tuple[int, int] | None = None,
) -> Constellation:
    """Read a labelled constellation, in 1D or 2D, from a file of your own.

    The logger `dab_core` gets one line on what was read, as information, and a warning for each
    doubt: numbers left out, a matrix flattened, blocks joined, labels assumed.

    Args:
        path: A table as text, an array as source code or a console has it, or a .mat, .npy, .npz
            or .xlsx file. It may unpack to 1 MB. Nothing in it is run or unpickled.
        labels: "order" for each point's row number, "gray", or the path of a file of labels. By
            default the file's own count. If it has none, sorted points get the Gray code and
            others their row number. Only 2, 4, 8, ... points have labels.
        mirror: Whether the file holds half a line or one quadrant, to be mirrored into the rest.
            The sign bits then stand in front of the label.
        columns: What holds what, such as `{"i": 2, "q": 3, "label": 4}` or `{"point": "opt.x"}`.
            The roles are point, i, q, radius, phase_deg, phase_rad, probability and label. Each is
            given a heading, a variable's name, or a column's number from 1. The rest is left out.
        rows: The first and the last line to read, counted from 1, such as `(2, 17)`. The headings
            above them still count. In a binary file these are places in its lists.

    Returns:
        The `Constellation`, at the file's own scale and in its order.

    Raises:
        InputError: The file is wrong or ambiguous. The message names the cause and the line.
            Each of its `offers` is a set of arguments with which the file can be read.

    Example:
        >>> import tempfile
        >>> from pathlib import Path
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "quadrant.txt")
        ...     _ = path.write_text("[1+1j, 3+1j, 1+3j, 2+2j]")
        ...     read_constellation(path, mirror=True)
        <Constellation: 16 labelled points in 2D>
    """
    if not isinstance(mirror, bool | np.bool_):
        raise TypeError(f"mirror must be True or False, not {mirror!r}")
    if not isinstance(labels, str | os.PathLike | None):
        raise TypeError(f'labels must be "order", "gray", a path or None, not {labels!r:.60}')
    constellation, notes = read_file(path, labels, mirror, columns, rows).constellation()
    notes.log()
    return constellation


def read_pmf(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str | int] | None = None,
    rows: tuple[int, int] | None = None,
) -> PMF:
    """Read the points and probabilities of a line, or of one dimension of a square QAM.

    The logger `dab_core` gets one line on what was read, as information, and a warning for each
    doubt: numbers left out, a matrix flattened, blocks joined, labels assumed.

    Args:
        path: Any file that `read_constellation` reads, with up to 1,024 points a dimension.
        columns: What holds what, as for `read_constellation`.
        rows: The first and the last line to read, as for `read_constellation`.

    Returns:
        The `PMF`, at the file's own scale. Labels are left out, and repeated points are merged.

    Raises:
        InputError: The file is wrong or ambiguous, or is 2D and is no square QAM. The
            message names the cause and the line.

    Example:
        >>> import tempfile
        >>> from pathlib import Path
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "shaped.csv")
        ...     _ = path.write_text("point,probability\\n-3,0.15\\n-1,0.35\\n1,0.35\\n3,0.15")
        ...     read_pmf(path).points
        array([-3., -1.,  1.,  3.])
    """
    choice = checked_choice(columns)
    pmf, notes = Reading(contents_of(_document_at(path, choice, rows), choice)).pmf()
    notes.log()
    return pmf


def read_file(
    path: str | os.PathLike[str] | bytes,
    labels: str | os.PathLike[str] | None = None,
    mirror: bool = False,
    columns: Mapping[str, str | int] | str | None = None,
    rows: Span | str | None = None,
) -> Reading:
    """Read a path or a file's bytes as `read_constellation` does, up to the choice of a result."""
    choice = checked_choice(columns)
    document = _document_at(path, choice, rows)
    if labels is None or labels in LABEL_RULES:
        return _reading(document, str(labels or ""), mirror, choice)
    try:
        second = document_at(labels)
    except FileNotFoundError:
        raise argument_error(
            "labels",
            f'must be "order", "gray" or a file, and there is no file {os.fspath(labels)!r}',
        ) from None
    except ValueError as error:
        raise _of_the_labels_file(error) from None
    return _reading(document, second, mirror, choice)


def read_text(
    text: str, rule: str = "", mirror: bool = False, columns: str = "", rows: str = ""
) -> Reading:
    """Read a page's box. `rule` is one of `LABEL_RULES` or empty, and the rest is as typed."""
    choice = checked_choice(columns)
    document = document_of(text, "", Request(widest(choice), checked_rows(rows)))
    return _reading(document, rule, mirror, choice)


def _document_at(
    path: str | os.PathLike[str] | bytes, choice: Choice, rows: Span | str | None
) -> Document:
    """Return the file's arrays. One that is too large is pointed to `dab capture`."""
    try:
        return document_at(path, Request(widest(choice), checked_rows(rows)))
    except TooLargeError as error:
        remark = ". If these are received samples, use `dab capture`"
        raise limits.in_context("", error, remark) from None


def _reading(document: Document, rule: str | Document, mirror: bool, choice: Choice) -> Reading:
    """Return the document's set with its labels, by `rule` or from a second document.

    With `mirror`, half a line or one quadrant is completed by its mirror images.
    """
    contents = contents_of(document, choice)
    side = one_sided(contents.points)
    if mirror and not side:
        raise contents.first.fault(
            "mirror is for half a line or one quadrant, and these points lie on both sides of an"
            " axis"
        )
    if side and not mirror and len(contents.points) > 1:
        reason = (
            f"The points fill {side}, and were read as they stand. They may stand for their mirror"
            " images too."
        )
        contents.warnings.append(limits.Doubt(reason, [{"mirror": True}]))
    if isinstance(rule, Document):
        labels = _labels_of_second_file(rule, contents)
    else:
        contents = _merged(contents) if not (contents.labels or contents.label_rule) else contents
        labels = _labels(contents, rule)
    return _mirrored(contents, labels) if mirror else Reading(contents, labels)


def _merged(contents: Contents) -> Contents:
    """Return the contents with repeated points as one, unless their rows may be labels."""
    _, firsts, owners = np.unique(contents.points, return_index=True, return_inverse=True)
    if len(firsts) == len(owners):
        return contents
    if has_labels(len(owners)):
        pairs = (
            "" if np.iscomplexobj(contents.points) else " If I and Q alternate, give them in pairs."
        )
        contents.warnings.append(f"Only {len(firsts)} of the {len(owners)} points differ.{pairs}")
        return contents
    order = firsts.argsort()
    probabilities = np.bincount(owners, contents.probabilities).astype(float)[order]
    contents.warnings.append(_MERGED.format(len(owners), len(firsts)))
    origins = contents.origins if np.ptp(probabilities) < 1e-15 else _by_repeats(contents.origins)
    points = contents.points[firsts[order]]
    return replace(
        contents, points=points, probabilities=probabilities, order=None, origins=origins
    )


def _by_repeats(origins: list[str]) -> list[str]:
    counted = "probabilities from how often each point is repeated"
    return [counted if origin == EQUALLY_LIKELY else origin for origin in origins]


def _labels(contents: Contents, rule: str) -> Labels:
    """Return the labels that `rule` asks for, or else the file's own, or else assumed ones.

    `rule` is "gray", "order" for each point's row number, or empty.
    """
    count = len(contents.points)
    if not has_labels(count):
        if rule and count > 1:
            raise InputError(f"the labels {rule!r} need 2, 4, 8, ... points, and there are {count}")
        return Labels(None, f"no labels, since {count} is not a power of two")
    if rule == "gray":
        return Labels(gray_labels_of(contents.points), "Gray labels, as asked")
    if rule:
        return Labels(np.arange(count), "row numbers as labels, as asked")
    if contents.label_rule == "rows":
        differ = contents.labels and numbers_of(contents.labels) != [*range(count)]
        doubt = "The file's own labels were left out: AFF3CT takes each row's number as its label."
        return Labels(
            np.arange(count), "row numbers as labels, as in AFF3CT", doubt if differ else ""
        )
    if contents.labels:
        numbers, remark = labels_in(contents.labels, count)
        is_an_index = contents.labels.claim[0] == "index"
        doubt = f"{contents.labels.title} was taken for the labels, and may only be an index."
        return Labels(
            numbers, f"labels from {contents.labels.title}{remark}", doubt if is_an_index else ""
        )
    if contents.label_rule == "none":
        return Labels(None, "no labels, as the file says")
    if is_sorted(contents.points):
        numbers, origin = gray_labels_of(contents.points), "Gray labels"
        doubt = _ASSUMED.format("the Gray code", "")
    else:
        numbers, origin = np.arange(count), "row numbers as labels"
        doubt = _ASSUMED.format("each point's row number", "not ")
    if count == 2:  # both labellings of two points have the same GMI
        return Labels(numbers, origin)
    return Labels(numbers, origin, doubt, are_assumed=True)


def _labels_of_second_file(document: Document, contents: Contents) -> Labels:
    """Return the labels in `document` for the points in `contents`."""
    count = len(contents.points)
    if not has_labels(count):
        raise InputError(f"the labels of a file need 2, 4, 8, ... points, and there are {count}")
    try:
        numbers, remark = labels_in(label_column_of(document, contents.warnings), count)
    except ValueError as error:
        raise _of_the_labels_file(error) from None
    return Labels(numbers, f"labels from the second file{remark}")


def _of_the_labels_file(error: ValueError) -> InputError:
    """Return `error` as the fault of `labels`. Its offers would apply to the wrong file."""
    return InputError(f"in the labels' file, {limits.as_input_error(error).reason}", "labels")


def _mirrored(contents: Contents, labels: Labels) -> Reading:
    """Return the points with their mirror images, and sign bits before their labels."""
    count = len(contents.points)
    points = mirror_images(contents.points)
    images = len(points) // count
    whole = replace(
        contents,
        points=points,
        probabilities=np.tile(contents.probabilities / images, images),
        order=None,
        origins=[f"mirrored from {count}", *contents.origins],
    )
    if labels.numbers is None and count > 1:
        return Reading(_merged(whole), labels)
    within_a_side = np.zeros(1, np.int64) if labels.numbers is None else labels.numbers
    numbers = (count * np.arange(images)[:, None] + within_a_side).ravel()
    origin = f"{labels.origin}, behind the sign bits" if count > 1 else "the sign bits as labels"
    return Reading(whole, labels._replace(numbers=numbers, origin=origin))
