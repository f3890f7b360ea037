"""The transition density of a user's own family of `scipy.stats` distributions.

Nothing is known of it beforehand. `distributions` calls it and checks what it gives. A `survey` of
evenly spaced x finds where its output lies, `rules` integrate there, and `coordinate` measures how
fast the output moves. `density` puts these together for the solver.
"""

from dab_core.capacity.family.density import FamilyDensity

FamilyLaw = FamilyDensity  # released pickles have this name

__all__ = ["FamilyDensity"]
