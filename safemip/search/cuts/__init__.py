"""Cutting planes: searched for in floating point, and proven before they enter the LP."""

from safemip.search.cuts.loop import CutLoop

__all__ = ["CutLoop"]
