"""Each kind of datum, made wrong, fails with its subject and its cause."""

import copy
import re

import pytest
from support.programs import DATA


def first(rows, condition=bool):
    return next(row for row in rows if condition(row))


def replaced(row, changes):
    """Substitute vectors at once in all of a row's momenta."""
    for key, text in row["momenta"].items():
        row["momenta"][key] = re.sub(r"[a-z][0-9]*", lambda name: f"({changes.get(name[0], name[0])})", text)


def family_of(report, row, key="families"):
    return first(report[key], lambda family: family["name"] == row["family"])


def typed(run, families, *settings):
    entries = (f'{{"{name}", {{{text}}}, {{{"k1, k2" if "k2" in text else "k"}}}}}' for name, text in families.items())
    return run("families given", *settings, given=f"{{{', '.join(entries)}}}")


def test_every_momentum_of_every_diagram_matters(run):
    done = run(f"qlist {DATA}/gluon/qlist.1", "embed", "keep_scaleless", "mass ft:M1")
    for i, row in enumerate(done.report()["diagrams"]):
        for line, text in row["momenta"].items():
            report = done.report()
            report["diagrams"][i]["momenta"][line] = f"{text} + q1"
            assert re.fullmatch(
                f"diagram {row['name']}: (momentum is not conserved at vertex|{line} = .* has a denominator).*",
                done.failures(report),
            )


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        ("2*{}", "the determinant of its loop momenta has the size 2"),
        ("{}/3", "the determinant of its loop momenta has the size 1/3"),
        ("q1", "the determinant of its loop momenta has the size 0"),
        ("{} + 7*q1", "has a denominator that .* lacks"),
        ("{} + q9", "is not a sum of"),
    ],
)
def test_a_wrong_change_of_loop_momenta(ggh, image, cause):
    report = ggh.report()
    row = first(report["diagrams"], lambda row: row["family"])
    loop = family_of(report, row)["loop_momenta"][0]
    replaced(row, {loop: image.format(loop)})
    assert re.fullmatch(f"diagram {row['name']}: .*{cause}.*", ggh.failures(report))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda row: row["momenta"].popitem(), "not given for exactly the lines"),
        (lambda row: row["momenta"].update(p40="q1"), "see p40"),
        (lambda row: row["externals"].update(q1="q1", q2="q1"), "not invertible"),
        (lambda row: row["externals"].update(q1="2*q1", q2="q2"), "turns q1.q2 = 1/2*s into s"),
        (lambda row: row["externals"].update(q1=row["externals"]["q2"], q2=row["externals"]["q1"]), "not conserved"),
        (lambda row: row["externals"].pop("q2"), "the independent ones are"),
        (lambda row: row.update(family="Nowhere"), "'Nowhere' is not among the families"),
        (lambda row: row.update(family=None), "no family, though it is not scaleless"),
        (lambda row: row.update(scaleless=True), "called scaleless, but it has a scale"),
        (lambda row: row.update(scaleless=True, family=None), "called scaleless, but it has a scale"),
        (lambda row: row.update(cuts=[["p1", "p2"]]), "is not a cut that the filters accept"),
    ],
)
def test_a_wrong_row(ggh, change, cause):
    report = ggh.report()
    row = first(report["diagrams"], lambda row: not row["scaleless"])
    change(row)
    (failure,) = ggh.verdict(report).failures
    assert failure.startswith(f"diagram {row['name']}: ") and cause in failure


def test_missing_repeated_and_stray_diagrams(ggh):
    report = ggh.report()
    rows = report["diagrams"]
    rows[3:6] = [rows[4], rows[4], rows[5] | {"name": "d2l999"}, rows[5]]
    assert ggh.verdict(report).failures == (
        "diagram d2l5: it is listed twice",
        "diagram d2l4: the report lacks it",
        "diagram d2l999: the input lacks it, or it is listed twice or far from its place",
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"crossings": False}, "but crossings is not set"),
        ({"mass": {"ft": "M2"}}, "has a denominator that"),
        ({"topo_eikonal": {"ft": "q1"}}, "has a denominator that"),
        ({"topo_remove_particle": ("g",)}, "not given for exactly the lines"),
        ({"euclidean": True}, "differ on euclidean"),
        ({"external_momentum": {"q2": "0"}, "scalar_product": {}}, "the independent external momenta are ['q1']"),
        ({"scalar_product": {"q1.q1": "0", "q2.q2": "0", "q3.q3": "t"}}, "q1*q2 is 1/2*t"),
        ({"partial_fraction": True}, "its partial fractions are listed 0 times"),
    ],
)
def test_the_config_is_believed_and_not_the_report(ggh, settings, cause):
    assert cause in ggh.failures(**settings)


def test_a_product_that_the_report_leaves_open(pairs):
    assert "leaves open a scalar product" in pairs.failures(scalar_product={"q1.q1": "0"})


