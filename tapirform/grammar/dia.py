"""Reading dia files, plain or YAML. The factors stay text."""

import re
from pathlib import Path

from tapirform.errors import Location, TapirError, quoted
from tapirform.grammar.parser import form_name
from tapirform.grammar.source import read_text
from tapirform.grammar.yaml_tree import Node, is_yaml, read_yaml
from tapirform.model.rules import FOLDS, DiaEntry, fold_name

_MARK = re.compile(r"\*--#([\[\]])\s*(\w+)\s*:.*")
_DEFINE = re.compile(r'#define\s+(\w+)\s+"(\w*)"')


def read_dia(path: Path) -> list[DiaEntry]:
    text = read_text(path)
    if is_yaml(path, text, "diagrams"):
        return [_yaml_entry(node) for node in read_yaml(text, str(path)).record(("diagrams",))["diagrams"].items()]
    folds, entries = _folds(text, str(path)), []
    for name in [name for name in folds if re.fullmatch(r"d[0-9]+l[0-9]+", name)]:
        where = folds[name][1]
        if missing := [fold_name(name, fold) for fold in FOLDS if fold_name(name, fold) not in folds]:
            raise TapirError(f"the fold {missing[0]} is missing", "check that the file is whole", where)
        entries.append(_entry(name, [folds.pop(fold_name(name, fold))[0] for fold in FOLDS], where))
    for name, (_, where) in folds.items():
        raise TapirError(f"the fold {name} belongs to no diagram", "check that the file is whole", where)
    return entries


def _folds(text: str, file: str) -> dict[str, tuple[list[str], Location]]:
    folds: dict[str, tuple[list[str], Location]] = {}
    current = ""
    for number, line in enumerate(text.split("\n"), 1):
        if mark := _MARK.fullmatch(line):
            opens, name = mark[1] == "[", mark[2]
            if (current or name in folds) if opens else name != current:
                raise TapirError(f"the fold {name} is repeated or not closed", "mend it", Location(file, number))
            folds.setdefault(name, ([], Location(file, number)))
            current = name if opens else ""
        elif current and line.strip() and not line.startswith("*"):
            folds[current][0].append(line.strip())
    if current:
        raise TapirError(f"the fold {current} is not closed, as if cut off", "write it again", folds[current][1])
    return folds


def _entry(name: str, folds: list[list[str]], where: Location) -> DiaEntry:
    defines = tuple((match[1], match[2]) for line in folds[0] if (match := _DEFINE.fullmatch(line)))
    factors, closed = [], []
    for lines in folds:
        text = "\n".join(line for line in lines if not _DEFINE.fullmatch(line))
        closed.append(text.endswith(";"))
        parts = text.removesuffix(";").strip().split("\n*")
        factors.append(tuple(_factor(part.replace("\n", " "), where) for part in parts))
    return DiaEntry(name, tuple(factors), tuple(closed), defines)


def _factor(text: str, where: Location) -> str:
    if not text or re.search(r"[;#\n]", text):
        raise TapirError(f"{quoted(text)} is not a FORM factor", "keep statements out of the folds", where)
    return text


def _yaml_entry(node: Node) -> DiaEntry:
    record = node.record(("name", "lorentz"), (*FOLDS[1:], "defines"))
    name = record["name"].text()
    if not re.fullmatch(r"d[0-9]+l[0-9]+", name):
        raise TapirError(f"{quoted(name)} is not a diagram's name", "write it as d2l3", node.where)
    folds = [tuple(_factor(text, node.where) for text in record[fold].texts()) for fold in FOLDS]
    pairs = record["defines"].mapping().items() if record["defines"].value else ()
    defines = tuple(
        (form_name(k, "the variable", v.where), form_name(v.text(), "its value", v.where)) for k, v in pairs
    )
    return DiaEntry(name, tuple(fold or ("1",) for fold in folds), tuple(map(bool, folds)), defines)
