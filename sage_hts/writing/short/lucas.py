r"""
Fibonacci, Lucas and Pell numbers, and Chebyshev polynomials, for conjugate quadratic roots.

Each of these is the trace of `g \varepsilon^n` for a unit `\varepsilon` and a constant g, and a
shift of the index multiplies g by the unit. So the trace of `r(n) \alpha^n`, where `\alpha` is a
rational multiple of a power of the unit, is a multiple of one of them or a combination of two.
Products of them are found by trial division.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = 3*a(n-1) - a(n-2)", [1, 2])
    fibonacci(2*n + 1)
    sage: closed_form("Sum_{k=0..n} fibonacci(k)^2")
    fibonacci(n)*fibonacci(n + 1)
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

from sage.all import ZZ, gcd
from sage.matrix.berlekamp_massey import berlekamp_massey

from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import RATIONALS, Extension
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField
from sage_hts.constants.trees.polynomials import content
from sage_hts.solving.constant import constant_formula
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.ratio import Ratio
from sage_hts.writing.cost import cheapest
from sage_hts.writing.layout import (
    floor_of,
    line,
    product,
    total,
)
from sage_hts.writing.normal.periodic import fourier
from sage_hts.writing.normal.summand import best_shift
from sage_hts.writing.short.rational import polynomial
from sage_hts.writing.short.search import Search, is_geometric
from sage_hts.writing.short.splitting import blocks_of, is_pair, only_pair

# For the roots of x^2 - t*x - 1: the names of the solutions that begin 0, 1 and 2, t.
_NAMES = {1: ("fibonacci", "lucas"), 2: ("pell",)}
_REACH = 6  # of the shifts that are tried, around 0 and around that of the least coefficient
_PAIRED_SHIFT = 2
_HIGHEST_PRODUCT = 10
_HIGHEST_ORDER = 24
_LATE = 20  # from here on, a number seldom divides a term by chance

_Numbers = tuple[Node, list[int]]  # a tree, and its terms from _LATE on


class _Root(NamedTuple):
    """A root as ``scale*unit^slope``, where ``unit^2 = trace*unit + 1`` and the unit exceeds 1."""

    scale: Scalar  # of the base
    unit: Scalar
    slope: int
    trace: int


def _as_unit(field: Extension, root: Scalar) -> _Root | None:
    base = field.base
    norm, minus_trace, _ = field.minimal_polynomial(root).list()
    # No scale changes this. For a power of a unit it is the square of its trace, up to the sign.
    invariant = base.rational(minus_trace**2 / norm)
    for t in _NAMES if invariant else ():
        # The unit to the power of the slope is below + above*unit.
        below, above, slope = ZZ.zero(), ZZ.one(), 1
        while (trace := 2 * below + t * above) ** 2 < abs(invariant):
            below, above, slope = above, below + t * above, slope + 1
        if (-1) ** slope * trace**2 == invariant:
            scale = -minus_trace / base.scalar(trace)
            unit = (root / field.embed(scale) - field.scalar(below)) / field.scalar(above)
            return _Root(scale, unit, slope, t)
    return None


class _Term(NamedTuple):
    """``name(slope*n + shift, *arguments)`` is the trace of ``weight`` times a power."""

    name: str
    shift: int
    weight: Scalar


def pairs(search: Search, formula: Formula) -> Iterator[Node]:
    """Write one pair of conjugate roots."""
    if not (block := only_pair(formula)) or formula.period() > 2:
        return
    field, ground = block.kernel.field, formula.ground
    parts = ((block.kernel.constant * twist, ratio) for _, ratio, twist in fourier(formula, block))
    options = [list(_pair(search, ground, field, *part)) for part in parts]
    if options and all(options):
        yield total(*map(cheapest, options))


def interlaced(search: Search, formula: Formula) -> Iterator[Node]:
    """Take out the power of ``floor(n/2)`` that keeps the even terms from being such numbers."""
    if (
        formula.ground is RATIONAL_GROUND
        and formula.period() in (2, 4)
        and all(b.kernel.field.degree == 2 for b in formula.blocks)
    ):
        for block in filter(is_pair, blocks_of(formula.section(2, 0))[:1]):
            root = _as_unit(block.kernel.field, block.kernel.constant)
            if root and not (scale := abs(root.scale)).is_square():
                for shift in (0, 1):
                    factor = tree.power(scale, floor_of(1, shift, 2, search.n))
                    yield from search.with_factor(formula, factor)


def _pair(
    search: Search, ground: GroundField, field: Extension, root: Scalar, ratio: Ratio
) -> Iterator[Node]:
    def written(weights: dict[str, Scalar], power: _Root, *extra: Node) -> Iterator[Node]:
        """Combine the functions that are the traces of these weights times powers of the unit."""
        centre = best_shift(field, power.unit, ratio.top.leading_coefficient())
        reach = _REACH if field.is_number_field else 3
        shifts = sorted(
            {c + s for c in (0, centre) for s in range(-reach, reach + 1)},
            key=lambda s: (abs(s), -s),
        )
        terms = [_Term(name, s, w * power.unit**s) for s in shifts for name, w in weights.items()]
        for combination in _combinations(field, ratio.top, terms, centre):
            parts = (
                product(
                    search.best(Formula.rational(ground, top, ratio.bottom)),
                    tree.call(term.name, line(power.slope, term.shift, search.n), *extra),
                )
                for top, term in combination
            )
            yield product(tree.power(Constant(ground, power.scale).tree(), search.n), total(*parts))

    if as_unit := _as_unit(field, root):
        weights = ~(2 * as_unit.unit - field.scalar(as_unit.trace)), field.one
        yield from written(dict(zip(_NAMES[as_unit.trace], weights)), as_unit)
    if not as_unit or as_unit.trace > 1:
        norm, trace, _ = field.minimal_polynomial(root).list()
        if roots := ground.field.roots(ground.field.n**2 - ground.field.polys([norm])):
            unit = root / field.embed(size := max(roots, key=ground.field.key))
            kinds = {"chebyshev_T": field.one / 2, "chebyshev_U": unit / (unit - ~unit)}
            point = Constant(ground, -trace / (2 * size)).tree()
            yield from written(kinds, _Root(size, unit, 1, 0), point)


def _combinations(
    field: Extension, poly: Polynomial, terms: list[_Term], centre: int
) -> list[list[tuple[Polynomial, _Term]]]:
    """Return a few ways to make the polynomial of the weights, with factors over the base."""
    (u, v), base = field.components(poly), field.base
    # The part of the polynomial that is not a multiple of each weight.
    weights = [field.coordinates(term.weight) for term in terms]
    across = [u * base.polys([b]) - v * base.polys([a]) for a, b in weights]
    for term, rest in zip(terms, across):
        if not rest:
            return [[(field.components(poly * field.polys([~term.weight]))[0], term)]]
    near = [
        i
        for i, term in enumerate(terms)
        if min(abs(term.shift), abs(term.shift - centre)) <= _PAIRED_SHIFT
        or across[i].degree() < poly.degree()
    ]
    options = []
    for i, j in combinations(near, 2):
        (a, b), (c, d) = weights[i], weights[j]
        if determinant := a * d - b * c:
            scale = base.polys([~determinant])
            options.append([(across[j] * scale, terms[i]), (-across[i] * scale, terms[j])])

    def estimate(combination: list[tuple[Polynomial, _Term]]) -> float:
        values = [c for top, _ in combination for c in top.list() if c]
        scale = content(values) if base is RATIONALS else base.one
        texts = [str(base.key(c)).lstrip("-") for c in (scale, *(c / scale for c in values))]
        shifts = sum(bool(term.shift) + 0.01 * (term.shift < 0) for _, term in combination)
        return shifts + sum(1 + (text != "1") + ("/" in text) + len(text) / 30 for text in texts)

    return sorted(options, key=estimate)[:2]


def divisors(search: Search, formula: Formula) -> Iterator[Node]:
    """Take out the numbers that seem to divide the terms, or write a polynomial in one of them."""
    degrees = [block.kernel.field.degree for block in formula.blocks]
    if (
        formula.ground is not RATIONAL_GROUND
        or formula.period() > 2
        or not 2 < sum(degrees) <= _HIGHEST_ORDER
    ):
        return
    if not {2, 4} & {*degrees} or any(ratio.size() for ratio in formula.ratios()):
        return
    if not is_geometric(formula):
        return
    units = (_as_unit(b.kernel.field, b.kernel.constant) for b in formula.blocks if is_pair(b))
    degree = min(max([unit.slope for unit in units if unit], default=3), _HIGHEST_PRODUCT)
    # Twice as many terms as the order of the recurrence can be.
    values = [*islice(formula.values(_LATE), 4 * sum(degrees) + 14)]
    scale = gcd(values) / 2520
    rest, factors = [int(value / scale) for value in values], []
    for slope in range(degree - 1, 0, -1):
        for node, terms in _late_numbers(search.n, slope, len(values)):
            while all(x and x % d == 0 for x, d in zip(rest, terms)):
                rest = [x // d for x, d in zip(rest, terms)]
                factors.append((terms[0], node))
            points = [*zip(terms, values)][: degree // slope + 3]
            if degree % slope == 0 and not any(RATIONALS.polys.divided_difference(points)[-2:]):
                yield polynomial(RATIONALS.polys.lagrange_polynomial(points), node)
    if factors:
        quotients = [x * scale for x in rest]
        characteristic = RATIONALS.polys(berlekamp_massey(quotients).list())
        if 2 * characteristic.degree() < len(rest):
            cofactor = constant_formula(RATIONAL_GROUND, characteristic, quotients, _LATE)
            yield product(search.best(cofactor), *(node for _, node in sorted(factors)))


@lru_cache(maxsize=64)
def _late_numbers(n: Node, slope: int, count: int) -> list[_Numbers]:
    """Return the numbers of this slope with small shifts, and their terms."""
    numbers = []
    for trace, names in _NAMES.items():
        for name, table in zip(names, ([0, 1], [2, trace])):
            while len(table) < slope * (_LATE + count) + 7:
                table.append(trace * table[-1] + table[-2])
            numbers += [
                (
                    abs(s),
                    tree.call(name, line(slope, s, n)),
                    table[slope * _LATE + s :: slope][:count],
                )
                for s in range(-4, 7)
            ]
    return [number[1:] for number in sorted(numbers, key=lambda number: number[0])]
