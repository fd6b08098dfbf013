"""Small exact conic programs whose answers are known by construction.

*Entries* are a program's columns followed by its rows. A primal and a dual vector of entries are
chosen in the cones, with a zero inner product, and the data are made to fit them. Nothing here
uses the dual, the weights or the membership tests of the code under test.
"""

from dataclasses import dataclass, replace
from itertools import count, islice
from random import Random

from flint import fmpq, fmpq_mat

from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram

LINEAR = (Kind.FREE, Kind.ZERO, Kind.NONNEGATIVE)
CURVED = (Kind.QUADRATIC, Kind.ROTATED, Kind.SEMIDEFINITE)


@dataclass(frozen=True)
class Planted:
    program: ConicProgram
    status: str
    """`bounded`, `infeasible` or `unbounded`."""
    optimum: fmpq | None = None
    point: list | None = None
    """An optimal point."""
    multipliers: list | None = None
    """How fast the optimum falls as each constant rises, or rises in a maximisation."""


def places(cone):
    """Of a matrix the row and column of each entry, and otherwise its index twice."""
    if cone.kind is Kind.SEMIDEFINITE:
        return [(i, j) for i in range(cone.size) for j in range(i + 1)]
    return [(i, i) for i in range(cone.size)]


def pieces(cones, values):
    values = iter(values)
    return [[next(values) for _ in places(cone)] for cone in cones]


def dot(left, right):
    return sum((a * b for a, b in zip(left, right, strict=True)), fmpq())


def is_member(cone, v):
    """By the definition, and for a matrix by symmetric elimination."""
    if cone.kind in LINEAR:
        return cone.kind is Kind.FREE or (not any(v) if cone.kind is Kind.ZERO else min(v) >= 0)
    if cone.kind is Kind.QUADRATIC:
        return v[0] >= 0 and v[0] ** 2 >= dot(v[1:], v[1:])
    if cone.kind is Kind.ROTATED:
        return min(v[:2]) >= 0 and 2 * v[0] * v[1] >= dot(v[2:], v[2:])
    rest = dict(zip(places(cone), map(fmpq, v), strict=True))
    for k in range(cone.size):
        pivot, below = rest[k, k], range(k + 1, cone.size)
        if pivot < 0 or (not pivot and any(rest[i, k] for i in below)):
            return False
        for i, j in rest:
            if pivot and j > k:
                rest[i, j] -= rest[i, k] * rest[j, k] / pivot
    return True


def rows_at(program, x):
    rows = [program.constants.get(i, fmpq()) for i in range(program.rows)]
    for (i, j), a in program.matrix.items():
        rows[i] += a * x[j]
    return rows


def is_feasible(program, x):
    cones = [*program.column_cones, *program.row_cones]
    return all(map(is_member, cones, pieces(cones, [*x, *rows_at(program, x)])))


def objective_at(program, x):
    return sum((c * x[j] for j, c in program.costs.items()), program.offset)


def has_independent_equations(program):
    """On both sides. Otherwise any radius, however small, may hold an infeasible member."""
    columns, rows = (
        [cone.kind for cone in cones for _ in places(cone)]
        for cones in (program.column_cones, program.row_cones)
    )

    def block(of_rows, of_columns):
        i_s, j_s = (
            [k for k, kind in enumerate(kinds) if kind in wanted]
            for kinds, wanted in ((rows, of_rows), (columns, of_columns))
        )
        entries = [program.matrix.get((i, j), 0) for i in i_s for j in j_s]
        return fmpq_mat(len(i_s), len(j_s), entries)

    primal = block({Kind.ZERO}, set(Kind) - {Kind.ZERO})
    dual = block(set(Kind) - {Kind.FREE}, {Kind.FREE})
    return primal.rank() == primal.nrows() and dual.rank() == dual.ncols()


def _integers(rng, size, most=3):
    return [fmpq(rng.randint(-most, most)) for _ in range(size)]


