r"""Conditions on the index: building them, and taking the range out of one."""

from collections.abc import Container, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from sage.all import ZZ

from sage_hts.aliases import Integer, Rational
from sage_hts.parsing.spellings import PROPERTIES
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node, call

CONDITIONS = frozenset("eq ne lt le and or not true is_integer is_real is_complex".split())
_OPPOSITES = {"eq": "ne", "ne": "eq", "lt": "le", "le": "lt", "and": "or", "or": "and"}


def truth(node: Node) -> Node:
    """Return an item as a condition: as in programs, an expression holds where it is not 0."""
    match node:
        case Node("iverson", (condition,)):
            return condition
        case tree.ONE:
            return tree.TRUE
    return node if node.op in CONDITIONS else call("ne", node, 0)


def join(op: str, conditions: Iterable[Node]) -> Node:
    """Join conditions by "and" or "or"."""
    match conjuncts(*conditions) if op == "and" else [*conditions]:
        case []:
            return tree.TRUE
        case [only]:
            return only
        case parts:
            return call(op, *parts)


def conjuncts(*conditions: Node) -> list[Node]:
    """Return the parts of the conditions, with no "and" at the top."""
    return [*chain(*(conjuncts(*c.args) if c.op in ("and", "true") else [c] for c in conditions))]


def equated(condition: Node) -> dict[str, Node]:
    """Return the value by its name, if the condition is ``x = value`` with no x in the value."""
    match condition:
        case Node("eq", (Node("symbol", (name,)), value)) if name not in tree.free_symbols(value):
            return {name: value}
    return {}


def congruent(left: Node | str, right: Node | Integer, modulus: Node | Integer) -> Node:
    return call("eq", call("mod", tree.sub(left, right), modulus), 0)


def has_property(word: str, node: Node) -> Node:
    """Return the condition that ``node`` is even, positive, real, ..."""
    return function.at(PROPERTIES[word], node)


def negate(condition: Node) -> Node:
    match condition:
        case Node("and" | "or" as op, args):
            return join(_OPPOSITES[op], map(negate, args))
        case Node("eq" | "ne" as op, args):
            return Node(_OPPOSITES[op], args)
        case Node("lt" | "le" as op, args):
            return Node(_OPPOSITES[op], args[::-1])
        case Node("not", (inner,)):
            return inner
    return call("not", condition)


def is_whole(node: Node, integers: Container[str] | None = None) -> bool:
    """Tell whether ``node`` plainly is an integer, if these symbols are; by default all."""
    match node:
        case Node("number", (value,)):
            return value in ZZ
        case Node("symbol", (name,)):
            return integers is None or name in integers
        case Node("pow", (base, exponent)):
            return (forms.integer(exponent) or 0) > 0 and is_whole(base, integers)
        case Node("add" | "mul" | "mod", args):
            return all(is_whole(arg, integers) for arg in args)
    return node.op in ("floor", "ceil", "iverson")


class Range(NamedTuple):
    """The indices from ``low`` to ``high``, among ``points`` and not ``holes``, where ``rest``."""

    low: int | None
    high: int | None
    points: set[int] | None
    holes: set[int]
    rest: list[Node]

    def members(self, low: int, high: int) -> Iterator[int]:
        """Yield those of the indices from ``low`` to ``high`` that are points, and no holes."""
        span = range(low, high + 1)
        candidates = span if self.points is None else sorted(self.points)
        return (n for n in candidates if n in span and n not in self.holes)

    def is_empty(self) -> bool:
        match self.low, self.high:
            case int(low), int(high):
                return next(self.members(low, high), None) is None
        return False


def split_range(conditions: Iterable[Node], index: str) -> Range:
    lows: list[int] = []
    highs: list[int] = []
    points, holes, rest = None, set(), []
    for part in conditions:
        part = negate(*part.args) if part.op == "not" else part
        slope, shift = _line(part, index, "lt", "le")
        if slope:
            root = -shift / abs(slope)  # it bounds n, or -n if the slope is negative
            most = root.ceil() - 1 if part.op == "lt" else root.floor()
            (highs if slope > 0 else lows).append(int(most * slope.sign()))
        elif named := _points(part, index):
            points = named if points is None else points & named
            lows.append(min(named))
            highs.append(max(named))
        elif named := _points(negate(part), index):
            holes |= named
        else:
            rest += conjuncts(part)
    return Range(max(lows, default=None), min(highs, default=None), points, holes, rest)


def _line(relation: Node, index: str, *ops: str) -> tuple[Rational, ...]:
    """Return the slope and the shift of left minus right, in a linear relation of these kinds."""
    return relation.op in ops and forms.line(tree.sub(*relation.args), index) or (0, 0)


def _points(condition: Node, index: str) -> set[int] | None:
    """Return the indices that ``n = 1 or n = 2`` names."""
    points = set()
    for part in condition.args if condition.op == "or" else [condition]:
        slope, shift = _line(part, index, "eq")
        if abs(slope) != 1 or shift not in ZZ:
            return None
        points.add(int(-shift / slope))
    return points
