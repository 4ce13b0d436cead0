import os
import pty
import re
import sys

import pytest
from support.cases import case_config
from support.programs import DATA, run, tapirform

from tapirform import __version__
from tapirform.cli.main import SUBCOMMANDS, main
from tapirform.cli.progress import bars

OUTPUTS = "-d", "list.dia", "-t", "list.topsel", "-f", "topologies", "--report", "report.json"


def files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_version_and_help_load_no_reader(tmp_path):
    for flag, text in (("--version", __version__), ("--help", "subcommands")):
        done = run([sys.executable, "-X", "importtime", "-m", "tapirform", flag], tmp_path)
        assert text in done.stdout and not re.search(r"\| +(lark|sympy|yaml|tapirform\.engine)\n", done.stderr)


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_each_subcommand_has_help(tmp_path, name):
    assert f"usage: tapirform {name}" in tapirform(name, "--help", cwd=tmp_path).stdout


def test_bytes_depend_on_neither_workers_nor_hash_seeds(tmp_path):
    config = case_config(tmp_path, "gluon/qlist.3.gz", "topo_remove_particle sigma", "crossings")
    found = []
    for jobs in ("1", "2"):
        (tmp_path / jobs).mkdir()
        env = {"PYTHONHASHSEED": jobs, "TAPIRFORM_CACHE": str(tmp_path / jobs)}
        tapirform("-c", config, "--embed", "-pm", "-j", jobs, *OUTPUTS, cwd=tmp_path / jobs, env=env)
        (tmp_path / "jobs.conf").write_text(f"{config.read_text()}* tapir.jobs {jobs}\n* tapir.embed\n")
        build = "import pathlib, tapirform.pipeline.plans as p; p.plan_of_config(pathlib.Path('jobs.conf'))"
        run([sys.executable, "-c", build], tmp_path, env)
        found.append(files(tmp_path / jobs))
    assert len(found[0]) > 20 and found[0] == found[1]


@pytest.mark.parametrize("settings", [(), ("topo_remove_duplicate_lines",)])
def test_a_dia_file_is_the_same_whatever_else_is_written(tmp_path, monkeypatch, settings):
    """Alone it is written without working out the families."""
    monkeypatch.chdir(tmp_path)
    config = str(case_config(tmp_path, "gluon/qlist.3.gz", "topo_remove_particle sigma", *settings))
    assert main(["-c", config, "-m", "-d", "alone.dia"]) == main(["-c", config, "-m", *OUTPUTS]) == 0
    assert (tmp_path / "alone.dia").read_text() == (tmp_path / "list.dia").read_text()


def test_flags_win_over_the_config(tmp_path):
    config = case_config(tmp_path, "gluon/qlist.2", "topselout from-config")
    summary = tapirform("-c", config, "-q", DATA / "gluon" / "qlist.1", "-m", "-t", "from-flag", cwd=tmp_path).stderr
    assert "9 diagrams read, 9 kept, 2 topologies; 1 file written: from-flag" in summary
    assert not (tmp_path / "from-config").exists()


def test_the_topology_folder_loses_outdated_files_of_ours_only(tmp_path):
    config = case_config(tmp_path, "gluon/qlist.2")
    tapirform("-c", config, "-m", "-f", "topologies", cwd=tmp_path)
    (tmp_path / "topologies" / "mine").write_text("* my own code\n")
    tapirform("-c", config, "-q", DATA / "gluon" / "qlist.1", "-m", "-f", "topologies", cwd=tmp_path)
    assert sorted(files(tmp_path / "topologies")) == ["T1l1", "T1l2", "mine", "topologyList.m"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "no config is given"),
        (("-c", "absent.conf"), "absent.conf: cannot read"),
        (("-c", "run.conf", "-j", "0"), "give at least 1"),
        (("-c", "run.conf", "-d", "run.conf"), "would overwrite the input config"),
        (("-c", "run.conf", "-d", "same", "-e", "same"), "two outputs have this name"),
        (("form", "absent.frm"), "no such script"),
    ],
)
def test_bad_usage(tmp_path, arguments, message):
    case_config(tmp_path, "paper/qlist.2")
    assert message in tapirform(*arguments, cwd=tmp_path, status=2).stderr
    assert list(files(tmp_path)) == ["run.conf"]


def test_progress_shows_on_a_terminal_only(monkeypatch):
    items = [1, 2]
    assert bars(items, "step") is items
    reader, writer = pty.openpty()
    with open(writer, "w") as terminal:
        monkeypatch.setattr(sys, "stderr", terminal)
        bar = bars(items, "step")
        bar.ncols, bar.nrows = 80, 20
        bar.refresh()
        assert b"step" in os.read(reader, 1000) and list(bar) == items
    os.close(reader)
