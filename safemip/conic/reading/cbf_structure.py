"""What a CBF file declares of its variables, or of its constraints: scalars, and then matrices."""

from __future__ import annotations

from safemip.conic.reading.data_lines import natural
from safemip.conic.reading.placement import Blocks, Positions, check_size
from safemip.formats.source import Malformed, quoted
from safemip.verify.conic.cones import Cone, Kind

_NONPOSITIVE = "L-"
_KINDS = {
    "F": Kind.FREE,
    "L+": Kind.NONNEGATIVE,
    "L=": Kind.ZERO,
    "Q": Kind.QUADRATIC,
    "QR": Kind.ROTATED,
}
_OTHER_CONES = {
    "EXP": "exponential cones",
    "POW": "power cones",
    "POWH": "power cones",
    "GMEANABS": "geometric mean cones",
    "GMEAN": "geometric mean cones",
    "ONENORM": "1-norm cones",
    "INFNORM": "infinity-norm cones",
    "SVECPSD": "vectorised semidefinite cones",
}


class Structure:
    """The cones of one side. `nonpositive` is the kind that stands in for `L-`."""

    def __init__(self, noun: str, nonpositive: Kind) -> None:
        self._noun = noun
        self._kinds = _KINDS | {_NONPOSITIVE: nonpositive}
        self._scalar_cones: list[Cone] = []
        self.matrix_cones: list[Cone] = []
        self.nonpositive: list[range] = []
        """The scalars in each cone `L-`."""
        self.scalars = 0
        self.entries = 0

    def add_scalars(self, name: str, size_token: str) -> None:
        kind = self._kinds.get(name.upper())
        if kind is None:
            family = _OTHER_CONES.get(name.upper().rpartition(":")[2].rstrip("*"))
            cause = f"{family} are not supported" if family else "this cone is not known"
            raise Malformed(f"{quoted(name)}: {cause}; only F, L+, L-, L=, Q and QR are read")
        size = natural(size_token, "the size of a cone")
        if kind is Kind.ROTATED and size == 1:
            raise Malformed("a cone QR needs a size of at least 2")
        if size and name.upper() == _NONPOSITIVE:
            self.nonpositive.append(range(self.scalars, self.scalars + size))
        self._add(self._scalar_cones, Cone(kind, size))
        self.scalars += size

    def add_matrix(self, order_token: str) -> None:
        order = natural(order_token, "the order of a matrix")
        self._add(self.matrix_cones, Cone(Kind.SEMIDEFINITE, order))

    def cones(self) -> list[Cone]:
        return [cone for cone in (*self._scalar_cones, *self.matrix_cones) if cone.size]

    def scalar_positions(self) -> Positions:
        return Positions(f"scalar {self._noun}", self.scalars)

    def matrix_positions(self) -> Positions:
        return Positions(f"PSD {self._noun}", len(self.matrix_cones))

    def matrices(self) -> Blocks:
        """Their entries follow the scalars, so all of those must have been declared."""
        return Blocks(f"PSD {self._noun}", self.matrix_cones, start=self.scalars)

    def nonpositive_flags(self) -> bytearray:
        flags = bytearray(self.scalars)
        for span in self.nonpositive:
            flags[span.start : span.stop] = b"\1" * len(span)
        return flags

    def _add(self, cones: list[Cone], cone: Cone) -> None:
        self.entries += cone.entries
        check_size(self.entries, f"{self._noun}s")
        cones.append(cone)
