"""A macro assembler for Brainfuck. A cell is a number: its offset from the current record."""

from collections.abc import Iterator
from contextlib import contextmanager

Block = Iterator[None]


class Assembler:
    """Variables lie left of cell 0, so that an array of records can grow to its right."""

    def __init__(self) -> None:
        self.code = ""
        self.at = 0
        self.top = 0

    def variables(self, count: int) -> list[int]:
        """Return fresh cells, in the order of the tape."""
        self.top -= count
        return list(range(self.top, self.top + count))

    @contextmanager
    def scratch(self, count: int) -> Iterator[list[int]]:
        """Lend cells that are 0, and must be left so."""
        yield self.variables(count)
        self.top += count

    @contextmanager
    def scratch_below(self, top: int) -> Block:
        """Take scratch cells from inside the current record, where no variable is in reach."""
        saved, self.top = self.top, top
        yield
        self.top = saved

    def emit(self, cell: int, commands: str) -> None:
        self.code += ">" * (cell - self.at) + "<" * (self.at - cell) + commands
        self.at = cell

    def add(self, cell: int, amount: int) -> None:
        if amount:
            self.emit(cell, "+" * amount + "-" * -amount)

    def clear(self, *cells: int) -> None:
        for cell in cells:
            self.emit(cell, "[-]")

    def step(self, distance: int) -> None:
        """Make the record that is `distance` cells away the current one."""
        self.at -= distance

    @contextmanager
    def loop(self, cell: int, stride: int = 0) -> Block:
        self.emit(cell, "[")
        yield
        self.step(stride)
        self.emit(cell, "]")

    def scan(self, cell: int, stride: int) -> None:
        with self.loop(cell, stride):
            pass

    @contextmanager
    def count_down(self, cell: int) -> Block:
        with self.loop(cell):
            self.add(cell, -1)
            yield

    @contextmanager
    def repeat(self, times: int) -> Block:
        with self.scratch(1) as [left]:
            self.add(left, times)
            with self.count_down(left):
                yield

    def move(self, source: int, *targets: int, factor: int = 1) -> None:
        with self.count_down(source):
            for target in targets:
                self.add(target, factor)

    def copy(self, source: int, target: int, factor: int = 1) -> None:
        with self.scratch(1) as [spare]:
            with self.count_down(source):
                self.add(target, factor)
                self.add(spare, 1)
            self.move(spare, source)

    @contextmanager
    def when(self, cell: int) -> Block:
        """Run the body if the cell is not 0, and clear the cell."""
        with self.loop(cell):
            self.clear(cell)
            yield

    @contextmanager
    def when_zero(self, cell: int) -> Block:
        """Test in constant time and keep the cell. The two cells to its right must be 0."""
        self.emit(cell, ">+<[>-]>[-<")
        yield
        self.emit(cell, ">>]<<")

    @contextmanager
    def when_equal(self, cell: int, value: int) -> Block:
        with self.scratch(3) as [difference, _, _]:
            self.copy(cell, difference)
            self.add(difference, -value)
            with self.when_zero(difference):
                yield
            self.add(difference, value)
            self.clear(difference)

    def divide(self, number: int, divisor: int, quotient: int, remainder: int) -> None:
        """Use up `number` and `divisor`, whose two right neighbours must be 0."""
        with self.count_down(number):
            self.add(remainder, 1)
            self.add(divisor, -1)
            with self.when_zero(divisor):
                self.move(remainder, divisor)
                self.add(quotient, 1)
        self.clear(divisor)

    def carry(self, cell: int, base: int, overflow: int) -> None:
        """Reduce `cell` modulo `base`, and add the quotient to `overflow`."""
        with self.scratch(6) as [number, divisor, _, _, remainder, quotient]:
            self.move(cell, number)
            self.add(divisor, base)
            self.divide(number, divisor, quotient, remainder)
            self.move(remainder, cell)
            self.move(quotient, overflow)

    def write(self, cell: int, bias: int = 0) -> None:
        self.add(cell, bias)
        self.emit(cell, ".")
        self.add(cell, -bias)

    def say(self, text: str) -> None:
        with self.scratch(1) as [letter]:
            for before, byte in zip(b"\0" + text.encode(), text.encode()):
                self.add(letter, byte - before)
                self.emit(letter, ".")
            self.clear(letter)

    def write_decimal(self, digits: list[int]) -> None:
        """Write digits, lowest first in the list, without leading zeros."""
        with self.scratch(2) as [total, begun]:
            for digit in reversed(digits[1:]):
                self.copy(digit, total)
                self.copy(total, begun)
                with self.when(begun):
                    self.write(digit, ord("0"))
            self.clear(total)
        self.write(digits[0], ord("0"))

    def normalize(self, digits: list[int], base: int) -> None:
        """Pass carries up through the digits, and drop the last."""
        with self.scratch(1) as [lost]:
            for digit, higher in zip(digits, [*digits[1:], lost]):
                self.carry(digit, base, higher)
            self.clear(lost)
