r"""
The sets of atoms that are proved to be algebraically independent.

The solver works over the rational functions in the atoms. Its formulas survive any relation
between them that leaves the denominators nonzero, but its proof that there is no formula does not.
The theorems are those of Lindemann and Weierstrass for exponentials and logarithms of algebraic
numbers, of Chudnovsky (1976) and Nesterenko (1996) for pi with a value of Gamma, and of Ax (1971)
for exponentials of parameters.

EXAMPLES::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.constants.independence import check_independent
    sage: from sage_hts.syntax.function import formula
    sage: check_independent(evaluate(formula("pi + gamma(1/4)*exp(x)")).ground)
    sage: check_independent(evaluate(formula("pi + e")).ground)
    Traceback (most recent call last):
    ...
    UnsupportedInputError: found no closed form, but ... relation for pi, exp(1)...
"""

from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import GroundField
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

_THEOREMS = ("[pi, exp(pi), gamma(1/4)]", "[pi, gamma(1/3)]", "[exp(1), exp(I)]")
_TRANSCENDENTAL = ("exp", "log", "arctan", "arcsin")  # at algebraic arguments


def check_independent(ground: GroundField) -> None:
    """Refuse a "no" about a recurrence over this field, unless its atoms are independent."""
    bases = [atom.base for atom in ground.atoms]
    numbers = [base for base in bases if not tree.free_symbols(base)]
    functions = [base for base in bases if base not in numbers and not _is_plain(base)]
    if any({*numbers} <= {*function.formula(known).args} for known in _THEOREMS):
        numbers = []
    if len(numbers) == 1 and numbers[0].op in _TRANSCENDENTAL:
        numbers *= bool(evaluate(*numbers[0].args).ground.atoms)
    if len(functions) == 1 and functions[0].op in (*_TRANSCENDENTAL, "gamma"):
        functions *= not forms.is_rational(*functions[0].args)
    if numbers or functions:
        shown = ", ".join(excerpt(base) for base in bases if base.op != "symbol")
        raise UnsupportedInputError(
            "found no closed form, but cannot prove that there is none: no theorem here rules out "
            f"an algebraic relation for {shown}; try parameters in their place"
        )


def _is_plain(base: Node) -> bool:
    """Tell whether this is a parameter, or the exponential of a product of some and perhaps I."""
    parts = tree.factors(*base.args) if base.op == "exp" else [base]
    return all(part.op in ("symbol", "I") for part in parts)
