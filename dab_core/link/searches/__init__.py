"""The amplitudes with the lowest threshold, in one file for each kind of matcher.

`best_for_ideal_matcher` frees the probabilities, `best_ccdm` looks for whole counts near those, and
`best_ess` chooses the weights. `estimate_ess` rates an ESS without building its table.
"""

from dab_core.link.searches.ccdm import best_ccdm
from dab_core.link.searches.ess import best_ess, estimate_ess, usual_weights
from dab_core.link.searches.ideal import best_for_ideal_matcher

__all__ = ["best_ccdm", "best_ess", "best_for_ideal_matcher", "estimate_ess", "usual_weights"]
