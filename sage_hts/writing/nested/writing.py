r"""
A polynomial in sums as a tree.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.summands import Summand
    sage: from sage_hts.writing.nested.sums import Sum
    sage: from sage_hts.writing.nested.writing import write
    sage: from sage_hts.syntax.text import to_text
    sage: body, factor = (hts(text)._sequence.formula for text in ("3*2^n/(n + 1)", "n!"))
    sage: to_text(write({(Sum(Summand(body, ()), (), 0, -1),): factor}, [], "n", 0))
    '3*factorial(n)*sum(2^k/k, k, 1, n)/2'
"""

from collections import Counter
from functools import cache
from itertools import combinations
from math import gcd, prod
from typing import NamedTuple

from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.writing import layout
from sage_hts.writing.cost import cost
from sage_hts.writing.nested.convolutions import Convolution
from sage_hts.writing.nested.layout import Writer, assembled, short_tree
from sage_hts.writing.nested.summands import Summand, separated, size
from sage_hts.writing.nested.sums import Product, Sum
from sage_hts.writing.normal.display import normal_tree

_VARIABLES = "kjilm"
_MANY = 10


class _Line(NamedTuple):
    """The argument ``slope*name + intercept`` of a sum."""

    name: str
    slope: int
    intercept: int


def write(
    terms: dict[Product, Formula], convolutions: list[Convolution], index: str, first: int
) -> Node:
    """Return a tree for the sum of the terms and the convolutions that holds from ``first`` on."""
    formulas = [*terms.values(), *(f for c in convolutions for f in (c.factor, c.weight))]
    taken = {index}.union(*(formula.ground.parameters() for formula in formulas))
    terms = _with_conjugates_joined(terms)
    # The search for short formulas would take long, and be lost among so many sums.
    writer = normal_tree if sum(map(_depth, terms)) > _MANY else short_tree
    sums = _Sums(writer)
    written = cache(lambda part: sums.nested(part, _Line(index, 1, 0), taken))
    products = sorted(filter(None, terms), key=lambda p: (-_depth(p), p))
    scaled = [(terms[product], *_multiplied([*map(written, product)])) for product in products]
    scaled += [(part.factor, *sums.convolution(part, index, taken)) for part in convolutions]
    parts = [(coefficient.scaled(scale), sums) for coefficient, scale, sums in scaled]
    return assembled(parts, terms.get((), Formula.constant(0)), lambda f: writer(f, index, first))


def _with_conjugates_joined(terms: dict[Product, Formula]) -> dict[Product, Formula]:
    """Join two sums that differ only in irrational bases, as those of a sine do."""
    terms = dict(terms)
    singles = (product[0] for product in terms if len(product) == 1)
    for one, two in combinations([part for part in singles if _has_irrational_base(part)], 2):
        steps, ground = two.offset - one.offset, one.summand.body.ground
        bodies = one.summand.body, two.summand.body.section(1, steps)
        factorials = {(b.kernel.top, b.kernel.bottom) for body in bodies for b in body.blocks}
        inner = tuple(part.shifted(steps) for part in two.inner)
        if (one.inner, one.low) != (inner, two.low - steps) or len(factorials) > 1:
            continue
        if (one,) in terms and (two,) in terms:
            (_, shares), *others = separated([terms[one,], terms[two,]], ground)
            if not others:
                joined = Summand(
                    bodies[0] + bodies[1].scaled(Constant(ground, shares[1])), one.summand.key
                )
                del terms[two,]
                terms[one._replace(summand=joined, low=joined.first(one.low)),] = terms.pop((one,))
    return terms


def _has_irrational_base(part: Sum) -> bool:
    kernels = (block.kernel for block in part.summand.body.blocks)
    return all(kernel.field.rational(kernel.constant) is None for kernel in kernels)


