r"""
A product near the ends of its intervals: its boundary terms, and the terms that make it diverge.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("integral(1/x^2, x, -1, 1)")
    Traceback (most recent call last):
    ...
    InvalidInputError: integral(...) is undefined...
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise

from sage_hts.aliases import Key
from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.holonomic.tail import Obstacle
from sage_hts.series.definitions import is_positive, reduced
from sage_hts.series.expansion import expand, valuation
from sage_hts.series.integrals.pieces import Point
from sage_hts.series.integrals.products import Product
from sage_hts.series.monomials import Monomial, separated
from sage_hts.series.powers import product_of
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at
from sage_hts.syntax.tree import Node


class End:
    """The variable tends to a point from above (``side`` 1) or below, as a local one does to 0."""

    def __init__(self, product: Product, point: Point, side: int) -> None:
        self._product, self._point, self.side, self.first = product, point, side, 0
        self.is_infinite, small = isinstance(point, float), tree.symbol(product.name)
        scale = product.rate and self.is_infinite and elementary.real(product.rate)
        # The variable, and its derivative by the logarithm of the local one, up to a constant.
        if isinstance(point, Constant):
            self.x, self.speed = tree.add(point.tree(), tree.mul(side, small)), small
        elif scale:
            self.x, self.speed = (
                at("x*log(y)/abs(z)", tree.number(side), small, scale.tree()),
                tree.ONE,
            )
        else:
            self.x = self.speed = tree.div(-side, small)

    def expanded(self, node: Node, factor: Node = tree.ONE) -> list[tuple[Monomial, Constant]]:
        """Return the expansion there, past the constant term and past the leading one."""
        name = self._product.name
        node = reduced(tree.mul(tree.substitute(node, {name: self.x}), factor), name)
        terms = expand(node, name, 1) or expand(node, name, (valuation(node, name) or 0) + 1)
        return [pair for e in sorted(terms) for pair in separated(e, terms[e], name).items()]

    def terms(self, factor: Node, speed: Node = tree.ONE) -> dict[Monomial, Node]:
        """Return the terms of a multiple of the product that do not tend to 0, for late indices."""
        product, n = self._product, tree.symbol(self._product.index)
        rest = tree.mul(factor, product_of(product.fixed), tree.call("exp", product.growth))
        rest = tree.mul(rest, tree.power(product.slow, product.times))
        if (value := self._value(rest)) is not None:
            return {Monomial(0): value} if speed == tree.ONE else {}
        if self._is_flat():
            return {}
        place, limit = self.expanded(product.ratio)[0]
        if power := place.power():
            if not is_positive(power):
                raise Obstacle(f"a part of it diverges for all large {product.index}")
            for least, _ in self.expanded(rest, speed):
                steps = elementary.real(least.power()) / elementary.real(power)
                late = (-steps).floor() if not steps.shrunk().ground.parameters() else -1
                self.first = max(self.first, late + 1)
                is_positive(least.power() + power * self.first)
            return {}
        if product.ratio != tree.ONE:
            rest = at("x*exp(y*log(z))", rest, n, tree.div(product.ratio, limit.tree()))
        return {
            place: tree.mul(c.tree(), tree.power(limit.tree(), n))
            for place, c in self.expanded(rest, speed)
            if not is_positive(place.power())
        }

    def _value(self, rest: Node) -> Node | None:
        """Return ``rest*ratio^n`` at the point, if it is plainly continuous there."""
        product, point = self._product, self._point
        if isinstance(point, Constant) and all(e.op == "number" for _, e in product.fixed):
            with suppress(UndefinedError):
                c, ratio = (evaluate(f, {product.name: point}) for f in (rest, product.ratio))
                if ratio:
                    return at("x*y^z", c.tree(), ratio.tree(), tree.symbol(product.index))
        return None

    def _is_flat(self) -> bool:
        """Tell whether an exponential makes the product vanish faster than any power."""
        product = self._product
        poles = [
            elementary.real(c) if tree.has_op(c.tree(), "I") else c
            for place, c in self.expanded(product.growth)
            if place.exponent < 0
        ]
        if poles and is_positive(-poles[0]):
            return True
        if poles and product.ratio == tree.ONE and is_positive(poles[0]):
            raise UndefinedError("the integral diverges")
        if poles or product.rate and self.is_infinite and self.speed != tree.ONE:
            # A wave that quickens or fades may converge, as in Fresnel's integrals.
            amplitude = tree.mul(product_of(product.fixed), product.slow, product.ratio)
            if forms.affine(product.growth, product.name) and forms.affine(amplitude, product.name):
                raise UndefinedError("the integral diverges")
            raise Obstacle("its integrand oscillates without an exponential decay")
        return False


def ends_of(product: Product) -> Iterator[End]:
    for low, high in pairwise(product.points):
        yield from (End(product, low, 1), End(product, high, -1))


def boundary_term(product: Product, factor: Node) -> tuple[Node, int]:
    """Return the change of a multiple of the product over the range, and from where that holds."""
    ends = [*ends_of(product)]
    parts = (tree.mul(-end.side, end.terms(factor).get(Monomial(0), 0)) for end in ends)
    return tree.add(*parts), max(end.first for end in ends)


def divergent_terms(products: Iterable[Product]) -> tuple[list[Node], int]:
    """Return coefficients that are all 0 just if the sum converges, and from where that holds."""
    parts: dict[Key, list[Node]] = {}
    first, variables = 0, dict[int, Node]()
    for product in products:
        for end in ends_of(product):
            for place, c in end.terms(tree.ONE, end.speed).items():
                if end.is_infinite and variables.setdefault(end.side, end.x) != end.x:
                    raise Obstacle("parts of it with and without exponentials diverge")
                parts.setdefault((end.x, place), []).append(tree.mul(product.front, c))
            first = max(first, end.first)
    return [tree.add(*terms) for terms in parts.values()], first