@pytest.mark.parametrize("reading", ["flowing", "incoming"])
@pytest.mark.parametrize("others", [(), ("topo_eikonal g:v",)])
def test_eikonal_lines_keep_their_direction(run, reading, others):
    done = run(f"qlist {DATA}/bmix/qlist.2", "topo_eikonal fc:v", *others, "mass w:M1", f"line_particles {reading}")
    assert done.failures() == ""
    assert "has a denominator that" in done.failures(topo_eikonal={"fC": "v"} | ({"g": "v"} if others else {}))


def test_scaleless_diagrams(run):
    done = run(f"qlist {DATA}/ggh/qlist.2", "embed", "external_momentum q1:0", "external_momentum q2:0")
    assert done.failures() == ""
    assert "called scaleless, but it has a scale" in done.failures(mass={"ft": "M1"})
    assert "no family, though keep_scaleless is set" in done.failures(keep_scaleless=True)


@pytest.mark.parametrize(
    ("key", "change", "cause"),
    [
        ("families", lambda row: row["numerators"].pop(), "it is not complete"),
        ("families", lambda row: row["numerators"].append(row["denominators"][0]), "a numerator depends"),
        ("families", lambda row: row["denominators"].append(row["denominators"][0]), "two denominators are equal"),
        ("families", lambda row: row["denominators"].append("M1^2"), "holds no loop momentum"),
        ("families", lambda row: row["denominators"].append("q1"), "is not one scalar product"),
        ("families", lambda row: row["loop_momenta"].append("q3"), "the name of another momentum"),
        ("families", lambda row: row.update(cuts=[[1, 99]]), "are not all among"),
        ("basic_families", lambda row: row["numerators"].pop(), "it is not complete"),
        ("basic_families", lambda row: row["denominators"].append(f"1 + {row['denominators'][0]}"), "dependent"),
    ],
)
def test_a_wrong_family(pairs, key, change, cause):
    report = pairs.report()
    row = first(report[key], lambda row: row["numerators"])
    change(row)
    (failure,) = pairs.verdict(report).failures
    assert f"family {row['name']}: " in failure and cause in failure


def test_every_denominator_matters(bmix):
    for key in ("families", "basic_families"):
        for i, family in enumerate(bmix.report()[key][:3]):
            for j in range(len(family["denominators"])):
                report = bmix.report()
                report[key][i]["denominators"][j] += " + x"
                assert family["name"] in bmix.failures(report)


def test_wrong_cuts(pairs):
    assert "it has cuts, but drop_uncut is not set" in pairs.failures(drop_uncut=False)
    report = pairs.report()
    lost, false = report["diagrams"][:2]
    lost["cuts"].pop()
    false["cuts"][0][0] = first(false["momenta"], lambda line: line not in false["cuts"][0])
    failures = pairs.verdict(report).failures
    assert re.fullmatch(f"diagram {lost['name']}: its cut .* is listed 0 times", failures[0])
    assert re.fullmatch(f"diagram {false['name']}: .* is not a cut that the filters accept", failures[1])


@pytest.mark.parametrize("change", [list.clear, lambda cuts: cuts.append([1, 2]), lambda cuts: cuts[0].pop()])
@pytest.mark.parametrize(("key", "subject"), [("families", "diagram"), ("basic_families", "piece 1")])
def test_cuts_are_carried_exactly(pairs, key, subject, change):
    report = pairs.report()
    change(report[key][0]["cuts"])
    assert re.search(f"{subject}.*: its cuts become", pairs.failures(report))


def test_an_uncut_diagram_may_not_lie_in_a_family_with_cuts(run):
    done = run(f"qlist {DATA}/hh-cuts/qlist.2", "filter diagrams : true : 1", base="hh-cuts/hh.conf")
    report = done.report()
    family = report["families"][0]
    family["denominators"].append(family["numerators"].pop())
    family["cuts"] = [[1, len(family["denominators"])]]
    assert "it has no cut, so the cuts of" in done.failures(report, drop_uncut=True)


def splitting(row):
    return first(row["rules"], lambda rule: rule["solved"] is None)


def unrelated(row):
    return row["relations"][splitting(row)["relation"] - 1]["coefficients"].index("0") + 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda row: row["relations"][0]["coefficients"].__setitem__(0, "5"), "relation 1: the loop momenta do not"),
        (lambda row: row["relations"][0]["coefficients"].pop(), "coefficients for"),
        (lambda row: row["relations"][0].update(constant="M1^2 + 1"), "relation 1: its denominators add up to"),
        (lambda row: splitting(row).update(relation=99), "there is no relation 99"),
        (lambda row: splitting(row)["present"].pop(), "the rules need not end"),
        (lambda row: splitting(row).update(solved=splitting(row)["present"][0]), "the rules need not end"),
        (lambda row: splitting(row).update(solved=unrelated(row)), "divides by the coefficient"),
        (lambda row: row["rules"].remove(splitting(row)), "no rule and no piece takes"),
        (lambda row: row["rules"].pop(), "with the numerators"),
        (lambda row: row["pieces"].pop(), "no rule and no piece takes"),
        (lambda row: row["pieces"][0]["lines"].reverse(), "piece 1: denominator 1 does not become"),
        (lambda row: row["pieces"][0]["denominators"].pop(), "piece 1: it places"),
        (lambda row: row["pieces"][0]["lines"].append(0), "are not all among"),
        (lambda row: row["pieces"][0].update(family=row["family"]), "is not among the families"),
        (lambda row: row["pieces"][0]["externals"].update(q1="-q1"), "crossings is not set"),
        (lambda row: row["pieces"][0]["momenta"].popitem(), "it does not give"),
    ],
)
def test_wrong_partial_fractions(bmix, change, cause):
    report = bmix.report()
    row = first(report["partial_fractions"], lambda row: row["rules"])
    change(row)
    (failure,) = bmix.verdict(report).failures
    assert failure.startswith(f"partial fractions of {row['family']}: ") and cause in failure


