"""Plotly's script, changed so that it sets up a kind of trace only when a figure has one.

As it comes it sets up all of some fifty, with maps and 3D, which takes over half of its loading.
"""

import pkgutil
import re

# The last statement of the bundle: Plotly.register([bar(), box(), heatmap(), ...]), minified.
_REGISTER_ALL = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?){30,})\]\)")


def plotly_script() -> bytes:
    """It leaves the modules in `plotlyModules`, for `dab.plot` in assets/figures.js.

    A bundle of another form is returned as it is, and works too.
    """
    script = pkgutil.get_data("plotly", "package_data/plotly.min.js") or b""
    return _REGISTER_ALL.sub(_deferred, script, count=1)


def _deferred(found: re.Match[bytes]) -> bytes:
    return b".register([]),window.plotlyModules=[%b]" % found[1].replace(b"()", b"")
