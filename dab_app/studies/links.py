"""Designs for PAS as cached results: one for the visitor's block, and the gain at other blocks."""

from fractions import Fraction
from typing import NamedTuple

from dab_app.cache import Results, Task, task_key
from dab_app.forms import Field, Form
from dab_core import design_pas
from dab_core.link import MATCHERS, checked_request, usual_code_rate, usual_matcher

LINK_FIELDS = (
    Field("code_rate", "Code rate", "auto"),
    Field("matcher", "Matcher", "auto", choices={"auto": "Auto", "ess": "ESS", "ccdm": "CCDM"}),
)
_BLOCKS = {"ess": (16, 32, 64, 128, 256), "ccdm": (16, 32, 64, 128, 256, 1024, 4096, 16384)}


class Link(NamedTuple):
    """What the page shows of a `PasDesign`, and its file."""

    gain_db: float
    words: str
    file: str


class Links:
    """Where PAS cannot do what is asked, there is an `obstacle`, and the page stands."""

    def __init__(self, form: Form, rate: float, count: int, block: int, results: Results) -> None:
        self.obstacle = ""
        self.chosen: Link | None = None
        self.ideal: Link | None = None
        self.curves: dict[str, dict[int, float]] = {}
        self.block = block
        kind = form.choice("matcher").removeprefix("auto")
        self.kind = kind or usual_matcher(block)
        asked: str | Fraction = form.values["code_rate"].strip().replace(",", ".")
        try:
            asked = usual_code_rate(rate, max(count, 4)) if asked in ("", "auto") else asked
            code_rate = checked_request(rate, count, asked).code_rate
        except ValueError as error:
            self.obstacle = str(
                form.passed_on("No link", str(error).replace("cardinality", "“Points”"))
            )
            return

        def link(kind: str | None, length: int | None, rank: int) -> Link | str | None:
            def solve(_: Results) -> Link | str:
                try:
                    design = design_pas(rate, count, code_rate, block_length=length, matcher=kind)
                except ValueError as error:
                    return str(error).replace("block_length", "“Block length”")
                return Link(design.gain_db, design.in_words(), design.text())

            key = task_key("pas", rate, count, code_rate, kind, length)
            found = results.peek(Task(key, solve, rank, is_shared=rank > 1))
            return found if isinstance(found, str | None) else Link(*found)

        chosen, ideal = link(self.kind, block, 1), link(None, None, 1)
        self.obstacle = f"No link: {chosen}." if isinstance(chosen, str) else ""
        self.chosen, self.ideal = (
            each if isinstance(each, Link) else None for each in (chosen, ideal)
        )
        for each in MATCHERS:
            links = {length: link(each, length, 4) for length in _BLOCKS[each]}
            self.curves[each] = {
                n: found.gain_db for n, found in links.items() if isinstance(found, Link)
            }
