r"""
Bessel functions of an order and an argument. Those of half-integer order are elementary.

Each kind satisfies a recurrence of order 2 in its order, such as x J(v) - 2 (v + 1) J(v + 1) + x
J(v + 2) = 0.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("bessel_J(n, 1)")
    a(n + 2) - 2*(n + 1)*a(n + 1) + a(n) = 0
"""

from collections.abc import Iterator
from functools import partial
from itertools import count
from math import comb, factorial

from sage.all import QQ

from sage_hts import limits
from sage_hts.constants import elementary, evaluation
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.special import Step, three_term
from sage_hts.holonomic.tail import Tail, undefined_from
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import constant_of, integer_slopes
from sage_hts.tails.families import operator_of, sectioned
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

# The values at the orders -1/2 and 1/2, without the factor sqrt(2/(pi*x)).
_HALF_ORDERS = {
    "J": "cos(x) sin(x)",
    "Y": "sin(x) -cos(x)",
    "I": "cosh(x) sinh(x)",
    "K": "pi/2*exp(-x) pi/2*exp(-x)",
}


def _step(name: str, x: Constant) -> Step:
    middle, last = (2 if name == "bessel_K" else -2), (x if name[-1] in "JY" else -x)
    return lambda v: (x, (v + 1) * middle, last)


def bessel(name: str, order: Constant, x: Constant) -> Constant:
    x, order = x.shrunk(), order.shrunk()
    half = order.rational() is not None and order.rational().denominator() == 2
    if not x:
        if name[-1] == "Y":
            vanishes = half and order.sign() < 0
        else:
            whole = order.integer() is not None
            vanishes = name[-1] != "K" and (whole or elementary.real(order).sign() > 0)
        if not vanishes:
            raise UndefinedError("a pole of a Bessel function")
        return ZERO if order else ONE
    if half:
        # The root of 1/x would have the other sign at a negative x.
        origin = Constant.of(QQ((-1, 2)))
        rules = (function.formula(f"{f}/(pi*x/2)^(1/2)") for f in _HALF_ORDERS[name[-1]].split())
        first, second = (evaluation.evaluate(rule, {"x": x}) for rule in rules)
    else:
        origin = order - order.offset().floor()
        first, second = (
            Constant.atom(tree.call(name, (origin + i).tree(), x.tree())) for i in (0, 1)
        )
    return three_term(_step(name, x), origin, first, second, (order - origin).integer() or 0)


def _tail(name: str, where: Class, order: Formula, argument: Formula) -> Tail:
    x = constant_of(argument, "the argument").shrunk()
    ((slope, intercept),) = integer_slopes(order)
    if x:
        return sectioned(operator_of(_step(name, x)), slope, intercept.shrunk(), 0)
    first = abs(int(intercept.offset().floor())) + 2
    with undefined_from(first):
        bessel(name, intercept + slope * first, x)
    return Tail(Formula.constant(0), first)


def _first_kind(name: str, order: Node, x: Node) -> Node:
    sign, whole = -1 if name == "bessel_J" else 1, evaluation.evaluate(order).integer()
    if whole is not None and whole < 0:
        return tree.mul(sign**-whole, _first_kind(name, tree.number(-whole), x))
    return function.at(f"(y/2)^x/gamma(x + 1)*hypergeometric([], [x + 1], {sign}*y^2/4)", order, x)


def _second_kind(name: str, series: str, order: Node, x: Node) -> Node:
    whole = evaluation.evaluate(order).integer()
    if whole is None:
        return function.at(series, order, x)
    limits.check("nesting", abs(whole), "the order of a logarithmic Bessel function")
    scale, sign = ("2/pi", -1) if name == "bessel_Y" else ("-1", 1)
    t = tree.symbol("x")
    node = function.formula(f"{scale}*log_bessel({sign}, x)")
    # The function of order k is x^k*(-1/x*d/dx)^k of that of order 0.
    for _ in range(abs(whole)):
        node = tree.div(tree.call("derivative", node, t, t), tree.neg(t))
    parity = sign**-whole if whole < 0 else 1
    return tree.substitute(tree.mul(parity, tree.power(t, abs(whole)), node), {"x": x})


def _taylor(name: str, order: Constant, x: Constant) -> Iterator[Constant]:
    sign = -1 if name == "bessel_J" else 1
    for k in count():
        parts = (
            bessel(name, order + (2 * j - k), x) * (comb(k, j) * sign**j) for j in range(k + 1)
        )
        yield sum(parts, ZERO) / (2**k * factorial(k))


def _define(name: str, **fields: object) -> None:
    function.define(
        name,
        (2, 2),
        value=partial(bessel, name),
        tail=partial(_tail, name),
        latex=f"{name[-1]}_{{#1}}(#2)",
        sympy=f"bessel{name[-1].lower()}",
        **fields,
    )


for name in ("bessel_J", "bessel_I"):
    _define(
        name,
        cut=lambda order, x: x if evaluation.evaluate(order).integer() is None else None,
        in_series=partial(_first_kind, name),
        stays_whole=True,
        taylor=partial(_taylor, name),
    )
for name, series in (
    ("bessel_Y", "(cos(pi*x)*bessel_J(x, y) - bessel_J(-x, y))/sin(pi*x)"),
    ("bessel_K", "pi/2*(bessel_I(-x, y) - bessel_I(x, y))/sin(pi*x)"),
):
    _define(name, cut="y", in_series=partial(_second_kind, name, series))
