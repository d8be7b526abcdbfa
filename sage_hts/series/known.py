r"""
The series that every table has. These need no differential equation, and are written already.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("log(1 - 3*z^2)")
    -sum(3^n*z^(2*n)/n, n, 1, infinity)
"""

from typing import Any, NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.special import gamma
from sage_hts.series.summands import one_term
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at, formula
from sage_hts.syntax.tree import Node

_QUARTER = QQ((1, 4))
_STIRLING = 5  # from this power of a logarithm on, harmonic numbers fill pages
# With (t, r, s, e, first), the function is the sum of t*r^n*x^(s*n + e) from n = first on.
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
        "(1 + x)^(1/2)": ("-binomial(2*n, n)/(2*n - 1)", -_QUARTER, 1, 0, 0),
        "(1 + x)^(-1/2)": ("binomial(2*n, n)", -_QUARTER, 1, 0, 0),
        "(1 + x)^-1": ("1", -1, 1, 0, 0),
    }.items()
}
_WAVES = (formula("cos(x)*exp(x)"), formula("exp(x)*sin(x)"))
_OF_ONE_PLUS = ("log", "pow")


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
    arguments: dict[str, Any] = {}

    def pattern(node: Node) -> Node:
        """Put x for each argument, and 1 + x for that of a logarithm or a power."""
        op, args = node
        if op == "mul" or not tree.children(node) or op == "pow" and args[0].op != "add":
            return tree.mapped(pattern, node)
        arguments[op] = tree.sub(args[0], shift := int(op in _OF_ONE_PLUS))
        return Node(op, (tree.add(shift, tree.symbol("x")), *args[1:]))

    key, times = pattern(core), forms.whole_exponent(core) or 0
    row, weight = _TABLE.get(key), ONE
    if times >= _STIRLING and core.args[0].op == "log":
        row, weight = (f"stirling1(n, {times})/factorial(n)", 1, 1, 0, times), gamma(ONE + times)
    if not row and key not in _WAVES:
        return None
    step, scale = one_term(arguments.pop("exp", None) or arguments.popitem()[1], variable)
    if step <= 0:
        return None
    n = tree.symbol(index)
    if row:
        text, ratio, slope, offset, start = row
        term = tree.substitute(formula(text), {"n": n})
        return KnownSeries(
            weight * scale**offset, scale**slope * ratio, term, step * slope, step * offset, start
        )
    name, argument = arguments.popitem()
    other, speed = one_term(argument, variable)
    a, b = scale.rational(), speed.rational()
    if other != step or not (a and b):
        return None
    # The real or the imaginary part of (a + b*I)^n/n!
    angle = at("x*pi/4" if abs(a) == abs(b) else "x*arctan(y)", n, tree.number(abs(b / a)))
    size = at("x^(y/2)", tree.number(a * a + b * b), n)
    term = tree.mul(size, tree.call(name, angle), at("1/factorial(x)", n))
    is_odd = name == "sin"
    return KnownSeries(ONE * (a * b).sign() ** is_odd, ONE * a.sign(), term, step, 0, int(is_odd))
