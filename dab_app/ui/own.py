"""What the design page says of a visitor's own constellation."""

from dash import html

from dab_app.cache import solved
from dab_app.figures.live import pmf_grid, tallest_of
from dab_app.figures.pc import REACH
from dab_app.figures.style import DESIGNS
from dab_app.studies.own import OwnStudy
from dab_app.ui.parts import NO_VALUE, bit_metric_cell, signed
from dab_app.ui.slider_frames import Frame, SliderFrames
from dab_core import Solution
from dab_core.gaussian import gap_db

_RARE = 1e-4


def own_notes(study: OwnStudy) -> html.Ul:
    """What the reader found and did."""
    found = f"{len(study.pmf):,} point{'s' * (len(study.pmf) > 1)}"
    notes = [f"Read {found}, with H(X) = {study.pmf.entropy:.4f} bits.", *study.notes]
    if study.pmf.probabilities.min() < _RARE:
        notes.append(f"Points rarer than {_RARE:g} count in every number, but may be off the plot.")
    return html.Ul([html.Li(note) for note in notes])


def own_frames(study: OwnStudy) -> SliderFrames:
    def frame(solutions: list[Solution]) -> Frame | None:
        if len(solutions) < len(study.sweeps):
            return None
        facts = []
        for s in solutions:
            facts += [f"{s.rate:.4f}", bit_metric_cell(s), f"{s.gap:.4f}"]
            facts += [
                signed(gap_db(s), 3) if s.rate else NO_VALUE,
                signed(s.rate - solutions[0].rate, 4),
            ]
        return Frame(solutions, facts)

    frames = [frame(solved(found)) for found in zip(*study.sweeps.values(), strict=True)]
    shown = [solution for sweep in study.sweeps.values() for solution in solved(sweep)]
    pmfs = [solution.pmf for solution in shown[:1]]
    reach = max([REACH, *(abs(pmf.points[pmf.probabilities >= _RARE]).max() for pmf in pmfs)])
    columns = "", "Rate", "Bit-metric", "Gap (bits)", "Gap (dB)", "Gain (bits)"
    live = pmf_grid([*study.sweeps], [""], [tallest_of(shown, 1)], float(reach))
    labels = [DESIGNS[name][0] for name in study.sweeps]
    return SliderFrames(live, study.snrs, frames, labels, columns)
