"""From a design to bits on a link.

`design_pas` chooses the points and a distribution matcher, `CCDM` or `ESS`, for a code rate, and
returns a `PasDesign`. `map_bits` is the mapper, and `bit_llrs` the demapper. The command and the
page check every request with `checked_request` before they hand any to `design_for`.
"""

from dab_core.link.ccdm import CCDM
from dab_core.link.design import PasDesign
from dab_core.link.ess import ESS
from dab_core.link.llrs import bit_llrs, map_bits
from dab_core.link.pas import PAS_SHAPINGS, design_for, design_pas, shorter_ess_doubt
from dab_core.link.request import (
    MATCHERS,
    MOST_ESS_BLOCK,
    PasRequest,
    checked_request,
    usual_code_rate,
)
from dab_core.link.table import link_table
from dab_core.link.words import better_smaller_pam, caveats, pas_warning, rate_loss_warning, summary

__all__ = [
    "CCDM",
    "ESS",
    "MATCHERS",
    "MOST_ESS_BLOCK",
    "PAS_SHAPINGS",
    "PasDesign",
    "PasRequest",
    "better_smaller_pam",
    "bit_llrs",
    "caveats",
    "checked_request",
    "design_for",
    "design_pas",
    "link_table",
    "map_bits",
    "pas_warning",
    "rate_loss_warning",
    "shorter_ess_doubt",
    "summary",
    "usual_code_rate",
]
