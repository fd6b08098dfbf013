import random
from decimal import Context, Decimal

import pytest
from flint import fmpq

from safemip.formats.screen import percent, rounded, with_decimal


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (fmpq(-1200), "-1200"),
        (fmpq(1, 8), "1/8 = 0.125"),
        (fmpq(2, 3), "2/3 ~ 0.666666666666667"),
        (fmpq(10) ** 5000, "100000000000...000000000000(5001 digits) = 1e+5000"),
    ],
)
def test_a_decimal_says_whether_it_is_exact(value, text):
    assert with_decimal(value) == text


def test_a_bound_and_a_gap_are_rounded_to_the_safe_side():
    assert rounded(fmpq(2, 3), 3, "ROUND_FLOOR") == "0.666"
    assert percent(fmpq(1, 3)) == "33.4%"


@pytest.mark.parametrize("rounding", ["ROUND_FLOOR", "ROUND_CEILING", "ROUND_HALF_EVEN"])
def test_rounding_agrees_with_decimal_division(rounding):
    generator = random.Random(rounding)
    for _ in range(2000):
        p, q = (
            generator.randint(1, 999) * 10 ** generator.randrange(60) + generator.randint(0, 1)
            for _ in range(2)
        )
        p, q, digits = p * generator.choice([-1, 0, 1, 1]), generator.choice([q, 1, 8]), p % 15 + 1
        expected = Context(prec=digits, rounding=rounding).divide(p, q)
        assert Decimal(rounded(fmpq(p, q), digits, rounding)) == expected
