"""What the heading of a column, or the name of a variable, says that it holds."""

import re

# For each role, the names that claim it, the surest first.
_NAMES = {
    "point": "point masspoint signalpoint constellationpoint amplitude level position location x"
    " constellation const pam qam iq value symbol",
    "probability": "probability probabilitie prob pmf px p pr prior share mass percent percentage"
    " weight count frequency",
    "I": "i inphase re real",
    "Q": "q quadrature quadraturephase im imag imaginary y",
    "radius": "magnitude radius radii mag modulus abs rho r",
    "phase": "phase angle theta phi arg argument θ φ",
    "label": "label bit bitlabel labeling labelling lbin binary bitstring bitpattern mapping"
    " codeword code gray graycode l b",
    "index": "index idx indice unnamed0 row no nr number id n k",
}
_RANKS = {name: (role, rank) for role in _NAMES for rank, name in enumerate(_NAMES[role].split())}
_UNITS = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|[\W_]")
# Words that may stand beside a name, as in "real part", "x_imag" or "phase_deg".
_FILLERS = "part component coordinate coord axis value channel branch symbol point in of x z s"
_FILLERS += " deg degree rad radian norm normalized normalised best opt"


def word_of(heading: str) -> str:
    """A heading without its units, case, punctuation or plural."""
    word = _UNITS.sub("", heading[:80].lower())
    return word if word in _RANKS else word.removesuffix("s")


def role_of(heading: str) -> tuple[str, int] | None:
    """What a heading says that its column holds, and how surely (0 is surest)."""
    if claim := _RANKS.get(word_of(heading)):
        return claim
    plain = re.sub(r"\[[^\[\]]*\]|\([^()]*\)", " ", heading[:80].lower())
    words = [word_of(word) for word in re.findall(r"[^\W_]+", plain)]
    telling = "".join(word for word in words if word not in _FILLERS.split())
    return _RANKS.get(telling)


def is_headed(heading: str, role: str) -> bool:
    claim = role_of(heading)
    return claim is not None and claim[0] == role
