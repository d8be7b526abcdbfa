r"""
Rational functions in the index ``n`` and the variable ``k`` of a sum, with factored denominators.

They are made of Sage's polynomials over QQ, in which each generator of the field of constants is a
further variable, algebraic or not. An identity in these variables holds at the constants too.

EXAMPLES::

    sage: from sage_hts.summation.quotients import K, N
    sage: quotient = N * ~(N + K + K)
    sage: quotient.at(2r, 3r), quotient.poles
    (1/4, {(1, 2, 0)})
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import prod
from typing import Any

from sage.all import QQ, PolynomialRing

from sage_hts import limits
from sage_hts.aliases import MPolynomial, Polynomial, Rational, SageRing, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, join
from sage_hts.holonomic.tail import Obstacle
from sage_hts.solving.rational import Factored, common_part, factored
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import collect

Coefficients = dict[tuple[int, int], Constant]  # by the exponents of n and k; none is 0
Side = tuple[int, int, int]  # the form a*n + b*k + c, or the points where it is at least 1
Line = tuple[Rational, int]  # a slope and an intercept


@cache
def _ring(size: int) -> SageRing:
    return PolynomialRing(QQ, ["n", "k", *(f"c{i}" for i in range(size))])


def ring_of(ground: GroundField) -> SageRing:
    return _ring(len(ground.atoms) + len(ground.radicals) + (ground.numbers.degree > 1))


@remembered
def _monomial(ground: GroundField, exponents: tuple[int, ...]) -> Scalar:
    """Return the constant that these powers of the further variables stand for."""
    places = range(len(ground.atoms) + len(ground.radicals))
    generators = [ground.monomial([int(i == j) for j in places]) for i in places]
    generators.append(ground.monomial([0] * len(places), ground.numbers.field.generator))
    return prod(map(pow, generators, exponents), start=ground.field.one)


def lowered(ground: GroundField, poly: MPolynomial) -> Coefficients:
    """Put the constants in place of their variables."""
    terms = (
        ((int(i), int(j)), ground.field.scalar(c) * _monomial(ground, tuple(others)))
        for (i, j, *others), c in poly.dict().items()
    )
    return {place: Constant(ground, c) for place, c in collect(terms).items()}


def substituted(poly: MPolynomial, *forms: tuple[Rational, Rational, Rational]) -> MPolynomial:
    """Put two forms ``a*n + b*k + c`` for ``n`` and ``k``."""
    n, k, *others = (ring := poly.parent()).gens()
    return ring(poly(*(n * a + k * b + c for a, b, c in forms), *others))


def along(ground: GroundField, poly: MPolynomial, n: Line, k: Line) -> Polynomial:
    """Return a polynomial over the constants, in the parameter of a line."""
    terms = lowered(ground, substituted(poly, (n[0], 0, n[1]), (k[0], 0, k[1])))
    return ground.field.polys({i: c.value for (i, _), c in terms.items()})


@remembered
def _zeros(ground: GroundField, poly: MPolynomial) -> list[Side]:
    """Return the lines on which an irreducible divisor has its integer zeros."""
    by_n, by_k = (poly.derivative(x) for x in poly.parent().gens()[:2])
    slope = by_n.lc() / by_k.lc() if by_k and by_n else QQ.zero()
    a, b = map(int, slope.as_integer_ratio()) if by_k else (1, 0)
    if by_n * b != by_k * a:
        raise Obstacle(
            "a divisor of its summand is not a product of polynomials in integer combinations "
            "of the two indices"
        )
    line = along(ground, poly, *(((0, 0), (QQ((1, b)), 0)) if b else ((1, 0), (0, 0))))
    if not line:
        raise Obstacle("a divisor of its summand degenerates")
    return [(a, b, -root) for root in ground.field.integer_roots(line)]


def checked(poly: MPolynomial) -> MPolynomial:
    limits.check("summands", poly.number_of_terms(), "the number of terms of a polynomial in a sum")
    return poly


def expanded(top: MPolynomial, powers: Factored) -> MPolynomial:
    """Multiply by the powers that are positive."""
    for poly in powers.elements():
        top = checked(top * poly)
    return top


@dataclass(frozen=True)
class Quotient:
    """``top`` times ``powers`` of monic irreducible polynomials. Nothing is cancelled unasked."""

    ground: GroundField
    top: MPolynomial
    powers: Factored = field(default_factory=Counter)

    @staticmethod
    def of(
        ground: GroundField, top: MPolynomial, pairs: Iterable[tuple[MPolynomial, int]]
    ) -> Quotient:
        """Return a polynomial times powers of others that are irreducible or constant."""
        pairs = list(pairs)
        top *= prod(p.lc() ** e for p, e in pairs)
        return Quotient(ground, top, factored((p * ~p.lc(), e) for p, e in pairs if p.degree()))

    @staticmethod
    def constant(value: Constant | Rational) -> Quotient:
        c = Constant.of(value)
        ground, ring = c.ground, ring_of(c.ground)
        if ground is RATIONAL_GROUND:
            return Quotient(ground, ring(c.value))
        above, below = ground.expand(c.value)
        size, coordinates = ring.ngens(), ground.numbers.field.coordinates
        top = {
            (0, 0, *e, i)[:size]: x for e, a in above.items() for i, x in enumerate(coordinates(a))
        }
        bottom = {(0, 0, *e, *[0] * size)[:size]: x for e, x in below.items()}
        return Quotient(ground, ring(top)) * ~Quotient(ground, ring(bottom))

    @staticmethod
    def polynomial(coefficients: Coefficients) -> Quotient:
        parts = (
            Quotient.constant(c) * Quotient(RATIONAL_GROUND, N.top**i * K.top**j)
            for (i, j), c in coefficients.items()
        )
        return Quotient.total([ZERO, *parts])

    @staticmethod
    def total(parts: list[Quotient]) -> Quotient:
        ground = join(*(part.ground for part in parts))
        parts = [part.to(ground) for part in parts]
        common = common_part([part.powers for part in parts])
        return Quotient(ground, sum(expanded(x.top, x.powers - common) for x in parts), common)

    def to(self, ground: GroundField) -> Quotient:
        if ground is self.ground:
            return self
        if self.ground is RATIONAL_GROUND:
            ring = ring_of(ground)
            return Quotient(
                ground, ring(self.top), factored((ring(p), e) for p, e in self.powers.items())
            )

        def image(poly: MPolynomial) -> Quotient:
            pairs = lowered(self.ground, poly).items()
            return Quotient.polynomial({i: Constant(ground, c.to(ground)) for i, c in pairs}).to(
                ground
            )

        return self.mapped(image)

    def mapped(self, image: Callable[[MPolynomial], Any]) -> Any:
        """Return the image under a homomorphism that is given on polynomials."""
        return prod((image(p) ** e for p, e in self.powers.items()), start=image(self.top))

    def without_top(self) -> Quotient:
        return replace(self, top=self.top**0)

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> Quotient:
        return replace(self, top=-self.top)

    def __add__(self, other: Quotient) -> Quotient:
        return Quotient.total([self, other])

    def __mul__(self, other: Quotient) -> Quotient:
        ground = join(self.ground, other.ground)
        left, right = self.to(ground), other.to(ground)
        powers = factored([*left.powers.items(), *right.powers.items()])
        return Quotient(ground, checked(left.top * right.top), powers)

    def __pow__(self, exponent: int) -> Quotient:
        """Return a power in factors, so that its top is a number."""
        top = self.top
        pairs = (
            [*(factors := top.factor()), (top.parent()(factors.unit()), 1)]
            if top.degree() > 1
            else [(top, 1)]
        )
        return Quotient.of(
            self.ground, top**0, ((p, e * exponent) for p, e in [*pairs, *self.powers.items()])
        )

    def __invert__(self) -> Quotient:
        return self**-1

    def composed(self, steps: int, line: Side) -> Quotient:
        """Put ``n + steps`` for ``n``, and for ``k`` a form that holds it."""
        forms = (1, 0, steps), line
        pairs = ((substituted(p, *forms), e) for p, e in self.powers.items())
        return Quotient.of(self.ground, substituted(self.top, *forms), pairs)

    def shifted(self, by_n: int, by_k: int) -> Quotient:
        return self.composed(by_n, (0, 1, by_k))

    def reduced(self) -> Quotient:
        """Apply the relations of the algebraic constants, so that a top that vanishes is 0."""
        if self.ground.numbers.degree == 1 and not self.ground.radicals:
            return self
        return Quotient.polynomial(lowered(self.ground, self.top)) * self.without_top()

    def expanded(self) -> Quotient:
        """Multiply out the numerator, so that no later product cancels a divisor against it."""
        divisors = factored((p, e) for p, e in self.powers.items() if e < 0)
        return Quotient(self.ground, expanded(self.top, self.powers), divisors)

    def cancelled(self) -> Quotient:
        """Return this quotient in lowest terms."""
        top, bottom = expanded(self.top, self.powers), -self.powers
        for poly in bottom:
            while bottom[poly] and not (division := top.quo_rem(poly))[1]:
                top, bottom[poly] = division[0], bottom[poly] - 1
        return Quotient(self.ground, top, factored((p, -e) for p, e in bottom.items()))

    @cached_property
    def poles(self) -> set[Side]:
        """The lines on which a divisor has its integer zeros."""
        return {line for poly in -self.powers for line in _zeros(self.ground, poly)}

    @property
    def is_polynomial(self) -> bool:
        return not any(any(poly.degrees()[:2]) for poly in self.powers)

    def coefficients(self) -> Coefficients:
        """Return those of a polynomial."""
        scale = self.without_top().at(0, 0)
        return {place: c * scale for place, c in lowered(self.ground, self.top).items()}

    def at(self, n: int, k: int) -> Constant:
        ground = self.ground
        return self.mapped(lambda poly: Constant(ground, along(ground, poly, (0, n), (0, k))[0]))

    def along(self, n: Line, k: Line) -> Formula:
        """Return the values on a line that is no pole."""
        ground, sides = self.ground, (self.powers, -self.powers)
        top, bottom = (
            ground.field.polys.prod(along(ground, p, n, k) for p in side.elements())
            for side in sides
        )
        return Formula.rational(ground, top * along(ground, self.top, n, k), bottom)


N, K, ONE, ZERO = (Quotient(RATIONAL_GROUND, _ring(0)(x)) for x in (*_ring(0).gens(), 1, 0))
