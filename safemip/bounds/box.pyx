"""Column bounds in doubles that enclose the exact ones, each with the fact behind it."""

from libc.math cimport ceil, floor
from libc.stdlib cimport free

import numpy as np

from safemip.runtime.memory cimport allocate
from safemip.bounds.rounding cimport tame_above, tame_below
from safemip.model.short_numbers cimport round_down, round_up


cdef class Box:
    """Every bound is tame or infinite. The exact bounds of integer columns must be whole."""

    def __init__(self, problem, facts):
        cdef int j, columns = problem.num_cols
        self.lower = <double*>allocate(columns, sizeof(double))
        self.upper = <double*>allocate(columns, sizeof(double))
        self.lower_fact = <Fact*>allocate(columns, sizeof(Fact))
        self.upper_fact = <Fact*>allocate(columns, sizeof(Fact))
        self.integer = <char*>allocate(columns, sizeof(char))
        self.is_heard = <char*>allocate(columns, sizeof(char))
        self.switches = <Switch*>allocate(len(problem.switches), sizeof(Switch))
        self.columns = columns
        cdef list lower = problem.lower, upper = problem.upper
        cdef list integer = problem.integer, lower_facts = facts.lower, upper_facts = facts.upper
        for j in range(columns):
            self.lower[j] = tame_below(round_down(lower[j]))
            self.upper[j] = tame_above(round_up(upper[j]))
            self.integer[j] = self.is_heard[j] = <bint>integer[j]
            if self.integer[j]:
                self.lower[j] = floor(self.lower[j])
                self.upper[j] = ceil(self.upper[j])
            self.lower_fact[j] = lower_facts[j]
            self.upper_fact[j] = upper_facts[j]
        for one in problem.switches:
            if not (0 <= one.binary < columns and 0 <= one.column < columns):
                raise IndexError("a switch names no column")
            self.switches[self.switch_count] = Switch(one.binary, one.off, one.column, one.upper, one.number)
            self.switch_count += 1
            self.is_heard[<int>one.column] = True

    def __dealloc__(self):
        free(self.lower)
        free(self.upper)
        free(self.lower_fact)
        free(self.upper_fact)
        free(self.integer)
        free(self.is_heard)
        free(self.switches)

    def bounds(self):
        """Copies of the lower and the upper bounds."""
        cdef size_t size = self.columns * sizeof(double)
        return (
            np.frombuffer(bytearray((<char*>self.lower)[:size])),
            np.frombuffer(bytearray((<char*>self.upper)[:size])),
        )

    def facts(self):
        """The facts of the lower and of the upper bounds."""
        cdef int j
        return (
            [self.lower_fact[j] for j in range(self.columns)],
            [self.upper_fact[j] for j in range(self.columns)],
        )
