"""Example 3 of the tapir paper. The counts were found by trying every split of the vertices."""

import json
import re

import pytest
from examples.matching import algebra, topology_list
from examples.readme import analyse, blocks, copy_example, run_block


@pytest.fixture
def folder(tmp_path):
    return copy_example("higgs-pair", tmp_path)


def kept(folder, name):
    return set(re.findall(r"^diagram +(\d+)", (folder / f"{name}.qlist").read_text(), re.MULTILINE))


def test_the_filters_at_three_loops(folder):
    run_block(blocks(folder)[0], folder)
    partons, quarks, gluons = (kept(folder, name) for name in ("partons", "quarks", "gluons"))
    assert (len(partons), len(quarks), len(gluons)) == (787, 64, 771)
    assert quarks | gluons == partons


@pytest.mark.parametrize(("name", "count"), [("partons", 16), ("quarks", 0), ("gluons", 16)])
def test_the_filters_at_two_loops(folder, name, count):
    analyse(folder, "-c", f"{name}.conf", "-q", "qlist.2.gz")
    assert len(kept(folder, name)) == count


def test_each_basic_family_is_cut_through_two_higgs_bosons_and_some_partons(folder):
    run_block(blocks(folder)[1], folder)
    report = json.loads((folder / "report.json").read_text())
    assert len(report["diagrams"]) == 787
    assert any(row["relations"] for row in report["partial_fractions"])
    families = topology_list(folder / "topologies" / "topologyList.m")
    assert list(families) == [row["name"] for row in report["basic_families"]] != []
    for row in report["basic_families"]:
        products = families[row["name"]].products()
        assert products.rank() == products.rows == 12
        assert row["cuts"]
        for cut in row["cuts"]:
            massive = [algebra(row["denominators"][line - 1]).has(algebra("M1")) for line in cut]
            assert (massive.count(True), massive.count(False)) in ((2, 1), (2, 2))
