r"""
Stirling numbers, in a column or on a diagonal. Those of the first kind have their signs.

In a column, k! S(n, k) is the sum of (-1)^(k - j) binomial(k, j) j^n. From s(n + 1, k) + n s(n, k)
= s(n, k - 1), the k-th power of the operator "shift plus n" annihilates s(n, k) for n >= 1. On the
diagonal k = n - d, both are polynomials of degree 2d.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("stirling2(n, 2)")[:6], hts("stirling1(n, n - 1)")[:6]
    ([0, 0, 1, 3, 7, 15], [0, 0, -1, -3, -6, -10])
"""

from collections.abc import Callable
from functools import partial

from sage.all import ZZ, pari

from sage_hts import limits
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.constants.linear import interpolated
from sage_hts.constants.special import integer_argument
from sage_hts.functions.held import held
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.syntax import tree
from sage_hts.syntax.function import at, define
from sage_hts.syntax.tree import Node
from sage_hts.tails.exponentials import geometric
from sage_hts.tails.families import composed, integer_line, sectioned
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


def _value(kind: int, top: Constant, bottom: Constant) -> Constant:
    n, k = (integer_argument(c, "a Stirling number") for c in (top, bottom))
    if n < 0:
        raise UndefinedError("a Stirling number of negative index")
    if not 0 <= k <= n:
        return ZERO
    limits.check("head", n, "the index of a special function")
    return Constant.of(ZZ(pari.stirling(n, k, kind)))


def _weights(k: int) -> list[tuple[int, Constant]]:
    """Return the pairs (j, c) for which S(n, k) is the sum of c j^n, for n >= 1."""
    limits.check("order", k, "the order of the recurrence")
    scale = ZZ(k).factorial()
    return [(j, Constant.of((-1) ** (k - j) * ZZ(k).binomial(j) / scale)) for j in range(1, k + 1)]


def _second_column(k: int, slope: int, intercept: int) -> Tail:
    parts = (
        geometric(Constant.of(ZZ(j) ** slope), c * Constant.of(ZZ(j) ** intercept))
        for j, c in _weights(k)
    )
    return Tail(Formula.total(parts))


def _first_column(k: int, slope: int, intercept: int) -> Tail:
    limits.check("degree", 20 * k, "the degree")
    n, zero = RATIONALS.n, RATIONALS.polys.zero()
    polys = [RATIONALS.polys.one()]
    for _ in range(k):
        polys = [p(n + 1) + n * q for p, q in zip([zero, *polys], [*polys, zero])]
    return sectioned(Operator(RATIONAL_GROUND, polys), slope, Constant.of(intercept), 1)


def _diagonal(kind: int, distance: int, top: Formula) -> Formula:
    """Interpolate at n = 0, ..., 2d."""
    limits.check("degree", 20 * distance, "the degree")
    row = [
        _value(kind, *map(Constant.of, (n, n - distance))).value for n in range(2 * distance + 1)
    ]
    return composed(interpolated(row), top)


def _tail(
    kind: int, column: Callable[[int, int, int], Tail], _: Class, top: Formula, bottom: Formula
) -> Tail:
    (slope, intercept), (rise, k) = integer_line(top), integer_line(bottom)
    if slope <= 0 or rise not in (0, slope):
        raise Obstacle("its first argument must grow, and the second be fixed or grow alike")
    if rise:
        tail = Tail(_diagonal(kind, intercept - k, top))
    else:
        tail = column(k, slope, intercept) if k > 0 else Tail.constant(0)
    return tail.narrowed(first=-((intercept - 1) // slope))


def _second_in_sums(n: Node, k: Node) -> Node | None:
    if k.op != "number" or k.args[0] not in ZZ or k.args[0] < 1:
        return None
    powers = (tree.mul(c.tree(), tree.power(j, n)) for j, c in _weights(int(k.args[0])))
    return at("cases(le(1, x), y, eq(x, 0), 0)", n, tree.add(*powers))


define(
    "stirling1",
    (2, 2),
    "stirlings1",
    value=partial(_value, 1),
    tail=partial(_tail, 1, _first_column),
    latex="s(##)",
    sage=held("stirling1"),
    sympy="",
)
define(
    "stirling2",
    (2, 2),
    "stirlings2 stirlingnumber2",
    value=partial(_value, 2),
    tail=partial(_tail, 2, _second_column),
    in_sums=_second_in_sums,
    of_integers=True,
    latex="S(##)",
    sage=held("stirling2"),
    sympy="",
)
