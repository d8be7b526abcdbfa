r"""
The series that every table has. These need no differential equation, and are written already.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("log(1 - 3*z^2)")
    -sum(3^n*z^(2*n)/n, n, 1, infinity)
"""

from typing import NamedTuple

from sage.all import QQ, ZZ

from sage_hts.aliases import Rational
from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.special import gamma
from sage_hts.series.summands import one_term, plain_terms
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at, formula
from sage_hts.syntax.tree import Node

_QUARTER = QQ((1, 4))
_STIRLING = 5  # from this power of a logarithm on, harmonic numbers fill pages
# With (t, r, s, e, first), the function is the sum of t*r^n*x^(s*n + e) from n = first on.
Row = tuple[str, Rational, int, int, int]
_TABLE = {
    formula(function): row
    for function, row in {
        "exp(x)": ("1/factorial(n)", 1, 1, 0, 0),
        "cos(x)": ("1/factorial(2*n)", -1, 2, 0, 0),
        "cosh(x)": ("1/factorial(2*n)", 1, 2, 0, 0),
        "sin(x)": ("1/factorial(2*n + 1)", -1, 2, 1, 0),
        "sinh(x)": ("1/factorial(2*n + 1)", 1, 2, 1, 0),
        "arctan(x)": ("1/(2*n + 1)", -1, 2, 1, 0),
        "arcsin(x)": ("binomial(2*n, n)/(2*n + 1)", _QUARTER, 2, 1, 0),
        "arcsin(x)^2": ("1/2/n^2/binomial(2*n, n)", 4, 2, 0, 1),
        "log(1 + x)": ("-1/n", -1, 1, 0, 1),
        "log(1 + x)^2": ("2*harmonic_number(n - 1)/n", -1, 1, 0, 2),
        "erf(x)": ("2/pi^(1/2)/(2*n + 1)/factorial(n)", -1, 2, 1, 0),
        "sin_integral(x)": ("1/(2*n + 1)/factorial(2*n + 1)", -1, 2, 1, 0),
        "bessel_J(0, x)": ("factorial(n)^-2", -_QUARTER, 2, 0, 0),
        "bessel_I(0, x)": ("factorial(n)^-2", _QUARTER, 2, 0, 0),
    }.items()
}
_BINOMIAL = {  # the powers of 1 + x, by their exponent
    2 * _QUARTER: ("-binomial(2*n, n)/(2*n - 1)", -_QUARTER, 1, 0, 0),
    -2 * _QUARTER: ("binomial(2*n, n)", -_QUARTER, 1, 0, 0),
    -1: ("1", -1, 1, 0, 0),
}
_WAVES = (formula("cos(x)*exp(x)"), formula("exp(x)*sin(x)"))


class KnownSeries(NamedTuple):
    """The sum of ``weight*ratio^n*term*z^(step*n + exponent)`` from ``start`` on."""

    weight: Constant
    ratio: Constant
    term: Node
    step: Rational
    exponent: Rational
    start: int


def known_series(core: Node, variable: str, index: str) -> KnownSeries | None:
    """Look up a function of ``c*z^m`` with m > 0. The first term of its series is not 0."""
    n, arguments = tree.symbol(index), list[Node]()
    if core.op == "pow" and core.args[0].op == "add":
        return _binomial(core, variable, n)

    def pattern(node: Node) -> Node:
        """Put x for each last argument, and 1 + x for that of a logarithm."""
        if node.op in ("mul", "pow") or not tree.children(node):
            return tree.mapped(pattern, node)
        shift = 1 if node.op == "log" else 0
        arguments.append(tree.sub(node.args[-1], shift))
        return Node(node.op, (*node.args[:-1], tree.add(shift, "x")))

    key, times = pattern(core), forms.whole_exponent(core) or 0
    row, weight = _TABLE.get(key), ONE
    if times >= _STIRLING and core.args[0].op == "log":
        row, weight = (f"stirling1(n, {times})/factorial(n)", 1, 1, 0, times), gamma(ONE + times)
    if not row and key not in _WAVES:
        return None
    steps, scales = zip(*(one_term(argument, variable) for argument in arguments))
    if not 0 < steps[0] == steps[-1]:
        return None
    if row:
        return _substituted(row, weight, scales[0], steps[0], n)
    one, two = (c.rational() for c in scales)
    if not (one and two):
        return None
    # exp(a*x) times cos(b*x) or sin(b*x) has the real or the imaginary part of (a + b*I)^n/n!.
    is_sine = key == _WAVES[1]
    a, b = (one, two) if is_sine else (two, one)
    angle = at("x*pi/4" if abs(a) == abs(b) else "x*arctan(y)", n, tree.number(abs(b / a)))
    wave = tree.call("sin" if is_sine else "cos", angle)
    term = at("x^(y/2)*z/factorial(y)", tree.number(a * a + b * b), n, wave)
    sign, start = ((a * b).sign(), 1) if is_sine else (1, 0)
    return KnownSeries(ONE * sign, ONE * a.sign(), term, steps[0], 0, start)


def _substituted(
    row: Row, weight: Constant, scale: Constant, step: Rational, n: Node
) -> KnownSeries:
    """Return a multiple of the series of a row at ``scale*z^step``."""
    text, ratio, slope, offset, start = row
    term = tree.substitute(formula(text), {"n": n})
    weight *= scale**offset
    return KnownSeries(weight, scale**slope * ratio, term, step * slope, step * offset, start)


def _binomial(core: Node, variable: str, n: Node) -> KnownSeries | None:
    """Return the series of a power of two terms, of which the lower one is positive."""
    terms, power = sorted(plain_terms(core.args[0], variable).items()), evaluate(core.args[1])
    if len(terms) != 2:
        return None
    (low, first), (high, second) = terms
    if (first.rational() or 0) <= 0 or low and (power.rational() or 0) in ZZ:
        return None
    scale, weight = second / first, elementary.power(first, power)
    if row := _BINOMIAL.get(power.rational()):
        series = _substituted(row, weight, scale, high - low, n)
    elif (power * 2).integer() is not None:
        return None  # these have polynomials or factorials
    else:
        if tree.is_negative(scale.tree()):
            scale, top = -scale, tree.add(n, *tree.terms((-power - 1).tree()))
        else:
            top = power.tree()
        series = KnownSeries(weight, scale, tree.call("binomial", top, n), high - low, 0, 0)
    return series._replace(exponent=low * power.rational()) if low else series
