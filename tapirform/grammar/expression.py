"""Reading typed expressions as polynomials, within limits, and with nothing evaluated as code."""

import re
from functools import lru_cache

from lark import Token, Tree

from tapirform.errors import Location, TapirError, quoted
from tapirform.grammar.parser import form_name, parse
from tapirform.model import limits
from tapirform.model.polynomial import Poly, ratio


def read_expression(text: str, where: Location | None) -> Poly:
    try:
        return _read(text.strip())
    except TapirError as error:
        raise error.at(where, f"in {quoted(text.strip())}") from None


@lru_cache(maxsize=1 << 14)
def _read(text: str) -> Poly:
    if re.search(r"(?<![A-Za-z0-9])[0-9]+\.|\.[0-9]", text):
        raise TapirError("a decimal number is not exact", "write a fraction, such as 1/2")
    tree = parse("expression", text, None, "sums, products and whole powers of names and whole numbers")
    return _value(tree, 0)


def _value(tree: Tree[Token] | Token, depth: int) -> Poly:
    assert isinstance(tree, Tree)
    if depth > limits.NESTING:
        raise TapirError(f"the nesting is past the limit of {limits.NESTING}", "flatten it")
    # Long sums and products lean to the left; walking down that side keeps them out of the nesting count.
    steps = []
    while tree.data in ("add", "subtract", "multiply", "divide"):
        steps.append((tree.data, tree.children[1]))
        tree = tree.children[0]
        assert isinstance(tree, Tree)
    value = _operand(tree, depth)
    for operation, child in reversed(steps):
        other = _value(child, depth + 1)
        if operation in ("add", "subtract"):
            value = _checked(value + other if operation == "add" else value - other)
        else:
            value = _times(value, other if operation == "multiply" else _reciprocal(other))
    return value


def _operand(tree: Tree[Token], depth: int) -> Poly:
    first = tree.children[0]
    if tree.data == "name":
        return Poly.symbol(form_name(str(first), "the name", None))
    if tree.data == "integer":
        if len(str(first)) > limits.DIGITS:
            raise _too_large()
        return Poly.number(int(str(first)))
    base = _value(first, depth + 1)
    if tree.data == "negate":
        return -base
    exponent = _value(tree.children[1], depth + 1)
    power = ratio(exponent.terms.get((), 0))
    if exponent.symbols() or not isinstance(power, int) or abs(power) > limits.POWER:
        raise TapirError(f"the power {exponent} is not a whole number within the limit of {limits.POWER}", "write one")
    value, base = Poly.number(1), base if power >= 0 else _reciprocal(base)
    for _ in range(abs(power)):
        value = _times(value, base)
    return value


def _reciprocal(value: Poly) -> Poly:
    if len(value.terms) != 1:
        raise TapirError(f"cannot divide by {value}", "divide by numbers and symbols only, or give the sum a symbol")
    return value.reciprocal()


def _times(left: Poly, right: Poly) -> Poly:
    if len(left.terms) * len(right.terms) > 10 * limits.TERMS:
        raise _too_large()
    return _checked(left * right)


def _checked(value: Poly) -> Poly:
    bits = max((max(c.numerator.bit_length(), c.denominator.bit_length()) for c in value.terms.values()), default=0)
    power = max((abs(power) for monomial in value.terms for _, power in monomial), default=0)
    if len(value.terms) > limits.TERMS or bits * 3 > limits.DIGITS * 10 or power > limits.POWER:
        raise _too_large()
    return value


def _too_large() -> TapirError:
    limit = f"{limits.TERMS} terms, {limits.DIGITS} digits or the power {limits.POWER}"
    return TapirError(f"the expression is past the limit of {limit}", "give part of it a symbol")
