import math
import random
from fractions import Fraction

from flint import fmpq

from safemip.model.numbers import double_above, double_below, to_fraction


def test_the_two_roundings_are_the_neighbouring_doubles_at_every_size():
    rng = random.Random(0)
    for _ in range(3000):
        size = Fraction(2) ** rng.choice([0, 53, -1074, -1080, 1023, 1024, rng.randint(-999, 999)])
        exact = size * Fraction(rng.randint(-9, 9), rng.choice([1, 1, 3, 4]))
        value = fmpq(exact.numerator, exact.denominator)
        below, above = double_below(value), double_above(value)
        assert below <= exact < math.nextafter(below, math.inf)
        assert math.nextafter(above, -math.inf) < exact <= above


def test_a_long_rational_becomes_an_ordinary_fraction():
    fraction = to_fraction(fmpq(-(6**300), 10**400))
    assert fraction.as_integer_ratio() == Fraction(-(6**300), 10**400).as_integer_ratio()
    assert {type(fraction.numerator), type(fraction.denominator)} == {int}
