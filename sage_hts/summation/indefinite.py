r"""
Sums whose summand is free of the index: the difference of two of them has few terms.

If S(n) is the sum of f(k) up to a linear bound, S(n + 1) - S(n) is the sum of the terms that enter
less those that leave. That is a recurrence of order 1 for S.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(k*k!, k, 0, n)")
    factorial(n + 1) - 1
"""

from contextlib import suppress
from itertools import accumulate

from sage_hts import limits
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.errors import HTSError
from sage_hts.holonomic import closure
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.tail import (
    Obstacle,
    Tail,
    UndefinedClass,
    UndefinedFrom,
    total,
    undefined_from,
)
from sage_hts.summation.outcome import Part, SumEquation, added, on_classes, tail_of
from sage_hts.summation.rewriting import term_at
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import integer_slopes
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class

_DIFFERENCE = Operator(RATIONAL_GROUND, map(RATIONALS.polys, (-1, 1)))


def _in_runs(tail: Tail, size: int, start: int) -> Tail:
    """Return the tail of the sum of ``size`` terms from ``size*n + start`` on."""
    first = max(-((start - tail.first) // size), 0)
    if tail.operator is None:
        return Tail(Formula.total(tail.closed.section(size, start + i) for i in range(size)), first)
    # These are the differences of a section of the partial sums, whose operator kills constants.
    partial = closure.section(compose(tail.operator, [_DIFFERENCE], 0).shifted(start), size, 0)
    return Tail.annihilated(Operator(partial.ground, accumulate(partial.coefficients)), first)


def indefinite_sum(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail of a sum with finite bounds, whose body may be any sequence."""
    body, variable, low, high = node.args
    inner = type(reader)(variable.args[0], body)

    def passed(slope: int, start: int) -> Tail:
        """Return the growth of a sum that ends just before ``slope*n + start``."""
        limits.check("degree", abs(slope), "the slope of a bound")
        places = range(start + min(slope, 0), start + max(slope, 0))
        if slope > 1:
            with suppress(Obstacle, HTSError):  # one reading may serve for all the places
                if not (whole := inner.tail(body, ALL)).exceptions:
                    return _in_runs(whole, slope, start)
        terms = (term_at(node, tree.add(tree.mul(slope, variable), x)) for x in places)
        summand = total(inner.tail(term, ALL) for term in terms)
        return summand if slope > 0 else -summand

    def rule(part: Class, *ends: Formula) -> Part:
        (c, d), (a, b) = ((slope, int(x.rational())) for slope, x in integer_slopes(*ends))
        if a == c:
            return reader.tail(node, part)  # which writes out the fixed number of terms
        if a < c:
            return Tail(Formula.constant(0), max((b - d) // (c - a) + 1, 0))
        try:
            right = passed(a, b + 1) - passed(c, d)
        except UndefinedClass as undefined:
            reach, steps = inner.reach(undefined), undefined.where[0] + 1
            if reach is None:
                raise UndefinedClass(part) from None
            # A bound passes an undefined term in so many steps, so a long range holds one.
            long = (steps * max(a, -a, c, -c) + d - b) // (a - c) + 1
            raise UndefinedFrom(max(reach.safe_from + steps, long)) from None
        right = right.narrowed(*bounds_on(part), first=-((b + 1 - d) // (a - c)))

        def value(n: int) -> Constant:
            return reader.value_at(node, part[0] * n + part[1])

        # A term that is undefined now is never passed by a bound, so it stays in the range.
        with undefined_from(right.safe_from):
            value(right.safe_from)
        return added([SumEquation(_DIFFERENCE, right, value)])

    def bounds_on(part: Class) -> list[Tail]:
        return [
            reader.closed(end, part) for end in (tree.call("ceil", low), tree.call("floor", high))
        ]

    return tail_of(on_classes(rule, where, bounds_on(where)))
