r"""
Rational solutions y of `\sum_m a_m(k) y(k + m) = \sum_i w_i f_i(k)`, with unknown constants `w_i`.

This is Abramov's algorithm, with van Hoeij's bound (1998) for the zeros as well as the poles of y.
In order 1 it is Gosper's algorithm, as Zeilberger's needs it. The constants may be any domain.

EXAMPLES:

The sum of `k \cdot k!` is `k!`, since `y = 1` solves `(k + 1) y(k + 1) - y(k) = k`::

    sage: from sage_hts.solving.rational import polynomial_solution
    sage: k = polygen(QQ)
    sage: polynomial_solution([-k^0, k + 1], [k], 2r)
    ([1], 1)
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from math import comb
from operator import mul

from sage_hts import limits
from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants import linear

Factored = Counter  # monic polynomials and their exponents, of either sign
Orders = Counter[int]  # the exponent of ``base(k + s)`` for each s


def factored(pairs: Iterable[tuple[Polynomial, int]]) -> Factored:
    exponents: Factored = Counter()
    for poly, exponent in pairs:
        exponents[poly] += exponent
    return Counter({poly: e for poly, e in exponents.items() if e})


def common_part(fractions: list[Factored]) -> Factored:
    """Return the greatest fraction of which all of these are multiples by polynomials."""
    return factored((p, min(f[p] for f in fractions)) for p in dict.fromkeys(chain(*fractions)))


def cleared(
    operator: list[Factored],
    sides: list[Factored],
    shift: Callable[[Polynomial, int], Polynomial],
    shift_class: Callable[[Polynomial], tuple[Polynomial, int] | None],
) -> tuple[Factored, list[Factored]]:
    """
    Return u such that y/u is a polynomial, and the factors of the a and the f in its equation.

    The first and the last a are given in full, and the others up to a polynomial. ``shift_class``
    writes an irreducible polynomial as ``base(k + s)``, unless it is free of k.
    """
    classes: dict[Polynomial, list[Orders]] = {}
    for place, factors in enumerate([*operator, common_part(sides)]):
        for poly, exponent in factors.items():
            if pair := shift_class(poly):
                orders = classes.setdefault(pair[0], [Counter() for _ in range(len(operator) + 1)])
                orders[place][pair[1]] = exponent
    bound = factored(
        (shift(base, s), e) for base, orders in classes.items() for s, e in _least_orders(*orders)
    )
    limits.check("degree", sum(map(abs, bound.values())), "the degree of a solution")
    moved = (
        factored([*factors.items(), *((shift(p, m), e) for p, e in bound.items())])
        for m, factors in enumerate(operator)
    )
    common = common_part(fractions := [*moved, *sides])
    return bound, [fraction - common for fraction in fractions]


def _least_orders(*orders: Orders) -> Iterator[tuple[int, int]]:
    """Bound the orders of y, which are 0 far away, by running the equation in from either side."""
    *operator, right = orders
    last, points = len(operator) - 1, [*chain(*orders)]
    span = range(min(points) - last, max(points) + last + 1)
    limits.check("head", len(span), "the distance between two singularities")
    rising, falling = Orders(), Orders()
    for bound, end, steps in ((rising, 0, span), (falling, last, span[::-1])):
        for s in steps:
            others = (a[s] + bound[s - m] for m, a in enumerate(operator) if m != end)
            bound[s - end] = min([right[s], *others]) - operator[end][s]
    return ((s, e) for s in span if (e := max(rising[s], falling[s])))


def indicial(polys: list[Polynomial], most: int, unit: int = 1) -> tuple[int, Polynomial]:
    """
    Return g and f such that the operator maps ``k^d`` to ``f(d)*k^(d + g/unit)`` and lower powers.

    The variable of the coefficients is ``k^(1/unit)``, and ``most`` bounds the degree of f.
    """
    d = polys[0].parent().gen()
    differences = [sum(p * comb(m, j) for m, p in enumerate(polys)) for j in range(most + 1)]
    gain = max(p.degree() - j * unit for j, p in enumerate(differences) if p)
    result, falling = d - d, d**0
    for j, p in enumerate(differences):
        if p and p.degree() - j * unit == gain:
            result += falling * p.leading_coefficient()
        falling *= d - j
    return gain, result


def degree_bound(
    polys: list[Polynomial], sides: list[Polynomial], roots: Callable[[Polynomial], list[int]]
) -> int:
    """Bound the degree of a polynomial solution; ``roots`` gives the integer ones."""
    gain, leading = indicial(polys, len(polys) - 1)
    degree = int(max([-1, *(side.degree() - gain for side in sides), *roots(leading)]))
    limits.check("degree", degree, "the degree of a solution")
    return degree


def images(polys: list[Polynomial], k: Polynomial, degree: int) -> Iterator[Polynomial]:
    """Yield what the operator makes of the powers of k, up to this one."""
    steps = [k + m for m in range(len(polys))]
    for _ in range(degree + 1):
        yield sum(polys[1:], polys[0])
        polys = [*map(mul, polys, steps)]


def polynomial_solution(
    polys: list[Polynomial],
    sides: list[Polynomial],
    degree: int,
    eliminated: linear.Step = linear.subtracted,
) -> tuple[list[Scalar], Polynomial] | None:
    """Return as few w as can be, not all 0, and a checked y of at most this degree."""
    ring = polys[0].parent()
    columns = [*images(polys, ring.gen(), degree), *(-side for side in sides)]
    for relation in linear.polynomial_relations(columns, eliminated):
        y, weights = ring(relation[: degree + 1]), relation[degree + 1 :]
        if weights:
            left = sum(p * y(ring.gen() + m) for m, p in enumerate(polys))
            if left != sum(map(mul, sides, weights)):
                raise ArithmeticError("a certificate failed its check; please report this")
            return weights, y
    return None
