from safemip.search.presolve.workspace import Workspace

class Count:
    name: str
    calls: int
    successes: int
    work: int
    def __init__(self, name: str) -> None: ...

def settle(model: Workspace, rows: Count, costless: Count, unlocked: Count | None) -> None: ...
