r"""
The plain tree of a formula: each stored summand as it stands, with no search for a shorter one.

It evaluates and reads back to the same sequence, so proofs and pickles use it.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.syntax.text import to_text
    sage: from sage_hts.terms.tree import plain_tree
    sage: to_text(plain_tree(hts("(n + 1)! + (-1)^n")._sequence.formula, "n"))
    '-1 + 2*chi(n, 0, 2) + (n + 1)*factorial(n)'
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants import elementary
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.field import Extension, Map
from sage_hts.constants.ground import GroundField, embedding, join
from sage_hts.constants.towers import identity
from sage_hts.constants.trees.elements import write_element, write_fraction
from sage_hts.errors import HTSError
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms.factorials import as_factorials
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Factors
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import Class
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.sequence import Sequence

Embedding = tuple[GroundField, Map]


class SingleTerm(NamedTuple):
    """``ratio(k)*base^k`` times the ``factors`` at each i < k, where k numbers a class."""

    ground: GroundField
    where: Class
    ratio: Ratio
    base: Scalar
    factors: Factors

    @staticmethod
    def of(block: Block, ratio: Ratio, ground: GroundField, image: Map = identity) -> SingleTerm:
        """Return one conjugate of the block times a rational function of n."""
        field, kernel = ground.field, block.kernel
        ratio = ratio.linear(*block.support)
        if image is not identity:
            ratio = Ratio(field.trivial, *(field.mapped(image, p) for p in ratio.lowest_terms()))
        factors = [(field.mapped(image, poly), e) for poly, e in kernel.factors]
        return SingleTerm(ground, block.support, ratio, image(kernel.constant), factors)

    def scaled(self, scale: Constant, base: Constant = ONE) -> SingleTerm:
        """Multiply by ``scale*base^k``, in a field that holds them."""
        ground = join(self.ground, scale.ground, base.ground)
        field, embed = ground.field, embedding(self.ground, ground)
        ratio = self.ratio.mapped(field.trivial, embed, embed).scaled(scale.to(ground))
        factors = [(field.mapped(embed, poly), e) for poly, e in self.factors]
        return SingleTerm(ground, self.where, ratio, embed(self.base) * base.to(ground), factors)

    def ratio_tree(self, index: str) -> Node:
        size, residue = self.where
        ratio = self.ratio.linear(QQ((1, size)), QQ((-residue, size))) if size > 1 else self.ratio
        if not ratio.size():
            return write_element(self.ground, ratio.top[0])
        return write_fraction(self.ground, ratio.top, ratio.bottom, tree.symbol(index))

    def absorbed(self, finest: float = inf) -> SingleTerm:
        """
        Shift the factors so that they take in their neighbours from the ratio.

        Those with a rational root stay, unless its denominator exceeds ``finest``.
        """
        field, ratio, factors = self.ground.field, self.ratio, []
        for poly, exponent in self.factors:
            point = field.rational(poly[0]) if poly.degree() == 1 else None
            if point is not None and int(point.denominator()) <= finest:
                factors.append((poly, exponent))
                continue
            sign = 1 if exponent > 0 else -1
            for moved in [poly] * abs(exponent):
                for step in (1, -1):
                    while True:
                        edge = field.linear(moved, 1, min(step, 0))
                        if (ratio.top if step == sign else ratio.bottom) % edge:
                            break
                        factor = Ratio(ratio.field, edge, field.polys([edge[0]]))
                        ratio *= ~factor if step == sign else factor
                        moved = field.linear(moved, 1, step)
                factors.append((moved, sign))
        return self._replace(ratio=ratio, factors=factors)

    def product_tree(self, poly: Polynomial, index: str, low: int = 0) -> Node:
        """Write the product of ``poly(i)`` over i < k, with a variable that begins at ``low``."""
        ground, field = self.ground, self.ground.field
        high = index_line(index, self.where, 1, low - (poly.degree() > 1))
        if poly.degree() == 1:
            return tree.call("rising_factorial", write_element(ground, poly[0]), high)
        variable = tree.symbol(tree.fresh_name("j", ground.parameters() | {index}))
        body = write_fraction(ground, field.linear(poly, 1, -low), field.polys.one(), variable)
        return tree.call("product", body, variable, low, high)


@lru_cache(maxsize=4096)
def index_line(index: str, where: Class, slope: Rational, intercept: Rational) -> Node:
    """Write ``slope*k + intercept``, where n is ``modulus*k + residue``."""
    step, n = QQ(slope) / where[0], tree.symbol(index)
    start, scale = intercept - step * where[1], step.denominator()
    if (start * scale).denominator() > 1 or scale == 1:
        return tree.add(tree.scaled(step, n), start)
    return tree.scaled(1 / scale, tree.add(tree.scaled(step * scale, n), start * scale))


@lru_cache(maxsize=1024)
def indicator(index: str, where: Class) -> Node:
    return tree.ONE if where[0] == 1 else tree.call("chi", tree.symbol(index), where[1], where[0])


@remembered
def at_symbol(ground: GroundField, field: Extension, root: Node) -> Embedding:
    return at_root(ground, field, Constant.atom(root))


def at_root(ground: GroundField, field: Extension, root: Constant) -> Embedding:
    large = join(ground, root.ground)
    return large, field.homomorphism(embedding(ground, large), root.to(large))


@lru_cache(maxsize=64)
def conjugates(ground: GroundField, field: Extension) -> list[Embedding]:
    """Return the embeddings of an extension if square roots can write them, and otherwise none."""
    if field.degree != 2:
        return [(ground, identity)] * (field.degree == 1)
    try:
        roots = elementary.low_roots(ground, field.modulus)
        return [at_root(ground, field, root) for root in roots]
    except HTSError:
        return []


def trace_tree(
    ground: GroundField, field: Extension, index: str, write: Callable[[GroundField, Map], Node]
) -> Node:
    """Add up what ``write`` gives for each embedding, or sum it over the roots of a polynomial."""
    if embeddings := conjugates(ground, field):
        return tree.add(*(write(*pair) for pair in embeddings))
    root = root_symbol(ground, index)
    body = write(*at_symbol(ground, field, root))
    return tree.call("root_sum", body, root, modulus_tree(ground, field.modulus, root))


def root_symbol(ground: GroundField, index: str) -> Node:
    return tree.symbol(tree.fresh_name("r", ground.parameters() | {index}))


def modulus_tree(ground: GroundField, poly: Polynomial, root: Node) -> Node:
    """Write an irreducible polynomial, up to a constant factor."""
    node = write_fraction(ground, poly, ground.field.polys.one(), root)
    return next(factor for factor in tree.factors(node) if root in tree.walk(factor))


def _term_tree(block: Block, ratio: Ratio, index: str, ground: GroundField, image: Map) -> Node:
    term, field = SingleTerm.of(block, ratio, ground, image).absorbed(), ground.field
    line = partial(index_line, index, block.support)
    points = [(field.rational(p[0]) if p.degree() == 1 else None, p, e) for p, e in term.factors]
    scale, factorials, rest = as_factorials((a, e) for a, _, e in points if a is not None)
    others = [(field.n + field.scalar(a), e) for a, e in rest.items()]
    others += [(poly, e) for a, poly, e in points if a is None]
    base = write_element(ground, term.base * field.scalar(scale))
    return tree.mul(
        term.ratio_tree(index),
        base if base == tree.ONE else tree.power(base, line(1, 0)),
        *(tree.power(tree.call("factorial", line(m, 0)), e) for m, e in factorials.items()),
        *(tree.power(term.product_tree(poly, index), e) for poly, e in others),
    )


def _summands(formula: Formula, index: str) -> Iterator[Node]:
    for block in sorted(formula.blocks, key=Block.sort_key):
        for where, ratio in sorted(formula.blocks[block].items()):
            write = partial(_term_tree, block, ratio, index)
            node = trace_tree(formula.ground, block.kernel.field, index, write)
            yield tree.mul(node, indicator(index, where))


def plain_tree(formula: Formula, index: str) -> Node:
    """Return a tree that has the values of the formula from ``plain_start(formula)`` on."""
    return tree.add(*_summands(formula, index))


def past_poles(ground: GroundField, ratios: Iterable[tuple[Class, Ratio]]) -> int:
    """Return the index past the poles that each rational function has on its class."""
    roots = ground.field.integer_roots
    below = [(where, ratio.bottom) for where, ratio in ratios if ratio.bottom.degree()]
    return max([0, *(n + 1 for (m, j), p in below for n in roots(p) if n % m == j)])


def plain_start(formula: Formula) -> int:
    """Return the index past the poles of the summands, of which some may cancel in their sum."""
    return past_poles(
        formula.ground, (p for terms in formula.blocks.values() for p in terms.items())
    )


def plain_term(sequence: Sequence, index: str) -> GeneralTerm:
    """Return a statement that reads back as the sequence."""
    first = plain_start(sequence.formula)
    early = zip(range(first), sequence.values(0))
    values = {**{n: value for n, value in early if value}, **sequence.exceptions}
    trees = {n: write_element(sequence.ground, values[n]) for n in sorted(values)}
    return GeneralTerm((plain_tree(sequence.formula, index),), index, first, trees)
