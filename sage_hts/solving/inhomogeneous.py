r"""
Recurrences whose right side is a formula.

Made homogeneous, such a recurrence has many singularities, and the search has many types to try.
But terms of different types are independent, so on each class a solution of hypergeometric type is
a rational multiple of each term on the right, plus a solution of the homogeneous recurrence. The
multiples are found by Abramov's algorithm.

EXAMPLES::

    sage: from sage_hts import re_to_hts
    sage: re_to_hts("a(n + 1) = a(n) + n*n!, a(0) = 1")
    factorial(n)
"""

from collections import Counter
from collections.abc import Callable
from functools import partial

from sage_hts.aliases import Polynomial
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import join
from sage_hts.holonomic import closure
from sage_hts.holonomic.division import right_quotient
from sage_hts.holonomic.operator import Operator
from sage_hts.solving import rational
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.solving.search import class_operator
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel, expand_factors, shift_class
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL
from sage_hts.terms.ratio import Ratio


def fit_inhomogeneous(
    operator: Operator, right: Formula, first: int, term: Callable[[int], Constant]
) -> tuple[Formula, int]:
    """
    Do as :func:`fit` does, for a sequence that the operator maps to ``right`` from ``first`` on.

    From there the leading coefficient has no roots. The first coefficient is not 0.
    """
    size, sections, last = right.period(), [], 0
    for j, (rule, part) in enumerate(_on_classes(operator, right)):

        def rest(k: int, j: int = j, part: Formula = part) -> Constant:
            return term(size * k + j) - Constant(part.ground, part.value(k))

        since = max([-((j - first) // size), *(k + 1 for k in part.poles())])
        formula, since = fit(rule, since, rest)
        sections.append(formula + part)
        last = max(last, size * (since - 1) + j + 1)
    return Formula.interlace(sections), last


def _on_classes(operator: Operator, right: Formula) -> list[tuple[Operator, Formula]]:
    """Return a recurrence and a particular solution for each class. This is quick to fail."""
    ground, size = join(operator.ground, right.ground), right.period()
    multiple = closure.in_steps(operator, size).to(ground)
    weights, right, solutions = _quotient(operator, multiple), right.to(ground), []
    masks = [Formula.constant(1, (size, j)) for j in range(size)]
    parts = [right * mask for mask in masks]
    for j in range(size):
        rule = class_operator(multiple, size, j)
        image = Formula.total(w * parts[(i + j) % size].section(1, i) for i, w in weights.items())
        solutions.append((rule, _particular(rule, image.to(ground), size, j)))
    return solutions


def quotient_applied(operator: Operator, multiple: Operator, right: Formula) -> Formula:
    """Apply the quotient of a left multiple by the operator."""
    return Formula.total(w * right.section(1, i) for i, w in _quotient(operator, multiple).items())


def _quotient(operator: Operator, multiple: Operator) -> dict[int, Formula]:
    """Return the rational coefficients of the quotient, by their shifts."""
    ground = join(operator.ground, multiple.ground)
    operator, multiple = operator.to(ground), multiple.to(ground)
    quotient = right_quotient(multiple, operator)
    leading = quotient.coefficients[-1] * operator.shifted(quotient.order).coefficients[-1]
    scale = Formula.rational(ground, multiple.coefficients[-1], leading)
    return {
        i: scale * Formula.rational(ground, p) for i, p in enumerate(quotient.coefficients) if p
    }


def _particular(operator: Operator, right: Formula, size: int, residue: int) -> Formula:
    """Return a formula that the operator maps to a section on which ``right`` has no period."""
    summands = []
    for block in right.blocks:
        if coefficient := right.coefficient(block, residue):
            finer, ratio = block.restricted((size, residue))
            wanted = (coefficient * ratio).linear(size, residue)
            multiple = _multiple(operator, finer.kernel, wanted)
            summands.append((Block(*ALL, finer.kernel), {ALL: multiple}))
    return Formula.of(right.ground, summands)


def _multiple(operator: Operator, kernel: Kernel, wanted: Ratio) -> Ratio:
    """Return ``r`` such that the operator maps ``r*kernel`` to ``wanted*kernel``."""
    field, order = kernel.field, operator.order

    def shift(poly: Polynomial, steps: int) -> Polynomial:
        return field.linear(poly, 1, steps)

    tops, fractions = [], []
    for i, poly in enumerate(map(field.lift, operator.coefficients)):
        factors = [(shift(p, j), e) for p, e in kernel.factors for j in range(i)]
        if i in (0, order):
            factors, poly = factors + field.factor(poly), field.polys([poly.leading_coefficient()])
        tops.append(field.times(poly, kernel.constant**i))
        fractions.append(rational.factored(factors))
    poles = Counter({p: -e for p, e in field.factor(field.lift(wanted.bottom))})
    bound, fractions = rational.cleared(fractions, [poles], shift, partial(shift_class, field))
    *polys, side = (
        top * expand_factors(field, factors.items())[0]
        for top, factors in zip([*tops, wanted.top], fractions)
    )
    degree = rational.degree_bound(polys, [side], field.integer_roots)
    if (solution := rational.polynomial_solution(polys, [side], degree)) is None:
        raise NotHypergeometric(
            "a term on the right side of its recurrence is the image of no formula"
        )
    top, bottom = expand_factors(field, bound.items())
    return Ratio.fraction(field, top * solution[1], bottom)
