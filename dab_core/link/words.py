"""What the library, the command and the page say about a link."""

from scipy.special import entr

from dab_core.model import LN2, Floats

_LEAST_SHOWN_BITS = 5e-5  # a smaller difference would be printed as 0.0000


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
