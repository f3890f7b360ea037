"""The tables and sentences that lead from a target rate to a constellation."""

from dash import html
from dash.development.base_component import Component

from dab_app.studies.design import CANDIDATES, DesignStudy
from dab_app.ui.parts import bit_metric_cell, signed, table
from dab_core import Solution
from dab_core.awgn import amplitude_matcher
from dab_core.link import pas_warning
from dab_core.model import gray_labelled, to_db
from dab_core.rating import eb_n0_db, gap_db, shannon_snr_db


def answer(study: DesignStudy) -> html.P:
    """One sentence: these points, this SNR, this gain."""
    name = CANDIDATES[study.export]
    if not (chosen := study.chosen):
        reason = study.needs["pc" if study.export == "clipped" else study.export]
        return html.P(f"Out of reach: the {reason}." if isinstance(reason, str) else "…")
    points = f"{len(chosen.pmf):,} points" + (f" ({name})" if study.export != "pc" else "")
    words: list[str | Component] = [
        f"These {points} carry {round(chosen.rate, 4):g} bits per real use at an SNR of ",
        html.Strong(f"{signed(chosen.snr_db, 2)} dB"),
    ]
    plain = study.needs["equilattice"]
    if isinstance(plain, Solution) and study.export not in ("equilattice", "clipped"):
        gain = html.Strong(f"{signed(plain.snr_db - chosen.snr_db, 2)} dB less")
        words += [", which is ", gain, " than plain PAM needs"]
    warning = pas_warning(gray_labelled(chosen.pmf)).replace("`", "")
    ideal = " That assumes an ideal code and matcher: a real link is under Matchers, below."
    return html.P([*words, ".", html.Small(f"{ideal} {warning}")])


def link(study: DesignStudy) -> list[Component]:
    """What PAS makes of the rate and the points, with a code and a real matcher."""
    found = study.links
    if found.obstacle:
        return [html.P(found.obstacle, className="problem")]
    return [html.P(found.chosen.words.replace(" -", " −") if found.chosen else "…")]


def candidates(study: DesignStudy) -> list[Component]:
    """Each design at the SNR that it needs, and DAB at its own SNR under the PAPR limit."""

    def cells(s: Solution | str | None) -> list[str]:
        if not isinstance(s, Solution):
            return [f"Out of reach: the {s}." if s else "…"]
        decibels = s.snr_db, eb_n0_db(s), gap_db(s), s.peak_snr_db - s.snr_db
        rates = f"{s.rate:.4f}", bit_metric_cell(s)
        return [f"{len(s.pmf)}", *(signed(value, 3) for value in decibels), *rates]

    columns = ["Design", "Points", "SNR (dB)", "Eb/N0 (dB)", "Gap to Shannon (dB)", "Peak (dB)"]
    columns += ["MI", "GMI"]
    rows = [[CANDIDATES[name], *cells(found)] for name, found in study.needs.items()]
    remark = (
        f"Shannon needs {signed(shannon_snr_db(study.rate), 3)} dB. Eb/N0 is SNR ÷ (2 × rate), and"
        " the peak is max x² over the power allowed. The GMI takes Gray labels, and so"
        " 2, 4, 8, … points; with many points at a low SNR it falls to 0."
    )
    if study.best:
        rows.append([f"DAB, peak held to {study.limit:g} dB", *cells(study.clipped)])
        remark += " The last row stays at DAB's SNR, and shows the rate that is left."
    if study.clipped and (power := study.clipped.pmf.power) < 0.9995:
        remark += (
            f" It spends only {100 * power:.3g}% of the power, so E[X²] over the noise is"
            f" {signed(study.clipped.snr_db + to_db(power), 3)} dB. Its row and its files state"
            " the SNR allowed: do not rescale its points."
        )
    return [table(columns, rows, "numbers"), html.P(remark, className="remark")]


def matcher(study: DesignStudy) -> list[Component]:
    """A distribution matcher (CCDM) for the amplitudes. The signs are left to the code."""
    if not (solution := study.chosen):
        return []
    amplitudes, counts, input_bits, rate_loss = amplitude_matcher(solution.pmf, study.block)
    summary = (
        f"For the constellation above, with no code rate, a CCDM takes {input_bits:,} input bits"
        f" a block: {input_bits / study.block:.4f} an amplitude, with a rate loss of"
        f" {rate_loss:.4f} bit."
    )
    columns = ["Amplitude", *(f"{amplitude:.4f}" for amplitude in amplitudes)]
    counted = table(columns, [["Count", *map(str, counts)]], "numbers")
    return [html.P(summary), html.Div(counted, className="scrolls", tabIndex=0)]
