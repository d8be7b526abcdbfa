r"""
What solutions can do at the finite singularities.

Run the recurrence along the points ``root + t + epsilon`` for integers t, from the far left to the
far right, and watch the order of vanishing in epsilon (van Hoeij, 1999). Computing modulo a power
of the minimal polynomial of the root treats all its conjugates at once.

Over the rationals there is a quicker guess, on which no proof may rest: a large prime stands for
epsilon, and a long factor that recurs one step apart is taken for apparent singularities.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.singularities import singularities
    sage: L = Operator(RATIONAL_GROUND, [-n^2 - 1, n^0])
    sage: [place.poly for place in singularities(L)]
    [n^2 + 2*n + 2]
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants.field import RATIONALS, multiplicity
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.digits import AtPrime, AtRoot, Digits, Expansion, Uncut
from sage_hts.terms.kernel import Factors, shift_class

_Orders = dict[int, int]  # an order of vanishing for each t
_HIGH_DEGREE = 5  # from here on, a factor at both ends is hardly ever a true singularity


class Singularity(NamedTuple):
    """The points ``root + t``, for the roots of the irreducible ``poly``."""

    poly: Polynomial
    last: int  # the greatest t at which the leading or the trailing coefficient vanishes
    onset: int  # the same, or the greatest t before a solution can gain a pole if that is later
    growths: tuple[int, ...]  # the elementary divisors of the passage to the right, ascending
    orders: _Orders  # lower bounds, up to ``last``, for solutions without poles on the left


def singularities(operator: Operator, guess: bool = False) -> list[Singularity]:
    """Return the integers, and the other singularities that are more than apparent."""
    field, ends = operator.field, (operator.coefficients[-1], operator.coefficients[0])
    classes: dict[Polynomial, tuple[_Orders, _Orders]] = {}
    for side, factors in enumerate(_likely_factors(*ends) if guess else map(field.factor, ends)):
        for poly, times in factors:
            base, steps = shift_class(field, poly)
            classes.setdefault(base, ({}, {}))[side][-steps] = times
    try:
        singular = [_pass_through(operator, base, *data, guess) for base, data in classes.items()]
    except ZeroDivisionError:
        if not guess:
            raise
        return singularities(operator)  # a factor that was left out lies among the others
    return [s for s in singular if any(s.growths) or s.orders or s.poly == field.n + 1]


def _likely_factors(leading: Polynomial, trailing: Polynomial) -> list[Factors]:
    """Leave out a long common factor, but for its rational roots, without factoring it."""
    common = RATIONALS.linear(leading, 1, 1).gcd(trailing)
    for root in RATIONALS.roots(common) if common.degree() >= _HIGH_DEGREE else ():
        common //= (RATIONALS.n - root) ** multiplicity(RATIONALS.n - root, common)
    if common.degree() >= _HIGH_DEGREE:
        leading, trailing = leading // RATIONALS.linear(common, 1, -1), trailing // common
    return [RATIONALS.factor(leading), RATIONALS.factor(trailing)]


def _pass_through(
    operator: Operator, poly: Polynomial, poles: _Orders, zeros: _Orders, guess: bool
) -> Singularity:
    field, order = operator.field, operator.order
    first, last = min([*poles, *zeros]), max([*poles, *zeros])
    lost, gained = sum(poles.values()), sum(zeros.values())
    onset = max(last, min(poles) + order - 1) if poles else last
    result = partial(Singularity, poly, last, onset)
    if lost + gained == 1:
        return result(tuple(sorted([gained - lost] + [0] * (order - 1))), {})
    if lost == gained == 1 and first + 1 == last and first in zeros:
        if _is_apparent(operator, field.linear(poly, 1, -last)):
            return result((0,) * order, {})
    limits.check("head", last - first, "the distance between two singularities")
    passage = partial(_run, operator, range(first, last + 1), poles, zeros)
    if guess and poly.degree() == 1:
        with suppress(ZeroDivisionError):
            return result(*passage(AtPrime(poly)))
    is_long = field is RATIONALS and max(_HIGH_DEGREE, (last - first) // 3) <= poly.degree()
    return result(*passage(Uncut(poly) if is_long else AtRoot(field, poly)))


def _run(
    operator: Operator, span: range, poles: _Orders, zeros: _Orders, digits: Digits
) -> tuple[tuple[int, ...], _Orders]:
    """Return the growths and the orders."""
    order, last = operator.order, span[-1]
    lost, gained = sum(poles.values()), sum(zeros.values())
    precision = lost + gained + 1
    cut, zero, one = digits.cut(precision), digits.zero, digits.power(0)
    # Each row is a late term, in the first ones, times the leading coefficients up to its own.
    rows = [[one if i == j else zero for j in range(order)] for i in range(order)]
    leadings, orders, scale = [one] * order, {}, 0
    for t in span:
        *lower, leading = (digits.expansion(p, t, precision) for p in operator.coefficients)
        ends = digits.order(lower[0], precision), digits.order(leading, precision)
        if ends != (zeros.get(t, 0), poles.get(t, 0)):
            raise ZeroDivisionError  # an unlucky prime, or a factor left out
        new, later = [zero] * order, -one
        for p, row, own in zip(lower[::-1], rows[::-1], leadings[::-1]):
            if weight := cut(p * later):
                new = [total + weight * c if c else total for total, c in zip(new, row)]
            later = cut(later * own)
        rows, leadings = [*rows[1:], [*map(cut, new)]], [*leadings[1:], leading]
        scale += poles.get(t, 0)
        if t + order <= last:
            orders[t + order] = min(digits.order(c, precision) for c in rows[-1]) - scale
    # Of the leading coefficients that a row lacks, only the order matters.
    for i, row in enumerate(rows):
        if lacking := sum(e for t, e in poles.items() if t > last - order + 1 + i):
            row[:] = [cut(c * digits.power(lacking)) for c in row]
    divisors = _elementary_divisors(digits, rows, precision, order * lost + gained - lost)
    return tuple(e - lost for e in divisors), {t: e for t, e in orders.items() if e}


def _is_apparent(operator: Operator, poly: Polynomial) -> bool:
    """Tell whether the equation at a root of the leading coefficient repeats the one before it."""
    field = operator.field
    now = [p % poly for p in operator.coefficients[:-1]]
    before = [field.linear(p, 1, -1) % poly for p in operator.coefficients[1:]]
    return not any((a * before[-1] - b * now[-1]) % poly for a, b in zip(now[:-1], before))


def _elementary_divisors(
    digits: Digits, rows: list[list[Expansion]], precision: int, total: int
) -> list[int]:
    """Return the orders of the Smith form, whose sum is known to be ``total``."""
    least = min(digits.order(c, precision) for row in rows for c in row)
    rows = [[digits.lowered(c, least) for c in row] for row in rows]
    # The orders are usually close together, and each further digit is expensive.
    for size in range(1, precision - least + 1):
        if (orders := _orders(digits, rows, size, total - least * len(rows))) is not None:
            return [least + e for e in orders]
    raise AssertionError


def _orders(digits: Digits, rows: list[list[Expansion]], size: int, total: int) -> list[int] | None:
    """Eliminate with so many digits; return ``None`` if that does not settle the orders."""
    orders: list[int] = []
    level, cut = 0, digits.cut(size)
    rows = [[*map(cut, row)] for row in rows]
    # The orders that are left are at least the level, and the rows have been divided by its power.
    while len(rows) > 1 and total - level * len(rows) > 1:
        if level == size:
            return None
        entries = ((i, j, c) for i, row in enumerate(rows) for j, c in enumerate(row))
        place = next(((i, j) for i, j, c in entries if not digits.order(c, 1)), None)
        if place is None:
            level += 1
            cut = digits.cut(size - level)
            rows = [[digits.lowered(c, 1) for c in row] for row in rows]
            continue
        orders.append(level)
        total -= level
        pivot = rows.pop(place[0])
        inverse = digits.inverse(pivot.pop(place[1]), size - level)
        pivot = [cut(c * inverse) for c in pivot]
        for row in rows:
            if factor := row.pop(place[1]):
                row[:] = [cut(c - factor * p) for c, p in zip(row, pivot)]
    return orders + [level] * (len(rows) - 1) + [total - level * (len(rows) - 1)]
