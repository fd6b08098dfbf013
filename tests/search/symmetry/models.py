"""Seeded models with symmetries, and ways to make small ones reach the code for them.

Those of `SYMMETRIC_FAMILIES` are small enough to enumerate, and the others have trees of some size.
One in five has a single number changed by a hair, which leaves it only nearly symmetric.
"""

import random
from itertools import combinations, product

from flint import fmpq

from safemip.search.symmetry import detection, merging
from safemip.search.symmetry.automorphisms import finder, twins
from tests.families import shuffled
from tests.search.cuts.models import BINARY, build

HAIR = fmpq(1, 10**20)


def _closed_under(rng, generators, kinds, count):
    """Random rows, each with all its images, on columns whose data are the same along orbits."""
    columns = [None] * len(kinds)
    for j, kind in enumerate(kinds):
        if columns[j] is None:
            column = (-rng.randint(1, 9), *kind)
            for ((image, _),) in _orbit(generators, {j: 1}):
                columns[image] = column
    rows = []
    for _ in range(count):
        support = rng.sample(range(len(kinds)), rng.randint(2, min(5, len(kinds))))
        terms = {j: rng.choice([-2, 2, 3, 3, 4, 5]) for j in support}
        low, high = (sum(f(a * kinds[j][0], a * kinds[j][1]) for j, a in terms.items())
                     for f in (min, max))  # fmt: skip
        side = low + (high - low) * rng.randint(4, 7) // 10
        lhs = rng.choice([None] * 5 + [side - 4])
        rows += [(dict(image), lhs, side) for image in _orbit(generators, terms)]
    return columns, rows


def _orbit(generators, terms):
    images = [tuple(sorted(terms.items()))]
    seen = set(images)
    for image, generator in ((image, g) for image in images for g in generators):
        if (moved := tuple(sorted((generator[j], a) for j, a in image))) not in seen:
            seen.add(moved)
            images.append(moved)
    return images


def _kind(rng):
    return rng.choice([BINARY] * 3 + [(0, 2, True), (-1, 1, True)])


def rotations(rng, size=(5, 7), rings=1):
    """Rings of columns that turn together, so that no symmetry need be its own inverse."""
    size = rng.randint(*size)
    turn = [ring * size + (k + 1) % size for ring in range(rings) for k in range(size)]
    kinds = [kind for _ in range(rings) for kind in [_kind(rng) if size < 6 else BINARY] * size]
    return _closed_under(rng, [turn], kinds, rng.randint(1, 2) + rings)


