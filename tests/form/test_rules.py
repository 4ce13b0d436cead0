"""Feynman rules, from the rule files to FORM."""

import re

import pytest
from support.cases import diagram, write_config, write_qlist
from support.programs import printed, run_form

import tapirform
from tapirform.grammar.dia import read_dia

E = ("fe", "fE")
PROP = "{fe,fE:*S(<current_fermion_line>,<momentum>)|||}{A,A:*D(<momentum>)|||}"
VRTX = "{fE,fe,A:*V(<current_fermion_line>,<lorentz_index_particle_3>)|||}"


def project(folder, diagrams, prop, vrtx, *settings):
    (folder / "r.prop").write_text(prop)
    (folder / "r.vrtx").write_text(vrtx)
    files = f"qlist {write_qlist(folder, diagrams)}", f"propagator_file {folder}/r.prop", f"vertex_file {folder}/r.vrtx"
    return write_config(folder, *files, f"diaout {folder}/out.dia", *settings)


def folds(folder, *arguments, notes=None):
    result = tapirform.analyse(project(folder, *arguments))
    result.write()
    assert [bool(notes) and notes in note for note in result.notes] == [True] * bool(notes)
    return ["*".join(fold) for fold in read_dia(folder / "out.dia")[0].folds]


def test_every_placeholder(tmp_path):
    prop = (
        "{w,W:*P(<lorentz_index_vertex_1>,<color_index_vertex_2>,<spinor_index_vertex_2>,<momentum>,<mass>)"
        "|*X(<gauge_parameter_xi>,<colour_index_particle_-1>)|*Q(<momentum_particle_2>)|*E(<impuls>)}{h,h:|||}"
    )
    vrtx = "{W,h,w:*V(<momentum_particle_1>,<momentum_particle_2>,<momentum_particle_3>,"
    vrtx += "<mass_particle_1>,<mass_particle_2>)"
    vrtx += "|*C(<colour_index_particle_2>,<spinor_index_particle_2>,<colour_index_particle_-1>,<local_index_F>)||}"
    item = diagram([(1, 2, "w", "W"), (1, 2, "W", "w")], [(1, "h"), (2, "h")])
    assert folds(tmp_path, [item], prop, vrtx, "mass W:M2", "placeholder impuls : momentum") == [
        "1*V(-p1,q1,-p2,M2,0)*V(p2,q2,p1,M2,0)*P(nu5,b(6),j6,p1,M2)*P(nu8,b(7),j7,-p2,M2)",
        "1*C(a(1),i1,b(11),tapirlFv1)*C(a(2),i2,b(12),tapirlFv2)*X(xi,b(9))*X(xi,b(10))",
        "1*Q(-p1)*Q(p2)",
        "1*E(p1)*E(-p2)",
    ]


def test_a_negative_momentum_keeps_its_sign_wherever_it_stands(form, tmp_path):
    m = "<momentum_particle_1>"
    vrtx = f"{{a,b,c:*({m}(mu1) + 2*{m}.q1^2 + 3*q1.{m} - g_(1,{m}) + 5*f(q1-{m},{m})*{m}.{m})|||}}{{a,b,c,c:|||}}"
    item = diagram([(1, 2, "a"), (1, 2, "b")], [(1, "c"), (2, "c"), (2, "c")])
    project(tmp_path, [item], "{a,a:|||}{b,b:|||}", vrtx)
    script = "#include- tapirform.h\n#call tapirinit(run.conf)\nCFunction f;\n#call tapirdia(d1l1,F)\n"
    script += "Local G = F - (-p1(mu1) + 2*p1.q1^2 - 3*p1.q1 + g_(1,p1) + 5*f(q1+p1,-p1)*p1.p1);\nPrint;\n.end\n"
    assert printed(run_form(form, script, tmp_path))["G"] == "0"


@pytest.mark.parametrize(
    ("vrtx", "value"),
    [
        ("{g,g,g:*x|*u||}{g,g,g:*y|*u||}", "(x*u+y*u)^2"),
        ("{g,g,g:*x|*u||}{g,g,g:*y|*v||}", "(x*u+y*v)^2"),
        ("{g,g,g:*x|*u|*2|}{g,g,g:*y|*v||*z}{g,g,g:*x|*v|*3|*z}", "(2*x*u+y*v*z+3*x*v*z)^2"),
        ("{g,g,g:*x+y|||}{g,g,g:*x+y|||}", "4*(x+y)^2"),
    ],
)
def test_entries_for_the_same_particles_add_up(form, tmp_path, vrtx, value):
    project(tmp_path, [diagram([(1, 2, "g"), (1, 2, "g")], [(1, "g"), (2, "g")])], "{g,g:|||}", vrtx)
    script = "#include- tapirform.h\n#call tapirinit(run.conf)\nSymbol x,y,z,u,v;\n"
    script += "".join(f"#call tapirdia(d1l1,{fold},{fold})\n" for fold in ("lorentz", "qcd", "qed", "ew"))
    script += f".sort\nDrop;\nLocal F = lorentz*qcd*qed*ew - {value};\n#call tapirtags\nPrint;\n.end\n"
    assert printed(run_form(form, script, tmp_path))["F"] == "0"


def dressed_vertex(legs=("fe", "A", "fe"), line=E):
    """An open line 1 -> 2 -> 3, with a closed loop 4, 5 in the photon from 1 to 3."""
    lines = [(1, 2, *line), (2, 3, *line), (1, 4, "A"), (4, 5, *line), (5, 4, *line), (5, 3, "A")]
    return diagram(lines, list(zip((1, 2, 3), legs)))


