"""Partial fractions with merged families, checked as integrals at a dimension that is no integer.

The basic integrals come from Gamma functions, and the original from a one-dimensional numerical integration that uses
no partial fractions. Each loop has the Euclidean measure d^dk/pi^(d/2). Then -k^2 is the Euclidean square, and
so k.p is minus the Euclidean product.
"""

from collections.abc import Callable
from typing import NamedTuple

import pytest
import sympy
from examples.matching import Family, algebra, topology_list, translate
from examples.readme import analyse
from mpmath import beta, factorial, gamma, inf, mpf, pi, quad, rgamma, sqrt
from support.programs import printed, run_form

m, M, w, W = mpf(3) / 4, mpf(5) / 4, mpf(1) / 2, mpf(7) / 4
NUMBERS = {"m": m, "M": M, "w": w, "W": W}


# The closed forms.


def tadpole(d, mass, a, b):
    """1/(k^2)^a/(k^2 + mass^2)^b"""
    return gamma(d / 2 - a) * gamma(a + b - d / 2) * rgamma(b) * rgamma(d / 2) * mass ** (d - 2 * a - 2 * b)


def on_shell(d, a, b):
    """1/(k^2)^a/(k^2 + 2 k.p)^b at p^2 = -M^2"""
    return gamma(a + b - d / 2) * gamma(d - 2 * a - b) * rgamma(b) * rgamma(d - a - b) * M ** (d - 2 * a - 2 * b)


def eikonal(d, energy, a, b):
    """1/(k^2)^a/(2 k.v + energy)^b at v^2 = -1"""
    return gamma(d / 2 - a) * gamma(2 * a + b - d) * rgamma(a) * rgamma(b) * energy ** (d - 2 * a - b)


def bubble(d, a, b, n=0, j=0):
    """(2 k.r)^n/(k^2)^a/((k-q)^2)^b is the sum over j of this times (q^2)^(d/2-a-b+j) (r^2)^j (2 q.r)^(n-2j)."""
    value = gamma(a + b - j - d / 2) * gamma(d / 2 - a + n - j) * gamma(d / 2 - b + j)
    return value * rgamma(a) * rgamma(b) * rgamma(d - a - b + n) * factorial(n) / factorial(n - 2 * j) / factorial(j)


