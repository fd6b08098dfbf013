from safemip.search.cuts.workshop import Workshop

class Mir:
    def __init__(self, workshop: Workshop) -> None: ...
