from safemip.search.presolve.workspace import Workspace
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain

def probing_domain(model: Workspace) -> tuple[Domain, Constraints, list[int | None]]: ...
