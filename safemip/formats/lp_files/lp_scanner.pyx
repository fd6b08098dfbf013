"""The bulk of an LP file: plain lines, terms, rows, bounds and lists of integers.

Each routine stops before the first thing of any other form, and leaves it to `lp_reader`, which
alone words errors and notes.
"""

from flint import fmpq

from safemip.formats.name_index cimport NameIndex

from safemip.model.numbers import ONE

cdef enum:
    BATCH = 1 << 14  # Items between two looks at the clock.

cdef object MINUS_ONE = -ONE
cdef dict RELATIONS = {"<=": (False, True), ">=": (True, False), "=": (True, True)}


def take_lines(lines, lexicon, NameIndex columns, list tokens, starts, numbers):
    """Add the tokens of numbered lines, up to one that may be a heading. Returns it, or `None`."""
    cdef str line, word
    cdef Py_ssize_t length
    cdef int j
    cdef list words
    for numbered in lines:
        line = numbered[1]
        if "\\" in line:
            return numbered
        words = line.split()
        if not words:
            continue
        if may_be_keyword(words[0]):
            return numbered
        starts.append(len(tokens))
        numbers.append(numbered[0])
        for word in words:
            length = plain_length(word)
            if len(word) == 1:
                tokens.append(word)
            elif length == len(word):
                j = columns.find(word, 0, length)
                tokens.append(word if j < 0 else columns.names[j])  # one string for all its mentions
            elif length == len(word) - 1 and word[length] == ":":
                tokens.append(word[:length])
                tokens.append(":")
            else:
                for token in <list>lexicon[word]:
                    tokens.append(token)
    return None


cdef Py_ssize_t plain_length(str word):
    """How many ASCII letters, digits and underscores it starts with, or 0 if with a digit."""
    cdef Py_ssize_t length = 0
    cdef Py_UCS4 letter
    for letter in word:
        if not (
            "a" <= letter <= "z" or "A" <= letter <= "Z" or letter == "_"
            or (length and "0" <= letter <= "9")
        ):
            break
        length += 1
    return length


cdef bint may_be_keyword(str word):
    """Keywords start with a letter, and only `sos1` and `sos2` hold a digit."""
    cdef Py_UCS4 letter = word[0]
    if not letter.isalpha():
        return False
    for letter in word:
        if "0" <= letter <= "9":
            return len(word) > 3 and word[3] in "12" and word[:3].lower() == "sos"
    return True


cdef inline bint is_numeral(str token):
    return len(token) > 0 and ("0" <= token[0] <= "9" or token[0] == ".")


cdef inline int sign_of(str token):
    return 0 if len(token) != 1 else 1 if token[0] == "+" else -1 if token[0] == "-" else 0


cpdef bint is_name(str token):
    if not token or is_numeral(token) or token[0] in "-+<>=:*^[]/,;":
        return False
    return token[0] not in "iInN" or token.lower() not in ("inf", "infinity", "nan")


