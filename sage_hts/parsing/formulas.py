r"""From clauses to a general term, with its cases and its values."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, count
from math import gcd
from typing import Any, NamedTuple

from sage_hts.errors import InvalidInputError, UnsupportedInputError, advice
from sage_hts.limits import check
from sage_hts.parsing.assembly import (
    Clause,
    checked_range,
    excepted_indices,
    general_clauses,
    given_values,
    in_index,
    is_recurrence,
    residue_class,
    whole_line,
)
from sage_hts.parsing.ranges import (
    join,
)
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import TRUE, Node, call


class _Piece(NamedTuple):
    condition: Node
    forms: list[Node]
    first: int | None  # the least index, if the text says anything of it
    step: int  # of a left side a(step*n + shift)
    is_endless: bool  # it has all the later indices of its class
    is_last_resort: bool  # it is only for the indices that the others leave


def formula(clauses: list[Clause], index: str, unknown: str = "a") -> GeneralTerm:
    """Join the clauses that define a general term."""
    if is_recurrence(clauses):
        raise InvalidInputError(
            f"this is a recurrence for {unknown}, not a formula; solve it with re_to_hts"
        )
    values = given_values(clauses, index, unknown)
    pieces = [*_pieces(general_clauses(clauses), index, unknown)]
    if not pieces:
        raise InvalidInputError(
            f"there are values, but no general term; try {advice('guess_hts', '--guess')}"
        )
    firsts: list[Any] = [piece.first for piece in pieces]
    start = None if None in firsts else min(firsts)
    if all(piece.is_endless and (piece.first, piece.step) == (start, 1) for piece in pieces):
        forms = [form for piece in pieces for form in piece.forms]
    else:
        start, forms = start or None, _cases(pieces, any(clause.excepted for clause in clauses))
    # Without a range, the formula takes over after the values that open the sequence.
    opened = next(n for n in count(min([1, *values])) if n not in values)
    late = {n for n in values if n >= (opened if start is None else start)}
    return GeneralTerm((*forms,), index, start, values, frozenset(late - excepted_indices(clauses)))


def _cases(pieces: list[_Piece], has_exception: bool) -> list[Node]:
    """Return ``cases`` trees that are claimed to be equal. Each form has its turn in one."""
    pieces.sort(key=lambda piece: piece.condition == TRUE)
    orders = [(pieces, k) for k in range(max(len(piece.forms) for piece in pieces))]
    for k, piece in enumerate(pieces):
        if not (has_exception or piece.is_last_resort) and _is_hidden(piece, pieces[:k]):
            orders.append(([piece, *pieces], 0))
    check("length", 10 * len(orders[1:]) * len(pieces), "the length of the expanded text")
    branches = ([(p.condition, p.forms[: k + 1][-1]) for p in order] for order, k in orders)
    return [call("cases", *chain(*pairs)) for pairs in branches]


def _is_hidden(piece: _Piece, earlier: list[_Piece]) -> bool:
    """Tell a second description: a(4n) after a(2n), or a piece for which no index is left."""
    share = 0.0  # of its indices, that the earlier pieces have
    for other in earlier:
        gap = (other.first or 0) - (piece.first or 0)
        overlaps = min(other.step, piece.step) > 1 and not gap % gcd(other.step, piece.step)
        if overlaps or other.condition == piece.condition:
            return True
        share += (other.is_endless and gap < other.step) / other.step
    return share > 1 - 1e-9


def _pieces(clauses: list[Clause], index: str, unknown: str) -> Iterable[_Piece]:
    """Yield a piece for each left side a(step*n + shift), in terms of the index of a."""
    for clause in clauses:
        span = checked_range(clause := in_index(clause, index), index)
        is_endless = span.high is None and not span.rest and not span.holes
        is_last_resort = clause.otherwise or (span.high or 0) < 0
        for head in clause.heads or [tree.symbol(index)]:
            step, shift = whole_line(head, index)
            if step < 1:
                raise UnsupportedInputError(
                    f"cannot handle this left side; its form must be {unknown}(m*{index} + j)"
                )
            moved, conditions, first = clause, [*clause.conditions], span.low
            if (step, shift) != (1, 0):
                first = max(0, step * (first or 0) + shift)
                conditions, inverse = residue_class(index, step, shift, first)
                moved = clause.substitute({index: inverse})
                conditions += () if is_endless else moved.conditions
            condition = join("and", conditions)
            yield _Piece(condition, moved.bodies, first, step, is_endless, is_last_resort)
