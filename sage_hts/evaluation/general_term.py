r"""
From a general term to its sequence: the tail in the ring, the head term by term.

The tail is right from an index that the reader knows. The terms before it are evaluated exactly,
and kept where they differ from the formula.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("abs(n - 2)")
    n - 2 for n >= 2, a(0) = 2, a(1) = 1
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache

from sage_hts import limits
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.errors import InvalidInputError, UnsupportedInputError, advice
from sage_hts.evaluation.reader import Reader, constant_value
from sage_hts.holonomic.tail import Obstacle, UndefinedClass
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import statement
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL
from sage_hts.terms.sequence import Sequence

# After a later start than this, a few terms of a sum may cost far more than its formula.
_NEAR = 20


def _advice() -> str:
    return f"pass {advice('undefined=', '--undefined')} to give those terms a value"


@contextmanager
def explained(root: Node, index: str, remedy: str = "") -> Iterator[None]:
    """Turn an obstacle into an error that names the part of ``root`` as it was written."""
    try:
        yield
    except UndefinedClass as obstacle:
        modulus, residue = obstacle.where
        place = f"{index} = {residue} mod {modulus}" if modulus > 1 else f"all large {index}"
        # A constant is undefined for a reason of its own, as an integral that diverges is.
        why = f": {obstacle.__cause__}" if obstacle.__cause__ and modulus == 1 else f" for {place}"
        raise InvalidInputError(
            f"{excerpt(obstacle.node or root)} is undefined{why}; {remedy or _advice()}"
        ) from None
    except Obstacle as obstacle:
        shown = excerpt(obstacle.node or root)
        raise UnsupportedInputError(f"cannot handle {shown}: {obstacle.reason}") from None


def from_general_term(
    formula: statement.GeneralTerm, start: int | None = None, undefined: Constant | None = None
) -> Holonomic:
    """Return the sequence of the first form. Where there are several, they must agree."""
    start = max({start, formula.start} - {None}, default=None)  # type: ignore[type-var]
    first, *others = (_from_form(f, formula, start, undefined) for f in formula.forms)
    for node, other in zip(formula.forms[1:], others):
        if first.first_difference(other) is not None:
            raise InvalidInputError(
                f"{excerpt(formula.forms[0])} and {excerpt(node)} are not the same sequence; "
                "give one of them"
            )
    return first


def _from_form(
    node: Node, formula: statement.GeneralTerm, start: int | None, undefined: Constant | None
) -> Holonomic:
    index, reader = formula.index, Reader(formula.index, node)
    with explained(node, index):
        tail = reader.tail(node, ALL) if undefined is None else reader.filled(node, undefined)
    given = {n: constant_value(value) for n, value in formula.values.items() if n >= 0}
    for n in sorted(formula.checked & given.keys()):
        with suppress(UndefinedError):
            if (reader.value_at(node, n) - given[n]).is_nonzero():
                raise InvalidInputError(
                    f"{excerpt(node)} is not {given[n]} at {index} = {n}; "
                    "for an exception, write 'except' before the value"
                )
    limits.check(
        "head", max(tail.first, start or 0), "the number of terms before the formula holds"
    )

    @cache
    def direct(n: int) -> Constant | None:
        try:
            return given[n] if n in given else reader.value_at(node, n)
        except UndefinedError:
            return undefined

    def term(n: int) -> Constant:
        value = direct(n)
        if value is None:
            raise InvalidInputError(
                f"{excerpt(node)} is undefined at {index} = {n}; {_advice()}, "
                f"or {advice('start=', '--start ')}{n + 1}"
            )
        return value

    if start is None:
        start = 0
        while (start < tail.first or start in tail.exceptions) and direct(start) is None:
            start += 1
    start, tail = max(start, 0), tail.narrowed(exceptions=given)
    # Values that the text states before the range of the formula are kept.
    early = {n: value for n, value in given.items() if n < start}

    def padded(n: int) -> Constant:
        return term(n) if n >= start else early.get(n, ZERO)

    guarded = start <= tail.first + _NEAR
    tail = replace(tail, first=max(tail.first, start))
    return Holonomic(tail, padded, min([start, *early]), guarded)


def sequence_of(node: Node, index: str) -> Sequence:
    """Return the sequence of a tree, with the default treatment of poles."""
    return from_general_term(statement.GeneralTerm((node,), index)).sequence()
