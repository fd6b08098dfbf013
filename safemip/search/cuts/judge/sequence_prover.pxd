from safemip.search.cuts.judge.cut_prover cimport CutProver


cdef class SequenceProver:
    cdef CutProver _prover
    cdef object _sequencing

    cdef dict clashes(self)
    cdef bint conclude(self, int last, list others) except -1
