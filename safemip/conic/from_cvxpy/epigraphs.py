"""The rules of disciplined convex programming, decided exactly, and the basic epigraphs.

A convex function's value is a column that the cones hold at or above it, and a concave function's
is minus such a column. A form with no negative coefficient on these columns is therefore convex,
and never below its true value. If each form is used only where a larger value does not help, the
program and the problem have the same points: set each such column to its function's value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from flint import fmpq

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Form
from safemip.conic.from_cvxpy.cone_builder import ConeBuilder
from safemip.model.errors import ModelError

MAX_DENOMINATOR = 2**20
"""Of an exponent or a weight. One that is longer is all but surely a rounded number."""


class Epigraphs(ConeBuilder):
    def __init__(self, warn: Callable[[str], None]) -> None:
        super().__init__()
        self.warn = warn
        self.signs: dict[int, int] = {0: 1}
        """By column, 1 if its true value is never negative and -1 if it is never positive."""
        self._epigraphs: set[int] = set()

    def epigraph(self, sign: int) -> Form:
        [j] = form = self.column()
        self._epigraphs.add(j)
        self.signs[j] = sign
        return form

    def hypograph(self) -> Form:
        """The value of a concave function that is never negative."""
        return af.negated(self.epigraph(-1))

    def has_sign(self, form: Form, sign: int) -> bool:
        return all(self.signs.get(j) == (sign if a > 0 else -sign) for j, a in form.items())

    def is_affine(self, form: Form) -> bool:
        return self._epigraphs.isdisjoint(form) and self._epigraphs.isdisjoint(af.imaginary(form))

    def is_convex(self, form: Form) -> bool:
        return af.is_real(form) and all(a > 0 for j, a in form.items() if j in self._epigraphs)

    def need_affine(self, forms: Iterable[Form]) -> None:
        if not all(map(self.is_affine, forms)):
            raise ModelError("not DCP: an expression must be affine here")

    def need_convex(self, forms: Iterable[Form]) -> None:
        for form in forms:
            if not af.is_real(form):
                raise ModelError("an expression must be real here, but has an imaginary part")
            if not self.is_convex(form):
                raise ModelError("not DCP: an expression has the wrong curvature")

    def need_concave(self, forms: Iterable[Form]) -> None:
        self.need_convex(map(af.negated, forms))

    def need_convex_magnitude(self, forms: Iterable[Form]) -> None:
        """No form can be nearer to 0 than its true value is."""
        for form in forms:
            if not self.is_affine(form):
                form = af.negated(form) if self.has_sign(form, -1) else form
                if not (self.has_sign(form, 1) and self.is_convex(form)):
                    raise ModelError(
                        "not DCP: the argument must be affine, convex and nonnegative, "
                        "or concave and nonpositive"
                    )

    def common_sign(self, forms: Sequence[Form]) -> int:
        return next((s for s in (1, -1) if all(self.has_sign(form, s) for form in forms)), 0)

    def largest(self, forms: Sequence[Form]) -> Form:
        if not len(forms):
            raise ModelError("the argument is empty")
        self.need_convex(forms)
        if all(map(af.is_constant, forms)):
            return max(forms, key=lambda form: form.get(0, fmpq()))
        is_nonnegative = any(self.has_sign(form, 1) for form in forms)
        value = self.epigraph(1 if is_nonnegative else self.common_sign(forms))
        for form in forms:
            self.at_least(value, form)
        return value

    def smallest(self, forms: Sequence[Form]) -> Form:
        return af.negated(self.largest([af.negated(form) for form in forms]))

    def norm(self, forms: Sequence[Form]) -> Form:
        self.need_convex_magnitude(forms)
        if all(map(af.is_constant, forms)) and (root := exact_power(_squares(forms), af.HALF)):
            return root
        if not any(forms):
            return af.ZERO
        value = self.epigraph(1)
        if len(forms) == 1 and af.is_real(forms[0]):
            self.at_least(value, forms[0])
            self.at_least(value, af.negated(forms[0]))
        else:
            self.second_order([value], forms)
        return value

    def magnitude(self, form: Form) -> Form:
        return self.norm([form])

    def squares(self, forms: Sequence[Form], divisor: Form = af.ONE) -> Form:
        """The sum of the squared magnitudes, over `divisor`."""
        self.need_convex_magnitude(forms)
        self.need_concave([divisor])
        if all(map(af.is_constant, forms)) and (d := af.number(divisor)) is not None and d > 0:
            return af.constant(_squares(forms) / d)
        value = self.epigraph(1)
        self.second_order([value, af.scaled(divisor, af.HALF)], forms)
        return value

    def below_mean(self, value: Form, forms: Sequence[Form], weights: Sequence[fmpq]) -> None:
        """`forms >= 0` and `|value| <= prod(forms^weights)`. It may also force `value >= 0`.

        There are two or more weights, which are positive and add up to 1. Their common denominator
        is filled to a power of 2 by copies of `value`. Each binary digit of the numerators then
        brings in its form, and each pair is replaced by its geometric mean.
        """
        denominator = math.lcm(*(int(weight.q) for weight in weights))
        if denominator > MAX_DENOMINATOR:
            raise ModelError(
                "an exponent or weight is not a short fraction: write Fraction(1, 3) for 1/3"
            )
        digits = (denominator - 1).bit_length()
        counts = [int((weight * denominator).p) for weight in weights]
        factors = [*zip(forms, counts, strict=True), (value, 2**digits - denominator)]
        level: list[Form] = []
        for digit in range(digits):
            level += [form for form, count in factors if count >> digit & 1]
            means = [value] if digit == digits - 1 else [self.column() for _ in level[::2]]
            for mean, a, b in zip(means, level[::2], level[1::2], strict=True):
                self.second_order([a, af.scaled(b, af.HALF)], [mean])
            level = means


def exact_power(base: fmpq | None, exponent: fmpq) -> Form | None:
    """The power, if the base is a positive number and the power is rational."""
    if base is None or base <= 0 or max(abs(exponent.p), exponent.q) > MAX_DENOMINATOR:
        return None
    degree = int(exponent.q)
    root = fmpq(base.p.root(degree), base.q.root(degree))
    return af.constant(root ** int(exponent.p)) if root**degree == base else None


def _squares(constants: Sequence[Form]) -> fmpq:
    return sum((a * a for form in constants for a in form.values()), fmpq())
