r"""
Formulas that also give the terms before the normal form sets in.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = a(n-1) + 1", [3, 3, 3, 3, 4, 5])
    max(n, 3)
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.layout import (
    line,
    power,
    product,
    total,
)
from sage_hts.writing.short.rational import polynomial
from sage_hts.writing.short.search import Search

_MATCHED_TERMS = 2000


def with_corners(search: Search, sequence: Sequence) -> Iterator[Node]:
    """Yield Kronecker's delta, the greater or lesser of polynomials, and floors of quotients."""
    head, ratio = sorted(sequence.exceptions.items()), sequence.formula.as_ratio()
    if len(head) == 1 and not sequence.formula:
        ((n, _),) = head
        yield product(sequence.term(n).tree(), tree.call("kronecker_delta", search.n, n))
    if len(head) < 2 or sequence.ground is not RATIONAL_GROUND or not any(v for _, v in head):
        return
    if ratio is None or ratio.bottom.degree() or ratio.size() > 3:
        return
    yield from _hyperbolas(search.n, ratio.top, head)
    early = RATIONALS.polys.lagrange_polynomial(head[-4:])
    if early.degree() < len(head[-4:]) - 1 or early == -ratio.top:
        sides = (
            polynomial(p, search.n) for p in sorted((ratio.top, early), key=lambda p: -p.degree())
        )
        if early == -ratio.top:
            yield tree.call("abs", next(sides))
        else:
            yield tree.call("max" if (ratio.top - early).lc() > 0 else "min", *sides)


def _hyperbolas(n: Node, tail: Polynomial, head: list[tuple[int, Rational]]) -> Iterator[Node]:
    """Yield the tail plus ``floor(K/(n + c))``, which is 0 or -1 just after the head."""
    last, value = head[-1]
    sign = value - tail(last)
    for c in range(-9, 13) if len(head) > 2 and abs(sign) == 1 else ():
        size, whole = (last + c, tail) if sign > 0 else (-(last + 1 + c), tail + 1)
        late = head[1:][-_MATCHED_TERMS:]
        if all(k + c > 0 and whole(k) + size // (k + c) == x for k, x in late):
            fraction = product(size, power(line(1, c, n), -1))
            yield total(polynomial(whole, n), tree.call("floor", fraction))
            yield tree.call("floor", total(polynomial(whole, n), fraction))