def on_shell_insertion(d, a, b, c, e, numerator):
    """A massless bubble in the massless line. 2 k1.p is the difference of the outer denominators."""
    n = -numerator
    assert n >= 0
    return sum(
        bubble(d, c, e, n, j)
        * (-(M**2)) ** j
        * int(sympy.binomial(n - 2 * j, i))
        * (-1) ** i
        * on_shell(d, a + c + e - d / 2 - j - i, b - (n - 2 * j - i))
        for j in range(n // 2 + 1)
        for i in range(n - 2 * j + 1)
    )


# The original integrals.


def radial(d, integrand):
    """Of a function of k^2 = y^4, a variable in which the tail falls quickly."""
    return quad(lambda y: 4 * y ** (2 * d - 1) * integrand(y**4), [0, 1, inf]) * rgamma(d / 2)


def vacuum_original(d, n, a, b, c):
    """(k.k)^n F(a,b,c)"""
    return radial(d, lambda t: (-t) ** n / (t + m**2) ** a / (t + M**2) ** b / t**c)


def inner_loop(d, c, e, power, shift=0):
    """The Feynman parameter of a massless bubble, whose momentum is x times the outer one on average."""
    integral = beta(d / 2 - e + shift, d / 2 - c + power + shift)
    return gamma(c + e - d / 2 - shift) * rgamma(c) * rgamma(e) * integral


def sunset_original(d, n, a, b, c, e):
    """(k1.k2)^n F(a,b,c,e) for n = 0 or 1"""
    outer = radial(d, lambda t: (-t) ** n * t ** (d / 2 - c - e) / (t + m**2) ** a / (t + M**2) ** b)
    return inner_loop(d, c, e, n) * outer


def threshold(d, n, a, b, c):
    """(2 k.p)^n/(k^2)^a/(k^2 + 2 k.p)^b/(k^2 - 2 k.p)^c, for n <= 2.

    The Feynman parameters of the massive lines are t (1 + u)/2 and t (1 - u)/2. With k = l - t u p, the denominator
    is l^2 + (t u M)^2, and t gives a Beta function.
    """
    total = a + b + c
    power = d - 2 * total + n

    def integrand(u):
        return (1 + u) ** (b - 1) * (1 - u) ** (c - 1) * abs(u) ** (d - 2 * total) * (2 * u * M**2) ** n

    value = gamma(total - d / 2) * (1 - 1 / (2 * (total - d / 2 - 1)) if n == 2 else 1)
    value *= M ** (d - 2 * total) * beta(a, b + c + power) * rgamma(a) * rgamma(b) * rgamma(c) / 2 ** (b + c - 1)
    return value * quad(integrand, [-1, 0, 1])


def threshold_original(d, n, a, b, c):
    """(k.p + M^2)^n F(a,b,c)"""
    return threshold(d, n, a, c, b) / (-2) ** n


def insertion_original(d, n, a, b, c, e, f):
    """(k2.p + M^2)^n F(a,b,c,e,f), for n <= 2"""
    value = inner_loop(d, e, f, n) * threshold(d, n, a + e + f - d / 2, c, b)
    if n == 2:
        value -= 2 * M**2 * inner_loop(d, e, f, 0, 1) * threshold(d, 0, a + e + f - d / 2 - 1, c, b)
    return value / (-2) ** n


def eikonal_original(d, n, b, c):
    """(k.v)^n F(1,b,c). The residue in the energy of k leaves an integral over its length in d - 1 dimensions."""
    integral = quad(lambda k: k ** (d - 3) * (-k) ** n / (2 * k + w) ** b / (2 * k + W) ** c, [0, 1, inf])
    return 2 * sqrt(pi) * rgamma((d - 1) / 2) * integral


class Case(NamedTuple):
    denominators: str
    loops: str
    external: str
    square: str
    d: mpf
    numerator: str
    original: Callable
    powers: list  # of the numerator, then of the denominators
    closed: dict  # by the entries of a family, the function of their indices
    basic: int  # how many basic families are left


CASES = {
    "vacuum": Case(
        "m^2 - k^2, M^2 - k^2, -k^2",
        "k",
        "",
        "",
        mpf("3.1"),
        "k.k",
        vacuum_original,
        [(0, 1, 1, 1), (0, 3, 2, 1), (1, 2, 2, -1), (2, 3, 3, 1)],
        {f"{name}^2 - k^2": lambda d, a, name=name: tadpole(d, NUMBERS[name], 0, a) for name in "mM"},
        2,
    ),
    "eikonal": Case(
        "-k^2, w - 2*k*v, W - 2*k*v",
        "k",
        "v",
        "1",
        mpf("3.1"),
        "k.v",
        lambda d, n, a, b, c: eikonal_original(d, n, b, c),
        [(0, 1, 1, 2), (1, 1, 3, 1), (2, 1, 2, 3)],
        {f"-k^2, {name} - 2*k*v": lambda d, a, b, name=name: eikonal(d, NUMBERS[name], a, b) for name in "wW"},
        2,
    ),
    # The two massive lines are merged by k -> -k - 2 p.
    "threshold": Case(
        "-(k + p)^2, M^2 - k^2, M^2 - (k + 2*p)^2",
        "k",
        "p",
        "M^2",
        mpf("11.3"),
        "(k.p + M^2)",
        threshold_original,
        [(0, 1, 1, 1), (0, 1, 2, 1), (1, 1, 1, 2), (1, 1, 3, 1), (2, 2, 1, 2)],
        {"-k^2, M^2 - (k + p)^2": on_shell},
        1,
    ),
    "sunset": Case(
        "m^2 - k1^2, M^2 - k1^2, -k2^2, -(k1 - k2)^2",
        "k1, k2",
        "",
        "",
        mpf("3.1"),
        "k1.k2",
        sunset_original,
        [(0, 1, 2, 1, 1), (1, 2, 2, 1, 1), (1, 3, 1, 2, 1)],
        {
            f"{name}^2 - k1^2, -k2^2, -(k1 - k2)^2": lambda d, a, b, c, name=name: (
                bubble(d, b, c) * tadpole(d, NUMBERS[name], b + c - d / 2, a)
            )
            for name in "mM"
        },
        2,
    ),
    # The merging also needs k2 -> -k2 - 2 p, which changes the irreducible numerator k2.p.
    "insertion": Case(
        "-(k1 + p)^2, M^2 - k1^2, M^2 - (k1 + 2*p)^2, -(k2 + p)^2, -(k1 - k2)^2",
        "k1, k2",
        "p",
        "M^2",
        mpf("8.3"),
        "(k2.p + M^2)",
        insertion_original,
        [(0, 1, 1, 1, 1, 1), (1, 1, 2, 1, 1, 1), (1, 1, 1, 2, 2, 1), (2, 1, 1, 1, 1, 1), (2, 1, 1, 3, 1, 2)],
        {"-k1^2, M^2 - (k1 + p)^2, -k2^2, -(k1 - k2)^2, -2*k2*p": on_shell_insertion},
        1,
    ),
}


def number(value, case):
    if case.external:
        value = value.subs(algebra(case.external) ** 2, algebra(case.square))
    return mpf(value.subs({algebra(name): float(size) for name, size in NUMBERS.items()}))


def basic_integral(family, case):
    """The family's integral, as a function of its indices."""
    ((formula, forms),) = (
        (formula, forms)
        for entries, formula in case.closed.items()
        if (forms := translate(family, Family.parse(entries, case.loops), case.external or "p"))
    )
    names = sympy.symbols(f"x1:{len(forms) + 1}")

    def value(indices):
        total = 0
        for term in sympy.Add.make_args(sympy.expand(sympy.prod(form**-n for form, n in zip(forms, indices)))):
            coefficient, powers = term.as_independent(*names, as_Add=False)
            total += number(coefficient, case) * formula(case.d, *(-int(powers.as_powers_dict()[x]) for x in names))
        return total

    return value


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, "") for name in CASES),
        ("sunset", "embed symmetrize_sectors"),
        ("insertion", "embed symmetrize_sectors"),
    ],
)
def test_the_basic_integrals_add_up_to_the_original(tmp_path, form5, name, options):
    case = CASES[name]
    (tmp_path / "F.m").write_text(f'{{{{"F", {{{case.denominators}}}, {{{case.loops}}}}}}}')
    keys = ["families F.m", "partial_fraction_minimize", *options.split()]
    if vector := case.external:
        keys += [f"external_vectors {vector}", f"scalar_product {vector}.{vector} : {case.square}"]
    (tmp_path / "F.conf").write_text("".join(f"* tapir.{key}\n" for key in keys))
    analyse(tmp_path, "-c", "F.conf", "-f", "topologies")
    families = topology_list(tmp_path / "topologies" / "topologyList.m")
    assert len(families) == case.basic
    integrals = {name: basic_integral(family, case) for name, family in families.items()}

    script = "Off statistics;\n#include- tapirform.h\n#call tapirinit(F.conf)\n"
    for i, (n, *indices) in enumerate(case.powers):
        script += f"Local result{i} = ({case.numerator})^{n}*F({','.join(map(str, indices))});\n"
    found = printed(run_form(form5, script + "#call tapirmap(F)\nPrint;\n.end\n", tmp_path))
    for i, powers in enumerate(case.powers):
        result = algebra(found[f"result{i}"])
        values = {call: integrals[call.name](call.args) for call in result.atoms(sympy.Function)}
        expected = case.original(case.d, *powers)
        assert abs(number(result.subs(values), case) / expected - 1) < 1e-9, powers
