"""What the heading of a column, or the name of a variable, says that it holds."""

import re
from functools import lru_cache

# For each role, the names that claim it, the surest first.
_NAMES = {
    "point": "point masspoint signalpoint constellationpoint amplitude level position location x"
    " constellation const pt pam qam iq complex alphabet support value symbol",
    "probability": "probability probabilitie prob proba pmf px pa p pr prior distribution share"
    " mass percent percentage weight count frequency freq occurrence logit",
    "i": "i inphase re real",
    "q": "q quadrature quadraturephase im imag imaginary y",
    "radius": "magnitude radius radii mag modulus abs rho ρ r",
    "phase": "phase angle theta phi arg argument θ φ ph ang deg degree rad radian",
    "label": "label bit bitlabel labeling labelling lbin binary bin bitstring bitpattern mapping"
    " codeword code gray graycode symmap symbolmap bitmap map decimal dec hex integer l b",
    "index": "index idx indice unnamed0 row no nr number id n k",
}
_RANKS = {name: (role, rank) for role in _NAMES for rank, name in enumerate(_NAMES[role].split())}
_UNITS = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|[\W_]")
# Words that may stand beside a name, as in "real part", "x_imag" or "phase_deg".
_FILLERS = "part component coordinate coord axis value channel branch symbol point in of x z s"
_FILLERS += " deg degree rad radian pi π over norm normalized normalised best opt alphabet"
_NO_TAG = ["part", "component", "deg", "degrees", "rad", "radians", "over", "pi", "π", "db"]


def word_of(heading: str) -> str:
    """Return a heading without its units, case, punctuation or plural."""
    word = _UNITS.sub("", heading[:80].lower())
    return word if word in _RANKS else word.removesuffix("s")


@lru_cache(maxsize=1024)
def role_of(heading: str) -> tuple[str, int] | None:
    """Return the role that a heading claims and how surely (0 is surest), or else None."""
    if claim := _RANKS.get(word_of(heading)):
        return claim
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:80])  # symbolMap
    plain = re.sub(r"\[[^\[\]]*\]|\([^()]*\)", " ", plain.lower())
    words = [word_of(word) for word in re.findall(r"[^\W_]+", plain)]
    telling = "".join(word for word in words if word not in _FILLERS.split())
    return _RANKS.get(telling)


def words_of(heading: str) -> list[str]:
    """Return a heading's words in lower case. A digit or a capital may begin a new one."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:80]).lower())


def role_and_tag(heading: str) -> tuple[str, str]:
    """Return the word that gives a role, and the words that tell sets apart.

    For "p_2" these are "p" and "2".
    """
    words = [word for word in words_of(heading) if word not in _NO_TAG]
    known = {word: _RANKS[word_of(word)][0] for word in words if word_of(word) in _RANKS}
    known = {word: role for word, role in known.items() if role != "index"}
    if not known:
        return "", " ".join([word for word in words if word.isdecimal()] or words)
    main = min(known, key=lambda word: (word in "blry", known[word] == "point"))
    rest = [word for word in words if known.get(word) not in ("point", known[main])]
    return main, " ".join(rest)


def side_of(name: str) -> str:
    """Return "sent" or "received" if `name` is that of a side of a capture, or else nothing."""
    words = " ".join(words_of(name))
    if re.search(r"\brx|rx\b|\brec(?:eiv\w*|v\w*)?\b|\brcvd?\b", words):
        return "received"
    return "sent" if re.search(r"\btx|tx\b|\bsent\b|\btransmit|\bref(?:erence)?\b", words) else ""


def is_headed(heading: str, role: str) -> bool:
    """Return whether `heading` claims `role`."""
    claim = role_of(heading)
    return claim is not None and claim[0] == role
