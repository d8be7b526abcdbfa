r"""
The solution of a rational recurrence, as a quotient of two formulas.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n+1) = 1 + 1/a(n), a(0) = 1")
    fibonacci(n + 2)/fibonacci(n + 1)
"""

from sage_hts.equations.riccati import RiccatiQuotient
from sage_hts.errors import NotHypergeometricTypeError, UnsupportedInputError, advice
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import excerpt
from sage_hts.writing import layout
from sage_hts.writing.general import spaces
from sage_hts.writing.listing import Written, with_head


def formula(quotient: RiccatiQuotient, index: str, any_form: bool) -> GeneralTerm:
    """Without ``any_form``, raise the error that shows the formula."""
    try:
        above, below = (spaces.written(part, index) for part in (quotient.top, quotient.bottom))
    except spaces.NoClosedForm:
        raise UnsupportedInputError(
            "the solution is a quotient of two sequences, for which there are no formulas"
        ) from None
    node = layout.product(above.node, layout.power(below.node, -1))
    if not any_form:
        kind = NotHypergeometricTypeError if quotient.is_refuted else UnsupportedInputError
        raise kind(
            f"the solution is the quotient {excerpt(node)}, which is not "
            f"{'' if quotient.is_refuted else 'known to be '}of hypergeometric type; "
            f"{advice('closed_form', '--closed-form')} returns it"
        )
    first = max(above.first, below.first, quotient.terms.tail.first)
    return with_head(Written(node, first), quotient.terms, index)
