"""The processor's floating-point state, which the host program may have changed.

Every error bound assumes rounding to nearest and gradual underflow. Interval libraries set other
rounding modes, and merely loading a library that was built with `-ffast-math` flushes subnormal
numbers to zero. The state belongs to a thread, so each thread that computes a bound sets its own.
"""

from contextlib import contextmanager

from safemip.model.errors import SafeMIPError

cdef extern from *:
    """
    #include <fenv.h>
    #include <float.h>

    /* C has no name for flush-to-zero, so the arithmetic itself is asked. */
    static int safemip_floats_are_standard(void) {
        volatile double one = 1, least = DBL_MIN;
        volatile double down = one + 0x1p-54, up = one + 0x3p-54, half = least / 2;
        return down == 1 && up > 1 && half * 2 == DBL_MIN;
    }
    """
    ctypedef struct fenv_t:
        pass
    const fenv_t* FE_DFL_ENV
    int fegetenv(fenv_t* state)
    int fesetenv(const fenv_t* state)
    bint safemip_floats_are_standard()


def floats_are_standard():
    """Whether this thread rounds to nearest and keeps subnormal numbers."""
    return safemip_floats_are_standard()


def require_standard_floats():
    if not safemip_floats_are_standard():
        raise SafeMIPError(
            "other code in this process has changed the rounding mode or turned on flush-to-zero "
            "while safemip was at work, so no answer is given"
        )


cdef class HostFloats:
    """The host program's state, put aside."""

    cdef fenv_t saved

    cdef void put_aside(self) noexcept:
        fegetenv(&self.saved)
        fesetenv(FE_DFL_ENV)

    cdef void give_back(self) noexcept:
        fesetenv(&self.saved)


@contextmanager
def standard_floats():
    """A block, or a decorated function, that runs in the state which the bounds assume.

    If that is found changed at the end, as by a signal handler, the result is withheld.
    """
    cdef HostFloats host = HostFloats()
    host.put_aside()
    try:
        require_standard_floats()
        yield host
        require_standard_floats()
    finally:
        host.give_back()


@contextmanager
def host_floats(HostFloats host not None):
    """A stretch of the host's own code within `standard_floats`. What it sets stays its own."""
    require_standard_floats()
    host.give_back()
    try:
        yield
    finally:
        host.put_aside()
