"""The tables and sentences that lead from a target rate to a constellation."""

import json
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from dab_app.forms import Offer, buttons_for
from dab_app.studies.design import CANDIDATES, DesignStudy
from dab_app.studies.links import LINK_CONTROLS, Link, Links
from dab_app.ui.parts import bit_metric_cell, data, signed, table
from dab_core import Solution
from dab_core.link import pas_warning
from dab_core.model import gray_labelled, to_db
from dab_core.rating import eb_n0_db, gap_db, shannon_snr_db

_ALL_THE_POWER = 0.9995  # a share that would be printed as 100%


def answer(study: DesignStudy) -> html.P:
    """Return the headline: these points, the SNR that they need, and their gain over plain PAM."""
    chosen = study.chosen
    if not chosen:
        reason = study.needs["pc" if study.export == "clipped" else study.export]
        return html.P(f"Out of reach: the {reason}." if isinstance(reason, str) else "…")
    points = f"{len(chosen.pmf):,} points"
    if study.export != "pc":
        points += f" ({CANDIDATES[study.export]})"
    words: list[str | Component] = [
        f"These {points} carry {round(chosen.rate, 4):g} bits per real use at an SNR of ",
        html.Strong(f"{signed(chosen.snr_db, 2)} dB"),
    ]
    assumptions = "That is their MI, which assumes an ideal code and matcher."
    plain = study.needs["equilattice"]
    if isinstance(plain, Solution) and study.export not in ("equilattice", "clipped"):
        gain = html.Strong(f"{signed(plain.snr_db - chosen.snr_db, 2)} dB less")
        words += [", which is ", gain, " than plain PAM needs by its MI"]
        assumptions = (
            f"The MI of plain PAM reaches this rate at {signed(plain.snr_db, 2)} dB. An MI assumes"
            " an ideal code and matcher."
        )
    warning = pas_warning(gray_labelled(chosen.pmf)).replace("`", "")
    real_link = "A link with a binary code goes by the GMI: see Matchers, below."
    return html.P([*words, ".", html.Small(f" {assumptions} {real_link} {warning}")])


def candidates(study: DesignStudy) -> list[Component]:
    """Return a table of each design at the SNR that it needs, and of DAB under the PAPR limit."""
    columns = ["Design", "Points", "SNR (dB)", "Eb/N0 (dB)", "Gap to Shannon (dB)", "Peak (dB)"]
    columns += ["MI", "GMI"]
    rows = [[CANDIDATES[name], *_cells(candidate)] for name, candidate in study.needs.items()]
    remark = (
        f"Shannon needs {signed(shannon_snr_db(study.rate), 3)} dB. Eb/N0 is SNR ÷ (2 × rate), and"
        " the peak is max x² over the power allowed. The GMI takes Gray labels, and so"
        " 2, 4, 8, … points; with many points at a low SNR it falls to 0."
    )
    if study.best:
        rows.append([f"DAB, peak held to {study.limit:g} dB", *_cells(study.clipped)])
        remark += " The last row stays at DAB's SNR, and shows the rate that is left."
    if study.clipped and study.clipped.pmf.power < _ALL_THE_POWER:
        power = study.clipped.pmf.power
        remark += (
            f" It spends only {100 * power:.3g}% of the power, so E[X²] over the noise is"
            f" {signed(study.clipped.snr_db + to_db(power), 3)} dB. Its row and its files state"
            " the SNR allowed: do not rescale its points."
        )
    return [table(columns, rows, "numbers"), html.P(remark, className="remark")]


def _cells(candidate: Solution | str | None) -> list[str]:
    """Return a candidate's numbers, or one cell for why it is out of reach or is not there yet."""
    if not isinstance(candidate, Solution):
        return [f"Out of reach: the {candidate}." if candidate else "…"]
    peak_db = candidate.peak_snr_db - candidate.snr_db
    decibels = candidate.snr_db, eb_n0_db(candidate), gap_db(candidate), peak_db
    rates = f"{candidate.rate:.4f}", bit_metric_cell(candidate)
    return [f"{len(candidate.pmf)}", *(signed(value, 3) for value in decibels), *rates]


def link_in_words(links: Links) -> list[Component]:
    """Return what PAS makes of the rate with a code and a real matcher, or why it cannot."""
    if links.obstacle:
        return [_warning(str(links.obstacle), links.obstacle.offers)]
    if not links.chosen:
        return [html.P("Designing the link…")]
    warnings = [
        _warning(doubt.reason, buttons_for(doubt.offers, DesignStudy.fields, LINK_CONTROLS))
        for doubt in links.chosen.doubts
    ]
    sentences = [links.chosen.summary, *links.chosen.caveats]
    return [*(html.P(text.replace(" -", " −")) for text in sentences), *warnings]


def _warning(text: str, offers: Sequence[Offer]) -> html.P:
    """Return a marked paragraph of `text`, with a button that follows each of `offers`."""
    buttons = [
        html.Button(offer.label, className="offer", **data(sets=json.dumps(offer.settings)))
        for offer in offers
    ]
    return html.P([text, *buttons], className="warning")


def matcher_table(link: Link) -> list[Component]:
    """Return a table of the link's own amplitudes and matcher, which are those of its download."""
    amplitudes, probabilities, numbers = zip(*link.amplitudes(), strict=True)
    columns = ["Amplitude", *(f"{amplitude:.4f}" for amplitude in amplitudes)]
    remark = (
        "These are the link's own amplitudes at unit power, as in its download. They are chosen for"
        " this code and matcher, and so differ from the points at the top of the page."
    )
    if link.kind == "ccdm":
        row_name, meaning = "Count", "Every block holds each amplitude as often as its count says."
    else:
        row_name, meaning = "Weight", "ESS sends the blocks whose weights add up to the least."
    rows = [
        ["Probability", *(f"{probability:.4f}" for probability in probabilities)],
        [row_name, *map(str, numbers)],
    ]
    return [
        html.Div(table(columns, rows, "numbers"), className="scrolls", tabIndex=0),
        html.P(f"{remark} {meaning}", className="remark"),
    ]
