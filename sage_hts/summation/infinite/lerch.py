r"""
The sums of `z^k/(k + a)^s` over `k \geq 0`, for `|z| \leq 1`.

At `z = 1` they are values of zeta and psi, and a pair at `a` and `-a` is a derivative of the
cotangent. Otherwise a rational `a` leads to polylogarithms, which on the unit circle pair up to
Bernoulli polynomials.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sin(n)/n").sum(), hts("1/(n*2^n)").sum()
    (1/2*pi - 1/2, log(2))
"""

from typing import NamedTuple

from sage.all import QQ, two_squares

from sage_hts.constants import elementary, zeta
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import evaluate, value_of
from sage_hts.constants.hypergeometric import hypergeometric
from sage_hts.summation.infinite.radicals import Exact
from sage_hts.summation.infinite.table import is_negative

_DENOMINATORS = (1, 2, 3, 4, 6, 8)  # of an a for which the logarithms are short


class Fraction(NamedTuple):
    """The term ``weight/(k + shift)^order``."""

    weight: Constant
    shift: Constant
    order: int


def at_one(fractions: list[Fraction]) -> Constant:
    """Return the finite part of the sum of these terms over ``k >= 0``."""
    total, left = _paired(fractions)
    extra, halves = _halved(left)
    value, rest = _paired(halves)
    if len(rest) < len(left):
        total, left = total + extra + value, rest
    return sum((zeta.hurwitz(Constant.of(s), a) * weight for weight, a, s in left), total)


def _paired(fractions: list[Fraction]) -> tuple[Constant, list[Fraction]]:
    """Return the sum of the pairs that run over all integers, and the other terms."""
    total, pending, left = ZERO, list(fractions), []
    while pending:
        weight, a, s = pending.pop()
        for other in pending if a.rational() is None else ():
            gap = (a + other.shift).integer()
            if gap is not None and other.order == s and other.weight == weight * (-1) ** s:
                pending.remove(other)
                rest = zeta.first_terms(Constant.of(s), ONE - a, gap - 1)
                total += zeta.two_sided(s, a - a.offset().floor()) * weight - rest * other.weight
                break
        else:
            left.append(Fraction(weight, a, s))
    return total, left


def _halved(fractions: list[Fraction]) -> tuple[Constant, list[Fraction]]:
    """Return a constant and terms with the same sum, split into even and odd k where others are."""
    extra, parts, merged = ZERO, list[Fraction](), list[Fraction]()
    for weight, a, s in fractions:
        if a.rational() is None and any((f.shift * 2 - a).integer() is not None for f in fractions):
            extra -= weight * elementary.log(ONE * 2) * int(s == 1)
            parts += (Fraction(weight / 2**s, (a + j) / 2, s) for j in (0, 1))
        else:
            parts.append(Fraction(weight, a, s))
    for weight, a, s in parts if len(parts) > len(fractions) else ():
        for i, other in enumerate(merged):
            if other.order == s and (gap := (a - other.shift).integer()) is not None:
                extra -= zeta.first_terms(Constant.of(s), other.shift, gap) * weight
                merged[i] = other._replace(weight=other.weight + weight)
                break
        else:
            merged.append(Fraction(weight, a, s))
    return extra, [f for f in merged or fractions if f.weight]


def lerch(z: Constant, s: int, a: Constant, way: Exact) -> Constant:
    """Return the sum for ``z != 1``; a rational ``a`` lies in (0, 1]."""
    z, ratio = z.shrunk(), a.rational()
    p, q = (0, 0) if ratio is None else map(int, ratio.as_integer_ratio())
    if (s, q) == (1, 2) and is_negative(z):
        y = way.square_root(-z)
        return (value_of("arctan", y) * 2 / y).shrunk()
    if q in _DENOMINATORS and (q <= 2 or z.rational() is not None and s == 1):
        sign = -1 if q == 3 and is_negative(z) else 1
        y = way.square_root(z) if q == 2 else elementary.root(z * sign, q, any_branch=True) * sign
        if q <= 2 or y.ground.numbers.degree <= 2:  # else the series is shorter than the logarithms
            roots = (elementary.root_of_unity(QQ((j, q))) * y for j in range(q))
            value = sum((_polylog(s, w.shrunk(), q > 2) / w**p for w in roots), ZERO)
            return (value * q ** (s - 1)).shrunk()
    return hypergeometric([ONE, *[a] * s], [a + 1] * s, z) / a**s


def _polylog(s: int, x: Constant, factored: bool) -> Constant:
    """Return the polylogarithm, written such that conjugate values add up to real ones."""
    if x.ground.parameters() or x == (mirror := elementary.conjugate(x)):
        return zeta.polylog(Constant.of(s), x)
    unit, turns = elementary.imaginary_unit(), _turns(x)
    if s == 1:
        if turns is None:
            tangent = ((x - mirror) / (unit * (-x - mirror + 2))).shrunk()
            angle = _factored_angle(tangent) if factored else value_of("arctan", tangent)
        else:
            angle = elementary.pi() * (ONE / 2 - turns)
        return unit * angle - elementary.log((ONE - x) * (ONE - mirror)) / 2
    if turns is not None and (turns * 2 - 1).sign() > 0:
        return zeta.on_circle(s, turns) - zeta.polylog(Constant.of(s), mirror) * (-1) ** s
    return zeta.polylog(Constant.of(s), x)


def _factored_angle(tangent: Constant) -> Constant:
    """Write a rational arctangent with those of Gaussian primes, which are independent."""
    angle, ratio, parts_sum = value_of("arctan", tangent), tangent.rational(), ZERO
    if ratio is None or ratio.height() > 10**9:
        return angle
    p, q = ratio.numerator(), ratio.denominator()
    for prime, times in (p * p + q * q).factor():
        b, a = two_squares(prime)
        sign = 1 if (p * a - q * b) % prime == 0 else -1
        parts_sum += value_of("arctan", Constant.of(b / a)) * (sign * times)
    quarter = elementary.pi() / 4
    return parts_sum + quarter * ((angle - parts_sum) / quarter + QQ((1, 2))).floor()


def _turns(x: Constant) -> Constant | None:
    """Return the t in [0, 1) with ``x = exp(2*pi*I*t)``, if x is written with exponentials."""
    circle, turns = elementary.pi() * elementary.imaginary_unit() * 2, ZERO
    powers = x.ground.expand(x.value)
    for i, atom in enumerate(x.ground.atoms):
        if not atom.is_circular():
            return None
        top, bottom = (min(e[i] for e in side) for side in powers)
        turns += evaluate(atom.base.args[0]) * QQ((top - bottom, atom.root)) / circle
    rest = (x / elementary.exp(turns * circle)).shrunk()
    if rest.ground.atoms or (own := elementary.turns_of(rest)) is None:
        return None
    turns = (turns + own).shrunk()
    return turns - turns.floor() if turns.is_real() else None
