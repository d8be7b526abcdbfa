r"""
Elements of a ground field, and rational functions over it, as trees.

Numerator and denominator are polynomials in the atoms and radicals. They are factored over the
rationals, and opposite imaginary exponentials are paired into cosines and sines.

EXAMPLES::

    sage: from sage_hts.syntax.text import to_text
    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.constants.trees.elements import write_quotient
    sage: from sage_hts.syntax.tree import symbol
    sage: top, bottom = {(2,): 2/1, (0,): -2/1}, {(1,): 3/1}
    sage: to_text(write_quotient(RATIONAL_GROUND, [symbol("n")], top, bottom))
    '2*(n^2 - 1)/(3*n)'
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, reduce

from sage.all import QQ, PolynomialRing

from sage_hts.aliases import MPolynomial, Polynomial, Rational, SageRing, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import LONG_POLYNOMIAL, RATIONALS
from sage_hts.constants.ground import (
    RATIONAL_GROUND,
    Exponents,
    GroundField,
    Monomials,
    embedding,
    ground_field,
    join,
)
from sage_hts.constants.numbers import PRECISIONS
from sage_hts.constants.trees.polynomials import content, factored, reads_better
from sage_hts.constants.trees.radicals import (
    Combination,
    algebraic_terms,
    cyclotomic,
    positive_first,
)
from sage_hts.syntax import tree
from sage_hts.syntax.order import sum_key
from sage_hts.syntax.tree import Node


def univariate(poly: Polynomial) -> Monomials:
    return {(i,): c for i, c in enumerate(poly.list())}


@remembered
def write_element(ground: GroundField, value: Scalar) -> Node:
    rational = ground.field.rational(value)
    if rational is not None:
        return tree.number(rational)
    if not ground.atoms:
        scale, number = primitive(algebraic_terms(ground.numbers, value))
        return signed_product(scale, tree.factors(number))
    return write_quotient(ground, (), {(): value}, {(): ground.field.one})


def write_fraction(ground: GroundField, top: Polynomial, bottom: Polynomial, x: Node) -> Node:
    """Write a quotient of coprime polynomials in one variable."""
    if ground is not RATIONAL_GROUND or not top:
        return write_quotient(ground, (x,), univariate(top), univariate(bottom))
    unit, lowest, above = factored(top, x, False)
    divisor, least, below = factored(bottom, x, True)
    factors = [tree.power(x, lowest - least)] if lowest != least else []
    for sums, sign in ((above, 1), (below, -1)):
        if len(sums) > 1:
            sums.sort(key=lambda s: (s[0], sum_key(s[1])))
        factors += [tree.power(node, sign * e) for _, node, e in sums]
    return signed_product(unit / divisor, factors)


def write_quotient(
    ground: GroundField, variables: Sequence[Node], top: Monomials, bottom: Monomials
) -> Node:
    """Write a quotient of polynomials in ``variables``, factored where that reads better."""
    writer = _Writer(ground, variables)
    return writer.quotient(*writer.flatten(top, bottom))


def expanded_terms(ground: GroundField, value: Scalar) -> Combination:
    """Write an element as a sum of rational multiples of distinct products."""
    writer = _Writer(ground, ())
    top, bottom = writer.flatten({(): value}, {(): ground.field.one})
    unit, lowest, sums = writer.factored(bottom, True)
    divisors = [tree.power(node, -e) for node, e in sums if node != tree.ONE]
    terms = writer.terms(writer.parts({_minus(e, lowest): c / unit for e, c in top.items()}))
    return [(c, tree.mul(node, *divisors)) for c, node in terms]


def _minus(left: Exponents, right: Sequence[Rational]) -> Exponents:
    return tuple(a - b for a, b in zip(left, right))


@cache
def _ring(size: int) -> SageRing:
    return PolynomialRing(QQ, size, "v")


def _factors(poly: MPolynomial) -> list[tuple[MPolynomial, int]]:
    if poly.is_constant():
        return []
    if not poly.is_univariate() or poly.degree() <= LONG_POLYNOMIAL:
        return list(poly.factor())
    factors = RATIONALS.quick_factors(RATIONALS.polys(poly.univariate_polynomial().list()))
    return [(f(poly.variable(0)), times) for f, times in factors]


def exponential(argument: Node) -> Node:
    """Write ``exp(argument)``, with multiples of logarithms as powers."""
    plain: list[Node] = []
    exponents: dict[Node, list[Node]] = {}
    for term in tree.terms(argument):
        factors = tree.factors(term)
        logs = [f for f in factors if f.op == "log"]
        if len(logs) == 1:
            rest = tree.mul(*(f for f in factors if f is not logs[0]))
            exponents.setdefault(logs[0].args[0], []).append(rest)
        else:
            plain.append(term)
    powers = [tree.power(base, positive_first(parts)) for base, parts in exponents.items()]
    if plain:
        total = positive_first(plain)
        powers.append(tree.EULER if total == tree.ONE else tree.call("exp", total))
    return tree.mul(*powers)


class _Writer:
    """Polynomials over the number field, in the variables, then the atoms, then the radicals."""

    def __init__(self, ground: GroundField, variables: Sequence[Node]) -> None:
        self.given, self.variables = ground, variables
        self.circular = [len(variables) + i for i, a in enumerate(ground.atoms) if a.is_circular()]
        if self.circular:
            gaussian, unit = cyclotomic(4)
            with_unit = ground_field((), gaussian, ())
            ground = join(ground, with_unit)
            self.unit = embedding(with_unit, ground_field((), ground.numbers, ()))(unit)
        self.ground, self.numbers = ground, ground.numbers
        self.size = len(variables) + len(ground.atoms) + len(ground.radicals)

    def flatten(self, top: Monomials, bottom: Monomials) -> tuple[Monomials, Monomials]:
        ground, embed = self.ground, embedding(self.given, self.ground)
        sides = [{e: embed(c) for e, c in side.items() if c} for side in (top, bottom)]
        if not ground.atoms:
            return sides[0], sides[1]
        scale = ground.common_denominator((*sides[0].values(), *sides[1].values()))
        top, bottom = (
            {e + f: a for e, c in side.items() for f, a in ground.expand(c * scale)[0].items()}
            for side in sides
        )
        return top, bottom

    def monomial(self, exponents: Sequence[Rational]) -> Node:
        count, atoms = len(self.variables), self.ground.atoms
        powers = [atom.power(e) for atom, e in zip(atoms, exponents[count:]) if e]
        roots = zip(self.ground.radicals, exponents[count + len(atoms) :])
        arguments = [tree.scaled(1, p.args[0]) for p in powers if p.op == "exp"]
        return tree.mul(
            *(p for p in powers if p.op != "exp"),
            *(tree.power(r.radicand, QQ(e) / r.degree) for r, e in roots if e),
            exponential(tree.add(*arguments)),
            *(tree.power(v, e) for v, e in zip(self.variables, exponents) if e),
        )

    def _mirror(self, exponents: Exponents) -> Exponents:
        return tuple(-e if i in self.circular else e for i, e in enumerate(exponents))

    def _is_balanced(self, poly: Monomials) -> bool:
        return bool(self.circular) and all(self._mirror(e) in poly for e in poly)

    def parts(self, poly: Monomials) -> list[tuple[Scalar, Node]]:
        """Return coefficients and monomials, with opposite exponentials as cosines and sines."""
        count = len(self.variables)
        order = sorted(poly, key=lambda e: (e[:count], sum(e[count:]), e), reverse=True)
        if not self._is_balanced(poly):
            return [(poly[e], self.monomial(e)) for e in order]
        parts = []
        for e in order:
            other = self._mirror(e)
            rest = self.monomial([0 if i in self.circular else x for i, x in enumerate(e)])
            if e == other:
                parts.append((poly[e], rest))
            elif e > other:
                powers = (self.ground.atoms[i - count].power(e[i]) for i in self.circular if e[i])
                angle = tree.add(*(without_unit(p.args[0]) for p in powers))
                parts.append((poly[e] + poly[other], tree.mul(rest, tree.call("cos", angle))))
                sine = tree.mul(rest, tree.call("sin", angle))
                parts.append(((poly[e] - poly[other]) * self.unit, sine))
        return [(c, node) for c, node in parts if c]

    def terms(self, parts: Iterable[tuple[Scalar, Node]]) -> Combination:
        return [
            (q, tree.mul(number, node))
            for c, node in parts
            for q, number in algebraic_terms(self.numbers, c)
        ]

    def _sum(self, poly: Monomials) -> tuple[Scalar, Node]:
        """Write ``poly`` as a number times a sum with coprime integer coefficients."""
        parts, rational = self.parts(poly), self.numbers.field.rational
        unit = parts[0][0]
        if len(parts) == 1:
            return unit, parts[0][1]
        if any(rational(c / unit) is None for c, _ in parts):
            # Sines with real weights come out as I times a real sum.
            balls = (self.numbers.ball(c, PRECISIONS[0]) for c, _ in parts)
            is_turned = self._is_balanced(poly) and all(z.real().contains_zero() for z in balls)
            unit = self.unit if is_turned else self.numbers.field.one
        scale, node = primitive(self.terms((c / unit, node) for c, node in parts))
        return unit * scale, node

    def factored(
        self, poly: Monomials, always: bool
    ) -> tuple[Scalar, list[Rational], list[tuple[Node, int]]]:
        """Return a number, the exponents of a monomial, and sums with their exponents."""
        if len(poly) == 1:
            ((exponents, unit),) = poly.items()
            return unit, list(exponents), []
        columns = list(zip(*poly))
        lowest = [
            QQ((min(c) + max(c), 2)) if i in self.circular else min(c)
            for i, c in enumerate(columns)
        ]
        poly = {_minus(e, lowest): c for e, c in poly.items()}
        unit, whole = self._sum(poly)
        if (len(poly) < 3 and not always) or any(e[i] for e in poly for i in self.circular):
            return unit, lowest, [(whole, 1)]
        field, ring = self.numbers.field, _ring(self.size)
        rows = {tuple(map(int, e)): field.coordinates(c) for e, c in poly.items()}
        components = [ring({e: row[i] for e, row in rows.items()}) for i in range(field.degree)]
        common = reduce(lambda a, b: a.gcd(b), filter(None, components))
        factors = _factors(common)
        common = ring.prod(f**e for f, e in factors)
        rest: Monomials = {}
        for i, component in enumerate(components):
            for e, c in (component // common).dict().items():
                rest[tuple(e)] = rest.get(tuple(e), 0) + field.element([QQ.zero()] * i + [c])
        pieces = [({tuple(e): field.scalar(c) for e, c in f.dict().items()}, k) for f, k in factors]
        linear = all(f.degree() == 1 for f, _ in factors)
        if not (always or reads_better([len(p) for p, _ in pieces], len(poly), linear)):
            return unit, lowest, [(whole, 1)]
        unit, sums = field.one, []
        for piece, exponent in (*pieces, (rest, 1)):
            number, node = self._sum(piece)
            unit *= number**exponent
            sums.append((max(e[: len(self.variables)] for e in piece), node, exponent))
        if len(sums := [s for s in sums if s[1] != tree.ONE]) > 1:
            sums.sort(key=lambda s: (s[0], sum_key(s[1])))
        return unit, lowest, [(node, exponent) for _, node, exponent in sums]

    def quotient(self, top: Monomials, bottom: Monomials) -> Node:
        if not top:
            return tree.ZERO
        unit, lowest, above = self.factored(top, False)
        divisor, lowest_below, below = self.factored(bottom, True)
        scale, number = primitive(algebraic_terms(self.numbers, unit / divisor))
        factors = [number, self.monomial(_minus(tuple(lowest), lowest_below))]
        for sums, sign in ((above, 1), (below, -1)):
            factors += [tree.power(node, sign * e) for node, e in sums if node != tree.ONE]
        return signed_product(scale, tree.factors(tree.mul(*factors)))


def without_unit(node: Node) -> Node:
    return tree.scaled(1, tree.mul(*(f for f in tree.factors(node) if f != tree.IMAGINARY)))


def primitive(terms: Combination) -> tuple[Rational, Node]:
    """Return the content of a sum, with the sign of its first term, and the rest."""
    unit = content([c for c, _ in terms]) * terms[0][0].sign()
    return unit, tree.add(*[tree.scaled(c / unit, node) for c, node in terms])


def sign_outside(node: Node) -> Node:
    """Write ``-a - b`` as ``-(a + b)``."""
    if node.op == "add" and all(map(tree.is_negative, node.args)):
        return tree.mul(-1, tree.add(*(tree.scaled(-1, term) for term in node.args)))
    return node


def signed_product(coefficient: Rational, factors: Sequence[Node]) -> Node:
    """Return a product, and write ``-(a - b)`` as ``b - a``."""
    if coefficient < 0 and len(factors) == 1 and factors[0].op == "add":
        terms = [tree.scaled(-1, term) for term in factors[0].args]
        if coefficient == -1 or (len(terms) == 2 and tree.number_in(terms[1]) > 0):
            return tree.scaled(-coefficient, positive_first(terms))
    return tree.mul(coefficient, *factors)
