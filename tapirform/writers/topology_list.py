"""topologyList.m"""

from collections.abc import Iterable

from tapirform.model.family import Family
from tapirform.writers.notation import entry_texts


def topology_list_text(families: Iterable[Family]) -> str:
    """It has no comment, since people read it with tools that expect the bare list."""
    rows = [
        f'{{"{family.name}", {{{", ".join(entry_texts(family, family.entries))}}}, {{{", ".join(family.loop_momenta)}}}}}'
        for family in families
    ]
    return "{\n" + ",\n".join(rows) + "\n}\n"
