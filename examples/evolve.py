"""Evolve a Brainfuck program that prints a text, with libbfc through ctypes.

usage: evolve.py TEXT [LIBRARY]
"""

import ctypes
import ctypes.util
import random
import sys
from ctypes import c_char_p, c_int, c_size_t, c_uint64, c_void_p

COMMANDS = b"+++---<>.[]"
OPTIONS = {"brackets": "lenient", "tape": "wrap", "tape-size": "1024", "max-steps": "5000"}
CHILDREN, MOST_GENERATIONS = 100, 10_000


class Result(ctypes.Structure):
    _fields_ = [("steps", c_uint64), ("output_size", c_uint64), ("status", c_int)]


class Bfc:
    def __init__(self, library: str) -> None:
        self.calls = ctypes.CDLL(library)
        self.calls.bfc_options_new.restype = c_void_p
        self.options = c_void_p(self.calls.bfc_options_new(None))
        for name, value in OPTIONS.items():
            self.calls.bfc_options_set(self.options, name.encode(), value.encode(), None)

    def run(self, codes: list[bytes], room: int) -> list[bytes | None]:
        """The start of each program's output, or None if it does not end within the limit."""
        count = len(codes)
        results, outputs = (Result * count)(), ctypes.create_string_buffer(count * room)
        programs = (c_char_p * count)(*codes), c_size_t(count)
        no_input = None, c_size_t(0)
        self.calls.bfc_interpret_many(
            *programs, *no_input, self.options, results, outputs, c_size_t(room)
        )
        written = outputs.raw
        return [
            None if each.status else written[i * room : i * room + min(each.output_size, room)]
            for i, each in enumerate(results)
        ]


def distance(output: bytes | None, goal: bytes) -> float:
    if output is None:
        return float("inf")
    return 256 * abs(len(output) - len(goal)) + sum(abs(a - b) for a, b in zip(output, goal))


def mutate(code: bytes) -> bytes:
    at = random.randint(0, len(code))
    added = bytes(random.choices(COMMANDS, k=random.randint(0, 3)))
    return code[:at] + added + code[at + random.randint(0, 2) :]


def evolve(bfc: Bfc, goal: bytes) -> bytes:
    """The child whose output is nearest, and then the shortest, is the next parent."""
    parent = b""
    for _ in range(MOST_GENERATIONS):
        children = [mutate(parent) for _ in range(CHILDREN)]
        errors = [distance(output, goal) for output in bfc.run(children, len(goal) + 1)]
        error, _, parent = min(zip(errors, map(len, children), children))
        if not error:
            return parent
    sys.exit("no program was found")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    random.seed(1)
    path = sys.argv[2] if sys.argv[2:] else ctypes.util.find_library("bfc") or "build/libbfc.so"
    print(evolve(Bfc(path), sys.argv[1].encode()).decode())
