"""The tables and sentences of the design page."""

from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from dab_app.figures.comparison import gap_db
from dab_app.figures.live import pmf_grid, tallest_of
from dab_app.figures.pc import REACH
from dab_app.figures.style import DESIGNS
from dab_app.studies.base import solved
from dab_app.studies.design import CANDIDATES, DesignStudy
from dab_app.studies.own import OwnStudy
from dab_app.ui.parts import signed, table
from dab_app.ui.slider_frames import Frame, Reel
from dab_core import Solution, bit_metric_rate, composition
from dab_core.design.matcher import input_bits, rate_loss
from dab_core.gaussian.bit_metric import has_labels
from dab_core.solvers.channels import in_db, shannon_snr_db

_NONE = "—"
_RARE = 1e-4


@lru_cache(maxsize=512)  # a page asks again at every step of its progress
def _bit_metric(solution: Solution) -> str:
    if not has_labels(len(solution.pmf)):
        return _NONE
    return f"{bit_metric_rate(solution.pmf, solution.noise_variance):.4f}"


def candidates(study: DesignStudy) -> list[Component]:
    """Each design at the SNR that it needs, and DAB at its own SNR under the peak limit."""

    def cells(s: Solution | str | None) -> list[str]:
        if not isinstance(s, Solution):
            return [f"Out of reach: the {s}." if s else "…"]
        decibels = s.snr_db, s.snr_db - in_db(2 * s.rate), gap_db(s), s.peak_snr_db - s.snr_db
        return [f"{len(s.pmf)}", *(signed(v, 3) for v in decibels), f"{s.rate:.4f}", _bit_metric(s)]

    columns = ["Design", "Points", "SNR (dB)", "Eb/N0 (dB)", "Gap to Shannon (dB)", "Peak (dB)"]
    columns += ["Symbol rate", "Bit-metric rate"]
    rows = [[CANDIDATES[name], *cells(found)] for name, found in study.needs.items()]
    remark = (
        f"Shannon needs {signed(shannon_snr_db(study.rate), 3)} dB. Eb/N0 is SNR ÷ (2 × rate), and"
        " the peak is max x² over the power allowed. The bit-metric rate takes Gray labels, and so"
        " 2, 4, 8, … points; with many points at a low SNR it falls to 0."
    )
    if study.best:
        rows.append([f"DAB, peak held to {study.limit:g} dB", *cells(study.clipped)])
        remark += " The last row stays at DAB's SNR, and shows the rate that is left."
    if study.clipped and (power := study.clipped.pmf.power) < 0.9995:
        remark += (
            f" It spends only {100 * power:.3g}% of the power, so E[X²] over the noise is"
            f" {signed(study.clipped.snr_db + in_db(power), 3)} dB. Its row and its files state"
            " the SNR allowed: do not rescale its points."
        )
    return [table(columns, rows, "numbers"), html.P(remark, className="remark")]


def matcher(study: DesignStudy) -> list[Component]:
    """A constant-composition matcher for the amplitudes. The signs are left to the code."""
    if not (solution := study.chosen):
        return []
    pmf = solution.pmf
    upper = pmf.points >= 0
    amplitudes = pmf.points[upper]
    counts = composition(pmf.probabilities[upper] * (1 + (amplitudes > 0)), study.block)
    bits = input_bits(counts)
    summary = (
        f"A constant-composition matcher takes {bits:,} input bits a block:"
        f" {bits / study.block:.4f} an amplitude, with a rate loss of"
        f" {rate_loss(counts, bits):.4f} bit."
    )
    columns = ["Amplitude", *(f"{amplitude:.4f}" for amplitude in amplitudes)]
    counted = table(columns, [["Count", *map(str, counts)]], "numbers")
    return [html.P(summary), html.Div(counted, className="scrolls", tabIndex=0)]


def own_notes(study: OwnStudy) -> html.Ul:
    """What the reader found and did."""
    found = f"{len(study.pmf):,} point{'s' * (len(study.pmf) > 1)}"
    notes = [f"Read {found}, with H(X) = {study.pmf.entropy:.4f} bits.", *study.notes]
    if study.pmf.probabilities.min() < _RARE:
        notes.append(f"Points rarer than {_RARE:g} count in every number, but may be off the plot.")
    return html.Ul([html.Li(note) for note in notes])


def own_reel(study: OwnStudy) -> Reel:
    def frame(solutions: list[Solution]) -> Frame | None:
        if len(solutions) < len(study.sweeps):
            return None
        facts = []
        for s in solutions:
            facts += [f"{s.rate:.4f}", _bit_metric(s), f"{s.gap:.4f}"]
            facts += [
                signed(gap_db(s), 3) if s.rate else _NONE,
                signed(s.rate - solutions[0].rate, 4),
            ]
        return Frame(solutions, facts)

    frames = [frame(solved(found)) for found in zip(*study.sweeps.values(), strict=True)]
    shown = [solution for sweep in study.sweeps.values() for solution in solved(sweep)]
    pmfs = [solution.pmf for solution in shown[:1]]
    reach = max([REACH, *(abs(pmf.points[pmf.probabilities >= _RARE]).max() for pmf in pmfs)])
    columns = "", "Rate", "Bit-metric", "Gap (bits)", "Gap (dB)", "Gain (bits)"
    live = pmf_grid([*study.sweeps], [""], [tallest_of(shown, 1)], float(reach))
    return Reel(live, study.snrs, frames, [DESIGNS[name][0] for name in study.sweeps], columns)
