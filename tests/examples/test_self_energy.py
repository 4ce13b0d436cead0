"""The self-energies against values computed from the same diagram lists with Forcer."""

import re

import pytest
from examples.matching import algebra, topology_list, translate
from examples.readme import analyse, blocks, copy_example, run_block

KNOWN = {
    "photon.1": "nl*(-4/3/ep - 20/9)",
    "photon.2": "nl*(-8/3/ep - 220/9 + 64/3*z3)",
    "gluon.1": "(5 - 2/3*nl)/ep + 31/3 - 10/9*nl",
    "gluon.2": "(39 - 5/2*nl)/ep^2 + (1231/8 - 39/4*nl)/ep + 25975/48 - 9*z3 - (947/24 + 4/3*z3)*nl",
}


@pytest.fixture
def folder(tmp_path):
    return copy_example("self-energy", tmp_path)


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def results(output):
    found = re.findall(r"^(\w+\.\d), from .*\n((?: {3}.*\n)+)", output, re.MULTILINE)
    return {
        name: {key: algebra(value) for key, value in re.findall(r"(\w+) =(.*?);", body, re.DOTALL)}
        for name, body in found
    }


def check(output):
    found = results(output)
    assert list(found) == list(KNOWN)
    for name, text in KNOWN.items():
        known = algebra(text).expand()
        assert found[name] == {"Pi": known, "Known": known, "Difference": 0, "Longitudinal": 0}


def run_readme(folder, form, flags="", status=0):
    (block,) = blocks(folder)
    return run_block(f"{block.strip()} {flags}", folder, form, status)


def add_options(folder, options):
    for name in KNOWN:
        with (folder / f"{name}.conf").open("a") as config:
            config.writelines(f"* tapir.{option}\n" for option in options)


def test_the_readme_gives_the_known_values(folder, form):
    output = run_readme(folder, form)
    check(output)
    assert blocks(folder, "")[0] in output


def test_a_pipe_gives_the_same_values_as_the_external_channel(folder, form5):
    check(run_readme(folder, form5, "-d TAPIRTRANSPORT=pipe"))


def test_embed_and_symmetrize_sectors_change_no_value(folder, form5):
    add_options(folder, ["embed", "symmetrize_sectors"])
    check(run_readme(folder, form5))


def translation(name, family, ours):
    """FORM code that writes a family's function as Bubble or Kite."""
    target = "Bubble" if len(family.loops) == 1 else "Kite"
    forms = translate(family, ours[target], "q1")
    assert forms, f"{name} does not fit into {target}"
    numbers = range(1, len(forms) + 1)
    wildcards, powers = ",".join(f"n{i}?" for i in numbers), "*".join(f"x{i}^n{i}?" for i in numbers)
    factors = "*".join(f"({str(form).replace('q1**2', 'q1.q1')})^(-n{i})" for i, form in zip(numbers, forms))
    return (
        f"id {name}({wildcards}) = moved*{factors};\n"
        f"id moved*{powers} = {target}({','.join(f'-n{i}' for i in numbers)});\n"
    )


@pytest.mark.parametrize(
    "options", [[], ["embed"], ["embed", "symmetrize_sectors"]], ids=lambda o: "+".join(o) or "plain"
)
def test_the_run_s_own_families_give_the_same_values(folder, form5, options):
    add_options(folder, options)
    ours = topology_list(folder / "families.m")
    for name in KNOWN:
        edit(folder / f"{name}.conf", "* tapir.map_onto families.m\n* tapir.unmapped fail\n", "")
        analyse(folder, "-c", f"{name}.conf", "-m", "-f", f"{name}.families")
        theirs = topology_list(folder / f"{name}.families" / "topologyList.m")
        assert theirs and not theirs.keys() & ours.keys()
        (folder / f"{name}.h").write_text("".join(translation(*item, ours) for item in theirs.items()))
    script = folder / "self-energy.frm"
    edit(script, "Dimension d;\n", "Dimension d;\nSymbols moved, x1,...,x5;\n")
    edit(script, "  #call integrate\n", "  #include- `boson'.`loops'.h\n  #call integrate\n")
    check(run_readme(folder, form5))


def test_a_wrong_value_stops_form(folder, form):
    edit(folder / "qcd.h", "Multiply 1/3;", "Multiply 1/2;")
    output = run_readme(folder, form, status=1)
    assert results(output)["photon.1"]["Difference"] == algebra(KNOWN["photon.1"]).expand() / 2
    assert "photon.1 differs" in output
    assert "agree" not in output


def test_a_longitudinal_part_stops_form(folder, form5):
    edit(folder / "self-energy.frm", "longitudinal*q1(mu1)*q1(mu2)/q1.q1", "longitudinal*d_(mu1,mu2)")
    found = results(run_readme(folder, form5, status=1))["photon.1"]
    assert found["Difference"] == 0
    assert found["Longitudinal"] != 0
