import math
import pickle
import random
import struct
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpz

from safemip.model.display import short_number
from safemip.model.errors import ModelError
from safemip.model.scalars import exact, lower_limit, public, upper_limit


@pytest.mark.parametrize(
    "tenth",
    [
        *(0.1, "0.1", " 1/10 ", "1e-1", ".1", "+1D-1", "0.01E+01", Decimal("0.10")),
        *(Fraction(1, 10), fmpq(1, 10), np.float64(0.1), np.float32(0.1), np.float16(0.1)),
        *(np.longdouble("0.1"), np.array(0.1), np.str_("0.1")),
    ],
)
def test_every_spelling_of_a_tenth_is_a_tenth(tenth):
    assert exact(tenth) == fmpq(1, 10)


@pytest.mark.parametrize("whole", [2**63 + 1, np.uint64(2**63 + 1), fmpz(2**63 + 1)])
def test_integers_keep_every_bit(whole):
    assert exact(whole) == 2**63 + 1


def test_a_float_is_the_decimal_that_it_prints_as():
    rng = random.Random(1)
    doubles = [struct.unpack("d", rng.randbytes(8))[0] for _ in range(2000)]
    doubles += [rng.uniform(-1, 1) * 10.0 ** rng.randint(-8, 18) for _ in range(2000)]
    doubles += [0.0, -0.0, 5e-324, 2.2250738585072014e-308, 1.7976931348623157e308, 1e16, 1e23]
    for value in filter(math.isfinite, doubles):
        assert public(exact(value)) == Fraction(repr(value))


def test_a_fraction_of_a_float_is_its_binary_value():
    assert exact(Fraction(0.1)) == fmpq(3602879701896397, 2**55)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((nan, "NaN") for nan in (math.nan, np.float32("nan"), Decimal("NaN"), "nan")),
        *((infinity, "infinite") for infinity in (math.inf, Decimal("-Infinity"), "inf")),
        *((text, "not a decimal") for text in ("", ".", "e5", "1,5", "0x10", "1/2/3")),
        *((other, "real number") for other in (None, 1j, [1], b"1", np.ones(2))),
        ("1/0", "zero"),
        ("1e999999999", "limit"),
        (Decimal("1e-999999999"), "limit"),
    ],
)
def test_what_is_no_finite_number_is_refused_with_its_cause(value, cause):
    with pytest.raises(ModelError, match=cause):
        exact(value)


def test_only_a_true_infinity_on_the_open_side_is_no_bound():
    assert [lower_limit(value) for value in (None, -math.inf, "-inf")] == [None] * 3
    assert upper_limit(Decimal("Infinity")) is None
    assert upper_limit(1e30) == 10**30
    with pytest.raises(ModelError, match="lower bound"):
        lower_limit(math.inf)
    with pytest.raises(ModelError, match="NaN"):
        upper_limit(math.nan)


def test_numbers_past_pythons_digit_limit_are_read_and_printed():
    text = "1" + "0" * 4999 + "1/3"
    value = public(exact(text))
    assert value == Fraction(10**5000 + 1, 3) == pickle.loads(pickle.dumps(value))
    assert str(value) == f"{value}" == text
    assert repr(value) == f"Fraction({text.replace('/', ', ')})"
    assert short_number(exact(value)) == "~3.33333333333e+4999"
