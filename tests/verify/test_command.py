"""The command: its statuses, and reports in any layout or state."""

import json
import random
from dataclasses import replace
from importlib.util import find_spec

import pytest
from support.programs import DATA, need, tapirform

from tapirform.errors import TapirError
from tapirform.grammar.topology_list import read_topology_list
from tapirform.verify import report as reader
from tapirform.verify import verify


def test_verify_goes_in_front_of_the_same_command_line(tmp_path):
    flags = "-c", DATA / "bmix/bmix.conf", "-m", "--embed", "-pm", "-j", "2", "-t", "out.topsel", "-f", "out"
    fresh = tapirform("verify", *flags, cwd=tmp_path).stderr
    assert fresh.startswith("tapirform: verified the analysis: 36 diagrams, 3 families, ") and fresh.count("\n") == 1
    assert not list(tmp_path.iterdir())
    tapirform(*flags, "--report", "r.json", cwd=tmp_path)
    assert tapirform("verify", *flags, "--report", "r.json", cwd=tmp_path).stderr == fresh.replace(
        "the analysis", "r.json"
    )


def test_a_report_key_counts_once_its_file_exists(ggh, command, tmp_path):
    config, stored = tmp_path / "c.conf", tmp_path / "r.json"
    config.write_text(f"{ggh.path.read_text()}* tapir.report {stored}\n")
    assert command("-c", config)[0] == 0
    assert command("-c", config, "--report", stored)[0] == 2
    report = ggh.report()
    del report["diagrams"][0]
    stored.write_text(json.dumps(report))
    status, said = command("-c", config)
    assert status == 1 and "diagram d2l1: the report lacks it" in said and "fails 1 check;" in said


def test_it_stops_after_twenty_failures(ggh, command, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(ggh.report() | {"diagrams": []}))
    status, said = command("-c", ggh.path, "--report", tmp_path / "r.json")
    assert status == 1 and said.count("failed:") == 20 and "the rest was not checked" in said


def test_families_that_come_from_no_file(run):
    done = run("families given", given='{{"A", {m^2 - k^2, -(k + q)^2}, {k}}}')
    (family,) = read_topology_list(done.config.families)
    config = replace(done.config, families=None)
    assert verify(config, lambda: [done.text], typed=[family]) == done.verdict()
    assert verify(config, lambda: [done.text], typed=[family._replace(entries=family.entries[::-1])]).failures


def test_a_generated_process(command, tmp_path):
    need(find_spec("feyngraph"), "FeynGraph")
    settings = f"model {DATA}/models/qcd1.lag", "process A : A", "loops 2", "select onepi", "embed"
    # Three diagrams each with a gluon and with a photon inside; all lie in the sectors of the kite.
    (tmp_path / "c.conf").write_text("".join(f"* tapir.{line}\n" for line in settings))
    assert command("-c", tmp_path / "c.conf") == (0, "tapirform: verified the analysis: 6 diagrams, 1 family\n")


@pytest.mark.parametrize("layout", [{}, {"indent": 2}, {"sort_keys": True}, {"separators": (",", ":")}])
@pytest.mark.parametrize("block", [1, 7, 1000])
def test_any_layout_in_any_pieces(bmix, layout, block, monkeypatch):
    monkeypatch.setattr(reader, "_BLOCK", block)
    report = bmix.report() | {"later": {"key": [1.5e10, None, "\u00e9" * 100]}}
    report["diagrams"].reverse()
    text = json.dumps(report, **layout)
    assert verify(bmix.config, lambda: (text[i : i + block] for i in range(0, len(text), block))) == bmix.verdict()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "", "cut off"),
        (lambda text: "[]", "'{' is expected"),
        (lambda text: text[:-3], "cut off"),
        (lambda text: text[:-40], "not valid JSON"),
        (lambda text: text + text, "text follows its end"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2"),
        (lambda text: text.replace('"format": 1', '"format": ' + "[" * 100000), "nesting"),
        (lambda text: text.replace('"notes"', '"format"'), "there twice"),
        (lambda text: text.replace('"diagrams"', '"others"'), "'diagrams' is missing"),
        (lambda text: text.replace('"sector_maps"', '"others"'), "'sector_maps' is missing"),
        (lambda text: text.replace('"scaleless": false', '"scaleless": 0'), "diagram d2l1: the report is malformed"),
        (lambda text: text.replace('"q1": "q1"', '"q1": "open(1)"'), "in 'open(1)'"),
        (lambda text: text.replace('"q1": "q1"', '"q1": "1.0*q1"'), "not exact"),
        (lambda text: text.replace('["0"', '["1/0"').replace('["1"', '["1/0"'), "'1/0' is no fraction"),
        (lambda text: "\udcff" + text, "not UTF-8"),
    ],
)
def test_a_malformed_report_is_bad_input(bmix, command, tmp_path, change, cause):
    (tmp_path / "r.json").write_text(change(bmix.text), errors="surrogateescape")
    status, said = command("-c", bmix.path, "--report", tmp_path / "r.json")
    assert status == 2 and cause in said and "r.json" in said


def test_no_damaged_value_passes_or_crashes(bmix):
    def places(node):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            if key not in ("nickel", "topology", "notes"):
                yield node, key
                yield from places(value) if isinstance(value, dict | list) else ()

    rng = random.Random(0)
    for _ in range(120):
        report = bmix.report()
        node, key = rng.choice(list(places(report)))
        node[key] = rng.choice([-1, 99, 1.5, "x", "", [[-1]], {"a": 1}])
        try:
            assert bmix.failures(report), (key, node)
        except TapirError as error:
            assert error.status == 2


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("scalar_product q3.q3 : t", "contradicts the earlier ones"),
        ("external_momentum q1:q2^2", "is not a sum of momenta"),
        ("external_momentum q1:a\n* tapir.external_momentum q2:a\n* tapir.external_momentum q3:a", "leave one leg"),
        ("filter cuts : true : q7", "the source q7 is not a leg"),
    ],
)
def test_a_bad_config_is_bad_input(ggh, command, tmp_path, setting, cause):
    (tmp_path / "c.conf").write_text(f"{ggh.path.read_text()}* tapir.{setting}\n")
    (tmp_path / "r.json").write_text(ggh.text)
    status, said = command("-c", tmp_path / "c.conf", "--report", tmp_path / "r.json")
    assert status == 2 and cause in said and "c.conf:" in said
