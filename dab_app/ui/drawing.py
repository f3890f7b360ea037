"""From a study to what the browser shows of it, under the keys that assets/stage.js reads."""

from collections.abc import Mapping
from typing import Any

import orjson
from dash.development.base_component import Component

from dab_app.cache import Results
from dab_app.studies import Study
from dab_app.ui.markup import markup
from dab_core import Solution
from dab_core.model import asked_snr_db


def drawing_of(parts: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `parts` that a view's `draw` made, in the form that the browser is sent.

    Components become HTML. Each figure becomes one string of JSON, so that the browser can tell at
    once whether it has changed.
    """
    rest = dict(parts)
    frames = rest.pop("slider", None)
    drawing = {
        "reel": frames and frames.to_json(),
        "hidden": rest.pop("hidden", []),
        "handover": rest.pop("handover", None),
        "figures": {},
        "texts": {},
    }
    for name, part in rest.items():
        if isinstance(part, Component | list | str):
            drawing["texts"][name] = markup(part)
        else:
            drawing["figures"][name] = orjson.dumps(
                part, option=orjson.OPT_SERIALIZE_NUMPY
            ).decode()
    return drawing


def unconverged(study: Study, results: Results) -> list[str]:
    """Return a note that counts the solves that did not converge, or an empty list."""
    short = {s for s in results.held.values() if isinstance(s, Solution) and not s.converged}
    missed = [asked_snr_db(solution) for solution in short.difference(study.out_of_reach)]
    if not missed:
        return []
    return [f"{len(missed):,} of the solves did not converge, the first at {min(missed):g} dB."]
