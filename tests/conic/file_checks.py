"""What the tests of the conic readers share: reading a text, and judging the program."""

from fractions import Fraction

from safemip.conic.reading.any_model import read_any
from safemip.verify.conic.cones import Kind


def read_text(folder, content, name="model"):
    """The program in a text or in bytes, and the warnings."""
    notes = []
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_any(folder / name, notes.append), notes


def edited(text, old, new):
    assert text.count(old) == 1, old
    return text.replace(old, new)


def check_form(program):
    """The promises of `ConicProgram`."""
    rows, columns = program.rows, program.columns
    for kind, size in (*program.column_cones, *program.row_cones):
        assert size >= (2 if kind is Kind.ROTATED else 1)
    assert all(0 <= i < rows and 0 <= j < columns for i, j in program.matrix)
    assert all(0 <= i < rows for i in program.constants)
    assert all(0 <= j < columns for j in program.costs)
    assert all((*program.matrix.values(), *program.constants.values(), *program.costs.values()))
    assert len(program.names) == columns
    assert len(set(program.names[:1000])) == min(columns, 1000)


def evaluate(program, point):
    """The objective and the rows at a point, in `Fraction`s."""
    check_form(program)
    rows = [Fraction(str(program.constants.get(i, 0))) for i in range(program.rows)]
    for (i, j), value in program.matrix.items():
        rows[i] += Fraction(str(value)) * point[j]
    cost = sum(Fraction(str(value)) * point[j] for j, value in program.costs.items())
    return cost + Fraction(str(program.offset)), rows


def random_number(generator):
    return Fraction(generator.choice([0, 1, 1]) * generator.randint(-9999, 9999), 100)


def random_symmetric(generator, order):
    lower = [[random_number(generator) for _ in range(i + 1)] for i in range(order)]
    return [[lower[max(i, j)][min(i, j)] for j in range(order)] for i in range(order)]


def lower_triangle(matrix):
    return [value for i, row in enumerate(matrix) for value in row[: i + 1]]


def spelled(generator, value):
    """One of the ways to write a whole number of hundredths."""
    cents = int(100 * value)
    decimal = f"{abs(cents) // 100}.{abs(cents) % 100:02}"
    sign = "-" if cents < 0 else generator.choice(["", "+"])
    return generator.choice([sign + decimal, f"{cents}e-2", f"{cents}.0D-02", str(value)])


def written_entries(generator, matrix, first):
    """`(i, j, value)` for one of each pair of mirrored entries, with only some of the zeros."""
    for i, row in enumerate(matrix):
        for j, value in enumerate(row[: i + 1]):
            if value or generator.random() < 0.3:
                yield *generator.sample([i + first, j + first], 2), spelled(generator, value)