def _gram(cone, vectors):
    return [sum((v[i] * v[j] for v in vectors), fmpq()) for i, j in places(cone)]


def _functional(cone, dual):
    """The coefficients of the trace inner product with a vector of the dual cone."""
    return [v * (1 if i == j else 2) for v, (i, j) in zip(dual, places(cone), strict=True)]


def _inside(rng, cone):
    """A vector in the relative interior."""
    kind, size = cone
    if kind in (Kind.FREE, Kind.ZERO):
        return _integers(rng, size, 3 * (kind is Kind.FREE))
    if kind is Kind.NONNEGATIVE:
        return [fmpq(rng.randint(1, 4)) for _ in range(size)]
    if kind is Kind.SEMIDEFINITE:
        unit = [[int(i == j) for i in range(size)] for j in range(size)]
        return _gram(cone, [*unit, _integers(rng, size, 1), _integers(rng, size, 1)])
    heads = 1 if kind is Kind.QUADRATIC else 2
    tail = _integers(rng, size - heads, 2)
    return [sum(map(abs, tail), fmpq(rng.randint(1, 2))) for _ in range(heads)] + tail


def _dual_inside(rng, cone):
    kind = {Kind.FREE: Kind.ZERO, Kind.ZERO: Kind.FREE}.get(cone.kind, cone.kind)
    return _functional(cone, _inside(rng, Cone(kind, cone.size)))


def _orthogonal_basis(rng, order):
    basis = [[fmpq(i == j) for i in range(order)] for j in range(order)]
    for _ in range(order if order > 1 else 0):
        (i, j), (a, b) = rng.sample(range(order), 2), rng.choice([(3, 4), (4, -3), (0, 5)])
        for v in basis:
            v[i], v[j] = (a * v[i] + b * v[j]) / 5, (a * v[j] - b * v[i]) / 5
    return basis


def _complementary(rng, cone, is_strict):
    """A vector of the cone, and a functional of its dual that is zero on it."""
    kind, size = cone
    zero = [fmpq()] * len(places(cone))
    sides = [0, 1] if is_strict else [0, 1, None]
    if kind in (Kind.FREE, Kind.ZERO):
        return _inside(rng, cone), _dual_inside(rng, cone)
    if kind in (Kind.NONNEGATIVE, Kind.SEMIDEFINITE):
        vectors = _orthogonal_basis(rng, size) if kind is Kind.SEMIDEFINITE else range(size)
        owners = {k: (rng.choice(sides), rng.randint(1, 3)) for k in range(size)}
        if kind is Kind.NONNEGATIVE:
            return [[fmpq(n * (o == side)) for o, n in owners.values()] for side in (0, 1)]
        primal, dual = (
            _gram(cone, [vectors[k] for k, (o, n) in owners.items() if o == side for _ in range(n)])
            for side in (0, 1)
        )
        return primal, _functional(cone, dual)
    if size == 1 or rng.random() < 0.3:
        return rng.choice([(_inside(rng, cone), zero), (zero, _dual_inside(rng, cone))])
    tail = _integers(rng, size - 2, 2)
    square = dot(tail, tail)
    if kind is Kind.ROTATED:
        head = fmpq(rng.randint(1, 3))
        primal = [head, square / (2 * head), *tail]
        dual = [primal[1], head, *(-t for t in tail)]
    else:
        primal = [(square + 1) / 2, (square - 1) / 2, *tail]
        dual = [primal[0], *(-t for t in primal[1:])]
    return primal, (dual if is_strict or rng.random() < 0.5 else zero)


