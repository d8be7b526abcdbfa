r"""
Linear equations: where their solutions begin, and which terms they leave free.

The sequence begins at the least index that a value, a sum or a stated range speaks of. With none of
these, the general solution begins where there are as many solutions as the order, and all last.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n+1) = 2*a(n) for n >= 0, a(5) = 32")
    2^n
    sage: closed_form("a(n) = (n - 1)*a(n - 1)")
    C0*factorial(n - 1) for n >= 1
"""

from contextlib import suppress
from typing import NamedTuple

from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.linear import relations
from sage_hts.equations.family import Family, Steps
from sage_hts.equations.given import Given, check
from sage_hts.errors import InvalidInputError
from sage_hts.evaluation.recurrences import Position

_TRIED = 12  # starts that are tried, next to 0 and next to the last singular index


class Solutions(NamedTuple):
    """The sequence ``name`` of a family from ``start`` on, where it depends on ``free`` terms."""

    family: Family
    name: str
    start: int
    free: list[Position]


def solutions(steps: Steps, given: Given, is_general: bool) -> Solutions:
    """With ``is_general``, the caller accepts free terms."""
    family, name = _family(steps, given, is_general), steps.equations.unknown
    start = max(family.start, 0) if given.start is None else given.start
    moved = {place: family.moved_by(name, {place: ONE}, start) for place in family.free}
    free = [place for place in family.free if moved[place]]

    def term(place: Position) -> Constant:
        return family.form(place).get(None, ZERO)

    if free and given.values and given.start is None:
        # Early terms that no value names, and that no later term depends on, are not part of it.
        end = max(moved[place][-1] for place in free) + 1
        named = [place.n for place in given.named() if place.name == name]
        is_blank = not named or not any(term(Position(n, name)) for n in range(start, end))
        if is_blank and end <= min([family.tail(name).first, *named]):
            start, free = end, []
    check(steps.equations, given, term, family.start)
    return Solutions(family, name, start, free)


def _family(steps: Steps, given: Given, is_general: bool) -> Family:
    start, has_sums = given.least(steps.lowest), steps.filled_from is not None
    if start is None:
        start = _natural_start(steps) if is_general and not steps.rows[1:] else 0
    family = Family(steps, start, given)
    # A recurrence such as a(n) = n*a(n - 1) + 1 gives a(0), but who omits all values wants it free.
    has_source = any(given.values.values()) or any(row.has_rest() for row in steps.rows)
    if family.free and has_source and (given.values or has_sums or not is_general):
        with suppress(InvalidInputError):
            eager = Family(steps, start, given, eager=True)
            return eager if has_sums or not eager.free else family
    return family


def _natural_start(steps: Steps) -> int:
    """Return the least index from which the solutions are as many as the order, and last."""
    (row,), (name,) = steps.rows, steps.names
    roots = (n for polys in row.classes for n in row.ground.field.integer_roots(polys[min(polys)]))
    regular = max(max([steps.settled, *roots]) + steps.offsets[name], 0) + 1
    tried = {*range(min(regular, _TRIED)), *range(max(regular - _TRIED, 0), regular + 1)}
    for start in sorted(tried):
        with suppress(InvalidInputError):
            family = Family(steps, start, Given())
            late = [family.form(Position(regular + i, name)) for i in range(steps.depth)]
            columns = [[form.get(place, ZERO) for form in late] for place in family.free]
            if len(columns) == steps.depth and not relations(columns):
                return start
    return 0
