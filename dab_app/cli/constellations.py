"""A constellation on the command line: a file, or the name of a standard set."""

import re
from pathlib import Path

from dab_app.cli.output import blaming
from dab_core import Constellation
from dab_core.rating import STANDARD_NAMES, standard_named


def is_a_file(name: str) -> bool:
    """Return whether `name` is meant as a file, and not as a standard set.

    A file wins over a set of its name. A path that is missing counts too, and so gets the usual
    error.
    """
    return name == "-" or Path(name).exists() or bool(re.search(r"[/\\]|\.[A-Za-z]", name))


def standard(name: str) -> Constellation:
    """Return the standard constellation of this name, such as 64qam."""
    with blaming(name):
        if not (named := standard_named(name)):
            raise ValueError(f"there is no such file, and the standard sets are {STANDARD_NAMES}")
        return named.make()
