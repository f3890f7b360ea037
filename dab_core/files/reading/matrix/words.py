"""What the words around a matrix say: which side is the input, and which names are one class."""

import re
from collections.abc import Iterable, Sequence

from dab_core.files.reading.formats.rows import value_of

_INPUT_WORDS = r"inputs?|sent|tx|transmitted|true|truth|actual|reference|stimulus|gt"
_OUTPUT_WORDS = r"outputs?|received|rx|pred(?:ict[a-z]*|s)?|response|decoded|detected|estimated"
INPUT = re.compile(rf"(?i)x|in|from|source|y_true|{_INPUT_WORDS}")
OUTPUT = re.compile(rf"(?i)y|out|to|target|y_pred|{_OUTPUT_WORDS}")
ENTRY = re.compile(r"(?i)p|prob\w*|p ?\(.*|n|counts?|freq\w*|value")
COSTS = re.compile(r"(?i)costs?\b")
TOTAL = re.compile(r"(?i)(?:(?:row|col\w*|grand)[ _]?)?(?:totals?|sums?|all|[Σ∑])")
_ABOVE_NAMES = re.compile(
    r"(?i)|x|in|from|source|rows?|index|id|name|class|label|unnamed: 0|.*[\\/].*|p ?\(y ?\| ?x\)"
)
_SIDES = {
    "input": re.compile(rf"(?i)(?<![a-z])(?:{_INPUT_WORDS})(?![a-z])"),
    "output": re.compile(rf"(?i)(?<![a-z])(?:{_OUTPUT_WORDS})(?![a-z])"),
}
_EITHER_SIDE = re.compile(rf"(?i)(?<![a-z])(?:{_INPUT_WORDS}|{_OUTPUT_WORDS})(?![a-z])")


def side_in(text: str) -> str:
    """Return "input" or "output" if `text` has a word for that side alone, and else nothing."""
    sides = [side for side, words in _SIDES.items() if words.search(text)]
    return sides[0] if len(sides) == 1 else ""


def side_of_names(names: Sequence[str]) -> str:
    """Return the side that most of the names have a word for, as "pred cat" and "pred dog" do."""
    sides = [side_in(name) for name in names]
    return next((side for side in _SIDES if 2 * sides.count(side) > max(len(names), 2)), "")


def heads_names(heading: str) -> bool:
    """Return whether `heading` is what people write above the names of the rows."""
    return bool(_ABOVE_NAMES.fullmatch(heading) or side_in(heading))


def class_of(name: str) -> str:
    """Return what is common to "true cat" and "Pred: cat", or to "1" and "1.0"."""
    bare = _EITHER_SIDE.sub("", name, count=1)
    bare = bare.strip(" _:=.") if bare != name else bare
    value = value_of(bare) if not bare.isalpha() and re.fullmatch(r"\d+\.0*", bare) else None
    return f"{value.real:.0f}" if value is not None else bare or name


def shared_classes(names: Iterable[str], headings: Iterable[str]) -> set[str]:
    """Return the classes that name both a row and a column, if too many do for a coincidence."""
    sides = [{class_of(name) for name in side if name} for side in (names, headings)]
    shared = sides[0] & sides[1]
    classes = [name for name in shared if not TOTAL.fullmatch(name)]
    are_many = len(shared) > 1 and classes and 3 * len(shared) > min(map(len, sides))
    return shared if are_many else set()
