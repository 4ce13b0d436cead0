"""The FORM code that turns lines and scalar products into a family's function."""

from collections.abc import Mapping, Sequence

from tapirform.model.kinematics import Kinematics
from tapirform.model.polynomial import Poly, sum_text
from tapirform.model.program import Product, Program, Step, Transfer
from tapirform.writers.form_terms import (
    MARK,
    PREAMBLE,
    any_of,
    collect,
    combination_terms,
    declare,
    drop_functions,
    indented,
    reciprocal_text,
    refuse,
    unfold,
)
from tapirform.writers.notation import momentum_text

CROSSING = "tapircrossing"
NULL = "tapirnull"  # a removed line with no momentum, since replace_ cannot set a vector to zero
_LEFT_OVER = (
    "a loop momentum or a foreign propagator is left in the term above. "
    "Contract all indices and replace all functions of line momenta first, and check the masses"
)


def propagator_symbol(line: str, mass: int) -> str:
    return f"s{line[1:]}m{mass}"


def lines_code(program: Program, masses: Mapping[str, int], function: str) -> list[str]:
    """For all active expressions, in terms of the family's lines."""
    symbols = [propagator_symbol(name, j) for name in program.names for j in masses.values()]
    lines = _head(program, function) + declare("Symbol", symbols) + declare("CFunction", [CROSSING])
    lines += [f"Multiply {MARK};", *_propagators(program, masses, function), *_externals(program, function)]
    lines += _products(program)
    for number in range(1, len(program.crossings) + 1):
        body = [f"id {CROSSING}({number}) = 1;", *_crossing(program, number)]
        lines += [f"if (match({CROSSING}({number})));", *indented(body), "endif;"]
    if program.names:
        lines += refuse(f"occurs({','.join((*program.names, *symbols))})", _LEFT_OVER)
    return lines + _eliminate(program)


def typed_code(program: Program, transfers: Sequence[Transfer], function: str) -> list[str]:
    """For the terms that hold the function of a typed family."""
    source = transfers[0].source
    lines = _head(program, function) + declare("CFunction", [source.name]) + [unfold(item) for item in transfers]
    cause = (
        f"{source.name} must stand once in a term, with {len(source.entries)} whole numbers, at most 0 for numerators"
    )
    lines += refuse(f"{any_of(source)} || (count({MARK},1) > 1)", cause)
    body = _propagators(program, {}, function) + _externals(program, function) + _products(program)
    body += _crossing(program, 1) if program.crossings else []
    body += refuse(f"occurs({','.join(program.names)})", _LEFT_OVER)
    return [*lines, f"if (count({MARK},1));", *indented(body), "endif;", *_eliminate(program)]


def _head(program: Program, function: str) -> list[str]:
    family = program.family
    lines = PREAMBLE + declare("Vector", (*program.names, *family.kinematics.vectors, NULL))
    return lines + declare("CFunction", [function, *([family.name] if family.loop_momenta else [])])


def _propagators(program: Program, masses: Mapping[str, int], function: str) -> list[str]:
    lines, metric = ["* Propagators"], program.family.kinematics.metric
    for i, (name, (_, propagator, position)) in enumerate(zip(program.names, program.slots)):
        value = program.bridges.get(i)
        if propagator.absent or (i in program.bridges and not value):
            continue
        inverse = f"({reciprocal_text(value, function)})" if value else f"tapirS{position + 1}"
        if propagator.eikonal:
            lines.append(f"id {name}.{propagator.eikonal}^-1 = {sum_text([(-2 * metric, inverse)])};")
        elif propagator.mass:
            symbol = propagator_symbol(name, masses[propagator.mass])
            lines += [f"id {symbol} = {inverse};", f"id {symbol}^-1 = {value or f'{inverse}^-1'};"]
        else:
            lines.append(f"id {name}.{name}^-1 = {sum_text([(-metric, inverse)])};")
    return lines


