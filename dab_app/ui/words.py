"""The technical words of the pages, each explained once."""

import re

from dash import html
from dash.development.base_component import Component

WORDS = {
    "SNR": "Signal-to-noise ratio: the mean power of the signal over that of the noise.",
    "peak SNR": "The largest power that the signal takes, over the mean power of the noise.",
    "capacity": "The most bits that one use of a channel can carry without error.",
    "Shannon": "Shannon capacity is that of Gaussian noise under a power limit alone.",
    "rate": "The bits that one use carries with this input and an ideal code.",
    "PMF": "Probability mass function: the signal points, and how often each is sent.",
    "mass points": "The values that the signal takes, each with its probability.",
    "cardinality": "The number of points, also written |X|.",
    "H(X)": "The entropy of the input: the bits that it would carry with no noise.",
    "H(radius)": "The entropy of the radius alone. The phase carries bits too.",
    "D(x)": "How much the output for the input x stands out. Its maximum bounds capacity.",
    "gap": "How far a rate is below its bound: in bits, or in the dB of SNR that it wastes.",
    "gap to bound": "The most that any input could gain over this one, in bits.",
    "AWGN": "Additive white Gaussian noise.",
    "AC": "Amplitude-constrained: the signal stays between −1 and 1.",
    "PC": "Power-constrained: the mean square of the signal is 1.",
    "DAB": "Dynamic-Assignment Blahut-Arimoto, which moves points and probabilities in turn.",
    "Newton": "Newton's method moves every point and probability at once.",
    "tolerance": "The gap to the upper bound at which a solve stops.",
    "PAM": "Pulse-amplitude modulation: equally spaced, equally likely points on a line.",
    "equilattice": "The paper's name for PAM.",
    "shaping": "Geometric (GCS, NUC) moves the points, probabilistic (PCS) weights them, and joint"
    " does both.",
    "Maxwell-Boltzmann": "Equally spaced points with Gaussian probabilities.",
    "Gauss quadrature": "The points whose moments match a Gaussian's, which are best at low SNR.",
    "constellation": "A set of signal points, in 1D (real) or in 2D (complex).",
    "QAM": "Quadrature amplitude modulation: equally likely points on a square grid.",
    "label": "The bits that a point stands for. In a Gray code, neighbours differ in one.",
    "MI": "Mutual information: the rate of a decoder of whole points.",
    "GMI": "The bit-metric rate, or BICM capacity: that of a decoder that takes each bit alone.",
    "NGMI": "Normalised GMI: the highest rate of a binary code that would decode.",
    "BER": "Bit error rate. Uncoded, it is that of hard decisions before any decoder.",
    "EVM": "Error vector magnitude: the root mean square of the noise over that of the points.",
    "PAPR": "Peak-to-average power ratio. Its limit is in dB over the mean power allowed.",
    "1D-NUC": "A product constellation: the best 1D design, in I and in Q.",
    "fading": "A random gain h that the receiver knows. The SNR and the rates are then means.",
    "Eb/N0": "The SNR per bit that is carried.",
    "distribution matcher": "Turns data into blocks whose points occur as the PMF says.",
    "PAS": "Probabilistic amplitude shaping: a matcher picks amplitudes, and parity the signs.",
    "CCDM": "A matcher whose every block has the same count of each amplitude.",
    "ESS": "Enumerative sphere shaping: a matcher that takes the blocks of least energy.",
    "rate loss": "The bits an amplitude that a matcher of finite length gives up.",
}
_GAUSSIAN = (
    "The channel is Y = X + Z, with Gaussian noise. In 1D, rates are bits per real use, and SNR is"
    " E[X²] over the noise variance, or 2Es/N0. In 2D, rates are bits per complex use, and SNR is"
    " Es/N0. So a square QAM carries twice what its PAM does at the same SNR."
)
_ANY = re.compile(
    r"(?<!\w)(" + "|".join(map(re.escape, sorted(WORDS, key=len, reverse=True))) + r")(?!\w)",
    re.IGNORECASE,
)
_MEANINGS = {word.lower(): meaning for word, meaning in WORDS.items()}


def explained(text: str) -> list[str | Component]:
    """Return the pieces of `text`, with each technical word explained under the pointer."""
    return [
        html.Abbr(piece, title=_MEANINGS[piece.lower()]) if index % 2 else piece
        for index, piece in enumerate(_ANY.split(text))
    ]


def glossary(words: str, conventions: str = _GAUSSIAN) -> html.Div:
    """Return the meanings of `words`, a list with commas, since a phone has no pointer."""
    entries = [
        html.Div([html.Dt(word[0].upper() + word[1:]), html.Dd(WORDS[word])])
        for word in words.split(", ")
    ]
    remark = html.P(conventions, className="remark")
    return html.Div(
        [html.H2("The words on this page"), html.Dl(entries), remark], className="words"
    )
