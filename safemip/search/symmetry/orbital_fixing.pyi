from safemip.search.propagation.domain import Domain
from safemip.search.symmetry.graph import Integers
from safemip.search.symmetry.witnesses import Witnesses
from safemip.search.tree.node import Node

class OrbitalFixing:
    name: str
    calls: int
    successes: int
    work: float
    def __init__(self, domain: Domain, witnesses: Witnesses | None = None) -> None: ...
    def use(self, symmetries: list[tuple[Integers, Integers]]) -> None: ...
    def propagate(self, node: Node | None) -> bool: ...
