r"""
The leading constant of a positive hypergeometric sum with one interior peak, by Laplace's method.

Let the summand be `c\,v^n w^k \prod \Gamma(an + bk + d)^e`, with `\sum eb = 0`. At `k = xn` put
`\lambda = a + bx`. The logarithm of the summand is then `n\varphi(x)` plus a part that is free of x
and a smaller one, and `\varphi' = \log(w \prod \lambda^{eb})`. If that has one zero in the range,
and `\varphi'' = \sum eb^2/\lambda` is negative there, the sum is its largest term times
`\sqrt{-2\pi n/\varphi''}`, to first order.

EXAMPLES::

    sage: from sage_hts import sequence
    sage: sequence("sum(binomial(n, k)^3, k, 0, n)").asymptotics()
    2*sqrt(3)*8^n/(3*pi*n)*(1 + O(1/n))
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeVar

from sage.all import QQ, ZZ, prod

from sage_hts.aliases import Rational
from sage_hts.analysis.expansion import Expansion, Rest
from sage_hts.analysis.formal import FormalSolution
from sage_hts.analysis.scales import size_of
from sage_hts.constants import elementary, special
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.numbers import algebraic_number, isolated_roots, root_ball
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node

T = TypeVar("T")
_Line = tuple[Rational, ...]  # a, b and d
_AS_GAMMAS = {
    "binomial": "gamma(x + 1)/gamma(y + 1)/gamma(x - y + 1)",
    "factorial": "gamma(x + 1)",
    "rising_factorial": "gamma(x + y)/gamma(x)",
    "catalan": "gamma(2*x + 1)/gamma(x + 1)/gamma(x + 2)",
}


def _require(condition: T | None) -> T:
    if not condition:
        raise UnsupportedInputError("it is not a positive sum with one peak")
    return condition


def _factors(node: Node, e: int, *names: str) -> Iterator[tuple[Rational | None, _Line, int]]:
    """Yield each factor as a positive base, or ``None`` for Gamma; a line; and its exponent."""
    op, args = node
    if (number := forms.rational(node)) is not None and number > 0:
        yield number, (0, 0, 1), e
    elif op == "mul":
        for factor in args:
            yield from _factors(factor, e, *names)
    elif (whole := forms.whole_exponent(node)) is not None:
        yield from _factors(args[0], e * whole, *names)
    elif op in _AS_GAMMAS:
        yield from _factors(function.at(_AS_GAMMAS[op], *args), e, *names)
    else:
        line = _require(forms.line(args[-1] if op in ("pow", "gamma") else node, *names))
        if op == "pow":
            _require((base := forms.rational(args[0])) and base > 0)
            yield base, line, e
        elif op == "gamma":
            yield None, line, e
        else:
            yield from ((None, (*line[:2], line[2] + 1), e), (None, line, -e))


def _leading_term(node: Node, index: str) -> Expansion:
    outer = [factor for factor in tree.factors(node) if factor.op != "sum"]
    sums = [factor for factor in tree.factors(node) if factor.op == "sum"]
    _require(len(sums) == 1)
    body, (_, (name,)), *ends = sums[0].args
    factors = [*_factors(tree.mul(*outer, body), 1, index, name)]
    gammas = [(*line, e) for base, line, e in factors if base is None]
    slopes: list[Rational] = [forms.slope(end, index) for end in ends]
    _require(None not in slopes and not sum(e * b for _, b, _, e in gammas))
    # Past a pole of a Gamma function in the denominator, the terms are 0.
    poles = [(-a / b, b) for a, b, d, e in gammas if b and e < 0 and a in ZZ and d in ZZ]
    low = max([slopes[0], *(x for x, b in poles if b > 0)])
    high = min([slopes[1], *(x for x, b in poles if b < 0)])
    steps = [base ** (line[1] * e) for base, line, e in factors if base]
    # A pole in the numerator may cancel one in the denominator, even outside that part.
    for a, b, _, e in gammas:
        _require(b in ZZ and all(a + b * x >= 0 for x in (slopes if e > 0 else (low, high))))
    _require(all(w in QQ for w in steps))
    front = RATIONALS.polys.fraction_field()(prod(steps))
    ratio = prod(((a + b * RATIONALS.n) ** int(e * b) for a, b, _, e in gammas), front)
    critical = ratio.numerator() - ratio.denominator()
    roots = [
        Constant.algebraic(*algebraic_number(poly, partial(root_ball, poly, i)))
        for poly, _ in RATIONALS.factor(critical)
        for i, z in enumerate(isolated_roots(poly))
        if z.imag().contains_zero() and low < z.real() < high
    ]
    _require(len(roots) == 1)
    (x,) = roots
    bend = -sum((~(x * b + a) * (e * b * b) for a, b, _, e in gammas if b), ZERO)
    _require(bend.sign() > 0)
    # The powers with x in their exponent cancel at the peak.
    base, square, power, count = ONE, ~bend, QQ((1, 2)), 1
    for value, (a, b, d), e in factors:
        at_peak = Constant.of(value) if value else x * b + a
        if not at_peak:
            square *= special.gamma(Constant.of(d)) ** (2 * e)
            continue
        base *= elementary.power(at_peak, Constant.of(a * e))
        square *= elementary.power(at_peak, Constant.of((2 * d - (value is None)) * e))
        if not value:
            power += (d - QQ((1, 2))) * e
            count += e
    size = size_of(sum(a * e for a, _, _, e in gammas), base, {}, Constant.of(power))
    constant = (
        elementary.root(square * QQ(2) ** count, 2) * elementary.root(elementary.pi(), 2) ** count
    )
    return Expansion([(size, constant)], [Rest(size.lowered(QQ((1, 2))))], 2)


def witness(node: Node, index: str) -> Callable[[FormalSolution, int], list[Expansion]]:
    leading = cache(partial(_leading_term, node, index))
    return lambda y, depth: [leading()]
