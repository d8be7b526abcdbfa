r"""
The algorithm of Hendriks and Singer (1999), for one solution of a recurrence.

If L has a Liouvillian solution other than 0, it has one of hypergeometric type. Let a right factor
G have only such solutions, and write ``L = Q*G``. A solution y of L is Liouvillian exactly if the
solution ``G(y)`` of Q is. So the order falls until y is of hypergeometric type or no such solution
is left. On the way back, variation of constants recovers y from ``G(y)``.

EXAMPLES:

The derangements need one sum::

    sage: from sage_hts.summation.liouvillian.solver import solve
    sage: from sage_hts.evaluation.general_term import from_general_term
    sage: from sage_hts.ring.statements import formula_of
    sage: sequence = from_general_term(formula_of("subfactorial(n)", None))
    sage: words, nested = solve(sequence.tail.operator, sequence.tail.first, sequence.term)
    sage: max(map(len, nested)), words.value(nested, 6)
    (1, 265)
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from sage_hts import limits
from sage_hts.constants.constant import ONE, ZERO, Constant, common_values
from sage_hts.constants.ground import contains
from sage_hts.constants.linear import relations
from sage_hts.holonomic.division import adjoint, right_quotient
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.atoms import Atoms, Combination, total
from sage_hts.solving.search import solution_basis, some_solutions
from sage_hts.summation.liouvillian.words import Nested, Words, times
from sage_hts.terms.equality import any_nonzero
from sage_hts.terms.formula import Formula

Term = Callable[[int], Constant]


class NotLiouvillian(Exception):
    """The sequence is proved to have no closed form with sums; the argument says why."""


class _Part(NamedTuple):
    """A sequence over the field of the recurrence, with a weight that may lie outside it."""

    weight: Constant
    nested: Nested


def solve(operator: Operator, first: int, term: Term) -> tuple[Words, Nested]:
    """
    Return the normal form of terms that the operator annihilates from ``first`` on.

    It gives the terms from the index ``late`` of the words on.
    """
    words = Words(operator.ground)
    parts = _solve(words, operator, first, term, 0)
    return words, total(times(Formula.constant(weight), nested) for weight, nested in parts)


def _solve(words: Words, given: Operator, first: int, term: Term, removed: int) -> list[_Part]:
    operator = given.essential
    first = max(given.regular_from(), first + given.order - operator.order)
    limits.check("head", first, "the last singular index of the recurrence")
    words.late = max(words.late, first)
    ground, values = common_values(term(first + i) for i in range(operator.order))
    if not any(values):
        return []
    basis = [formula.to(words.ground) for formula in some_solutions(operator)]
    if not basis:
        any_nonzero(ground, values)
        raise NotLiouvillian(_reason(operator.order, removed))
    words.late = max(words.late, *(formula.defined_from() for formula in basis))
    parts = []
    if len(basis) < operator.order:
        factor = _annihilator(basis)
        quotient, image = right_quotient(operator, factor), cache(partial(factor.residual, term))
        if images := _solve(words, quotient, first, image, removed + len(basis)):
            pairs = list(zip(basis, _multipliers(factor, basis)))
            for weight, right in images:
                nested = total(times(h, words.summed(times(u, right))) for h, u in pairs)
                parts.append(_Part(weight, nested))
        words.late = max(words.late, factor.regular_from())
    # What is left solves the factor, which runs both ways from here on.
    first = words.late = max([words.late, *(words.defined_from(part.nested) for part in parts)])
    rest = [
        term(n) - sum((weight * words.value(nested, n) for weight, nested in parts), ZERO)
        for n in range(first, first + len(basis))
    ]
    weights = _weights(basis, first, rest)
    return _merged(words, [*parts, *(_Part(c, {(): h}) for c, h in zip(weights, basis) if c)])


def _reason(order: int, removed: int) -> str:
    if not removed:
        return "the recurrence has no solution with nested sums or products but zero"
    return (
        f"the solutions with nested sums or products span {removed} of the {order + removed} "
        "dimensions of the recurrence, and this sequence is not among them"
    )


def _annihilator(basis: list[Formula]) -> Operator:
    """Return the operator whose solutions the formulas span: that of their generic combination."""
    atoms = Atoms()
    parts = (times(formula, atoms.with_difference(Combination())) for formula in basis)
    return atoms.annihilator(total(parts))


def _weights(basis: list[Formula], first: int, terms: list[Constant]) -> list[Constant]:
    """Return the combination of the basis that has these terms from ``first`` on."""
    columns = [[Constant(f.ground, v) for v in islice(f.values(first), len(terms))] for f in basis]
    return [-c for c in relations([*columns, terms])[0][:-1]]


def _multipliers(operator: Operator, basis: list[Formula]) -> list[Formula]:
    """
    Return the u for which ``sum(h(n)*sum(u(k)*f(k), k < n))`` over the basis is mapped to f.

    They are the last column of the inverse of the Casorati matrix. They solve the adjoint, which
    is far cheaper than a determinant of formulas; a few values then tell which solutions they are.
    """
    ground, order = operator.ground, operator.order
    dual = solution_basis(adjoint(operator))
    first = order + max(operator.regular_from(), *(f.defined_from() for f in (*basis, *dual)))
    rows = []
    for k in range(first, first + order):
        leading = Constant(ground, operator.coefficients[-1](ground.field.scalar(k)))
        rows.append(_weights(basis, k + 1, [*[ZERO] * (order - 1), ~leading]))
    return [
        Formula.total(f.scaled(c) for f, c in zip(dual, _weights(dual, first, list(values))))
        for values in zip(*rows)
    ]


def _merged(words: Words, parts: list[_Part]) -> list[_Part]:
    """Add up the parts whose weights differ by factors in the field of the recurrence."""
    groups: list[tuple[Constant, list[Nested]]] = [(ONE, [])]
    for weight, nested in parts:
        for unit, members in groups:
            factor = (weight / unit).shrunk()
            if contains(words.ground, factor.ground):
                members.append(times(Formula.constant(factor), nested))
                break
        else:
            groups.append((weight, [nested]))
    return [_Part(unit, total(members)) for unit, members in groups if members]
