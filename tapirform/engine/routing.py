"""Momentum routing, and the family of a graph."""

from collections.abc import Iterable, Sequence

from tapirform.engine.denominators import line_denominator
from tapirform.engine.kinematics import leg_momentum
from tapirform.engine.linear import negated, unit
from tapirform.model.analysis import Source
from tapirform.model.family import Denominator, Family, members
from tapirform.model.kinematics import Kinematics, Momentum
from tapirform.model.topology import Graph, Topology


class Clusters:
    """Vertices merged along lines."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def root(self, vertex: int) -> int:
        while vertex in self._parent:
            vertex = self._parent[vertex]
        return vertex

    def join(self, first: int, second: int) -> bool:
        """Returns whether the two were apart."""
        first, second = self.root(first), self.root(second)
        if first != second:
            self._parent[max(first, second)] = min(first, second)
        return first != second


def conserve(
    ends: Sequence[tuple[int, int]], known: dict[int, Momentum], inflow: Iterable[tuple[int, Momentum]], size: int
) -> list[Momentum]:
    """All line momenta from the known ones. The unknown lines must form no loop."""
    excess: dict[int, Momentum] = {}
    open_lines: dict[int, list[int]] = {}
    flows = list(inflow)
    for i, (start, end) in enumerate(ends):
        if i in known:
            flows += [(end, known[i]), (start, negated(known[i]))]
        else:
            open_lines.setdefault(start, []).append(i)
            open_lines.setdefault(end, []).append(i)

    def pour(vertex: int, momentum: Momentum) -> None:
        excess[vertex] = tuple([a + b for a, b in zip(excess[vertex], momentum)]) if vertex in excess else momentum

    for vertex, momentum in flows:
        pour(vertex, momentum)
    momenta = dict(known)
    leaves = [vertex for vertex, lines in open_lines.items() if len(lines) == 1]
    for vertex in leaves:
        if not open_lines[vertex]:
            continue
        line = open_lines[vertex].pop()
        start, end = ends[line]
        other, outflow = end if vertex == start else start, excess.get(vertex, (0,) * size)
        momenta[line] = outflow if vertex == start else negated(outflow)
        pour(other, outflow)
        open_lines[other].remove(line)
        if len(open_lines[other]) == 1:
            leaves.append(other)
    return [momenta[i] for i in range(len(ends))]


def route(graph: Graph, kinematics: Kinematics) -> tuple[list[int], list[Momentum]]:
    """The edges that carry the loop momenta, and every edge's momentum. Massive and early edges come first."""
    edges, tree = graph.edges, Clusters()
    order = sorted(range(len(edges)), key=lambda i: (bool(edges[i].propagator.mass), -i))
    chords = sorted(i for i in order if not tree.join(edges[i].start, edges[i].end))
    size = len(chords) + len(kinematics.externals)
    known = {edge: unit(size, a) for a, edge in enumerate(chords)}
    inflow = [(vertex, (0,) * len(chords) + leg_momentum(kinematics, name)) for name, vertex in graph.legs]
    return chords, conserve([edge[:2] for edge in edges], known, inflow, size)


def own_family(topology: Topology, kinematics: Kinematics) -> Source:
    """The topology's distinct denominators. Bridges give none. The result is neither completed nor mapped."""
    chords, momenta = route(topology.graph, kinematics)
    loops = len(chords)
    positions: dict[Denominator, int] = {}
    lines = [
        positions.setdefault(line_denominator(kinematics, momentum, edge.propagator), len(positions))
        if any(momentum[:loops]) and not edge.propagator.absent
        else -1
        for edge, momentum in zip(topology.graph.edges, momenta)
    ]
    cuts = {sum({1 << lines[edge] for edge in members(cut)}) for cut in topology.cuts}
    names = topology.line_names()
    family = Family(
        topology.name, kinematics, tuple(names[edge] for edge in chords), tuple(positions), (), tuple(sorted(cuts))
    )
    return Source(family, False, None, tuple(momenta), tuple(lines))
