r"""
Formulas as vectors over the rational functions, and the recurrences that this gives.

The shifts of a formula span a space of finite dimension, and their first dependency is the
recurrence of least order.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.terms.linear import annihilator
    sage: annihilator(hts("2^n + 3^n")._sequence.formula)
    [6, -5, 1]
"""

from collections.abc import Iterator
from itertools import count, islice

from sage.all import QQ, divisors

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.abelian import unity_polynomial
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.linear import Vector, first_dependency, over_common_denominator
from sage_hts.terms.formula import Formula


@remembered
def _spectrum(modulus: int, residue: int) -> list[tuple[tuple[int, int], Rational]]:
    """Return the coordinates of an indicator at each order of a root of unity."""
    limits.check("order", modulus, "the order of the recurrence")
    return [
        ((int(order), i), c / modulus)
        for order in divisors(modulus)
        for i, c in (RATIONALS.n ** (residue % order) % unity_polynomial(order)).dict().items()
    ]


def coordinates(formula: Formula) -> tuple[Vector, Polynomial]:
    """Return numerators and a denominator. The map is linear over the rational functions."""
    field = formula.ground.field
    # An elimination takes its pivots in this order, and those of low degree keep it short.
    blocks = sorted(formula.blocks.items(), key=lambda item: not item[0].kernel.is_geometric)
    entries = (
        ((block, place, i), part * field.scalar(QQ(weight)), ratio.bottom)
        for block, terms in blocks
        for (modulus, residue), ratio in terms.items()
        for i, part in enumerate(ratio.field.components(ratio.top))
        if part
        for place, weight in _spectrum(modulus // block.modulus, residue // block.modulus)
    )
    return over_common_denominator(field, entries)


def is_c_finite(formula: Formula) -> bool:
    """Tell whether the formula satisfies a recurrence with constant coefficients."""
    polynomial = not any(ratio.bottom.degree() for ratio in formula.ratios())
    return polynomial and all(block.kernel.is_geometric for block in formula.blocks)


def characteristic_polynomial(formula: Formula) -> Polynomial:
    """Return the least monic polynomial in the shift that annihilates a C-finite formula."""
    field, multiple = formula.ground.field, formula.ground.field.polys.one()
    for (size, _, kernel), terms in formula.blocks.items():
        for steps, times in {(w[0] // size, r.top.degree() + 1) for w, r in terms.items()}:
            limits.check("order", max(steps, size * times), "the order of the recurrence")
            roots = kernel.field.minimal_polynomial(kernel.constant**steps)
            multiple = field.lcm(multiple, roots(field.n ** (size * steps)) ** times)
    # The generating function shows which of these roots occur.
    order = multiple.degree()
    top = (field.polynomial([*islice(formula.values(0), order)][::-1]) * multiple) >> order
    return multiple // field.gcd(top, multiple)


def annihilator(formula: Formula, step: int = 1) -> list[Polynomial]:
    """Return the coefficients of the recurrence of least order in shifts by ``step``."""

    def shifts() -> Iterator[tuple[Vector, Polynomial]]:
        shifted = formula
        for order in count(0, step):
            limits.check("order", order, "the order of the recurrence")
            yield coordinates(shifted)
            shifted = shifted.section(1, step)

    limits.check("order", max((b.modulus for b in formula.blocks), default=1), "the order")
    relation = first_dependency(formula.ground.field, shifts())
    return with_step(relation, step)


def with_step(coefficients: list[Polynomial], step: int) -> list[Polynomial]:
    """Turn an operator in the ``step``-th power of the shift into one in the shift."""
    result = [coefficients[0].parent().zero()] * (step * (len(coefficients) - 1) + 1)
    result[::step] = coefficients
    return result
