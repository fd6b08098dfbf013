"""Collects columns, and forms that must lie in cones, and lays them out as a program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from flint import fmpq

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Form, Forms
from safemip.conic.from_cvxpy.uncertain_data import need_exact_data
from safemip.model.errors import ModelError
from safemip.verify.conic.cones import MAX_ENTRIES, Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram

_LINEAR = (Kind.FREE, Kind.ZERO, Kind.NONNEGATIVE)


def check_size(count: int, what: str, limit: int = MAX_ENTRIES) -> None:
    if count > limit:
        raise ModelError(f"the problem is too large: over {limit:,} {what}")


class ConeBuilder:
    def __init__(self) -> None:
        self.relaxation = False
        self._names = [""]  # By column. The first stands for the constant term.
        self._cones: list[tuple[Cone, Sequence[Form]]] = []
        self._seen: set[str] = set()

    def column(self, name: str = "") -> Form:
        check_size(len(self._names), "columns")
        self._names.append(name)
        return {len(self._names) - 1: af.UNIT}

    def hermitian(self, order: int, is_complex: bool, stem: str = "") -> Forms:
        """A matrix of new columns, whose names go on from a `stem` like `X[`."""
        matrix = af.zeros(order, order)
        for i in range(order):
            for j in range(i + 1):
                name = stem and f"{stem}{i},{j}]"
                matrix[i, j] = matrix[j, i] = self.column(name)
                if is_complex and i != j:
                    matrix[i, j] = matrix[i, j] | af.times_i(self.column(name and f"{name}.imag"))
                    matrix[j, i] = af.conjugate(matrix[i, j])
        return matrix

    def zero(self, form: Form) -> None:
        for part in (af.real(form), af.imaginary(form)):
            if part and self._is_new("=", [part if part[max(part)] > 0 else af.negated(part)]):
                self._cones.append((Cone(Kind.ZERO, 1), [part]))
            elif len(part) > 1:
                need_exact_data("a repeated equation, whose copies would disagree", "state it once")

    def nonnegative(self, form: Form) -> None:
        if not af.is_real(form):
            raise ModelError("an inequality has an imaginary part")
        value = af.number(form)
        if (value is None or value < 0) and self._is_new(">", [form]):
            self._cones.append((Cone(Kind.NONNEGATIVE, 1), [form]))

    def at_least(self, larger: Form, smaller: Form) -> None:
        self.nonnegative(af.minus(larger, smaller))

    def second_order(self, heads: Sequence[Form], tail: Iterable[Form]) -> None:
        """A quadratic cone if there is one head, and a rotated one if there are two."""
        if not all(map(af.is_real, heads)):
            raise ModelError("the bound on a norm has an imaginary part")
        parts = [part for form in tail for part in (af.real(form), af.imaginary(form)) if part]
        if parts:
            kind = Kind.QUADRATIC if len(heads) == 1 else Kind.ROTATED
            self._cones.append((Cone(kind, len(heads) + len(parts)), [*heads, *parts]))
        else:
            for head in heads:
                self.nonnegative(head)

    def semidefinite(self, matrix: Forms) -> None:
        """The Hermitian part of `matrix` is positive semidefinite."""
        matrix = af.hermitian_part(matrix)
        if not all(map(af.is_real, matrix.flat)):
            matrix = af.real_matrix(matrix)
        forms = matrix[np.tril_indices(len(matrix))].tolist()
        if len(forms) == 1:
            self.nonnegative(forms[0])
        elif any(forms) and self._is_new(f">> {all(map(af.is_bare, forms))}", forms):
            self._cones.append((Cone(Kind.SEMIDEFINITE, len(matrix)), forms))

    def program(self, objective: Form, maximize: bool) -> ConicProgram:
        blocks, row_cones = self._column_cones()
        columns = [j for _, block in blocks for j in block]
        place = {j: k for k, j in enumerate(columns)}
        rows = [form for _, forms in row_cones for form in forms]
        check_size(len(rows), "rows")
        return ConicProgram(
            column_cones=_merged(cone for cone, _ in blocks),
            row_cones=_merged(cone for cone, _ in row_cones),
            matrix={(i, place[j]): a for i, row in enumerate(rows) for j, a in row.items() if j},
            constants={i: row[0] for i, row in enumerate(rows) if 0 in row},
            costs={place[j]: a for j, a in objective.items() if j},
            offset=objective.get(0, fmpq()),
            maximize=maximize,
            names=_distinct([self._names[j] for j in columns]),
            relaxation=self.relaxation,
        )

    def _is_new(self, relation: str, forms: Sequence[Form]) -> bool:
        # Text hashes much faster than rationals do.
        key = f"{relation}{[sorted(form.items()) for form in forms]}"
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def _column_cones(
        self,
    ) -> tuple[list[tuple[Cone, list[int]]], list[tuple[Cone, Sequence[Form]]]]:
        """Each column cone with its columns, and the cones that are left for the rows."""
        free = set(range(1, len(self._names)))
        blocks, rows = [], []
        # Matrices choose first, as they gain most.
        for cone, forms in sorted(self._cones, key=lambda c: c[0].kind is not Kind.SEMIDEFINITE):
            columns = [j for form in forms if len(form) == 1 for j, a in form.items() if a == 1]
            # A radius moves no column cone, so only a sign may lose a datum that happens to be 1.
            may_be_columns = cone.kind is Kind.NONNEGATIVE or (
                cone.kind is not Kind.ZERO and all(map(af.is_bare, forms))
            )
            if may_be_columns and len(free.intersection(columns)) == len(forms):
                free.difference_update(columns)
                blocks.append((cone, columns))
            else:
                rows.append((cone, forms))
        blocks += [(Cone(Kind.FREE, 1), [j]) for j in free]
        kinds = list(Kind)
        return (
            sorted(blocks, key=lambda block: min(block[1])),
            sorted(rows, key=lambda row: kinds.index(row[0].kind)),
        )


def _merged(cones: Iterable[Cone]) -> list[Cone]:
    merged: list[Cone] = []
    for cone in cones:
        if merged and cone.kind in _LINEAR and cone.kind is merged[-1].kind:
            cone = Cone(cone.kind, merged.pop().size + cone.size)
        merged.append(cone)
    return merged


def _distinct(names: list[str]) -> list[str]:
    """The second `x` becomes `x#2`, unless that name is in use."""
    given, copies = set(names), dict.fromkeys(names, 0)
    for k, name in enumerate(names):
        copies[name] += 1
        if name and copies[name] > 1:
            while f"{name}#{copies[name]}" in given:
                copies[name] += 1
            names[k] = f"{name}#{copies[name]}"
    return names
