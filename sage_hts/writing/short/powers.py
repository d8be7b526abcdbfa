r"""
Powers of numbers.

If a formula is one geometric term on each class, the exponent of a prime in it is a linear function
plus a periodic one, which floors can write; so is the exponent of its sign. A sum may factor as a
polynomial in n, the powers of primes and other functions.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = -2*a(n-2)", [1, 1]), closed_form("4^n - 6*2^n + 9")
    ((-2)^floor(n/2), (2^n - 3)^2)
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd, lcm, prod

from sage.all import QQ, ZZ, PolynomialRing

from sage_hts.aliases import MPolynomial, Rational
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.tails.rounding import periodic_formula
from sage_hts.terms.formula import Formula
from sage_hts.writing.cost import cheapest
from sage_hts.writing.layout import (
    floor_of,
    geometric,
    power,
    product,
    product_of,
)
from sage_hts.writing.normal.waves import part_of
from sage_hts.writing.short.search import Search, is_one_term
from sage_hts.writing.short.splitting import MOST_CLASSES, blocks_of, leading, on_class

_MOST_PRIMES = 4
_HIGHEST_DEGREE = 24


def geometric_classes(formula: Formula, period: int) -> tuple[Rational, list[Formula]] | None:
    """Return b and r such that the formula is ``r[j](n)*b^k`` at ``n = period*k + j``."""
    bases, ratios = set(), []
    for j in range(period):
        pairs = on_class(formula, j)
        ratios.append(Formula(formula.ground, {}))
        for block, ratio in pairs:
            kernel = block.kernel
            base = kernel.field.rational(kernel.constant)
            if pairs[1:] or not kernel.is_geometric or kernel.field.degree > 1 or base is None:
                return None
            bases.add(base ** (period // block.modulus))
            ratios[j] = Formula.rational(formula.ground, ratio.top, ratio.bottom).scaled(
                base ** (j // block.modulus)
            )
    return (bases.pop(), ratios) if len(bases) == 1 else None


def _primes(*numbers: Rational) -> list[int]:
    """Return the small primes in these numbers, and what is left of them."""
    whole = lcm(*(int(x.numerator() * x.denominator()) for x in numbers))
    return [int(p) for p, _ in ZZ(whole).factor(limit=1000)]


def _raised(base: Rational, exponent: Node) -> Node:
    root, times = ZZ(base).perfect_power() if base in ZZ and base > 10**4 else (base, 1)
    return geometric(tree.number(root), tree.scaled(times, exponent))


def growth(search: Search, formula: Formula) -> Iterator[Node]:
    """Take out the sign and the powers of one geometric term on each class."""
    period, n = formula.period(), search.n
    if not formula or period > MOST_CLASSES or formula.as_ratio() is not None:
        return
    if (classes := geometric_classes(formula, period)) is None:
        return
    base, ratios = classes
    units = [ratio and leading(ratio).rational() for ratio in ratios]
    sign = _sign_exponent({j: unit < 0 for j, unit in enumerate(units) if unit}, period, n)
    exponents = _exponents(search, base, units) if all(units) else {}
    if sign is not None and None not in units:
        # A base with the exponent of the sign takes the sign in.
        exponents[sign] = -exponents.get(sign, QQ.one())
    factor = product(*(_raised(b, e) for e, b in exponents.items()))
    for node in search.with_factor(formula, factor) if exponents else ():
        yield node
        if is_one_term(node) and len(exponents) == 1:
            return
    if base != 1 and (None not in units if period > 1 else not exponents):
        for shift in {0, period - 1}:
            yield from search.with_factor(formula, _raised(base, floor_of(1, shift, period, n)))


def _sign_exponent(negative: dict[int, bool], period: int, n: Node) -> Node | None:
    """Return a floor whose parity changes where the sign does."""
    floors = [
        floor_of(slope, c, divisor, n)
        for divisor in ZZ(period).divisors()
        for slope in range(1, min(divisor, 5) + 1)
        if gcd(slope, divisor) == 1 and slope * period // divisor % 2 == 0
        for c in range(divisor)
        if len({((slope * j + c) // divisor + x) % 2 for j, x in negative.items()}) == 1
    ]
    return cheapest(floors) if floors and len({*negative.values()}) > 1 else None


def _exponents(search: Search, base: Rational, units: list[Rational]) -> dict[Node, Rational]:
    """Return the exponents of the primes, each with the product of the primes that have it."""
    period, exponents = len(units), dict[Node, Rational]()
    primes = _primes(base) or _primes(*(unit / units[0] for unit in units))
    for prime in primes if len(primes) <= (_MOST_PRIMES if base != 1 else 1) else ():
        if not ZZ(prime).is_pseudoprime():
            continue
        levels = [x.valuation(prime) - units[0].valuation(prime) for x in (*units, units[0] * base)]
        scale = gcd(*map(int, levels)) * (-1 if levels[-1] < 0 else 1)
        slope = QQ((levels[-1], scale * period))
        wave = periodic_formula([QQ((v, scale)) - slope * j for j, v in enumerate(levels[:-1])])
        exponent = search.best(Formula.index().scaled(slope) + wave)
        if tree.has_op(exponent, "cos", "sin") or to_text(exponent).count("chi(") > 1:
            continue
        exponents[exponent] = exponents.get(exponent, 1) * QQ(prime) ** scale
    return exponents


def factored(search: Search, formula: Formula) -> Iterator[Node]:
    """Factor a sum as a polynomial in n, in the powers of primes, and in its other functions."""
    if formula.ground is not RATIONAL_GROUND or len(formula.blocks) < 3 or formula.period() > 1:
        return
    if any(block.kernel.field.degree > 1 for block in formula.blocks):
        return
    ring, variables = PolynomialRing(QQ, _MOST_PRIMES + 1, "v"), dict[Node, MPolynomial]()

    def converted(leaf: Node) -> MPolynomial:
        if leaf.op == "pow" and (base := forms.integer(leaf.args[0]) or 0) > 1:
            if line := forms.line(leaf.args[1], search.index):
                primes = ZZ(base).factor(limit=1000)
                powers = (variable(tree.power(p, search.n)) ** (e * line[0]) for p, e in primes)
                return prod(powers, start=QQ(base) ** line[1])
        return ring(leaf.args[0]) if leaf.op == "number" else variable(leaf)

    def variable(leaf: Node) -> MPolynomial:
        return variables.setdefault(leaf, ring.gen(min(len(variables), _MOST_PRIMES)))

    def written(poly: MPolynomial) -> Node:
        terms = (tree.mul(c, product_of(dict(zip(variables, e)))) for e, c in poly.dict().items())
        return search.best(search.read(tree.add(*terms)))

    parts = [search.best(part_of(formula, [block])) for block in blocks_of(formula)]
    poly = forms.value(tree.add(*parts), converted)
    if len(variables) <= _MOST_PRIMES and poly in ring and ring(poly).degree() <= _HIGHEST_DEGREE:
        factors = ring(poly).factor()
        if sum(e for f, e in factors if len(f.dict()) > 1) > 1:
            yield product(
                factors.unit(),
                *(
                    power(written(f), e)
                    for f, e in sorted(factors, key=lambda p: sorted(p[0].dict().items()))
                ),
            )
