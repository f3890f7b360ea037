"""What each release wrote, and the names that it offered. Add files; never change one."""

from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

# A release is whole once its signatures are stored. Until then, each file has a test of its own.
RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("[0-9]*/signatures.txt"))


def links_of(release):
    """Each link, with the studies on its page and its parameters."""
    for link in (release / "links.txt").read_text().split():
        page, values = urlsplit(link).path[1:], dict(parse_qsl(urlsplit(link).query))
        page = "matrix" if values.get("channel") == "matrix" else page
        yield link, {"design": ["design", "own"], "rate": ["own"]}.get(page, [page]), values