def blocks(rng, count=3, width=2, continuous=0):
    """Blocks of integers, and at times a continuous column, that may be taken in any order."""
    block = [_kind(rng), *[BINARY] * (width - 1)] + [(0, 2, False)] * (rng.random() < continuous)
    width, total = len(block), count * len(block)
    turn = [(j + width) % total for j in range(total)]
    swap = [(j + width) % (2 * width) if j < 2 * width else j for j in range(total)]
    return _closed_under(rng, [turn, swap], block * count, 1 + count // 2)


def slots(rng, count=(2, 3), width=3):
    """Identical slots that each take a few items, tied by rows that see only the totals."""
    count, lhs = rng.randint(*count), rng.choice([None, 0, 1])
    items = [(rng.randint(-9, 3), *BINARY) for _ in range(width)]
    items[0] = (items[0][0], *_kind(rng))
    signs, rhs = [rng.choice([1, 1, 1, -1]) for _ in items], rng.choice([1, 1, 2])
    rows = [({k * width + j: a for j, a in enumerate(signs)}, lhs, rhs) for k in range(count)]
    for _ in range(rng.randint(1, width - 1)):
        weights = [rng.randint(-1, 7) for _ in items] * count
        rows.append((dict(enumerate(weights)), None, rng.randint(2, 4 * count)))
    return items * count, rows


def bins(rng):
    """The most valuable load for identical bins."""
    count, weights = rng.randint(2, 3), [rng.randint(5, 19) for _ in range(rng.randint(6, 8))]
    columns = [(-weight - rng.randint(0, 2), *BINARY) for weight in weights] * count
    size, capacity = len(weights), sum(weights) // count - rng.randint(0, 2)
    rows = [
        ({k * size + j: w for j, w in enumerate(weights)}, None, capacity) for k in range(count)
    ]
    return columns, rows + [({k * size + j: 1 for k in range(count)}, None, 1) for j in range(size)]


def grids(rng):
    """The most that the cells of a grid can hold, with a limit on each rectangle's corners."""
    height, width, most = rng.randint(3, 4), 4, rng.choice([3, 3, 5])
    corners = product(combinations(range(height), 2), combinations(range(width), 2))
    rows = [({i * width + j: 1 for i, j in product(*pairs)}, None, most) for pairs in corners]
    return [(-1, 0, most // 2, True)] * (height * width), rows


def slackened_blocks(rng):
    """`blocks` of which some rows are equations with a slack, and others share an idle column."""
    columns, rows = blocks(rng, count=4, width=3)
    idle = len(columns)
    columns.append((0, 0, rng.choice([None, 1]), False))
    for i, (terms, lhs, rhs) in enumerate(rows):
        if rng.random() < 0.2:
            weight = rng.choice([-2, 1])
            ends = [0, None if lhs is None else fmpq(rhs - lhs, weight)]
            rows[i] = (terms | {len(columns): weight}, rhs, rhs)
            columns.append((0, *(ends if weight > 0 else ends[::-1]), False))
        elif lhs is None and rng.random() < 0.2:
            terms[idle] = rng.randint(1, 3)
    return columns, rows


def _family(generator, **options):
    def family(rng):
        problem = shuffled(build(*generator(rng, **options)), rng.randrange(10**9))
        if rng.random() < 0.2:
            numbers = rng.choice([problem.cost, problem.rhs, *problem.row_coefs[:1]])
            numbers[rng.randrange(len(numbers))] += rng.choice([-HAIR, HAIR])
        return problem

    return family


SYMMETRIC_FAMILIES = {f.__name__: _family(f) for f in (rotations, blocks, slots)}
LARGER_SYMMETRIC_FAMILIES = {
    "tree_rotations": _family(rotations, size=(5, 8), rings=3),
    "tree_blocks": _family(blocks, count=4, width=4, continuous=0.4),
    "tree_slots": _family(slots, count=(3, 6), width=6),
    "slackened_blocks": _family(slackened_blocks),
    "bins": _family(bins),
    "grids": _family(grids),
}


def symmetric_mip(family, seed):
    families = SYMMETRIC_FAMILIES | LARGER_SYMMETRIC_FAMILIES
    return families[family](random.Random(f"{family} {seed}"))


def use_symmetry_at_once(monkeypatch):
    monkeypatch.setattr(detection, "_SHARE", 1e9)
    monkeypatch.setattr(detection, "_SHARE_FOR_GRAPH", 1e9)
    monkeypatch.setattr(twins, "_LEAST_SHARE", 1e-9)


def lie_about_symmetry(monkeypatch):
    """Among the true guesses come damaged ones, and some that are no permutation at all."""
    steps, suspect_twins = finder.Finder.steps, twins.suspect_twins

    def lying_steps(self):
        rng = random.Random(self.work)
        for _ in range(8):
            moved = sorted(rng.sample(range(-1, 9), rng.randint(0, 3)))
            yield moved, rng.choice([moved[::-1], moved[1:] + moved[:1], moved[:1] * len(moved)])
        for moves in filter(None, steps(self)):
            moved, images = moves
            kept = [k for k, vertex in enumerate(moved) if vertex < rng.choice(moved)]
            yield [moved[k] for k in kept], [images[k] for k in kept]
            yield moved, rng.sample(images, len(images))
            yield moves

    def lying_twins(lp, integer):
        rng, alike = random.Random(lp.value.tobytes()), {}
        for row in range(len(lp.lhs)):
            columns = lp.index[lp.start[row] : lp.start[row + 1]].tolist()
            alike.setdefault(len(columns), []).append((row, columns))
        guesses = [dict(rng.sample(rows, min(2, len(rows)))) for rows in alike.values()]
        return guesses + 2 * suspect_twins(lp, integer)

    monkeypatch.setattr(finder.Finder, "steps", lying_steps)
    monkeypatch.setattr(merging, "may_have_twins", lambda *_: True)
    monkeypatch.setattr(merging, "suspect_twins", lying_twins)
