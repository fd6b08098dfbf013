from safemip.search.presolve.matrix import Matrix

class MatrixView:
    def __init__(self, matrix: Matrix) -> None: ...
