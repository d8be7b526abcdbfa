r"""
Terminating hypergeometric series, as finite sums.

If an upper parameter is -m for a natural number m, the rising factorial (-m)_k is 0 for k > m, so
the series is its sum over 0 <= k <= m.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("hypergeometric([-n], [], -1)")
    2^n
"""

from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import by_class, integer_slopes
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


def _as_sum(reader: TailReader, node: Node, last: Node) -> Node:
    upper, lower, argument = node.args
    k = tree.fresh_name("k", tree.free_symbols(node) | {reader.index})
    above, below = ([tree.call("rising_factorial", a, k) for a in x.args] for x in (upper, lower))
    divisors = (tree.power(f, -1) for f in (*below, tree.call("factorial", k)))
    return tree.call("sum", tree.mul(*above, *divisors, tree.power(argument, k)), k, 0, last)


def tail(reader: TailReader, node: Node, where: Class) -> Tail:
    upper, lower = (side.args for side in node.args[:2])

    def rule(part: Class, argument: Formula, *formulas: Formula) -> Tail:
        lines = [
            (slope, whole, parameter)
            for (slope, intercept), parameter in zip(integer_slopes(*formulas), upper)
            if (whole := intercept.integer()) is not None
        ]
        ending = [line for line in lines if line[:2] <= (0, 0)]
        if not ending:
            raise Obstacle("it does not terminate")
        if not argument:
            # The terms that vanish have no poles, as in direct evaluation.
            settled = max(abs(whole) for _, whole, _ in lines) + 1
            return Tail.constant(1).narrowed(*(reader.tail(b, part) for b in lower), first=settled)
        slope, whole, parameter = max(ending, key=lambda line: line[:2])
        # Before this index another parameter may end the series first, or this one not at all.
        first = max(abs(whole) + abs(other) + 1 for _, other, _ in lines)
        try:
            summed = reader.tail(_as_sum(reader, node, tree.neg(parameter)), part)
        except UndefinedClass as undefined:
            raise undefined.after(part, first) from None
        return summed.narrowed(first=first)

    z = reader.tail(node.args[2], where)
    z = Tail.constant(1) if z.formula is None else z  # only its zeros matter here
    return by_class(rule, where, [z, *(reader.closed(a, where) for a in upper)])
