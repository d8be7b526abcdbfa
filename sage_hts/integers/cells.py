r"""
Cells: the integer points of a polyhedron, on which one formula holds.

Code that works on a cell simply asks for the sign or the floor of a linear form. If the answer is
not the same at all points, the question raises :class:`Cut` or :class:`Congruence`, and
:func:`explore` runs the code again on each part. A part on which an equation holds gets new
coordinates, one fewer, so that formulas are specialised before anything is asked of them.

EXAMPLES::

    sage: from sage_hts.integers.cells import Cell, explore, variable
    sage: m, n = variable(0r), variable(1r)
    sage: [(cell, _)] = Cell.whole(2r).where(m, n)
    sage: sorted(sign for _, sign in explore(cell, lambda c: c.sign(c.place[0] - c.place[1])))
    [-1, 0, 1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from math import gcd, inf
from operator import add, neg
from typing import Any, TypeVar

from ppl import C_Polyhedron, Linear_Expression  # type: ignore[import-untyped]

from sage_hts.aliases import Key
from sage_hts.holonomic.tail import Obstacle

T = TypeVar("T")
# Variables are numbered. The last slots are kept for the bound variables of unevaluated sums.
SLOTS, FREE_SLOTS = 14, 11
_MOST_CELLS = 4000
_MOST_GAPS = 2000  # values in a row that a linear form skips on a cell


class Movable:
    """A function of the slots. Its method ``at`` substitutes forms for them."""

    __slots__ = ()
    at: Callable[..., Any]

    def with_slot(self, slot: int, image: Affine) -> Any:
        return self.at(put(slot, image))

    def shifted(self, slot: int, steps: int = 1) -> Any:
        return self.at(put(slot, variable(slot) + steps))


class Affine(tuple, Movable):
    """A linear form with integer coefficients: a slope for each slot, and then the constant."""

    __slots__ = ()

    def __add__(self, other: Any) -> Affine:
        if type(other) is Affine:
            return Affine(map(add, self, other))
        return Affine((*self[:-1], self[-1] + int(other)))

    def __neg__(self) -> Affine:
        return Affine(map(neg, self))

    def __sub__(self, other: Affine | int) -> Affine:
        return self + -other

    def __mul__(self, factor: Any) -> Affine:
        return Affine([c * factor for c in self])

    def __floordiv__(self, divisor: int) -> Affine:
        return Affine([c // divisor for c in self])

    @property
    def content(self) -> int:
        """The greatest common divisor of the slopes, which is 0 for a constant."""
        return gcd(*self[:-1])

    @property
    def slots(self) -> list[int]:
        return [slot for slot in range(SLOTS) if self[slot]]

    def at(self, move: Move) -> Affine:
        result = self
        for slot, image in move:
            if self[slot]:
                result += (image - _VARIABLES[slot]) * self[slot]
        return result


Move = tuple[tuple[int, Affine], ...]  # slots, and the forms that replace them all at once
NIL = Affine([0] * (SLOTS + 1))
_VARIABLES = [Affine([int(i == slot) for i in range(SLOTS + 1)]) for slot in range(SLOTS)]
variable = _VARIABLES.__getitem__


def put(slot: int, image: Affine) -> Move:
    return ((slot, image),)


def _then(first: Move, second: Move) -> Move:
    return tuple({**dict(second), **{slot: image.at(second) for slot, image in first}}.items())


@dataclass(eq=False)
class Cut(Exception):
    """The form is negative on a part of the cell only."""

    form: Affine


@dataclass(eq=False)
class Congruence(Exception):
    """The form has several residues on the cell."""

    form: Affine
    modulus: int


class Region:
    """Integer points in the slots below ``size``."""

    size: int
    modulus: int  # how far it has been split into residue classes
    bounds: Callable[..., tuple[Any, Any]]  # encloses a form between integers or infinities

    def holds(self, form: Affine) -> bool:
        """Tell whether the form is at least 0 everywhere, or else nowhere."""
        low, high = self.bounds(form)
        if low < 0 <= high:
            raise Cut(form)
        return low >= 0

    def sign(self, form: Affine) -> int:
        if form.content and self.bounds(form) == (0, 0):
            raise Cut(form)  # which turns this hidden equation into new coordinates
        return 1 if self.holds(form - 1) else self.holds(form) - 1

    def floor(self, form: Affine, divisor: int) -> Affine:
        if form.content % divisor:
            raise Congruence(form, divisor)
        return form // divisor

    def least(self, forms: list[Affine]) -> Affine:
        best, *others = sorted(forms)
        for form in others:
            if self.bounds(best - form)[0] >= 0 or not self.holds(form - best):
                best = form
        return best


class Fibres(Region):
    """The points of ``base`` with one more coordinate, from ``low`` to ``high``: never none."""

    def __init__(self, base: Region, low: Affine, high: Affine) -> None:
        self.base, self.low, self.high = base, low, high
        self.slot, self.size = base.size, base.size + 1
        self.modulus = base.modulus
        if self.size > FREE_SLOTS:
            raise Obstacle("it has too many integer variables")

    def ends(self, form: Affine) -> list[Affine]:
        """Return the least and the greatest value of a form on a fibre."""
        ends = [form.with_slot(self.slot, end) for end in (self.low, self.high)]
        return ends if form[self.slot] > 0 else ends[::-1]

    def bounds(self, form: Affine) -> tuple[Any, Any]:
        least, greatest = self.ends(form)
        return self.base.bounds(least)[0], self.base.bounds(greatest)[1]


class Rays(Fibres):
    """The same without an upper end."""

    def bounds(self, form: Affine) -> tuple[Any, Any]:
        low, high = self.base.bounds(form.with_slot(self.slot, self.low))
        return -inf if form[self.slot] < 0 else low, inf if form[self.slot] > 0 else high


class Cell(Region):
    """
    The integer points at which all the ``walls`` are at least 0.

    ``place`` gives the user's integers in the coordinates of the cell. Points are ordered by the
    values of the forms ``order``, which are bounded below.
    """

    def __init__(self, walls: list[Affine], place: list[Affine], order: list[Affine]) -> None:
        self.place, self.order, self.size = place, order, len(place)
        self.slots = sorted({slot for form in place for slot in form.slots})
        self.modulus = max(abs(slope) for form in place for slope in form[:-1])
        self._polyhedron, self._greatest = C_Polyhedron(self.size), dict[Key, Any]()
        for wall in walls:
            self._polyhedron.add_constraint(Linear_Expression(wall[: self.size], wall[-1]) >= 0)
        self.walls = [wall for wall in walls if self.bounds(wall)[0] <= 0]

    @staticmethod
    def whole(size: int) -> Cell:
        return Cell([], _VARIABLES[:size], [])

    def bounds(self, form: Affine) -> tuple[Any, Any]:
        return form[-1] - self._most(-form), form[-1] + self._most(form)

    def _most(self, form: Affine) -> Any:
        """Bound the form without its constant, which is a multiple of its content, from above."""
        if (slopes := form[: self.size]) not in self._greatest:
            top, unit = self._polyhedron.maximize(Linear_Expression(slopes, 0)), form.content or 1
            self._greatest[slopes] = (
                int(top["sup_n"] // (top["sup_d"] * unit)) * unit if top["bounded"] else inf
            )
        return self._greatest[slopes]

    def where(self, *forms: Affine, move: Move = ()) -> list[tuple[Cell, Move]]:
        """Return the part where the forms are not negative, if any, and our coordinates on it."""
        moved = (form.at(move) for form in (*self.walls, *forms))
        walls = list(dict.fromkeys(form // (form.content or 1) for form in moved))
        cell = Cell(walls, *([f.at(move) for f in kind] for kind in (self.place, self.order)))
        if cell._polyhedron.is_empty() or any(cell.bounds(wall)[1] < 0 for wall in walls):
            return []
        for wall in walls:
            if wall.content and not cell.bounds(wall)[1]:
                aligned, slot = _aligned(wall, True)
                wall = wall.at(aligned)
                solved = _then(aligned, put(slot, variable(slot) - wall * wall[slot]))
                return [(part, _then(move, rest)) for part, rest in cell.where(move=solved)]
        cell.walls = [wall for wall in cell.walls if wall.content]
        return [(cell, move)]

    def on(self, form: Affine) -> list[tuple[Cell, Move]]:
        """Return the part where a form is 0, as ``where`` does."""
        return self.where(form, -form)

    def parts(self, question: Cut | Congruence) -> list[tuple[Cell, Move]]:
        form = question.form
        if isinstance(question, Cut):
            return self.where(form) + self.where(-form - 1)
        form = Affine([c % question.modulus for c in form])
        aligned, slot = _aligned(form, False)
        size = question.modulus // gcd(question.modulus, form.content)
        if size > _MOST_CELLS:
            raise Obstacle("it has too many residue classes")
        moves = (_then(aligned, put(slot, variable(slot) * size + r)) for r in range(size))
        return [part for move in moves for part in self.where(move=move)]

    def points(self) -> Iterator[tuple[Cell, Move]]:
        """Yield the points in their order, each as a cell."""
        form = next((form for form in self.order if form.content), None)
        if form is None:
            yield self, ()
            return
        (low, high), last = self.bounds(form), 0
        for steps, value in enumerate(count(low, form.content)):
            if value > high:
                return
            if steps > last + _MOST_GAPS:
                raise Obstacle("the integer points of a part of its range were not found")
            for part, move in self.on(form - value):
                for point, rest in part.points():
                    last = steps
                    yield point, _then(move, rest)

    def values(self) -> tuple[int, ...]:
        """Return the user's integers at a cell that is one point."""
        return tuple(form[-1] for form in self.place)

    def rank(self) -> tuple[int, ...]:
        """Return what orders cells that are points."""
        return (*(form[-1] for form in self.order), *(-x for x in self.values()))


def _aligned(form: Affine, until_unit: bool) -> tuple[Move, int]:
    """Change coordinates by Euclid's algorithm, until the form has one slot, or a slope of ±1."""
    move: Move = ()
    while True:
        slot, *others = sorted(form.slots, key=lambda i: (abs(form[i]), -i))
        if not others or until_unit and abs(form[slot]) == 1:
            return move, slot
        change = put(slot, variable(slot) * 2 - (form - form[-1]) // form[slot])
        form, move = form.at(change), _then(move, change)


def explore(cell: Cell, work: Callable[..., T], *formulas: Any) -> Iterator[tuple[Cell, T]]:
    """Yield parts that make up the cell, with ``work(part, *formulas)`` in their coordinates."""
    stack = [(cell, formulas)]
    for _ in range(_MOST_CELLS):
        if not stack:
            return
        cell, formulas = stack.pop()
        try:
            result = work(cell, *formulas)
        except (Cut, Congruence) as question:
            parts = cell.parts(question)[::-1]
            stack += [(part, tuple(f.at(move) for f in formulas)) for part, move in parts]
        else:
            yield cell, result
    raise Obstacle(f"its range falls into more than {_MOST_CELLS} parts")
