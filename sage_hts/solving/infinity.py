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

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import comb
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants.field import RATIONALS, Extension
from sage_hts.constants.towers import Subfield, adjoin
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.constant import root_field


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


_Expansion = tuple[int, Polynomial, int]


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
        self._exponents: list[_Exponent] | None = None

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
        for factor, own, constant, exponent, times in self.exponents():
            if complete % factor:
                continue
            rational = own.offset(exponent)
            part = Subfield(own, [constant**modulus, exponent - own.scalar(rational)])
            small, (power, rest) = part.field, part.images
            key = (small, small.key(power), small.key(rest), _fraction(rational * modulus))
            exponent = rest + small.scalar(rational)
            group = groups.setdefault(key, GrowthType(self.slope, small, power, exponent, 0))
            group.dimension += own.degree * times
            if small.rational(exponent - group.exponent) > 0:
                group.exponent = exponent
        return [g for g in groups.values() if g.dimension >= modulus * g.field.degree]

    def exponents(self) -> list[_Exponent]:
        if self._exponents is None:
            self._exponents = list(self._find_exponents())
        return self._exponents

    def _find_exponents(self) -> Iterator[_Exponent]:
        expansions = cache(self._expansions)
        for factor, times in self._operator.field.factor(self.polynomial):
            field, constant = root_field(self._operator.ground, factor)
            indicial = self._indicial(field, constant, times, expansions(times))
            # The exponents usually lie below, and an inverse in a large field is dear.
            first, *others = (p.monic() for p in field.components(indicial) if p)
            if all(p == first for p in others):
                indicial = field.lift(first)
            for poly, repeats in field.factor(indicial):
                larger, embed, exponent = adjoin(field, poly)
                yield _Exponent(factor, larger, embed(constant), exponent, repeats)

    def _expansions(self, times: int) -> list[_Expansion]:
        """Return each shift near the edge, its coefficient as a series in 1/n, and its depth."""
        base, found = self._operator.field, []
        # The quotient (gamma(n + i)/gamma(n)/n^i)^slope, as a series in 1/n.
        correction = RATIONALS.polys.one()
        binomials = [QQ.one()]
        for u in range(times):
            binomials.append(binomials[-1] * (self.slope - u) / (u + 1))
        for i, poly in enumerate(self._operator.coefficients):
            if poly and (depth := self._depths[i]) <= times * self.slope.denominator():
                degree = poly.degree()
                top = base.polynomial([poly[degree - u] for u in range(min(times, degree) + 1)])
                lifted = correction if base is RATIONALS else base.mapped(base.scalar, correction)
                found.append((i, top * lifted, depth))
            if self.slope and i:
                step = RATIONALS.polynomial([c * i**u for u, c in enumerate(binomials)])
                correction = (correction * step).truncate(times + 1)
        return found

    def _indicial(
        self, field: Extension, constant: Scalar, times: int, expansions: list[_Expansion]
    ) -> Polynomial:
        """Divide out ``gamma(n)^slope * c^n``, and apply the operator to n^d."""
        found: dict[int, dict[int, Scalar]] = {}
        unit = int(self.slope.denominator())
        for i, series, depth in expansions:
            power, room = constant**i, times + -depth // unit
            for u, c in enumerate(series.list()[: room + 1]):
                value = field.embed(c) * power
                for order in range(min(i, room - u) + 1):
                    level = found.setdefault(depth + (u + order) * unit, {})
                    term = value * field.scalar(comb(i, order)) if order else value
                    level[order] = level[order] + term if order in level else term
        level = next(found[depth] for depth in sorted(found) if any(found[depth].values()))
        result = field.polynomial([level[max(level)]])
        for order in reversed(range(max(level))):
            result *= field.polynomial([field.scalar(-order), field.one])
            result += field.polynomial([level.get(order, field.zero)])
        return result


def _fraction(x: Rational) -> Rational:
    return x - x.floor()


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
