from safemip.bounds.readonly import BoxView

class Vertex:
    def __init__(self, box: BoxView, model_rows: int) -> None: ...
