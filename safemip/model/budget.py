"""A released name of `safemip.runtime.budget`, which callers of `presolve` need."""

from safemip.runtime.budget import Budget, LimitReached

__all__ = ["Budget", "LimitReached"]
