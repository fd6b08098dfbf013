import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, FloatLp

class Jumps:
    work: float
    def __init__(
        self,
        lp: FloatLp,
        lower: Doubles,
        upper: Doubles,
        integer: NDArray[np.bool_],
        point: Doubles,
        seed: int,
    ) -> None: ...
    def search(self, work: float, limit: float, step: float) -> Doubles | None: ...
