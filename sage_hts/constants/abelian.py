r"""
Subfields of cyclotomic fields, known by their Galois groups.

The automorphisms of the field of z = exp(2*pi*I/m) send z to z^k, for the units k modulo m. A
subfield is the fixed field of a group of units, so fields are compared, joined and cut down
without factoring a polynomial. If m is least, the sum of z^k over the group, a Gaussian period,
generates the subfield.

EXAMPLES::

    sage: from sage_hts.constants.abelian import fixed_field
    sage: real = fixed_field(10r, [1r, 9r])
    sage: real.conductor, real.degree(), real.period()
    (5, 2, -n^3 - n^2 - 1)
    sage: fixed_field(20r, [1r]).holds(real)
    True
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import count
from math import gcd, lcm
from typing import NamedTuple

from sage.all import QQ, ZZ, ComplexBallField, matrix, pari

from sage_hts.aliases import Ball, Matrix, Polynomial, Rational, SageElement
from sage_hts.constants.field import RATIONALS


@lru_cache(maxsize=64)
def units(order: int) -> list[int]:
    return [k for k in range(order) if gcd(k, order) == 1]


@lru_cache(maxsize=64)
def unity_polynomial(order: int) -> Polynomial:
    """Return the minimal polynomial of the roots of unity of this order."""
    return RATIONALS.polys(pari.polcyclo(order))


def power_sum(order: int, terms: Iterable[tuple[int, Rational]]) -> Polynomial:
    """Return a sum of multiples of powers of ``exp(2*pi*I/order)``, as a reduced polynomial."""
    coefficients = defaultdict[int, Rational](int)
    for exponent, c in terms:
        coefficients[exponent % order] += c
    return RATIONALS.polys(dict(coefficients)) % unity_polynomial(order)


def rows_of(polys: Sequence[Polynomial], width: int) -> Matrix:
    return matrix(QQ, len(polys), width, [c for poly in polys for c in poly.padded_list(width)])


class Abelian(NamedTuple):
    """The field that ``group`` fixes, where ``conductor`` is least; see :func:`fixed_field`."""

    conductor: int
    group: frozenset[int]

    def degree(self) -> int:
        return len(units(self.conductor)) // len(self.group)

    def fixing(self, order: int) -> set[int]:
        """Return the units modulo a multiple of the conductor that fix this field."""
        return {k for k in units(order) if k % self.conductor in self.group}

    def holds(self, other: Abelian) -> bool:
        size = other.conductor
        return not self.conductor % size and all(k % size in other.group for k in self.group)

    def joined(self, other: Abelian) -> Abelian:
        order = lcm(self.conductor, other.conductor)
        return fixed_field(order, self.fixing(order) & other.fixing(order))

    def is_multiquadratic(self) -> bool:
        return all(k * k % self.conductor in self.group for k in units(self.conductor))

    def period(self) -> Polynomial:
        return power_sum(self.conductor, ((k, 1) for k in self.group))

    def period_ball(self, bits: int) -> Ball:
        balls = ComplexBallField(bits)
        return sum(balls(QQ((2 * k, self.conductor))).exppii() for k in self.group)


def _generated(order: int, generators: Iterable[int]) -> set[int]:
    """Return the group that some units modulo ``order`` generate."""
    group = {1 % order}
    for k in generators:
        old, power = list(group), k
        while power not in group:
            group.update(g * power % order for g in old)
            power = power * k % order
    return group


def fixed_field(order: int, group: Iterable[int]) -> Abelian:
    """Return the field that a group of units modulo ``order`` fixes."""
    members = frozenset(k % order for k in group)
    for prime in map(int, ZZ(order).prime_divisors()):
        while order % prime == 0 and all(
            k in members for k in units(order) if (k - 1) % (order // prime) == 0
        ):
            order //= prime
            members = frozenset(k % order for k in members)
    return Abelian(order, members)


class Placement:
    """A number field in its cyclotomic field, where its generator is this polynomial in z."""

    def __init__(self, field: Abelian, generator: Polynomial) -> None:
        self.field, self.generator = field, generator
        self._modulus = unity_polynomial(field.conductor)

    @cached_property
    def _powers(self) -> list[Polynomial]:
        powers = [RATIONALS.polys.one()]
        for _ in range(self.field.degree()):
            powers.append(powers[-1] * self.generator % self._modulus)
        return powers

    @cached_property
    def _solver(self) -> dict[int, Polynomial]:
        """The coordinates that each of enough powers of z contributes."""
        rows = rows_of(self._powers[:-1], self._modulus.degree())
        places = rows.pivots()
        inverse = ~rows.matrix_from_columns(places)
        return {i: RATIONALS.polynomial(row.list()) for i, row in zip(places, inverse)}

    def lifted(self, coordinates: list[Rational]) -> Polynomial:
        """Return an element as a polynomial in z."""
        return RATIONALS.polys.sum(p * c for c, p in zip(coordinates, self._powers) if c)

    def coordinates(self, poly: Polynomial, order: int) -> list[Rational]:
        """Invert :meth:`lifted`, for a polynomial in a root of unity whose order divides ours."""
        size = self.field.conductor
        poly = power_sum(size, ((i * size // order, c) for i, c in enumerate(poly.list()) if c))
        parts = (row * poly[i] for i, row in self._solver.items() if poly[i])
        return list(RATIONALS.polys.sum(parts).padded_list(len(self._solver)))

    def minimal_polynomial(self) -> Polynomial:
        lower = self.coordinates(self._powers[-1], self.field.conductor)
        return RATIONALS.n ** len(lower) - RATIONALS.polys(lower)

    @cached_property
    def _conjugates(self) -> tuple[SageElement, dict[int, SageElement]]:
        """The number 1 modulo a prime that splits, and there the images of the generator."""
        size = self.field.conductor
        candidates = count(1 + size * (2**40 // size), size)
        prime = next(p for p in candidates if ZZ(p).is_prime() and self.generator.denominator() % p)
        root = pari(prime).znprimroot() ** ((prime - 1) // size)
        generator = pari(self.generator) * root**0
        return root**0, {k: generator(root**k) for k in units(size)}

    def proposed_subfield(self, elements: Iterable[Polynomial]) -> Abelian:
        """
        Return a subfield of the one that these polynomials in the generator generate.

        It is all of that, unless different conjugates happen to agree modulo a large prime.
        """
        one, images = self._conjugates
        points = set(images.values())
        for poly in elements:
            reduced = pari(poly.numerator()) * one
            own = reduced(images[1])
            points = {x for x in points if reduced(x) == own}
            if len(points) == 1:
                break
        # A chance agreement need not leave a group.
        size, kept = self.field.conductor, (k for k, x in images.items() if x in points)
        return fixed_field(size, _generated(size, kept))


def proposed_field(poly: Polynomial, most: int) -> Abelian | None:
    """
    Guess the field of an irreducible polynomial from the primes modulo which it splits.

    Those are the primes in the group, if the field lies in a cyclotomic one of degree ``most``
    or less.
    """
    degree, theirs = poly.degree(), pari(poly.numerator())
    ramified = int(theirs.poldisc() * theirs.pollead())

    def root_counts(first: int, step: int, number: int) -> Iterable[int]:
        primes = (p for p in count(first, step) if ZZ(p).is_prime() and ramified % p)
        return (len(theirs.polrootsmod(next(primes))) for _ in range(number))

    if any(0 < roots < degree for roots in root_counts(1000, 1, 8)):
        return None
    for order in range(3, 4 * most):
        if order % 4 == 2 or pow(ramified, order.bit_length(), order):
            continue
        size = int(pari.eulerphi(order))
        if size % degree or size > most or not all(root_counts(1000 * order + 1, order, 20)):
            continue
        group = _generated(order, (k for k in units(order) if all(root_counts(k, order, 1))))
        if len(group) * degree == size:
            return fixed_field(order, group)
    return None
