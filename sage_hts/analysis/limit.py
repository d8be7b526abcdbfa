r"""
Limits, from the leading components on each class.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.limit import formula_limit
    sage: formula_limit(hts("n*binomial(2*n, n)^2/16^n")._as_sequence().formula)
    1/pi
"""

from collections.abc import Callable, Iterable
from functools import partial

from sage.rings.infinity import infinity, minus_infinity

from sage_hts.aliases import SageElement
from sage_hts.analysis.growth import FormulaOutline, Outline, by_class, class_name, for_class
from sage_hts.analysis.harmonics import swing
from sage_hts.analysis.oscillation import limit_points, recurring_signs, waves
from sage_hts.analysis.places import proved_sign, without_parameters
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.errors import DivergenceError, UnsupportedInputError
from sage_hts.terms import descent
from sage_hts.terms.equality import is_nonzero
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence

Limit = SageElement  # a Constant, or plus or minus infinity


def is_real(formula: Formula) -> bool:
    """Tell whether all terms are real, where parameters are."""
    ground = formula.ground
    if not ground.atoms and Constant(ground, ground.numbers.field.generator).is_real():
        return True
    return not is_nonzero(Sequence.of(formula - descent.conjugate(formula)))


def formula_limit(formula: Formula, index: str = "n") -> Limit:
    classes = by_class(formula, lambda g: 1 if g.trend() < 0 else g.parts_for(g.leading))
    return limit(((growth, partial(is_real, formula)) for growth in classes), index)


def limit(classes: Iterable[tuple[Outline, Callable[[], bool]]], index: str) -> Limit:
    """
    Return the limit: a constant, or plus or minus infinity.

    Each class comes with a function that tells whether its terms are real.
    """
    first: tuple[Limit, str] | None = None
    doubt = None
    for growth, has_signs in classes:
        name = class_name(growth.where, index)
        try:
            value = _on_class(growth, has_signs, for_class(growth.where, index))
            if first is not None and _differ(first[0], value):
                raise DivergenceError(
                    f"there is no limit: the terms tend to {first[0]} for {first[1]}, "
                    f"and to {value} for {name}"
                )
            first = first or (value, name)
        except UnsupportedInputError as error:
            doubt = error  # another class may still prove that there is no limit
    if doubt is not None:
        raise doubt
    assert first is not None
    return first[0]


def _differ(one: Limit, two: Limit) -> bool:
    if isinstance(one, Constant) and isinstance(two, Constant):
        return without_parameters(one - two, "whether there is a limit").is_nonzero()
    return one is not two


def _on_class(growth: Outline, has_signs: Callable[[], bool], place: str) -> Limit:
    trend = growth.trend()
    if trend < 0:
        return ZERO
    if not trend and all(c.is_steady for c in growth.leading):
        return sum((c.leading_constant() for c in growth.leading), ZERO).shrunk()
    if not isinstance(growth, FormulaOutline) or growth.formula.ground.parameters():
        for c in growth.leading:
            without_parameters(c.leading_constant(), "the limit")
    if not trend:
        points = limit_points(growth)
        one = next(points)
        if not all(one.overlaps(other) for other in points):
            raise DivergenceError(f"there is no limit: the terms keep oscillating{place}")
    elif not has_signs():
        waves(growth)  # it refuses an amplitude that may be 0
        raise DivergenceError("there is no limit: the terms are unbounded, and not real")
    else:
        if sign := proved_sign(sum(swing(growth))):
            return infinity if sign > 0 else minus_infinity
        if len(recurring_signs(growth)) == 2:
            raise DivergenceError(
                f"there is no limit: the terms are unbounded above and below{place}"
            )
    raise UnsupportedInputError(
        f"cannot find the limit{place}: it depends on how near to 0 an oscillating part comes, "
        "which is an open problem in general"
    )
