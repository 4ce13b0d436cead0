"""The paper's way to partial fractions, by sympy's Buchberger algorithm. The benchmark uses it too."""

import sympy


def paper_ideal(family, externals, products):
    """The generators, the variables in falling order, and the field of coefficients, from a family's text alone."""
    loops, count = sympy.symbols(family.loop_momenta), len(family.denominators)
    d, s = sympy.symbols(f"D1:{count + 1}"), sympy.symbols(f"S1:{count + 1}")
    values = {sympy.sympify(left): sympy.sympify(right) for left, right in products.items()}
    polynomials = [sympy.Poly(sympy.sympify(text), *loops, *sympy.symbols(externals)) for text in family.denominators]
    columns = sorted({powers for p in polynomials for powers in p.monoms() if any(powers[: len(loops)])})
    matrix = sympy.Matrix([[p.coeff_monomial(powers) for p in polynomials] for powers in columns])
    generators = [a * b - 1 for a, b in zip(d, s)]
    for row in matrix.nullspace():
        constant = sympy.expand(sum(c * p.as_expr() for c, p in zip(row, polynomials))).subs(values)
        generators.append(sum(c * entry for c, entry in zip(row, d)) - constant)
    symbols = sorted(set().union(*(g.free_symbols for g in generators)) - {*d, *s}, key=str)
    return generators, (*d[::-1], *s[::-1]), sympy.QQ.frac_field(*symbols) if symbols else sympy.QQ


def groebner_basis(generators, variables, field):
    return sympy.groebner(generators, *variables, order="lex", domain=field)
