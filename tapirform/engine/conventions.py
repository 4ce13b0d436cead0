"""What the particle names of a qlist mean. Style files differ, so the vertices that they give decide."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tapirform.engine.particles import Particles
from tapirform.model.diagram import Diagram
from tapirform.model.rules import Rule

# An end at a vertex: its number, and the particle that comes in there.
VertexEnd = tuple[int, str]


class Convention(NamedTuple):
    outgoing_as_particle: bool = True
    lines_swapped: bool = False  # a line names what comes into its two vertices, so its antiparticle stands first


def vertex_ends(diagram: Diagram, particles: Particles, outgoing_as_particle: bool) -> dict[int, list[VertexEnd]]:
    ends: dict[int, list[VertexEnd]] = {}
    for i, leg in enumerate(diagram.legs, 1):
        turn = outgoing_as_particle and i > diagram.legs_in
        ends.setdefault(leg.vertex, []).append((i, particles.opposite(leg.particle) if turn else leg.particle))
    base = 2 * len(diagram.legs)
    for number, start, end, particle, anti in diagram.lines:
        ends.setdefault(start, []).append((base + 2 * number - 1, anti))
        ends.setdefault(end, []).append((base + 2 * number, particle))
    return ends


def settle(diagrams: Sequence[Diagram], particles: Particles, vertices: Sequence[Rule]) -> tuple[Convention, list[str]]:
    """The first reading that fits these diagrams, with a notice for each choice that they leave open."""
    config = particles.config
    legs = {"auto": (True, False), "particle": (True,), "antiparticle": (False,)}[config.outgoing_legs]
    lines = {"auto": (False, True), "flowing": (False,), "incoming": (True,)}[config.line_particles]
    fitting = [Convention(as_particle, swapped) for swapped in lines for as_particle in legs]
    known = {tuple(sorted(rule.particles)) for rule in vertices}

    def conserves(met: Iterable[Sequence[str]]) -> bool:
        return not any(sum(map(particles.flow, names)) for names in met)

    def fits(diagram: Diagram, convention: Convention) -> bool:
        read = diagram.swapped() if convention.lines_swapped else diagram
        ends = vertex_ends(read, particles, convention.outgoing_as_particle)
        met = [tuple(sorted(name for _, name in at_vertex)) for at_vertex in ends.values()]
        return known.issuperset(met) and (conserves(met) or not conserves(known))

    charged = [i for i, leg in enumerate(diagrams[0].legs) if particles.opposite(leg.particle) != leg.particle]
    for diagram in diagrams if charged and known else ():
        fitting = [convention for convention in fitting if fits(diagram, convention)] or fitting
        if len(fitting) == 1:
            break
    chosen, notices = fitting[0], []
    if (
        known
        and charged
        and charged[-1] >= diagrams[0].legs_in
        and Convention(False, chosen.lines_swapped) in fitting[1:]
    ):
        notices.append("outgoing legs are read as particles, though antiparticles fit too; set outgoing_legs")
    firsts = {line.particle for diagram in diagrams for line in diagram.lines if line.particle != line.antiparticle}
    if (
        not chosen.lines_swapped
        and fitting[-1].lines_swapped
        and firsts
        and firsts <= set(particles.anti) - particles.leading
    ):
        notices.append(
            "every line names its antiparticle first, which is read as the antiparticle flowing from start to end; "
            "for a list written with tapir's own style file, set `line_particles incoming`"
        )
    return chosen, notices
