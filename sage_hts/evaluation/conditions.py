r"""
Indicators of conditions, and definitions by cases.

The indicator of a condition is a sequence of zeros and ones: "and" is a product, "not" is 1 - x,
and a comparison is settled from some index on. A definition by cases is the sum of its branches,
each times the indicator of the indices at which it is taken.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("n if n % 2 == 0 else 1")
    1 + (n - 1)*chi(n, 0, 2)
"""

from contextlib import suppress

from sage_hts.errors import InvalidInputError
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, total
from sage_hts.syntax import text, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails import classes, comparisons
from sage_hts.tails.reader import TailReader
from sage_hts.terms import division, periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

_ONE, _ZERO = Tail.constant(1), Tail.constant(0)


def indicator(reader: TailReader, condition: Node, where: Class) -> Tail:
    op, args = condition
    if op in ("true", "and", "or"):
        result = _ONE
        for part in args:
            asked = tree.call("not", part) if op == "or" else part
            result = among(reader, result, tree.call("iverson", asked), where)
        return _ONE - result if op == "or" else result
    if op in ("not", "ne"):
        return _ONE - indicator(reader, args[0] if op == "not" else Node("eq", args), where)
    if op not in ("eq", "lt", "le"):
        raise InvalidInputError(f"{text.excerpt(condition)} is not a condition")
    if op == "eq" and (congruence := _congruence(*args)) is not None:
        return reader.tail(congruence, where)
    difference = reader.closed(args[0], where) - reader.closed(args[1], where)

    def below(_: Class, formula: Formula) -> Tail:
        sign, first = classes.settled_sign(formula)
        return Tail(Formula.constant(int(sign < (op == "le"))), first)

    return classes.by_class(comparisons.is_zero if op == "eq" else below, where, [difference])


def among(reader: TailReader, mask: Tail, node: Node, where: Class) -> Tail:
    """Return the node where ``mask`` is 1; read it class by class only if that is needed."""
    with suppress(Obstacle):
        return mask * reader.tail(node, where) if mask.formula else mask
    return reader.masked(mask, node, where)


def _congruence(left: Node, right: Node) -> Node | None:
    """Write ``mod(x, m) == j`` with ``chi``, which does not expand the modulus."""
    if left.op == "mod" and left.args[1].op == right.op == "number":
        size, residue = left.args[1].args[0], right.args[0]
        if size.denominator() == 1 and 0 <= residue < size:
            return tree.call("chi", left.args[0], right, left.args[1])
    return None


def iverson(reader: TailReader, node: Node, where: Class) -> Tail:
    return indicator(reader, node.args[0], where)


def cases(reader: TailReader, node: Node, where: Class) -> Tail:
    left, parts = _ONE, []
    for condition, value in zip(node.args[::2], node.args[1::2]):
        mask = among(reader, left, tree.call("iverson", condition), where)
        parts.append(reader.masked(mask, value, where))
        left -= mask
        if not left.formula:
            return total(parts).narrowed(left)
    raise undefined_on(left, where)


def undefined_on(mask: Tail, where: Class) -> UndefinedClass:
    """Return the obstacle for a value that is undefined where an indicator is 1."""
    part = periodic.inside(where, division.first_class(mask.closed))
    return UndefinedClass(part, first=0).after(where, mask.safe_from)


def nonzero_from(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail 0, claimed only where the node is proved not to vanish."""
    # What is not zero at some values of the parameters is not zero.
    names = sorted(tree.free_symbols(node) - {reader.index})
    special = tree.substitute(
        node, {name: tree.number(101 + 58 * i) for i, name in enumerate(names)}
    )
    try:
        vanishing = classes.by_class(comparisons.is_zero, where, [reader.closed(special, where)])
        if vanishing.formula:
            raise undefined_on(vanishing, where)
    except UndefinedClass:
        if names:  # a zero or a pole at those values proves nothing
            raise Obstacle("the zeros of the divisor are not known") from None
        raise
    return vanishing