class _Draft:
    """A minimisation with a dense matrix. `y` and the other dual vectors are functionals."""

    def __init__(self, rng, column_cones, row_cones):
        self.rng, self.column_cones, self.row_cones = rng, column_cones, row_cones
        self.cones = [*column_cones, *row_cones]
        self.width = sum(len(places(cone)) for cone in column_cones)
        height = sum(len(places(cone)) for cone in row_cones)
        density, below = rng.choice([0.5, 0.8, 1]), rng.choice([1, 1, 3, 10])
        self.matrix = [
            [a / below * (rng.random() < density) for a in _integers(rng, self.width, 5)]
            for _ in range(height)
        ]
        self.x = self.y = None

    def each(self, choose):
        return [v for cone in self.cones for v in choose(self.rng, cone)]

    def pair(self, is_strict):
        pairs = [_complementary(self.rng, cone, is_strict) for cone in self.cones]
        return [[v for pair in pairs for v in pair[side]] for side in (0, 1)]

    def column(self, j):
        return [row[j] for row in self.matrix]

    def fit_ray(self, entries):
        """Change a column so that the matrix maps the first entries to the others."""
        x, rows = entries[: self.width], entries[self.width :]
        j = max(range(self.width), key=lambda j: abs(x[j]))
        for row, wanted in zip(self.matrix, rows, strict=True):
            row[j] += (wanted - dot(row, x)) / x[j]

    def fit_dual_ray(self, entries):
        """Change a row so that the functional is zero on each `(x, Ax)`."""
        s, y = entries[: self.width], entries[self.width :]
        i = max(range(len(y)), key=lambda i: abs(y[i]))
        for j in range(self.width):
            self.matrix[i][j] -= (s[j] + dot(self.column(j), y)) / y[i]

    def fit_point(self, entries):
        self.x, rows = entries[: self.width], entries[self.width :]
        self.constants = [r - dot(row, self.x) for r, row in zip(rows, self.matrix, strict=True)]

    def fit_dual_point(self, entries):
        self.y = entries[self.width :]
        self.costs = [entries[j] + dot(self.column(j), self.y) for j in range(self.width)]

    def add_equation(self, weights):
        """A combination of the entries, which must be zero at the planted point."""
        own, of_rows = weights[: self.width], weights[self.width :]
        self.matrix.append([own[j] + dot(self.column(j), of_rows) for j in range(self.width)])
        self.constants.append(dot(self.constants, of_rows))
        self.row_cones.append(Cone(Kind.ZERO, 1))
        self.cones.append(self.row_cones[-1])
        self.y.append(fmpq())

    def add_column(self, kind, coefficients, cost):
        for row, a in zip(self.matrix, coefficients, strict=True):
            row.append(a)
        self.column_cones.append(Cone(kind, 1))
        self.cones = [*self.column_cones, *self.row_cones]
        self.costs.append(cost)
        self.x.append(fmpq())
        self.width += 1

    def on_equations(self):
        """Random weights for the rows that are equations."""
        weights = (
            _integers(self.rng, len(places(c)), 2 * (c.kind is Kind.ZERO)) for c in self.row_cones
        )
        return [fmpq()] * self.width + [w for part in weights for w in part]

    def planted(self, status="bounded"):
        rng = self.rng
        sign, offset = rng.choice([1, -1]), fmpq(rng.choice([0, rng.randint(-99, 99)]), 7)
        program = ConicProgram(
            self.column_cones,
            self.row_cones,
            {(i, j): a for i, row in enumerate(self.matrix) for j, a in enumerate(row) if a},
            {i: b for i, b in enumerate(self.constants) if b},
            {j: sign * c for j, c in enumerate(self.costs) if c},
            offset,
            sign < 0,
            [f"x{j}" for j in range(self.width)],
        )
        if status != "bounded":
            return Planted(program, status)
        assert is_feasible(program, self.x)
        assert dot(self.costs, self.x) == -dot(self.constants, self.y)
        return Planted(program, status, objective_at(program, self.x), self.x, self.y)


def _cones(rng, kinds, usual):
    kinds = [rng.choice([usual, *kinds]) for _ in range(rng.randint(1, 3))]
    most = {Kind.ZERO: 2, Kind.SEMIDEFINITE: 3}
    return [Cone(k, rng.randint(1 + (k is Kind.ROTATED), most.get(k, 4))) for k in kinds]


