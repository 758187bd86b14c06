"""Write the generated programs, with their inputs and expected outputs, into a folder.

usage: generate.py FOLDER
"""

import codecs
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import arrays
import compiled
import mandelbrot
import small
from assembler import Assembler

LINE = 70
SAMPLE = "Pack my box with five dozen liquor jugs: `a` to {z}, @A to Z[!\n"
SIERPINSKI = (90, 63, 32, (1, 1))
RULE_30 = (30, 78, 24, (100, 100))


class Recipe(NamedTuple):
    name: str
    title: str  # becomes a comment, so it holds no command
    build: Callable[[Assembler], None]
    output: str
    input: str = ""


def recipes() -> list[Recipe]:
    return [
        Recipe("mandelbrot", "Draws the Mandelbrot set", mandelbrot.program, mandelbrot.expected()),
        Recipe(
            "e-digits",
            "Prints the digits of e; needs cells of 16 bits",
            arrays.e_digits,
            arrays.e_digits_expected(),
        ),
        Recipe("sieve", "Prints the primes up to 12101", arrays.sieve, arrays.sieve_expected()),
        Recipe(
            "rule30",
            "Draws every ten thousandth step of the cellular automaton rule 30",
            lambda a: arrays.automaton(a, *RULE_30),
            arrays.automaton_expected(*RULE_30),
        ),
        Recipe("sort", "Sorts ever more letters", compiled.sort, compiled.sort_expected()),
        Recipe(
            "sums",
            "Prints Fibonacci numbers of sixteen bits in base sixteen; it adds by counting",
            compiled.sums,
            compiled.sums_expected(),
        ),
        Recipe(
            "machine",
            "Runs a machine of many states and prints how often it was in each",
            compiled.machine,
            compiled.machine_expected(),
        ),
        Recipe(
            "sierpinski",
            "Draws the Sierpinski triangle",
            lambda a: arrays.automaton(a, *SIERPINSKI),
            arrays.automaton_expected(*SIERPINSKI),
        ),
        Recipe(
            "fibonacci", "Prints Fibonacci numbers", small.fibonacci, small.fibonacci_expected()
        ),
        Recipe("to-upper", "Copies its input in capitals", small.to_upper, SAMPLE.upper(), SAMPLE),
        Recipe("rot13", "Applies ROT13", small.rot13, codecs.encode(SAMPLE, "rot13"), SAMPLE),
        Recipe(
            "encoder",
            "Writes a Brainfuck program that prints its input",
            small.encoder,
            small.encoder_expected("Hi, bfc!\n"),
            "Hi, bfc!\n",
        ),
    ]


def write(recipe: Recipe, folder: Path) -> None:
    assembler = Assembler()
    recipe.build(assembler)
    # Starting far enough right keeps the program off negative cells, which other tools lack.
    lowest = position = 0
    for command in assembler.code:
        position += (command == ">") - (command == "<")
        lowest = min(lowest, position)
    code = ">" * (16 - lowest) + assembler.code
    lines = [code[at : at + LINE] for at in range(0, len(code), LINE)]
    header = [recipe.title, "Written by programs/generator", ""]
    (folder / f"{recipe.name}.bf").write_text("\n".join(header + lines) + "\n")
    (folder / f"{recipe.name}.out").write_text(recipe.output)
    if recipe.input:
        (folder / f"{recipe.name}.in").write_text(recipe.input)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for each in recipes():
        write(each, Path(sys.argv[1]))
