"""What the library, the command and the page say about a link."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import entr

from dab_core.link.request import fraction_text
from dab_core.model import LN2, Constellation, Floats
from dab_core.rating import pam, threshold_snr_db

if TYPE_CHECKING:
    from dab_core.link.design import PasDesign

_LEAST_SHOWN_DB = 0.001  # a smaller difference would be printed as 0.000
_LEAST_SHOWN_BITS = 5e-5  # a smaller difference would be printed as 0.0000
_NEARLY_UNIFORM = 1e-3  # probabilities that differ by this share of the largest are not shaped
_NEARLY_INDEPENDENT = 0.01  # the most that flipping a bit may change the probabilities, in all


class PlainPam(NamedTuple):
    """Equally spaced and equally likely points, and the SNR at which their GMI is some rate."""

    cardinality: int
    snr_db: float


def plain_pam(cardinality: int, rate: float) -> PlainPam:
    """Return the plain PAM of `cardinality` at the SNR where its GMI is `rate`."""
    return PlainPam(cardinality, threshold_snr_db(pam(cardinality), rate, metric="bit"))


def better_smaller_pam(design: "PasDesign") -> PlainPam | None:
    """Return the best plain PAM with fewer points, if it beats the one that the gain is over."""
    rate = design.carried_rate
    label_bits = len(design.constellation).bit_length() - 1
    smaller = [
        plain_pam(2**bits, rate) for bits in range(1, label_bits) if bits > rate + _LEAST_SHOWN_BITS
    ]
    best = min(smaller, key=lambda plain: plain.snr_db, default=None)
    baseline_db = design.snr_db + design.gain_db
    return best if best and best.snr_db < baseline_db - _LEAST_SHOWN_DB else None


def summary(design: "PasDesign") -> str:
    """Return the sentences that say what `design` is, what it carries, and at which SNR."""
    count, rate = len(design.constellation), design.carried_rate
    matcher = _matcher_name(design)
    if design.matcher:
        matcher += f", whose rate loss is {design.rate_loss:.4f} bit"
    return (
        f"{count} points in each real dimension are {count**2}QAM. With a code of rate"
        f" {fraction_text(design.code_rate)} and {matcher}, PAS carries {_bits(rate)} per real use,"
        f" or {_bits(2 * rate)} per complex use, at an SNR of {design.snr_db:z.3f} dB. That is"
        f" {design.gap_db:.3f} dB from Shannon capacity, and {_less_or_more(design.gain_db)} than"
        f" the {design.snr_db + design.gain_db:z.3f} dB at which the GMI of plain {count}PAM"
        " reaches that rate. The code is taken as ideal."
    )


def caveats(design: "PasDesign") -> list[str]:
    """Return a sentence for each way in which the rate or the gain of `design` could mislead."""
    sentences = []
    matcher = design.matcher
    surplus = design.carried_rate - design.rate
    if matcher and surplus > _LEAST_SHOWN_BITS:
        needed_bits = matcher.input_bits - surplus * matcher.block_length
        sentences.append(
            f"The link carries {_bits(design.carried_rate)}, and not the {design.rate:g} asked for,"
            f" because a block's {round(needed_bits, 6):,.12g} bits are rounded up to"
            f" {matcher.input_bits:,}."
        )
    smaller = better_smaller_pam(design)
    if smaller:
        sentences.append(
            f"Plain {smaller.cardinality}PAM does better than plain {len(design.constellation)}PAM"
            f" at this rate: it needs {smaller.snr_db:z.3f} dB, and the link needs"
            f" {_less_or_more(smaller.snr_db - design.snr_db)} than that."
        )
    return sentences


def title(design: "PasDesign") -> str:
    """Return one line on `design`, for the top of its plot."""
    return (
        f"PAS with a code of rate {fraction_text(design.code_rate)} and {_matcher_name(design)}:"
        f" {_bits(design.carried_rate)} per real use at {design.snr_db:z.2f} dB"
    )


def facts(design: "PasDesign") -> dict[str, str]:
    """Return the main numbers of `design` under their names, for a notebook."""
    count = len(design.constellation)
    gains = {f"Gain over plain {count}PAM, by its GMI": f"{design.gain_db:z.3f} dB"}
    smaller = better_smaller_pam(design)
    if smaller:
        gain_db = smaller.snr_db - design.snr_db
        gains[f"Gain over plain {smaller.cardinality}PAM, by its GMI"] = f"{gain_db:z.3f} dB"
    return {
        "PAS": f"{count} points in each real dimension, or {count**2}QAM",
        "Code rate": fraction_text(design.code_rate),
        "Matcher": _matcher_name(design),
        "Rate loss": f"{design.rate_loss:.4f} bit",
        "Carried rate": f"{_bits(design.carried_rate)} per real use",
        "SNR, with an ideal code": f"{design.snr_db:z.3f} dB",
        "Gap to Shannon": f"{design.gap_db:.3f} dB",
        **gains,
    }


def rate_loss_warning(probabilities: Floats, block_length: int, input_bits: int) -> str:
    """Return the warning for a rating of a link's points, which knows nothing of their matcher.

    `probabilities` are those of all the points. It is empty if the matcher loses nothing.
    """
    amplitude_entropy = float(entr(probabilities).sum()) / LN2 - 1
    rate_loss = amplitude_entropy - input_bits / block_length
    if rate_loss < _LEAST_SHOWN_BITS:
        return ""
    return (
        "This file is a PAS link, and its points are rated as if its matcher were ideal. In blocks"
        f" of {block_length:,} the matcher has a rate loss of {rate_loss:.4f} bit per real use, so"
        " the link carries that much less than the GMI. The file's own snr_db counts that loss."
    )


def pas_warning(constellation: Constellation) -> str:
    """Return a warning if PAS cannot send a shaped `constellation`, and otherwise nothing.

    PAS sends the code's parity in a bit that is uniform, whatever the other bits are.
    """
    probabilities = constellation.probabilities
    if np.ptp(probabilities) < _NEARLY_UNIFORM * probabilities.max():
        return ""
    if constellation.labels is not None:
        by_label = probabilities[constellation.labels.argsort()]
        for bit in range(len(by_label).bit_length() - 1):
            flipped = by_label[np.arange(len(by_label)) ^ (1 << bit)]
            if np.abs(by_label - flipped).sum() < _NEARLY_INDEPENDENT:
                return ""
    return (
        "These probabilities leave no bit uniform and independent for a code's parity, so PAS"
        " cannot send them. `dab pas` designs points that it can."
    )


def _matcher_name(design: "PasDesign") -> str:
    """Return words such as "ESS in blocks of 64"."""
    if design.matcher is None:
        return "an ideal matcher"
    return f"{design.matcher.kind.upper()} in blocks of {design.matcher.block_length:,}"


def _bits(rate: float) -> str:
    """Return words such as "1 bit" or "2.0624 bits"."""
    rounded = round(rate, 4)
    return "1 bit" if rounded == 1 else f"{rounded:g} bits"


def _less_or_more(saving_db: float) -> str:
    """Return words such as "0.614 dB less" for a saving, or "0.097 dB more" for a negative one."""
    return f"{abs(saving_db):.3f} dB {'less' if round(saving_db, 3) >= 0 else 'more'}"