def _draft(rng, kinds=LINEAR + CURVED, columns=(), rows=()):
    """Unless the kinds are linear, there is a cone that is not."""
    sides = [*columns, *_cones(rng, kinds, Kind.FREE)], [*rows, *_cones(rng, kinds, Kind.ZERO)]
    if kinds != LINEAR:
        rng.choice(sides).append(Cone(rng.choice(CURVED), rng.randint(3, 4)))
    return _Draft(rng, *sides)


def _with_interior(rng, **shape):
    """Both sides have a point inside their cones, and the optimal pair is strictly complementary.

    The steps from the optimal pair to the inner one are orthogonal, so one matrix admits both.
    """
    while True:
        draft = _draft(rng, **shape)
        (p, q), inner, dual_inner = draft.pair(True), draft.each(_inside), draft.each(_dual_inside)
        if not dot(inner, q):
            continue
        stretch = (dot(inner, q) + dot(p, dual_inner)) / dot(inner, dual_inner)
        step = [stretch * a - b for a, b in zip(inner, p, strict=True)]
        dual_step = [stretch * a - b for a, b in zip(dual_inner, q, strict=True)]
        if any(step[: draft.width]) and any(dual_step[draft.width :]):
            draft.fit_ray(step)
            draft.fit_dual_ray(dual_step)
            draft.fit_point(p)
            draft.fit_dual_point(q)
            draft.primal, draft.dual = p, q
            return draft


def interior(rng):
    return _with_interior(rng).planted()


def linear(rng):
    return _with_interior(rng, kinds=LINEAR).planted()


def large_matrix(rng, order=13):
    return _with_interior(rng, kinds=LINEAR, rows=[Cone(Kind.SEMIDEFINITE, order)]).planted()


def dependent(rng):
    draft = _with_interior(rng, rows=[Cone(Kind.ZERO, 2)])
    for _ in range(rng.randint(1, 3)):
        draft.add_equation(draft.on_equations())
    return draft.planted()


def scaled(rng):
    """Each entry has its own unit, as far as its cone allows, and so has the objective."""

    def units(rng, cone):
        first, *powers = [fmpq(10) ** rng.randint(-2, 2) for _ in range(cone.size + 1)]
        if cone.kind is Kind.QUADRATIC:
            return [first**2] * cone.size
        if cone.kind is Kind.ROTATED:
            return [first * powers[0], first / powers[0], *[first] * (cone.size - 2)]
        return [powers[i] * powers[j] for i, j in places(cone)]

    draft = _with_interior(rng)
    unit, money = draft.each(units), fmpq(10) ** rng.randint(-4, 4)
    for row, own in zip(draft.matrix, unit[draft.width :], strict=True):
        row[:] = [a * own / u for a, u in zip(row, unit, strict=False)]
    draft.fit_point([v * u for v, u in zip(draft.primal, unit, strict=True)])
    draft.fit_dual_point([money * v / u for v, u in zip(draft.dual, unit, strict=True)])
    return draft.planted()


def _on_one_cone(draft, entries, cones):
    """The entries of one of those curved cones, with zeros for all others. `None` if all are."""
    parts = pieces(draft.cones, entries)
    able = [k for k in cones if draft.cones[k].kind in CURVED and any(parts[k])]
    if not able:
        return None
    chosen = draft.rng.choice(able)
    return [v * (k == chosen) for k, part in enumerate(parts) for v in part]


def face(rng):
    """An equation, blended with the others, holds all feasible points on a face of a cone."""
    while True:
        draft = _with_interior(rng)
        if normal := _on_one_cone(draft, draft.dual, range(len(draft.cones))):
            draft.add_equation([a + b for a, b in zip(normal, draft.on_equations(), strict=True)])
            return draft.planted()


def dual_face(rng):
    """A free column without a cost does the same to the dual."""
    while True:
        draft = _with_interior(rng)
        rows = range(len(draft.column_cones), len(draft.cones))
        if ray := _on_one_cone(draft, draft.primal, rows):
            draft.add_column(Kind.FREE, ray[draft.width :], fmpq())
            return draft.planted()


