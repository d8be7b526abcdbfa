r"""
Sums that belong together as one convolution.

If a factor of the recurrence has constant coefficients, variation of constants gives one sum for
each of its solutions: `F_{n+1} \sum (-1)^k F_k f(k)` and its partner. A person writes
`\sum F_{n-k} f(k)`, which is the same by the addition theorem. If the coefficients of the
sums solve a recurrence with constant coefficients, its operator turns them all into one formula,
and they are the convolution of that formula with the Green's function of the operator.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = a(n-1) + a(n-2) + n!", [0, 1])
    sum(factorial(k)*fibonacci(n - k + 1), k, 1, n)
"""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.ground import embedding, join
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.constant import constant_formula
from sage_hts.summation.liouvillian.words import KnownValues, Nested, Words, times
from sage_hts.terms import division
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import factors_of
from sage_hts.terms.linear import characteristic_polynomial, is_c_finite
from sage_hts.writing.nested.summands import (
    Summand,
    late_cost,
    least_shifts,
    of_type,
    separated,
    size,
)
from sage_hts.writing.short.splitting import common_ratio

_SUM = 12  # the size of a sum without its summand


class Convolution(NamedTuple):
    """The ``rest``, plus ``factor(n)`` times the sum of ``body(k)*weight(n - k)``."""

    rest: Formula
    factor: Formula
    summand: Summand
    weight: Formula  # a solution of a recurrence with constant coefficients
    low: int
    offset: int  # the last k is n + offset

    def head(self, k: int) -> Formula:
        """Return the term at a fixed k, without the factor."""
        body = Constant(self.summand.body.ground, self.summand.terms[k])
        return self.weight.section(1, -k).scaled(body)

    def term(self, offset: int) -> Formula:
        """Return the term at ``k = n + offset``, without the factor."""
        weight = Constant(self.weight.ground, self.weight.section(1, -offset).value(0))
        return self.summand.body.section(1, offset).scaled(weight)

    def moved(self, low: int, offset: int) -> "Convolution":
        """Raise the lower limit and move the upper one; the difference goes to the rest."""
        lost = [
            *map(self.head, range(self.low, low)),
            *(self.term(t + 1) for t in range(offset, self.offset)),
            *(-self.term(t + 1) for t in range(self.offset, offset)),
        ]
        rest = Formula.total([self.rest, *(self.factor * part for part in lost)])
        return self._replace(rest=rest, low=low, offset=offset)

    def cost(self, start: int) -> tuple[int, int]:
        empty = self.low - self.summand.support[0] - self.offset
        late = late_cost(max(self.rest.defined_from(), empty), start)
        return size(self.summand.body) + size(self.rest) + late, abs(self.offset)


def convolved(words: Words, sums: Nested, rest: Formula, start: int) -> Convolution | None:
    """Write words of one letter and one family, plus ``rest``, as one sum if that is simpler."""
    letters, count = [a for (a,) in sums], len(separated([*sums.values()], words.ground))
    has_traces = any(a.twist.reduction.field.degree > 1 for a in letters)
    # Harmonic numbers and their alternating kin are better known than their convolutions.
    if count < 2 or letters[0].denominator and not has_traces:
        return None
    factor = _common_factor([*sums.values()])
    inverse = division.reciprocal(factor)
    if not inverse or not all(map(is_c_finite, (plain := times(inverse, sums)).values())):
        return None
    options = [_with_limits(c, start) for c in _convolutions(words, plain, factor, rest, inverse)]
    best = min(options, key=lambda option: option.cost(start), default=None)
    apart = (count - 1) * _SUM + size(rest) + sum(size(a.formula) for a in letters)
    return best if best and (has_traces or best.cost(start)[0] < apart) else None


def _common_factor(formulas: list[Formula]) -> Formula:
    """Return the rational function that the formulas share, times the factorials of the first."""
    ground, kernel = formulas[0].ground, next(iter(formulas[0].blocks)).kernel
    top, bottom = (kernel.field.components(poly)[0] for poly in (kernel.top, kernel.bottom))
    factorials = Formula.term(ground, ground.field.one, factors_of(ground.field, top, bottom))
    return common_ratio(*formulas) * factorials


def _convolutions(
    words: Words, sums: Nested, factor: Formula, rest: Formula, inverse: Formula
) -> Iterator[Convolution]:
    """Yield ``factor*sums + rest``, for sums whose coefficients solve a constant recurrence."""
    ground = join(words.ground, *(c.ground for c in sums.values()))
    field, sums = ground.field, {word: c.to(ground) for word, c in sums.items()}
    poly = reduce(field.lcm, map(characteristic_polynomial, sums.values()))
    operator, order = Operator(ground, (field.polys([c]) for c in poly.list())), poly.degree()
    image = _image(operator, sums)
    green = constant_formula(ground, poly, [*[field.zero] * (order - 1), field.one], 1)
    # The part of the rest that is of the summand's type may go into the sum.
    for taken in (of_type(rest * inverse, image), Formula.constant(0)):
        for steps, body in least_shifts(image + operator.apply(taken)):
            summand = Summand(body, ())
            new = Convolution(
                rest, factor, summand, green.section(1, steps), summand.first(), steps - 1
            )
            # Old and new differ by a solution of the homogeneous recurrence.
            late = order + abs(steps) + max(taken.defined_from(), new.low, 1)
            weights = KnownValues(green)
            gaps = [
                words.value({**sums, (): taken}, n)
                - sum(
                    (
                        Constant(body.ground, summand.terms[k])
                        * Constant(ground, weights[n + steps - k])
                        for k in range(new.low, n + steps)
                    ),
                    ZERO,
                )
                for n in range(late, late + order)
            ]
            large = join(ground, *(gap.ground for gap in gaps))
            lifted = large.field.mapped(embedding(ground, large), poly)
            free = constant_formula(large, lifted, [gap.to(large) for gap in gaps], late)
            yield new._replace(rest=rest + factor * (free - taken))


def _image(operator: Operator, sums: Nested) -> Formula:
    """Apply an operator that annihilates the coefficients: each sum leaves its terms from n on."""
    ground, terms, weights = operator.ground, [], []
    for ((a,), c), t in product(sums.items(), range(operator.order)):
        terms.append(a.formula.to(ground).section(1, t))
        weights.append(Operator(ground, operator.coefficients[t + 1 :]).apply(c.section(1, t + 1)))
    # Products of traces are slow, so there is only one for each independent weight.
    pairs = [
        (weight, Formula.total(terms[i].scaled(Constant(ground, c)) for i, c in shares.items()))
        for weight, shares in separated(weights, ground)
    ]
    return Formula.dot(pairs)


def _with_limits(part: Convolution, start: int) -> Convolution:
    """Move the limits to where they leave the least."""
    step, offsets = part.summand.support[0], sorted({0, *range(part.offset - 1, part.offset + 4)})
    cost = partial(Convolution.cost, start=start)
    part = min((part.moved(part.low, offset) for offset in offsets), key=cost)
    return min((part.moved(part.low + i * step, part.offset) for i in range(4)), key=cost)
