r"""
Bases of the solutions of hypergeometric type, as people write them.

The solver keeps the two roots r and s of a quadratic together. People take the sum and the
difference of their powers, as Lucas and Fibonacci numbers or a cosine and a sine are, or else the
two powers themselves.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = a(n-1) + a(n-2)")
    C0*fibonacci(n) + C1*lucas(n)
"""

from collections.abc import Iterator

from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import value_of
from sage_hts.constants.ground import join
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.search import solution_basis
from sage_hts.terms.formula import Formula
from sage_hts.writing.normal.basis import tidy_basis
from sage_hts.writing.short.splitting import only_pair

_MOST_SPLIT = 2  # quadratics whose roots are adjoined together


def candidates(operator: Operator) -> Iterator[list[Formula]]:
    """Yield bases over the field of the operator, and over that of its real quadratic roots."""
    basis = tidy_basis(solution_basis(operator))
    yield basis
    roots: list[Constant] = []
    for block in (only_pair(formula) for formula in basis if formula.period() == 1):
        if block is None:
            continue
        poly = block.kernel.field.minimal_polynomial(block.kernel.constant)
        discriminant = Constant(operator.ground, poly[1] ** 2 - 4 * poly[0]).shrunk()
        if discriminant.ground.parameters() or (discriminant.rational() or 0) > 0:
            root = value_of("pow", discriminant, Constant.of((1, 2)))
            roots += [root] * (root not in roots)
    if 0 < len(roots) <= _MOST_SPLIT:
        larger = operator.to(join(operator.ground, *(root.ground for root in roots)))
        yield next(candidates(larger))
