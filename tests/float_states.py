"""The floating-point states that a host program may leave behind, set through the C library."""

import ctypes
import platform
import struct
from contextlib import contextmanager

import pytest

# The rounding modes, and the offset and bits of flush-to-zero within glibc's `fenv_t`.
_PROCESSORS = {
    "x86_64": ({"down": 0x400, "up": 0x800, "to zero": 0xC00}, 28, 0x8040),
    "aarch64": ({"down": 0x800000, "up": 0x400000, "to zero": 0xC00000}, 0, 1 << 24),
}
STATES = ["down", "up", "to zero", "flush"]
needs_control = pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc" or platform.machine() not in _PROCESSORS,
    reason="needs glibc on x86-64 or ARM64 to set the floating-point state",
)
_ONE, _BELOW_AN_ULP, _LEAST_NORMAL = 1.0, 3 * 2.0**-54, 2.0**-1022


def current():
    """The state of this thread, as its arithmetic shows it."""
    if struct.pack("d", _LEAST_NORMAL / 2) == bytes(8):
        return "flush"
    outwards = (_ONE + _BELOW_AN_ULP > 1, -_ONE - _BELOW_AN_ULP < -1)
    return {(True, True): "nearest", (True, False): "up", (False, True): "down"}.get(
        outwards, "to zero"
    )


def enter(state):
    libm, (modes, offset, bits) = ctypes.CDLL("libm.so.6"), _PROCESSORS[platform.machine()]
    if state == "flush":
        environment = (ctypes.c_uint32 * 16)()
        libm.fegetenv(environment)
        environment[offset // 4] |= bits
        libm.fesetenv(environment)
    else:
        libm.fesetround(modes[state])
    assert current() == state


@contextmanager
def restored():
    libm, saved = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 16)()
    libm.fegetenv(saved)
    try:
        yield
    finally:
        libm.fesetenv(saved)


@contextmanager
def within(state):
    """A block that starts in `state`, and must end in it."""
    with restored():
        enter(state)
        yield
        assert current() == state
