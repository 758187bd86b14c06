"""Short programs that are easier to get right with names for their cells."""

from assembler import Assembler


def shift_range(a: Assembler, source: int, first: str, count: int, target: int, by: int) -> None:
    """Add `by` to `target` if `source` is one of the `count` letters from `first` on."""
    with a.scratch(3) as [distance, _, _]:
        a.copy(source, distance)
        a.add(distance, -ord(first))
        with a.repeat(count):
            with a.when_zero(distance):
                a.add(target, by)
            a.add(distance, -1)
        a.add(distance, ord(first) + count)
        a.clear(distance)


def translate(a: Assembler, ranges: list[tuple[str, int, int]]) -> None:
    letter, result = a.variables(2)
    a.emit(letter, ",")
    with a.loop(letter):
        a.copy(letter, result)
        for first, count, by in ranges:
            shift_range(a, letter, first, count, result, by)
        a.write(result)
        a.clear(result, letter)
        a.emit(letter, ",")


def to_upper(a: Assembler) -> None:
    translate(a, [("a", 26, -32)])


def rot13(a: Assembler) -> None:
    translate(a, [("A", 13, 13), ("N", 13, -13), ("a", 13, 13), ("n", 13, -13)])


def encoder(a: Assembler) -> None:
    """Each byte becomes a line that multiplies by 8, adds the rest and prints."""
    letter, eights = a.variables(2)
    a.emit(letter, ",")
    with a.loop(letter):
        a.carry(letter, 8, eights)
        for count, after in (eights, "[>++++++++<-]>"), (letter, ".[-]<\n"):
            with a.count_down(count):
                a.say("+")
            a.say(after)
        a.emit(letter, ",")


def encoder_expected(text: str) -> str:
    return "".join(f"{'+' * (b // 8)}[>++++++++<-]>{'+' * (b % 8)}.[-]<\n" for b in text.encode())


FIBONACCI_COUNT = 30


def fibonacci(a: Assembler) -> None:
    current, following = a.variables(7), a.variables(7)
    a.add(following[0], 1)
    with a.repeat(FIBONACCI_COUNT):
        a.write_decimal(current)
        a.say("\n")
        for digit, next_digit in zip(current, following):
            with a.scratch(1) as [total]:
                a.move(digit, total)
                a.move(next_digit, digit, total)
                a.move(total, next_digit)
        a.normalize(following, 10)


def fibonacci_expected() -> str:
    numbers = [0, 1]
    while len(numbers) < FIBONACCI_COUNT:
        numbers.append(numbers[-1] + numbers[-2])
    return "".join(f"{number}\n" for number in numbers)
