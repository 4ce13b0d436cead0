"""Partial fractions: true relations, rules that follow from them and end, and pieces that take all that is left."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from tapirform.errors import CheckFailed, quoted
from tapirform.model.config import Config
from tapirform.model.family import members
from tapirform.model.polynomial import Poly, ratio
from tapirform.verify.algebra import Echelon, Vector, mask
from tapirform.verify.families import Family, check_map, named, read_entry, shown
from tapirform.verify.report import Row, field, items, malformed, optional
from tapirform.verify.scales import is_uncut


class _Relation(NamedTuple):
    coefficients: Vector
    constant: Poly


class _Rule(NamedTuple):
    present: int
    solved: int | None
    numerator: bool


def check_decomposition(row: Row, family: Family, basic: Mapping[str, Family], config: Config) -> None:
    relations, rules, pieces = list[_Relation](), list[_Rule](), list[int]()
    part = ""
    try:
        for number, item in enumerate(items(row, "relations", dict), 1):
            part = f"relation {number}"
            relations.append(_relation(item, family))
        for number, item in enumerate(items(row, "rules", dict), 1):
            part = f"rule {number}"
            rules.append(_rule(item, family, relations))
        for number, item in enumerate(items(row, "pieces", dict), 1):
            part = f"piece {number}"
            pieces.append(family.sector(items(item, "denominators", int)))
            check_map(item, family, pieces[-1], named(basic, field(item, "family", str)), config.crossings)
    except CheckFailed as error:
        raise error.at(None, part) from None
    for sector, used in _leftovers(family, rules):
        if all(used & ~piece for piece in pieces) and not _is_zero(family, sector, config.keep_scaleless):
            extra = f" with the numerators {shown(used & ~sector)}" if used != sector else ""
            raise CheckFailed(f"no rule and no piece takes the denominators {shown(sector)}{extra}")


def _relation(row: Row, family: Family) -> _Relation:
    words = items(row, "coefficients", str)
    for word in words:
        if not re.fullmatch(r"-?[0-9]{1,999}(/[1-9][0-9]{0,999})?", word):
            raise malformed(f"the coefficient {quoted(word)} is no fraction")
    if len(words) != len(family.denominators):
        raise CheckFailed(f"it has {len(words)} coefficients for {len(family.denominators)} denominators")
    coefficients = tuple(ratio(Fraction(word)) for word in words)
    rows = [family.space.row(entry, len(family.loop_momenta)) for entry in family.denominators]
    if any(sum(a * b for a, b in zip(coefficients, column)) for column in zip(*rows)):
        raise CheckFailed("the loop momenta do not cancel from it")
    stated = read_entry(family.space, family.loop_momenta, field(row, "constant", str))
    constant = Poly.combination(zip(coefficients, (entry.constant for entry in family.denominators)))
    if stated.products or stated.constant != constant:
        raise CheckFailed(f"its denominators add up to {constant}, not to {quoted(row['constant'])}")
    return _Relation(coefficients, constant)


def _rule(row: Row, family: Family, relations: Sequence[_Relation]) -> _Rule:
    """A rule multiplies a term by 1, as its relation gives it.

    The rules end if each lowers every term in the lexicographic order D_n > ... > D_1 > 1/D_n > ... > 1/D_1.
    """
    number, stated = field(row, "relation", int), optional(row, "solved", int)
    if not 1 <= number <= len(relations):
        raise CheckFailed(f"there is no relation {number}")
    coefficients, constant = relations[number - 1]
    related = mask(i for i, value in enumerate(coefficients) if value)
    present, numerator = family.sector(items(row, "present", int)), field(row, "numerator", bool)
    solved = None if stated is None else family.lines([stated])[0]
    if solved is None:
        if not constant:
            raise CheckFailed(f"it divides by the constant of relation {number}, which is zero")
        ends = not numerator and not related & ~present
    elif not coefficients[solved]:
        raise CheckFailed(f"it divides by the coefficient of denominator {stated} in relation {number}, which is zero")
    elif numerator:
        ends = not present >> solved & 1 and not (related & ~present) >> solved + 1
    else:
        ends = not constant and solved == members(related)[0] and not related & ~present & ~(1 << solved)
        if ends and not present >> solved & 1:
            _check_new_pole(family, solved, coefficients)
    if not ends:
        raise CheckFailed("it does not lower the terms that it applies to, so the rules need not end")
    return _Rule(present, solved, numerator)


def _check_new_pole(family: Family, line: int, coefficients: Vector) -> None:
    """The rule divides by a denominator that the term need not have."""
    if min(coefficients) >= 0 or max(coefficients) <= 0:
        raise CheckFailed(f"it brings in denominator {line + 1} across a pinch, with the opposite i0")
    invariants = sorted({monomial for entry in family.denominators for monomial in entry.constant.terms})
    rows = [
        [*family.space.row(entry, len(family.loop_momenta)), *(entry.constant.terms.get(key, 0) for key in invariants)]
        for entry in family.denominators
    ]
    for cut in sorted(family.cuts):
        if not cut >> line & 1 and not Echelon(rows[i] for i in members(cut)).add(rows[line]):
            raise CheckFailed(f"it divides by denominator {line + 1}, which vanishes on the cut {shown(cut)}")


def _leftovers(family: Family, rules: Sequence[_Rule]) -> Iterator[tuple[int, int]]:
    """The sectors that no rule splits, each with all the denominators whose power need not be 0 there.

    A denominator that no rule asks for is taken as present: its absence changes no rule, and gives no scale.
    """
    splits = [rule.present for rule in rules if not rule.numerator]
    asked = mask(line for rule in rules for line in members(rule.present))
    asked |= mask(rule.solved for rule in rules if rule.solved is not None)
    sectors = [family.top & ~asked]
    for line in members(asked):
        larger = (sector | 1 << line for sector in sectors)
        sectors += [sector for sector in larger if all(split & ~sector for split in splits)]
    removals = [(rule.solved, rule.present) for rule in rules if rule.numerator and rule.solved is not None]
    for sector in reversed(sectors):
        yield sector, sector | family.top & ~mask(line for line, present in removals if not present & ~sector)


def _is_zero(family: Family, sector: int, keep_scaleless: bool) -> bool:
    return is_uncut(sector, family.cuts) if keep_scaleless else family.scales.vanishes(sector, family.cuts)
