import pytest
from flint import fmpq

from safemip.proof.words.spelling import sparse_text


def number_text(number):
    return sparse_text([0], [number]).removeprefix("1 0 ")


@pytest.mark.parametrize("bits", [0, 61, 62, 63, 64, 200])
def test_numbers_around_the_size_of_a_word_print_as_flint_has_them(bits):
    for whole in (sign * (2**bits + step) for sign in (1, -1) for step in (-1, 0, 1)):
        for number in (whole, fmpq(whole), fmpq(whole, 7), fmpq(7, whole or 1)):
            assert number_text(number) == number_text(number) == str(number)


def test_a_number_is_not_mistaken_for_an_earlier_one_at_its_address():
    assert [number_text(fmpq(k, 20011)) for k in range(1, 20000)] == [
        f"{k}/20011" for k in range(1, 20000)
    ]
