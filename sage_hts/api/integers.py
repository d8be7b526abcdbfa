r"""
What ``decide`` and ``closed_form`` do with several integers, and what ``hts`` leaves to them.

EXAMPLES::

    sage: from sage_hts.api.integers import has_several_integers
    sage: from sage_hts.parsing.text import read_formula
    sage: [has_several_integers(read_formula(x)) for x in ("binomial(n, m)", "binomial(m, n)")]
    [True, False]
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from sage_hts.constants import parameters
from sage_hts.errors import (
    InvalidInputError,
    NotHypergeometricTypeError,
    UnsupportedInputError,
)
from sage_hts.parsing.declarations import integer_domain
from sage_hts.ring.integer_formula import IntegerFormula, as_one_tree
from sage_hts.ring.statements import Described
from sage_hts.ring.verdict import IntegerVerdict
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.writing.normal.display import Display

if TYPE_CHECKING:
    from sage_hts.integers.ranges import IntegerRange


def has_several_integers(term: GeneralTerm) -> bool:
    """Tell whether an input has an integer beside its index, or an index that may be negative."""
    domain = integer_domain(term)
    used = tree.free_symbols(*domain.forms, *(c for c in domain.conditions if c.args[1:]))
    return bool(used & {*domain.names} - {term.index}) or term.is_two_sided and term.start is None


def _range(term: GeneralTerm, start: int | None) -> tuple[tuple[Node, ...], IntegerRange]:
    """Return the trees and their range. One that is only implied omits the undefined points."""
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.integers.formulas import where_defined
    from sage_hts.integers.ranges import IntegerRange

    if term.values or term.others or term.definitions:
        raise UnsupportedInputError(
            "cannot handle listed values or further sequences beside several integers"
        )
    if start is not None:
        term = replace(term, start=start if term.start is None else max(start, term.start))
    forms, names, conditions = integer_domain(term)
    where = IntegerRange(names, conditions)
    declared = tuple(c for c in conditions if tree.free_symbols(c).isdisjoint(names))
    forms = tuple(map(parameters.Domain(declared).settled, forms)) if declared else forms
    is_stated = term.start is not None or term.is_two_sided or {*where.own} & {*term.assumed}
    return forms, where if is_stated else where_defined(tree.add(*forms), where)


def verdict_in_integers(
    term: GeneralTerm, relations: list[str], start: int | None = None
) -> IntegerVerdict:
    """Decide whether each of the forms has its relation to 0."""
    from sage_hts.integers.proof import counterexample

    forms, where = _range(term, start)
    point, conditions = parameters.computed(
        lambda: counterexample(list(zip(forms, relations)), where), where.conditions
    )
    parameters.check_stated(conditions, where.conditions)
    return IntegerVerdict(point, where.conditions)


def formula_in_integers(term: GeneralTerm, start: int | None = None) -> IntegerFormula:
    from sage_hts.integers.proof import first_difference
    from sage_hts.integers.ranges import point_text

    (node, *others), where = _range(term, start)
    if others and (point := first_difference(where, node, *others)):
        raise InvalidInputError(f"the formulas differ at {point_text(point)}")
    return IntegerFormula._of(node, where.names, where.conditions)


def in_one_index(described: Described, printed: Callable[[Described], GeneralTerm]) -> Described:
    """Return the solution of a recurrence, unless what is printed fails at a second integer."""
    statement = getattr(described.solution, "source", None)
    if isinstance(statement, Equations):
        differences = tuple(equation.difference for equation in statement.equations)
        term = GeneralTerm(differences, statement.index, assumed=statement.assumed)
        if has_several_integers(term):
            check_one_index(term, partial(printed, described), is_recurrence=True)
    return described


def check_one_index(
    term: GeneralTerm, printed: Callable[[], GeneralTerm], is_recurrence: bool = False
) -> None:
    """
    Refuse an answer for generic parameters, or a "no", unless it holds at all the integers.

    The solution of a recurrence does so if it is defined at all of them, by continuity.
    """
    from sage_hts.integers.proof import first_difference

    term, answer = replace(term, is_two_sided=False), None
    with suppress(NotHypergeometric, NotHypergeometricTypeError, UnsupportedInputError):
        answer = printed()
    if answer is not None:
        with suppress(InvalidInputError, UnsupportedInputError):
            forms, where = _range(term, answer.start or 0)
            theirs = as_one_tree(replace(answer, start=0))
            ours = theirs if is_recurrence else forms[0]
            if not first_difference(where, ours, theirs):
                return
    others = [name for name in integer_domain(term).names if name != term.index]
    raise UnsupportedInputError(
        f"no one formula in {term.index} is proved for all the integers {', '.join(others)}: "
        f"{'' if is_recurrence else 'use closed_form, which gives cases, or '}give them values"
    )


def normal_form(described: Described) -> GeneralTerm:
    """Return what ``hts`` prints."""
    return Display(described.value.sequence(), described.variable).statement()
