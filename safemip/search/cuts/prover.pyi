from safemip.bounds.box import Box

class Prover:
    def __init__(self, box: Box, logging: bool) -> None: ...
