"""`draw_particle`: the line style and the label of each particle."""

from collections.abc import Callable, Collection, Mapping

from tapirform.errors import TapirError, nearest, quoted
from tapirform.model.config import Config
from tapirform.writers.drawing.labels import Label, read_label, text_label

_DIRECTED = ("fermion", "charged boson", "charged scalar")
# TikZ-Feynman's styles, each with the one that looks the same on a line drawn from its other end.
REVERSED = {style: style for style in ("plain", "boson", "photon", "gluon", "scalar", "ghost")}
REVERSED |= {style: style for style in ("majorana", "anti majorana")}
REVERSED |= {style: f"anti {style}" for style in _DIRECTED} | {f"anti {style}": style for style in _DIRECTED}
_USUAL = {"g": "gluon", "gluon": "gluon", "h": "scalar", "higgs": "scalar", "c": "ghost", "ghost": "ghost"}
_USUAL |= dict.fromkeys(("a", "gamma", "photon", "z", "w", "w+", "w-", "wp", "wm"), "boson")

Look = tuple[str, Label]


def stated_looks(config: Config) -> dict[str, Look]:
    looks = {}
    for particle, (given, label) in config.draw_particle.items():
        style = " ".join(given.lower().split())
        try:
            if style not in REVERSED:
                raise TapirError(f"unknown style {quoted(given)}", f"did you mean {nearest(style, list(REVERSED))}?")
            looks[particle] = style, read_label(label)
        except TapirError as error:
            raise error.at(config.where("draw_particle", particle), "draw_particle") from None
    return looks


def look_of(
    particle: str,
    anti: str,
    stated: Mapping[str, Look],
    leading: Collection[str],
    is_fermion: Callable[[str, str], bool],
) -> Look:
    """Along the flow of `particle`. An antiparticle with no entry is drawn as its particle going the other way."""
    if particle in stated:
        return stated[particle]
    if anti in stated:
        return REVERSED[stated[anti][0]], stated[anti][1]
    if particle != anti and is_fermion(particle, anti):
        # Where no rule tells the two apart, ft goes before fT and fu before fubar.
        first = max(particle, anti, key=lambda name: (name in leading, -len(name), name))
        return "fermion" if first == particle else "anti fermion", text_label(first)
    return _USUAL.get(particle.lower(), "plain"), text_label(particle)
