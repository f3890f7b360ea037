"""Frame error rates of plain 8PAM and of PAS at 2 bits, with real matchers and LDPC codes.

The shaped links run the manual's own sender and receiver, on a better code than its recipe makes.
Prints Markdown, and draws the curves into the file that is named.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from ldpc.bp_decoder import BpDecoder
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, log_ndtr, ndtri

from benchmarks.recipe import manual_recipe
from benchmarks.timing import print_row
from dab_app.cli.images import check_kaleido, image_bytes
from dab_core import (
    Constellation,
    PasDesign,
    bit_llrs,
    design_pas,
    map_bits,
    pam,
    rate_constellation,
    threshold_snr_db,
)

SYMBOLS = 2048  # of a frame on 8 points
LABEL_BITS = 3
CODE_BITS = LABEL_BITS * SYMBOLS
TARGET = 1e-2  # the frame error rate at which gains are read
ENOUGH_LOST_FRAMES = 40  # at one SNR
MOST_FRAMES = 4000  # at one SNR
SNR_STEP_DB = 0.1
LINKS = {"CCDM, 64": ("ccdm", 64), "ESS, 64": ("ess", 64), "CCDM, 2,048": ("ccdm", 2048)}
random = np.random.default_rng(1)

Link = Callable[[float], bool]  # sends one frame at an SNR in dB, and returns whether it was lost


class Threshold(NamedTuple):
    """The SNR at which a link loses the share `TARGET` of its frames, and its standard error."""

    snr_db: float
    error_db: float


def irregular_code(message_bits: int) -> sparse.csr_matrix:
    """Return the checks of a repeat-accumulate code with no cycle of length 4, as DVB-S2 has.

    A tenth of the message's bits are in 12 checks, and the rest in 3. Each joins the least loaded
    checks that share no other bit with each other.
    """
    check_count = CODE_BITS - message_bits
    indices = np.arange(check_count)
    share_a_bit = np.abs(indices[:, None] - indices) <= 1  # through the accumulator
    load = np.zeros(check_count)
    columns = []
    for degree in np.where(np.arange(message_bits) < message_bits // 10, 12, 3):
        joined: list[int] = []
        for _ in range(degree):
            is_barred = share_a_bit[joined].any(axis=0)
            joined.append(int((load + random.random(check_count) + 1e6 * is_barred).argmin()))
        share_a_bit[np.ix_(joined, joined)] = True
        load[joined] += 1
        columns.append(np.bincount(joined, minlength=check_count).astype(np.uint8))
    mixer = sparse.csr_matrix(random.permutation(columns).T)
    accumulator = sparse.eye(check_count) + sparse.eye(check_count, k=-1)
    return sparse.csr_matrix(sparse.hstack([mixer, accumulator]), dtype=np.uint8)


def plain_link(label_bits: int, checks: sparse.csr_matrix) -> Link:
    """Return a link of plain PAM, whose labels take the bits of a codeword in a random order."""
    constellation = pam(2**label_bits)
    places = random.permutation(CODE_BITS).reshape(-1, label_bits)
    mixer = checks[:, : -checks.shape[0]]
    decoder = BpDecoder(checks, error_rate=0.1, max_iter=50, bp_method="product_sum")

    def is_lost(snr_db: float) -> bool:
        data = random.integers(0, 2, mixer.shape[1])
        word = np.append(data, np.cumsum(mixer @ data) % 2)
        variance = 10 ** (-snr_db / 10)
        samples = random.normal(map_bits(constellation, word[places]), variance**0.5)
        llrs = np.empty(CODE_BITS)
        llrs[places] = bit_llrs(constellation, samples, variance)
        guess = (llrs < 0).astype(np.uint8)
        decoder.update_channel_probs(expit(-np.abs(llrs).clip(max=25)))
        return not np.array_equal(guess ^ decoder.decode(checks @ guess % 2), word)

    return is_lost


def shaped_link(design: PasDesign, checks: sparse.csr_matrix) -> Link:
    """Return the manual's link for `design`, with `checks` in place of the recipe's own."""
    assert design.matcher
    recipe = manual_recipe()
    code = recipe.make_code(design, SYMBOLS // design.matcher.block_length, random)
    code.checks = checks

    def is_lost(snr_db: float) -> bool:
        data = random.integers(0, 2, code.data_bits)
        variance = 10 ** (-snr_db / 10)
        samples = random.normal(recipe.send(design, code, data), variance**0.5)
        try:
            return not np.array_equal(recipe.receive(design, code, samples, variance), data)
        except ValueError:
            return True

    return is_lost


def waterfall(link: Link, snr_db: float) -> NDArray[np.float64]:
    """Return rows of an SNR, its frames and those lost, from `snr_db` until `TARGET` is passed."""
    rows = []
    while True:
        frames = lost = 0
        while lost < ENOUGH_LOST_FRAMES and frames < MOST_FRAMES:
            frames += 1
            lost += link(snr_db)
        rows.append((snr_db, frames, lost))
        if lost <= TARGET * frames:
            return np.array(rows)
        snr_db += SNR_STEP_DB


def threshold_of(rows: NDArray[np.float64]) -> Threshold:
    """Return where a `waterfall` passes `TARGET`, by a probit fit to its last four rows.

    The standard error is from a parametric bootstrap.
    """
    snr_db, frames, lost = rows[-4:].T

    def fitted_snr_db(lost: NDArray[Any]) -> float:
        def misfit(line: NDArray[Any]) -> float:
            crossing_db, slope = line
            z = ndtri(TARGET) - slope * (snr_db - crossing_db)
            return float(-lost @ log_ndtr(z) - (frames - lost) @ log_ndtr(-z))

        return float(minimize(misfit, [snr_db[-1], 5], method="Nelder-Mead").x[0])

    redrawn = random.binomial(frames.astype(int), lost / frames, (200, len(frames)))
    return Threshold(fitted_snr_db(lost), float(np.std([fitted_snr_db(row) for row in redrawn])))


def ngmi_needed(checks: sparse.csr_matrix) -> float:
    """Return the NGMI that a code needs for `TARGET` on BPSK, where no labelling has a part."""
    ideal_db = threshold_snr_db(pam(2), 1 - checks.shape[0] / CODE_BITS)
    rows = waterfall(plain_link(1, checks), ideal_db + 0.6)
    return rate_constellation(pam(2), threshold_of(rows).snr_db).rate


def snr_at(constellation: Constellation, ngmi: float) -> float:
    """Return the SNR in dB at which `constellation` has this `ngmi`."""
    gmi = constellation.entropy - LABEL_BITS * (1 - ngmi)
    return threshold_snr_db(constellation, gmi, metric="bit")


def draw(waterfalls: dict[str, NDArray[np.float64]], path: Path) -> None:
    """Write a figure of each link's frame error rate against the SNR."""
    figure = go.Figure(layout={"template": "simple_white"})
    for name, rows in waterfalls.items():
        snr_db, frames, lost = rows.T
        figure.add_scatter(x=snr_db, y=lost / frames, name=name, mode="lines+markers")
    figure.update_xaxes(title="SNR (dB)").update_layout(margin={"t": 20})
    figure.update_yaxes(title="Frame error rate", type="log", dtick=1, showgrid=True)
    path.write_bytes(image_bytes(figure.to_dict(), path.suffix, 400))


