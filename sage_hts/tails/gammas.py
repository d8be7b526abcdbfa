r"""
Factorials and their relatives, of linear arguments.

Each is a quotient of Gamma functions, or a limit of one, which gives its ratio. One exact value,
beyond the last index at which an argument changes sign, then fixes the term.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("binomial(n + 2, n)")
    (n + 1)*(n + 2)/2
"""

from collections.abc import Callable
from functools import partial

from sage.all import QQ, ZZ, prod

from sage_hts import limits
from sage_hts.constants import evaluation, special
from sage_hts.constants.constant import Constant, common_values
from sage_hts.holonomic.tail import Tail, undefined_from
from sage_hts.syntax.function import FUNCTIONS
from sage_hts.tails.classes import integer_slopes
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

Line = tuple[int, Constant]  # a slope and an intercept


def anchored(term: Formula, first: int, value: Constant) -> Tail:
    """Return the multiple of a term that has this value at ``first``."""
    return Tail(term.scaled(value.shrunk() / Constant(term.ground, term.value(first))), first)


def gamma_term(
    gammas: list[tuple[Line, int]], value: Callable[[int], Constant], base: int = 1
) -> Tail:
    """Return ``value``, which has the ratio of ``base^k`` times these powers of Gamma."""
    first, constant, roots = 0, QQ(base), []
    for (slope, intercept), _ in gammas:
        limits.check("degree", abs(slope), "the degree")
        whole = intercept.integer()
        if whole is not None and slope:
            first = max(first, -((whole - 1) // slope) if slope > 0 else -(whole // slope))
    limits.check("head", first, "the index from which a factorial keeps its form")
    with undefined_from(first):
        start = value(first)
    if not start:
        return Tail(Formula.constant(0), first)
    for (slope, intercept), exponent in gammas:
        steps, sign = (range(slope), exponent) if slope > 0 else (range(slope, 0), -exponent)
        constant *= ZZ(slope) ** (slope * exponent)
        roots += [((intercept + i).shrunk() / slope, sign) for i in steps]
    ground, values = common_values(root for root, _ in roots)
    field = ground.field
    factors = [(field.polys([v, field.one]), e) for v, (_, e) in zip(values, roots)]
    return anchored(Formula.term(ground, field.scalar(constant), factors), first, start)


def along(function: Callable[..., Constant], *lines: Line) -> Callable[[int], Constant]:
    return lambda k: function(*(intercept + slope * k for slope, intercept in lines))


def reciprocal_gamma(where: Class, argument: Formula) -> Tail:
    """Return ``1/gamma``, which is 0 at the poles."""
    (line,) = integer_slopes(argument)
    return gamma_term([(line, -1)], along(partial(special.gamma_quotient, Constant.of(1)), line))


def quotient(name: str, where: Class, *args: Formula) -> Tail:
    """Return a function whose record gives it as a quotient of Gamma functions."""
    function, last = FUNCTIONS[name], args[-1].as_constant()
    size = None if last is None else last.integer()
    if function.linear_factors and size is not None and size >= 0:
        limits.check("degree", size, "the degree")
        pairs = function.linear_factors(size)
        factors = [args[0] + Formula.constant(shift) for shift, _ in pairs]
        return Tail(prod(factors, Formula.constant(prod(scale for _, scale in pairs))))
    if name == "binomial" and size is not None:
        return Tail.constant(0)
    lines = integer_slopes(*args)
    gammas = []
    for weights, exponent in function.gammas:
        slope = sum(w * a for w, (a, _) in zip(weights, lines))
        intercept = sum((b * w for w, (_, b) in zip(weights, lines)), Constant.of(weights[-1]))
        gammas.append(((slope, intercept), exponent))
    return gamma_term(gammas, along(partial(evaluation.value_of, name), *lines))
