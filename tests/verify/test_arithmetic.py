"""Sums over one denominator against the same sums in `Fraction`."""

import random
from fractions import Fraction
from math import ceil

import pytest

DENOMINATORS = {
    "whole": [1],
    "short": [1, 1, 2, 10, 21],
    "with a long common multiple": [1, 3**300, 7**200],
    "long": [1, 2, 11**700],
}


def row(rng, coefs, sense, rhs):
    """Some fractions are not in their lowest terms."""

    def spell(value):
        factor = rng.choice([1, 1, 6])
        return value if factor == 1 else f"{value.numerator * 6}/{value.denominator * 6}"

    pairs = [f"{j} {spell(a)}" for j, a in coefs.items()]
    return " ".join([f"c {'EGL'[sense]} {spell(rhs)} {len(pairs)}", *pairs])


@pytest.mark.parametrize("columns", [5, 400])
@pytest.mark.parametrize("denominators", DENOMINATORS.values(), ids=DENOMINATORS)
def test_a_sum_proves_exactly_what_it_adds_up_to(verify, denominators, columns):
    rng = random.Random(0)

    def draw():
        return Fraction(rng.choice([1, 1, -1, 2, -5000]), rng.choice(denominators))

    def proves(coefs, rhs, rule="lin"):
        indices = " ".join(map(str, range(columns)))
        line = f"{row(rng, coefs, 1, rhs)} {{ {rule} {len(rows)} {' '.join(pairs)} }} -1\n"
        return verify(
            f"VER 1.0\nVAR {columns}\n{indices}\nINT {columns}\n{indices}\nOBJ min 0\n"
            f"CON {len(rows)} 0\n{''.join(rows)}RTP range -inf inf\nSOL 0\nDER 2\n{line}{line}"
        ).valid

    for _ in range(25):
        rows, pairs, total, rhs = [], [], {}, 0
        for k in range(rng.choice([1, 1, 2, 6])):
            coefs = {j: draw() for j in rng.sample(range(5), rng.choice([1, 1, 2, 4]))}
            multiplier, side = draw(), draw()
            rows.append(row(rng, coefs, 1 if multiplier > 0 else -1, side) + "\n")
            pairs.append(f"{k} {multiplier}")
            rhs += multiplier * side
            for j, a in coefs.items():
                total[j] = total.get(j, 0) + multiplier * a
        if not any(total.values()):
            continue
        tiny, j = Fraction(1, 10**30), rng.randrange(5)
        assert proves(total, rhs)
        assert not proves(total, rhs + tiny)
        assert not proves(total | {j: total.get(j, 0) + tiny}, rhs)
        whole = all(a.denominator == 1 for a in total.values())
        assert proves(total, Fraction(ceil(rhs)), "rnd") == whole
        assert not proves(total, ceil(rhs) + tiny, "rnd")
