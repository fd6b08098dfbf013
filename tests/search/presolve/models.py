"""Seeded generators of small minimisations, each built to trigger some presolve reductions.

Every feasible value of an integer column lies within `WINDOW` of zero, so enumeration settles them.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import fmpq

from safemip.model.problem import Problem

WINDOW = 6
TINY = Fraction(1, 10**15)


def _exact(value):
    return None if value is None else fmpq(*Fraction(value).as_integer_ratio())


class Draft:
    """A problem in the making, around a hidden point that most rows admit."""

    def __init__(self, rng: random.Random | None = None) -> None:
        self.rng = rng or random.Random(0)
        self.problem = Problem([], [], [], [], [], [], [], [])
        self.hidden: list[Fraction] = []

    def column(self, lower, upper, integer=True, cost=None) -> int:
        rng, problem = self.rng, self.problem
        problem.cost.append(_exact(rng.choice([0, 0, -3, -1, 1, 2, 5]) if cost is None else cost))
        problem.lower.append(_exact(lower))
        problem.upper.append(_exact(upper))
        problem.integer.append(integer)
        low = min(0, upper or 0) if lower is None else lower
        high = low + 2 if upper is None else upper
        self.hidden.append(Fraction(rng.choice([low, high, (low + high + 1) // 2])))
        return problem.num_cols - 1

    def binaries(self, count: int) -> list[int]:
        return [self.column(0, 1) for _ in range(count)]

    def any_integer(self) -> int:
        lower = self.rng.choice([0, 0, 0, -1, 1, Fraction(-1, 2)])
        return self.column(lower, lower + self.rng.choice([1, 1, 2, 3]))

    def any_continuous(self) -> int:
        lower = self.rng.choice([0, 0, None, -2, Fraction(1, 3)])
        return self.column(lower, self.rng.choice([None, None, 4, Fraction(7, 2)]), integer=False)

    def row(self, terms: dict, lhs=None, rhs=None) -> None:
        terms = {j: a for j, a in terms.items() if a}
        self.problem.row_cols.append(list(terms))
        self.problem.row_coefs.append([_exact(a) for a in terms.values()])
        self.problem.lhs.append(_exact(lhs))
        self.problem.rhs.append(_exact(rhs))

    def row_near_hidden(self, terms: dict, kinds="<<>>=r", margins=(0, 0, 1, 2, Fraction(1, 2))):
        value = sum(a * self.hidden[j] for j, a in terms.items())
        kind, below, above = (self.rng.choice(options) for options in (kinds, margins, margins))
        if kind == "=":
            self.row(terms, value, value)
        else:
            lhs, rhs = value - below, value + above
            self.row(terms, None if kind == "<" else lhs, None if kind == ">" else rhs)

    def terms(self, columns, size, values=(1, 1, 1, -1, -1, 2, -2, 3, 5, Fraction(1, 2))) -> dict:
        chosen = self.rng.sample(list(columns), min(size, len(columns)))
        return {j: self.rng.choice(values) for j in chosen}

    def mixed_columns(self) -> list[int]:
        integers = [self.any_integer() for _ in range(self.rng.randint(2, 4))]
        return integers + [self.any_continuous() for _ in range(self.rng.randint(0, 3))]


def sparse_mixed(draft: Draft) -> None:
    """Empty, singleton, doubleton and redundant rows among all kinds of column."""
    columns = draft.mixed_columns()
    for _ in range(draft.rng.randint(1, 5)):
        draft.row_near_hidden(draft.terms(columns, draft.rng.choice([0, 1, 2, 2, 2, 3, 3, 4])))


def tiny_margins(draft: Draft) -> None:
    """Sides that hold or fail by 1e-15, and coefficients that doubles cannot hold."""
    columns = draft.mixed_columns()
    values = (1, -1, 1 + TINY, TINY - 1, 2, 10**18, -(10**18) - 1, TINY, 10**400)
    for _ in range(draft.rng.randint(2, 4)):
        terms = draft.terms(columns, draft.rng.randint(2, 4), values)
        draft.row_near_hidden(terms, margins=(0, TINY, TINY, -TINY, 1 - TINY, 1))


def equations(draft: Draft) -> None:
    """Substitution, slack columns, implied integers and divisibility."""
    columns = draft.mixed_columns()
    defined = draft.column(None, None)
    first, second = columns[:2]
    draft.hidden[defined] = draft.hidden[first] - draft.hidden[second]
    draft.row_near_hidden({defined: 1, first: -1, second: 1}, "=r", margins=(0, 1))
    for _ in range(draft.rng.randint(1, 3)):
        terms = draft.terms([*columns, defined], draft.rng.randint(2, 4), (1, -1, 2, -2, 4))
        draft.row_near_hidden(terms, "===<>")


def fixed_charges(draft: Draft) -> None:
    """Big-M rows, for coefficient tightening, probing and dual substitution."""
    rng, flows = draft.rng, []
    switches = draft.binaries(rng.randint(2, 4))
    for _ in range(rng.randint(2, 3)):
        flow = draft.column(0, rng.choice([None, 3, Fraction(5, 2)]), integer=False)
        draft.row({flow: 1, rng.choice(switches): -rng.choice([2, 3, 100, 10**12])}, rhs=0)
        flows.append(flow)
    draft.row_near_hidden(draft.terms(flows, 3, (1, 1, 2)), "=>")
    draft.row_near_hidden(draft.terms(switches + flows, 3))


def switches(draft: Draft) -> None:
    """Columns that one row alone holds back, with or without a switch, and that help elsewhere."""
    rng, helped = draft.rng, {}
    for _ in range(2):
        row, sizes = {}, []
        for _ in range(rng.randint(1, 2)):
            integer, up = rng.random() < 0.6, rng.choice([1, -1])
            lower = rng.choice([0, 0, -1] if integer else [0, Fraction(1, 3)])
            width = rng.choice([1, 1, 2] if integer else [1, Fraction(5, 2)])
            j = draft.column(lower, lower + width, integer, cost=-up * rng.choice([0, 0, 1, 3]))
            row[j], helped[j] = up * rng.choice([1, 1, 2, 3]), up * rng.choice([1, 1, 2])
            sizes.append((row[j] * (lower if up > 0 else lower + width), abs(row[j]) * width))
        least, span = map(sum, zip(*sizes, strict=True))
        size, slack = span + rng.choice([0, 0, 0, 1, -1]), rng.choice([0, 0, 0, 1])
        (switch,), flip, sign = draft.binaries(1), rng.randint(0, 1), rng.choice([1, -1])
        row[switch], side = size if flip else -size, least + slack + flip * size
        sides = (None, side) if sign > 0 else (-side, None)
        draft.row({j: sign * a for j, a in row.items()}, *sides)
        helped[switch] = rng.choice([0, 0, 1, -2])
    draft.row_near_hidden(helped, ">")


def knapsacks(draft: Draft) -> None:
    """Integer rows with coefficients to clip and round."""
    columns = [*draft.binaries(draft.rng.randint(3, 5)), draft.any_integer()]
    values = (1, 2, 3, 6, 9, 12, 15, 30, 31, -4, -10, -30)
    for _ in range(draft.rng.randint(1, 3)):
        terms = draft.terms(columns, draft.rng.randint(3, 6), values)
        draft.row_near_hidden(terms, "<<<>>>=", margins=(0, 1, 4, 7))


def two_scales(draft: Draft) -> None:
    """Integer equations whose coefficients are small numbers, give or take a little or a hair."""
    rng = draft.rng
    columns = [draft.any_integer() for _ in range(rng.randint(4, 5))]
    hairs = (0, 0, TINY, -2 * TINY, Fraction(1, 10**9), Fraction(rng.randint(1, 10**8), 10**11))
    for _ in range(rng.randint(1, 2)):
        terms = {j: a + rng.choice(hairs) for j, a in draft.terms(columns, 5).items()}
        value = sum(a * draft.hidden[j] for j, a in terms.items())
        value += rng.choice([0, 0, 0, 0, TINY, Fraction(1, 4)])
        draft.row(terms, value, value)


def cliques(draft: Draft) -> None:
    """Packing, partitioning and covering rows over literals."""
    rng = draft.rng
    columns = draft.binaries(rng.randint(4, 7))
    signs = {j: rng.choice([1, 1, 1, -1]) for j in columns}
    for _ in range(rng.randint(3, 9)):
        chosen = rng.sample(columns, rng.choice([2, 2, 2, 3, 3, 4]))
        terms = {j: signs[j] * rng.choice([1] * 9 + [-1]) for j in chosen}
        side = 1 - sum(a < 0 for a in terms.values())
        draft.row(terms, *rng.choice([(None, side)] * 5 + [(side, side), (side, None)]))


def twins(draft: Draft) -> None:
    """Parallel and nested rows, and parallel and dominated columns."""
    rng = draft.rng
    columns = draft.mixed_columns()
    original = rng.choice(columns)
    twin = draft.any_integer() if rng.random() < 0.6 else draft.any_continuous()
    factor = rng.choice([1, 1, -1, 2, Fraction(1, 2)])
    for _ in range(rng.randint(2, 3)):
        terms = draft.terms(columns, rng.randint(2, 4), (1, 1, 1, -1, 2))
        terms[twin] = factor * terms.get(original, 0) + rng.choice([0, 0, 0, 1])
        draft.row_near_hidden(terms)
        if rng.random() < 0.5:
            scale = rng.choice([1, -2, Fraction(1, 3)])
            extra = draft.terms(columns, rng.randint(0, 1))
            draft.row_near_hidden({j: scale * a for j, a in terms.items()} | extra)


def singletons(draft: Draft) -> None:
    """Continuous columns that appear in one row, for stuffing and dual bounds."""
    rng = draft.rng
    columns = [draft.any_integer() for _ in range(3)] + [draft.any_continuous()]
    terms, sign = draft.terms(columns, 2), rng.choice([1, -1])
    for _ in range(3):
        direction = rng.choice([1, 1, -1])
        cost = direction * rng.choice([1, 2, 5, 0, -1])
        own = draft.column(0, rng.choice([1, 2, 3, None]), integer=False, cost=cost)
        terms[own] = sign * direction * rng.choice([1, 2, 5])
    draft.row_near_hidden(terms, ">>>=" if sign > 0 else "<<<r")
    draft.row_near_hidden(draft.terms(columns, 3))


def covering(draft: Draft) -> None:
    """Set covering and partitioning with positive costs, where columns dominate each other."""
    rng = draft.rng
    columns = [draft.column(0, 1, cost=rng.randint(1, 3)) for _ in range(7)]
    for _ in range(rng.randint(3, 5)):
        draft.row(draft.terms(columns, rng.randint(2, 5), (1,)), 1, rng.choice([None, None, 1]))


def partitions(draft: Draft) -> None:
    """Choices of one, which may overlap, in knapsack rows that a switch can lift."""
    rng, binaries = draft.rng, draft.binaries(7)
    for group in (binaries[:3], binaries[rng.choice([2, 3, 3]) : 6]):
        sign = rng.choice([1, -1])
        draft.row(dict.fromkeys(group, sign), sign, sign)
    for _ in range(rng.randint(1, 3)):
        sign = rng.choice([1, -1])
        terms = {j: sign * rng.randint(-1, 9) for j in binaries[:6]}
        side = sign * rng.randint(4, 14)
        terms[binaries[6]] = rng.choice([-30, 30, 4])
        draft.row(terms, *rng.choice([(side, None), (None, side)]))


def long_partitions(draft: Draft) -> None:
    """Rows that hold most of a long equation."""
    rng, binaries = draft.rng, draft.binaries(6)
    draft.row(dict.fromkeys(binaries, 1), 1, 1)
    for _ in range(2):
        terms = dict.fromkeys(rng.sample(binaries, rng.randint(3, 5)), rng.choice([-1, 2]))
        draft.row(terms | draft.terms(binaries, 1), *rng.choice([(0, None), (None, 0)]))


def products(draft: Draft) -> None:
    """Columns that are the product or the difference of two others, or miss that narrowly."""
    rng, inputs = draft.rng, draft.binaries(3)
    for _ in range(2):
        x, y = rng.sample(inputs, 2)
        z = draft.column(0, rng.choice([1, None]), integer=False, cost=rng.choice([-3, -1, 2]))
        scale = rng.choice([1, 1, 1, 2])
        product = [({x: -1}, 1, 0), ({y: -1}, 1, 0), ({x: -1, y: -1}, -1, 1)]
        difference = [({x: -1, y: -1}, 1, 0), ({x: 1, y: 1}, 1, 2)]
        difference += [({x: 1, y: -1}, -1, 0), ({x: -1, y: 1}, -1, 0)]
        for terms, sign, side in rng.choice([product, difference]):
            terms = {j: sign * a for j, a in (terms | {z: scale}).items()}
            draft.row(terms, None, side + rng.choices([0, TINY, 1], [14, 1, 1])[0])
        inputs.append(z)
    draft.row_near_hidden(draft.terms(inputs, 4), "<>")


GENERATORS: list[Callable[[Draft], None]] = [
    sparse_mixed,
    tiny_margins,
    equations,
    fixed_charges,
    switches,
    knapsacks,
    two_scales,
    cliques,
    twins,
    singletons,
    covering,
    partitions,
    products,
]


def generate(generator: Callable[[Draft], None], count: int, start: int = 0) -> Iterator[Problem]:
    """The generator's problems for `count` consecutive seeds."""
    for seed in range(start, start + count):
        draft = Draft(random.Random(f"{generator.__name__} {seed}"))
        generator(draft)
        yield draft.problem


def side_by_side(blocks: list[Problem]) -> Problem:
    """One problem made of independent blocks, whose optimum is the sum of theirs."""
    whole = Problem([], [], [], [], [], [], [], [])
    for block in blocks:
        whole.row_cols += [[whole.num_cols + j for j in cols] for cols in block.row_cols]
        for name in ("cost", "lower", "upper", "integer", "row_coefs", "lhs", "rhs"):
            getattr(whole, name).extend(getattr(block, name))
    return whole
