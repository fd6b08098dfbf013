"""The list of the reductions that look at the whole model."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from safemip.search.presolve.dual.domination import fix_dominated_columns, fix_parallel_columns
from safemip.search.presolve.dual.fixing import push_columns
from safemip.search.presolve.dual.stuffing import stuff_singletons
from safemip.search.presolve.dual.vertices import mark_integers_at_vertices
from safemip.search.presolve.reductions.clique_merging import merge_cliques
from safemip.search.presolve.reductions.divisors import drop_small_terms
from safemip.search.presolve.reductions.integrality import mark_implied_integers
from safemip.search.presolve.reductions.parallel_rows import merge_parallel_rows
from safemip.search.presolve.reductions.partitions import Partitions
from safemip.search.presolve.reductions.probing import Probing
from safemip.search.presolve.reductions.products import mark_products
from safemip.search.presolve.reductions.scales import split_equations
from safemip.search.presolve.reductions.sparsify import sparsify
from safemip.search.presolve.reductions.substitution import substitute_columns
from safemip.search.presolve.workspace import Workspace

Step = Callable[[Workspace], None]


class Kind(IntEnum):
    DERIVED = 0
    """It keeps every feasible point, and states its derivation."""
    UNDERIVED = 1
    """It keeps every feasible point, but a certificate cannot follow it."""
    DUAL = 2
    """It keeps only some optimal point."""
    PROJECTING = 3
    """It drops columns at their best values, and derives what is left as a relaxation."""

    def is_allowed(self, proving: bool, dual: bool) -> bool:
        if proving and self in (Kind.UNDERIVED, Kind.DUAL):
            return False
        return dual or self in (Kind.DERIVED, Kind.UNDERIVED)


class Reduction(NamedTuple):
    name: str
    step: Step | type
    """A class is made anew for each presolve, and its instance is the step."""
    kind: Kind
    is_quick: bool = False


REDUCTIONS = [
    Reduction("parallel_rows", merge_parallel_rows, Kind.DERIVED, is_quick=True),
    Reduction("substitution", substitute_columns, Kind.DERIVED, is_quick=True),
    Reduction("implied_integers", mark_implied_integers, Kind.UNDERIVED, is_quick=True),
    Reduction("parallel_columns", fix_parallel_columns, Kind.DUAL, is_quick=True),
    Reduction("pushing", push_columns, Kind.PROJECTING, is_quick=True),
    Reduction("stuffing", stuff_singletons, Kind.DUAL, is_quick=True),
    Reduction("dominated_columns", fix_dominated_columns, Kind.DUAL),
    Reduction("partitions", Partitions, Kind.DERIVED),
    Reduction("products", mark_products, Kind.UNDERIVED),
    Reduction("scales", split_equations, Kind.DERIVED),
    Reduction("divisors", drop_small_terms, Kind.DERIVED),
    Reduction("probing", Probing, Kind.DERIVED),
    Reduction("cliques", merge_cliques, Kind.DERIVED),
    Reduction("sparsify", sparsify, Kind.DERIVED),
    Reduction("vertex_integers", mark_integers_at_vertices, Kind.DUAL),
]
"""Quick ones run in this order until they stop paying, before and after each round of the rest."""
