r"""
How solutions can grow: like ``gamma(n)^slope * c^n * n^d``, for finitely many slopes, c and d.

The slopes and the constants c come from the Newton polygon, and the exponents d are the roots of
an indicial polynomial (van Hoeij, 1999).

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.infinity import edges
    sage: L = Operator(RATIONAL_GROUND, [-4*n - 2, n + 1])
    sage: [(g.slope, g.constant, g.exponent) for edge in edges(L) for g in edge.growths(1)]
    [(0, 4, -1/2)]
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from sage.all import QQ, pari

from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants.field import RATIONALS, Extension
from sage_hts.constants.towers import Subfield, adjoin
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.constant import root_field
from sage_hts.solving.rational import indicial


@dataclass
class GrowthType:
    """
    The growths that one type of solution with a given modulus m has on its classes.

    They share ``c^m``, and their exponents differ by multiples of 1/m.
    """

    slope: Rational
    field: Extension
    constant: Scalar  # c^m
    exponent: Scalar  # the largest d
    dimension: int  # of the formal solutions, with those of the conjugate growths


class _Exponent(NamedTuple):
    factor: Polynomial  # the minimal polynomial of c
    field: Extension
    constant: Scalar
    exponent: Scalar
    times: int


class Edge:
    """An edge of the Newton polygon, with the polynomial whose roots are the constants c."""

    def __init__(self, operator: Operator, first: int, last: int) -> None:
        self._operator, field = operator, operator.field
        degrees = [p.degree() for p in operator.coefficients]
        self.slope = QQ((degrees[first] - degrees[last], last - first))
        top, unit = int(self.slope.numerator()), int(self.slope.denominator())
        heights = [int(degree) * unit + top * i for i, degree in enumerate(degrees)]
        # How far each coefficient lies below the edge, in units of 1 over the slope's denominator.
        self._depths = [heights[first] - height for height in heights]
        polys = enumerate(operator.coefficients[first : last + 1], first)
        self.polynomial = field.polynomial(
            [p.leading_coefficient() if p and not self._depths[i] else field.zero for i, p in polys]
        )

    def growths(self, modulus: int) -> list[GrowthType]:
        """Return the growths of the solutions whose least modulus this can be."""
        field = self._operator.field
        if modulus % self.slope.denominator() or modulus > self.polynomial.degree():
            return []
        # Such solutions bring c with all its multiples by m-th roots of unity.
        common = field.polys.zero()
        for j in range(modulus):
            if part := field.polynomial(self.polynomial.list()[j::modulus]):
                common = field.gcd(common, part) if common else part
        if not common.degree():
            return []
        complete = common(field.n**modulus) if modulus > 1 else common
        groups: dict[Key, GrowthType] = {}
        for factor, own, constant, exponent, times in self.exponents:
            if complete % factor:
                continue
            rational = own.offset(exponent)
            part = Subfield(own, [constant**modulus, exponent - own.scalar(rational)])
            fraction = rational * modulus - (rational * modulus).floor()
            small, (power, rest) = part.field, part.images
            key = (small, small.key(power), small.key(rest), fraction)
            exponent = rest + small.scalar(rational)
            group = groups.setdefault(key, GrowthType(self.slope, small, power, exponent, 0))
            group.dimension += own.degree * times
            if small.rational(exponent - group.exponent) > 0:
                group.exponent = exponent
        return [g for g in groups.values() if g.dimension >= modulus * g.field.degree]

    @cached_property
    def exponents(self) -> list[_Exponent]:
        results, heads = [], cache(self._heads)
        for factor, times in self._operator.field.factor(self.polynomial):
            field, constant = root_field(self._operator.ground, factor)
            polys = [field.times(field.lift(p), constant**i) for i, p in enumerate(heads(times))]
            _, equation = indicial(polys, times, self.slope.denominator())
            for poly, repeats in field.factor(equation):
                larger, embed, exponent = adjoin(field, poly)
                results.append(_Exponent(factor, larger, embed(constant), exponent, repeats))
        return results

    def _heads(self, times: int) -> list[Polynomial]:
        """
        Divide out ``gamma(n)^slope``, and keep what lies at most ``times`` below the edge.

        The variable is the root of n that makes all exponents integers.
        """
        field, unit, heads = self._operator.field, self.slope.denominator(), []
        binomials = [*enumerate(QQ(pari(self.slope).binomial(u)) for u in range(times + 1))]
        correction = RATIONALS.n**times  # the head of (gamma(n + i)/gamma(n)/n^i)^slope
        for i, (poly, depth) in enumerate(zip(self._operator.coefficients, self._depths)):
            if poly:
                head = (poly << times >> poly.degree()) * field.mapped(field.scalar, correction)
                poly = (head >> times)(field.n**unit) >> depth
            heads.append(poly)
            correction *= RATIONALS.polynomial([c * i**u for u, c in binomials[::-1]])
            correction >>= times
        return heads


def edges(operator: Operator) -> list[Edge]:
    hull: list[tuple[int, int]] = []
    for x, poly in enumerate(operator.coefficients):
        if poly:
            y = int(poly.degree())
            while len(hull) > 1:
                (x0, y0), (x1, y1) = hull[-2:]
                if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                    break
                hull.pop()
            hull.append((x, y))
    return [Edge(operator, first[0], last[0]) for first, last in pairwise(hull)]
