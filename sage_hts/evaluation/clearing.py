r"""
Expressions with the same sign as a given one, but without its denominators or its square roots.

A quotient `P/Q` has the sign of `P \bar Q`, also where `P` and `Q` are not real. Since `x|x|`
increases, a sum `A\sqrt{p} + B\sqrt{q}` with real `A` and `B` has the sign of `A|A|p + B|B|q`.
The two have the same zeros for complex `A` and `B` too. An absolute value counts as a square root.

EXAMPLES::

    sage: from sage_hts.evaluation.clearing import cleared
    sage: from sage_hts.parsing.text import read_formula
    sage: from sage_hts.syntax.text import to_text
    sage: result = cleared(read_formula("n - sqrt(n + 1)").forms[0], "n")
    sage: to_text(result.node), [to_text(node) for node in result.radicands]
    ('n*abs(n) - abs(-1)*(n + 1)', ['n + 1'])
"""

from typing import NamedTuple

from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node


class Cleared(NamedTuple):
    """``node`` has the sign if no divisor is 0, no radicand negative, and all ``imaginary`` 0."""

    node: Node
    divisors: list[Node]
    radicands: list[Node]
    imaginary: list[Node]


# For each set of radicands, the factor of the product of their square roots.
_Sum = dict[tuple[Node, ...], Node]


def cleared(node: Node, index: str, zeros_only: bool = False) -> Cleared | None:
    """Return the expression cleared, unless there is nothing to clear, or there are three roots."""
    result = Cleared(node, [], [], [])
    top, bottom = _fraction(node, index, result)
    if len(top) > 2 or len(bottom) > 2 or not (result.divisors or any(top)):
        return None
    if not zeros_only:
        factors = (a for side in (top, bottom) if len(side) == 2 for a in side.values())
        result.imaginary.extend(tree.sub(a, b) for a in factors if (b := _conjugate(a)) != a)
        bottom = {roots: _conjugate(a) for roots, a in bottom.items()}

    def signed(side: _Sum) -> Node:
        if len(side) == 1:
            ((roots, factor),) = side.items()
            return tree.mul(factor, *roots)
        return tree.add(*(tree.mul(a, tree.call("abs", a), *roots) for roots, a in side.items()))

    return result._replace(node=tree.mul(signed(top), signed(bottom)))


def _conjugate(node: Node) -> Node:
    """Return the complex conjugate, with the denominators left where they can be cleared."""
    if node.op in ("number", "symbol", "pi", "abs"):
        return node
    if node.op in ("add", "mul") or forms.whole_exponent(node) is not None:
        return tree.mapped(_conjugate, node)
    return tree.call("conjugate", node)


def _plus(left: _Sum, right: _Sum) -> _Sum:
    return {k: tree.add(left.get(k, 0), right.get(k, 0)) for k in {**left, **right}}


def _times(left: _Sum, right: _Sum) -> _Sum:
    total: _Sum = {}
    for ours, a in left.items():
        for theirs, b in right.items():
            roots = tuple(sorted({*ours} ^ {*theirs}, key=repr))
            total = _plus(total, {roots: tree.mul(a, b, *(p for p in ours if p in theirs))})
    return total


def _fraction(node: Node, index: str, conditions: Cleared) -> tuple[_Sum, _Sum]:
    """Return a numerator and a denominator, and note the divisors and radicands that are met."""
    one: _Sum = {(): tree.ONE}
    as_it_is: tuple[_Sum, _Sum] = {(): node}, one
    if node.op in ("add", "mul"):
        (top, bottom), *others = (_fraction(arg, index, conditions) for arg in node.args)
        for above, below in others:
            if node.op == "add":
                top = _plus(_times(top, below), _times(above, bottom))
            else:
                top = _times(top, above)
            bottom = _times(bottom, below)
            if len(top) > 4:
                return as_it_is
        return top, bottom
    if node.op == "abs" and index in tree.free_symbols(node):
        square = tree.mul(node.args[0], _conjugate(node.args[0]))
        return {(square,): tree.ONE}, one
    if node.op != "pow" or index not in tree.free_symbols(node.args[0]):
        return as_it_is
    base, exponent = node.args[0], forms.rational(node.args[1])
    if exponent is None or exponent.denominator() > 2 or abs(exponent) > 8:
        return as_it_is
    top = bottom = one
    if exponent.denominator() == 2:
        conditions.radicands.append(base)
        above, below = {(base,): tree.ONE}, one
    else:
        above, below = _fraction(base, index, conditions)
    if exponent < 0:
        conditions.divisors.append(base)
        above, below = below, above
    for _ in range(abs(exponent.numerator())):
        top, bottom = _times(top, above), _times(bottom, below)
    return top, bottom
