r"""
The terms that a formula misses: those before its range, and the exceptions inside it.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("harmonic_number(n - 1) + [n = 2] + [n = 13]", start=1)
    harmonic_number(n - 1) for n >= 3, a(2) = 2, except a(13) = 113741/27720
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import count, dropwhile
from typing import NamedTuple

from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.errors import HTSError
from sage_hts.evaluation.reader import Reader
from sage_hts.holonomic.tail import Obstacle
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL

LISTED = 12  # up to here, all the terms before the last one that is missed are listed
_CHECKED = 4  # terms that are compared beyond those where the formula is proved to hold
_MANY = 100  # terms, for which it pays to find the recurrence of each sum


class Written(NamedTuple):
    """A tree that is proved to give the terms from ``first`` on."""

    node: Node
    first: int


def with_values(
    node: Node, index: str, early: range, wrong: list[int], term: Callable[[int], Constant]
) -> GeneralTerm:
    """List the ``wrong`` terms. The range begins past the ``early`` ones, at one that is right."""
    first = max([early.start, *(n + 1 for n in wrong if n in early)])
    first = next(n for n in count(first) if n not in wrong)
    head = dropwhile(lambda n: not term(n), range(early.start, first))
    listed = *(n for n in head if first <= LISTED or term(n)), *(n for n in wrong if n > first)
    return GeneralTerm((node,), index, first, {n: term(n).shrunk().tree() for n in listed})


def with_head(formula: Written, sequence: Holonomic, index: str) -> GeneralTerm:
    """Compare a tree with the unrolled terms, and list those that it misses."""
    reader, start = Reader(index, formula.node), sequence.start

    def misses(n: int) -> bool:
        try:
            return reader.value_at(formula.node, n) != sequence.term(n)
        except UndefinedError:
            return True

    proved = max(formula.first, start)
    if proved - start > _MANY:
        # A reader that knows the tail of a sum does not add it up again for each term.
        for part in tree.walk(formula.node):
            if part.op in ("sum", "harmonic_number") and reader.varies(part):
                with suppress(Obstacle, HTSError):
                    reader.tail(part, ALL)
    wrong = [*filter(misses, range(start, proved + _CHECKED))]
    if wrong and wrong[-1] >= proved:
        raise HTSError(
            "internal check failed: the formula disagrees with direct evaluation. "
            "This is a fault of sage_hts; please report it, with the input"
        )
    return with_values(formula.node, index, range(start, start + LISTED), wrong, sequence.term)
