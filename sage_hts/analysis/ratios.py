r"""
An index from which one term outweighs the others, by their ratios and without Stirling's series.

Let the real terms `t_0, \dots, t_s` have the ratios `\rho_i(k) = t_i(k + 1)/t_i(k)`, with
`\rho_0 \geq \rho_i > 0` from `k_0` on. Then no term changes sign there, and no `|t_i/t_0|` grows.
So once `|t_0|` exceeds the sum of the other moduli, it does so for good. This needs only signs of
polynomials, and is sharp where the series sets in late or the terms grow nearly alike.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import FormulaOutline
    sage: from sage_hts.analysis.ratios import settling_by_ratios
    sage: formula = hts("product(k^2 + 10^10, k, 1, n) - 10^100*n!^2")._as_sequence().formula
    sage: settling_by_ratios(FormulaOutline(formula))
    12
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cmp_to_key

from sage_hts.aliases import Polynomial
from sage_hts.analysis.growth import FormulaOutline
from sage_hts.analysis.search import term_sign
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField
from sage_hts.terms import descent
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL
from sage_hts.terms.ratio import Ratio

_REACH = 40  # indices are tried up to this power of 2
_MODULUS = 64  # on sparser classes the ratios have too high a degree


def settling_by_ratios(growth: FormulaOutline) -> int | None:
    """Return an index from which the terms of the class have one sign, if the ratios show it."""
    terms = _real_terms(growth)
    if terms is None:
        return None
    ground, steps = terms[0].ground, list[Ratio]()
    for term in terms:
        ((block, coefficients),) = term.blocks.items()
        kernel, ratio = block.kernel, coefficients[ALL]
        own = Ratio(ratio.field, kernel.top, kernel.bottom).scaled(kernel.constant)
        steps.append(own * ratio.linear(1, 1) * ~ratio)

    def late_sign(ratio: Ratio) -> int:
        return Constant(ground, ratio.top.leading_coefficient()).sign()

    if any(late_sign(step) < 0 for step in steps):
        return None
    main = max(steps, key=cmp_to_key(lambda one, two: late_sign(one + -two)))  # type: ignore[operator]
    # The last integer at which a term is 0 or undefined is a pole or a root of its ratio.
    polys = [p for step in steps for p in (step.top, step.bottom, (main + -step).top) if p]
    first = _least(lambda k: all(_has_no_root(ground, p, k) for p in polys), 0)
    if first is None:
        return None
    signs = [term_sign(term, first) or 0 for term in terms]
    parts = (t.scaled(s if step is main else -s) for t, s, step in zip(terms, signs, steps))
    margin = Formula.total(parts)
    first = _least(lambda k: term_sign(margin, k) == 1, first)
    return None if first is None else growth.where[0] * first + growth.where[1]


def _real_terms(growth: FormulaOutline) -> list[Formula] | None:
    """Return the summands in the index of the class, if each is one real hypergeometric term."""
    if growth.where[0] > _MODULUS or growth.parts_for(growth.components) > 1:
        return None
    if not (formula := growth.split(growth.components, 2)):
        return None
    ground, formula = formula.ground, formula.section(*growth.where)
    if formula.period() > 1 or any(block.kernel.field.degree > 1 for block in formula.blocks):
        return None
    terms = [Formula(ground, {block: parts}) for block, parts in formula.blocks.items()]
    return None if any(term - descent.conjugate(term) for term in terms) else terms


def _has_no_root(ground: GroundField, poly: Polynomial, first: int) -> bool:
    """Tell whether Descartes's rule shows that there is no real root from ``first`` on."""
    signs = [Constant(ground, c).sign() for c in ground.field.linear(poly, 1, first).monic()]
    return signs[0] > 0 and -1 not in signs


def _least(holds: Callable[[int], bool], low: int) -> int | None:
    """Return the least index from ``low`` on with a property that, once it holds, always does."""
    for power in range(_REACH):
        if holds(high := low + 2**power - 1):
            return low + bisect_left(range(low, high), True, key=holds)
        low = high + 1
    return None
