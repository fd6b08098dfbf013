from safemip.search.cuts.implications import Implications
from safemip.search.cuts.separator import Separator
from safemip.search.cuts.workshop import Workshop

class CliqueSeparator(Separator):
    def __init__(self, workshop: Workshop, table: Implications) -> None: ...
