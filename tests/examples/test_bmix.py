"""Example 2 of the tapir paper."""

import re

from examples.matching import topology_list
from examples.readme import blocks, copy_example, run_block
from support.programs import printed


def dimensions(text):
    """The mass dimension of each term. Every tapirden holds a difference of squared masses."""
    found = set()
    for term in re.split(r"(?<![\^,(])(?=[-+])", re.sub(r"tapirden\(.*?\)", "den", text))[1:]:
        total = -2 * sum(int(index) for index in re.search(r"\((.*)\)", term)[1].split(","))
        for name, power in re.findall(r"(den|M\d)(?:\^(-?\d+))?", term):
            total += int(power or 1) * (-2 if name == "den" else 1)
        found.add(total)
    return found


def test_every_diagram_ends_in_the_independent_families_of_the_paper_s_command(tmp_path, form):
    folder = copy_example("bmix", tmp_path)
    paper, script = blocks(folder)
    assert paper == "tapirform -c Bmix.conf -q qlist.2 -m -t Bmix.topsel -f topologies -pm\n"
    run_block(paper, folder)
    topologies = re.findall(r"^\{(\w+)", (folder / "Bmix.topsel").read_text(), re.MULTILINE)
    assert topologies and all((folder / "topologies" / name).is_file() for name in topologies)
    families = topology_list(folder / "topologies" / "topologyList.m")
    for family in families.values():
        assert family.products().rank() == len(family.entries) == 5

    found = printed(run_block(script, folder, form))
    assert list(found) == [f"d2l{number}" for number in range(1, 37)]
    integrals = set()
    for text in found.values():
        calls = re.findall(r"(T\w+)\(([-\d,]+)\)", text)
        assert calls and {name for name, _ in calls} <= families.keys()
        integrals |= {f"{name}({indices})" for name, indices in calls}
        # Seven propagators and p1.p2 have the mass dimension -12.
        assert dimensions(text) == {-12}
    listed = (folder / "integrals.txt").read_text().splitlines()
    assert {line for line in listed if not line.startswith("*")} == integrals
