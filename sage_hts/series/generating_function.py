r"""
From a generating function to its coefficients.

``definitions`` rewrites the function, and ``summands`` takes it apart. Unless it is rational or
``known``, each part gets a differential equation from ``algebra`` and its first terms from
``expansion``. From these ``frobenius`` finds its series, and ``generalized`` adds the series up.

EXAMPLES::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("1/sqrt(1 - 4*x)")
    binomial(2*n, n)
"""

from sage_hts.errors import InvalidInputError, advice
from sage_hts.holonomic.tail import Tail
from sage_hts.parsing.assembly import check_size, shallow
from sage_hts.series import definitions
from sage_hts.series.coefficients import BranchPoint, Coefficients, times_factorial
from sage_hts.series.definitions import as_variables
from sage_hts.series.generalized import termwise
from sage_hts.series.summands import step_of
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect

_NO = (
    "the coefficients satisfy a recurrence, and are not among its solutions of hypergeometric type"
)


@shallow
def from_generating_function(function: Node, variable: str, exponential: bool) -> Holonomic:
    """Return the sequence of the coefficients, each times n! for an exponential series."""
    node = definitions.reduced(function, variable)
    check_size(node)
    try:
        with as_variables(variable):
            lowest, sequence = _coefficients(node, variable)
    except BranchPoint:
        raise InvalidInputError(
            f"the function has a branch point at {variable} = 0, so it has no power series there; "
            f"{advice('fps', '--fps')} gives its series"
        ) from None
    if lowest < 0:
        factor = variable if lowest == -1 else f"{variable}^{-lowest}"
        raise InvalidInputError(
            f"the function has a pole at {variable} = 0, so it has no power series there; "
            f"multiply it by {factor}, or use {advice('fps', '--fps')}"
        )
    return times_factorial(sequence, 1) if exponential else sequence


def _coefficients(node: Node, variable: str) -> tuple[int, Holonomic]:
    """Return the least exponent, and the coefficients from index 0 on."""
    refutation = ""
    # An algebraic function has one summand, and a long recurrence is solved only for a formula.
    if node.op != "algebraic" or step_of(node, variable) > 1:
        try:
            series = termwise(node, variable)
            lowest = min(collect(series.listed.items()), default=0)
            tail = Tail(series.formula, 0, frozenset(k for k in series.listed if k >= 0))
            return lowest, Holonomic(tail, series.coefficient)
        except NotHypergeometric:
            refutation = _NO
        except BranchPoint:
            pass
    terms = Coefficients(node, variable)
    return terms.low, terms.holonomic(refutation)
