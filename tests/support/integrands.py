"""Random integrands of diagrams, with their exact values at a point."""

from fractions import Fraction

import tapirform
from support.numbers import Vector, evaluate
from tapirform.grammar.qlist import read_qlist


def line_momenta(diagram, row, point, config):
    """The report's momenta, with those of removed lines and dependent legs from momentum conservation."""
    momenta = {name: point.vector(text) for name, text in (row["momenta"] | row["externals"]).items()}
    zero = Vector({}, point.dot)
    stated = dict(config.external_momentum)
    for name in (name for name, text in stated.items() if text == "0"):
        momenta[name] = zero
    free = [leg.momentum for leg in diagram.legs if leg.momentum not in momenta and leg.momentum not in stated]
    momenta |= {name: zero + evaluate(text, point | momenta) for name, text in stated.items()}
    for name in free:
        momenta[name] = -sum((momenta[leg.momentum] for leg in diagram.legs if leg.momentum != name), zero)
    flows = [(leg.momentum, leg.vertex, 1) for leg in diagram.legs]
    flows += [(f"p{x.number}", vertex, sign) for x in diagram.lines for vertex, sign in ((x.start, -1), (x.end, 1))]
    for vertex in diagram.vertices() * len(diagram.lines):
        here = [(name, sign) for name, at, sign in flows if at == vertex]
        unknown = [(name, sign) for name, sign in here if name not in momenta]
        inflow = sum((momenta[name] * sign for name, sign in here if name in momenta), zero)
        if len(unknown) == 1:
            momenta[unknown[0][0]] = inflow * -unknown[0][1]
        assert unknown or not inflow.parts, f"{diagram.name} does not conserve momentum"
    return momenta


def integrand(diagram, row, point, config, rng, powers=(1, 1, 2), products=2):
    """FORM text with random powers of all propagators and a random numerator, and its value."""
    momenta, metric = line_momenta(diagram, row, point, config), -1 if config.euclidean else 1
    text, value = "1", Fraction(1)
    for line in diagram.lines:
        name, power = f"p{line.number}", rng.choice(powers)
        mass = config.mass.get(line.particle) or config.mass.get(line.antiparticle)
        eikonal = config.topo_eikonal.get(line.particle) or config.topo_eikonal.get(line.antiparticle)
        if name not in row["momenta"]:
            continue
        if mass and not eikonal:
            text += f"*s{line.number}m{mass[1:]}^({power})"
            value /= (point[mass] ** 2 - metric * momenta[name] ** 2) ** power
        else:
            text += f"*{name}.{eikonal or name}^({-power})"
            value /= (momenta[name] * momenta[eikonal or name]) ** power
    for _ in range(products if momenta else 0):
        left, right = rng.choice(sorted(momenta)), rng.choice(sorted(momenta))
        text += f"*({left}.{right} + 1)"
        value *= momenta[left] * momenta[right] + 1
    return text, value


def kept_diagrams(path):
    """The config, its report, and each kept diagram with its row."""
    config = tapirform.read_config(path)
    report = tapirform.analyse(config, minimize=True).report()
    diagrams = {diagram.name: diagram for diagram in read_qlist(config.qlist)}
    return config, report, [(diagrams[row["name"]], row) for row in report["diagrams"]]


def mapping_script(config, integrands, steps="#call tapirmap({})", transport="external"):
    """Maps and prints each integrand, given by its diagram's name."""
    lines = ["#-", "Off statistics;", f'#define TAPIRTRANSPORT "{transport}"', "#include- tapirform.h"]
    lines.append(f"#call tapirinit({config})")
    for name, text in integrands.items():
        lines += [f"Local {name} = {text};", steps.replace("{}", name), "Print;", ".sort", "Drop;", ".sort"]
    return "\n".join([*lines, ".end\n"])


def numbers_procedure(report, point):
    """FORM code that evaluates final family functions and coefficients at the point."""
    symbols = [f"id {n} = {v};\nid 1/{n} = {1 / v};" for n, v in point.items() if isinstance(v, Fraction)]
    for left, right in (key.split("*") for key in report["scalar_products"]):
        value = point.dot(left, right)
        symbols.append(f"id {left}.{right} = {value};")
        if value:
            symbols.append(f"id 1/{left}.{right} = {1 / value};")
    functions = []
    for family in report["basic_families"] or report["families"]:
        if values := list(enumerate(point.entries[family["name"]])):
            powers, product = ",".join(f"w{i}?" for i, _ in values), "*".join(f"({1 / v})^w{i}" for i, v in values)
            functions.append(f"id {family['name']}({powers}) = {product};")
    body = [*symbols, "Argument tapirden;", *symbols, "EndArgument;", "id tapirden(w0?) = 1/w0;", ".sort", *functions]
    return "\n".join(["AutoDeclare Symbol w;", "#procedure numbers", *body, "#endprocedure\n"])
