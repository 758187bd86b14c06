"""The Mandelbrot set, in two's complement fixed point: four hex digits, three of them fraction.

An iteration needs only squares, because 2xy = (x + y)^2 - x^2 - y^2.
"""

from assembler import Assembler

DIGITS = 4
ONE = 16 ** (DIGITS - 1)
COLUMNS, ROWS = 78, 31
LEFT, TOP = -8700, -4800
COLUMN_STEP, ROW_STEP = 150, 320
ITERATIONS = 60
SHADES = "  ..,,::--==++**%%@@"  # by the iterations survived, and the last for all beyond
INSIDE = "#"

Number = list[int]  # cells, lowest digit first


def add_constant(a: Assembler, number: Number, value: int) -> None:
    for place, digit in enumerate(number):
        a.add(digit, value >> 4 * place & 15)
    a.normalize(number, 16)


def add(a: Assembler, source: Number, target: Number, sign: int = 1) -> None:
    """Leave the carries to the caller. Subtracting adds the complement and 1."""
    for digit, into in zip(source, target):
        a.add(into, 15 * (sign < 0))
        a.copy(digit, into, sign)
    a.add(target[0], sign < 0)


def take_size(a: Assembler, number: Number, size: Number) -> None:
    with a.scratch(3) as [top, negative, positive]:
        a.copy(number[-1], top)
        a.carry(top, 8, negative)
        a.clear(top)
        a.add(positive, 1)
        with a.when(negative):
            a.add(positive, -1)
            add(a, number, size, -1)
            a.normalize(size, 16)
        with a.when(positive):
            add(a, number, size)


def square(a: Assembler, number: Number, result: Number) -> None:
    """Long multiplication. The result's top digit keeps its carry, so that no escape is missed."""
    with a.scratch(DIGITS) as size, a.scratch(DIGITS - 1) as dropped, a.scratch(3) as spare:
        take_size(a, number, size)
        columns = dropped + result
        total, factor, turns = spare
        for i in range(DIGITS):
            for j in range(DIGITS):
                a.copy(size[i], turns)
                a.copy(size[j], factor)
                with a.count_down(turns):
                    a.copy(factor, total)
                a.clear(factor)
                a.move(total, columns[i + j])
                if i + j + 1 < len(columns):
                    a.carry(columns[i + j], 16, total)
            if i + DIGITS < len(columns):
                a.move(total, columns[i + DIGITS])
        a.clear(*size, *dropped)


def iterate(a: Assembler, z: tuple[Number, Number], c: tuple[Number, Number], escaped: int) -> None:
    x, y = z
    with a.scratch(DIGITS) as xx, a.scratch(DIGITS) as norm:
        square(a, x, xx)
        square(a, y, norm)
        add(a, y, x)
        a.normalize(x, 16)
        a.clear(*y)
        square(a, x, y)
        a.clear(*x)
        add(a, xx, x)
        add(a, norm, x, -1)
        add(a, xx, norm)
        for digit, higher in zip(norm, norm[1:]):
            a.carry(digit, 16, higher)
        add(a, norm, y, -1)
        for part, constant in zip(z, c):
            add(a, constant, part)
            a.normalize(part, 16)
        a.carry(norm[-1], 4, escaped)
        a.clear(*xx, *norm)


def draw_point(a: Assembler, c: tuple[Number, Number]) -> None:
    with a.scratch(DIGITS) as x, a.scratch(DIGITS) as y, a.scratch(4) as cells:
        left, survived, escaped, shade = cells
        a.add(left, ITERATIONS)
        with a.count_down(left):
            iterate(a, (x, y), c, escaped)
            a.add(survived, 1)
            with a.when(escaped):
                a.clear(left)
                a.add(survived, -1)
        a.add(shade, ord(SHADES[-1]))
        for count, letter in [*enumerate(SHADES), (ITERATIONS, INSIDE)]:
            with a.when_equal(survived, count):
                a.add(shade, ord(letter) - ord(SHADES[-1]))
        a.write(shade)
        a.clear(*x, *y, survived, shade)


def program(a: Assembler) -> None:
    c = real, imaginary = a.variables(DIGITS), a.variables(DIGITS)
    add_constant(a, imaginary, TOP)
    with a.repeat(ROWS):
        add_constant(a, real, LEFT)
        with a.repeat(COLUMNS):
            draw_point(a, c)
            add_constant(a, real, COLUMN_STEP)
        a.clear(*real)
        add_constant(a, imaginary, ROW_STEP)
        a.say("\n")


def expected() -> str:
    def shade(real: int, imaginary: int) -> str:
        x = y = 0
        for survived in range(ITERATIONS):
            xx, yy = x * x // ONE, y * y // ONE
            if xx + yy >= 4 * ONE:
                return SHADES[min(survived, len(SHADES) - 1)]
            x, y = xx - yy + real, (x + y) ** 2 // ONE - xx - yy + imaginary
        return INSIDE

    return "".join(
        "".join(shade(LEFT + i * COLUMN_STEP, TOP + j * ROW_STEP) for i in range(COLUMNS)) + "\n"
        for j in range(ROWS)
    )
