from safemip.bounds.rows cimport Rows
from safemip.oracle.simplex cimport DualSimplex
from safemip.search.propagation.domain cimport Domain


cdef class Relaxation:
    cdef readonly Rows rows          # the model's rows, then the cuts
    cdef readonly int model_rows
    cdef readonly int version        # grows whenever the rows change
    cdef readonly DualSimplex simplex
    cdef readonly Domain domain
    cdef readonly object lp          # the model as a FloatLp
    cdef readonly object budget
    cdef public double cutoff        # `solve` may stop once the objective passes this
    cdef readonly int status         # the LpStatus of the last `solve`
    cdef double next_poll

    # Hand the domain's integer bounds to the simplex and solve. Returns an LpStatus, which is
    # ITERATION_LIMIT after about so much work too.
    cpdef int solve(self, long long iteration_limit=*, double work=*) except -1
    cpdef int add_cuts(self, Rows cuts) except -1
    cpdef int keep_rows(self, kept) except -1
    cpdef int sync(self) except -1
