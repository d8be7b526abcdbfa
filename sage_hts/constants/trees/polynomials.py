r"""
Rational functions of one variable over the rationals, as trees.

Most coefficients are of this kind, and FLINT and PARI handle them far quicker than the general
writer's dictionaries. The result is the same.

EXAMPLES::

    sage: from sage_hts.constants.trees.polynomials import factored
    sage: from sage_hts.syntax import text, tree
    sage: x = polygen(QQ)
    sage: unit, lowest, sums = factored(x^4/2 + 3*x^3/2 + x^2, tree.symbol("x"), False)
    sage: unit, lowest, [text.to_text(node) for _, node, _ in sums]
    (1/2, 2, ['x + 1', 'x + 2'])
"""

from __future__ import annotations

from sage.all import QQ, pari

from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.field import RATIONALS
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

Sums = list[tuple[int, Node, int]]  # the degree of each factor, its tree, and its exponent


def reads_better(sizes: list[int], size: int, is_linear: bool) -> bool:
    """Tell whether factors with these numbers of terms are better than their product."""
    return is_linear or sum(sizes) <= size + 1


def expanded(coefficients: list[Rational], variable: Node) -> Node:
    """Write a polynomial from its highest power down."""
    terms = [
        tree.mul(c, tree.power(variable, i)) if i else c for i, c in enumerate(coefficients) if c
    ]
    return tree.add(*reversed(terms))


def content(coefficients: list[Rational]) -> Rational:
    """Return the greatest rational number of which all these are integer multiples."""
    return abs(QQ(pari(coefficients).content()))


def factored(poly: Polynomial, variable: Node, always: bool) -> tuple[Rational, int, Sums]:
    """Return a number, the exponent of the variable, and sums with coprime integer coefficients."""
    dense = poly.list()
    present = [*filter(None, dense)]
    lowest = dense.index(present[0])
    if len(present) == 1:
        return present[0], lowest, []
    unit = content(present) if present[-1].sign() > 0 else -content(present)
    factors = [([c / unit for c in dense[lowest:]], 1)]
    if len(dense) - lowest > 2 and (always or len(present) > 2):
        split = [
            ((f * f.denominator()).list(), e) for f, e in RATIONALS.quick_factors(poly >> lowest)
        ]
        sizes, is_linear = [sum(map(bool, f)) for f, _ in split], all(len(f) == 2 for f, _ in split)
        if always or reads_better(sizes, len(present), is_linear):
            factors = split
    return unit, lowest, [(len(f) - 1, expanded(f, variable), e) for f, e in factors]
