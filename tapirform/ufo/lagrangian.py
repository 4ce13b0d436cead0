"""What a diagram generator needs of a model, from a qgraf model file or from a UFO model."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tapirform.errors import Location, TapirError, quoted
from tapirform.grammar.source import read_text
from tapirform.ufo.records import FERMION, GHOST
from tapirform.ufo.rules import Conversion

SPINORS, GHOSTS = "spinors", "ghosts"
MASS_FUNCTION = "ufomass"
_NAME = r"[A-Za-z]\w{0,63}"
_VALUE = r"'[^']*'|\"[^\"]*\"|\([^()]*\)|[^,'\"()]+"


class Kind(NamedTuple):
    """A field with its conjugate. Anticommuting ones have a family, and a line stays within its family."""

    name: str
    antiname: str
    family: str = ""
    mass: str = ""  # known only for a UFO model, converted or not
    options: tuple[str, ...] = ()


class Node(NamedTuple):
    """A vertex, by its incoming fields. It stands for all rules with these fields, so it may have several orders."""

    fields: tuple[str, ...]
    orders: tuple[dict[str, int], ...]
    where: Location

    def powers(self, coupling: str) -> set[int]:
        return {order.get(coupling, 0) for order in self.orders}


@dataclass(frozen=True)
class Lagrangian:
    kinds: tuple[Kind, ...]
    vertices: tuple[Node, ...]
    couplings: tuple[str, ...]
    conversion: Conversion | None = None  # with it, FORM can finish what the list of diagrams cannot say


def lagrangian_of(conversion: Conversion) -> Lagrangian:
    families = {FERMION: SPINORS, GHOST: GHOSTS}
    fields = [field for field in conversion.fields.all() if not field.particle.is_anti]
    kinds = tuple(Kind(item.name, item.antiname, families.get(item.particle.spin, ""), item.mass) for item in fields)
    vertices = []
    for interaction in conversion.interactions:
        orders = tuple(dict(order) for order in sorted({coupling.orders for coupling in interaction.couplings()}))
        vertices += [Node(names, orders, interaction.vertices[0].where) for names in conversion.copies(interaction)]
    return Lagrangian(kinds, tuple(vertices), _couplings(vertices), conversion)


def _couplings(vertices: list[Node]) -> tuple[str, ...]:
    return tuple(sorted({name for vertex in vertices for order in vertex.orders for name in order}))


def read_lagrangian(path: Path) -> Lagrangian:
    kinds: list[Kind] = []
    known: set[str] = set()
    vertices: dict[tuple[str, ...], Node] = {}
    for text, where in _statements(path):
        head, _, tail = text.partition(";")
        words = [word.strip() for word in head.split(",")]
        if len(words) >= 3 and words[2] in ("+", "-", "+1", "-1"):
            kinds.append(_kind(words, tail, known, where))
            known |= set(words[:2])
        elif not re.match(rf"\s*{_NAME}\s*=", head):  # qgraf's constants say nothing about diagrams
            if len(words) < 3 or not known.issuperset(words):
                cause = f"{quoted(head)} is neither a propagator nor a vertex of three or more known fields"
                raise TapirError(cause, "write [field,antifield,+] or [field,antifield,-] before the vertices", where)
            first = vertices.get(tuple(sorted(words)), Node(tuple(words), (), where))
            vertices[tuple(sorted(words))] = first._replace(orders=(*first.orders, _orders(tail, where)))
    if not vertices:
        raise TapirError("the model has no vertex", "name a qgraf model file or a UFO folder", Location(str(path)))
    return Lagrangian(tuple(kinds), tuple(vertices.values()), _couplings(list(vertices.values())))


def _statements(path: Path) -> Iterator[tuple[str, Location]]:
    text = re.sub(r"(?m)^[ \t]*[#*].*|%.*", "", read_text(path))
    line, done = 1, 0
    for match in re.finditer(r"\[((?:'[^'\n]*'|[^\[\]'])*)\]|\S[^\n]*", text):
        line, done = line + text.count("\n", done, match.start()), match.start()
        if match[1] is None:
            cure = "put each statement in square brackets, and start a comment with %"
            raise TapirError(f"cannot read {quoted(match[0])}", cure, Location(str(path), line))
        yield match[1], Location(str(path), line)


def _kind(words: list[str], functions: str, known: set[str], where: Location) -> Kind:
    name, antiname, sign, *options = words
    for word in (name, antiname):
        if word in known or not re.fullmatch(_NAME, word, re.ASCII):
            raise TapirError(f"{quoted(word)} is not a new name", "use a letter, then letters, digits and _", where)
    for option in options:
        if option not in ("external", "notadpole"):
            raise TapirError(f"unknown option {quoted(option)}", "a propagator takes external and notadpole", where)
    mass = re.search(rf"\b{MASS_FUNCTION}\s*=\s*'({_NAME})'", functions, re.ASCII)
    return Kind(name, antiname, SPINORS if sign.startswith("-") else "", mass[1] if mass else "", tuple(options))


def _orders(text: str, where: Location) -> dict[str, int]:
    """The vertex functions whose values are whole numbers."""
    orders = {}
    rest = text.strip()
    while rest:
        match = re.match(rf"({_NAME})\s*=\s*({_VALUE})\s*(?:,\s*|$)", rest, re.ASCII)
        if not match:
            raise TapirError(f"cannot read {quoted(rest)}", "write the powers as gs='1', e='0'", where)
        if re.fullmatch(r"[+-]?[0-9]{1,9}", value := match[2].strip("'\" \n")):
            orders[match[1]] = int(value)
        rest = rest[match.end() :]
    return orders
