"""Evaluating the text of reports and of FORM exactly, with none of tapirform's own algebra."""

import ast
import operator
import re
from fractions import Fraction
from functools import cache


class Vector:
    """A sum of named vectors. A product of two is `dot(name, name)`, summed."""

    def __init__(self, parts, dot):
        self.parts, self.dot = {name: value for name, value in parts.items() if value}, dot

    def __add__(self, other):
        parts = other.parts if isinstance(other, Vector) else {}
        return Vector({n: self.parts.get(n, 0) + parts.get(n, 0) for n in {*self.parts, *parts}}, self.dot)

    def __mul__(self, other):
        if isinstance(other, Vector):
            return sum(a * b * self.dot(m, n) for m, a in self.parts.items() for n, b in other.parts.items())
        return Vector({name: value * other for name, value in self.parts.items()}, self.dot)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __truediv__(self, other):
        return self * (1 / Fraction(other))

    def __pow__(self, power):
        assert power == 2
        return self * self


_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda base, power: base ** int(power),
}


@cache
def _tree(text):
    text = re.sub(r"([A-Za-z]\w*)\.([A-Za-z]\w*)", r"(\1*\2)", text).replace("^", "**")
    return ast.parse(text.strip(), mode="eval").body


def _value(node, names):
    if isinstance(node, ast.Constant):
        return Fraction(node.value)
    if isinstance(node, ast.Name):
        return names[node.id]
    if isinstance(node, ast.UnaryOp):
        return _value(node.operand, names) * (-1 if isinstance(node.op, ast.USub) else 1)
    if isinstance(node, ast.Call):
        return names[node.func.id](*(_value(argument, names) for argument in node.args))
    return _OPERATORS[type(node.op)](_value(node.left, names), _value(node.right, names))


def terms(text):
    """The terms of a sum, since a long one is too deep for Python's parser."""
    found, depth, start = [], 0, 0
    for i, sign in enumerate(text):
        depth += (sign == "(") - (sign == ")")
        if sign in "+-" and not depth and text[start:i].strip() and text[i - 1] not in "^*/":
            found.append(text[start:i])
            start = i
    return [*found, text[start:]]


def evaluate(text, names):
    return sum(_value(_tree(term), names) for term in terms(text))


class Point(dict):
    """Random rational values for all symbols and scalar products, on the kinematics that a report states."""

    def __init__(self, report, rng):
        self.rng, self._products = rng, {}
        self.externals = report["external_momenta"]
        families = report["families"] + report["basic_families"]
        for name in {*self.externals, *(name for family in families for name in family["loop_momenta"])}:
            self[name] = Vector({name: 1}, self.dot)
        self["tapirden"] = lambda value: 1 / value
        stated = {tuple(sorted(key.split("*"))): text for key, text in report["scalar_products"].items()}
        self._products |= {pair: evaluate(text, self) for pair, text in stated.items()}
        self.entries = {f["name"]: [evaluate(e, self) for e in f["denominators"] + f["numerators"]] for f in families}
        for name, values in self.entries.items():
            self[name] = lambda *powers, values=values: _monomial(values, powers)

    def __missing__(self, symbol):
        return self.setdefault(symbol, self._random())

    def _random(self):
        return Fraction(self.rng.randint(1, 10**4), self.rng.randint(1, 9))

    def dot(self, left, right):
        pair = tuple(sorted((left, right)))
        if pair not in self._products:
            self._products[pair] = self._random()
        return self._products[pair]

    def vector(self, text):
        return Vector({}, self.dot) + evaluate(text, self)


def _monomial(values, powers):
    assert len(values) == len(powers)
    result = Fraction(1)
    for value, power in zip(values, powers):
        result /= value ** int(power)
    return result
