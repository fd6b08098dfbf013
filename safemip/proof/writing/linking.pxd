cimport cython

from safemip.proof.words.buffer cimport Buffer


@cython.final
cdef class Links:
    cdef readonly list spools
    cdef list shifts    # by spool: what turns its names of derived lines into ours
    cdef int first, stop
    cdef int* stand_in  # by our name: the line that is cited in its place, mostly itself
    cdef set crossed    # the splits that list their assumptions the other way round
    cdef int last       # the certificate's last line

    cdef int* last_use
    cdef int* seen      # by assumption: the last line that took it over
    cdef int* latest    # by the place of a fact: the last spool that has it
    cdef list rests_on  # by our name: its `Assumptions`, while they are needed and there are any
    cdef dict shared    # by place: the line and assumptions of a fact that a later spool has too
    cdef dict assumed   # by assumption: the place of its fact
    cdef Buffer lines, gathered


cdef inline int renamed(Links links, int name, int shift) noexcept:
    return name if name < links.first else name + shift
