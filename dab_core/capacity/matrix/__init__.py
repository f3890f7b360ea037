"""A discrete memoryless channel. Its inputs have no positions, so it has a solver of its own."""

from dab_core.capacity.matrix.channel import MatrixChannel
from dab_core.capacity.matrix.rows import RowSearch

__all__ = ["MatrixChannel", "RowSearch"]
