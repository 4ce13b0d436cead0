"""Expressions that hold more than the one integral which a call is meant for."""

import pytest
from support.cases import diagram, write_config, write_qlist
from support.programs import printed, run_form

OPEN = "#-\n#include- tapirform.h\n"
BUBBLE = '{"A",{m^2-k^2,m^2-(k+p)^2},{k}}'


def listed(folder, families, *settings):
    (folder / "list.m").write_text(families)
    write_config(folder, "families list.m", "scalar_product p.p:s", *settings)
    return OPEN + "#call tapirinit(run.conf)\n"


def stopped(form, script, folder):
    return " ".join(run_form(form, script + "\n.end\n", folder, status=None).replace("~~~", "").split())


def test_tapirmap_leaves_the_terms_of_the_family_that_it_maps_onto(form, tmp_path):
    """By k -> k - p, k.p over the shifted tadpole is -s times the tadpole, and odd terms vanish."""
    script = listed(tmp_path, BUBBLE + ',{"B",{m^2-k^2},{k}}', "embed", "symmetrize_sectors")
    script += "Local F = A(0,1)*k.p;\nLocal G = A(0,2)*B(1);\n#call tapirmap(B)\nPrint;\n.sort\nDrop G;\n"
    script += "Local H = F;\n#call tapirmap(A)\nid A(1,-1) = -s*A(1,0);\nPrint H;\n.end\n"
    found = printed(run_form(form, script, tmp_path))
    assert found == {"F": "A(0,1)*p.k", "G": "A(0,2)*A(1,0)", "H": "-A(1,0)*s"}


def test_a_product_of_integrals_stops_tapirapart(form, tmp_path):
    script = OPEN + "#call tapirfamily(A,(k),(),(m^2-k.k,M^2-k.k))\nLocal F = A(1,1)*A(2,1);\n#call tapirapart(A)"
    assert "product of integrals" in stopped(form, script, tmp_path)


def test_merged_basic_families_take_no_loose_numerator(form5, tmp_path):
    script = OPEN + "#call tapirfamily(A,(k),(p),(m^2-k.k,m^2-(k+p)^2,m^2-(k-p)^2),(p.p=s),partial_fraction_minimize)\n"
    script += "Local F = A(1,1,1)*k.p;\n#call tapirapart(A)"
    assert "loop momentum outside A" in stopped(form5, script, tmp_path)


def test_one_name_for_two_families(form5, tmp_path):
    (tmp_path / "targets.m").write_text('{"B",{m^2-k^2,m^2-(k+p)^2},{k}}')
    script = listed(tmp_path, BUBBLE + ',{"B",{M^2-k^2,m^2-(k+p)^2},{k}}', "map_onto targets.m")
    script += "Local F = A(1,1) + B(1,1);\n#call tapirmap(A)\n#call tapirmap(B)"
    assert "B names a family of the list, and a different one" in stopped(form5, script, tmp_path)


@pytest.mark.parametrize(
    ("name", "zero", "massive"),
    [("A", "A(2)*k.p^2*k.k", "A(1)/k.k"), ("d1l1", "p1(mu)*p2.p2^-2*p2.q1^2/p1.p1", "1/p1.p1/p2.p2/(p2.p2-1)")],
)
def test_a_foreign_denominator_may_give_a_scale(form, tmp_path, name, zero, massive):
    if name == "A":
        script = OPEN + "#call tapirfamily(A,(k),(p),(-(k+p)^2),(p.p=s),embed)\n"
    else:
        tadpole = diagram([(1, 2, "g"), (2, 2, "g")], [(1, "g"), (2, "g")])
        write_config(tmp_path, f"qlist {write_qlist(tmp_path, [tadpole])}", "embed")
        script = OPEN + "#call tapirinit(run.conf)\nIndex mu;\n"
    script += f"Local F = {zero};\n#call tapirmap({name})\nPrint;\n.sort\nLocal G = {massive};\n#call tapirmap({name})"
    output = stopped(form, script, tmp_path)
    assert "F = 0;" in output and "a foreign propagator is left" in output


def test_a_second_list_with_the_same_names_gets_a_note(form5, tmp_path):
    qlist = write_qlist(tmp_path, [diagram([(1, 2, "t"), (2, 1, "g")], [(1, "g"), (2, "g")])])
    script = OPEN
    for name, setting in {"a": "mass t:M1", "b": "topology_name U", "c": "mass g:M1"}.items():
        write_config(tmp_path, f"qlist {qlist}", setting, name=name)
        script += f"#message opening {name}\n#call tapirinit({name})\n"
    before, after = run_form(form5, script + "#call tapirinit(c)\n.end\n", tmp_path).split("opening c")
    assert "already names" not in before and after.count("T1l1 already names") == 1