def _externals(program: Program, function: str) -> list[str]:
    """Bridges and dependent legs become independent momenta, and their products take their values."""
    kinematics, loops = program.family.kinematics, len(program.family.loop_momenta)
    bridges = {program.names[i]: program.slots[i].momentum[loops:] for i in program.bridges} | {NULL: ()}
    lines = ["* External momenta", *_inverse_products(kinematics, function)]
    for name, momentum in (bridges | dict(kinematics.vectors)).items():
        if name not in kinematics.externals:
            text = momentum_text(momentum, kinematics.externals)
            lines += [f"id {name} = {text};"]
            lines += [f"Argument;\n  id {name} = {text};\nEndArgument;"] * (name in bridges)
    for a, left in enumerate(kinematics.externals):
        for b, right in enumerate(kinematics.externals[a:], a):
            if (value := kinematics.gram[a][b] * kinematics.metric) != Poly.symbol(f"{left}.{right}"):
                lines.append(f"id {left}.{right} = {value};")
    return lines


def _inverse_products(kinematics: Kinematics, function: str) -> list[str]:
    """`id` leaves negative powers alone, so they need statements of their own."""
    lines, singular, named = [], [], list(kinematics.vectors.items())
    for a, (left, first) in enumerate(named):
        for right, second in named[a:]:
            value, product = kinematics.product(first, second) * kinematics.metric, f"{left}.{right}"
            if not value:
                singular.append(f"(count({product},1) < 0)")
            elif value != Poly.symbol(product):
                lines.append(f"id {product}^-1 = {reciprocal_text(value, function)};")
    cause = "the term above divides by a scalar product that is zero on the declared kinematics"
    return (refuse(" || ".join(singular), cause) if singular else []) + lines


def _symbol(product: Product) -> str:
    return f"tapirx{product[0] + 1}x{product[1] + 1}"


def _products(program: Program) -> list[str]:
    """As symbols, so that any vector that is left stands out."""
    names = program.names + program.family.kinematics.externals
    products = sorted(step.product for stage in program.stages for step in stage)
    return ["* Scalar products", *(f"id {names[a]}.{names[b]} = {_symbol((a, b))};" for a, b in products)]


def _crossing(program: Program, number: int) -> list[str]:
    """Only products with a loop momentum change: the crossing is a change of variables under the integral."""
    count, crossing, lines = len(program.slots), program.crossings[number - 1], []
    for a in (a for a in range(count) if a not in program.bridges):
        symbols = [_symbol((a, count + c)) for c in range(len(crossing))]
        images = (sum_text(zip(row, symbols)) for row in crossing)
        changed = [(symbol, image) for symbol, image in zip(symbols, images) if symbol != image]
        lines += [f"{'al' if k else 'id'} {symbol} = {image};" for k, (symbol, image) in enumerate(changed)]
    return lines


def _step(step: Step) -> str:
    terms = [(value, _symbol(product)) for product, value in step.others] + combination_terms(step.rest)
    return f"id {_symbol(step.product)} = {sum_text(terms)};"


def _drop_dead(program: Program) -> list[str]:
    """Numerators only ever cancel denominators, so a term in a dead sector can go before they are expanded."""
    count, lines = len(program.family.denominators), []
    for sector in program.zero.closed:
        missing = [f"(count(tapirS{i + 1},1) <= 0)" for i in range(count) if not sector >> i & 1]
        lines.append(f"if ({' && '.join([*missing, f'count({MARK},1)'])}) Discard;")
    return lines


def _eliminate(program: Program) -> list[str]:
    lines = ["* Numerators, line by line"]
    for number, stage in enumerate(program.stages):
        lines += [_step(step) for step in stage] + (_drop_dead(program) if number == 0 else []) + [".sort"]
    family, exact = program.family, program.zero._replace(closed=())
    return [
        *lines,
        "* The family's function",
        *_drop_dead(program),
        collect(family),
        *drop_functions(family, exact),
        ".sort",
    ]