CONTRACTED = "1*nf*V(1,nu18)*S(1,p2)*V(1,mu2)*S(1,p1)*V(1,nu11)*V(2,nu12)*S(2,p5)*V(2,nu17)*S(2,p4)*D(p3)*D(p6)"
CONTRACT = "contract_fermion_lines", "closed_fermion_loop fE:nf"


@pytest.mark.parametrize("outgoing", ["fe", "fE"])
@pytest.mark.parametrize("line", [E, E[::-1]])
def test_open_and_closed_lines_in_every_way_of_naming(tmp_path, outgoing, line):
    """With (fE, fe) a line names what comes into its two vertices, as the style file of tapir has it."""
    assert folds(tmp_path, [dressed_vertex(("fe", "A", outgoing), line)], PROP, VRTX, *CONTRACT)[0] == CONTRACTED


def test_a_line_against_the_flow_has_a_negative_momentum(tmp_path):
    item = dressed_vertex()
    item = item._replace(
        lines=(item.lines[0]._replace(start=2, end=1, particle="fE", antiparticle="fe"), *item.lines[1:])
    )
    assert folds(tmp_path, [item], PROP, VRTX, *CONTRACT)[0] == CONTRACTED.replace("p1", "-p1")


def test_readings_that_the_vertices_leave_open_get_a_notice(tmp_path):
    loop = diagram([(1, 2, "fE", "fe"), (2, 1, "fE", "fe")], [(1, "A"), (2, "A")])
    assert "S(1,-p1)" in folds(tmp_path, [loop], PROP, VRTX, *CONTRACT, notes="line_particles incoming")[0]
    assert "S(1,p1)" in folds(tmp_path, [loop], PROP, VRTX, *CONTRACT, "line_particles incoming")[0]
    decay = diagram([], [(1, "A"), (1, "fe"), (1, "fE")], legs_in=1)
    vrtx = "{fE,fe,A:*V(<spinor_index_particle_1>)|||}"
    assert folds(tmp_path, [decay], PROP, vrtx, notes="set outgoing_legs")[0] == "1*V(i2)"
    assert folds(tmp_path, [decay], PROP, vrtx, "outgoing_legs antiparticle")[0] == "1*V(i3)"


def test_anti_fermion_names_fermions_without_an_f(tmp_path):
    def plain(text):
        return re.sub(r"\bf([eE])\b", r"\1", text)

    settings = *map(plain, CONTRACT), "anti_fermion e : E"
    assert (
        folds(tmp_path, [dressed_vertex(("e", "A", "e"), ("e", "E"))], plain(PROP), plain(VRTX), *settings)[0]
        == CONTRACTED
    )


FOUR = diagram([(1, 2, *E), (2, 1, *E)], [(1, "fe"), (2, "A"), (1, "fe")])


@pytest.mark.parametrize(
    ("item", "prop", "vrtx", "settings", "message"),
    [
        (FOUR, PROP, VRTX + "{fE,fe,fE,fe:|||}", CONTRACT[:1], "more than one fermion line meets at vertex 1"),
        (FOUR, PROP, VRTX + "{fE,fe,fE,fe:|||}", CONTRACT[1:], "more than one fermion line meets at vertex 1"),
        (FOUR, PROP, VRTX, (), "vertex 1 has no rule for fE,fE,fe,fe"),
        (dressed_vertex(), PROP, VRTX, (), "set contract_fermion_lines"),
        (dressed_vertex(), PROP[: PROP.index("{A")], VRTX, CONTRACT, "p3 has no rule for A,A"),
        (dressed_vertex(), PROP + "{fE,fe:|||}", VRTX, CONTRACT, "entry in the other order"),
        (dressed_vertex(), PROP, VRTX, ["closed_fermion_loop A:n"], "is not a fermion"),
        (dressed_vertex(("fe", "A", "A")), PROP, VRTX + "{fe,A,A:|||}", CONTRACT[:1], "flow is broken at vertex 3"),
    ],
)
def test_refusals(tmp_path, item, prop, vrtx, settings, message):
    with pytest.raises(tapirform.TapirError, match=message) as caught:
        folds(tmp_path, [item], prop, vrtx, *settings)
    assert caught.value.where.line and not (tmp_path / "out.dia").exists()


def test_euclidean_is_minkowski_with_every_scalar_product_negated(form, tmp_path):
    qlist = write_qlist(tmp_path, [diagram([(1, 2, "t"), (1, 2, "g"), (1, 2, "g")], [(1, "g"), (2, "g")])])
    found = []
    for sign, settings in (("", ["scalar_product q1.q1 : s"]), ("-", ["scalar_product q1.q1 : -s", "euclidean"])):
        config = write_config(tmp_path, f"qlist {qlist}", "mass t:M1", *settings)
        script = "#include- tapirform.h\n#call tapirinit(run.conf)\n"
        script += f"Local F = s1m1^2*({sign}1/p2.p2)*({sign}1/p3.p3)*({sign}p3.q2 + M1^2)*({sign}p1.p2)^2;\n"
        found.append(printed(run_form(form, script + "#call tapirmap(d2l1)\nPrint;\n.end\n", tmp_path))["F"])
    assert found[0] == found[1] != "0"
    assert tapirform.analyse(config).families[0].denominators[:2] == ("M1^2 + p1^2", "p2^2")
