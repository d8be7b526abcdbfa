r"""
Rational functions with rational coefficients.

A polynomial is tried expanded, factored, with runs of factors as binomial coefficients, and in
powers of its centre. A quotient is also tried in partial fractions.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("n^3 + 3*n^2 + 3*n + 2"), closed_form("n*(n - 1)*(n - 2)/3")
    ((n + 1)^3 + 1, 2*binomial(n, 3))
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from sage.all import QQ, ZZ, gcd

from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.writing.cost import cheapest, cost
from sage_hts.writing.layout import (
    line,
    power,
    product,
    total,
    without_runs,
)
from sage_hts.writing.short.search import Search

_HIGHEST_DEGREE = 120
_LONG_RUN = 6  # of linear factors, whose factorial is not worth writing


def quotients(search: Search, formula: Formula) -> Iterator[Node]:
    ratio = formula.as_ratio()
    if ratio is None or formula.ground is not RATIONAL_GROUND or ratio.size() > _HIGHEST_DEGREE:
        return
    top, bottom, n = ratio.top, ratio.bottom, search.n
    if not bottom.degree():
        yield polynomial(top, n)
        return
    yield (plain := _quotient(top, bottom, n))
    whole, parts = (top / bottom).partial_fraction_decomposition()
    if len(parts) < 4 and (whole or len(parts) > 1):
        fractions = (_quotient(p.numerator(), p.denominator(), n) for p in parts)
        split = total(polynomial(whole, n), *fractions)
        if _is_far_shorter(split, plain):
            yield split


def _is_far_shorter(unusual: Node, usual: Node) -> bool:
    return cost(unusual) < min(0.72 * cost(usual), cost(usual) - 1.5)


def _quotient(top: Polynomial, bottom: Polynomial, n: Node) -> Node:
    scale = gcd(top.list())
    return product(scale, polynomial(top / scale, n), power(cheapest(_products(bottom, n, 5)), -1))


def polynomial(poly: Polynomial, x: Node) -> Node:
    """Write a polynomial in the tree ``x``."""
    return _polynomial(tuple(poly.list()), x)


@lru_cache(maxsize=1024)
def _polynomial(coefficients: tuple[Rational, ...], x: Node) -> Node:
    poly = RATIONALS.polys(list(coefficients))
    if poly.degree() < 2:
        return combination(poly, x)
    factored, *others = _products(poly, x, 3)
    # Factors say more than coefficients do.
    expanded = cheapest([combination(poly, x), *others])
    usual = expanded if cost(expanded) < cost(factored) - 0.9 else factored
    if cost(usual) < cost(x) + 3.5:
        return usual
    unusual = cheapest([usual, *_other_bases(poly, x)])
    return unusual if _is_far_shorter(unusual, usual) else usual


def _primitive(poly: Polynomial, x: Node) -> Node:
    """Write a monic polynomial as a number times a sum with integer coefficients."""
    scale = poly.denominator()
    return tree.mul(QQ((1, scale)), combination(poly * scale, x))


def _products(poly: Polynomial, x: Node, least_run: int) -> Iterator[Node]:
    unit, factors = poly.leading_coefficient(), dict(RATIONALS.factor(poly))

    def written(part: dict[Polynomial, int]) -> Iterator[Node]:
        ordered = sorted(part, key=lambda f: (f.degree(), f.denominator(), abs(f[0]), f[0]))
        return (power(_primitive(f, x), part[f]) for f in ordered if part[f])

    yield product(unit, *written(factors))
    # Factors of one multiplicity may be shorter multiplied out, as in n^2*(n^4 - 1).
    low = poly.valuation()
    parts = list(poly.shift(-low).squarefree_decomposition())
    if len(parts) + bool(low) < len(factors) and all(len(f.dict()) == 2 for f, _ in parts):
        sums = (power(_primitive(f.monic(), x), e) for f, e in parts)
        yield product(unit, power(x, low) if low else 1, *sums)
    roots = {-f[0]: e for f, e in factors.items() if f.degree() == 1}
    for slope in sorted(s for s in {1, *(root.denominator() for root in roots)} if s < 8):
        runs = without_runs(left := dict(roots), slope, least_run)
        rest = [*written(factors | {RATIONALS.n - root: e for root, e in left.items()})]
        scale = unit / slope ** sum(size for _, size in runs)
        binomials = (
            tree.mul(
                ZZ(size).factorial(), tree.call("binomial", line(slope, low + size - 1, x), size)
            )
            for low, size in runs
        )
        if runs:
            yield product(scale, *rest, *binomials)
        for low, size in runs if len(runs) == 1 and runs[0][1] > _LONG_RUN else ():
            yield product(scale, *rest, tree.call("rising_factorial", line(slope, low, x), size))


def combination(poly: Polynomial, x: Node) -> Node:
    """Write a polynomial over the rationals by its powers."""
    return total(*(tree.mul(c, power(x, i)) for i, c in sorted(poly.dict().items(), reverse=True)))


def _other_bases(poly: Polynomial, x: Node) -> Iterator[Node]:
    degree, variable = poly.degree(), poly.parent().gen()
    centre = poly[degree - 1] / (degree * poly[degree])
    scale = centre.denominator()
    moved = poly(variable / scale - centre)
    if centre and scale < 4 and len(moved.dict()) <= 2 and not (degree > 2 and moved[1]):
        yield combination(moved, line(scale, centre * scale, x))
    if scale == 2:
        upper, lower = (variable + centre + QQ((s, 2)) for s in (1, -1))
        for sign, exponent in ((1, degree), (-1, degree + 1)):
            model = upper**exponent + sign * lower**exponent
            if model.monic() == poly.monic():
                high, low = (tree.power(combination(p, x), exponent) for p in (upper, lower))
                yield product(poly.lc() / model.lc(), total(high, tree.scaled(sign, low)))
    for shift in dict.fromkeys((poly[0], poly(-1), poly(1))):
        if shift and degree > 2 and sum(e for _, e in (poly - shift).roots()) == degree:
            yield total(cheapest(_products(poly - shift, x, 3)), shift)