def split(rng):
    """A free column is the difference of two nonnegative ones, so the dual has no interior."""
    draft = _with_interior(rng, columns=[Cone(Kind.FREE, 1)])
    draft.column_cones[0] = Cone(Kind.NONNEGATIVE, 1)
    draft.add_column(Kind.NONNEGATIVE, [-a for a in draft.column(0)], -draft.costs[0])
    draft.x[0], draft.x[-1] = max(draft.x[0], fmpq()), max(-draft.x[0], fmpq())
    return draft.planted()


def _around_a_pair(draft, is_strict):
    primal, dual = draft.pair(is_strict)
    draft.fit_point(primal)
    draft.fit_dual_point(dual)
    return draft.planted()


def degenerate(rng):
    """Neither strict complementarity nor an interior is arranged."""
    return _around_a_pair(_draft(rng), False)


def no_rows(rng):
    return _around_a_pair(_Draft(rng, _draft(rng).cones, []), True)


def no_columns(rng):
    return _around_a_pair(_Draft(rng, [], _draft(rng).cones if rng.random() < 0.8 else []), True)


def no_objective(rng):
    draft = _draft(rng)
    draft.fit_point(inner := draft.each(_inside))
    draft.fit_dual_point([fmpq()] * len(inner))
    return draft.planted()


def infeasible(rng):
    """A functional inside the dual cones is negative on the entries of every point."""
    while True:
        draft = _draft(rng)
        ray = draft.each(_dual_inside)
        if any(y := ray[draft.width :]):
            break
    draft.fit_dual_ray(ray)
    draft.constants = _integers(rng, len(y))
    i = max(range(len(y)), key=lambda i: abs(y[i]))
    draft.constants[i] -= (dot(draft.constants, y) + rng.randint(1, 5)) / y[i]
    draft.costs = _integers(rng, draft.width)
    return draft.planted("infeasible")


def unbounded(rng):
    """There are a point and an improving ray inside the cones."""
    while True:
        draft = _draft(rng)
        ray = draft.each(_inside)
        if any(x := ray[: draft.width]):
            break
    draft.fit_ray(ray)
    draft.fit_point(draft.each(_inside))
    draft.costs = _integers(rng, len(x))
    j = max(range(len(x)), key=lambda j: abs(x[j]))
    draft.costs[j] -= (dot(draft.costs, x) + rng.randint(1, 5)) / x[j]
    return draft.planted("unbounded")


WELL_POSED = (interior, linear, dependent, scaled, no_objective, infeasible, unbounded)
"""Their points and rays can be chosen inside the cones."""
ILL_POSED = (face, dual_face, split, degenerate, no_rows, no_columns)
KINDS = {make.__name__: make for make in WELL_POSED + ILL_POSED}


def planted(kind, seed):
    return KINDS[kind](Random(f"{kind} {seed}"))


def stable(kind, how_many):
    """The first cases of that kind whose equations are independent."""
    cases = (planted(kind, seed) for seed in count())
    return list(islice((c for c in cases if has_independent_equations(c.program)), how_many))


def centre(case, radius, rng, push=0):
    """A program that has the planted one at a corner of its family. The radius is not 1.

    With a `push` of 1 or -1 it is the corner that, to first order, has the highest or the lowest
    optimum.
    """
    program, x, y = case.program, case.point, case.multipliers

    def moved(value, slope):
        lean = push and push * value * slope()
        return value / (1 + radius * (rng.choice([1, -1]) if not lean else 1 if lean > 0 else -1))

    sign = 1 if program.maximize else -1
    return replace(
        program,
        matrix={
            (i, j): moved(a, lambda i=i, j=j: sign * y[i] * x[j])
            for (i, j), a in program.matrix.items()
        },
        constants={i: moved(b, lambda i=i: sign * y[i]) for i, b in program.constants.items()},
        costs={j: moved(c, lambda j=j: x[j]) for j, c in program.costs.items()},
        offset=moved(program.offset, lambda: 1),
    )
