r"""
Taking a formula apart: into a common factor and the rest, into summands, or into residue classes.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("2^(n + 1)/(n + 1) - 1/(n + 1)")
    (2^(n + 1) - 1)/(n + 1)
    sage: closed_form("a(n) = a(n-2) + a(n-4)", [0, 0, 1, 1])
    fibonacci(floor(n/2))
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache, partial, reduce
from itertools import islice, pairwise
from math import gcd

from sage.all import QQ, ZZ

from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.field import AbstractField
from sage_hts.constants.ground import RATIONAL_GROUND, join
from sage_hts.constants.trees.elements import expanded_terms
from sage_hts.syntax import tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula, plain_block
from sage_hts.terms.kernel import position
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.tree import indicator
from sage_hts.writing.cosets import fractional_part
from sage_hts.writing.layout import (
    floor_of,
    line,
    power,
    product,
    substituted,
    total,
)
from sage_hts.writing.normal.display import growth_order
from sage_hts.writing.normal.summand import rational_roots
from sage_hts.writing.normal.waves import part_of
from sage_hts.writing.short.search import Search, is_geometric

MOST_CLASSES = 60
_MOST_CONSTANTS = 6
_MOST_SECTIONS = 4  # that are written one by one


def blocks_of(formula: Formula) -> list[Block]:
    """Return the blocks in an order that does not depend on how the formula was made."""
    return sorted(formula.blocks, key=Block.sort_key)


def is_pair(block: Block) -> bool:
    return block.kernel.is_geometric and block.kernel.field.degree == 2 and block.modulus == 1


def only_pair(formula: Formula) -> Block | None:
    """Return the block of a formula that is one pair of conjugate roots."""
    return next(filter(is_pair, formula.blocks), None) if len(formula.blocks) == 1 else None


def moduli_in(period: int) -> list[int]:
    """Return the divisors above 1, the greatest first."""
    return [d for d in range(period, 1, -1) if period % d == 0]


def on_class(formula: Formula, residue: int) -> list[tuple[Block, Ratio]]:
    """Return the blocks that are not zero at this residue of the period, with their factors."""
    pairs = ((block, formula.coefficient(block, residue)) for block in blocks_of(formula))
    return [(block, ratio) for block, ratio in pairs if ratio is not None]


def leading(formula: Formula) -> Constant:
    """Return a nonzero coefficient, which is multiplied by what the formula is multiplied by."""
    terms = formula.blocks[blocks_of(formula)[0]]
    ratio = terms[min(terms)]
    coordinates = ratio.field.coordinates(ratio.top.leading_coefficient())
    return Constant(formula.ground, next(filter(None, coordinates)))


def content(field: AbstractField, ratios: Iterable[Ratio]) -> tuple[Polynomial, Polynomial]:
    """Return the common divisor of the numerators and the common denominator, over the field."""
    items = list(ratios)
    tops = [part for ratio in items for part in ratio.field.components(ratio.top) if part]
    return reduce(field.gcd, tops).monic(), reduce(field.lcm, (ratio.bottom for ratio in items))


def common_ratio(*formulas: Formula) -> Formula:
    """Return the :func:`content` of formulas."""
    ground = join(*(formula.ground for formula in formulas))
    ratios = (ratio for formula in formulas for ratio in formula.to(ground).ratios())
    return Formula.rational(ground, *content(ground.field, ratios))


def common_factors(search: Search, formula: Formula) -> Iterator[Node]:
    """Put a rational function in front."""
    ground = formula.ground
    if formula.as_ratio() is None and (is_geometric(formula) or len(formula.blocks) > 1):
        top, bottom = content(ground.field, formula.ratios())
        if not is_geometric(formula):
            bottom = reduce(ground.field.gcd, (ratio.bottom for ratio in formula.ratios()))
        front = Formula.rational(ground, top, bottom)
        if top.degree() or bottom.degree():
            yield product(
                search.best(front), search.best(formula * Formula.rational(ground, bottom, top))
            )


def periodic_factors(search: Search, formula: Formula) -> Iterator[Node]:
    """Take out a rational function on each class, if what is left is the same on all."""
    period, ground = formula.period(), formula.ground
    if not 2 < period <= MOST_CLASSES or any(block.modulus > 1 for block in formula.blocks):
        return
    if formula.is_plain() or not is_geometric(formula):
        return
    factors, rests = [], {}
    for j in range(period):
        if pairs := on_class(formula, j):
            top, bottom = content(ground.field, (ratio for _, ratio in pairs))
            whole = Formula(ground, {block: {ALL: ratio} for block, ratio in pairs})
            factors.append(
                Formula.rational(ground, top, bottom, (period, j)).scaled(leading(whole))
            )
            rests[j] = (whole * Formula.rational(ground, bottom, top)).scaled(~leading(whole))
    first = rests[min(rests)]
    if all(rest == first for rest in rests.values()):
        yield product(search.best(Formula.total(factors)), search.best(first))


def floor_factors(search: Search, formula: Formula) -> Iterator[Node]:
    """Take out a floor that has a root of the numerator, or of the denominator, on each class."""
    period, field = formula.period(), formula.ground.field
    if not 1 < period <= MOST_CLASSES or not any(ratio.size() for ratio in formula.ratios()):
        return
    rows = {j: [ratio for _, ratio in on_class(formula, j)] for j in range(period)}
    sides = {j: content(field, ratios) for j, ratios in rows.items() if ratios}
    for side, exponent in ((0, 1), (1, -1)):
        if len(sides) > 1 and all(pair[side].degree() for pair in sides.values()):
            roots = {j: rational_roots(field, pair[side]) for j, pair in sides.items()}
            if (floors := next(_floors_with_roots(roots, period), None)) is not None:
                slope, c, divisor = floors
                floor = total(floor_of(slope, c % divisor, divisor, search.n), c // divisor)
                yield from search.with_factor(formula, power(floor, exponent))
                return


def _floors_with_roots(
    roots: dict[int, dict[Rational, int]], period: int
) -> Iterator[tuple[int, int, int]]:
    """Yield a, c and d; on the class j, ``floor((a*n + c)/d)`` vanishes at one of ``roots[j]``."""
    for divisor in moduli_in(period):
        for slope in (a for a in range(1, min(2 * divisor, 8)) if gcd(a, divisor) == 1):
            ends = [-slope * root for root in roots[min(roots)] if slope * root in ZZ]
            for c in sorted({int(end) + i for end in ends for i in range(divisor)}, key=abs):
                if all(QQ(((slope * j + c) % divisor - c, slope)) in roots[j] for j in roots):
                    yield slope, c, divisor


def combinations(search: Search, formula: Formula) -> Iterator[Node]:
    """Write a combination of rational sequences, with parameters or numbers such as pi in front."""
    ground = formula.ground
    if not ground.atoms or formula.as_ratio() is not None:
        return
    fixed = [c for ratio in formula.ratios() for c in ratio.bottom.list()]
    for block in formula.blocks:
        fixed += block.kernel.field.modulus.list()
        fixed += (c for a in block.kernel.data() for c in block.kernel.field.coordinates(a))
    if any(ground.field.rational(c) is None for c in fixed):
        return

    def rational_part(value: Scalar) -> Rational:
        return sum((q for q, node in expanded_terms(ground, value) if node == tree.ONE), QQ.zero())

    values = (c for r in formula.ratios() for a in r.top.list() for c in r.field.coordinates(a))
    units = sorted(
        {node for c in values if c for _, node in expanded_terms(ground, c)}, key=to_text
    )
    if 1 < len(units) <= _MOST_CONSTANTS and not tree.has_op(tree.mul(*units), "add", "cos", "sin"):
        parts = (
            formula.scaled(~evaluate(u)).to(ground).mapped(RATIONAL_GROUND, rational_part)
            for u in units
        )
        terms = [product(unit, search.best(part)) for unit, part in zip(units, parts)]
        yield total(*terms[units[0] == tree.ONE :], *terms[: units[0] == tree.ONE])


def means(search: Search, formula: Formula) -> Iterator[Node]:
    """Write apart the mean of the rational functions on the classes, or its proper fraction."""
    terms = formula.blocks.get(plain_block(formula.ground), {})
    parts = (
        Formula.rational(formula.ground, r.top, r.bottom).scaled(QQ((1, m)))
        for (m, _), r in terms.items()
    )
    if len(terms) > 1 and (ratio := (mean := Formula.total(parts)).as_ratio()):
        top, bottom = ratio.top, ratio.bottom
        # A square of Fibonacci numbers has an alternating part, and a floor has no fraction.
        if not any(map(is_pair, formula.blocks)):
            mean = Formula.rational(formula.ground, top % bottom, bottom)
        if mean and (
            not bottom.degree() or sum(r.bottom.degree() > 0 for r in terms.values()) == 1
        ):
            yield total(search.best(formula - mean), search.best(mean))


def sums(search: Search, formula: Formula) -> Iterator[Node]:
    """Write apart the blocks that differ in their Gamma functions, their roots or their growth."""
    if len(formula.blocks) < 2:
        return
    growth = {block: growth_order(formula.ground, block) for block in formula.blocks}
    blocks = sorted(formula.blocks, key=growth.__getitem__)

    def gammas(block: Block) -> Hashable:
        return tuple(
            QQ((p.degree(), block.modulus)) for p in (block.kernel.top, block.kernel.bottom)
        )

    def gammas_of_n(block: Block) -> Hashable:
        kernel, lag = block.kernel, QQ((block.residue, block.modulus))
        places = ((position(kernel.field, p) - lag, e) for p, e in kernel.factors)
        return frozenset((fractional_part(a), e) for a, e in places)

    # The first of these that tells blocks apart is used, or else the last two: across classes,
    # a floor keeps its kernel, and a multifactorial its Gamma functions of n.
    keys: list[Callable[[Block], Hashable]] = [
        gammas,
        lambda block: block.kernel.field.degree,
        lambda block: growth[block][:2],
        lambda block: block.modulus,
        lambda block: block.kernel,
        gammas_of_n,
    ]
    for key in keys:
        if len(values := dict.fromkeys(map(key, blocks))) > 1:
            parts = [part_of(formula, (b for b in blocks if key(b) == v)) for v in values]
            yield total(*search.each(parts))
            if key not in keys[-2:]:
                return


def repetitions(search: Search, formula: Formula) -> Iterator[Node]:
    """Write a formula that repeats each of its terms as a function of a floor."""
    period = formula.period()
    if not 1 < period <= MOST_CLASSES or formula.is_periodic():
        return
    steps = pairwise(pairwise(islice(formula.values(formula.defined_from()), period + 3)))
    if any(middle not in (before, after) for (before, middle), (_, after) in steps):
        return
    for size in moduli_in(period):
        section = cache(partial(formula.section, size))
        run = next((j for j in range(1, size) if section(j) != section(0)), size)
        if all(section(j) == section(size) for j in range(run, size)):
            for lag in (0, 1) if run < size else (0,):
                argument = floor_of(1, size - run - lag * size, size, search.n)
                inner = search.starting((search.first + size - run) // size - lag)
                yield substituted(inner.best(section(lag * size)), search.index, argument)
            return


def classes(search: Search, formula: Formula) -> Iterator[Node]:
    """Write a formula class by class, if it is zero on some."""
    period = formula.period()
    if not 1 < period <= MOST_CLASSES or formula.is_periodic():
        return
    residues = [j for j in range(period) if on_class(formula, j)]
    if len(residues) <= min(_MOST_SECTIONS, period - 1):
        yield total(*(_on_one_class(search, formula, period, j) for j in residues))


def _on_one_class(search: Search, formula: Formula, period: int, residue: int) -> Node:
    inner = search.starting(-((residue - search.first) // period))
    argument = line(QQ((1, period)), QQ((-residue, period)), search.n)
    node = substituted(inner.best(formula.section(period, residue)), search.index, argument)
    if tree.has_op(node, "chi"):
        return search.normal_form(formula * Formula.constant(1, (period, residue)))
    return product(node, indicator(search.index, (period, residue)))
