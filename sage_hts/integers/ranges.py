r"""
The range of a statement, and the formulas of a tree on the cells that make it up.

EXAMPLES::

    sage: from sage_hts.integers.ranges import IntegerRange
    sage: from sage_hts.syntax.function import formula
    sage: triangle = IntegerRange(("m", "n"), (formula("le(0, m)"), formula("lt(m, n)")))
    sage: triangle.first_points(4)
    [{'m': 0, 'n': 1}, {'m': 0, 'n': 2}, {'m': 0, 'n': 3}, {'m': 1, 'n': 2}]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import merge
from itertools import islice
from math import inf
from typing import Any, TypeVar

from sage_hts.constants.constant import UndefinedError
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.integers.algebra import MoreConstants, TermAlgebra, TermSum
from sage_hts.integers.cells import FREE_SLOTS, NIL, Cell, explore
from sage_hts.integers.reading import CellReader
from sage_hts.syntax import function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

T = TypeVar("T")
Point = dict[str, int]
Piece = tuple[Cell, TermSum]


def with_constants(work: Callable[[TermAlgebra], T]) -> T:
    """Run the work over a field that grows until it holds all the constants that turn up."""
    ground = RATIONAL_GROUND
    while True:
        try:
            return work(TermAlgebra(ground))
        except MoreConstants as more:
            ground = more.ground


def refusal(obstacle: Obstacle, node: Node) -> UnsupportedInputError:
    return UnsupportedInputError(
        f"cannot handle {excerpt(obstacle.node or node)}: {obstacle.reason}"
    )


def point_text(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())


def undefined_at(point: Point) -> InvalidInputError:
    return InvalidInputError(
        f"the input is undefined at {point_text(point)}; exclude that by a condition"
    )


@dataclass(frozen=True)
class IntegerRange:
    """The integer values of the ``names`` at which all the ``conditions`` hold."""

    names: tuple[str, ...]
    conditions: tuple[Node, ...] = ()

    @cached_property
    def own(self) -> tuple[Node, ...]:
        """The conditions on the integers. Other parameters must stay generic."""
        own = []
        for node in self.conditions:
            symbols = tree.free_symbols(node)
            others = symbols.difference(self.names)
            if node.op == "is_integer" and node.args[0].op != "symbol":
                own.append(function.at("eq(x, floor(x))", *node.args))
            elif node.op in ("is_integer", "is_real") or node.op in ("ne", "not") and others:
                continue
            elif not others:
                own.append(node)
            elif node.op == "eq" or tree.has_op(node, "mod") or symbols != others:
                raise UnsupportedInputError(
                    f"cannot handle the condition {excerpt(node)}: not all its symbols are integers"
                )
        return tuple(own)

    @property
    def condition(self) -> Node:
        return tree.call("and", *self.own)

    def lies_in(self, other: IntegerRange) -> bool:
        outside = tree.call("not", other.condition)
        return not IntegerRange(self.names, (*self.own, outside)).first_points(1)

    def start(self) -> int | None:
        """Return the first index, if this is the range of a sequence."""
        if self.names[1:] or not (points := self.first_points(1)):
            return None
        first = max(*points[0].values(), 0)
        ray = IntegerRange(self.names, (tree.call("le", first, *self.names),))
        return first if ray.lies_in(self) and self.lies_in(ray) else None

    def reader(self, algebra: TermAlgebra, cell: Cell) -> CellReader:
        return CellReader(algebra, cell, dict(zip(self.names, cell.place)))

    def parts_with(self, algebra: TermAlgebra, cell: Cell, condition: Node) -> list[Cell]:
        parts = explore(cell, lambda part: self.reader(algebra, part).holds(condition))
        return [part for part, holds in parts if holds]

    def meets(self, algebra: TermAlgebra, cells: Iterable[Cell], *conditions: Node) -> bool:
        """Tell whether all the conditions may hold at some point of the cells."""
        return any(self.parts_with(algebra, cell, tree.call("and", *conditions)) for cell in cells)

    @cached_property
    def cells(self) -> list[Cell]:
        """Its parts. Points go by their sum, in which an integer unbounded below has no sign."""
        if len(self.names) > FREE_SLOTS - 3:
            raise UnsupportedInputError(f"cannot handle more than {FREE_SLOTS - 3} integers")
        whole, condition = Cell.whole(len(self.names)), self.condition
        try:
            cells = with_constants(lambda algebra: self.parts_with(algebra, whole, condition))
        except Obstacle as obstacle:
            raise refusal(obstacle, condition) from None
        signed = [
            i for i in range(whole.size) if any(c.bounds(c.place[i])[0] == -inf for c in cells)
        ]

        def ordered(cell: Cell) -> Cell:
            sizes = [
                -x if i in signed and not cell.holds(x) else x for i, x in enumerate(cell.place)
            ]
            return Cell(cell.walls, cell.place, [sum(sizes, NIL), *sizes])

        return [part for cell in cells for _, part in explore(cell, ordered)]

    def point(self, cell: Cell) -> Point:
        return dict(zip(self.names, cell.values()))

    def first_points(self, count: int, cells: list[Cell] | None = None) -> list[Point]:
        lists = ((point for point, _ in cell.points()) for cell in cells or self.cells)
        try:
            return [*map(self.point, islice(merge(*lists, key=Cell.rank), count))]
        except Obstacle as obstacle:
            raise refusal(obstacle, self.condition) from None

    def pieces(
        self, algebra: TermAlgebra, node: Node, cell: Cell, before: TermSum | None = None
    ) -> Iterator[tuple[Cell, TermSum | None]]:
        """Yield parts of a cell with the tree's formula, added to ``before``; None is undefined."""

        def work(part: Cell, before: TermSum) -> TermSum | None:
            try:
                return before + self.reader(algebra, part).value(node)
            except UndefinedError:
                return None if next(part.points(), None) else algebra.zero

        return explore(cell, work, before or algebra.zero)

    def all_pieces(self, algebra: TermAlgebra, node: Node) -> list[tuple[Cell, TermSum | None]]:
        return [piece for cell in self.cells for piece in self.pieces(algebra, node, cell)]

    def defined(self, pieces: list[Any]) -> list[Piece]:
        """Return the pieces, or name the first point of one that is undefined."""
        if cells := [cell for cell, formula in pieces if formula is None]:
            raise undefined_at(*self.first_points(1, cells))
        return pieces
