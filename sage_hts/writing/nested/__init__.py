r"""
Closed forms with nested sums.

``summation.liouvillian`` gives a sequence in a normal form. ``arrangement`` turns that into
products of sums with limits (``products``, ``summands``, ``sums``), and ``writing`` into a tree.

EXAMPLES::

    sage: from sage_hts.writing.nested import with_sums
    sage: from sage_hts.evaluation.general_term import from_general_term
    sage: from sage_hts.ring.statements import formula_of
    sage: from sage_hts.syntax.text import to_text
    sage: sequence = from_general_term(formula_of("subfactorial(n)", None))
    sage: to_text(with_sums(sequence, "n").forms[0])
    'factorial(n)*sum((-1)^k/factorial(k), k, 0, n)'
"""

from sage.all import QQ

from sage_hts import limits
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.solving import guard
from sage_hts.solving.holonomic import Holonomic
from sage_hts.summation.liouvillian.solver import NotLiouvillian, solve
from sage_hts.summation.liouvillian.words import Nested, Words
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.writing.layout import substituted
from sage_hts.writing.listing import Written, with_head
from sage_hts.writing.nested.arrangement import Arrangement
from sage_hts.writing.nested.writing import write

__all__ = ["NotLiouvillian", "with_sums"]

_FAR = 20  # singularities beyond this are moved to 0


def with_sums(sequence: Holonomic, index: str) -> GeneralTerm:
    """Return a formula with sums for the sequence, or raise ``NotLiouvillian``."""
    tail, start, term = sequence.tail.as_holonomic(), sequence.start, sequence.term
    assert tail.operator is not None
    if sequence.guarded:
        guard.check_operator(tail.operator, max(tail.first, start), term)
    origin = _origin(tail.operator)
    operator, begins = tail.operator.shifted(origin), max(start - origin, 0)
    moved = Tail(operator, max(tail.first - origin, begins))
    late = Holonomic(moved, lambda n: term(n + origin), begins)
    words, nested = solve(operator, moved.first, late.term)
    first = _past_exceptions(words, nested, late)
    arrangement = Arrangement(words, nested, first)
    limits.check("head", arrangement.proved_from(), "the number of terms before the formula holds")
    node = write(
        arrangement.terms, arrangement.convolutions, index, max(first, arrangement.defined_from())
    )
    if origin:
        node = substituted(node, index, tree.add(index, -origin))
    return with_head(Written(node, arrangement.proved_from() + origin), sequence, index)


def _origin(operator: Operator) -> int:
    """Return the place of the singularities if they lie together far from 0, and otherwise 0."""
    field, polys = operator.field, operator.essential.coefficients
    ends = polys[0], polys[-1]
    if any(abs(root) <= _FAR for p in ends for root in field.integer_roots(p)):
        return 0  # without factoring, which can take seconds with parameters
    offsets = [field.offset(root) for p in ends for root in field.roots(p)]
    low, high = (int(x.floor()) for x in (min(offsets, default=QQ(0)), max(offsets, default=QQ(0))))
    # Kernels begin at 0, so a factorial of n - 500 would have a denominator of degree 500. But a
    # formula is sought only from the origin on, so the recurrence must break off there anyway.
    far = min(abs(low), abs(high)) > max(_FAR, 2 * (high - low))
    return low if far and operator.regular_from() > low else 0


def _past_exceptions(words: Words, nested: Nested, sequence: Holonomic) -> int:
    """Return the index past the last term that no writing of the normal form would give."""
    depth = max(map(len, nested), default=0)
    start = max([sequence.start, *(c.defined_from() for w, c in nested.items() if len(w) == depth)])
    poles = {n for c in nested.values() for n in c.poles()}
    if any(letter.formula.poles() for word in nested for letter in word):
        poles.add(0)
    places = (n for n in range(words.late - 1, start - 1, -1) if n not in poles)
    wrong = (n + 1 for n in places if words.value(nested, n) != sequence.term(n))
    return next(wrong, start)
