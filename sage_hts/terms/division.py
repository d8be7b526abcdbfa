r"""
Reciprocals, powers and exact quotients of formulas.

A formula has a reciprocal exactly if it is one nonzero hypergeometric term on each residue class.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.terms.division import reciprocal
    sage: reciprocal(hts("2 + (-1)^n")._sequence.formula).value(4)
    1/3
    sage: reciprocal(hts("2^n + 1")._sequence.formula) is None
    True
"""

from collections.abc import Callable, Iterator
from functools import cache
from math import lcm

from sage.all import ComplexField

from sage_hts import limits
from sage_hts.constants.constant import check_expansion, checked_power
from sage_hts.constants.ground import join
from sage_hts.constants.linear import Elimination
from sage_hts.constants.numbers import PRECISIONS
from sage_hts.terms import linear, periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL, Class
from sage_hts.terms.ratio import Ratio

_BITS = 256
_DENSE_PERIOD = 2000
_QUOTIENT_TERMS = 150  # the search for an exact quotient stops at this many unknown coefficients


def pieces(formula: Formula) -> Iterator[tuple[Formula, dict[Block, Ratio]]]:
    """Yield indicators of sets that partition the indices, with the coefficients on each set."""
    size = formula.period()
    classes = sorted({where for terms in formula.blocks.values() for where in terms})
    if size <= _DENSE_PERIOD or len(classes) > 64:
        limits.check("modulus", size, "the number of residue classes")
        for n in range(size):
            ratios = {b: r for b in formula.blocks if (r := formula.coefficient(b, n)) is not None}
            yield Formula.constant(1, (size, n)), ratios
        return
    parts: list[tuple[Formula, list[Class]]] = [(Formula.constant(1), [])]
    for where in classes:
        limits.check("summands", 16 * len(parts), "the number of summands")
        cut = [(mask * Formula.constant(1, where), mask, held) for mask, held in parts]
        parts = [(inside, [*held, where]) for inside, _, held in cut if inside]
        parts += [(rest, held) for inside, mask, held in cut if (rest := mask - inside)]
    for mask, held in parts:
        pairs = ((b, terms[w]) for b, terms in formula.blocks.items() for w in held if w in terms)
        yield mask, periodic.collect(pairs)


def single_term(coefficients: dict[Block, Ratio]) -> tuple[Block, Ratio] | None:
    """Return the one hypergeometric term that the coefficients stand for, if it is one."""
    items = list(coefficients.items())
    return items[0] if len(items) == 1 and items[0][1].field.degree == 1 else None


def _termwise_power(formula: Formula, exponent: int) -> Formula | None:
    """Return a power on the classes where the formula is one term; it must be 0 on the others."""
    parts = []
    for mask, coefficients in pieces(formula):
        if not coefficients:
            continue
        single = single_term(coefficients)
        if single is None:
            return None
        block, ratio = single
        kernel, field, size = block.kernel, ratio.field, abs(exponent)
        if exponent < 0:
            kernel, ratio = ~kernel, ~ratio
        degree = max(ratio.size(), kernel.top.degree(), kernel.bottom.degree())
        limits.check("degree", size * degree, "the degree")
        for poly in (ratio.top, field.lift(ratio.bottom), kernel.top, kernel.bottom):
            check_expansion(field, poly.list(), size)
        constant = checked_power(field, kernel.constant, size)
        unit = checked_power(field, ratio.top.leading_coefficient(), size)
        top, bottom, above, below = (
            p**size if p.degree() else p
            for p in (ratio.top.monic(), ratio.bottom, kernel.top, kernel.bottom)
        )
        block = block._replace(kernel=Kernel(field, constant, above, below))
        term = {block.support: Ratio(field, top, bottom).scaled(unit)}
        parts.append(Formula.of(formula.ground, [(block, term)]) * mask)
    return Formula.total(parts).to(formula.ground)


def reciprocal(formula: Formula) -> Formula | None:
    """Return the reciprocal where the formula is not 0, or ``None`` if it is not of our type."""
    return _termwise_power(formula, -1)


def support(formula: Formula) -> Formula:
    """Return the indicator of the classes on which the formula is not identically 0."""
    return Formula.total(mask for mask, coefficients in pieces(formula) if coefficients)


