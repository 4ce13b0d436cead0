"""The typed integrand, against its own definition."""

import re

import sympy
from examples.matching import algebra
from examples.readme import blocks, copy_example, run_block
from support.programs import printed

INTEGRANDS = {"scalar": "A(1,1,1)", "dotted": "A(2,1,1)", "numerator": "k.p*A(1,1,1)"}


def written_out(text, families):
    value = algebra(text).subs(algebra("s"), algebra("p.p"))
    for name, denominators in families.items():
        for call in value.atoms(sympy.Function(name)):
            value = value.subs(call, sympy.prod(item**-power for item, power in zip(denominators, call.args)))
    return value


def test_the_results_add_up_to_the_integrands(tmp_path, form):
    folder = copy_example("apart", tmp_path)
    (block,) = blocks(folder)
    output = run_block(block, folder, form)
    call, shown = blocks(folder, "")
    assert call in (folder / "apart.frm").read_text()
    assert shown in output

    rows = re.findall(r"^\| `(A\w*)` \| (.*) \|$", (folder / "README.md").read_text(), re.MULTILINE)
    families = {name: [algebra(item) for item in re.findall("`(.*?)`", row)] for name, row in rows}
    found = printed(output)
    assert found.keys() == INTEGRANDS.keys()
    for name, integrand in INTEGRANDS.items():
        assert "A(" not in found[name]
        assert sympy.cancel(written_out(found[name], families) - written_out(integrand, families)) == 0
