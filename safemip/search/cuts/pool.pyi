from safemip.search.cuts.vertex import Vertex

class Pool:
    def __init__(self, vertex: Vertex) -> None: ...
