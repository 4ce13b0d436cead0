"""The FORM code that belongs to one diagram: from its own lines to those of its family."""

from collections.abc import Mapping, Sequence

from tapirform.model.kinematics import Momentum
from tapirform.model.polynomial import sum_text
from tapirform.model.program import Seat
from tapirform.writers.form_family import CROSSING, NULL, propagator_symbol
from tapirform.writers.form_terms import declare, refuse
from tapirform.writers.notation import momentum_text


def renaming(seat: Seat, masses: Mapping[str, int]) -> list[str]:
    """The factors that rename the lines, all at once and in function arguments too."""
    pairs = [(f"p{number}", name if sign > 0 else f"-{name}") for number, name, sign, _ in seat.lines]
    for number, parts in seat.removed:
        pairs.append((f"p{number}", sum_text(zip(parts.values(), parts)) if any(parts.values()) else NULL))
    pairs += [
        (propagator_symbol(f"p{number}", masses[mass]), propagator_symbol(name, masses[mass]))
        for number, name, _, mass in seat.lines
        if mass
    ]
    arguments = ",".join(f"{old},{new}" for old, new in pairs if old != new)
    return [f"replace_({arguments})"] * bool(arguments) + [f"{CROSSING}({seat.crossing})"] * bool(seat.crossing)


def checks(lines: Mapping[int, str], removed: Sequence[int], highest: int, masses: Mapping[str, int]) -> list[str]:
    """Renaming would hide what does not belong to the diagram. `lines` gives each line's mass."""
    vectors = [f"p{number}" for number in range(1, highest + 1)]
    symbols = {
        (n, mass): propagator_symbol(vector, j) for n, vector in enumerate(vectors, 1) for mass, j in masses.items()
    }
    foreign = [vector for number, vector in enumerate(vectors, 1) if number not in lines]
    foreign += [symbol for (number, mass), symbol in symbols.items() if lines.get(number) != mass]
    code = declare("Vector", [*vectors, NULL]) + declare("Symbol", symbols.values()) + declare("CFunction", [CROSSING])
    if foreign:
        code += refuse(f"occurs({','.join(foreign)})", "the term above has a line or a mass that this diagram lacks")
    if removed:
        condition = " || ".join(f"(count(p{number}.p{number},1) < 0)" for number in removed)
        code += refuse(condition, "the term above has a propagator for the line of a removed particle")
    return code


def routing(momenta: Mapping[str, Momentum], vectors: tuple[str, ...], loops: int) -> list[str]:
    """Denominators keep their names: `id` leaves s<i>m<j> and negative powers alone."""
    steps = [f"id {name} = {momentum_text(value, vectors)};" for name, value in momenta.items() if name not in vectors]
    code = [*steps, "Argument;", *steps, "EndArgument;"] if steps else []
    return [*code, f'#redefine TAPIRLOOPMOMENTA "{",".join(vectors[:loops])}"']
