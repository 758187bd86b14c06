"""Programs in the style of compilers' output, for the optimizations that aim at it.

The sort reaches an array by an index that walks out along it, and carries each number to and fro
one unit a trip. The sums count in two cells, one unit a turn. The machine finds its state by a
chain of tests, and counts an index out as a rail.
"""

from arrays import RAIL, go_home, go_out
from assembler import Assembler

VALUE, INDEX = 1, 2
RECORD = 3
GROWTH, ROUNDS = 8, 20  # each round sorts this many more letters
LETTERS = 58

LOW, HIGH, WORD = 0, 3, 6  # each half has two blank cells after it
SUMS = 400

STATES, LINES, MOVES = 58, 36, 40


def lay_rail_to(a: Assembler, index: int) -> None:
    """Lay it along the records before that one, and end on that one."""
    a.copy(index, RECORD + INDEX)
    a.step(RECORD)
    with a.loop(INDEX, RECORD):
        a.add(INDEX, -1)
        a.move(INDEX, RECORD + INDEX)
        a.add(RAIL, 1)


def lift_rail(a: Assembler) -> None:
    a.step(-RECORD)
    with a.loop(RAIL, -RECORD):
        a.add(RAIL, -1)


def take(a: Assembler, index: int, target: int) -> None:
    lay_rail_to(a, index)
    with a.count_down(VALUE):
        go_home(a, RECORD)
        a.add(target, 1)
        go_out(a, RECORD)
    lift_rail(a)


def put(a: Assembler, index: int, source: int) -> None:
    lay_rail_to(a, index)
    go_home(a, RECORD)
    with a.count_down(source):
        go_out(a, RECORD)
        a.add(VALUE, 1)
        go_home(a, RECORD)
    go_out(a, RECORD)
    lift_rail(a)


def order(a: Assembler, less: int, more: int) -> None:
    with a.scratch(3) as [excess, left, test]:
        a.copy(less, excess)
        a.copy(more, left)
        with a.count_down(left):
            a.copy(excess, test)
            with a.when(test):
                a.add(excess, -1)
        with a.count_down(excess):
            a.add(less, -1)
            a.add(more, 1)


def sort(a: Assembler) -> None:
    size, seed, index, held, other, passes, left = a.variables(7)
    with a.repeat(ROUNDS):
        a.add(size, GROWTH)
        a.copy(size, left)
        with a.count_down(left):
            a.move(seed, other, factor=5)
            a.add(other, 3)
            a.move(other, seed, held)
            a.carry(held, LETTERS, other)
            a.clear(other)
            put(a, left, held)
        # Each pass takes the last letter that is left, trades it for any lesser, and writes it.
        a.copy(size, passes)
        with a.count_down(passes):
            a.copy(passes, index)
            take(a, index, held)
            with a.count_down(index):
                take(a, index, other)
                order(a, held, other)
                put(a, index, other)
            a.write(held, ord("A"))
            a.clear(held)
        a.say("\n")


def sort_expected() -> str:
    seed, lines = 0, []
    for size in range(GROWTH, GROWTH * ROUNDS + 1, GROWTH):
        letters = []
        for _ in range(size):
            seed = (5 * seed + 3) % 256
            letters.append(chr(ord("A") + seed % LETTERS))
        lines.append("".join(sorted(letters)) + "\n")
    return "".join(lines)


def is_nonzero(a: Assembler, word: int, flag: int) -> None:
    for half in (LOW, HIGH):
        with a.scratch(1) as [test]:
            a.copy(word + half, test)
            with a.when(test):
                a.clear(flag)
                a.add(flag, 1)


def write_word(a: Assembler, word: int) -> None:
    """Write four digits of base 16, as the letters from a on."""
    for half in (HIGH, LOW):
        with a.scratch(2) as [low, high]:
            a.copy(word + half, low)
            a.carry(low, 16, high)
            for digit in (high, low):
                a.write(digit, ord("a"))
                a.clear(digit)
    a.say("\n")


def sums(a: Assembler) -> None:
    older, newer, left = (a.variables(WORD)[0] for _ in range(3))
    [flag] = a.variables(1)
    a.add(newer + LOW, 1)
    with a.repeat(SUMS // 20), a.repeat(20):
        write_word(a, newer)
        for half in (LOW, HIGH):
            a.move(older + half, left + half)
            a.copy(newer + half, older + half)
        is_nonzero(a, left, flag)
        with a.count_down(flag):
            with a.when_zero(left + LOW):
                a.add(left + HIGH, -1)
            a.add(left + LOW, -1)
            a.add(newer + LOW, 1)
            with a.when_zero(newer + LOW):
                a.add(newer + HIGH, 1)
            is_nonzero(a, left, flag)


def sums_expected() -> str:
    older, newer, lines = 0, 1, []
    for _ in range(SUMS):
        digits = (newer >> shift & 15 for shift in (12, 8, 4, 0))
        lines.append("".join(chr(ord("a") + digit) for digit in digits) + "\n")
        older, newer = newer, (older + newer) % 65536
    return "".join(lines)


def successors(state: int) -> tuple[int, int]:
    return (5 * state + 3) % STATES, (7 * state + 12) % STATES


def move_once(a: Assembler, state: int, seed: int) -> None:
    """The seed's top bit chooses between the state's two successors."""
    with a.scratch(4) as [following, coin, matches, difference]:
        a.move(seed, difference, factor=5)
        a.add(difference, 3)
        a.move(difference, seed, matches)
        a.carry(matches, 128, coin)
        a.clear(matches, difference, following)
        for each in range(STATES):
            a.add(matches, 1)
            a.copy(state, difference)
            a.add(difference, -each)
            with a.when(difference):
                a.add(matches, -1)
            with a.when(matches):
                heads, tails = successors(each)
                a.add(following, heads)
                a.move(coin, following, factor=tails - heads)
        a.clear(state)
        a.move(following, state)


def count_visit(a: Assembler, state: int) -> None:
    with a.scratch(1) as [left]:
        a.copy(state, left)
        with a.count_down(left):
            go_out(a, RECORD)
            a.add(RAIL, 1)
            a.scan(RAIL, -RECORD)
    go_out(a, RECORD)
    a.add(VALUE, 1)
    lift_rail(a)


def machine(a: Assembler) -> None:
    state, seed, index, visits, spare = a.variables(5)
    with a.repeat(LINES):
        with a.repeat(MOVES), a.repeat(MOVES):
            move_once(a, state, seed)
            count_visit(a, state)
        with a.repeat(STATES):
            take(a, index, visits)
            a.carry(visits, 26, spare)
            a.write(visits, ord("a"))
            a.clear(visits, spare)
            a.add(index, 1)
        a.clear(index)
        a.say("\n")


def machine_expected() -> str:
    state, seed, lines = 0, 0, []
    for _ in range(LINES):
        visits = [0] * STATES
        for _ in range(MOVES * MOVES):
            seed = (5 * seed + 3) % 256
            state = successors(state)[seed // 128]
            visits[state] += 1
        lines.append("".join(chr(ord("a") + count % 256 % 26) for count in visits) + "\n")
    return "".join(lines)