cdef class Scanner:
    """Reads the `tokens` of a section from a position, and returns the position where it stopped."""

    cdef object columns, numerals, poll
    cdef NameIndex index
    cdef list tokens
    cdef object starts, lines
    cdef Py_ssize_t place  # of the line that `line_of` last found
    cdef list numbers      # each column's index, as the one object that all rows share
    cdef dict limits, negated
    cdef object limit

    def __init__(self, section, columns, list numbers, numerals, poll):
        self.tokens, self.starts, self.lines = section.tokens, section.starts, section.lines
        self.columns = self.index = columns
        self.numbers = numbers
        self.numerals, self.limits, self.negated = numerals, numerals.known_limits, {}
        self.poll = poll

    cdef object line_of(self, Py_ssize_t at):
        while self.place and <Py_ssize_t>self.starts[self.place] > at:
            self.place -= 1
        while self.place + 1 < len(self.starts) and <Py_ssize_t>self.starts[self.place + 1] <= at:
            self.place += 1
        return self.lines[self.place]

    cdef object known_column(self, str name):
        cdef int j = self.index.find(name, 0, len(name))
        return None if j < 0 else self.number(j)

    cdef object number(self, Py_ssize_t j):
        while len(self.numbers) <= j:
            self.numbers.append(len(self.numbers))
        return self.numbers[j]

    cpdef Py_ssize_t terms(self, Py_ssize_t at, bint first, dict terms) except -1:
        """Add the like of `- 3 x` to `terms`. The `first` of a sum needs no sign."""
        cdef list tokens = self.tokens
        cdef Py_ssize_t after, count = 0
        cdef int sign
        while (sign := sign_of(tokens[at])) or first:
            after = at + (sign != 0)
            value = MINUS_ONE if sign < 0 else ONE
            if is_numeral(tokens[after]):
                value = self.coefficient(tokens[after], sign < 0)
                after += 1
            if value is None or not is_name(tokens[after]):
                break
            column = self.number(self.index.enter(tokens[after], 0, len(tokens[after])))
            terms[column] = terms[column] + value if column in terms else value
            at, first, count = after + 1, False, count + 1
            if count % BATCH == 0:
                self.poll()
        return at

    cdef object coefficient(self, str token, bint negative):
        cdef Py_UCS4 letter
        for letter in token:
            if letter == "d" or letter == "D":  # It may be no exponent.
                return None
        try:
            if not negative:
                return self.numerals[token]
            value = self.negated.get(token)
            if value is None:
                value = self.negated[token] = self.numerals["-" + token]
            return value
        except ValueError:
            return None

    cdef Py_ssize_t take_limit(self, Py_ssize_t at) except -1:
        """Set `limit` to a finite number that has been read before, or to `None`."""
        cdef int sign = sign_of(self.tokens[at])
        token = self.tokens[at + (sign != 0)]
        value = self.limits.get("-" + token if sign < 0 else token) if is_numeral(token) else None
        self.limit = value if type(value) is fmpq else None
        return at + (sign != 0) + 1

    def rows(self, Py_ssize_t at, problem, list labels, list lines):
        """Add rows like `c: x + 2 y <= 3` that a name, a new line or the section's end follows."""
        cdef list tokens = self.tokens
        cdef list cols = problem.row_cols, coefs = problem.row_coefs
        cdef list lhs = problem.lhs, rhs = problem.rhs
        cdef Py_ssize_t after
        cdef dict terms
        for _ in range(BATCH):
            if not tokens[at]:
                break
            label, terms = tokens[at] if tokens[at + 1] == ":" else None, {}
            after = self.terms(at if label is None else at + 2, True, terms)
            sides = RELATIONS.get(tokens[after])
            if sides is None or not terms:
                break
            after = self.take_limit(after + 1)
            line = self.line_of(at)
            if self.limit is None or (
                tokens[after] and tokens[after + 1] != ":"
                and (tokens[after] in ("->", "<->") or self.line_of(after - 1) == self.line_of(after))
            ):
                break
            labels.append(label)
            lines.append(line)
            cols.append(list(terms))
            coefs.append(list(terms.values()))
            lhs.append(self.limit if sides[0] else None)
            rhs.append(self.limit if sides[1] else None)
            at = after
            if len(terms) > 100:
                self.poll()
        return at

    def bounds(self, Py_ssize_t at):
        """Take `0 <= x <= 1` and `x <= 1`, for columns that are known and have no bound yet."""
        cdef list tokens = self.tokens
        cdef dict lower = self.columns.lower, upper = self.columns.upper
        cdef Py_ssize_t after
        for _ in range(BATCH):
            after = self.take_limit(at)
            low = self.limit
            if low is None:
                after = at
            elif tokens[after] == "<=":
                after += 1
            else:
                break
            column = self.known_column(tokens[after])
            if column is None or column in lower or column in upper:
                break
            sides = RELATIONS.get(tokens[after + 1])
            if sides is None or (low is not None and sides[0]):
                break
            if sides[1] and sign_of(tokens[after + 2]) < 0:
                break
            after = self.take_limit(after + 2)
            if self.limit is None:
                break
            if sides[0] or low is not None:
                lower[column] = self.limit if sides[0] else low
            if sides[1]:
                upper[column] = self.limit
            at = after
        return at

    def integers(self, Py_ssize_t at, dict binaries):
        """Take known columns. Unless it is `None`, `binaries` gets the line of each."""
        cdef set integer = self.columns.integer
        for _ in range(BATCH):
            name = self.tokens[at]
            column = self.known_column(name)
            if column is None:
                break
            integer.add(column)
            if binaries is not None:
                binaries[name] = self.line_of(at)
            at += 1
        return at
