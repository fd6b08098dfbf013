# A growing array of bytes. Its owner frees `data`.
from libc.string cimport memcpy

from safemip.runtime.memory cimport resize


cdef struct Buffer:
    char* data
    size_t size
    size_t capacity


cdef inline char* reserve(Buffer* buffer, size_t extra) except NULL:
    """The end of the buffer, with room for `extra` bytes after it."""
    cdef size_t needed = buffer.size + extra
    if needed >= buffer.capacity:
        buffer.data = <char*> resize(buffer.data, 2 * needed + 64, 1)
        buffer.capacity = 2 * needed + 64
    return buffer.data + buffer.size


cdef inline int put(Buffer* buffer, const void* source, size_t size) except -1:
    cdef char* end = reserve(buffer, size)
    if size:
        memcpy(end, source, size)
    buffer.size += size
    return 0


cdef inline int put_text(Buffer* buffer, bytes text) except -1:
    return put(buffer, <const char*> text, len(text))


cdef inline int put_char(Buffer* buffer, char character) except -1:
    reserve(buffer, 1)[0] = character
    buffer.size += 1
    return 0


cdef inline int align(Buffer* buffer) except -1:
    """Pad with blanks to a multiple of eight bytes."""
    while buffer.size % 8:
        put_char(buffer, c' ')
    return 0


cdef inline int put_decimal(Buffer* buffer, unsigned long long number) except -1:
    cdef char digits[48]
    cdef int first = 24
    cdef unsigned int pair
    while number >= 100:
        pair = number % 100
        number //= 100
        first -= 2
        digits[first] = c'0' + pair // 10
        digits[first + 1] = c'0' + pair % 10
    first -= 2
    digits[first] = c'0' + number // 10
    digits[first + 1] = c'0' + number % 10
    first += number < 10
    memcpy(reserve(buffer, 24), digits + first, 24)  # a copy of fixed size needs no call
    buffer.size += 24 - first
    return 0


cdef inline bytes take(Buffer* buffer):
    """The contents, leaving the buffer empty."""
    cdef bytes contents = buffer.data[:buffer.size] if buffer.size else b""
    buffer.size = 0
    return contents
