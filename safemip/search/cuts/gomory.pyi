from safemip.search.cuts.separator import Separator
from safemip.search.cuts.workshop import Workshop
from safemip.search.relaxation import Relaxation

class GomorySeparator(Separator):
    def __init__(self, workshop: Workshop, relaxation: Relaxation) -> None: ...
