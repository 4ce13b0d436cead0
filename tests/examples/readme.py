"""Running an example as its README says."""

import re
import shutil

import pytest
from support.programs import EXAMPLES, run

from tapirform.cli.main import main


def copy_example(name, folder):
    """Without what an earlier run left in the checkout, which could stand in for a missing output."""
    lines = (EXAMPLES / ".gitignore").read_text().splitlines()
    outputs = [line.rstrip("/") for line in lines if not line.startswith("#")]
    return shutil.copytree(EXAMPLES / name, folder / name, ignore=shutil.ignore_patterns(".tapirform", *outputs))


def blocks(folder, language="sh"):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", (folder / "README.md").read_text(), re.DOTALL | re.MULTILINE)
    return [text for kind, text in found if kind == language]


def analyse(folder, *arguments):
    """The command, in this process, for runs that no README gives: starting Python is most of their cost."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(list(arguments)) == 0


def run_block(block, folder, form=None, status=0):
    """Return what the commands printed on the output stream."""
    return run(["sh", "-ec", block], folder, {"TAPIRFORM_FORM": str(form)} if form else {}, status).stdout
