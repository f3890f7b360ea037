"""All that a referee must read, beside docs/proofs.md, whose lemmas and steps it follows.

`hints` reads a file, `integrals` encloses the integrals, and `steps` proves the theorem. They
import only python-flint, the standard library and each other.

A comparison of two balls is true only if it holds for every pair of their members. So each step
asks for what it needs to be true, and a ball that is too wide, or undefined, fails it. Two tests
are negated, in `conditions` and `check_signs`. They only refuse early, and nothing rests on them.
"""


class NotProvenError(ValueError):
    """The numbers were well formed, and the proof did not go through."""
