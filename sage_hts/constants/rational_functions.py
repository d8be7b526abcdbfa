r"""
The abstract field of the rational functions over QQ, in some number of parameters.

A polynomial in ``n`` over it, or over it and a number field, is factored as a polynomial in the
parameters and ``n`` together, once its denominators are cleared. Its divisors are found likewise.

EXAMPLES::

    sage: from sage_hts.constants.rational_functions import rational_functions
    sage: K = rational_functions(1r); p = K.ring.gen()
    sage: [f.degree() for f, _ in K.factor(K.polys([-p^2, 0, 1]))]
    [1, 1]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import count
from random import Random

from sage.all import QQ, ZZ, PolynomialRing

from sage_hts.aliases import Integer, Key, MPolynomial, Polynomial, Rational, SageRing, Scalar
from sage_hts.constants import parents
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS, AbstractField, Extension, Map, extension, horner


class RationalFunctions(AbstractField):
    """Rational functions over QQ; :func:`rational_functions` makes them."""

    _kind = parents.OverFractions

    def __init__(self, size: int) -> None:
        names = [f"p{size}_{i}" for i in range(size)]
        self.size = size
        # FLINT has the polynomials in one variable, and is many times quicker than Singular.
        self.polynomials = PolynomialRing(QQ, names)
        super().__init__(parents.fraction_field(self.polynomials))

    @cached_property
    def _flat(self) -> SageRing:
        return PolynomialRing(QQ, [*self.polynomials.variable_names(), "n"])

    def terms(self, part: MPolynomial) -> dict[tuple[int, ...], Rational]:
        """Return the exponents and the coefficients of a numerator or a denominator."""
        if self.size == 1:
            return {(i,): c for i, c in enumerate(part.list()) if c}
        return {tuple(e): c for e, c in part.dict().items()}

    def of_terms(self, terms: dict[tuple[int, ...], Rational]) -> MPolynomial:
        """Invert :meth:`terms`."""
        if self.size > 1:
            return self.polynomials(terms)
        size, zero = max(terms, default=(0,))[0] + 1, QQ.zero()
        return self.polynomials([terms.get((i,), zero) for i in range(size)])

    def fraction(self, top: MPolynomial, bottom: MPolynomial = None) -> Scalar:
        """Return the quotient of two polynomials in the parameters."""
        if bottom and not bottom.is_one():
            return type(self.one)(self.ring, top, bottom)
        return parents.fraction(self.ring, top, self.one.denominator())

    def scalar(self, value: Rational) -> Scalar:
        return self.fraction(self.polynomials(QQ(value)))

    def key(self, a: Scalar) -> Key:
        return tuple(tuple(sorted(self.terms(p).items())) for p in (a.denominator(), a.numerator()))

    def rational(self, a: Scalar) -> Rational:
        if a.numerator().is_constant() and a.denominator().is_constant():
            return a.numerator().constant_coefficient()
        return None

    def offset(self, a: Scalar) -> Rational:
        top, bottom = a.numerator(), a.denominator()
        return top[bottom.degree()] if self.size == 1 else top.monomial_coefficient(bottom.lm())

    def denominator(self, elements: Sequence[Scalar]) -> MPolynomial:
        """Return the monic common denominator."""
        return parents.common_denominator(self.ring, elements)

    def flatten(self, poly: Polynomial) -> MPolynomial:
        """Return a multiple of ``poly`` as a polynomial in the parameters and ``n``."""
        tops = enumerate(parents.cleared(poly)[0])
        return self._flat({(*e, i): c for i, top in tops for e, c in self.terms(top).items()})

    def unflatten(self, terms: dict[Key, Rational]) -> Polynomial:
        """Invert :meth:`flatten`, given the exponents and the coefficients."""
        size = max((e[self.size] for e in terms), default=0) + 1
        parts: list[dict[Key, Rational]] = [{} for _ in range(size)]
        for e, c in terms.items():
            parts[e[self.size]][tuple(e)[:-1]] = c
        return self.polys([self.fraction(self.of_terms(part)) for part in parts])

    def specialised(self, poly: Polynomial) -> Iterator[Polynomial]:
        """Yield the images at integers for the parameters, where the degree stays."""
        source = Random(0)  # points on a curve could all be poles
        for bound in count(100):
            point = [ZZ(source.randrange(3, bound)) for _ in range(self.size)]
            with suppress(ZeroDivisionError):
                if (values := [value_at(a, point) for a in poly])[-1]:
                    yield RATIONALS.polynomial(values)

    def _factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        # Singular lifts the factors from a small point, where long shifted products tend to split.
        away = 101 if self.size == 1 and poly.degree() > 8 else 0
        there, back = (
            [x + sign * away * (i + 1) ** 3 for i, x in enumerate(self._flat.gens())]
            for sign in (1, -1)
        )
        factors = ((f(*back), int(e)) for f, e in self.flatten(poly)(*there).factor())
        return [(self.unflatten(f.dict()).monic(), e) for f, e in factors if f.degrees()[-1]]

    def gcd(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if 0 in (left.degree(), right.degree()):
            return self.polys.one()
        return self.unflatten(self.flatten(left).gcd(self.flatten(right)).dict()).monic()

    @remembered
    def flat_maps(self, field: Extension) -> tuple[Map, Map] | None:
        """Let Singular work over a number field; the general ways swell in the parameters."""
        if None in (rationals := [*map(self.rational, field.modulus)]):
            return None
        numbers = extension(RATIONALS, RATIONALS.polys(rationals))
        ring = PolynomialRing(numbers.ring, self.size + 1, "v")

        def flatten(poly: Polynomial) -> MPolynomial:
            parts = field.components(poly)
            scale = self.fraction(self.denominator([c for part in parts for c in part]))
            flat = [ring(self.flatten(self.times(part, scale)).dict()) for part in parts]
            return horner(flat, numbers.generator, ring.zero())

        def unflatten(flat: MPolynomial) -> Polynomial:
            rows = {e: c.list() for e, c in flat.dict().items()}
            columns = ({e: row[i] for e, row in rows.items()} for i in range(field.degree))
            return field.of_components(map(self.unflatten, columns)).monic()

        return flatten, unflatten

    def _rational_multiple(self, poly: Polynomial) -> Polynomial:
        return next(self.specialised(poly))


def value_at(a: Scalar, point: list[Integer]) -> Rational:
    return a.numerator()(*point) / a.denominator()(*point)


@cache
def rational_functions(size: int) -> RationalFunctions:
    return RationalFunctions(size)
