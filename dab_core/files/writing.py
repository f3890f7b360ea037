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
    return _WRITERS[limits.one_of("the suffix of path", suffix, SUFFIXES)](constellation)


def _csv(shape: Constellation) -> bytes:
    names = [*(["point"] if shape.dimensions == 1 else ["I", "Q"]), "probability", "label"]
    return _joined([",".join(names), table_rows(shape, names)[:-1], *_note_on_dimensions(shape)])


def _mod(shape: Constellation) -> bytes:
    """A simulator takes a point's row for its label, and skips the comments."""
    count = len(shape)
    order = np.arange(count) if shape.labels is None else shape.labels.argsort()
    labels = label_texts(shape) or [""] * count
    is_shaped = (shape.probabilities != 1 / count).any()
    is_reordered = (order != np.arange(count)).any()
    lines = _note_on_dimensions(shape)
    if shape.labels is None:
        lines.append("# labels: none")
    lines.append("# I Q")
    for row in order.tolist():
        facts = [labels[row]]
        if is_shaped:
            facts.append(f"probability={cell(shape.probabilities[row])}")
        if is_reordered:
            facts.append(f"row={row}")
        if any(facts):
            lines.append(" ".join(["#", *filter(None, facts)]))
        point = complex(shape.points[row])
        lines.append(cell((point.real, point.imag)))
    return _joined(lines)


def _json(shape: Constellation) -> bytes:
    rows = shape.points if shape.dimensions == 1 else coordinates(shape)
    content = {
        "dimensions": shape.dimensions,
        "points": rows.tolist(),
        "probabilities": shape.probabilities.tolist(),
        "labels": label_texts(shape) or None,
    }
    entries = ",\n".join(f"  {json.dumps(key)}: {json.dumps(v)}" for key, v in content.items())
    return _joined(["{", entries, "}"])


def _mat(shape: Constellation) -> bytes:
    from scipy.io import savemat  # slow to import, and rarely needed

    file = io.BytesIO()
    variables = {
        "points": shape.points,
        "probabilities": shape.probabilities,
        "labels": bits_of(shape).astype(float),
        "dimensions": float(shape.dimensions),
    }
    savemat(file, variables, oned_as="column")  # type: ignore[arg-type]  # a file will do
    return file.getvalue()


def _npz(shape: Constellation) -> bytes:
    file = io.BytesIO()
    np.savez(
        file,
        points=shape.points,
        probabilities=shape.probabilities,
        labels=np.zeros(0, np.int64) if shape.labels is None else shape.labels,
        dimensions=shape.dimensions,
    )
    return file.getvalue()


def _note_on_dimensions(shape: Constellation) -> list[str]:
    """Only where the points themselves would seem to be 1D."""
    return (
        ["# dimensions: 2"]
        if shape.dimensions == 2 and is_real_but_for_rounding(shape.points)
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
