r"""
Orthogonal polynomials, by their three-term recurrences in the order.

At a fixed argument that recurrence is the tail; at a fixed order the function is a polynomial.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("chebyshev_T(2, n)")
    2*n^2 - 1
"""

from functools import partial

from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import polynomial_of
from sage_hts.constants.special import Step, integer_argument, three_term
from sage_hts.holonomic.tail import Obstacle, Tail, undefined_from
from sage_hts.syntax import function, tree
from sage_hts.tails.classes import constant_of
from sage_hts.tails.families import composed, integer_line, operator_of, second_order, sectioned
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


def _step(name: str, x: Constant) -> Step:
    steps: dict[str, Step] = {
        "legendre_P": lambda v: (v + 1, -(v * 2 + 3) * x, v + 2),
        "hermite": lambda v: (v * 2 + 2, x * -2, ONE),
        "laguerre": lambda v: (v + 1, x - v * 2 - 3, v + 2),
    }
    return steps.get(name, lambda v: (ONE, x * -2, ONE))


def _value(name: str, order: Constant, x: Constant) -> Constant:
    k = integer_argument(order, name)
    if name == "legendre_P" and k < 0:
        k = -1 - k
    if name == "laguerre" and k < 0:
        return elementary.exp(x) * _value(name, -order - 1, -x)
    second = {"chebyshev_U": x * 2, "hermite": x * 2, "laguerre": ONE - x}.get(name, x)
    return three_term(_step(name, x), ZERO, ONE, second, k)


def _as_polynomial(name: str, order: Constant, argument: Formula) -> Tail:
    if name == "laguerre" and (order.integer() or 0) < 0:
        raise Obstacle("its order is negative")
    with undefined_from(0):
        _, poly = polynomial_of(_value(name, order, Constant.atom(tree.symbol("x"))).tree(), "x")
    return Tail(composed(poly, argument))


def _tail(name: str, where: Class, order: Formula, argument: Formula) -> Tail:
    if (fixed := order.as_constant()) is not None:
        return _as_polynomial(name, fixed, argument)
    x = constant_of(argument, "the argument").shrunk()
    slope, intercept = integer_line(order)
    if name.startswith("chebyshev"):
        values = [_value(name, Constant.of(intercept + slope * k), x) for k in (0, 1)]
        return second_order(_value("chebyshev_T", Constant.of(slope), x) * 2, 1, values)
    return sectioned(operator_of(_step(name, x)), slope, Constant.of(intercept), 0)


for name, spellings, letter, sympy, series in (
    ("chebyshev_T", "", "T", "chebyshevt", "hypergeometric([-x, x], [1/2], (1 - y)/2)"),
    ("chebyshev_U", "", "U", "chebyshevu", "(x + 1)*hypergeometric([-x, x + 2], [3/2], (1 - y)/2)"),
    ("legendre_P", "legendre", "P", "legendre", "hypergeometric([-x, x + 1], [1], (1 - y)/2)"),
    ("hermite", "hermiteh", "H", None, None),
    ("laguerre", "laguerrel", "L", None, "hypergeometric([-x], [1], y)"),
):
    function.define(
        name,
        (2, 2),
        spellings,
        value=partial(_value, name),
        tail=partial(_tail, name),
        in_series=series,
        latex=f"{letter}_{{#e1}}(#2)",
        sympy=sympy,
    )
