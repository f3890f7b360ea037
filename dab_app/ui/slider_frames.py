"""Everything that a slider can show, sent once, so that a drag asks the server for nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson

from dab_app.figures.style import Figure, Trace
from dab_core import PMF, Solution
from dab_core.awgn import Excess

NOT_CONVERGED = "This solve did not converge. The numbers are true of the PMF shown."


@dataclass
class Frame:
    """One stop of the slider. `facts` are formatted here, row by row, so no script rounds them."""

    solutions: Sequence[Solution]
    facts: Sequence[str]
    text: str = ""
    excess: Excess | None = None  # of a solver's step, to mark on D(x)
    row: str = ""  # the `data-at` of the row to light up in the page's table
    cursor: float | None = None  # where it stands on the large plots, if not at the slider's value
    sigma: float | None = None  # of the noise in one dimension, for a frame with no solutions
    patches: Mapping[str, Trace] = field(default_factory=dict)  # the data of traces, by name
    layout: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class SliderFrames:
    """A plot that follows a slider, and a frame for each of the slider's `stops`.

    A frame is None until it is solved. `labels` name its facts. With `columns`, the facts fill a
    table whose rows are the labels.
    """

    figure: Figure
    stops: Sequence[float]
    frames: Sequence[Frame | None]
    labels: Sequence[str]
    columns: Sequence[str] = field(default_factory=list)
    digits: int = 5  # of points; enough to draw, unless D(x) is computed from them
    is_fitted: bool = False  # whether the axis of probability fits the frames in view

    def to_json(self) -> str:
        """Return it all as one string, which Dash passes on without walking through it."""
        frames = [frame and self._plain(frame) for frame in self.frames]
        return orjson.dumps(
            vars(self) | {"frames": frames}, option=orjson.OPT_SERIALIZE_NUMPY
        ).decode()

    def _plain(self, frame: Frame) -> dict[str, object]:
        """Return a frame as the plain values that the browser's scripts read."""
        plain = vars(frame) | {"pmfs": [self._half(solution.pmf) for solution in frame.solutions]}
        del plain["solutions"], plain["excess"]
        if frame.solutions:
            first = frame.solutions[0]
            plain |= {"sigma": first.noise_variance**0.5, "rate": first.rate}
        if excess := frame.excess:
            plain |= {"price": excess.multiplier, "top": (excess.position, excess.height)}
        elif not frame.text and not all(solution.converged for solution in frame.solutions):
            plain["text"] = NOT_CONVERGED
        return plain

    def _half(self, pmf: PMF) -> list[object]:
        """Return [points, probabilities, is_mirrored]. Of a symmetric PMF, only the upper half."""
        x = pmf.points
        p = pmf.probabilities
        is_mirrored = np.array_equal(x, -x[::-1]) and np.array_equal(p, p[::-1])
        start = len(x) // 2 if is_mirrored else 0
        shown = x[start:].clip(-1e9, 1e9)
        return [shown.round(self.digits), p[start:].round(self.digits + 2), is_mirrored]
