"""The readings that a refusal offers. Each is one whole set, and agrees with the file's names."""

from collections.abc import Iterator, Mapping, Sequence

from dab_core.files.reading.chosen import ROLES, Choice, key_for
from dab_core.files.reading.columns import Column, UnclearError
from dab_core.files.reading.formats import Order
from dab_core.files.reading.geometry import written_turn
from dab_core.files.reading.headings import role_and_tag, role_of, side_of
from dab_core.files.reading.roles import Roles, first_of, roles_of
from dab_core.files.reading.sets import sets_in

_MOST_SETS = 12
# What a column's name may say, if it is to be offered in a role.
_AGREES = {
    "point": ("point", "i", "q"),
    "i": ("point", "i"),
    "q": ("point", "q"),
    "radius": ("radius", "point"),
    "phase_deg": ("phase",),
    "phase_rad": ("phase",),
    "probability": ("probability",),
    "label": ("label", "point"),
}


def check_is_one_set(roles: Roles, columns: list[Column], order: Order) -> None:
    """Refuse the points of one set with the probabilities or labels of another.

    `order` is that in which a matrix becomes a list: "C" by rows, or "F" by columns.
    """
    sets = [{c.places[0] for c in members} for members in sets_in(columns, order, by_order=False)]
    taken = {role: column.places[0] for role, column in roles.items() if role != "index"}
    beside = {taken.pop(role) for role in ("probability", "label") if role in taken}
    beside = {place for place in beside if any(place in members for members in sets)}
    fitting = {place for members in sets if beside <= members for place in members}
    if beside and any(place in members - fitting for place in taken.values() for members in sets):
        raise UnclearError(first_of(roles) or columns[0], f"the file holds {len(sets)} sets")


def whole_sets(columns: list[Column], order: Order) -> list[Mapping[str, Column]]:
    """Return the readings of each of the file's sets, or none unless there are several."""
    by_set: list[Sequence[Mapping[str, Column]]] = []
    for members in sets_in(columns, order, by_order=True)[:_MOST_SETS]:
        try:
            by_set.append([roles_of(members, order)])
        except UnclearError as error:
            by_set.append(error.readings)
        except ValueError:
            continue
    return [reading for readings in by_set for reading in readings] if len(by_set) > 1 else []


def offers_of(reading: Mapping[str, Column], columns: Sequence[Column]) -> Iterator[Choice]:
    """Yield `reading` as a choice, once for each unit that its phase may have.

    A choice that goes against the names of the columns is left out.
    """
    roles = {role: column for role, column in reading.items() if role != "index"}
    if "q" in roles and (first := roles.pop("point", None) or roles.pop("i", None)):
        pair = first, roles.pop("q")
        named = [*map(_named_role, pair)]
        if named[0] in ("q", "phase") or named[1] in ("i", "radius"):
            pair = pair[::-1]
        is_polar = {*named} & {"radius", "phase"}
        roles.update(zip(("radius", "phase") if is_polar else ("i", "q"), pair, strict=True))
    variants = [roles]
    if phase := roles.pop("phase", None):
        turn = written_turn(phase)
        units = ["deg"] if turn == 360 else ["rad"] if turn else ["deg", "rad"]
        variants = [roles | {f"phase_{unit}": phase} for unit in units]
    for variant in variants:
        agrees = all(_named_role(c) in ("", *_AGREES[role]) for role, c in variant.items())
        if agrees and "received" not in (side_of(c.array.path) for c in variant.values()):
            yield {role: key_for(variant[role], columns) for role in ROLES if role in variant}


def _named_role(column: Column) -> str:
    """Return the role that any word of a column's name claims.

    Of the single letters, only I and Q say enough.
    """
    word = role_and_tag(column.name)[0]
    claim = role_of(word) if len(word) > 1 or word in ("i", "q") else None
    return claim[0] if claim else ""
