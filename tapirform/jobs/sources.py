"""The files that a FORM script reads, as far as its text tells.

Too many files only cost a needless rerun, and too few let a stale result through. So both branches of an #if count,
as does every folder of the search path, and a variable of unknown value stands for any text.
"""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from pathlib import Path

from tapirform.paths import procedures_folder

_FLAGS = re.IGNORECASE | re.MULTILINE
_INCLUDE = re.compile(r"^[ \t]*#[ \t]*(?:reverse)?include[+-]?[ \t]*([^#\n]+)", _FLAGS)
_CALL = re.compile(r"^[ \t]*#[ \t]*call[ \t]+([^\s(;]+)", _FLAGS)
_LOAD = re.compile(r'(?:^|;)[ \t]*(?:load[ \t,]+([^\s,;]+)|tablebase[ \t,]+"([^"\n]+)")', _FLAGS)
_WRITE = re.compile(r"^[ \t]*#[ \t]*write[ \t]*<([^>\n]+)>", _FLAGS)
_DEFINE = re.compile(r'^[ \t]*#[ \t]*(?:re)?define[ \t]+(\w+)[ \t]+"([^"\n]*)"', _FLAGS)
_FOLDER = re.compile(r"^[ \t]*(?:#[ \t]*(?:append|prepend)path|(?:#:)?[ \t]*(?:incdir|path))[ \t]+(.+)", _FLAGS)
_EXTENSION = re.compile(r"^[ \t]*#?:?[ \t]*procedureextension[ \t]+(\w+)", _FLAGS)
_VARIABLE = re.compile(r"`([^`']*)'|\{[^{}]*\}")
_ANY = "\0"
_MOST_SPELLINGS = 64


class Sources:
    """`files` are in a fixed order. `unknown` lists the names that are made of variables alone."""

    def __init__(self, script: Path, flags: Sequence[str]) -> None:
        self.files: dict[Path, None] = {}
        self._folders = dict.fromkeys(["", *os.environ.get("FORMPATH", "").split(os.pathsep)])
        self._values: dict[str, dict[str, None]] = {}
        self._extensions = {"prc": None}
        self._includes: dict[str, None] = {}
        self._calls: dict[str, None] = {}
        self._data: dict[str, None] = {}
        self._written: set[str] = set()
        setups = ["form.set", os.environ.get("FORMSETUP", "")]
        for flag, value in pairwise(flags):
            if flag in ("-I", "-p"):
                self._add_folders(value)
            elif flag in ("-d", "-D"):
                name, _, text = value.partition("=")
                self._values.setdefault(name, {})[text] = None
            elif flag in ("-s", "-S"):
                setups.append(value if flag == "-S" else os.path.join(value, "form.set"))
        found = [script, *(Path(name) for name in setups if os.path.isfile(name))]
        # A file may add a folder or a value that bears on names met earlier, so all are looked up again.
        while fresh := [path for path in dict.fromkeys(found) if path not in self.files]:
            for path in fresh:
                self._read(path)
            found = [path for name in self._names() for path in self._matches(name)]
        self.files |= dict.fromkeys(path for name in self._data for path in self._matches(name))
        self.files |= dict.fromkeys(path for path in sorted(Path(procedures_folder()).glob("tapir*")))
        self.unknown = [name for name in [*self._names(), *self._data] if not all(self._patterns(name))]

    def _add_folders(self, text: str) -> None:
        self._folders |= dict.fromkeys(_plain(text).split(os.pathsep))

    def _read(self, path: Path) -> None:
        self.files[path] = None
        text = os.fsdecode(path.read_bytes())
        self._includes |= dict.fromkeys(map(_plain, _INCLUDE.findall(text)))
        self._calls |= dict.fromkeys(_CALL.findall(text))
        self._data |= dict.fromkeys(_plain(saved or table) for saved, table in _LOAD.findall(text))
        self._written |= set(map(_plain, _WRITE.findall(text)))
        self._extensions |= dict.fromkeys(_EXTENSION.findall(text))
        for folders in _FOLDER.findall(text):
            self._add_folders(folders)
            self._add_folders(str(path.parent / _plain(folders)))  # #appendpath starts from the file's folder
        for name, value in _DEFINE.findall(text):
            self._values.setdefault(name, {})[value] = None

    def _names(self) -> list[str]:
        """A file that the script writes for itself is no input."""
        names = [*self._includes, *(f"{name}.{extension}" for name in self._calls for extension in self._extensions)]
        return [name for name in names if name not in self._written]

    def _spellings(self, name: str) -> list[str]:
        """With each variable as any text, and as each value that it is given, which may hold a folder."""
        choices: list[list[str]] = []
        start = 0
        for variable in _VARIABLE.finditer(name):
            values = [_VARIABLE.sub(_ANY, value) for value in self._values.get(variable[1] or "", ())]
            choices += [[name[start : variable.start()]], [*values, _ANY]]
            start = variable.end()
        spellings = ["".join(parts) for parts in islice(product(*choices, [name[start:]]), _MOST_SPELLINGS)]
        if not _VARIABLE.search(name):
            return spellings
        spellings = [_VARIABLE.sub(_ANY, spelling) for spelling in [*spellings, _VARIABLE.sub(_ANY, name)]]
        return [spelling for spelling in spellings if spelling.strip(_ANY + "/")] or [""]

    def _patterns(self, name: str) -> list[str]:
        return [glob.escape(spelling).replace(_ANY, "*") for spelling in self._spellings(name)]

    def _matches(self, name: str) -> Iterator[Path]:
        folders = [pattern for folder in self._folders for pattern in self._patterns(folder)]
        for folder, pattern in product(folders, filter(None, self._patterns(name))):
            yield from (Path(path) for path in sorted(glob.glob(os.path.join(folder, pattern))) if os.path.isfile(path))


def _plain(name: str) -> str:
    return name.strip().rstrip(";").strip('"').replace("\\ ", " ")
