"""Which sectors of a family vanish, and which are equal."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from tapirform.engine.denominators import restricted
from tapirform.engine.embedding import pairings
from tapirform.engine.shifts import ShiftSearch
from tapirform.engine.symanzik import Frame
from tapirform.model.family import Family, FamilyMap, SectorMap, ZeroSectors, members

_TO_DIGITS = bytes.maketrans(b"\0\1", b"01")
_TO_FLAGS = bytes.maketrans(b"01", b"\0\1")


@cache
def _rows_with(line: int, size: int) -> int:
    """A table with one bit per sector is one large integer. This one marks the sectors that hold the line."""
    half = 1 << line
    return int(("1" * half + "0" * half) * (size // half // 2), 2)


class SectorTable(NamedTuple):
    lines: int
    zero: int  # bit s: sector s vanishes
    dead: int  # bit s: sector s and all its sub-sectors vanish

    def flags(self, table: int) -> bytes:
        return format(table, f"0{1 << self.lines}b").encode()[::-1].translate(_TO_FLAGS)

    def listed(self, table: int) -> list[int]:
        flags, found = self.flags(table), [-1]
        while (sector := flags.find(1, found[-1] + 1)) >= 0:
            found.append(sector)
        return found[1:]

    def summary(self) -> ZeroSectors:
        size, below_dead = 1 << self.lines, 0
        for line in range(self.lines):
            below_dead |= (self.dead & _rows_with(line, size)) >> (1 << line)
        return ZeroSectors(tuple(self.listed(self.dead & ~below_dead)), tuple(self.listed(self.zero & ~self.dead)))


def sector_table(frame: Frame, family: Family, keep_scaleless: bool) -> SectorTable:
    lines = len(family.denominators)
    scaleless = b"\0" if keep_scaleless and not family.cuts else frame.symanzik(family).scaleless_sectors()
    size = 1 << lines
    everything = (1 << size) - 1
    zero = 0 if keep_scaleless else int(scaleless[::-1].translate(_TO_DIGITS), 2)
    if family.cuts:
        uncut = everything
        for cut in family.cuts:
            holding = everything
            for line in members(cut):
                holding &= _rows_with(line, size)
            uncut &= ~holding
        zero |= uncut
    alive = everything & ~zero
    for line in range(lines):
        alive |= (alive & ~_rows_with(line, size)) << (1 << line)
    return SectorTable(lines, zero, everything & ~alive)


def zero_sectors(frame: Frame, family: Family, keep_scaleless: bool) -> ZeroSectors:
    if keep_scaleless and not family.cuts:
        return ZeroSectors()
    return sector_table(frame, family, keep_scaleless).summary()


def dead_sectors(frame: Frame, family: Family, keep_scaleless: bool) -> Callable[[int], bool]:
    """A test of whether a sector vanishes with all its sub-sectors."""
    if keep_scaleless and not family.cuts:
        return lambda sector: False
    table = sector_table(frame, family, keep_scaleless)
    flags = table.flags(table.dead)
    return lambda sector: bool(flags[sector])


def symmetrize(frame: Frame, families: Iterable[Family], crossings: bool) -> Iterator[SectorMap]:
    """A map from each non-zero sector to the first one that it equals."""
    kept: dict[tuple[int, int, int], list[tuple[Family, bytes]]] = {}
    for family in families:
        polynomials, table = frame.symanzik(family), sector_table(frame, family, keep_scaleless=False)
        hashes = polynomials.hashes()
        for sector in table.listed(~table.zero & (1 << len(hashes)) - 1):
            earlier = kept.setdefault((len(family.loop_momenta), sector.bit_count(), hashes[sector]), [])
            orders = polynomials.orders(sector)
            if change := _first_map(restricted(family, members(sector)), orders, earlier, crossings):
                yield SectorMap(family, sector, change)
            else:
                earlier.append((family, orders[0]))


def _first_map(
    source: Family, orders: list[bytes], targets: list[tuple[Family, bytes]], crossings: bool
) -> FamilyMap | None:
    if not targets:
        return None
    search = ShiftSearch(source)
    for crossed in (False, True) if crossings else (False,):
        for target, order in targets:
            if change := search.find(target, pairings(orders, order), crossed):
                return change
    return None
