from typing import TypeAlias

from safemip.proof.facts import Fact
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain

# A column, whether this is its upper bound, the value and its fact.
Bound: TypeAlias = tuple[int, bool, float, Fact]
# The assumption on the binary, the value that it fixes a column at, and that column's two facts.
Fixing: TypeAlias = tuple[Fact, float, Fact, Fact]

class Prober:
    removed_entries: int
    extra_work: float
    # A binary, a column, and where the binary's values 0 and 1 fix that column.
    ties: list[tuple[int, int, Fixing, Fixing]]
    # A row, a binary, its value, that assumption, and the bounds that it moves in there.
    surpluses: list[tuple[int, int, int, Fact, list[Bound]]]
    def __init__(
        self, domain: Domain, constraints: Constraints, owners: list[int | None]
    ) -> None: ...
    def probe(self, j: int) -> int: ...
    def root_changes(self) -> list[Bound]: ...
