"""Frame error rates of plain 8PAM and of PAS at 2 bits, with real matchers and LDPC codes.

Prints Markdown, and draws the curves into the file that is named.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
from ldpc.bp_decoder import BpDecoder
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, log_ndtr, ndtri

from benchmarks.timing import print_row
from dab_app.cli.images import check_kaleido, image_bytes
from dab_core import (
    Constellation,
    PasDesign,
    bit_llrs,
    design_pas,
    pam,
    rate_constellation,
    threshold_snr_db,
)
from dab_core.model import bits_of

SYMBOLS = 2048  # of a frame, so that a codeword has 6,144 bits
TARGET = 1e-2  # the frame error rate at which gains are read
ERRORS, FRAMES = 40, 4000  # an SNR ends with either
LINKS = {"CCDM, 64": ("ccdm", 64), "ESS, 64": ("ess", 64), "CCDM, 2,048": ("ccdm", 2048)}
chance = np.random.default_rng(1)


class Code:
    """An irregular repeat-accumulate code with no cycle of length 4, like those of DVB-S2."""

    def __init__(self, data_bits: int) -> None:
        checks = 3 * SYMBOLS - data_bits
        are_joined = sum(np.eye(checks, k=k, dtype=int) for k in (-1, 0, 1)) > np.zeros(checks)
        load, columns = np.zeros(checks), []
        for degree in np.where(np.arange(data_bits) < data_bits // 10, 12, 3):
            column: list[int] = []
            for _ in range(degree):
                is_barred = are_joined[column].any(axis=0)
                column.append(int((load + chance.random(checks) + 1e6 * is_barred).argmin()))
            are_joined[np.ix_(column, column)] = True
            load[column] += 1
            columns.append(np.bincount(column, minlength=checks).astype(np.uint8))
        self.mix = sparse.csr_matrix(chance.permutation(columns).T)
        accumulator = sparse.eye(checks) + sparse.eye(checks, k=-1)
        self.checks = sparse.hstack([self.mix, accumulator], "csr").astype(np.uint8)
        self.decoder = BpDecoder(self.checks, error_rate=0.1, max_iter=50, bp_method="product_sum")

    def encode(self, data: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate([data, (self.mix @ data).cumsum() % 2])

    def decode(self, llrs: NDArray[Any]) -> NDArray[Any]:
        hard = (llrs < 0).astype(np.uint8)
        self.decoder.update_channel_probs(expit(-np.abs(llrs).clip(max=25)))
        return np.asarray(hard ^ self.decoder.decode(self.checks @ hard % 2))


def through(
    shape: Constellation, code: Code, places: NDArray[Any], data: NDArray[Any], snr_db: float
) -> NDArray[Any]:
    """The decoded `data`. A row of `places` says which bits of the codeword make up one label."""
    assert shape.labels is not None
    sent = shape.points[
        shape.labels.argsort()[code.encode(data)[places] @ [4, 2, 1][-places.shape[1] :]]
    ]
    variance = 10 ** (-snr_db / 10)
    llrs = np.empty(places.size)
    llrs[places] = bit_llrs(shape, chance.normal(sent, variance**0.5), variance)
    return code.decode(llrs)[: len(data)]


def plain_link(width: int, code: Code) -> Callable[[float], bool]:
    places = chance.permutation(3 * SYMBOLS).reshape(-1, width)

    def is_lost(snr_db: float) -> bool:
        data = chance.integers(0, 2, code.mix.shape[1])
        return bool((through(pam(2**width), code, places, data, snr_db) != data).any())

    return is_lost


def shaped_link(design: PasDesign, code: Code) -> Callable[[float], bool]:
    """The matcher is one-to-one, so a frame is lost just if its systematic bits are wrong."""
    matcher, labels = design.matcher, bits_of(design.constellation)[4:, 1:]
    assert matcher
    places = np.c_[np.arange(2 * SYMBOLS, 3 * SYMBOLS), np.arange(2 * SYMBOLS).reshape(-1, 2)]

    def is_lost(snr_db: float) -> bool:
        bits = chance.integers(0, 2, (SYMBOLS // matcher.block_length, matcher.input_bits))
        data = np.append(labels[matcher.encode(bits)], chance.integers(0, 2, SYMBOLS // 2))
        return bool((through(design.constellation, code, places, data, snr_db) != data).any())

    return is_lost


def waterfall(is_lost: Callable[[float], bool], snr_db: float) -> NDArray[np.float64]:
    """Rows of an SNR, its frames and those lost, from `snr_db` up until `TARGET` is passed."""
    rows: list[tuple[float, int, int]] = []
    while not rows or rows[-1][2] > TARGET * rows[-1][1]:
        frames = lost = 0
        while lost < ERRORS and frames < FRAMES:
            frames, lost = frames + 1, lost + is_lost(snr_db)
        rows.append((snr_db, frames, lost))
        snr_db += 0.1
    return np.array(rows)


def crossing(rows: NDArray[np.float64]) -> tuple[float, float]:
    """The SNR of `TARGET` and its standard error, by a probit fit and a parametric bootstrap."""
    snr_db, frames, lost = rows[-4:].T

    def fitted(lost: NDArray[Any]) -> float:
        def misfit(line: NDArray[Any]) -> float:
            z = ndtri(TARGET) - line[1] * (snr_db - line[0])
            return float(-lost @ log_ndtr(z) - (frames - lost) @ log_ndtr(-z))

        return float(minimize(misfit, [snr_db[-1], 5], method="Nelder-Mead").x[0])

    again = [fitted(chance.binomial(frames.astype(int), lost / frames)) for _ in range(200)]
    return fitted(lost), float(np.std(again))


def ngmi_needed(code: Code) -> float:
    """What the code takes for `TARGET` on BPSK, where no shaping or labelling has a part."""
    ideal = threshold_snr_db(pam(2), code.mix.shape[1] / (3 * SYMBOLS))
    return rate_constellation(pam(2), crossing(waterfall(plain_link(1, code), ideal + 0.6))[0]).rate


def snr_at(shape: Constellation, ngmi: float) -> float:
    return threshold_snr_db(shape, shape.entropy - 3 * (1 - ngmi), metric="bit")


def main(path: Path) -> None:
    check_kaleido(path.suffix)
    low, high = Code(2 * SYMBOLS), Code(5 * SYMBOLS // 2)
    needs = ngmi_needed(low), ngmi_needed(high)
    print("On BPSK the codes of rate 2/3 and 5/6 need an NGMI of {:.3f} and {:.3f}.".format(*needs))
    plain = snr_at(pam(8), 2 / 3), snr_at(pam(8), needs[0])
    links = {"Plain 8PAM": (plain_link(3, low), *plain)}
    for name, (kind, block) in LINKS.items():
        design = design_pas(2, 8, "5/6", block_length=block, matcher=kind)
        real = snr_at(design.constellation, needs[1])
        links[name] = shaped_link(design, high), design.snr_db, real
    figure = go.Figure(layout={"template": "simple_white"})
    print_row("Link", "SNR, measured", "Gain, measured", "With ideal codes", "With these codes")
    first = None
    for name, (is_lost, ideal, real) in links.items():
        rows = waterfall(is_lost, real - 0.4)
        figure.add_scatter(x=rows[:, 0], y=rows[:, 2] / rows[:, 1], name=name, mode="lines+markers")
        snr_db, error = crossing(rows)
        gains = [""] * 3
        if first:
            gain = f"{first[0] - snr_db:.2f} ± {np.hypot(first[1], error):.2f}"
            gains = [gain, f"{plain[0] - ideal:.2f}", f"{plain[1] - real:.2f}"]
        first = first or (snr_db, error)
        print_row(name, f"{snr_db:.2f} ± {error:.2f}", *gains)
    figure.update_xaxes(title="SNR (dB)").update_layout(margin={"t": 20})
    figure.update_yaxes(title="Frame error rate", type="log", dtick=1, showgrid=True)
    path.write_bytes(image_bytes(figure.to_dict(), path.suffix, 400))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
