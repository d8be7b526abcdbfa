r"""
Values of the zeta, polygamma and polylogarithm functions.

They are written with `Z(s, a) = \sum_{k \ge 0} (k + a)^{-s}`, where `Z(1, a)` is `-\psi(a)`. The
recurrence brings `a` to 1, or its rational part into `[0, 1)`. At a rational `a`, the reflection
and multiplication formulas are linear equations that leave only the smallest arguments::

    sage: from sage_hts import hts
    sage: hts("psi(1, 3/4) + 8*imag(polylog(2, I))")
    pi^2
"""

from sage.all import QQ, ZZ, bernoulli, bernoulli_polynomial, euler_phi

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants import special
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.elementary import cos, imaginary_unit, log, pi, power, sin, turns_of
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.field import RATIONALS, horner
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import function, tree

_RELATED_DEGREE = 6  # of the roots of unity in the relations between values
_AT_HALF = {2: "pi^2/12 - log(2)^2/2", 3: "7/8*zeta(3) - pi^2*log(2)/12 + log(2)^3/6"}


def euler_gamma() -> Constant:
    return Constant.atom(tree.call("euler_gamma"))


def catalan_constant() -> Constant:
    return Constant.atom(tree.call("catalan_constant"))


def _at(poly: Polynomial, x: Constant) -> Constant:
    return horner(poly.list(), x, ZERO)


def _whole_order(s: Constant) -> int | None:
    whole = s.integer()
    limits.check("degree", abs(whole or 0), "the order of a special function")
    return whole


def zeta(s: Constant, a: Constant = ONE) -> Constant:
    if s == 1:
        raise UndefinedError("the pole of the zeta function")
    return hurwitz(s, a)


def psi(order: Constant, a: Constant) -> Constant:
    m = special.integer_argument(order, "the order of psi")
    if m < 0:
        raise UnsupportedInputError("cannot handle psi of a negative order")
    return hurwitz(order + 1, a) * ZZ(m).factorial() * (-1) ** (m + 1)


def harmonic(c: Constant, order: Constant = ONE) -> Constant:
    last = c.integer()
    if last is None:
        return hurwitz(order, ONE) - hurwitz(order, c + 1)
    if last < 0:
        raise UndefinedError("a harmonic number of negative index")
    return first_terms(order, ONE, last)


def first_terms(s: Constant, a: Constant, count: int) -> Constant:
    """Return ``Z(s, a) - Z(s, a + count)``."""
    if count < 0:
        return -first_terms(s, a + count, -count)
    limits.check("degree" if a.ground.atoms else "head", count, "the index of a harmonic number")
    return sum((power(a + k, -s) for k in range(count)), ZERO)


def hurwitz(s: Constant, a: Constant) -> Constant:
    """Return ``Z(s, a)``."""
    s, a, whole = s.shrunk(), a.shrunk(), _whole_order(s)
    if whole is not None and whole < 1:
        return _at(bernoulli_polynomial(RATIONALS.n, 1 - whole), a) / (whole - 1)
    steps = int(a.offset().floor()) - (a.integer() is not None)
    a -= steps
    x = a.rational()
    value = _at_rational(s, x) if x is not None and _is_related(x) else _atom(s, a)
    return value - first_terms(s, a, steps)


def _is_related(x: Rational) -> bool:
    return bool(x.denominator() < 20 and euler_phi(x.denominator()) <= _RELATED_DEGREE)


def _atom(s: Constant, a: Constant) -> Constant:
    if s == 1:
        return euler_gamma() if a == 1 else -Constant.atom(tree.call("psi", 0, a.tree()))
    return Constant.atom(tree.call("zeta", s.tree(), *[a.tree()] * (a != 1)))


def _at_rational(s: Constant, x: Rational) -> Constant:
    """Return ``Z(s, x)`` for ``0 < x <= 1``."""
    whole = s.integer()
    if x == 1 and whole and whole % 2 == 0:
        return (pi() * 2) ** whole * abs(bernoulli(whole)) / (2 * ZZ(whole).factorial())
    if x == 1:
        return _atom(s, ONE)
    values, relations = special.reduction(x, whole and (-1) ** whole)
    known = [_irreducible(s, y) * c for y, c in values]
    known += [_relation(s, prime, y, x.denominator()) * c for (prime, y), c in relations]
    return sum(known, ZERO).shrunk()


def _irreducible(s: Constant, x: Rational) -> Constant:
    if s == 2 and 4 * x == 1:
        return pi() ** 2 + catalan_constant() * 8
    if s != 1:
        return _atom(s, Constant.of(x))
    # Gauss's digamma theorem.
    level = int(x.denominator())
    total = euler_gamma() + log(Constant.of(2 * level)) + two_sided(1, x) / 2
    for k in range(1, (level + 1) // 2):
        total -= cos(pi() * 2 * k * x) * log(sin(pi() * k / level)) * 2
    return total


def _relation(s: Constant, prime: int, x: Rational, level: int) -> Constant:
    """Return the value of the terms of this level in a relation of :func:`special.reduction`."""
    if not prime:
        return two_sided(s.integer() or 0, x)
    scale = Constant.of(prime)
    total = power(scale, s) * (_at_rational(s, prime * x) + (log(scale) if s == 1 else ZERO))
    lower = (y for y in special.arguments(prime, x) if y.denominator() != level)
    return total - sum((_at_rational(s, y) for y in lower), ZERO)


def two_sided(s: int, x: Constant | Rational) -> Constant:
    """Return the sum of ``(k + x)^-s`` over all integers, a derivative of the cotangent."""
    poly = c = RATIONALS.n
    for j in range(1, s):
        poly = (1 + c**2) * poly.derivative() / j
    return pi() ** s * _at(poly, (cos(pi() * x) / sin(pi() * x)).shrunk())


def on_circle(s: int, turns: Constant) -> Constant:
    """Return the sum of ``exp(2*pi*I*k*turns)/k^s`` over all k but 0, for ``0 < turns < 1``."""
    scale = (pi() * imaginary_unit() * 2) ** s / ZZ(s).factorial()
    return -scale * _at(bernoulli_polynomial(RATIONALS.n, s), turns)


def polylog(s: Constant, x: Constant) -> Constant:
    s, x, whole = s.shrunk(), x.shrunk(), _whole_order(s)
    if not x or whole == 1:
        return -log(ONE - x)
    if whole is not None and whole < 1:
        poly = c = RATIONALS.n  # in c = x/(1 - x), on which x*d/dx is c*(1 + c)*d/dc
        for _ in range(-whole):
            poly = c * (1 + c) * poly.derivative()
        return _at(poly, x / (ONE - x))
    turns = None if x.ground.atoms else turns_of(x)
    if turns is not None and _is_related(turns):
        level = int(turns.denominator())
        parts = (x**k * _at_rational(s, QQ((k, level))) for k in range(1, level + 1))
        return sum(parts, ZERO) * power(Constant.of(level), -s)
    if x * 2 == 1 and whole in _AT_HALF:
        return evaluate(function.formula(_AT_HALF[whole]))
    return Constant.atom(tree.call("polylog", s.tree(), x.tree()))
