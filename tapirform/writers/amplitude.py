"""Filling in the placeholders of Feynman rules."""

from functools import lru_cache
from itertools import pairwise

from tapirform.errors import TapirError
from tapirform.model.rules import FOLDS, Amplitude, End, Factor, Placeholder, Rule, Template

# The names of a leg's and of a line's index.
_INDICES = {
    "lorentz": ("mu{}", "nu{}"),
    "lorentz2": ("tapirmu{}", "tapirnu{}"),
    "colour": ("a({})", "b({})"),
    "spinor": ("i{}", "j{}"),
}
LOCAL_INDEX = "tapirl"


def fold_factors(amplitude: Amplitude) -> list[tuple[str, ...]]:
    """The factors of each fold."""
    columns = list(zip(*map(_rendered, amplitude.factors)))
    first = ["*".join((amplitude.pre_factor, *amplitude.loop_markers)), "1", "1", "1"]
    return [(head, *filter(None, column)) for head, column in zip(first, columns)]


@lru_cache(maxsize=1 << 17)
def _rendered(factor: Factor) -> tuple[str, ...]:
    """A text per fold, empty for 1."""
    terms = [[_filled(fold, rule, ends, factor) for fold in rule.folds] for rule, ends in factor.terms]
    if len(terms) == 1:
        return tuple(terms[0])
    differing = [k for k in range(len(FOLDS)) if len({term[k] for term in terms}) > 1] or [0]
    # A sum of products does not split into folds. Tags, as for a UFO vertex, keep the parts of each entry together.
    for link, pair in enumerate(pairwise(differing)):
        for number, term in enumerate(terms):
            for k in pair:
                term[k] = f"{term[k] or 1}*nonfactag(0,{number},{LOCAL_INDEX}{link}{factor.site})"
    sums = {k: "(" + " + ".join(term[k] or "1" for term in terms) + ")" for k in differing}
    return tuple(sums.get(k, text) for k, text in enumerate(terms[0]))


def _filled(template: Template, rule: Rule, ends: tuple[End, ...], factor: Factor) -> str:
    parts = [part if isinstance(part, str) else _value(part, rule, ends, factor) for part in template]
    text = ""
    for i, part in enumerate(parts):
        if isinstance(template[i], Placeholder) and part.startswith("-"):
            before, after = text.rstrip()[-1:], "".join(parts[i + 1 :]).lstrip()
            if after.startswith("("):  # a component: FORM reads neither -p(mu) after a factor nor (-p)(mu)
                part, parts[i + 1] = f"d_({part},", parts[i + 1].lstrip()[1:]
            elif before not in ("(", ",") or after[:1] not in (")", ","):
                part = f"({part})"
        text += part
    return text


def _value(placeholder: Placeholder, rule: Rule, ends: tuple[End, ...], factor: Factor) -> str:
    kind, argument = placeholder
    if kind == "gauge_parameter":
        return argument
    if kind == "local_index":
        return f"{LOCAL_INDEX}{argument}{factor.site}"
    if kind == "current_fermion_line":
        if not factor.fermion_line:
            cause = f"{placeholder} is used for {','.join(rule.particles)}, which lies on no contracted fermion line"
            raise TapirError(cause, "set contract_fermion_lines, and name fermions with an f", rule.where)
        return str(factor.fermion_line)
    position, subject = int(argument or 1), kind.partition("_")[0]
    if position < 0:
        return _INDICES[subject][1].format(factor.summed_base - position)
    end = ends[position - 1]
    if subject == "mass":
        return end.mass or "0"
    if subject == "momentum":
        # A propagator's second particle comes in against its momentum.
        sign = -end.sign if position == 2 and factor.site.startswith("p") else end.sign
        return end.momentum if sign > 0 else f"-{end.momentum}"
    return _INDICES[subject][not end.external].format(end.number)
