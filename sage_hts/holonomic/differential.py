r"""
Between recurrences and the differential equations of generating functions.

An equation is the list of the polynomials in z that multiply f, f', f'', ... If f has the
coefficients a(n), then z^i times its j-th derivative has (n - i + 1)_j a(n - i + j).

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("1/n!").differential_equation("z")
    -f(z) + diff(f(z), z) == 0
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import accumulate, count
from operator import mul
from typing import Any, NamedTuple

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants import linear
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.field import AbstractField
from sage_hts.constants.ground import GroundField, join
from sage_hts.holonomic.operator import Operator
from sage_hts.terms.periodic import collect

Entry = tuple[Hashable, Polynomial, Polynomial]  # a place, a numerator and a denominator


class DifferentialEquation(NamedTuple):
    """The sum of ``coefficients[j]`` times the j-th derivative is the polynomial ``right``."""

    ground: GroundField
    coefficients: list[Polynomial]
    right: Polynomial


def equation_of(
    operator: Operator,
    first: int,
    term: Callable[[int], Constant],
    ground: GroundField | None = None,
) -> DifferentialEquation:
    """Return the equation of terms that are 0 for n < 0, and annihilated from ``first`` on."""
    order = operator.order
    own, defects = common_values(operator.residual(term, n) for n in range(-order, first))
    whole = join(own, operator.ground, ground or own)
    field, operator = whole.field, operator.to(whole)
    polys = [field.polys.zero()] * (operator.degree() + 1)
    for i, p in enumerate(operator.coefficients):
        # In the index t = n + i of its term, p is a sum of falling powers of t.
        rest = field.linear(p, 1, -i)
        for j in range(p.degree() + 1):
            rest, weight = rest.quo_rem(field.n - j)
            polys[j] += weight.shift(order - i + j)
    right = field.polys([Constant(own, defect).to(whole) for defect in defects])
    right, *polys = linear.without_content(field, [right, *polys])
    return DifferentialEquation(whole, polys, right)


def recurrence_of_equation(field: AbstractField, equation: list[Polynomial]) -> list[Polynomial]:
    """Return the recurrence that a homogeneous equation gives for the coefficients."""
    falling = accumulate((field.n - j for j in count()), mul, initial=field.polys.one())
    shifts = collect(
        (j - i, field.times(power, c))
        for j, (poly, power) in enumerate(zip(equation, falling))
        for i, c in poly.dict().items()
    )
    low, high = min(shifts), max(shifts)
    limits.check("order", high - low, "the order of the recurrence")
    return [
        field.linear(shifts.get(s, field.polys.zero()), 1, s - low) for s in range(low, high + 1)
    ]


def least_equation(
    field: AbstractField,
    entries: Iterable[Entry],
    rule: Callable[[Any], Iterable[Entry]],
    watch: linear.Watch = None,
) -> list[Polynomial]:
    """
    Return the equation of a combination of functions, of which ``rule`` gives the derivatives.

    A row is a combination of these, and its tags say which operator makes it of the given one. The
    next row is the derivative of the last one after its reduction, which is often far smaller.
    """
    elimination, one = linear.Elimination(field, watch), field.polys.one()
    entries = [*entries, (linear.Tag(0), one, one)]
    while True:
        row, _ = linear.over_common_denominator(field, entries)
        if equation := elimination.add(row, row[linear.Tag(len(elimination.rows))]):
            return equation
        entries = []
        for place, p in elimination.rows[-1][1].items():
            entries.append((place, p.derivative(), one))
            if isinstance(place, linear.Tag):
                entries.append((linear.Tag(place.number + 1), p, one))
            else:
                entries += ((other, p * top, bottom) for other, top, bottom in rule(place))


def product_recurrence(left: DifferentialEquation, right: DifferentialEquation) -> Operator:
    """Return the operator for the coefficients of a product; both equations have one field."""
    field = left.ground.field
    one = field.polys.one()

    def derivative(equation: DifferentialEquation, place: int) -> list[Entry]:
        """The places 0, 1, 2, ... stand for 1, f, f', ..."""
        *lower, leading = equation.coefficients
        if place < len(lower):
            return [(place + 1, one, one)] * bool(place)
        return [(i, p, -leading) for i, p in enumerate([-equation.right, *lower])]

    def product_rule(places: tuple[int, int]) -> Iterator[Entry]:
        a, b = places
        yield from (((c, b), p, q) for c, p, q in derivative(left, a))
        yield from (((a, c), p, q) for c, p, q in derivative(right, b))

    left, right = (e if e.coefficients[1:] else _differentiated(e) for e in (left, right))
    equation = least_equation(field, [((1, 1), one, one)], product_rule)
    return Operator(left.ground, recurrence_of_equation(field, equation))


def _differentiated(equation: DifferentialEquation) -> DifferentialEquation:
    (p,) = equation.coefficients
    return DifferentialEquation(equation.ground, [p.derivative(), p], equation.right.derivative())
