"""Names numbered in the order in which they come, and found without making a string of each field.

With a million names nearly every step of a dict's lookup misses the processor's cache. Here a name
that is new costs one step.
"""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp

from safemip.runtime.memory cimport allocate

# It differs between runs, as a dict's hashes do, so that no file is slow by design.
cdef uint64_t SEED = <long long>hash("names")


cdef class NameIndex:
    def __cinit__(self, *_):
        self.names, self.mask = [], 63
        self.slots = <Slot*>allocate(self.mask + 1, sizeof(Slot))

    def __dealloc__(self):
        free(self.slots)

    def __len__(self):
        return len(self.names)

    def __iter__(self):
        return iter(self.names)

    def __contains__(self, str name not None):
        return self.find(name, 0, len(name)) >= 0

    def __getitem__(self, str name not None):
        """The name's index. One that is new gets the next."""
        return self.enter(name, 0, len(name))

    cdef bint holds(self, Py_ssize_t index, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
        cdef str name = <str>self.names[index]
        cdef Py_ssize_t k = end - start
        cdef int own_kind = PyUnicode_KIND(name), kind = PyUnicode_KIND(text)
        cdef void* own = PyUnicode_DATA(name)
        cdef void* data = PyUnicode_DATA(text)
        if len(name) != k:
            return False
        if own_kind == kind:
            return memcmp(own, <char*>data + kind * start, kind * k) == 0
        while k and PyUnicode_READ(own_kind, own, k - 1) == PyUnicode_READ(kind, data, start + k - 1):
            k -= 1
        return k == 0

    cdef Slot* _slot(self, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
        """That which has the name, or else the empty one for it, with its hash."""
        cdef int kind = PyUnicode_KIND(text)
        cdef void* data = PyUnicode_DATA(text)
        cdef uint64_t mixed = SEED
        cdef Py_ssize_t k
        cdef uint32_t letter, last = 0
        # Names that differ only in their last digit come together, and so get neighbouring slots.
        for k in range(start, end):
            letter = PyUnicode_READ(kind, data, k)
            mixed ^= (mixed >> 29) ^ (letter & ~15U | last)
            mixed *= 0x9E3779B97F4A7C15ULL
            last = letter & 15
        cdef uint32_t key = (mixed >> 32) + last
        cdef size_t at = key & self.mask
        while self.slots[at].after and not (
            self.slots[at].hash == key and self.holds(self.slots[at].after - 1, text, start, end)
        ):
            at = (at + 1) & self.mask
        self.slots[at].hash = key
        return &self.slots[at]

    cdef int find(self, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
        return self._slot(text, start, end).after - 1

    cdef int enter(self, str text, Py_ssize_t start, Py_ssize_t end) except -1:
        if 3 * <size_t>len(self.names) > 2 * self.mask:
            self._grow()
        cdef Slot* slot = self._slot(text, start, end)
        if not slot.after:
            self.names.append(text[start:end])
            slot.after = len(self.names)
        return slot.after - 1

    cdef int _grow(self) except -1:
        cdef size_t k, at, mask = 2 * self.mask + 1
        if mask >> 31:
            raise MemoryError("too many names")
        cdef Slot* slots = <Slot*>allocate(mask + 1, sizeof(Slot))
        for k in range(self.mask + 1):
            if self.slots[k].after:
                at = self.slots[k].hash & mask
                while slots[at].after:
                    at = (at + 1) & mask
                slots[at] = self.slots[k]
        free(self.slots)
        self.slots, self.mask = slots, mask
        return 0
