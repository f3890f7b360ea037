"""DAB's outer loop for any channel: maximise the MI, bound capacity, and add points.

1. Start from about as many points as Gaussian noise of the same span needs, nearly a lattice in
   the variance-stabilised coordinate. A few Blahut-Arimoto iterations give their masses.
2. Maximise the MI by Newton's method, under a log barrier too low to matter.
3. Bound capacity. If the gap misses `tol` and some point is rare, fit the masses again under a
   high barrier, which trades a little MI for a lower bound.
4. Repeat 1 to 3 for the least count that meets `tol`: in doubling strides, then by bisection.
5. If none meets it, add points at the local maxima of D(x) and fit the masses, until one does.

`search` runs these steps on a `Solve`, which holds all the state. Steps 1 and 4 are in `lattices`,
2 and 3 in `optimum`, and 5 in `births`. Three cases have a module each: noise with `edges`,
`rings`, and a limit of a `few_points`.
"""

from dab_core.capacity.support.search import SupportSearch

__all__ = ["SupportSearch"]
