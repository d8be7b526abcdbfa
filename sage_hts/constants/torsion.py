r"""
Roots of unity: those of a field, and those that are quotients of conjugates.

Two conjugates whose quotient is a root of unity of order m give terms of one type modulo m.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS, extension
    sage: from sage_hts.constants.torsion import degeneracy, roots_of_unity
    sage: K = extension(RATIONALS, RATIONALS.n^2 + 1)
    sage: len(roots_of_unity(K)), degeneracy(K, 1 + K.generator)
    (4, 4)
"""

from itertools import combinations, count, islice
from math import gcd, lcm

from sage.all import QQ, ZZ, is_prime, pari

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS, AbstractField, Extension
from sage_hts.constants.modular import reductions
from sage_hts.constants.rational_functions import RationalFunctions

_BITS = 192
_FEW_ROOTS = 8  # up to here all the complex roots are quick to find


@remembered
def roots_of_unity(field: AbstractField) -> tuple[Scalar, ...]:
    """Return the powers of a generator of the roots of unity, beginning with 1."""
    if not isinstance(field, Extension):
        return (field.one, -field.one)
    if field.degree == 1 or field.degree % 2 and field.base.depth == 0:
        return tuple(map(field.embed, roots_of_unity(field.base)))
    if field.is_number_field and pari(field.modulus).polsturm():
        return (field.one, -field.one)  # it has a real embedding
    bound = 0
    for reduction in islice(reductions(field), 12):
        bound = gcd(bound, reduction.prime - 1)
        if bound == 2:
            break
    generator, order = field.one, 1
    for prime, most in ZZ(bound).factor():
        for size in (int(prime**e) for e in range(most, 0, -1)):
            cyclotomic = field.polynomial([*map(field.scalar, pari.polcyclo(size).Vecrev())])
            roots = field.roots(cyclotomic)
            if roots:
                generator, order = generator * roots[0], order * size
                break
    return tuple(generator**i for i in range(order))


def cyclotomic_order(poly: Polynomial) -> int:
    """Return m if the monic polynomial over QQ is the m-th cyclotomic one, and otherwise 0."""
    is_possible = poly.denominator() == 1 and poly[0].abs().is_one()
    return int(pari(poly).poliscyclo()) if is_possible else 0


def unity_order(field: AbstractField, a: Scalar) -> int | None:
    """Return the multiplicative order of ``a``, or ``None`` if it is infinite."""
    if isinstance(field, Extension) and field.rational(a) is None:
        poly = field.minimal_polynomial(a)
        if unity_order(field.base, poly[0]) is None:
            return None
        order = cyclotomic_order(RATIONALS.squarefree(rational_norm(field.base, poly)))
        return order if order and a**order == field.one else None
    return {1: 1, -1: 2}.get(field.rational(a))


def rational_norm(field: AbstractField, monic: Polynomial) -> Polynomial:
    """Return the norm over QQ, with parameters at integers where no root becomes zero."""
    while isinstance(field, Extension):
        monic = field.norm(monic)
        field = field.base
    if not isinstance(field, RationalFunctions):
        return monic
    return next(image for image in field.specialised(monic) if image[0])


@remembered
def degeneracy(field: Extension, a: Scalar) -> int:
    """
    Return an exponent ``m`` such that no power of ``a^m`` generates a smaller field than it.

    That is the least common multiple of the orders of the quotients of conjugates of ``a``
    that are roots of unity.
    """
    if field.in_base(a) is not None:
        return 1
    poly = field.minimal_polynomial(a)
    norm = RATIONALS.squarefree(rational_norm(field.base, poly))
    if field.is_number_field and (order := cyclotomic_order(norm)):
        return order
    if norm.degree() > _FEW_ROOTS and _has_lone_root(norm):
        return 1
    exponent = 1
    for order in sorted(_possible_orders(norm)):
        if exponent % order and field.minimal_polynomial(a**order).degree() < poly.degree():
            exponent = lcm(exponent, order)
    return exponent


def _has_lone_root(poly: Polynomial) -> bool:
    """
    Try to prove that some root is no other root times a root of unity.

    Modulo a prime 2*q + 1, for a prime q past all the possible orders, such a root of unity has
    the norm 1 or -1. So a root r in the prime field has its partners in factors g with
    g(0)^2 = r^(2*degree).
    """
    integral = pari(poly.numerator())
    halves = filter(is_prime, count(2**22 + 8 * poly.degree() ** 2))
    for prime in islice(filter(is_prime, (2 * q + 1 for q in halves)), 12):
        if not integral.pollead() * integral[0] % prime or not len(integral.polrootsmod(prime)):
            continue
        factors, exponents = integral.factormod(prime)
        line, *others = sorted(factors, key=lambda g: int(g.poldegree()))
        if all(e == 1 for e in exponents):
            return all(g[0] ** 2 != line[0] ** (2 * g.poldegree()) for g in others)
    return False


def _possible_orders(poly: Polynomial) -> set[int]:
    """Return a superset of the finite orders of quotients of the roots of ``poly``."""
    # A quotient has degree below d^2, and order/phi(order) < 8. PARI guarantees the accuracy.
    most, tolerance = 8 * poly.degree() ** 2, pari(1) / 2 ** (_BITS // 2)
    logs = pari(poly).polroots(precision=_BITS).log(precision=_BITS)
    orders = set()
    for (size, angle), (other_size, other_angle) in combinations(
        zip(logs.real(), logs.imag() / (2 * pari.pi(precision=_BITS))), 2
    ):
        if (size - other_size).abs() < tolerance:
            fraction = (angle - other_angle).bestappr(most)
            if (angle - other_angle - fraction).abs() < tolerance:
                orders.add(int(fraction.denominator()))
    return orders


def root_up_to_unity(field: AbstractField, a: Scalar, prime: int) -> Scalar:
    """Return a ``prime``-th root of ``a`` times some root of unity, or ``None``."""
    if unity_order(field, a):
        return field.one
    # The norm of a power is a power. Over QQ that is all there is to know.
    size = abs(rational_norm(field, field.polynomial([a, field.one]))[0])
    below = rational_root(size, prime)
    if below is None or field.ring is QQ:
        return below
    limits.check("degree", prime, "the degree of a root of a constant")
    units = roots_of_unity(field)
    for unit in units[: gcd(prime, len(units))]:
        roots = field.roots(field.n**prime - field.polys([a * unit]))
        if roots:
            return roots[0]
    return None


def rational_root(a: Rational, degree: int) -> Rational:
    """Return the positive root of a positive rational number, or ``None`` if it is irrational."""
    if degree > a.height().nbits():
        return a if a == 1 else None
    return a.nth_root(degree) if a.is_nth_power(degree) else None
