"""The lines of each family's FORM file, and where each diagram's lines lie among them."""

from dataclasses import dataclass, field

from tapirform.engine.kinematics import leg_momentum
from tapirform.engine.linear import negated, unit
from tapirform.engine.routing import conserve
from tapirform.model.analysis import Analysis, Source
from tapirform.model.diagram import Diagram
from tapirform.model.family import Family
from tapirform.model.kinematics import Momentum
from tapirform.model.program import Seat, Slot
from tapirform.model.topology import Bridge, Placement, Topology


@dataclass
class Bench:
    """A family's own lines come first, then those that only its diagrams have, such as bridges."""

    family: Family
    names: list[str] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    crossings: list[tuple[Momentum, ...]] = field(default_factory=list)
    _equal: dict[Slot, list[tuple[int, int]]] = field(default_factory=dict)

    def add(self, slot: Slot, name: str = "") -> None:
        self._equal.setdefault(slot, []).append((len(self.slots), 1))
        if not slot.propagator.eikonal and any(slot.momentum):
            self._equal.setdefault(slot._replace(momentum=negated(slot.momentum)), []).append((len(self.slots), -1))
        self.names.append(name or f"p{max((int(name[1:]) for name in self.names), default=0) + 1}")
        self.slots.append(slot)

    def find(self, slot: Slot, used: set[int]) -> tuple[int, int]:
        """The position and sign of an equal slot, one not yet used if there is a choice."""
        if slot not in self._equal:
            self.add(slot)
        found = min(self._equal[slot], key=lambda option: option[0] in used)
        used.add(found[0])
        return found

    def bridge(self, bridge: Bridge) -> tuple[int, int]:
        along = bridge.momentum if bridge.sign > 0 else negated(bridge.momentum)
        position, sign = self.find(Slot((0,) * len(self.family.loop_momenta) + along, bridge.propagator, -1), set())
        return position, sign * bridge.sign


class Seating:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.benches = {family.name: Bench(family) for family in analysis.families}
        for name, (topology, source) in analysis.graphs.items():
            for line, edge, momentum, index in zip(
                topology.line_names(), topology.graph.edges, source.momenta, source.lines
            ):
                self.benches[name].add(Slot(momentum, edge.propagator, index), line)
        self._edges = [self._place(*pair) for pair in zip(analysis.topologies, analysis.sources)]
        for placement in analysis.placements:
            for bridge in placement.bridges:
                if bench := self.bench(placement):
                    bench.bridge(bridge)

    def bench(self, placement: Placement) -> Bench | None:
        change = self.analysis.sources[placement.topology].map
        return self.benches[change.family.name] if change else None

    def _place(self, topology: Topology, source: Source) -> tuple[list[tuple[int, int]], int]:
        if source.map is None:
            return [], 0
        bench, used, places = self.benches[source.map.family.name], set[int](), []
        for edge, momentum, image, line in zip(topology.graph.edges, source.momenta, source.images, source.lines):
            # A crossing acts only under the integral, so a bridge keeps its own momentum.
            is_bridge = not any(momentum[: topology.loops])
            slot = Slot(momentum if is_bridge else image, edge.propagator, -1 if line < 0 else source.map.lines[line])
            places.append(bench.find(slot, used))
        if source.map.crossing is None:
            return places, 0
        if source.map.crossing not in bench.crossings:
            bench.crossings.append(source.map.crossing)
        return places, bench.crossings.index(source.map.crossing) + 1

    def seat(self, diagram: Diagram, placement: Placement) -> Seat | None:
        """None for a diagram that has no family."""
        bench = self.bench(placement)
        if bench is None:
            return None
        places, crossing = self._edges[placement.topology]
        found = {number: (places[edge][0], places[edge][1] * sign) for number, edge, sign in placement.images()}
        found |= {bridge.number: bench.bridge(bridge) for bridge in placement.bridges}
        lines = tuple((n, slot, sign, bench.slots[slot].propagator.mass) for n, (slot, sign) in sorted(found.items()))
        if len(lines) == len(diagram.lines):
            return Seat(lines, (), crossing)
        kinematics, numbers = self.analysis.kinematics, [line.number for line in diagram.lines]
        size = len(lines) + len(kinematics.externals)
        known = {numbers.index(line[0]): unit(size, k) for k, line in enumerate(lines)}
        inflow = [(leg.vertex, (0,) * len(lines) + leg_momentum(kinematics, leg.momentum)) for leg in diagram.legs]
        momenta = conserve([(line.start, line.end) for line in diagram.lines], known, inflow, size)
        return Seat(lines, tuple((n, momenta[i]) for i, n in enumerate(numbers) if i not in known), crossing)
