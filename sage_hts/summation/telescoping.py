r"""
Creative telescoping: Zeilberger's algorithm.

For each order in turn, a certificate is sought at one value of ``n`` modulo a prime, which is
cheap. Only where there is one is it computed exactly, and checked.

EXAMPLES::

    sage: from sage_hts.summation.quotients import K, N, ONE
    sage: from sage_hts.summation.telescoping import telescoper
    sage: by_n = (N + ONE) * ~(N + ONE + -K)  # the ratios of binomial(n, k)
    sage: by_k = (N + -K) * ~(K + ONE)
    sage: telescoper(ONE, by_n, by_k).operator().monic().coefficients
    [-2, 1]
"""

from collections.abc import Sequence
from functools import cache, lru_cache, partial
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple

from sage.all import GF, PolynomialRing

from sage_hts import limits
from sage_hts.aliases import MPolynomial, Polynomial, Rational, SageRing
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import join
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle
from sage_hts.solving import rational
from sage_hts.summation.quotients import ONE, ZERO, Quotient, along, expanded, substituted

_PRIME = 1234567890123456817
_LARGEST_ROOT = 10**6  # a larger residue is taken for a root that is no integer
_SIZE = "the size of the equations for a certificate"
_EVERY_ORDER = 6
DIFFERENCE = (-ONE, ONE)


class HighOrder(Obstacle):
    """There is no telescoper up to the order that was asked for."""


class Telescoper(NamedTuple):
    """
    ``sum(weights[i] * F(n + i, k)) = G(n, k + 1) - G(n, k)``, with weights that are free of ``k``.

    Here ``F = quotient * T`` and ``G = certificate * T``, for a hypergeometric term ``T``.
    """

    weights: list[Quotient]
    certificate: Quotient

    def operator(self) -> Operator:
        ground = self.weights[0].ground
        polys = [along(ground, weight.top, (1, 0), (0, 0)) for weight in self.weights]
        if not any(polys):
            raise Obstacle("its recurrence degenerates at the algebraic constants in it")
        return Operator(ground, polys)


IDENTITY = Telescoper([ONE], ZERO)  # for a term that is 0 between its windows


def telescoper(
    quotient: Quotient,
    by_n: Quotient,
    by_k: Quotient,
    most: int | None = None,
    operator: Sequence[Quotient] = DIFFERENCE,
) -> Telescoper:
    """
    Return the telescoper for ``quotient * T``, where ``T`` has these two ratios.

    Another ``operator`` in k may take the place of the difference on the right.
    """
    ground = join(*(x.ground for x in (quotient, by_n, by_k, *operator)))
    quotient, by_n, by_k, ratio = (x.to(ground) for x in (quotient, by_n**1, by_k**1, ONE))
    steps = accumulate((by_k.shifted(0, m) for m in range(len(operator) - 1)), mul, initial=ratio)
    left = [(x**1 if x else x) * step for x, step in zip(operator, steps)]
    sides: list[Quotient] = []
    for order in count() if most is None else range(most + 1):
        limits.check("order", order, "the order of the recurrence")
        sides.append(quotient.shifted(order, 0) * ratio)
        # Of high orders only a few are tried, since a solution shows the least one.
        if order < _EVERY_ORDER or order % _EVERY_ORDER == 0 or order == most:
            if solved := solution(left, sides):
                return solved
        ratio *= by_n.shifted(order, 0)
    raise HighOrder(f"a sum in it has no recurrence up to the order {most}")


def solution(left: list[Quotient], sides: list[Quotient]) -> Telescoper | None:
    """
    Return weights for the sides, and a rational function that ``left`` maps to their sum.

    The first and the last of ``left`` are in factors. An unlucky image may hide a solution.
    """
    ground, ring, size = sides[0].ground, sides[0].top.parent(), len(left)
    image = partial(_image, ring)
    ours, theirs = ([x.powers for x in part] for part in (left, sides))
    bound, fractions = rational.cleared(ours, theirs, _shift, partial(_shift_class, ring))
    pairs = [(x.top, factors) for x, factors in zip(left + sides, fractions)]
    polys = [
        expanded(image(top), rational.factored((image(p), e) for p, e in f.items()))
        for top, f in pairs
    ]
    degree = rational.degree_bound(polys[:size], polys[size:], _small_roots)
    if probe := rational.polynomial_solution(polys[:size], polys[size:], degree):
        if len(probe[0]) < len(sides):
            return solution(left, sides[: len(probe[0])])
        flat = [expanded(*pair) for pair in pairs]
        limits.check("summands", sum(p.number_of_terms() for p in flat), _SIZE)
        polys = [*map(_dense, flat)]
        if exact := rational.polynomial_solution(
            polys[:size], polys[size:], probe[1].degree(), _eliminated
        ):
            top = ring.sum(ring(c) * ring.gen(1) ** j for j, c in enumerate(exact[1].list()))
            certificate = Quotient(ground, top, bound).expanded()
            return Telescoper([Quotient(ground, ring(w)) for w in exact[0]], certificate)
    return None


@cache
def _residues() -> SageRing:
    return GF(_PRIME)["k"]


def _shift(poly: MPolynomial, steps: int) -> MPolynomial:
    return substituted(poly, (1, 0, 0), (0, 1, steps))


# Polynomials of different rings may be equal, so these caches must know the ring.
@lru_cache(maxsize=1024)
def _image(ring: SageRing, poly: MPolynomial) -> Polynomial:
    """Put large integers for all the variables but k."""
    point = [x if i == 1 else ring(pow(7, 101 + i * i, 10**12)) for i, x in enumerate(ring.gens())]
    return _residues()({e[1]: c for e, c in ring(poly(*point)).dict().items()})


@lru_cache(maxsize=1024)
def _shift_class(ring: SageRing, poly: MPolynomial) -> tuple[MPolynomial, int] | None:
    k = ring.gen(1)
    if not (degree := poly.degree(k)):
        return None
    leading, second = (poly.coefficient({k: j}) for j in (degree, degree - 1))
    steps = int((second.monomial_coefficient(leading.lm()) / (leading.lc() * degree)).floor())
    return _shift(poly, -steps), steps


def _small_roots(poly: Polynomial) -> list[int]:
    return [int(root) for root, _ in poly.roots() if int(root) < _LARGEST_ROOT]


def _dense(poly: MPolynomial) -> Polynomial:
    """Return a polynomial in k. Without parameters, its coefficients are FLINT's."""
    is_plain = poly.parent().ngens() == 2
    ring = RATIONALS.polys if is_plain else poly.parent()
    rows: dict[int, dict[object, Rational]] = {}
    for (i, j, *others), c in poly.dict().items():
        rows.setdefault(j, {})[i if is_plain else (i, 0, *others)] = c
    return PolynomialRing(ring, "x")({j: ring(row) for j, row in rows.items()})


def _eliminated(row: Polynomial, other: Polynomial) -> Polynomial:
    """Cancel the leading term without fractions, and remove the common factor."""
    ours, theirs = other.leading_coefficient(), row.leading_coefficient()
    common = ours.gcd(theirs)
    ours, theirs = ours // common, theirs // common
    row = row * (ours * ~ours.lc()) - other * (theirs * ~ours.lc())
    content, *entries = sorted(row.coefficients(), key=lambda entry: entry.degree())
    size = sum(entry.number_of_terms() for entry in entries)
    limits.check("summands", size // 2, _SIZE)
    for entry in entries:
        if content.is_constant():
            return row
        content = content.gcd(entry)
    return row.parent()([entry // content for entry in row.list()])
