"""From a design to bits on a link.

`design_pas` chooses the points and a distribution matcher, `CCDM` or `ESS`, for a code rate.
`bit_llrs` is the demapper.
"""

from dab_core.link.ccdm import CCDM
from dab_core.link.ess import ESS
from dab_core.link.llrs import bit_llrs, map_bits
from dab_core.link.pas import (
    MATCHERS,
    MOST_ESS_BLOCK,
    PAS_SHAPINGS,
    PasDesign,
    design_pas,
    usual_matcher,
)
from dab_core.link.request import PasRequest, checked_request, pas_warning, usual_code_rate
from dab_core.link.words import rate_loss_warning

__all__ = [
    "CCDM",
    "ESS",
    "MATCHERS",
    "MOST_ESS_BLOCK",
    "PAS_SHAPINGS",
    "PasDesign",
    "PasRequest",
    "bit_llrs",
    "checked_request",
    "design_pas",
    "map_bits",
    "pas_warning",
    "rate_loss_warning",
    "usual_code_rate",
    "usual_matcher",
]
