"""The interface through which every deduction states its reason, and its null object.

A fact is an integer that names one inequality `a'x >= b`. A claim follows from its premises: a sum
of facts with positive weights, plus whatever positive multiples of the allowed bound facts turn the
sum's coefficients into the claim's. Those multiples are left to the certificate writer, so a
deduction made in floating point needs no exact arithmetic to state its reason.

This class records nothing and answers `NO_FACT`. Callers test `active` before they gather premises.
"""

NO_FACT = -1


cdef class ProofLog:
    """A log over the columns and the objective of one minimisation."""

    certifies_symmetry = False

    cdef int begin(self) except -1:
        return 0

    cdef int weigh(self, Fact fact, double weight) except -1:
        return 0

    cdef int allow(self, Fact bound) except -1:
        return 0

    cdef Fact claim_absurd(self) except -2:
        """The premises give `0 >= b` with `b` positive."""
        return -1

    cdef Fact claim_objective(self, double value) except -2:
        """The premises give `cost'x >= value`, without the objective's constant."""
        return -1

    cdef Fact claim_bound(self, int column, bint upper, double value) except -2:
        """The premises give this bound once every other column is cancelled.

        The sum is divided by its coefficient on the column, and rounded if the column is integer.
        """
        return -1

    cdef Fact claim_row(
        self, int count, const int* index, const double* value, double rhs, bint rounded
    ) except -2:
        """The premises give `value'x >= rhs`, if `rounded` after their right side is rounded up."""
        return -1

    cpdef Fact assume_bound(self, int column, bint upper, double value) except -2:
        return -1

    cpdef Fact join(self, Fact left, Fact left_assumption, Fact right, Fact right_assumption) except -2:
        """The weaker of two facts, freed of the two assumptions of an integer split.

        Each fact is absurd or has the coefficients of the other. A fact may be its own assumption.
        """
        return -1

    def derive(self, cols, coefs, rhs, weights, bounds=(), rounded=False):
        """`claim_row` with exact numbers. `weights` holds pairs of a fact and its weight."""
        return NO_FACT

    def refute(self, weights, bounds=()):
        """`claim_absurd` with exact weights."""
        return NO_FACT

    def derive_objective(self, value, weights, bounds=()):
        """`claim_objective` with exact numbers."""
        return NO_FACT

    def assume(self, cols, coefs, rhs):
        """The assumption `coefs'x >= rhs`, in exact numbers."""
        return NO_FACT

    def cutoff(self, value):
        """The fact `-cost'x >= -value` about the original problem, backed by a feasible point."""
        return NO_FACT

    def derive_by_switch(self, number, column, upper, on):
        """The bound of that switch on `column`, from the fact that its binary is `on`."""
        return NO_FACT

    def cite_added_row(self, number, is_right):
        """The fact of a side of the row that will follow the original problem's by `number`."""
        return NO_FACT

    def restrict(self, columns, cost):
        """A view of this log for a problem with `cost` whose column j is our `columns[j]`."""
        return self

    def define(self, forms):
        """Add a column for each pair of terms and a constant, with the value of their sum.

        Returns a view with these columns after ours, the log's number for the first, and for each
        the facts that `column - terms` is at least and at most the constant.
        """
        return self, 0, [(NO_FACT, NO_FACT)] * len(forms)

    def with_defined(self, int first, int count):
        """The view that `define` gave, perhaps in another process."""
        return self

    def has_defined(self, int first, int count):
        """Whether `define` may have given these numbers."""
        return True
