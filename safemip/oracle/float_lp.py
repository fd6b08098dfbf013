"""A released name of `safemip.bounds.float_lp`, which callers of the two simplexes need."""

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, FloatLp

__all__ = ["AT_LOWER", "AT_UPPER", "AT_ZERO", "BASIC", "FloatLp"]
