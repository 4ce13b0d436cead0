"""Graphs: spanning trees, a routing, bridges and cuts. A set of vertices or of lines is a bit mask."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from tapirform.verify.algebra import Vector, mask

Ends = tuple[tuple[int, int], ...]


class Forest:
    """Vertices, joined into trees."""

    def __init__(self) -> None:
        self._above: dict[int, int] = {}

    def root(self, vertex: int) -> int:
        while vertex in self._above:
            vertex = self._above[vertex]
        return vertex

    def join(self, start: int, end: int) -> bool:
        """False if the line closes a loop."""
        start, end = self.root(start), self.root(end)
        if start != end:
            self._above[end] = start
        return start != end


def side(ends: Iterable[tuple[int, int]], vertex: int) -> set[int]:
    """All that the lines join to this vertex."""
    forest, vertices = Forest(), {vertex}
    for pair in ends:
        forest.join(*pair)
        vertices.update(pair)
    return {other for other in vertices if forest.root(other) == forest.root(vertex)}


class Skeleton(NamedTuple):
    """A graph with its removed lines contracted."""

    vertex: dict[int, int]  # where each vertex went
    lines: tuple[tuple[int, int, int], ...]  # the position, start and end of each line that is left
    chords: tuple[int, ...]  # the positions of those that close a loop
    idle_loops: int  # made of removed lines alone


@lru_cache(maxsize=1 << 13)
def skeleton(ends: Ends, removed: int) -> Skeleton:
    forest = Forest()
    idle = sum(not forest.join(*pair) for i, pair in enumerate(ends) if removed >> i & 1)
    went = {vertex: forest.root(vertex) for pair in ends for vertex in pair}
    lines = tuple((i, went[start], went[end]) for i, (start, end) in enumerate(ends) if not removed >> i & 1)
    return Skeleton(went, lines, tuple(i for i, start, end in lines if not forest.join(start, end)), idle)


def route(ends: Ends, chords: Sequence[int], inflow: Sequence[tuple[int, Vector]], externals: int) -> list[Vector]:
    """The chords carry the loop momenta. Any other line carries all that enters the tree on the side of its start."""
    momenta: list[Vector] = []
    for i, (start, _) in enumerate(ends):
        if i in chords:
            momenta.append((*(int(i == chord) for chord in chords), *(0,) * externals))
            continue
        near = side((pair for k, pair in enumerate(ends) if k != i and k not in chords), start)
        loop_part = ((ends[chord][1] in near) - (ends[chord][0] in near) for chord in chords)
        entering = [momentum for vertex, momentum in inflow if vertex in near]
        momenta.append((*loop_part, *(sum(momentum[c] for momentum in entering) for c in range(externals))))
    return momenta


@lru_cache(maxsize=1 << 13)
def bridges(ends: Ends) -> dict[int, set[int]]:
    """By position, each bridge with the vertices on the side of its start."""
    sides = {i: side(ends[:i] + ends[i + 1 :], start) for i, (start, _) in enumerate(ends)}
    return {i: near for i, near in sides.items() if ends[i][1] not in near}


@lru_cache(maxsize=1 << 13)
def cuts(ends: Ends, sources: frozenset[int], sinks: frozenset[int]) -> list[int]:
    """The sets of two or more lines that part a connected side with all sources from one with all sinks."""
    neighbours: dict[int, set[int]] = {vertex: set() for vertex in sources | sinks}
    for start, end in ends:
        neighbours.setdefault(start, set()).add(end)
        neighbours.setdefault(end, set()).add(start)

    def grown(near: frozenset[int], barred: frozenset[int]) -> Iterator[frozenset[int]]:
        """Each connected set that holds `near` and all sources, once."""
        vertex = min({other for member in near for other in neighbours[member]} - near - barred, default=None)
        if vertex is None:
            yield from [near] if sources <= near else []
            return
        yield from grown(near | {vertex}, barred)
        if vertex not in sources:
            yield from grown(near, barred | {vertex})

    if not sources or not sinks or sources & sinks:
        return []
    found = []
    for near in grown(frozenset([min(sources)]), sinks):
        far = side((pair for pair in ends if near.isdisjoint(pair)), min(sinks))
        cut = mask(i for i, (start, end) in enumerate(ends) if (start in near) != (end in near))
        if len(near) + len(far) == len(neighbours) and cut.bit_count() > 1:
            found.append(cut)
    return found
