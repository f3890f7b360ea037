"""From a design to bits on a link, and back from the lab.

`design_pas` chooses the points and a distribution matcher, `CCDM` or `ESS`, for a code rate.
`bit_llrs` is the demapper, and `rate_capture` rates what a link has sent and received.
"""

from dab_core.link.capture import CaptureRating, Measurement, measure, rate_capture, summed
from dab_core.link.ccdm import CCDM
from dab_core.link.ess import ESS
from dab_core.link.llrs import bit_llrs
from dab_core.link.pas import (
    MATCHERS,
    MOST_ESS_BLOCK,
    PAS_SHAPINGS,
    PasDesign,
    design_pas,
    usual_matcher,
)
from dab_core.link.request import PasRequest, checked_request, pas_warning, usual_code_rate
from dab_core.link.symbols import NotItsPointsError

__all__ = [
    "CCDM",
    "ESS",
    "MATCHERS",
    "MOST_ESS_BLOCK",
    "PAS_SHAPINGS",
    "CaptureRating",
    "Measurement",
    "NotItsPointsError",
    "PasDesign",
    "PasRequest",
    "bit_llrs",
    "checked_request",
    "design_pas",
    "measure",
    "pas_warning",
    "rate_capture",
    "summed",
    "usual_code_rate",
    "usual_matcher",
]
