"""Example 1 of the tapir paper."""

import re
from pathlib import Path

from examples.matching import topology_list
from examples.readme import analyse, blocks, copy_example, run_block


def written(folder, block):
    """The new files, by their paths."""
    before = set(folder.rglob("*"))
    run_block(block, folder)
    files = [path for path in set(folder.rglob("*")) - before if path.is_file()]
    return {path.relative_to(folder): path.read_text() for path in files}


def test_both_configs_write_the_paper_s_60_topologies(tmp_path):
    folder, other = copy_example("gluon3", tmp_path / "plain"), copy_example("gluon3", tmp_path / "yaml")
    plain, yaml = blocks(folder)
    files = written(folder, plain)
    assert written(other, yaml) == files

    diagrams = [f"d3l{number}" for number in range(1, 1629)]
    dia = files[Path("gg3l.dia")]
    assert re.findall(r"^\*--#\[ (d3l\d+) :", dia, re.MULTILINE) == diagrams
    assert re.findall(r"^\{(\w+)", files[Path("gg3l.edia")], re.MULTILINE) == diagrams
    topologies = re.findall(r"^\{(\w+)", files[Path("reducedTopologies.topsel")], re.MULTILINE)
    assert len(set(topologies)) == len(topologies) == 60
    assert all(name in files[Path("topologies.tex")] for name in topologies)

    families = topology_list(folder / "topologies" / "topologyList.m")
    assert list(families) == topologies
    assert all(Path("topologies", name) in files for name in families)


def test_the_fewest_families_are_as_many_as_feynson_finds(tmp_path):
    folder = copy_example("gluon3", tmp_path)
    with (folder / "gluon3.conf").open("a") as config:
        config.write("* tapir.topo_remove_particle sigma\n")
    analyse(folder, "-c", "gluon3.conf", "--embed")
    assert len(topology_list(folder / "topologies" / "topologyList.m")) == 16
