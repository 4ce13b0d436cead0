"""Following fermion lines through a diagram."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tapirform.errors import TapirError
from tapirform.model.diagram import Line


class Chain(NamedTuple):
    """Vertex k is followed by line k. An open chain has one vertex more than it has lines."""

    vertices: list[int]
    lines: list[Line]

    @property
    def closed(self) -> bool:
        return len(self.vertices) == len(self.lines)


def _ambiguous(vertex: int) -> TapirError:
    cure = "split the vertex with an auxiliary particle, or do without contract_fermion_lines and closed_fermion_loop"
    return TapirError(f"more than one fermion line meets at vertex {vertex}, so the lines cannot be followed", cure)


def closed_loops(lines: Sequence[Line], leg_vertices: Sequence[int]) -> list[list[Line]]:
    """The closed loops among these fermion lines, whichever way they flow. `leg_vertices` hold fermion legs."""
    at: dict[int, list[Line]] = {}
    for line in lines:
        at.setdefault(line.start, []).append(line)
        at.setdefault(line.end, []).append(line)
    for vertex, meeting in at.items():
        if len(meeting) + leg_vertices.count(vertex) > 2:
            raise _ambiguous(vertex)
    loops, seen = [], set[Line]()
    for first in lines:
        if first in seen:
            continue
        walked, vertex = [first], first.end
        while vertex != first.start and len(at[vertex]) == 2:
            line = at[vertex][at[vertex][0] is walked[-1]]
            walked.append(line)
            vertex = line.end if line.start == vertex else line.start
        seen.update(walked)
        if vertex == first.start:
            loops.append(walked)
    return loops


def against_the_flow(lines: Sequence[tuple[Line, bool]], entries: Sequence[int], exits: Sequence[int]) -> list[Chain]:
    """The open chains, then the closed ones.

    Each line comes with whether the fermion flows along it. The flow enters at `entries` and leaves at `exits`.
    """
    flows = [(line, line.start, line.end) if along else (line, line.end, line.start) for line, along in lines]
    inflow = sorted([*entries, *(end for _, _, end in flows)])
    outflow = sorted([*exits, *(start for _, start, _ in flows)])
    if inflow != outflow:
        vertex = next(v for v in inflow + outflow if inflow.count(v) != outflow.count(v))
        cure = "name every fermion by anti_fermion or with an f, or do without contract_fermion_lines"
        raise TapirError(f"the fermion flow is broken at vertex {vertex}", cure)
    for vertex, following in pairwise(inflow):
        if vertex == following:
            raise _ambiguous(vertex)
    arriving = {end: (line, start) for line, start, end in flows}
    chains = []
    for position, vertex in enumerate([*exits, *(start for _, start, _ in flows)]):
        is_open = position < len(exits)
        if is_open or vertex in arriving:
            chain = Chain([vertex], [])
            while chain.vertices[-1] in arriving:
                line, earlier = arriving.pop(chain.vertices[-1])
                chain.lines.append(line)
                chain.vertices.append(earlier)
            chains.append(chain if is_open else Chain(chain.vertices[:-1], chain.lines))
    return chains