def first_class(mask: Formula) -> Class:
    """Return a largest class inside the set that the nonzero indicator ``mask`` stands for."""
    size, classes = mask.period(), sorted(next(iter(mask.blocks.values())))
    starts = sorted({a + t * m for m, a in classes for t in range(len(classes) + 1)})
    n = next(n for n in (*starts, *range(min(size, 10**6))) if mask.value(n))
    for prime in periodic.prime_divisors(size):
        while size % prime == 0 and mask.section(size // prime, n) == Formula.constant(1):
            size //= prime
    return size, n % size


def zeros(formula: Formula) -> list[int]:
    """Return the isolated zeros n >= 0 of a formula that has a reciprocal."""
    indices = set()
    for mask, coefficients in pieces(formula):
        for ratio in coefficients.values():
            roots = ratio.field.integer_roots(ratio.top) if ratio.top.degree() else ()
            indices |= {n for n in roots if n >= 0 and mask.value(n)}
    return sorted(indices)


def power(formula: Formula, exponent: int) -> Formula:
    """Return a power with an exponent that is not negative."""
    if not exponent:
        return Formula.constant(1).to(formula.ground)
    if exponent > 8 and (result := _termwise_power(formula, exponent)) is not None:
        return result
    limits.check("degree", exponent, "the exponent of a sum")
    if formula and formula.period() == 1 and all(r.field.degree == 1 for r in formula.ratios()):
        # Each further factor adds kernels, so the size of the last squaring has a lower bound.
        least = (len(formula.blocks) - 1) * (exponent // 2) + 1
        limits.check("summands", least**2, "the number of summands of a product")
    result = formula
    for bit in bin(exponent)[3:]:
        result = result * result * formula if bit == "1" else result * result
    return result


def exact_quotient(top: Formula, bottom: Formula) -> Formula | None:
    """Return ``q`` with ``q*bottom == top``, or ``None`` if the search finds none."""
    ground = join(top.ground, bottom.ground)
    top, bottom = top.to(ground), bottom.to(ground)
    inverses = [_unit(bottom, block._replace(kernel=~block.kernel)) for block in bottom.blocks]
    size, seen, unknowns = lcm(top.period(), bottom.period()), set(), list[Formula]()
    elimination, frontier = Elimination(ground.field), [top]
    may_occur = _growth_test(top, bottom)
    # The kernels of a quotient are reached from those of the dividend by those of the divisor.
    while frontier and len(unknowns) < _QUOTIENT_TERMS // (2 if ground.atoms else 1):
        shadows = [
            _unit(top, block, i) * inverse
            for block in dict.fromkeys(b for f in frontier for b in f.blocks)
            for i in range(block.kernel.field.degree)
            for inverse in inverses
        ]
        frontier = []
        for shadow in shadows:
            period = lcm(size, shadow.period())
            for block in filter(may_occur, shadow.blocks):
                limits.check("order", period, "the modulus of an exact division")
                for n in range(block.residue, period, block.modulus):
                    for i in range(block.kernel.field.degree):
                        if (block, period, n, i) not in seen:
                            seen.add((block, period, n, i))
                            unknowns.append(_unit(top, block, i, (period, n)))
                            frontier.append(unknowns[-1] * bottom)
                            elimination.add(*linear.coordinates(frontier[-1]))
        if (relation := elimination.relation(*linear.coordinates(top))) is not None:
            factors = (Formula.rational(ground, -c, relation[-1]) for c in relation[:-1])
            return Formula.total(f * unknown for f, unknown in zip(factors, unknowns)).to(ground)
    return None


def _growth_test(top: Formula, bottom: Formula) -> Callable[[Block], bool]:
    """
    Return a test that each block of the quotient passes, which ends a hopeless search early.

    On each class, the fastest powers of two factors multiply to those of the product, and so do
    the slowest. Rounding here could lose a quotient, but never gives a wrong one.
    """
    if not top or not all(b.kernel.is_geometric for f in (top, bottom) for b in f.blocks):
        return lambda _: True
    ground, numbers = top.ground, ComplexField(_BITS)

    @cache
    def rates(block: Block) -> list[float]:
        """Return log|r| for the conjugate powers r^n that the block stands for."""
        poly = block.kernel.field.minimal_polynomial(block.kernel.constant)
        near = numbers["x"]([ground.ball(c, PRECISIONS[2]).mid() for c in poly])
        roots = near.roots(multiplicities=False)
        return [float(abs(r).log()) / block.modulus for r in roots]

    above = [x for block in top.blocks for x in rates(block)]
    below = [[x for block in own for x in rates(block)] for _, own in pieces(bottom) if own]
    low, high = min(above) - max(map(min, below)), max(above) - min(map(max, below))
    return lambda block: all(low - 1e-6 < x < high + 1e-6 for x in rates(block))


def _unit(like: Formula, block: Block, i: int = 0, where: Class = ALL) -> Formula:
    """Return the block with a power of the generator of its field as coefficient."""
    field = block.kernel.field
    ratio = Ratio.constant(field, field.generator**i if i else field.one)
    return Formula.of(like.ground, [(block, {block.support if where == ALL else where: ratio})])
