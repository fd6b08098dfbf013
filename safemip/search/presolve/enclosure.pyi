from safemip.search.domain import Domain
from safemip.search.presolve.workspace import Workspace

def open_domain(model: Workspace) -> tuple[Domain, list[int | None]]: ...
