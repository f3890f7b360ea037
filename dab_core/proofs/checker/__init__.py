"""All that a referee must read. It imports only python-flint, the standard library and itself.

Under an amplitude limit it follows docs/proofs.md: `hints` reads a file, `integrals` encloses the
integrals, and `steps` proves the theorem. Under a power limit it follows docs/fewest.md:
`power_hints` reads a file, `enough` proves that some count of points suffices, `too_few` by a tree
and `holes` by a shortest path that a lower count does not, and `rule` joins them into the theorems.

A comparison of two balls is true only if it holds for every pair of their members. So each step
asks for what it needs to be true, and a ball that is too wide, or undefined, fails it. Where a
test is negated, an undecided one takes the safe way: it refuses, or keeps a point in a window. Two
more, in `conditions` and `check_signs`, only refuse early, and nothing rests on them.
"""


class NotProvenError(ValueError):
    """The numbers were well formed, and the proof did not go through."""


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise NotProvenError(f"the proof fails: {otherwise}")
