"""Evolve a Brainfuck program that prints a text, with libbfc through ctypes.

usage: evolve.py TEXT [LIBRARY]
"""

import ctypes
import ctypes.util
import random
import sys
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_uint64, c_void_p

COMMANDS = b"+++---<>.[]"
OPTIONS = {"brackets": "lenient", "tape": "wrap", "tape-size": "1024", "max-steps": "5000"}
UNLIMITED = 2**64 - 1
MOST_TRIES = 1_000_000
SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "bfc_options_new": (c_void_p, [c_void_p]),
    "bfc_options_set": (c_int, [c_void_p, c_char_p, c_char_p, c_void_p]),
    "bfc_compile": (c_void_p, [c_char_p, c_size_t, c_void_p, c_void_p]),
    "bfc_program_free": (None, [c_void_p]),
    "bfc_run_new": (c_void_p, [c_void_p]),
    "bfc_reset": (c_int, [c_void_p, c_void_p]),
    "bfc_resume": (c_int, [c_void_p, c_uint64]),
    "bfc_output": (c_void_p, [c_void_p, POINTER(c_size_t)]),
}


class Machine:
    """Runs any string as a program, on one run that it resets."""

    def __init__(self, library: str) -> None:
        self.bfc = ctypes.CDLL(library)
        for name, (result, arguments) in SIGNATURES.items():
            function = getattr(self.bfc, name)
            function.restype, function.argtypes = result, arguments
        self.options = self.bfc.bfc_options_new(None)
        for name, value in OPTIONS.items():
            self.bfc.bfc_options_set(self.options, name.encode(), value.encode(), None)
        self.run = self.bfc.bfc_run_new(self.bfc.bfc_compile(b"", 0, self.options, None))

    def output_of(self, code: bytes) -> bytes | None:
        """None if the program does not end within the limit."""
        program, size = self.bfc.bfc_compile(code, len(code), self.options, None), c_size_t()
        self.bfc.bfc_reset(self.run, program)
        status = self.bfc.bfc_resume(self.run, UNLIMITED)
        output = ctypes.string_at(self.bfc.bfc_output(self.run, byref(size)), size.value)
        self.bfc.bfc_program_free(program)
        return None if status else output


def distance(output: bytes | None, goal: bytes) -> float:
    if output is None:
        return float("inf")
    return 256 * abs(len(output) - len(goal)) + sum(abs(a - b) for a, b in zip(output, goal))


def mutate(code: bytes) -> bytes:
    at = random.randint(0, len(code))
    added = bytes(random.choices(COMMANDS, k=random.randint(0, 3)))
    return code[:at] + added + code[at + random.randint(0, 2) :]


def evolve(machine: Machine, goal: bytes) -> bytes:
    """Keep each change that is no worse, where a command costs a little too."""
    best, least = b"", distance(b"", goal)
    for _ in range(MOST_TRIES):
        if not least:
            return best
        child = mutate(best)
        error = distance(machine.output_of(child), goal)
        if error + len(child) / 8 <= least + len(best) / 8 + random.expovariate(8):
            best, least = child, error
    sys.exit("no program was found")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    random.seed(1)
    path = sys.argv[2] if sys.argv[2:] else ctypes.util.find_library("bfc") or "build/libbfc.so"
    print(evolve(Machine(path), sys.argv[1].encode()).decode())
