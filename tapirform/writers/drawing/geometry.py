"""Graphs and arcs in the plane. A point is a complex number, and y points up."""

from cmath import phase, rect
from collections.abc import Sequence
from math import pi, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
FULL = 2 * pi


class Arc(NamedTuple):
    """A piece of a circle that turns left by `turn` radians: 0 for a straight line, 2 pi for a self-loop."""

    start: complex
    heading: float
    length: float
    turn: float = 0.0

    def at(self, t: float) -> complex:
        half = self.turn * t / 2
        return self.start + rect(self.length * t * (sin(half) / half if half else 1), self.heading + half)

    def tangent(self, t: float) -> complex:
        return rect(1, self.heading + self.turn * t)


class Shape(NamedTuple):
    """A connected graph with the vertices 0, 1, ... `legs` are their vertices; the first `legs_in` go on the left."""

    edges: tuple[tuple[int, int], ...]
    legs: tuple[int, ...]
    legs_in: int

    @property
    def size(self) -> int:
        return 1 + max((vertex for edge in self.edges for vertex in edge), default=0)


class Layout(NamedTuple):
    vertices: list[complex]
    edges: list[Arc]
    legs: list[Arc]  # each runs into its vertex


def between(start: complex, end: complex, turn: float = 0.0) -> Arc:
    half = turn / 2
    return Arc(start, phase(end - start) - half, abs(end - start) * (half / sin(half) if half else 1), turn)


def turn_through(start: complex, middle: complex, end: complex) -> float:
    """The turn of the arc through three points."""
    return 2 * phase((end - middle) * (middle - start).conjugate())


def sampled(arcs: Sequence[Arc], steps: int, margin: float = 0.0) -> Points:
    """A row of points per arc, leaving out `margin` of its length at each end."""
    start, heading, length, turn = (np.array([arc[k] for arc in arcs])[:, None] for k in range(4))
    t = np.linspace(margin, 1 - margin, steps + 1)
    points: Points = start + length * t * np.sinc(turn * t / FULL) * np.exp(1j * (heading + turn * t / 2))
    return points


def crossings(first: Points, second: Points) -> NDArray[np.int64]:
    """How often each row of `first`, as a polygonal line, crosses each row of `second`."""
    a, along = first[:, None, :-1, None], np.diff(first)[:, None, :, None]
    b, other = second[None, :, None, :-1], np.diff(second)[None, :, None, :]
    gap = (b - a).conj()
    area, s, t = (along.conj() * other).imag, (gap * other).imag, (gap * along).imag
    square = area * area
    meet = (square > 1e-12) & (s * area >= 0) & (s * area < square) & (t * area >= 0) & (t * area < square)
    counts: NDArray[np.int64] = meet.sum(axis=(2, 3))
    return counts


def distances(first: Points, second: Points) -> NDArray[np.float64]:
    """The least distance between each row of `first` and each row of `second`."""
    least: NDArray[np.float64] = np.abs(first[:, None, :, None] - second[None, :, None, :]).min(axis=(2, 3))
    return least


def first_least(costs: Sequence[float] | NDArray[np.float64]) -> int:
    """Rounding errors must not decide between equally good choices."""
    values = np.asarray(costs)
    return int(np.argmax(values <= values.min() + 1e-3))
