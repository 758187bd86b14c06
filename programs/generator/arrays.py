"""Programs that work on an array of records. Record 0 is a blank sentinel, next to the variables.

Each comes with a model in Python that gives its expected output by another route.
"""

import math

from assembler import Assembler

RAIL = 0  # the cell of a record that says that it exists


def go_out(a: Assembler, size: int, rail: int = RAIL) -> None:
    """From the sentinel to the first record whose `rail` is 0."""
    a.step(size)
    a.scan(rail, size)


def go_home(a: Assembler, size: int, rail: int = RAIL) -> None:
    a.step(-size)
    a.scan(rail, -size)


def lay_rail(a: Assembler, size: int, rows: int, columns: int) -> None:
    with a.repeat(rows), a.repeat(columns):
        go_out(a, size)
        a.add(RAIL, 1)
        go_home(a, size)


E_LINES, E_COLUMNS, E_TERMS = 6, 60, 200


def e_digits(a: Assembler) -> None:
    """A spigot: e is 2.111... in the factorial base, where record k has the radix k + 1."""
    size, radix, digit, carry = 12, 1, 2, 3
    number, quotient, divisor = 4, 5, 6
    a.add(radix, 1)
    with a.repeat(E_TERMS):
        go_out(a, size)
        a.add(RAIL, 1)
        a.add(digit, 1)
        a.add(radix, 1)
        with a.scratch_below(size):
            a.copy(radix - size, radix)
        go_home(a, size)
    a.say("2.\n")
    with a.repeat(E_LINES):
        with a.repeat(E_COLUMNS):
            go_out(a, size)
            a.step(-size)
            with a.loop(RAIL, -size), a.scratch_below(size):
                a.move(carry, number)
                a.move(digit, number, factor=10)
                a.copy(radix, divisor)
                a.divide(number, divisor, quotient, digit)
                a.move(quotient, carry - size)
            a.write(carry, ord("0"))
            a.clear(carry)
        a.say("\n")


def e_digits_expected() -> str:
    scale = 10 ** (E_LINES * E_COLUMNS + 20)
    digits = str(sum(scale // math.factorial(k) for k in range(2 * E_TERMS)))[1:]
    return "2.\n" + "".join(digits[i * E_COLUMNS :][:E_COLUMNS] + "\n" for i in range(E_LINES))


SIEVE_ROOT = 110


def sieve(a: Assembler) -> None:
    """The primes up to the square of SIEVE_ROOT. Record k stands for k + 1."""
    size, seen, struck, period, wait = 7, 1, 2, 3, 4
    digits = a.variables(5)
    number, small_left, is_prime, spare = a.variables(4)
    lay_rail(a, size, SIEVE_ROOT, SIEVE_ROOT)
    a.add(digits[0], 1)
    a.add(number, 1)
    a.add(small_left, SIEVE_ROOT)
    with a.repeat(SIEVE_ROOT), a.repeat(SIEVE_ROOT):
        a.add(digits[0], 1)
        a.normalize(digits, 10)
        a.add(is_prime, 1)
        go_out(a, size, seen)
        with a.when(struck):
            go_home(a, size, seen)
            a.add(is_prime, -1)
            go_out(a, size, seen)
        a.add(seen, 1)
        go_home(a, size, seen)
        a.copy(small_left, spare)
        with a.when(spare):
            a.add(small_left, -1)
            a.add(number, 1)
            with a.scratch(1) as [strikes]:
                a.copy(is_prime, strikes)
                with a.when(strikes):
                    a.copy(number, spare)
                    with a.count_down(spare):
                        go_out(a, size, seen)
                        a.add(period, 1)
                        a.add(wait, 1)
                        go_home(a, size, seen)
                    go_out(a, size, seen)
                    strike_multiples(a, size, struck, period, wait)
                    go_home(a, size)
        with a.when(is_prime):
            a.write_decimal(digits)
            a.say("\n")


def strike_multiples(a: Assembler, size: int, struck: int, period: int, wait: int) -> None:
    with a.loop(RAIL, size):
        a.add(wait, -1)
        with a.when_zero(wait), a.scratch_below(size):
            a.clear(struck)
            a.add(struck, 1)
            a.copy(period, wait)
        a.move(period, period + size)
        a.move(wait, wait + size)
    a.clear(period, wait)


def sieve_expected() -> str:
    numbers = range(2, SIEVE_ROOT**2 + 2)
    return "".join(f"{n}\n" for n in numbers if all(n % d for d in range(2, math.isqrt(n) + 1)))


def automaton(a: Assembler, rule: int, width: int, lines: int, pause: tuple[int, int]) -> None:
    """Rule 30 or 90 from one live cell, with a line drawn every pause[0] * pause[1] steps."""
    size, alive, left, either, total = 7, 1, 2, 3, 4
    lay_rail(a, size, 1, width)
    a.add((width // 2 + 1) * size + alive, 1)
    with a.repeat(lines):
        a.step(size)
        with a.loop(RAIL, size), a.scratch_below(size):
            a.copy(alive, total, ord("#") - ord(" "))
            a.write(total, ord(" "))
            a.clear(total)
        go_home(a, size)
        a.say("\n")
        with a.repeat(pause[0]), a.repeat(pause[1]):
            a.step(size)
            with a.loop(RAIL, size), a.scratch_below(size):
                a.copy(alive + size, either)
                a.move(alive, left + size, *[either] * (rule == 30))
                a.move(left, total)
                with a.when(either):
                    a.add(total, 1)
                with a.count_down(total):
                    a.add(alive, 1)
                    with a.when(total):
                        a.add(alive, -1)
            a.clear(left)
            go_home(a, size)


def automaton_expected(rule: int, width: int, lines: int, pause: tuple[int, int]) -> str:
    row, text = 1 << width // 2, ""
    for _ in range(lines):
        text += "".join(" #"[row >> i & 1] for i in range(width)) + "\n"
        for _ in range(pause[0] * pause[1]):
            row = (row << 1 ^ (row >> 1 | row * (rule == 30))) % (1 << width)
    return text
