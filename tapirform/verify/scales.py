"""Which sectors have no scale, from Symanzik polynomials that are expanded as determinants.

If weights w give every term of G = U + F the same degree, rescaling each x_i by t^w_i multiplies the integral by a
power of t, so it is zero. With a degree other than 0, the same weights serve in every sub-sector.
"""

from collections.abc import Sequence
from functools import cache, cached_property

from tapirform.model.family import members
from tapirform.model.polynomial import Monomial, Poly, Rational
from tapirform.verify.algebra import Echelon
from tapirform.verify.kinematics import Entry, Space

_BITS = 4  # per Feynman parameter in a packed monomial; no power exceeds the number of loops plus 1
_POWER = (1 << _BITS) - 1
_Polynomial = dict[int, Rational]


def _add_product(total: _Polynomial, factor: Rational, left: _Polynomial, right: _Polynomial) -> None:
    for first, a in left.items():
        a *= factor
        for second, b in right.items():
            total[first + second] = total.get(first + second, 0) + a * b


def is_uncut(sector: int, cuts: frozenset[int]) -> bool:
    return bool(cuts) and all(cut & ~sector for cut in cuts)


class Scales:
    def __init__(self, space: Space, loops: int, denominators: Sequence[Entry]) -> None:
        self._space, self._loops, self._denominators = space, loops, denominators
        self._known: dict[tuple[int, frozenset[int]], bool] = {}

    @cached_property
    def _terms(self) -> tuple[list[int], list[int]]:
        """The monomials of U and of F."""
        loops, size = self._loops, self._loops + len(self._space.externals)
        # Twice the quadratic form of sum(x_i D_i). U is its minor on the loop momenta, and F borders that minor.
        matrix: list[list[_Polynomial]] = [[{} for _ in range(size)] for _ in range(size)]
        for i, entry in enumerate(self._denominators):
            for (a, b), factor in entry.products:
                matrix[a][b][1 << _BITS * i] = matrix[b][a][1 << _BITS * i] = factor * (1 + (a == b))

        @cache
        def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> _Polynomial:
            total: _Polynomial = {} if rows else {0: 1}
            for k, column in enumerate(columns):
                if element := matrix[rows[-1]][column]:
                    rest = minor(rows[:-1], columns[:k] + columns[k + 1 :])
                    _add_product(total, (-1) ** (len(rows) - 1 - k), element, rest)
            return {monomial: value for monomial, value in total.items() if value}

        inner = tuple(range(loops))
        u = minor(inner, inner)
        f: dict[Monomial, _Polynomial] = {}

        def add(constant: Poly, left: _Polynomial, right: _Polynomial) -> None:
            for invariant, value in constant.terms.items():
                _add_product(f.setdefault(invariant, {}), value, left, right)

        for i, entry in enumerate(self._denominators):
            add(entry.constant, {1 << _BITS * i: 2}, u)
        for c, row in enumerate(self._space.gram, loops):
            for d, product in enumerate(row, loops):
                if product:
                    add(product, {0: 1}, minor((*inner, c), (*inner, d)))
        minor.cache_clear()
        return list(u), list({monomial for part in f.values() for monomial, value in part.items() if value})

    def vanishes(self, sector: int, cuts: frozenset[int] = frozenset()) -> bool:
        """Whether the sector and each of its sub-sectors is scaleless, or lacks a line of every cut."""
        if (sector, cuts) not in self._known:
            self._known[sector, cuts] = is_uncut(sector, cuts) or self._vanishes(sector, cuts)
        return self._known[sector, cuts]

    def _vanishes(self, sector: int, cuts: frozenset[int]) -> bool:
        lines = members(sector)
        outside = ~sum(_POWER << _BITS * i for i in lines)
        u, f = ([monomial for monomial in terms if not monomial & outside] for terms in self._terms)
        if not u or (lines and not f):
            return True
        # The weights and their degree are the kernel of the rows (powers, 1).
        echelon = Echelon()
        for monomial in (u[0], *f, *u):
            if echelon.add([*(monomial >> _BITS * i & _POWER for i in lines), 1]) and echelon.rank > len(lines):
                return False
        if any(echelon.reduced([0] * len(lines) + [1])):
            return True
        return all(self.vanishes(sector & ~(1 << i), cuts) for i in lines)