def _quotient(slope: int, intercept: int, divisor: int, name: str) -> Node:
    """Write the integer part of ``(slope*name + intercept)/divisor``."""
    common = gcd(slope, divisor)
    return layout.floor_of(slope // common, intercept // common, divisor // common, name)


def _depth(product: Product) -> int:
    return sum(1 + _depth(part.inner) for part in product)


def _multiplied(factors: list[tuple[Constant, Node]]) -> tuple[Constant, Node]:
    powers = Counter(node for _, node in factors)
    return prod((c for c, _ in factors), start=ONE), layout.product_of(powers)


class _Sums:
    """Writes sums; ``write`` gives the tree of a formula."""

    def __init__(self, write: Writer) -> None:
        self._write = write

    def nested(self, part: Sum, at: _Line, taken: set[str]) -> tuple[Constant, Node]:
        """Return a constant and a tree whose product is the sum."""
        summand, (step, residue) = part.summand, part.summand.support
        slope, low = summand.slope * at.slope, (part.low - residue) // step
        reach = summand.slope * at.intercept + part.offset - residue

        def high(shift: int) -> Node:
            return _quotient(slope, reach + step * shift, step, at.name)

        if summand.harmonic and part.is_harmonic:
            (order, shift), [ratio] = summand.harmonic, summand.on_class.ratios()
            node = tree.call("harmonic_number", high(shift), *[order] * (order > 1))
            return Constant(summand.body.ground, ratio.top[0]), node
        name = tree.fresh_letter(_VARIABLES, taken)

        def written(shift: int) -> tuple[Constant, Node]:
            """Write the sum over ``k + shift``."""
            inside = _Line(name, step, residue - step * shift)
            factors = [self.nested(inner, inside, taken | {name}) for inner in part.inner]
            scale, body = _multiplied([self._summand(bodies[shift], name, low + shift), *factors])
            return scale, tree.call("sum", body, tree.symbol(name), low + shift, high(shift))

        def estimate(shift: int) -> tuple[int, int]:
            offsets = [inner.shifted(residue - step * shift).offset for inner in part.inner]
            degree = max(r.top.degree() + r.bottom.degree() for r in bodies[shift].ratios())
            return degree, size(bodies[shift]) + sum(map(bool, [*offsets, reach + step * shift]))

        shifts = [t for t in dict.fromkeys((0, 1, -1, 2, -low, -(reach // step))) if low + t >= 0]
        bodies = {t: summand.on_class.section(1, -t) for t in shifts}
        best, *others = sorted(shifts, key=estimate)[:2]
        likely = [best, *(t for t in others if estimate(t)[0] == estimate(best)[0])]
        return min(map(written, likely), key=lambda option: cost(option[1]))

    def _summand(self, formula: Formula, name: str, first: int) -> tuple[Constant, Node]:
        """Return a constant and a tree without constant factors whose product is the formula."""
        front, body = layout.constant_apart(self._write(formula, name, first), name)
        return evaluate(front), body

    def convolution(self, part: Convolution, index: str, taken: set[str]) -> tuple[Constant, Node]:
        """Return a constant and a tree whose product is the sum, over the class of either side."""
        name, last = tree.fresh_letter(_VARIABLES, taken), part.offset
        weight = Summand(part.weight.section(1, -last), ())
        if weight.support[0] > part.summand.support[0]:
            own, low, other, least = weight, weight.first(), part.summand.body, part.low
        else:
            own, low, other, least = part.summand, part.low, weight.body, 0
        step, residue = own.support
        scale, body = self._summand(own.on_class, name, low // step)
        # The other side is written in a variable of its own, for which n - k is substituted.
        inner = tree.fresh_name("x", taken)
        factor, node = self._summand(other, inner, least)
        node = layout.substituted(
            node,
            inner,
            tree.add(tree.symbol(index), tree.mul(-step, tree.symbol(name)), last - residue),
        )
        high = _quotient(1, last - least - residue, step, index)
        return scale * factor, tree.call(
            "sum", tree.mul(body, node), tree.symbol(name), low // step, high
        )
