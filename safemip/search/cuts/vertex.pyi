from safemip.bounds.box import Box

class Vertex:
    def __init__(self, box: Box, model_rows: int) -> None: ...
