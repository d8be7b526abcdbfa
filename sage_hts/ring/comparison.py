r"""
Comparing a sequence with whatever can stand for one.

Sage's coercion answers ``False`` for all that it cannot convert, which would prove nothing.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from sage.all import QQ
from sage.structure.element import parent
from sage.symbolic.expression import Expression

from sage_hts.aliases import Input
from sage_hts.constants import parameters
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.clearing import cleared
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.evaluation.reader import Reader
from sage_hts.parsing.assumptions import is_sympy
from sage_hts.ring.base_fields import ring_content
from sage_hts.ring.result import check_comparable
from sage_hts.ring.statements import (
    beside_quotient,
    check_refutable,
    described_by,
    formula_of,
    statement_of,
)
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms.equality import are_equal

HASHED_TERMS = 8
_TRIED = 3  # terms that are compared before any recurrence is made


def hash_of_terms(terms: Iterable[Constant]) -> int:
    """Hash a sequence. Terms do not depend on the parent, so equal sequences hash alike."""
    keys = tuple(QQ((1, 7919)) if (c := term.rational()) is None else c for term in terms)
    return hash(keys[0]) if len(set(keys)) == 1 else hash(keys)


def equals(sequence: Any, other: Input) -> bool:
    """Decide whether all the terms agree, or raise an error."""
    is_formula = isinstance(other, str | Expression | Fraction) or is_sympy(other)
    if not (is_formula or hasattr(other, "_as_holonomic") or ring_content(parent(other))):
        # A formula in several integers knows how to compare ranges.
        return hasattr(other, "_as_general_term") and other == sequence
    theirs = list(getattr(other, "_conditions", ()))
    answer, needed = parameters.computed(lambda: _terms_agree(sequence, other, theirs))
    if answer:
        check_comparable(sequence._conditions, tuple(theirs))
    elif is_formula:
        check_refutable(statement_of(other, sequence._index))
    parameters.check_stated(needed, (*sequence._conditions, *theirs))
    return answer


def _terms_agree(sequence: Any, other: Input, conditions: list[Node]) -> bool:
    """Compare, and add to the list the conditions of ``other``."""
    if hasattr(sequence, "_as_sequence") and hasattr(other, "_as_sequence"):
        return are_equal(sequence._as_sequence(), other._as_sequence())
    if hasattr(other, "_as_holonomic"):
        pairs = zip(*(s._terms(range(_TRIED)) for s in (sequence, other)))
        if any((a - b).is_nonzero() for a, b in pairs):
            return False
    try:
        described = described_by(other, sequence._index)
        conditions += described.conditions
        return not (sequence._as_holonomic() + -described.value).is_nonzero()
    except InvalidInputError:
        if isinstance(other, str):
            raise
        return False  # the other has an undefined term
    except UnsupportedInputError:
        if (answer := _quotients_agree(sequence, other, conditions)) is None:
            raise
        return answer


def _quotients_agree(sequence: Any, other: Input, conditions: list[Node]) -> bool | None:
    """Compare by cross products, or return ``None`` if there is no denominator."""
    index = sequence._index
    ours, theirs = (beside_quotient(formula_of(x, index)) for x in (sequence, other))
    conditions += theirs.assumed
    whole = cleared(tree.sub(ours.forms[0], theirs.forms[0]), index)
    if whole is None or whole.radicands:
        return None
    first = max(ours.settles_at(), theirs.settles_at())
    for n in range(first):
        if (term_at(ours, n) - term_at(theirs, n)).is_nonzero():
            return False
    return not from_general_term(GeneralTerm((whole.node,), index, first)).is_nonzero()


def term_at(formula: GeneralTerm, n: int) -> Constant:
    """Evaluate a formula directly; it need not be holonomic."""
    if n in formula.values:
        return evaluate(formula.values[n])
    if n < (formula.start or 0):
        return ZERO
    try:
        return Reader(formula.index, formula.forms[0]).value_at(formula.forms[0], n)
    except UndefinedError:
        raise InvalidInputError(f"the formula is undefined at index {n}") from None
