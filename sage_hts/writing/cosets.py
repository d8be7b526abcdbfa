r"""
Gauss's multiplication formula, read backwards at any origin.

Up to a power and a rational factor, `\Gamma(qk + qx)` is the product of the `\Gamma(k + y)` for y
in the coset `x + \ZZ/q`, modulo 1. So a short product of Gamma functions is a way to write the
exponents at the points y as a short sum of cosets. Such sums are searched for, not proved least.

EXAMPLES::

    sage: from sage_hts.writing.cosets import as_cosets
    sage: as_cosets({1/6: 1, 2/3: 1, 1/5: -1}, True)[0]
    [Coset(order=2, start=1/6, exponent=1), Coset(order=1, start=1/5, exponent=-1)]
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.terms.factorials import as_factorials

Points = dict[Rational, int]  # exponents at rational numbers in [0, 1)


class Coset(NamedTuple):
    """The points ``start + i/order``, where ``start`` is the least of them in [0, 1)."""

    order: int
    start: Rational
    exponent: int


def fractional_part(x: Rational) -> Rational:
    return x - x.floor()


def _count(cosets: Iterable[Coset]) -> int:
    return sum(abs(coset.exponent) for coset in cosets)


def as_cosets(points: Points, thorough: bool) -> list[list[Coset]]:
    """Return the sum through 0. If ``thorough``, return also another that is no longer."""
    taken, rest = _around(points, QQ.zero())
    plain = sorted(taken + _greedy(rest), reverse=True)
    other = sorted(_greedy(points), reverse=True) if thorough else plain
    return [plain, other] if other != plain and _count(other) <= _count(plain) else [plain]


def _around(points: Points, origin: Rational) -> tuple[list[Coset], Points]:
    """Take the cosets through one point, which can cancel each other almost entirely."""
    _, whole, rest = as_factorials((1 - fractional_part(origin - x), e) for x, e in points.items())
    cosets = [Coset(q, fractional_part(origin * q) / q, e) for q, e in whole.items() if q > 1]
    rest[QQ.one()] = whole.get(1, 0)
    return cosets, {fractional_part(x + origin): e for x, e in rest.items() if e}


def _length(option: tuple[list[Coset], Points]) -> int:
    cosets, points = option
    return _count(cosets) + sum(map(abs, points.values()))


def _greedy(points: Points) -> list[Coset]:
    """Take the cosets through the point that leaves the fewest, again and again."""
    options = (_around(points, origin) for origin in sorted(points)[:-1])
    taken, rest = min([([], points), *options], key=_length)
    return taken + _greedy(rest) if taken else [Coset(1, x, e) for x, e in points.items()]
