from safemip.search.cuts.separators.workshop import Workshop

class Mir:
    def __init__(self, workshop: Workshop) -> None: ...
