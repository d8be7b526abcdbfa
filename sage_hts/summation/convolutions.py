r"""
Sums of `f(k) g(n - sk)` for any two sequences with recurrences, by their generating functions.

A factor ``binomial(n, k)`` is a quotient of factorials of this kind.

EXAMPLES::

    sage: from sage_hts import sequence
    sage: sequence("sum(binomial(n, k)*subfactorial(k)*subfactorial(n - k), k, 0, n)")[:6]
    [1, 0, 2, 4, 24, 128]
"""

from functools import cache, partial

from sage_hts.constants.constant import UndefinedError
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.solving.holonomic import Holonomic
from sage_hts.summation.rewriting import flat_factors, simplified, unrounded
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.reader import TailReader
from sage_hts.terms.periodic import ALL, Class


def convolution(reader: TailReader, node: Node, where: Class) -> Tail | None:
    """Return the tail of a sum from a number to ``(n - lag)/step``, if it is of this kind."""
    body, k, low, high = node.args
    n, name, start = tree.symbol(reader.index), k.args[0], forms.integer(low)
    slope, intercept = forms.line(unrounded(high, "floor"), reader.index) or (0, 0)
    if (
        start is None
        or slope <= 0
        or not ((~slope).is_integer() and (intercept / slope).is_integer())
    ):
        return None
    step, lag, factors = int(~slope), int(-intercept / slope), flat_factors(body)
    if (choice := tree.call("binomial", n, k)) in factors and step == 1 and min(start, lag) >= 0:
        factors.remove(choice)
        factors += function.at("factorial(x)/factorial(y)/factorial(x - y)", n, k).args
    outer = [f for f in factors if name not in tree.free_symbols(f)]
    left = [f for f in factors if f not in outer and not reader.varies(f)]
    right = tree.mul(*(f for f in factors if f not in outer + left))
    right = simplified(tree.substitute(right, {reader.index: tree.add(n, tree.mul(step, k), lag)}))
    if name in tree.free_symbols(right):
        return None

    def spread(part: Node, index: str, size: int) -> Holonomic:
        own = type(reader)(index, part)
        return Holonomic(own.tail(part, ALL), cache(partial(own.value_at, part))).spread(size, 0)

    moved = tree.substitute(tree.mul(*left), {name: tree.add(k, start)})
    try:
        whole = spread(moved, name, step).convolution(spread(right, reader.index, 1))
    except (UndefinedError, Obstacle):
        return None
    tail = whole.section(where[0], where[1] - lag - step * start).tail
    return tail * reader.tail(tree.mul(*outer), where)
