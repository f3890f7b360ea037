"""Source text as tokens, one at a time. The same few kinds serve every language."""

import re
from typing import NamedTuple

DECIMAL = r"(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][+-]?\d{1,4})?"
NAME = r"[^\W\d]\w*+(?:(?:\.|::)[^\W\d]\w*+)*+"

_TOKEN = re.compile(
    rf"""(?P<space>(?:[^\S\n]|\$|\\\n|<tf\.[^<>]{{0,200}}numpy=\s*)*+)(?:
    (?P<comment>(?:\#|(?<![\d.])%|(?<!\w)//|//(?=\ ))[^\n]*
      |/\*(?s:.*?)(?:\*/|\Z)|\(\*.{{0,200}}?\*\))
    |(?P<more>\.\.\.[ \t]*+(?:(?:%|[^\W\d])[^\n]*+)?\n)
    |(?P<elided>\.\.\.|[…⋮⋯])
    |(?P<code>0[xXbB][\da-fA-F]++)
    |(?P<number>{DECIMAL}(?:(?:[fFL]|_[dsw]p)?(?:im|[ijJ])?f?(?!\w))?|j{DECIMAL}(?!\w))
    |(?P<name>{NAME}(?:<[\w:<>, ]{{1,80}}>)?|√)
    |(?P<string>"[^"\n]*+"|(?<![\w\])}}.'])'[^'\n]*+')
    |(?P<mark>\.[*/^']|\.T\b|\*\*|->|=>|[^ ])
    |(?P<end>\Z))""",
    re.X,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    is_spaced: bool  # from the token before


class Tokens:
    """`next` is the token to come. Comments go into `comments`, by line."""

    def __init__(self, text: str, position: int, line: int, comments: dict[int, str]) -> None:
        self.text = text
        self.position = position  # the end of `next`
        self.line = line
        self.comments = comments
        self.next = self._scan()

    @property
    def width(self) -> int:
        """How many characters of its line precede `next`, up to 100."""
        return len(self.text[max(self.position - 101, 0) : self.position - 1].rpartition("\n")[2])

    def take(self) -> Token:
        """Return the token `next`, and move on to the one after it."""
        token = self.next
        self.next = self._scan()
        return token

    def is_before(self, pattern: str) -> bool:
        """Return whether the text that follows the token `next` matches `pattern`."""
        return bool(re.compile(pattern).match(self.text, self.position))

    def _scan(self) -> Token:
        """Return the token that starts at `position`, and note each comment before it."""
        is_spaced = False
        while True:
            match = _TOKEN.match(self.text, self.position)
            assert match, "every character is some token"
            kind = match.lastgroup or "end"
            line = self.line + match["space"].count("\n")
            self.position = match.end()
            self.line += match[0].count("\n")
            is_spaced = is_spaced or bool(match["space"])
            if kind != "comment":
                return Token(kind, match[kind], line, is_spaced)
            self.comments[line] = match[kind].strip("#%/*() ")
            is_spaced = True
