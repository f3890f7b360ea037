"""How a result shows itself in a notebook. It knows arrays, and none of the library's types.

It offers `card`, which is some numbers beside a small picture, and `plot`, which is a Plotly
figure. Plotly is imported only when that is called.
"""

from dab_core.display.html import card
from dab_core.display.plots import plot

__all__ = ["card", "plot"]
