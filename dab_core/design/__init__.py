"""From what an engineer wants, or has, to a constellation.

It offers the SNR that a rate needs, the best probabilities on given points, and a distribution
matcher for them: its counts, the bits that it carries and the rate that it loses.
"""

from dab_core.design.matcher import Matcher, amplitude_matcher, composition
from dab_core.design.required import required_snr_db
from dab_core.design.reweighting import optimize_probabilities

__all__ = [
    "Matcher",
    "amplitude_matcher",
    "composition",
    "optimize_probabilities",
    "required_snr_db",
]
