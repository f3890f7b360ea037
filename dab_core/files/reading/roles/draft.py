"""A reading in the making, which the rules work on in turn."""

from dataclasses import dataclass, field
from typing import TypeAlias

from dab_core.files.reading.columns import Column
from dab_core.files.reading.formats import Order

# The keys are those of the argument `columns`, with "phase" in no unit, and "index".
Roles: TypeAlias = dict[str, Column]


@dataclass
class Draft:
    columns: list[Column]
    order: Order  # in which a matrix is listed
    claims: dict[str, list[Column]] = field(default_factory=dict)  # by name, the surest first
    roles: Roles = field(default_factory=dict)
    candidates: list[Column] = field(default_factory=list)  # for the points, if no name gives them
    rest: list[Column] = field(default_factory=list)  # as long as the points, and with no role yet

    @property
    def points(self) -> Column | None:
        """The first column of the points, once it is known."""
        return first_of(self.roles)

    @property
    def lead(self) -> Column:
        """`points`, or the best guess at it."""
        return self.points or [*self.candidates, *self.columns][0]

    @property
    def beside(self) -> list[Column]:
        """The columns of `rest` that are not the points."""
        taken = {*self.candidates, *self.roles.values()}
        return [column for column in self.rest if column not in taken]


def first_of(roles: Roles) -> Column | None:
    return roles.get("radius") or roles.get("i") or roles.get("point")