def test_rules_at_threshold(run):
    lines = "-k^2, m^2 - (k+P/2)^2, m^2 - (k-P/2)^2"
    done = typed(run, {"A": lines}, "scalar_product P.P:4*m^2", "partial_fraction")
    assert done.failures() == ""
    for rule, cause in (
        ({"solved": None, "present": [1, 2, 3], "numerator": False}, "divides by the constant of relation 1"),
        ({"solved": 3, "present": [1, 2], "numerator": False}, "need not end"),
        ({"solved": 1, "present": [2], "numerator": True}, "need not end"),
    ):
        report = done.report()
        report["partial_fractions"][0]["rules"].append({"relation": 1, **rule})
        assert cause in done.failures(report)
    report = done.report()
    report["families"][0]["cuts"] = [[2, 3]]
    assert "divides by denominator 1, which vanishes on the cut [2, 3]" in done.failures(report, drop_uncut=True)


def test_no_rule_may_cross_a_pinch(run):
    done = typed(run, {"A": "m^2 - k^2, -2*k*v, 2*k*v"}, "scalar_product v.v:1", "partial_fraction")
    assert done.failures() == ""
    report = done.report()
    first(report["partial_fractions"][0]["rules"], lambda rule: not rule["numerator"])["present"] = [3]
    assert "across a pinch" in done.failures(report)


def test_only_zero_sectors_may_go_without_a_piece(run):
    done = typed(run, {"A": "m^2 - k^2, -k^2"}, "partial_fraction")
    assert done.failures() == ""
    assert "no rule and no piece takes the denominators [2]" in done.failures(keep_scaleless=True)


def test_wrong_sector_maps(ggh):
    report = ggh.report()
    rows = report["sector_maps"]
    rows[0]["lines"] = rows[0]["lines"][1:] + rows[0]["lines"][:1]
    replaced(rows[1], {loop: f"{loop} + 5*q2" for loop in family_of(report, rows[1])["loop_momenta"]})
    rows.append(copy.deepcopy(rows[2]))
    lines = sorted(rows[3]["lines"])
    same = {"momenta": {loop: loop for loop in family_of(report, rows[3])["loop_momenta"]}, "lines": lines}
    rows.append(rows[3] | same | {"from": rows[3]["family"], "sector": lines, "externals": {"q1": "q1", "q2": "q2"}})
    failures = ggh.verdict(report).failures
    for failure, row, cause in zip(failures, rows, ["does not become"] * 2 + ["mapped twice"]):
        assert failure.startswith(f"sector {row['sector']} of {row['from']}: ") and cause in failure
    assert "itself mapped away" in failures[-1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda row: row["momenta"].update(k="k"), "does not become"),
        (lambda row: row["momenta"].update(k="2*k"), "determinant"),
        (lambda row: row["lines"].pop(), "it places 1 denominators, but there are 2"),
        (lambda row: row.update(family=None, scaleless=True), "it has a scale"),
        (lambda row: row.update(name="C"), "the report lacks it"),
    ],
)
def test_a_wrong_map_of_an_input_family(run, change, cause):
    done = typed(run, {"A": "m^2 - k^2, -2*k*v, -k*q", "B": "m^2 - k^2, 2*k*v, -k*q"}, "embed")
    assert done.failures() == ""
    report = done.report()
    change(report["diagrams"][1])
    assert re.match(f"input family B: .*{cause}", done.failures(report))


@pytest.mark.parametrize(
    "entry", ['{{"Mine", {-k^2, -(k + q1)^2}, {k}}}', "{Mine;2;1;1;0;;(q1:1,2)(p1:1,2)(p2:2,1);00}"]
)
def test_a_family_must_be_the_entry_whose_name_it_bears(run, entry):
    done = run(f"qlist {DATA}/massless/photon.1", "map_onto onto", onto=entry)
    assert done.failures() == ""
    done.config.map_onto.write_text(entry.replace("+", "-").replace("q1:1,2", "q1:2,1"))
    assert done.failures() == "family Mine: it differs from the entry of that name in map_onto"
