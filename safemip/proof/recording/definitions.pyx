"""Finds the columns that a log defines, and the witnesses that it declares."""

from safemip.proof.recording.records cimport DEFINITION, WITNESS, Record, payload_of
from safemip.proof.words.spelling cimport read_number


def definitions_in(file):
    """In order, each defined column with the terms and the constant whose sum it is."""
    cdef list found = []
    for words in map(bytes.split, payloads(file, DEFINITION)):
        if words[2] == b"1":  # and not the other half of the equation
            terms = {int(j): -read_number(a) for j, a in zip(words[3::2], words[4::2])}
            found.append((int(words[1]), terms, read_number(words[0])))
    return found


def witnesses_in(file):
    return payloads(file, WITNESS)


cdef list payloads(file, short kind):
    cdef list found = []
    cdef bytes data
    cdef Record* record
    cdef Py_ssize_t offset
    for block in file.blocks:
        data, offset = file.read(block), 0
        while offset < len(data):
            record = <Record*> (<char*> data + offset)
            offset += record.size
            if record.kind == kind:
                found.append(payload_of(record)[:record.size - record.payload_start])
    return found
