r"""
The general solution, in a basis that a person would choose.

The solver gives a basis of all the solutions of hypergeometric type of the operator, with one kind
of growth in each. Linear algebra on late terms finds those of their combinations that solve the
homogeneous equations, in echelon form, and the particular solution that has none of their leading
parts. The other directions need sums, or are 0 from some index on.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = 5*a(n-1) - 6*a(n-2) + 2^n")
    C0*2^n + C1*3^n - n*2^(n + 1)
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.linear import independent_columns, relations
from sage_hts.equations.family import Family
from sage_hts.equations.forms import Form, combined, value_at
from sage_hts.errors import HTSError
from sage_hts.evaluation.recurrences import Position
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence
from sage_hts.writing import layout, nested
from sage_hts.writing.cost import cost, size
from sage_hts.writing.general import bases
from sage_hts.writing.listing import Written, with_head
from sage_hts.writing.short import shortest

_BRACKET = 12  # the toll for a constant that multiplies a sum of terms
_POLISHED = 40  # a longer formula with sums gains little, and is slow to write again


class Space(NamedTuple):
    """An affine space of values for the free terms of a family."""

    point: Form
    directions: list[Form]

    @staticmethod
    def whole(family: Family) -> Space:
        return Space({None: ONE}, [{place: ONE} for place in family.free])


class NoClosedForm(Exception):
    """This solution is proved to have no formula, not even with sums."""

    def __init__(self, reason: str, sequence: Holonomic) -> None:
        super().__init__(reason)
        self.sequence = sequence


def written(sequence: Holonomic, index: str) -> Written:
    """Return the formula of the late terms, with sums if it needs them."""
    with suppress(NotHypergeometric):
        closed = sequence.sequence()
        term = shortest(Sequence.of(closed.formula), index)
        return Written(term.forms[0], max(term.settles_at(), closed.settles_at()))
    try:
        term = nested.with_sums(sequence, index)
    except nested.NotLiouvillian as reason:
        raise NoClosedForm(str(reason), sequence) from None
    return Written(term.forms[0], term.settles_at())


def whole(sequence: Holonomic, index: str) -> GeneralTerm:
    return with_head(written(sequence, index), sequence, index)


def _without_sums(node: Node) -> Node:
    """Return what is left if each sum is taken to be 0."""
    if node.op in ("add", "mul") and layout.has_sums(node):
        return tree.mapped(_without_sums, node)
    return tree.ZERO if layout.has_sums(node) else node


class SpaceWriter:
    """Chooses the coordinates of a space of solutions by the formulas of one sequence."""

    def __init__(self, family: Family, index: str) -> None:
        self.family, self.index = family, index
        # Each point is kept, so that its id stays its own.
        self._known: dict[tuple[str, int], tuple[Form, Written]] = {}

    def written(self, name: str, point: Form) -> Written:
        if (name, id(point)) not in self._known:
            member = self.family.member(name, point, self.family.start)
            self._known[name, id(point)] = point, written(member, self.index)
        return self._known[name, id(point)][1]

    def _size(self, name: str, *points: Form) -> float:
        nodes = (self.written(name, point).node for point in points)
        return sum(cost(layout.constant_apart(node, self.index)[1]) for node in nodes)

    def natural(self, name: str, space: Space) -> Space:
        """Return the same space, with the point and the directions that read best."""
        operator = self.family.tail(name).operator
        if operator is None or not space.directions:
            return space
        options = [self._adapted(name, space, basis) for basis in bases.candidates(operator)]

        def length(option: Space) -> float:
            sums = sum(self.written(name, d).node.op == "add" for d in option.directions)
            return self._size(name, option.point, *option.directions) + _BRACKET * sums

        return min(options, key=length)

    def _adapted(self, name: str, space: Space, basis: list[Formula]) -> Space:
        tail, count = self.family.tail(name), len(space.directions)
        assert tail.operator is not None
        first = max(tail.first, tail.operator.regular_from(), *(f.defined_from() for f in basis))
        order = tail.operator.order
        late = [self.family.form(Position(n, name)) for n in range(first, first + order)]
        points = [*space.directions, space.point]
        *ours, last = ([value_at(form, point) for form in late] for point in points)
        theirs = [[Constant(f.ground, -x) for x in islice(f.values(first), order)] for f in basis]
        point, directions, weights = space.point, [], []
        for relation in relations([*ours, *theirs, last]):
            member = combined(zip([*relation[:count], relation[-1]], points))
            if relation[-1]:
                point = member
            else:
                directions.append(member)
                weights.append(relation[:count])
        units = [[ONE if i == j else ZERO for i in range(count)] for j in range(count)]
        spanning = independent_columns(relations(weights + units), len(weights) + count)
        others = [points[i - len(weights)] for i in spanning[len(weights) :]]
        point, *others = (self._reduced(name, other, directions) for other in (point, *others))
        for i, direction in enumerate(directions):
            directions[i] = self._reduced(name, direction, directions[:i] + directions[i + 1 :])
        directions = [self._scaled(name, direction) for direction in directions + others]
        node = self.written(name, point).node
        is_whole = all(tree.number_in(term).is_integer() for term in tree.terms(node))
        if not (is_whole or others or layout.has_sums(node)):
            # The echelon form made a fraction; the solution whose free terms are 0 may have none.
            point = min(point, space.point, key=lambda p: cost(self.written(name, p).node))
        return Space(point, sorted(directions, key=lambda direction: self._rank(name, direction)))

    def _rank(self, name: str, direction: Form) -> tuple[bool, bool, int, str]:
        node = self.written(name, direction).node
        text = re.sub(r"\d+", lambda digits: digits[0].zfill(6), to_text(node))  # 9 before 10
        return node == tree.ZERO, layout.has_sums(node), size(text), text

    def _scaled(self, name: str, direction: Form) -> Form:
        """Divide by the constant factors of the formula, which the free constant takes in."""
        node, first = self.written(name, direction)
        if node == tree.ZERO:
            return direction
        front, rest = layout.constant_apart(node, self.index)
        direction = combined([(~evaluate(front), direction)])
        self._known[name, id(direction)] = direction, Written(rest, first)
        return direction

    def _reduced(self, name: str, point: Form, directions: list[Form]) -> Form:
        """Take out the multiples of these directions that stand beside sums or inside a wave."""
        for direction in directions:
            node, first = self.written(name, point)
            has_sums = layout.has_sums(node)
            # The quotient of two waves is a constant plus an odd function.
            places = (first + 4,) if has_sums else (1, -1)
            if tree.has_op(node, "cos", "sin") or (has_sums and size(to_text(node)) <= _POLISHED):
                ratio = tree.div(_without_sums(node), self.written(name, direction).node)
                with suppress(HTSError):
                    values = (evaluate(ratio, {self.index: Constant.of(n)}) for n in places)
                    moved = combined([(ONE, point), (sum(values, ZERO) / -len(places), direction)])
                    point = min(point, moved, key=lambda option: self._size(name, option))
        return point

    def general(self, name: str, space: Space, start: int, names: Iterable[str]) -> GeneralTerm:
        """Return the formula of the whole space, with a free constant for each direction."""
        parts, pairs, first = [], [(ONE, space.point)], 0
        for direction, constant in zip(space.directions, map(tree.symbol, names)):
            part = self.written(name, direction)
            if part.node != tree.ZERO:
                parts.append(tree.mul(constant, part.node))
            pairs.append((Constant.atom(constant), direction))
            first = max(first, part.first)
        part = self.written(name, space.point)
        number, factors = tree.split_number(part.node)
        if [factor.op for factor in factors] == ["add"]:
            parts += [layout.product(number, term) for term in factors[0].args]
        else:
            parts.append(part.node)
        formula = Written(tree.add(*parts), max(first, part.first))
        return with_head(formula, self.family.member(name, combined(pairs), start), self.index)
