"""Finding the files that a script reads."""

from pathlib import Path

import pytest

from tapirform.jobs.sources import Sources


@pytest.fixture
def scan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FORMPATH", "library")

    def scan(script, files, flags=()):
        for name, text in {"main.frm": script, "other.h": "", "other.prc": "", **files}.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)
        sources = Sources(Path("main.frm"), flags)
        return {str(path) for path in sources.files if not path.is_absolute()} - {"main.frm"}, sources.unknown

    return scan


@pytest.mark.parametrize(
    ("script", "files", "flags"),
    [
        ("#include- a.h # fold\n", {"a.h": "  #Include b.h\n", "b.h": "#include a.h\n"}, []),
        ("#call outer(1)\n", {"library/outer.prc": "#call inner\n", "inner.prc": ""}, []),
        ("#include a.h\n#call b\n", {"x/a.h": "", "y/b.prc": ""}, ["-I", "x", "-p", "y"]),
        ("#: IncDir x\n#appendpath y\n#include a.h\n#call b\n", {"x/a.h": "", "y/b.prc": ""}, []),
        ("#include a.h\n", {"form.set": "IncDir x\n", "x/a.h": ""}, []),
        ("#include tables/`TAPIRFAMILY'.h\n", {"tables/T1.h": "", "tables/T2.h": ""}, []),
        ("#call step{`i'+1}\n", {"step2.prc": ""}, []),
        ("#define DIR \"x/y\"\n#include `DIR'/a.h\n#include `FILE'\n", {"x/y/a.h": "", "z/b": ""}, ["-D", "FILE=z/b"]),
        ("#procedureextension proc\n#call a\n", {"a.proc": ""}, []),
        ('Load a.sav;\nTableBase "b.tbl" open;\n', {"a.sav": "", "b.tbl": ""}, []),
    ],
)
def test_files_are_followed(scan, script, files, flags):
    assert scan(script, files, flags) == (set(files), [])


def test_comments_and_the_scripts_own_files_do_not_count(scan):
    script = "* #include other.h\n#write <step`i'.h> \"id x = 1;\"\n#include step`i'.h\n"
    assert scan(script, {"step1.h": ""}) == (set(), [])


def test_a_name_that_cannot_be_known_is_reported(scan):
    assert scan("#include `FILE'\n", {}) == (set(), ["`FILE'"])
