r"""
Kernels: hypergeometric terms without their rational factor.

The ratio of a hypergeometric term is a constant times irreducible polynomials. Moving each of those
to one chosen shift changes the term by a rational factor, and leaves the kernel.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.terms.kernel import Kernel
    sage: n = RATIONALS.n
    sage: kernel, ratio = Kernel.of_ratio(RATIONALS.trivial, 2/1, [(n + 3, 1)])
    sage: kernel.top, ratio.top
    (n + 1, n^2 + 3*n + 2)
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count, pairwise

from sage.all import QQ, ZZ, prod

from sage_hts import limits
from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import checked_power
from sage_hts.constants.field import AbstractField, Extension, Map
from sage_hts.terms.factorials import pochhammer_product
from sage_hts.terms.ratio import Ratio

Factors = list[tuple[Polynomial, int]]  # monic irreducible polynomials and their exponents


def position(field: AbstractField, poly: Polynomial) -> Rational:
    """Return the rational part of ``a`` for an irreducible polynomial with a factor ``n + a``."""
    return field.offset(poly[poly.degree() - 1]) / poly.degree()


def shift_class(field: AbstractField, poly: Polynomial) -> tuple[Polynomial, int]:
    """Return ``q`` and ``s`` with ``poly(n) = q(n + s)`` and the position of ``q`` in (0, 1]."""
    steps = int(position(field, poly).ceil()) - 1
    return field.linear(poly, 1, -steps), steps


def factors_of(field: AbstractField, top: Polynomial, bottom: Polynomial) -> Factors:
    return field.factor(top) + [(p, -e) for p, e in field.factor(bottom)]


def expand_factors(
    field: AbstractField, factors: Iterable[tuple[Polynomial, int]]
) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and the denominator of a product."""
    sides: tuple[Factors, Factors] = [], []
    for poly, exponent in factors:
        if exponent:
            sides[int(exponent < 0)].append((poly, abs(exponent)))
    limits.check("degree", max([sum([p.degree() * e for p, e in s]) for s in sides]), "the degree")
    one = field.polys.one()
    top, bottom = [prod([p**e if e > 1 else p for p, e in s]) if s else one for s in sides]
    return top, bottom


