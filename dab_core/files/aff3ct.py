"""What the simulator AFF3CT makes of a constellation that it loads from a .mod file."""

import numpy as np

from dab_core.model import Constellation, has_labels


def aff3ct_warning(constellation: Constellation) -> str:
    """Return why AFF3CT would not simulate this constellation, or nothing if it would."""
    count = len(constellation)
    sentences = []
    if not has_labels(count):
        sentences.append(
            f"AFF3CT rejects a .mod file of {count:,} points: their number must be a power of two."
        )
    if np.ptp(constellation.probabilities) * count > 1e-9:
        sentences.append(
            "AFF3CT takes the points of a .mod file as equally likely, and these are not, so its"
            " MI and GMI will differ. Design for it with geometric shaping (--shaping geometric)."
        )
    return " ".join(sentences)
