from safemip.proof.writing.combination import Combination

class Completion:
    def __init__(self, combination: Combination) -> None: ...
