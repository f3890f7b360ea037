"""The route of Plotly's script. Dash's own has no version, and is compressed for each request."""

import gzip
from functools import cache

import plotly
from flask import Response

from dab_app.ui.plotly_script import plotly_script
from dab_app.web.packed import packed_response

PLOTLY = f"/_plotly/{plotly.__version__}/on-demand.min.js"


def send_plotly() -> Response:
    response = packed_response(packed_plotly(), "text/javascript")
    response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    return response


@cache
def packed_plotly() -> bytes:
    return gzip.compress(plotly_script(), 3)
