"""A constellation in the forms that simulators load. Each reads back equal."""

import io
import json
import logging
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dab_core import limits
from dab_core.files.aff3ct import aff3ct_warning
from dab_core.files.reading import is_real_but_for_rounding
from dab_core.files.table import cell, table_rows
from dab_core.model import (
    PMF,
    Constellation,
    as_constellation,
    bits_of,
    coordinates,
    label_texts,
)
from dab_core.saving import write_whole


def write_constellation(constellation: Constellation | PMF, path: str | os.PathLike[str]) -> None:
    """Write a constellation for a simulator. `read_constellation` reads it back equal.

    Args:
        constellation: Its points are written at the scale that they have. A `PMF` of 2, 4,
            8, ... points gets Gray labels.
        path: The file, whose suffix chooses the form. ".csv" has a row for each point. ".mat",
            ".npz" and ".json" have `points`, `probabilities` and `labels`. ".mod" is for AFF3CT:
            I and Q in the order of the labels, with anything else in comments. AFF3CT skips those,
            so unequal probabilities get a warning on the logger `dab_core`. So does a cardinality
            that is no power of two, which it rejects.

    Example:
        >>> import tempfile
        >>> from dab_core import pam
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_constellation(pam(2), Path(folder, "bpsk.csv"))
        ...     print(Path(folder, "bpsk.csv").read_text())
        point,probability,label
        -1,0.5,0
        1,0.5,1
        <BLANKLINE>
    """
    suffix = Path(path).suffix.lower()
    constellation = as_constellation("constellation", constellation)
    write_whole(path, constellation_bytes(constellation, suffix))
    if suffix == ".mod" and (warning := aff3ct_warning(constellation)):
        logging.getLogger("dab_core").warning("%s", warning)


def constellation_bytes(constellation: Constellation, suffix: str) -> bytes:
    """Return the content of a constellation's file with the given suffix."""
    return _WRITERS[limits.one_of("the suffix of path", suffix, SUFFIXES)](constellation)


def _csv(constellation: Constellation) -> bytes:
    names = [*(["point"] if constellation.dimensions == 1 else ["I", "Q"]), "probability", "label"]
    return _joined(
        [
            ",".join(names),
            table_rows(constellation, names)[:-1],
            *_note_on_dimensions(constellation),
        ]
    )


def _mod(constellation: Constellation) -> bytes:
    """Return a .mod file for AFF3CT, which takes a point's row for its label.

    It skips the comments, so those hold whatever else is needed to read the file back.
    """
    count = len(constellation)
    order = np.arange(count) if constellation.labels is None else constellation.labels.argsort()
    labels = label_texts(constellation) or [""] * count
    is_shaped = (constellation.probabilities != 1 / count).any()
    is_reordered = (order != np.arange(count)).any()
    lines = _note_on_dimensions(constellation)
    if constellation.labels is None:
        lines.append("# labels: none")
    lines.append("# I Q")
    for row in order.tolist():
        facts = [labels[row]]
        if is_shaped:
            facts.append(f"probability={cell(constellation.probabilities[row])}")
        if is_reordered:
            facts.append(f"row={row}")
        if any(facts):
            lines.append(" ".join(["#", *filter(None, facts)]))
        point = complex(constellation.points[row])
        lines.append(cell((point.real, point.imag)))
    return _joined(lines)


def _json(constellation: Constellation) -> bytes:
    """Return a JSON object, in which a label is a string of bits."""
    rows = constellation.points if constellation.dimensions == 1 else coordinates(constellation)
    content = {
        "dimensions": constellation.dimensions,
        "points": rows.tolist(),
        "probabilities": constellation.probabilities.tolist(),
        "labels": label_texts(constellation) or None,
    }
    entries = ",\n".join(f"  {json.dumps(key)}: {json.dumps(v)}" for key, v in content.items())
    return _joined(["{", entries, "}"])


def _mat(constellation: Constellation) -> bytes:
    """Return a .mat file, in which a label is a row of bits."""
    from scipy.io import savemat  # slow to import, and rarely needed

    file = io.BytesIO()
    variables = {
        "points": constellation.points,
        "probabilities": constellation.probabilities,
        "labels": bits_of(constellation).astype(float),
        "dimensions": float(constellation.dimensions),
    }
    savemat(file, variables, oned_as="column")  # type: ignore[arg-type]  # a file will do
    return file.getvalue()


def _npz(constellation: Constellation) -> bytes:
    """Return a .npz file, in which a label is a number."""
    file = io.BytesIO()
    np.savez(
        file,
        points=constellation.points,
        probabilities=constellation.probabilities,
        labels=np.zeros(0, np.int64) if constellation.labels is None else constellation.labels,
        dimensions=constellation.dimensions,
    )
    return file.getvalue()


def _note_on_dimensions(constellation: Constellation) -> list[str]:
    """Return a comment that says "2D", if the points alone would seem to be 1D."""
    return (
        ["# dimensions: 2"]
        if constellation.dimensions == 2 and is_real_but_for_rounding(constellation.points)
        else []
    )


def _joined(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


_WRITERS: dict[str, Callable[[Constellation], bytes]] = {
    ".csv": _csv,
    ".mat": _mat,
    ".npz": _npz,
    ".json": _json,
    ".mod": _mod,
}
SUFFIXES = tuple(_WRITERS)
