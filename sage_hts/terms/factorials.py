r"""
Products of Pochhammer symbols at rational points, as factorials and binomial coefficients.

Gauss's formula says that `(mk)! = m^{mk} (1/m)_k (2/m)_k \cdots (1)_k`.

EXAMPLES::

    sage: from sage_hts.terms.factorials import as_factorials
    sage: as_factorials([(1/2, 1), (1/1, -1)])
    Factorials(base=1/4, factorials={2: 1, 1: -2}, rest={})
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from sage.all import QQ, ZZ, prod

from sage_hts.aliases import Rational


class Factorials(NamedTuple):
    """``base^k * prod(((m*k)!)^e) * prod(rising_factorial(a, k)^e)``."""

    base: Rational
    factorials: dict[int, int]
    rest: dict[Rational, int]


def as_factorials(symbols: Iterable[tuple[Rational, int]]) -> Factorials:
    """Collect the symbols ``(a)_k^e``, 0 < a <= 1, into factorials where Gauss's formula can."""
    rest, factorials, base = dict(symbols), {}, QQ.one()
    pending = {int(a.denominator()) for a in rest}
    while pending:
        pending.remove(m := max(pending))
        if m > 4 * len(rest) ** 2 + 2:
            continue
        points = [QQ((i, m)) for i in range(1, m + 1)]
        exponents = [rest.get(a, 0) for a in points if a.denominator() == m]
        if min(exponents) > 0 or max(exponents) < 0:
            factorials[m] = exponent = min(exponents, key=abs)
            base /= ZZ(m) ** (m * exponent)
            for a in points:
                rest[a] = rest.get(a, 0) - exponent
            pending |= {int(a.denominator()) for a in points} - {m}
    return Factorials(base, factorials, {a: e for a, e in rest.items() if e})


def pochhammer_product(constant: Rational, symbols: list[tuple[Rational, int]], k: int) -> Rational:
    """Return ``constant^k * prod((a)_k^e)``, with as little cancellation as can be."""
    base, factorials, rest = as_factorials(symbols)
    powers, left = [], Counter(factorials)
    for a, b in combinations(sorted(factorials, reverse=True), 2):
        # A binomial coefficient is far quicker to find than its factorials.
        sign = 1 if left[a] > 0 else -1
        below = min(-sign * left[b], -sign * left[a - b]) // (2 if 2 * b == a else 1)
        if (times := min(sign * left[a], below)) > 0:
            powers.append((ZZ(a * k).binomial(b * k), sign * times))
            left[a] -= sign * times
            left[b] += sign * times
            left[a - b] += sign * times
    powers += [(ZZ(m * k).factorial(), e) for m, e in left.items() if e]
    for a, e in rest.items():
        top, bottom = a.numerator(), a.denominator()
        powers.append((prod(ZZ.range(top, top + k * bottom, bottom)), e))
        base /= bottom**e
    above, below = (prod((x ** (s * e) for x, e in powers if s * e > 0), ZZ.one()) for s in (1, -1))
    return above / below * (constant * base) ** k
