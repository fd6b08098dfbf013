from safemip.search.cuts.separators.vertex import Vertex

class Selection:
    def __init__(self, vertex: Vertex) -> None: ...
