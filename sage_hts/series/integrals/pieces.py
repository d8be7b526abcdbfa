r"""
The range of an integral, cut where the integrand changes its formula or has a singularity.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("integral(abs(sin(x)) + floor(x), x, 0, 2*pi)")
    12*pi - 17
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import pairwise
from math import inf
from typing import NamedTuple

from sage.all import gcd

from sage_hts import limits
from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import Evaluator, evaluate
from sage_hts.holonomic.tail import Obstacle
from sage_hts.parsing.assembly import replaced
from sage_hts.series.definitions import depends, is_positive, reduced
from sage_hts.series.polynomials import roots
from sage_hts.series.telescoping import Fractions
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at, record, rewritten
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

Point = Constant | float  # a real constant, or plus or minus infinity
_JUMPS = ("lt", "le", "eq", "ne", "floor")
_KEPT = (
    *_JUMPS,
    "add",
    "mul",
    "pow",
    "exp",
    "log",
    "arctan",
    "cases",
    "iverson",
    "and",
    "or",
    "not",
)


class SmoothPiece(NamedTuple):
    """An integrand in powers, exp, log and arctan of the variable ``name``, and its range."""

    body: Node
    name: str
    low: Point
    high: Point


def compared(a: Point, b: Point) -> int:
    if isinstance(a, float) or isinstance(b, float):
        x, y = (p if isinstance(p, float) else 0 for p in (a, b))
        return (x > y) - (x < y)
    sign = elementary.written_sign((a - b).shrunk().tree())
    if sign is None:
        raise Obstacle(f"it is not known whether {a} is below {b}")
    return sign


def pieces(node: Node, index: str) -> Iterator[SmoothPiece]:
    """Yield pieces with rising ranges, whose integrals add up to this one."""
    body, x, *bounds = node.args
    name, ends = x.args[0], [*map(_point, bounds)]
    if any(depends(bound, index) for bound in bounds):
        # A linear change of the variable moves the index into the integrand.
        start, *stop = (bound for bound, p in zip(bounds, ends) if isinstance(p, Constant))
        width = tree.sub(stop[0], start) if stop else tree.ONE
        body = tree.mul(width, tree.substitute(body, {name: tree.add(start, tree.mul(width, x))}))
        marks = map(Constant.of, range(2))
        ends = [p if isinstance(p, float) else next(marks) for p in ends]
    low, high = ends
    if isinstance(low, float) or isinstance(high, float):
        is_rising = compared(high, low) > 0
    else:
        is_rising = is_positive(high - low)
    if not is_rising:
        body, low, high = tree.neg(body), high, low
    yield from _smooth(SmoothPiece(_unfolded(body, name), name, low, high), index)


def _point(bound: Node) -> Point:
    scale, factors = tree.split_number(bound)
    if factors == (tree.INFINITY,):
        return inf if scale > 0 else -inf
    point = evaluate(bound)
    if not point.ground.parameters() and not point.is_real():
        raise Obstacle("its bounds are not real")
    return point


def _unfolded(node: Node, name: str) -> Node:
    """Replace the functions of the variable by their definitions."""
    if node.op == "symbol" or not depends(node, name):
        return node
    if node.op == "pow" and depends(node.args[1], name):
        node = at("exp(y*log(x))", *node.args)
    match node:
        case Node("pow", (Node("pow", (base, Node("number", (2,)))), tree.HALF)) if (
            forms.is_polynomial(base) and tree.free_symbols(base) == {name}
        ):
            node = tree.call("abs", base)
    if node.op in _KEPT:
        return tree.mapped(lambda part: _unfolded(part, name), node)
    function = record(node)
    other = rewritten(function.in_series or function.definition or function.in_sums, node)
    if other and tree.has_op(other, "hypergeometric"):
        other = reduced(other, name)  # a series that ends is a polynomial
    if other is None or tree.has_op(other, "hypergeometric"):
        raise Obstacle(f"{excerpt(node)} is not an elementary function of {name}")
    return _unfolded(other, name)


def _smooth(piece: SmoothPiece, index: str) -> Iterator[SmoothPiece]:
    """Settle one jump after the other, from the inside."""
    body, name, low, high = piece
    jumps = [part for part in tree.walk(body) if part.op in _JUMPS and depends(part, name)]
    if not jumps:
        yield piece._replace(body=_chosen(body, name))
        return
    jump = jumps[-1]
    if depends(jump, index):
        raise Obstacle(f"the places where {excerpt(jump)} changes depend on {index}")
    rule = "exp(2*pi*I*x) - 1" if jump.op == "floor" else "x - y"
    edge = _chosen(at(rule, *jump.args), name)
    for a, b in pairwise(cut(piece, [(edge, True)])):
        inside = Evaluator().value(
            jump if jump.op == "floor" else tree.call("iverson", jump), {name: _between(a, b)}
        )
        settled = inside.tree() if jump.op == "floor" else tree.call("eq", inside.tree(), 1)
        yield from _smooth(SmoothPiece(replaced(body, {jump: settled}), name, a, b), index)


def _between(a: Point, b: Point) -> Constant:
    if isinstance(a, float):
        return Constant.of(0) if isinstance(b, float) else b - 1
    return a + 1 if isinstance(b, float) else (a + b) / 2


def _chosen(node: Node, name: str) -> Node:
    """Take the case that holds, once no condition depends on the variable."""
    if node.op == "cases" and (depends(node, name) or not tree.free_symbols(node)):
        for condition, value in zip(node.args[::2], node.args[1::2]):
            if tree.free_symbols(condition):
                raise Obstacle(f"its integrand has the condition {excerpt(condition)}")
            if Evaluator().holds(condition, {}):
                return _chosen(value, name)
        raise UndefinedError("no case applies on a part of the range")
    return tree.mapped(lambda part: _chosen(part, name), node)


def rate_of(nodes: Iterable[Node], name: str) -> Constant | None:
    """Return the greatest w such that the exponentials in the trees are powers of exp(w*x)."""
    exponents = (p.args[0] for node in nodes for p in tree.walk(node) if p.op == "exp")
    rates = [rate for exponent in exponents if (rate := line(exponent, name)[0])]
    multiples = [(rate / rates[0]).rational() for rate in rates]
    if None in multiples:
        raise Obstacle("its exponentials and waves have no common period")
    return (rates[0] * gcd(multiples)).shrunk() if rates else None


def line(node: Node, name: str) -> tuple[Constant, Constant]:
    """Return the slope and the intercept."""
    if (parts := forms.affine(node, name)) is None:
        raise Obstacle(f"{excerpt(node)} is not linear in {name}")
    return evaluate(parts[0]), evaluate(parts[1])


def in_exponential(node: Node, name: str, rate: Constant | None) -> Node:
    """Write the variable for exp(rate*x), of which the tree is a function."""
    if rate is None or not depends(node, name):
        return node
    if node.op == "symbol":
        raise Obstacle(f"a power or a divisor has both {name} and an exponential or a wave")
    if node.op != "exp":
        return tree.mapped(lambda part: in_exponential(part, name, rate), node)
    slope, intercept = line(node.args[0], name)
    return at("x^y*exp(z)", tree.symbol(name), (slope / rate).tree(), intercept.tree())


def cut(piece: SmoothPiece, functions: Iterable[tuple[Node, bool]]) -> list[Point]:
    """Return the ends, and between them the poles of each function, and its zeros if asked."""
    _, name, low, high = piece
    inner: list[Constant] = []
    for node, with_zeros in functions:
        rate = rate_of([node], name)
        fractions = Fractions(name, rational := in_exponential(node, name, rate))
        ratio = fractions.of(rational)
        poly = ratio.bottom * ratio.top if with_zeros and ratio else ratio.bottom
        for root in roots(fractions.ground, poly):
            for x in _logarithms(root, rate, low, high) if rate else [root]:
                is_inside = is_real(x) and compared(x, low) > 0 > compared(x, high)
                inner += [x.shrunk()] * (is_inside and x not in inner)
    return [low, *sorted(inner, key=cmp_to_key(compared)), high]


def is_real(c: Constant) -> bool:
    """Decide this where the parameters, and the variable as one of them, are real."""
    return c == elementary.conjugate(c) if c.shrunk().ground.parameters() else c.is_real()


def _logarithms(root: Constant, rate: Constant, low: Point, high: Point) -> list[Constant]:
    """Return solutions x of ``exp(rate*x) = root``, with all the real ones in the range."""
    if not root:
        return []
    first = elementary.log(root) / rate
    period = elementary.pi() * elementary.imaginary_unit() * 2 / rate
    if is_real(rate) or is_real(period) and not is_real(first):
        return [first]
    if not is_real(period) or isinstance(low, float) or isinstance(high, float):
        raise Obstacle("its integrand may have infinitely many jumps or poles")
    least, most = sorted(((end - first) / period).floor() for end in (low, high))
    limits.check("degree", most - least, "the number of pieces of an integral")
    return [first + period * k for k in range(least, most + 1)]
