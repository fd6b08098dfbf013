"""Exact solutions of a sparse square integer system, by lifting one modular factorisation.

Lifting ends as soon as the digits yield a fraction that satisfies the equations, so its cost
follows the size of the answer and not Hadamard's bound.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, count, repeat

import flint  # Its matrices are slow to load, and wait for their first use.
from flint import fmpz

from safemip.lp.algebra.dixon import BLOCK_DIGITS, Lifting
from safemip.lp.algebra.modular_lu import ModularLu
from safemip.lp.algebra.reconstruction import from_residue, gap_bits
from safemip.lp.algebra.triangular import Equation, by_substitution
from safemip.lp.loops import column_products, row_products
from safemip.lp.vector import Vector, compact
from safemip.model.quotients import Integer
from safemip.runtime.budget import Budget

PRIMES = (2**52 - 47, 2**52 - 143)
_CHECK_PRIME = 2**47 - 115
_BITS_WORTH_A_PRIME = 400
_SPARE_DIGITS = 3
_SHORT_DIGITS = 24


class TooLong(Exception):
    """The solution has more digits than the caller allowed."""


class LinearSystem:
    """A matrix by rows. Only a square, nonsingular one can be solved with."""

    def __init__(
        self, row_cols: list[list[int]], row_coefs: list[list[int]], width: int, budget: Budget
    ) -> None:
        self.row_cols, self.row_coefs, self.width, self.budget = row_cols, row_coefs, width, budget
        for prime in PRIMES:
            self.factors = ModularLu(row_cols, row_coefs, width, prime, budget)
            if self.factors.rank == min(width, len(row_cols)):
                break
        self.expected_bits = 0
        self.is_checked_later = False
        """While the caller checks each solution anyway, it is checked here only modulo a prime."""
        self._known_denominator: Integer = 1
        self._unfinished: dict[bool, tuple[list[int], Lifting]] = {}
        """The side and the digits of a solve that was too long, by whether it was transposed."""

    @property
    def nonsingular(self) -> bool:
        return self.factors.nonsingular

    @property
    def rank(self) -> int:
        """The rank modulo the prime, which is at most the true one."""
        return self.factors.rank

    @property
    def pivots(self) -> list[tuple[int, int]]:
        return self.factors.pivots

    def add_row(self, cols: list[int], coefs: list[int]) -> None:
        """Add an equation, with a new unknown that takes up whatever it leaves."""
        self._unfinished.clear()
        self.factors.add_row(dict(zip(cols, coefs, strict=True)))
        self.row_cols.append([*cols, self.width])
        self.row_coefs.append([*coefs, 1])
        self.width += 1

    def replace_column(self, place: int, entries: dict[int, int]) -> bool:
        """False, and nothing changes, if the factors cannot be updated for it."""
        if not self.factors.replace_column(place, entries):
            return False
        self._unfinished.clear()
        for i, (cols, coefs) in enumerate(zip(self.row_cols, self.row_coefs, strict=True)):
            if place in cols:
                del coefs[cols.index(place)]
                cols.remove(place)
            if i in entries:
                cols.append(place)
                coefs.append(entries[i])
        return True

    def solve(self, rhs: Vector, transposed: bool = False, max_digits: int | None = None) -> Vector:
        """The checked solution. Raises `TooLong` rather than lift past `max_digits` words."""
        integers = list(map(int, rhs.numerators))
        if not any(integers):
            return Vector(integers)
        if self.nonsingular:
            solution = self._lift(integers, transposed, max_digits)
        else:
            solution = self._solve_densely(integers, transposed)
        return Vector(solution.numerators, solution.denominator * rhs.denominator)

    def exact_rank(self) -> int:
        return self._dense().rank()

    def _dense(self) -> flint.fmpz_mat:
        matrix = flint.fmpz_mat(len(self.row_cols), self.width)
        for i, (cols, coefs) in enumerate(zip(self.row_cols, self.row_coefs, strict=True)):
            for j, a in zip(cols, coefs, strict=True):
                matrix[i, j] = a
        return matrix

    def _lift(self, rhs: list[int], transposed: bool, max_digits: int | None) -> Vector:
        side, lifting = self._unfinished.pop(transposed, (None, None))
        if lifting is None or side != rhs:
            lifting = Lifting(self.factors, self.row_cols, self.row_coefs, rhs, transposed)
        known_digits = self._digits(self._known_denominator)
        # A numerator and a denominator, unless the second is known.
        guess = self.expected_bits * (33 if known_digits > 8 else 66) // (32 * 52) + _SPARE_DIGITS
        length, shorten = max(min(guess, max_digits or guess), lifting.length), True
        while max_digits is None or length <= max_digits:
            lifting.extend(length, self.budget)
            probe = self._reconstruct_probe(lifting)
            if probe is not None:
                numerator, denominator = probe
                needed = min(length, self._digits(numerator) + _SPARE_DIGITS) if shorten else length
                residues = _Residues(lifting, self.factors.prime, needed)
                solution = self._reconstruct(residues, denominator, rhs, transposed)
                if solution is not None and self._satisfies(solution, rhs, transposed):
                    self._known_denominator = solution.denominator
                    return solution
                shorten = False
            growth = length if length < _SHORT_DIGITS else length // 6
            expected = known_digits + known_digits // 32 + _SPARE_DIGITS
            length = expected if length < expected < length + 2 * growth else length + growth
        self._unfinished[transposed] = rhs, lifting
        raise TooLong

    def _digits(self, number: Integer) -> int:
        return number.bit_length() // self.factors.prime.bit_length() + 1

    def _reconstruct_probe(self, lifting: Lifting) -> tuple[Integer, Integer] | None:
        """Denominators divide the determinant, so an earlier one may halve the digits needed."""
        residues = _Residues(lifting, self.factors.prime, lifting.length)
        known_digits = self._digits(self._known_denominator)
        factor = self._known_denominator if 8 < known_digits < lifting.length else 1
        fraction = residues.fraction(lifting.size, factor)
        if fraction is None:
            return None
        numerator, denominator = fraction[0], fraction[1] * factor
        shared = fmpz(numerator).gcd(denominator)
        return numerator // shared, compact(denominator // shared)

    def _reconstruct(
        self, residues: _Residues, denominator: Integer, rhs: list[int], transposed: bool
    ) -> Vector | None:
        """Each unknown times the denominator, which grows if it turns out to lack a factor."""
        if residues.length <= BLOCK_DIGITS:
            return residues.over_one_denominator(denominator, self.budget)
        numerators: list[Integer] = [0] * len(rhs)
        steps: Iterable[tuple[int, Equation | None]] = zip(range(len(rhs)), repeat(None))
        if not self.factors.is_dense:
            steps = by_substitution(self.row_cols, self.row_coefs, rhs, transposed, self.budget)
        for unknown, equation in steps:
            self.budget.check()
            if equation:
                fraction = equation.solved_for(unknown, numerators, denominator)
            elif (found := residues.fraction(unknown, denominator)) is not None:
                fraction = found
            else:
                return None
            if fraction[1] != 1:
                numerators = [p * fraction[1] for p in numerators]
                denominator *= fraction[1]
            numerators[unknown] = fraction[0]
        return Vector(numerators, denominator)

    def _satisfies(self, solution: Vector, rhs: list[int], transposed: bool) -> bool:
        x, scale = solution.numerators, solution.denominator
        is_modular = self.is_checked_later and scale.bit_length() > _BITS_WORTH_A_PRIME
        if is_modular:
            x, scale = [p and int(p % _CHECK_PRIME) for p in x], int(scale % _CHECK_PRIME)
        if transposed:
            totals = column_products(self.row_cols, self.row_coefs, x, len(rhs))
        else:
            totals = row_products(self.row_cols, self.row_coefs, x)
        if is_modular:
            return not any((a - b * scale) % _CHECK_PRIME for a, b in zip(totals, rhs, strict=True))
        return totals == [b and b * scale for b in rhs]

    def _solve_densely(self, rhs: list[int], transposed: bool) -> Vector:
        """For a determinant that all of `PRIMES` divide."""
        matrix = self._dense().transpose() if transposed else self._dense()
        return Vector.of(matrix.solve(flint.fmpz_mat(len(rhs), 1, rhs)).entries())


class _Residues:
    """The unknowns of a lifting modulo `prime^length`."""

    def __init__(self, lifting: Lifting, prime: int, length: int) -> None:
        self.lifting, self.length = lifting, length
        self.modulus = compact(fmpz(prime) ** length)
        self.half, self.short = self.modulus >> 1, self.modulus >> gap_bits(self.modulus)
        levels = ((length - 1) // BLOCK_DIGITS).bit_length()
        self.radices = [fmpz(prime) ** (BLOCK_DIGITS << level) for level in range(levels)]

    def over_one_denominator(self, denominator: Integer, budget: Budget) -> Vector | None:
        """All unknowns over a multiple of `denominator`. For one block of digits."""
        modulus, half, short = self.modulus, self.half, self.short
        numerators: list[Integer] = self.lifting.first_blocks(self.length)
        support, least = list(compress(count(), numerators)), -short
        for done, k in enumerate(support):
            numerator = (numerators[k] * denominator + half) % modulus - half
            if not least < numerator < short:
                budget.check()
                if (fraction := from_residue(numerator, modulus)) is None:
                    return None
                numerator, missing = fraction
                for earlier in support[:done]:
                    numerators[earlier] *= missing
                denominator *= missing
            numerators[k] = numerator
        return Vector(numerators, denominator)

    def fraction(self, unknown: int, factor: Integer) -> tuple[Integer, Integer] | None:
        """A short fraction that is congruent to `factor` times the unknown."""
        parts: list[Integer] = self.lifting.blocks(unknown, self.length)
        for radix in self.radices:
            odd_one = parts[-1:] if len(parts) % 2 else []
            parts = [lo + hi * radix for lo, hi in zip(parts[::2], parts[1::2], strict=False)]
            parts += odd_one
        residue = parts[0] * factor % self.modulus
        if residue > self.half:
            residue -= self.modulus
        return (residue, 1) if abs(residue) < self.short else from_residue(residue, self.modulus)
