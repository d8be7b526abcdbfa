r"""
Rewritings of the parts of a sum that bring it within reach of a method.

A summand that is a sum of products f(n) g(k) needs only the indefinite sums of the g.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(n*k, k, 1, n)")
    n^2*(n + 1)/2
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any

from sage.all import ZZ

from sage_hts import limits
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.holonomic.tail import Obstacle
from sage_hts.syntax import forms, function, order, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.reader import TailReader
from sage_hts.terms.periodic import ALL
from sage_hts.terms.sequence import Sequence
from sage_hts.terms.tree import plain_start, plain_tree

# These may have closed forms that only the reader of sequences knows.
_INDIRECT = frozenset(
    "sum product root_sum chebyshev_T chebyshev_U coefficient kronecker_symbol bitand".split()
)
Products = dict[Node, Node]  # factors in the variable of the sum, each with its factor in the index


def simplified(node: Node) -> Node:
    """Collect the terms of polynomials, so that a variable which cancels is gone."""
    if forms.is_polynomial(node):
        return evaluate(node).tree()
    return node if node.op in tree.BINDERS - {"sum", "root_sum"} else tree.mapped(simplified, node)


def flat_factors(node: Node) -> list[Node]:
    """Return the factors, also those of a divisor."""
    if node.op == "pow" and node.args[1] == tree.MINUS_ONE and node.args[0].op == "mul":
        return [tree.power(f, -1) for f in node.args[0].args]
    return [f for part in node.args for f in flat_factors(part)] if node.op == "mul" else [node]


def term_at(node: Node, point: Node) -> Node:
    """Return the body of a sum or a product at one value of its variable."""
    body, variable = node.args[:2]
    return tree.substitute(body, {variable.args[0]: point})


def with_body(node: Node, body: Node) -> Node:
    """Return a sum or a product with another body."""
    return Node(node.op, (body, *node.args[1:]))


def with_bounds(node: Node, *bounds: Node | int) -> Node:
    """Return a sum or a product over another range."""
    return tree.call(node.op, *node.args[:2], *bounds)


def renamed(node: Node, name: str, taken: set[str]) -> Node:
    """Give a sum or a product a variable like ``name`` that is neither taken nor in its body."""
    variable = tree.symbol(tree.fresh_name(name, tree.free_symbols(node.args[0]) | taken))
    return tree.call(node.op, term_at(node, variable), variable, *node.args[2:])


def reflected(node: Node, index: str) -> Node:
    """Return a sum with ``n - k`` for its variable ``k``."""
    _, variable, low, high = node.args
    ends = (
        tree.scaled(-1, x) if tree.has_op(x, "infinity") else tree.sub(index, x)
        for x in (high, low)
    )
    return tree.call("sum", term_at(node, tree.sub(index, variable)), variable, *ends)


def shears(node: Node, own: str, other: str) -> Iterator[tuple[Node, Node]]:
    """Yield each multiple of ``other`` that a tree adds to ``own``, and the tree without it."""
    yield tree.ZERO, node
    parts = (part for part in tree.walk(node) if part.op == "add")
    ratios = ((forms.slope(x, other) or 0) / slope for x in parts if (slope := forms.slope(x, own)))
    for move in dict.fromkeys(tree.mul(x, other) for x in ratios if x and x in ZZ):
        yield move, simplified(tree.substitute(node, {own: tree.sub(own, move)}))


def shifted(node: Node, name: str) -> Node:
    """Shift the variable of a sum by a multiple of ``name``, if its summand then separates."""
    body, variable, *ends = node.args
    own = variable.args[0]
    for move, moved in shears(tree.mul(*flat_factors(body)), own, name):
        if separated(moved, name, own) is not None:
            return tree.call("sum", moved, variable, *(tree.add(end, move) for end in ends))
    return node


def replaced(node: Node, old: Node, new: Node) -> Node:
    """Replace a part wherever it stands outside of sums and other binders."""
    if node == old:
        return new
    return node if node.op in tree.BINDERS else tree.mapped(lambda x: replaced(x, old, new), node)


def unshadowed(node: Node, index: str) -> Node:
    """Rename the variable of a sum or a product if it has the name of the index."""
    return renamed(node, "k", {index}) if node.args[1].args[0] == index else node


def unrounded(bound: Node, op: str) -> Node:
    """Drop the rounding ``op``, which a bound implies anyway: it would cost residue classes."""
    whole = [t for t in tree.terms(bound) if t.op == "number" and t.args[0] in ZZ]
    rest = [t for t in tree.terms(bound) if t not in whole]
    return tree.add(rest[0].args[0], *whole) if [t.op for t in rest] == [op] else bound


def harmonic_as_sum(node: Node, shift: Constant) -> Node:
    """Write a harmonic number, whose argument is an integer plus ``shift``, with sums."""
    argument, *order = node.args
    rest = (shift - shift.offset().floor()).shrunk().tree()
    below = "" if shift.integer() is not None else ", true, -sum((j + y)^(-z), j, x + 1, 0)"
    rule = f"cases(le(0, x), sum((j + y)^(-z), j, 1, x){below})"
    sums = function.at(rule, tree.sub(argument, rest), rest, *order or [tree.ONE])
    return tree.add(tree.call(node.op, rest, *order), sums)


def separated(node: Node, index: str, name: str) -> Products | None:
    """Write a node as a sum of products of a function of ``name`` and one of ``index``."""
    names = tree.free_symbols(node)
    if index not in names or name not in names:
        return {node: tree.ONE} if name in names else {tree.ONE: node}
    op, args = node
    if op == "pow" and args[1].op == "number" and (times := forms.integer(args[1]) or 0) > 0:
        limits.check("degree", times, "the degree")
        op, args = "mul", args[:1] * times
    elif op == "pow" and not tree.free_symbols(args[0]) & {index, name} and args[1].op == "add":
        if args[0].op != "number" or args[0] == tree.ZERO:
            return None
        op, args = "mul", tuple(tree.power(args[0], term) for term in args[1].args)
    if op not in ("add", "mul"):
        return None
    parts: list[Any] = [separated(arg, index, name) for arg in args]
    if None in parts:
        return None
    if op == "mul":
        return reduce(_times, parts)
    return _collected([pair for part in parts for pair in part.items()])


def _collected(pairs: list[tuple[Node, Node]]) -> Products:
    limits.check("summands", len(pairs) ** 2, "the number of pairs of terms of a summand")
    collected: Products = {}
    for inner, outer in pairs:
        collected[inner] = tree.add(collected.get(inner, tree.ZERO), outer)
    return collected


def _times(left: Products, right: Products) -> Products:
    return _collected(
        [
            (tree.mul(*sorted(tree.factors(tree.mul(a, b)), key=order.sort_key)), tree.mul(x, y))
            for a, x in left.items()
            for b, y in right.items()
        ]
    )


def with_closed_forms(reader: TailReader, node: Node, name: str) -> Node:
    """Replace inner sums and the like, in ``name`` alone, by their closed forms where they hold."""
    names = tree.free_symbols(node)
    if name not in names:
        return node
    if node.op in _INDIRECT and reader.index not in names:
        try:
            return tree.call(
                "cases", *closed_cases(type(reader)(name, node), node), tree.TRUE, node
            )
        except Obstacle:
            return node
    if node.op in tree.BINDERS:
        return node
    return tree.mapped(lambda part: with_closed_forms(reader, part, name), node)


def closed_cases(inner: TailReader, node: Node) -> list[Node]:
    """Return conditions and formulas in turn, for the natural indices where a tree is defined."""
    tail = inner.closed(node, ALL)
    start = plain_start(tail.closed)
    first = max(tail.safe_from, start)
    limits.check("head", first, "the number of terms before the formula holds")
    early = {}
    for k in reversed(range(first)):
        try:
            value = inner.value_at(node, k)
        except UndefinedError:
            continue
        if k == first - 1 and k >= start and value == Sequence.of(tail.closed).term(k):
            first = k
        else:
            early[k] = value
    cases = [tree.call("le", first, inner.index), plain_tree(tail.closed, inner.index)]
    for k, value in early.items():
        cases += [tree.call("eq", inner.index, k), value.shrunk().tree()]
    return cases
