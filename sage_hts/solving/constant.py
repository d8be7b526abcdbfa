r"""
Constant coefficients: one trace for each factor of the characteristic polynomial.

A factor of multiplicity e contributes `\operatorname{Tr}(p(n) r^n)`, for a root r and a polynomial
p of degree below e. Partial fractions of the generating function give p.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.solving.constant import constant_formula
    sage: n = RATIONAL_GROUND.field.n
    sage: constant_formula(RATIONAL_GROUND, n^2 - n - 1, [0/1, 1/1], 0).value(10)
    55
"""

from collections.abc import Iterator
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants import linear, torsion
from sage_hts.constants.field import RATIONALS, AbstractField, Extension, extension
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField
from sage_hts.constants.parents import inverse_modulo
from sage_hts.terms.formula import Formula, Summand, plain_block
from sage_hts.terms.kernel import Kernel
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL, Periodic
from sage_hts.terms.ratio import Ratio


def root_field(ground: GroundField, factor: Polynomial) -> tuple[Extension, Scalar]:
    field = extension(ground.field, factor)
    return field, field.generator if field.degree > 1 else -factor[0]


def _summand(field: Extension, root: Scalar, poly: Polynomial) -> Summand:
    return Block(1, 0, Kernel(field, root)), {ALL: Ratio(field, poly)}


def constant_basis(ground: GroundField, characteristic: Polynomial) -> Iterator[Formula]:
    for factor, times in ground.field.factor(characteristic):
        field, root = root_field(ground, factor)
        for degree in range(times):
            for i in range(field.degree):
                poly = field.n**degree * field.polys([root**i])
                yield Formula.of(ground, [_summand(field, root, poly)])


class _Pole(NamedTuple):
    """The term at ``first + k`` has the residues of ``x^k*top/bottom`` at the roots of a factor."""

    top: Polynomial
    bottom: Polynomial
    factor: Polynomial
    times: int


def _poles(base: AbstractField, characteristic: Polynomial, values: list[Scalar]) -> list[_Pole]:
    order = characteristic.degree()
    top = (base.polynomial(values[:order][::-1]) * characteristic) >> order
    if not top:
        return []
    common = base.gcd(top, characteristic)
    top, bottom = top // common, characteristic // common
    return [_Pole(top, bottom, *factor) for factor in base.factor(bottom)]


def constant_formula(
    ground: GroundField, characteristic: Polynomial, values: list[Scalar], first: int
) -> Formula:
    """Return the solution with these terms from the index ``first`` on."""
    summands = []
    for part in _poles(ground.field, characteristic, values):
        rational = ground is RATIONAL_GROUND and part.factor.degree() > 1
        if rational and (period := torsion.cyclotomic_order(part.factor)):
            summands.append((plain_block(ground), _quasi_polynomial(part, period, first)))
        else:
            summands.append(_summand(*_at_root(ground, part, first)))
    return Formula.of(ground, summands)


def exponential_polynomial(
    ground: GroundField, characteristic: Polynomial, values: list[Scalar], first: int
) -> Iterator[tuple[Extension, Scalar, Polynomial]]:
    """Yield fields, roots and polynomials: the solution adds up the traces of poly(n)*root^n."""
    return (_at_root(ground, part, first) for part in _poles(ground.field, characteristic, values))


def _quasi_polynomial(part: _Pole, period: int, first: int) -> Periodic:
    """Interpolate the terms of one partial fraction, which is far cheaper than a number field."""
    below, count = part.factor**part.times, period * part.times
    above = part.top * inverse_modulo(part.bottom // below % below, below) % below
    series = above.reverse(below.degree() - 1) * below.reverse().inverse_series_trunc(count)
    terms = {}
    for j in range(period):
        poly = linear.interpolated([series[k] for k in range(j, count, period)])
        poly = RATIONALS.linear(poly, QQ((1, period)), QQ((-first - j, period)))
        terms[period, (first + j) % period] = Ratio(RATIONALS.trivial, poly)
    return {where: ratio for where, ratio in terms.items() if ratio}


def _at_root(ground: GroundField, part: _Pole, first: int) -> tuple[Extension, Scalar, Polynomial]:
    times = part.times
    field, root = root_field(ground, part.factor)
    above = _taylor(field, root, part.top, range(times))
    below = _taylor(field, root, part.bottom, range(times, 2 * times))
    series: list[Scalar] = []
    scale = ~below[0]
    for i in range(times):
        known = sum((below[i - j] * c for j, c in enumerate(series)), field.zero)
        series.append((above[i] - known) * scale)
    inverse = ~root
    binomial = field.polynomial([inverse**first])
    poly = field.times(binomial, series.pop())
    for i, c in enumerate(reversed(series)):
        step = inverse * field.scalar(QQ((1, i + 1)))
        binomial *= field.polynomial([field.scalar(-first - i) * step, step])
        poly += field.times(binomial, c)
    return field, root, poly


def _taylor(field: Extension, root: Scalar, poly: Polynomial, places: range) -> list[Scalar]:
    """Return the coefficients of these powers of ``n - root``."""
    if field.ring is QQ:
        moved = RATIONALS.linear(poly, 1, root)
        return [moved[i] for i in places]
    coefficients, factor = [], field.modulus if field.degree > 1 else field.n - field.polys([root])
    for i in range(places.stop):
        if i:
            poly = field.base.times(poly.derivative(), field.base.scalar(QQ((1, i))))
        if i in places:
            coefficients.append(field.element((poly % factor).list()))
    return coefficients
