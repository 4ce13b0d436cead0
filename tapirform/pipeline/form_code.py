"""The FORM code of a run. Files written ahead of time and the plan both come from here, so they cannot differ."""

from functools import cached_property

from tapirform.engine.feynman_rules import most_summed, placeholders
from tapirform.engine.programs import Programs, as_typed, loop_square
from tapirform.engine.routing import route
from tapirform.engine.seating import Seating
from tapirform.model.analysis import Analysis, Source
from tapirform.model.diagram import Diagram
from tapirform.model.family import Family
from tapirform.model.rules import Rule
from tapirform.model.topology import Edge, Graph, Placement
from tapirform.pipeline.inputs import Inputs
from tapirform.writers import form_diagram
from tapirform.writers.declarations import Extent, declarations
from tapirform.writers.form_apart import apart_code, momenta_check
from tapirform.writers.form_family import WILD_VECTORS, lines_code, scaleless_check, scaleless_typed_code, typed_code
from tapirform.writers.form_terms import PREAMBLE, code, declare, halt, shelved, transfers_code

# The FORM files of diagrams that have no family, and of those that have no value.
ZERO_FILE, SINGULAR_FILE = "tapirzero", "tapirsingular"
ZERO_CODE = [code([*PREAMBLE, WILD_VECTORS]), code(["* The diagram has no scale.", "Discard;", ".sort"])]


def singular_code(name: str) -> str:
    cause = f"{name} has a bridge whose propagator is singular on the declared kinematics"
    return code(halt(f"{cause}. Drop it with a filter such as external_self_energy_bridge or tadpole"))


def _graph(diagram: Diagram, inputs: Inputs) -> Graph:
    edges = tuple(Edge(line.start, line.end, inputs.particles.propagator(line)[0]) for line in diagram.lines)
    return Graph(edges, tuple((leg.momentum, leg.vertex) for leg in diagram.legs))


class FormCode:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.function = analysis, analysis.config.denominator_function
        self.seating = Seating(analysis)

    @cached_property
    def programs(self) -> Programs:
        return Programs(self.analysis)

    @cached_property
    def highest_line(self) -> int:
        own = max((placement.numbers[-1] for placement in self.analysis.placements if placement.numbers), default=0)
        return max([own, *(int(name[1:]) for bench in self.seating.benches.values() for name in bench.names)])

    def declarations(self, inputs: Inputs | None) -> str:
        rules: list[Rule] = [rule for kind in inputs.rules for rule in kind] if inputs else []
        used, legs, lines = placeholders(rules), len(inputs.legs) if inputs else 0, self.highest_line
        summed = most_summed(used)
        extent = Extent(legs, lines, 2 * (legs + lines) + summed * (2 * lines + 1) if rules else 0)
        return code(declarations(self.analysis, extent, used))

    def family(self, family: Family) -> list[str]:
        """The declarations, and the statements."""
        program = self.programs.of_lines(self.seating.benches[family.name])
        head, body = lines_code(program, self.analysis.masses, self.function)
        return [code(head), code(body) + self._later_steps(family)[0]]

    @cached_property
    def _results(self) -> dict[str, Family]:
        return {family.name: family for family in (*self.analysis.families, *self.analysis.basic_families)}

    def typed(self, source: Source) -> str:
        own, entries = source.own, as_typed(source).entries
        if own.name in self._results and self._results[own.name].entries[: len(entries)] != entries:
            cause = f"{own.name} names a family of the list, and a different one among the results"
            return code(halt(f"{cause}, so FORM cannot tell their integrals apart. Rename one"))
        if source.map is None:
            squares = [name for a, name in enumerate(own.loop_momenta) if loop_square(own, a) in own.denominators]
            return code(scaleless_typed_code(own, squares))
        program, transfers = self.programs.of_typed(source, source.map)
        later, read = self._later_steps(source.map.family)
        # Other terms may hold those functions too, with numerators that are not absorbed yet.
        others = [name for name in read if name != own.name]
        return shelved(others, code(typed_code(program, transfers, self.function)) + later)

    def apart_alone(self, family: Family) -> str:
        check = momenta_check(family) if self.analysis.config.partial_fraction_minimize else []
        return code(check) + self._apart(family)

    def _apart(self, family: Family) -> str:
        found, programs = self.analysis.decompositions[family.name], self.programs
        transfers = [programs.of_piece(family, piece) for piece in found.pieces]
        zero = {item: programs.zero(item) for item in (family, *(transfer.target for transfer in transfers))}
        return code(apart_code(family, found.rewrites, transfers, zero, self.function))

    def _later_steps(self, family: Family) -> tuple[str, list[str]]:
        """The code, and the names of the functions that it acts on."""
        text, final, read = "", [family], []
        if family.name in self.analysis.decompositions:
            text = self._apart(family)
            final = list(dict.fromkeys(piece.map.family for piece in self.analysis.decompositions[family.name].pieces))
            read.append(family.name)
        for level in self.programs.sector_levels(final):
            zero = {item.target: self.programs.zero(item.target) for item in level}
            head = ["* Equal sectors", *PREAMBLE[1:], *declare("CFunction", (target.name for target in zero))]
            text += code(head + transfers_code(level, zero))
            read += [item.source.name for item in level]
        return text, list(dict.fromkeys(read))

    def file_of(self, placement: Placement) -> str:
        """The name of the FORM file that maps this diagram."""
        return (
            SINGULAR_FILE if self.seating.is_singular(placement) else self.seating.family_name(placement) or ZERO_FILE
        )

    def renaming(self, diagram: Diagram, placement: Placement) -> list[str]:
        seat = self.seating.seat(diagram, placement)
        return form_diagram.renaming(seat, self.analysis.masses) if seat else []

    def before_family(self, diagram: Diagram, placement: Placement, inputs: Inputs) -> tuple[str, str]:
        """What `tapirmap` does to a diagram's own lines: the checks, and the renaming."""
        carried = {line.number: inputs.particles.propagator(line)[0] for line in diagram.lines}
        masses = {number: propagator.mass for number, propagator in carried.items()}
        removed = [number for number, propagator in carried.items() if propagator.absent]
        lines = form_diagram.checks(masses, removed, self.highest_line, self.analysis.masses)
        return code(lines), code(f"Multiply {factor};" for factor in self.renaming(diagram, placement))

    def before_zero(self, diagram: Diagram, inputs: Inputs) -> str:
        """The check that the terms of a scaleless diagram have no other denominators."""
        graph = _graph(diagram, inputs)
        lines = zip(diagram.lines, graph.edges, route(graph, self.analysis.kinematics)[1])
        inner = {f"p{line.number}": edge.propagator for line, edge, flow in lines if any(flow[: diagram.loops])}
        products = [f"{name}.{kind.eikonal or name}" for name, kind in inner.items() if not kind.mass]
        return code(scaleless_check(list(inner), products))

    def routing(self, diagram: Diagram, inputs: Inputs) -> str:
        kinematics = self.analysis.kinematics
        chords, momenta = route(_graph(diagram, inputs), kinematics)
        names = [f"p{line.number}" for line in diagram.lines]
        vectors = (*(names[i] for i in chords), *kinematics.externals)
        legs = {name: (0,) * len(chords) + momentum for name, momentum in kinematics.vectors.items()}
        return code(form_diagram.routing(dict(zip(names, momenta)) | legs, vectors, len(chords)))
