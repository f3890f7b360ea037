"""The recipe of docs/link.md as functions, so that what is tested is what a student copies."""

import doctest
from types import SimpleNamespace
from typing import Any

from tests.rig import ROOT


def manual_recipe() -> SimpleNamespace:
    """Return `make_code`, `send` and `receive`, by running the page's imports and definitions."""
    names: dict[str, Any] = {}
    for example in doctest.DocTestParser().get_examples((ROOT / "docs/link.md").read_text("utf-8")):
        if example.source.startswith(("import ", "from ", "def ")):
            exec(example.source, names)
    return SimpleNamespace(**{name: names[name] for name in ("make_code", "send", "receive")})