def main(path: Path) -> None:
    """Print each link's measured threshold beside the predictions, and draw them into `path`."""
    check_kaleido(path.suffix)
    plain_checks = irregular_code(CODE_BITS * 2 // 3)
    shaped_checks = irregular_code(CODE_BITS * 5 // 6)
    plain_ngmi, shaped_ngmi = ngmi_needed(plain_checks), ngmi_needed(shaped_checks)
    print(f"On BPSK the codes need an NGMI of {plain_ngmi:.3f} (2/3) and {shaped_ngmi:.3f} (5/6).")

    head_start_db = 0.4  # a waterfall starts this far under its prediction
    plain_predicted_db = snr_at(pam(8), plain_ngmi)
    rows = waterfall(plain_link(LABEL_BITS, plain_checks), plain_predicted_db - head_start_db)
    waterfalls = {"Plain 8PAM": rows}
    plain = threshold_of(rows)
    print_row("Link", "SNR, measured", "Gain, measured", "With ideal codes", "With these codes")
    print_row("Plain 8PAM", f"{plain.snr_db:.2f} ± {plain.error_db:.2f}", "", "", "")
    for name, (kind, length) in LINKS.items():
        design = design_pas(2, 8, "5/6", block_length=length, matcher=kind)
        predicted_db = snr_at(design.constellation, shaped_ngmi)
        link = shaped_link(design, shaped_checks)
        waterfalls[name] = waterfall(link, predicted_db - head_start_db)
        shaped = threshold_of(waterfalls[name])
        print_row(
            name,
            f"{shaped.snr_db:.2f} ± {shaped.error_db:.2f}",
            f"{plain.snr_db - shaped.snr_db:.2f} ± {np.hypot(plain.error_db, shaped.error_db):.2f}",
            f"{design.gain_db:.2f}",
            f"{plain_predicted_db - predicted_db:.2f}",
        )
    draw(waterfalls, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
