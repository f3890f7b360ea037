"""A figure as PDF, SVG or PNG. Kaleido, an optional extra, draws it in a headless Chrome."""

import os
import shutil
from importlib.util import find_spec
from typing import Any

IMAGE_SUFFIXES = ".pdf", ".svg", ".png"
_WIDTH = 720  # pixels
_PNG_SCALE = 3  # about 300 dots an inch, across a page


def check_kaleido(suffix: str) -> None:
    """Refuse an image of this suffix, if Kaleido or a browser for it is missing."""
    if not find_spec("kaleido"):
        raise ValueError(
            f'--plot needs Kaleido for {suffix}: pip install "dab-awgn[plots]". An .html file'
            " needs nothing more, and its figures have a button for SVG"
        )
    if not _browser():
        raise ValueError(
            f"--plot needs Chrome or Chromium for {suffix}: install one, run kaleido_get_chrome,"
            " or give its path in BROWSER_PATH"
        )


def image_bytes(figure: dict[str, Any], suffix: str, height: int) -> bytes:
    """Return a figure on white as PDF, SVG or PNG, `height` pixels high."""
    import kaleido

    on_white = {"paper_bgcolor": "white", "plot_bgcolor": "white"}
    scale = _PNG_SCALE if suffix == ".png" else 1
    size = {"format": suffix[1:], "width": _WIDTH, "height": height, "scale": scale}
    browser = {"path": _browser(), "mathjax": False}  # MathJax would come from the network
    try:
        drawn = figure | {"layout": figure["layout"] | on_white}
        return bytes(kaleido.calc_fig_sync(drawn, opts=size, kopts=browser))
    except Exception as error:  # it has many kinds, with no common base
        cause = str(error) or type(error).__name__
        raise ValueError(f"Kaleido could not draw with {browser['path']}: {cause:.200}") from error


def _browser() -> str | None:
    """Return the browser that Kaleido would take, or Debian's headless one, which it misses."""
    from choreographer.browsers import Chromium

    preferred = os.environ.get("BROWSER_PATH") or Chromium.find_browser(skip_local=False)
    return shutil.which(preferred or "chromium-headless-shell")
