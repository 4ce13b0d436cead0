"""Reading families, and moving one onto another by trying every small shift. None of it comes from tapirform."""

import itertools
import random
import re
from typing import NamedTuple

import sympy


def algebra(text):
    """FORM's or Mathematica's text. Scalar products become ordinary products, as in a topology list."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"\b[A-Za-z]\w*\b(?!\()", text)}
    text = " ".join(text.replace(".", "*").split())
    return sympy.sympify(text, {**names, "tapirden": lambda x: 1 / x})


class Family(NamedTuple):
    entries: list
    loops: list

    @classmethod
    def parse(cls, entries, loops):
        return cls([algebra(entry) for entry in entries.split(",")], [algebra(loop) for loop in loops.split(",")])

    def products(self):
        """A row per entry: its coefficients of the scalar products that hold a loop momentum."""
        rows = []
        for entry in self.entries:
            moving = sympy.expand(entry - entry.subs(dict.fromkeys(self.loops, 0)))
            rows.append(moving.as_coefficients_dict())
        columns = sorted({product for row in rows for product in row}, key=str)
        return sympy.Matrix([[row.get(product, 0) for product in columns] for row in rows])


def topology_list(path):
    found = re.findall(r'\{"(\w+)",\s*\{(.*?)\},\s*\{(.*?)\}\}', path.read_text(), re.DOTALL)
    return {name: Family.parse(entries, loops) for name, entries, loops in found}


def _is_numerator(entry):
    """-k*q, as against -k^2 and -(k + q)^2"""
    return entry.is_Mul and not entry.has(sympy.Pow)


def _shifts(family, target, external):
    """The changes of unit determinant that turn each denominator into an entry of the target."""
    loops, generator = len(family.loops), random.Random(1)
    denominators = [entry for entry in family.entries if not _is_numerator(entry)]
    symbols = {symbol for entry in (*family.entries, *target.entries) for symbol in entry.free_symbols}
    others = sorted(symbols - {*family.loops, *target.loops, external}, key=str)
    point = [generator.randrange(10**12) for _ in (*target.loops, external, *others)]
    wanted = set(sympy.lambdify([*target.loops, external, *others], target.entries)(*point))
    values = sympy.lambdify([*family.loops, external, *others], denominators)
    choices = list(itertools.product(*[(0, 1, -1)] * loops, (0, 1, -1, 2, -2)))
    for rows in itertools.product(choices, repeat=loops):
        moved = [sum(c * x for c, x in zip(row, point)) for row in rows]
        if set(values(*moved, *point[loops:])) <= wanted and abs(sympy.Matrix(rows)[:, :loops].det()) == 1:
            vectors = (*target.loops, external)
            yield {loop: sum(c * v for c, v in zip(row, vectors)) for loop, row in zip(family.loops, rows)}


def translate(family, target, external):
    """The family's entries as linear forms in the target's, which are x1, x2, ...; None if no shift fits."""
    if len(family.loops) != len(target.loops):
        return None
    shift = next(_shifts(family, target, sympy.Symbol(external)), None)
    if shift is None:
        return None
    forms = []
    for entry in family.entries:
        moved = entry.xreplace(shift)
        (weights,) = Family([*target.entries, moved], target.loops).products().T.nullspace()
        rest = sympy.expand(moved + sum(weight * item for weight, item in zip(weights, target.entries)))
        forms.append(rest - sum(weight * sympy.Symbol(f"x{i}") for i, weight in enumerate(weights[:-1], 1)))
    return forms
