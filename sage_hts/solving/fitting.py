r"""
From a recurrence and one solution to its formula, or to the proof that it has none.

Past the last singular index, a solution is fixed by as many terms as the order. So it is of
hypergeometric type exactly if those terms are a combination of the terms of a basis.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.constants.constant import Constant
    sage: from sage_hts.solving.fitting import fit
    sage: L = Operator(RATIONAL_GROUND, [-n - 1, n^0])
    sage: formula, first = fit(L, 0, lambda k: Constant.of(3*factorial(k)))
    sage: formula.value(4)
    72
"""

from collections.abc import Callable
from itertools import islice
from operator import mul

from sage_hts import limits, progress
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.ground import join
from sage_hts.constants.linear import combination, nullspace
from sage_hts.holonomic.operator import Operator
from sage_hts.solving import constant, search
from sage_hts.terms.equality import any_nonzero
from sage_hts.terms.formula import Formula


class NotHypergeometric(Exception):
    """The sequence is proved not to be of hypergeometric type; the argument says why."""


@progress.stage("solving the recurrence")
def fit(given: Operator, holds_from: int, term: Callable[[int], Constant]) -> tuple[Formula, int]:
    """Return the formula of terms annihilated from ``holds_from`` on, and where it sets in."""
    operator = given.essential
    first = max(given.regular_from(), holds_from + given.order - operator.order)
    limits.check("head", first, "the last singular index of the recurrence")
    basis = search.solution_basis(operator) if operator.degree() else []
    first = max([first, *(formula.defined_from() for formula in basis)])
    own, _ = common_values(terms := [term(first + i) for i in range(operator.order)])
    ground = join(operator.ground, own)
    field, values = ground.field, [c.to(ground) for c in terms]
    if not any(values):
        return Formula(ground, {}), first
    if not operator.degree():
        characteristic = field.polynomial([p[0] for p in operator.to(ground).coefficients])
        return constant.constant_formula(ground, characteristic, values, first), first
    # From here on the recurrence runs both ways, so agreement on these terms is agreement for good.
    columns = [
        [Constant(f.ground, v).to(ground) for v in islice(f.values(first), operator.order)]
        for f in basis
    ]
    weights = combination(field, columns, values)
    if weights is None:
        if ground.has_transcendentals():
            # A relation between the constants could still put the terms in the span.
            forms = nullspace(field, columns, operator.order)
            any_nonzero(ground, (sum(map(mul, form, values), field.zero) for form in forms))
        if not basis:
            raise NotHypergeometric(
                "the recurrence has no solution of hypergeometric type but zero"
            )
        raise NotHypergeometric(
            f"the solutions of hypergeometric type span {len(basis)} of the {operator.order} "
            "dimensions of the recurrence, and this sequence is not among them"
        )
    parts = (f.to(ground).scaled(Constant(ground, w)) for f, w in zip(basis, weights) if w)
    return Formula.total(parts), first
