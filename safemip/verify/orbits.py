"""The rule `sym`, which VIPR lacks: of the points that are images of each other, keep the first.

A *witness* permutes the variables, and maps each feasible point to one of the same value. Each
`sym` line names a path of splits, and all those paths lie in one tree. Every feasible point falls
through that tree to one leaf. Order the leaves with each `>=` side before its `<=` side, and call a
feasible point *first* if no feasible point of the same value lies in an earlier leaf.

The tree is finite, so every value that is reached is reached by a first point. It is thus enough
that the invariant of `inference` holds at first points, and the other rules keep it point by point.

Let a first point lie on a path, and let its image meet the path's `>=` splits. Then the image meets
the `<=` splits too, as it would otherwise leave the path for an earlier leaf.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any

from flint import fmpq

from safemip.verify.assumptions import Basis
from safemip.verify.context import Context
from safemip.verify.program import Program
from safemip.verify.rationals import Number, natural
from safemip.verify.relation import Constraint
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, brief, unexpected

if TYPE_CHECKING:
    from safemip.verify.steps import Step

_SPLIT = re.compile(r"([0-9]{1,18})([<>])=(-?[0-9]{1,18})")
_SIDE = -1

Inequality = frozenset[tuple[int, fmpq]]
"""The terms of `a'x >= b` with `b` as that of `_SIDE`, scaled so that the largest `|a|` is 1."""


def read_witnesses(tokens: Tokens, program: Program) -> dict[str, dict[int, int]]:
    """Check the SLACK and SYM sections. The image has `x[witness[j]]` as its variable `j`."""
    holding: defaultdict[int, set[Inequality]] = defaultdict(set)
    for constraint in program.constraints:
        for sign in {1, -1} - {-constraint.sense}:
            terms = {**constraint.coefs, _SIDE: constraint.rhs}
            _file(holding, {j: sign * a for j, a in terms.items()})
    tokens.expect("SLACK")
    slacks = [natural(word, len(program.names)) for word in tokens.take(natural(tokens.word()))]
    for j in slacks:
        if j in program.integers or j in program.objective.coefs:
            raise Rejected(f"the slack {brief(program.names[j])} is an integer or has a cost")
        _eliminate(holding, j)
    tokens.expect("SYM")
    witnesses = {}
    for _ in range(natural(tokens.word())):
        name, words = tokens.word(), tokens.take(2 * natural(tokens.word()))
        columns = [natural(word, len(program.names)) for word in words]
        witnesses[name] = witness = dict(zip(columns[::2], columns[1::2], strict=True))
        if fault := _fault(witness, program, holding):
            raise Rejected(f"the witness {brief(name)} {fault}")
    return witnesses


def _file(holding: dict[int, set[Inequality]], terms: dict[int, Number]) -> None:
    """List an inequality under each of its variables."""
    coefs = {j: a for j, a in terms.items() if a and j != _SIDE}
    if coefs:
        size = fmpq(max(max(coefs.values()), -min(coefs.values())))
        inequality = frozenset((j, terms[j] / size) for j in [*coefs, _SIDE])
        for j in coefs:
            holding[j].add(inequality)


def _eliminate(holding: dict[int, set[Inequality]], slack: int) -> None:
    """Fourier and Motzkin: some value fits just if no lower limit exceeds an upper one."""
    lows: list[dict[int, fmpq]] = []
    highs: list[dict[int, fmpq]] = []
    for inequality in list(holding[slack]):
        terms = dict(inequality)
        limit = {j: a / abs(terms[slack]) for j, a in terms.items()}
        (lows if terms[slack] > 0 else highs).append(limit)
        for j in terms:
            holding[j].discard(inequality)
    if len(lows) * len(highs) > len(lows) + len(highs):
        raise Rejected("eliminating a slack would add to the inequalities")
    for low, high in product(lows, highs):
        _file(holding, {j: low.get(j, 0) + high.get(j, 0) for j in low | high})


def _fault(witness: dict[int, int], program: Program, holding: dict[int, set[Inequality]]) -> str:
    if witness.keys() != set(witness.values()):
        return "is no permutation"
    cost, integers = program.objective.coefs, program.integers
    kinds = {j: (cost.get(j), j in integers) for j in witness}
    if any(kinds[j] != kinds[k] for j, k in witness.items()):
        return "changes a cost or an integrality"
    moved = set().union(*(holding[j] for j in witness))
    if moved != {frozenset((witness.get(j, j), a) for j, a in terms) for terms in moved}:
        return "does not map the constraints onto one another"
    return ""


def read_arguments(tokens: Tokens, index: int) -> list[str]:
    """A witness, a count and so many splits, and a count and so many indices."""
    words = [tokens.word()]
    for _ in range(2):
        count = tokens.word()
        words += [count, *tokens.take(natural(count))]
    return words


def bound_image(context: Context, stated: Constraint, text: str) -> Basis:
    """The premises are bounds that put the point on the path, and its image on the `>=` splits."""
    name, path, cited = _arguments(text)
    if (witness := context.program.witnesses.get(name)) is None:
        raise Rejected(f"the certificate has no witness {brief(name)}")
    if not path or any(j not in context.program.integers for j, _, _ in path):
        raise Rejected("its path is empty, or splits on a variable that is no integer")
    keys = list(map(context.key, cited))
    floors: dict[tuple[int, int], Number] = {}  # of `sense * x[j]`
    for premise in map(context.known.__getitem__, keys):
        if premise.is_absurd():
            return keys
        if len(premise.coefs) != 1 or not premise.sense:
            raise Rejected("one of its premises is no bound")
        ((j, a),) = premise.coefs.items()
        size = max(a, -a)
        floor = premise.sense * (premise.rhs if size == 1 else fmpq(premise.rhs) / size)
        place = j, premise.sense if a > 0 else -premise.sense
        floors[place] = max(floor, floors.get(place, floor))
    for j, sense, value in path:
        for k in (j, witness.get(j, j)) if sense > 0 else (j,):
            if (k, sense) not in floors or floors[k, sense] < sense * value:
                bound = f"{brief(context.program.names[k])} {'>=' if sense > 0 else '<='} {value}"
                raise Rejected(f"its premises do not give {bound}")
    j, sense, value = path[-1]
    if not Constraint({witness.get(j, j): 1}, sense, value).dominates(stated):
        raise Rejected("it does not state the image of its last split")
    return keys


def within_one_tree(batches: Iterator[list[Step]]) -> Iterator[list[Step]]:
    """Pass the steps on, up to the first whose path splits a node otherwise than an earlier one."""
    root: dict[int, Any] = {}  # A node has its split at 0, and its children at 1 and -1.
    for steps in batches:
        for k, (label, _, rule, text, _, line, remark) in enumerate(steps):
            try:
                node = root
                for j, sense, value in _arguments(text)[1] if rule == "sym" else ():
                    split = j, value + (sense < 0)
                    if node.setdefault(0, split) != split:
                        raise Rejected("its path is not in one tree with the earlier paths")
                    node = node.setdefault(sense, {})
            except Rejected as fault:
                if k:
                    yield steps[:k]
                rejection = Rejected(f"{brief(label)}: {fault}")
                rejection.place = line, remark
                raise rejection from None
        yield steps


def _arguments(text: str) -> tuple[str, list[tuple[int, int, int]], list[str]]:
    name, count, *words = text.split()
    return name, list(map(_split, words[: int(count)])), words[int(count) + 1 :]


@lru_cache(maxsize=1 << 14)
def _split(word: str) -> tuple[int, int, int]:
    """Its variable, sense and value."""
    if not (match := _SPLIT.fullmatch(word)):
        raise unexpected(word, "a split such as 7>=1")
    return int(match[1]), 1 if match[2] == ">" else -1, int(match[3])