class Kernel:
    """
    The term ``H(k) = constant^k * prod(top(i)/bottom(i) for i < k)`` over ``field``.

    The polynomials are monic and coprime, and their factors have positions in (0, 1]. So ``H`` has
    no zeros or poles at k >= 0, and the quotient of two different kernels is never rational.
    """

    def __init__(
        self, field: Extension, constant: Scalar, top: Polynomial = None, bottom: Polynomial = None
    ) -> None:
        self.field, self.constant = field, constant
        self.top = field.polys.one() if top is None else top
        self.bottom = field.polys.one() if bottom is None else bottom
        self.is_geometric = not (self.top.degree() or self.bottom.degree())
        self.is_one = self.is_geometric and constant == field.one
        polys = map(field.poly_key, (self.top, self.bottom))
        self.key = (field.modulus_key, *polys, field.key(constant))
        self._hash = hash(self.key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Kernel) and self.field is other.field and self.key == other.key

    @staticmethod
    def of_ratio(field: Extension, constant: Scalar, factors: Factors) -> tuple[Kernel, Ratio]:
        """Return ``H`` and ``r`` such that the term ``r*H`` has this ratio."""
        classes: dict[Key, tuple[Polynomial, dict[int, int]]] = {}
        for poly, exponent in factors:
            base, steps = shift_class(field, poly)
            shifts = classes.setdefault(field.poly_key(base), (base, {0: 0}))[1]
            shifts[steps] = shifts.get(steps, 0) + exponent
        kept, rational = [], []
        for base, shifts in classes.values():
            total = sum(shifts.values())
            kept.append((base, total))
            later = total
            for low, high in pairwise(sorted(shifts)):
                later -= shifts[low]
                if exponent := later if low >= 0 else later - total:
                    limits.check("degree", (high - low) * abs(exponent), "the degree")
                    rational += [(field.linear(base, 1, t), exponent) for t in range(low, high)]
        kernel = Kernel(field, constant, *expand_factors(field, kept))
        kernel.factors = sorted((f for f in kept if f[1]), key=lambda f: field.poly_key(f[0]))
        return kernel, Ratio.fraction(field, *expand_factors(field, rational))

    @cached_property
    def factors(self) -> Factors:
        factors = [] if self.is_geometric else factors_of(self.field, self.top, self.bottom)
        return sorted(factors, key=lambda f: self.field.poly_key(f[0]))

    def with_constant(self, constant: Scalar) -> Kernel:
        if constant == self.constant:
            return self
        kernel = Kernel(self.field, constant, self.top, self.bottom)
        kernel.factors = self.factors
        return kernel

    def data(self) -> list[Scalar]:
        """Return the elements that define the kernel."""
        return [self.constant, *self.top.list()[:-1], *self.bottom.list()[:-1]]

    def mapped(self, field: Extension, function: Map) -> Kernel:
        top, bottom = (field.mapped(function, p) for p in (self.top, self.bottom))
        return Kernel(field, function(self.constant), top, bottom)

    def __mul__(self, other: Kernel) -> Kernel:
        top, bottom = self.top * other.top, self.bottom * other.bottom
        common = self.field.gcd(top, bottom)
        return Kernel(self.field, self.constant * other.constant, top // common, bottom // common)

    def __invert__(self) -> Kernel:
        return Kernel(self.field, ~self.constant, self.bottom, self.top)

    def step(self, k: int) -> Scalar:
        """Return ``H(k + 1)/H(k)``."""
        if self.is_geometric:
            return self.constant
        point = self.field.scalar(k)
        return self.constant * self.top(point) / self.bottom(point)

    def value(self, k: int) -> Scalar:
        field = self.field
        if self.is_one:
            return field.one
        # An allocation that fails inside GMP can end the process.
        degree = self.top.degree() + self.bottom.degree()
        size = k * (1 + degree * int(k).bit_length()) // 3000
        limits.check("digits", size, "the size of a term, in thousands of digits,")
        if self.is_geometric:
            return self.constant**k
        if field.ring is QQ and k > 32 and all(p.degree() == 1 for p, _ in self.factors):
            return pochhammer_product(self.constant, [(p[0], e) for p, e in self.factors], k)
        points = [field.scalar(i) for i in range(k)]
        top, bottom = (prod(map(p, points), field.one) for p in (self.top, self.bottom))
        return self.constant**k * top / bottom

    def values(self, first: int) -> Iterator[Scalar]:
        value = self.value(first)
        for k in count(first):
            yield value
            if not self.is_one:
                value *= self.step(k)


@remembered
def section(kernel: Kernel, slope: int, intercept: int) -> tuple[Kernel, Ratio]:
    """Return ``G`` and ``r`` with ``H(slope*k + intercept) = r(k)*G(k)``, by Gauss's formula."""
    field = kernel.field
    if kernel.is_one or (slope, intercept) == (1, 0):
        return kernel, Ratio.constant(field, field.one)
    constant, first = (checked_power(field, kernel.constant, e) for e in (slope, intercept))
    if kernel.is_geometric:
        return Kernel(field, constant), Ratio.constant(field, first)
    above, below = kernel.top.degree(), kernel.bottom.degree()
    limits.check("degree", max(slope * max(above, below), abs(intercept) // slope), "the degree")
    factors = [
        (field.linear(poly, slope, intercept + i).monic(), exponent)
        for poly, exponent in kernel.factors
        for i in range(slope)
    ]
    constant *= field.scalar(ZZ(slope) ** (slope * (above - below)))
    result, ratio = Kernel.of_ratio(field, constant, factors)
    k = max(-(intercept // slope), 0)  # the first index at which both sides have a value
    scale = kernel.value(slope * k + intercept) / (ratio.value(k) * result.value(k))
    return result, ratio.scaled(scale)
