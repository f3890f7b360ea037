"""The scripts of a page, served or saved: Plotly's, and our own as one."""

import pkgutil
import re

from dab_app.runtime import SITE

# The last statement of the bundle: Plotly.register([bar(), box(), heatmap(), ...]), minified.
_REGISTER_ALL = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?){30,})\]\)")


def own_script() -> bytes:
    """Return the scripts in assets/ as one.

    None needs another until a view starts, so any order will do.
    """
    return b"\n".join(file.read_bytes() for file in sorted((SITE / "assets").glob("*.js")))


def plotly_script() -> bytes:
    """Return Plotly's bundle, changed to set up a kind of trace only when a figure has one.

    As it comes, it sets up some fifty kinds, with maps and 3D, which takes over half of its
    loading. This leaves them in `plotlyModules`, for `dab.plot` in assets/figures.js. A bundle of
    another form is returned as it is, and works too.
    """
    script = pkgutil.get_data("plotly", "package_data/plotly.min.js") or b""
    return _REGISTER_ALL.sub(_deferred, script, count=1)


def _deferred(registration: re.Match[bytes]) -> bytes:
    return b".register([]),window.plotlyModules=[%b]" % registration[1].replace(b"()", b"")
