"""The search for a constellation."""

from dab_core.search.design import design_constellation

__all__ = ["design_constellation"]
