r"""
The constants with which the formal solutions occur in a sequence, and a bound on what is left.

Cut the formal solutions `y_j` off, and write `a(n + i) = \sum c_j(n) y_j(n + i)` for `i < r`.
In one step the `c_j` change by multiples of the `L y_j`, which are as small as one likes. So they
converge, and their values at one index `N` enclose their limits. The page ``bounds`` of the manual
has the proof, whose steps and letters are those of :class:`Estimate`.

Solutions whose sizes differ by powers of n form a *group*. The constants of a group are defined
only if those of all larger groups are 0, which no ball can show; the caller must know it.

EXAMPLES::

    sage: from sage_hts import Recurrence
    sage: from sage_hts.analysis.connection import Connection
    sage: from sage_hts.constants.constant import ONE, ZERO
    sage: operator = Recurrence("a(n+2) = (n+1)*(a(n+1) + a(n))")._operator
    sage: ball = Connection(operator, 0, [ONE, ZERO]).constant(0, 128)
    sage: ball.overlaps(ball.parent()(sqrt(2*pi)/e)), ball.accuracy() > 100
    (True, True)
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cached_property
from itertools import zip_longest
from math import factorial, prod
from typing import NamedTuple

from sage.all import QQ, ComplexBallField, ComplexIntervalField, RealBallField, matrix

from sage_hts import limits
from sage_hts.aliases import Ball, Polynomial
from sage_hts.analysis.formal import FormalSolution, formal_solutions
from sage_hts.analysis.places import BITS, ground_place
from sage_hts.analysis.scales import (
    REALS,
    UNBOUNDED,
    Interval,
    Size,
    compare_scales,
    is_bounded,
    quotient_range,
)
from sage_hts.constants.constant import Constant
from sage_hts.constants.numbers import ball_value
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.terms import Terms

FEW_BITS = 42  # enough for the digits that are printed
_LEAST = 64  # the least N
_NEAR = 1024  # past this N a bound gains too little to pay for the terms


class Bound(NamedTuple):
    """The function ``size*(n/N)^exponent``, as a bound for all n >= N."""

    size: Interval
    exponent: Interval

    def times(self, *others: Bound) -> Bound:
        sizes, exponents = zip(self, *others)
        return Bound(prod(sizes), sum(exponents))


def _total(bounds: Iterable[Bound]) -> Bound:
    sizes, exponents = zip(*bounds)
    return Bound(sum(sizes), REALS(max(e.upper() for e in exponents)))


def _modulus(ball: Ball) -> Interval:
    return REALS(abs(ball))


def _accurate_ball(c: Constant, bits: int) -> Ball:
    """Enclose a constant, in which as many digits may cancel as it has."""
    balls = (c.ball(bits << 2 * k) for k in range(6))
    return next((ball for ball in balls if 2 * ball.accuracy() > bits), c.ball(bits))


def _near_zero(poly: Polynomial, x: Interval) -> tuple[Interval, Interval]:
    """Enclose the modulus of a polynomial, and the real part of its logarithmic derivative."""
    boxes, slope = ComplexIntervalField(BITS), poly.derivative()
    taylor = (slope * poly.inverse_series_trunc(3)).truncate(3)
    value, main, rest = (
        ball_value([*map(boxes, p.list())], boxes(x))
        for p in (poly, taylor, (slope - taylor * poly) >> 3)
    )
    return abs(value), (main + rest * x**3 / value).real()


class _Cut:
    """A formal solution that is cut off ``depth`` powers of n below its first term."""

    def __init__(self, solution: FormalSolution, operator: Operator, depth: int, bits: int) -> None:
        self.solution, self.depth, self.bits, self.order = solution, depth, bits, operator.order
        count = depth * solution.ramification
        for working in (bits + (int(count * (1 + solution.level)) << k) for k in range(1, 8)):
            # Each coefficient costs some bits, and more if the solutions are close together.
            self.series = solution.series(count, working)
            size = max(abs(c).lower() for row in self.series for c in row)
            if max(c.diameter() for c in self.series[-1]) << bits < size:
                break
        self.columns = [*zip_longest(*self.series, fillvalue=0)]
        self._moduli = [[*map(abs, column)] for column in self.columns]
        self.scale = solution.size.scale
        self.base = _modulus(self.scale.base.ball(BITS))

    def value(self, n: int) -> Ball:
        point = ComplexBallField(self.bits)(n)
        x = point ** QQ((-1, self.solution.ramification))
        series = ball_value([ball_value(column, x) for column in self.columns], point.log())
        return series * self.front(n)

    def front(self, n: int) -> Ball:
        """Enclose H(n)."""
        point, scale, bits = ComplexBallField(self.bits)(n), self.scale, self.bits
        exponent = (point.log() - 1) * point * scale.slope
        exponent += self.solution.power.ball(bits) * point.log()
        exponent += sum(c.ball(bits) * point**e for e, c in scale.stretch.items())
        return scale.base.ball(bits) ** point * exponent.exp()

    def majorant(self, radius: int, start: int) -> Bound:
        """Step 1: bound ``y(n + i)/(H(n)*(base*n^slope)^i)`` for complex ``|n| >= radius``."""
        r, scale, log = self.order, self.scale, REALS(start).log()
        shift = -(1 - REALS(r) / radius).log()
        exponent = abs(scale.slope) * r + _modulus(self.solution.power.ball(BITS))
        exponent += sum(
            _modulus(c.ball(BITS)) * REALS(radius) ** e for e, c in scale.stretch.items()
        )
        x = RealBallField(self.bits)(radius - r) ** QQ((-1, self.solution.ramification))
        sums = [REALS(ball_value(column, x)) for column in self._moduli]
        size = (exponent * shift).exp() * ball_value(sums, log + shift)
        return Bound(size, (len(sums) - 1) / log)

    def residual(self, moduli: list[list[Interval]], start: int) -> Bound:
        """Step 2: bound ``L(y)/H`` by Schwarz's lemma, on the best of a few circles."""
        height, bounds = self.solution.height, []
        for radius in (start >> k for k in range(1, 12) if start >> k >= 2 * self.order):
            point = REALS(radius)
            step = self.base * point**self.scale.slope
            size = ball_value([ball_value(p, point) for p in moduli], step)
            size *= (start / point) ** (height - self.depth)
            bounds.append(self.majorant(radius, start).times(Bound(size, height - self.depth)))
            if bounds[1:] and not bounds[-1].size < bounds[-2].size:
                break
        return min(bounds, key=lambda bound: bound.size.upper())


class Estimate:
    """
    The bounds of the proof from the index ``start`` on, for the solutions of one group.

    ``drift`` is its epsilon, which must be at most 1/2. If the solutions were cut off too early for
    the sums to converge, ``missing`` says by how many powers of n.
    """

    def __init__(
        self, connection: Connection, group: range, cuts: list[_Cut], start: int, depth: int
    ) -> None:
        self._connection, self._group, self._cuts, self._start = connection, group, cuts, start
        self._entries = [cut.majorant(start, start) for cut in cuts]
        self._top = cuts[group[0]].solution.size.lowered()
        self._fronts = [cut.front(start) for cut in cuts]
        fall = (depth + _total(self._entries).exponent).upper().ceil() if depth else 0
        self.drift, self.missing = UNBOUNDED, 0
        if self._is_monotonic(fall) and (step := self._step()) is not None:
            spread = self._top.real_power() - cuts[group[-1]].solution.size.real_power()
            margin = -step.exponent - spread.max(fall) - 1
            self.missing = max(int((2 - margin).upper().ceil()), 0)
            if not self.missing:
                self.drift = step.size * (1 + start / margin)

    def _is_monotonic(self, fall: int) -> bool:
        """Tell whether larger solutions gain on the group, and it gains n^fall on smaller ones."""
        sizes, top = [cut.solution.size.lowered() for cut in self._cuts], self._top
        pairs = [(top, size) for size in sizes[: self._group.start]]
        pairs += [(size, top.lowered(fall)) for size in sizes[self._group.stop :]]
        return all(is_bounded(quotient_range(*pair, self._start)) for pair in pairs)

    @cached_property
    def _casoratian(self) -> Ball:
        """The matrix of the ``y_j(N + i)/H_j(N)``."""
        columns = [
            [cut.value(self._start + i) / front for i in range(cut.order)]
            for cut, front in zip(self._cuts, self._fronts)
        ]
        return matrix(ComplexBallField(self._cuts[0].bits), columns).transpose()

    def _step(self) -> Bound | None:
        """Step 5: bound the relative change of the c_j in one step."""
        polys, cuts, start = self._connection.polynomials, self._cuts, self._start
        x = REALS(0, QQ((1, start)))
        (first, gain), (_, loss) = (_near_zero(p.reverse(), x) for p in (polys[0], polys[-1]))
        # Step 4: the determinant is near a solution of Abel's recurrence, which bounds it below.
        degree, rate = polys[0].degree() - polys[-1].degree(), gain - loss
        if not rate.absolute_diameter() < 4:
            return None  # the start is too near a root of the first or the last coefficient
        powers = sum(cut.solution.size.real_power() for cut in cuts)
        near_one = 1 - x
        rate = REALS((rate - powers * near_one - degree * near_one / 2).lower())
        size = _modulus(self._casoratian.determinant()) * (rate.min(0) / start).exp()
        size *= first * REALS(start) ** polys[0].degree()
        # The leading coefficient of the operator divides both this and the residuals.
        inverse = Bound(2 / size, -rate - polys[0].degree())
        moduli = [[*map(_modulus, p.list())] for p in polys]
        residuals = _total(cut.residual(moduli, start) for cut in cuts)
        return inverse.times(residuals, _total(map(self._cofactor, range(len(cuts)))))

    def _cofactor(self, column: int) -> Bound:
        """Step 3: bound the minor of the rows 1 to r - 1 without this column."""
        cuts = [cut for j, cut in enumerate(self._cuts) if j != column]
        steps = (cut.base * REALS(self._start) ** cut.scale.slope for cut in cuts)
        ends = sorted(step.upper() for step in steps)
        size = prod((REALS(end) ** i for i, end in enumerate(ends, 1)), start=REALS(1))
        exponent = sum(i * d for i, d in enumerate(sorted(cut.scale.slope for cut in cuts), 1))
        entries = (entry for j, entry in enumerate(self._entries) if j != column)
        return Bound(size * factorial(len(cuts)), REALS(exponent)).times(*entries)

    @cached_property
    def _parts(self) -> list[Ball]:
        """The ``c_j(N)*H_j(N)``."""
        bits, order = self._cuts[0].bits, len(self._cuts)
        terms = [_accurate_ball(self._connection.term(self._start + i), bits) for i in range(order)]
        return (~self._casoratian * matrix(ComplexBallField(bits), order, 1, terms)).list()

    @property
    def _change(self) -> Interval:
        """Step 6: a bound on all changes of the parts together."""
        return 2 * self.drift * sum(map(_modulus, self._parts[self._group.start :]))

    def constant(self, position: int) -> Ball:
        part = self._parts[position].add_error(self._change.upper())
        return part / self._fronts[position]

    def rest(self, depth: int) -> Interval:
        """Step 7: bound the sequence less the group's terms above this depth, over that size."""
        start, group = self._start, self._group
        floor = self._connection.floor(group, depth)
        smaller = sum(map(_modulus, self._parts[group.stop :]), self._change)
        total = smaller * _total(self._entries).size * REALS(start) ** depth
        total /= _modulus(self._fronts[group[0]])
        for position in group:
            cut, weight = self._cuts[position], _modulus(self.constant(position))
            for k, row in enumerate(cut.series):
                size = cut.solution.size.lowered(QQ((k, cut.solution.ramification)))
                if k >= self._connection.shown(position, depth):
                    for t, c in enumerate(row):
                        quotient = quotient_range(size._replace(logs=t), floor, start)
                        total += weight * _modulus(c) * REALS(quotient)
        return total


class Connection:
    """The solution of an operator with these values from ``first`` on, past all singularities."""

    def __init__(self, operator: Operator, first: int, values: list[Constant]) -> None:
        self.operator, self.first, self.values = operator, first, values
        self.solutions = formal_solutions(operator)
        scales = [y.size.scale for y in self.solutions]
        ends = [j for j in range(1, len(scales)) if compare_scales(scales[j - 1], scales[j])]
        self.groups = [*map(range, [0, *ends], [*ends, len(scales)])]
        place = ground_place(operator.ground)
        self.polynomials = [place.polynomial(p, BITS) for p in operator.coefficients]
        self._cuts = cache(self._cut_solutions)
        self._estimate, self._sharp = cache(self._estimate_from), cache(self._sharp_estimate)
        self.mirror = cache(self._mirror)
        self.term = cache(Terms(operator, first, lambda n: values[n - first]))

    def _cut_solutions(self, depth: int, bits: int) -> list[_Cut]:
        return [_Cut(y, self.operator, depth, bits) for y in self.solutions]

    def group_of(self, position: int) -> range:
        return next(group for group in self.groups if position in group)

    @cached_property
    def is_real(self) -> bool:
        scalars = (c for p in self.operator.coefficients for c in p)
        data = [*(Constant(self.operator.ground, c) for c in scalars), *self.values]
        return all(map(Constant.is_real, data))

    def _mirror(self, position: int) -> int | None:
        """Return the position of the conjugate solution, whose constant is the conjugate one."""
        own, positions = self.solutions[position], self.group_of(position)
        mirrors = (j for j in positions if own.is_conjugate_of(self.solutions[j]))
        return next(mirrors) if self.is_real else None

    def floor(self, group: range, depth: int) -> Size:
        """Return the size of what is left ``depth`` powers of n below the first of a group."""
        logs = max(self.solutions[j].most_logs for j in group)
        return self.solutions[group[0]].size.lowered(depth)._replace(logs=logs)

    def shown(self, position: int, depth: int) -> int:
        """Return a number of terms of a solution that reaches this far below its group's first."""
        top, y = self.solutions[self.group_of(position)[0]], self.solutions[position]
        gap = (y.size.real_power() - top.size.real_power() + depth) * y.ramification
        return max(int(gap.upper().ceil()), 0)

    def _estimate_from(self, group: range, start: int, depth: int, bits: int) -> Estimate:
        """Return the estimate, with the solutions cut late enough for the sums to converge."""
        scales, length = [y.size.scale for y in self.solutions], 10 + bits // 5 + depth
        # The Casoratian is nearly singular, by a power of N for each pair of like solutions.
        pairs = sum(len(group) * (len(group) - 1) // 2 for group in self.groups)
        working = (
            bits + 32 + 16 * (pairs + len(scales) * int(2 + scales[0].slope - scales[-1].slope))
        )
        while True:
            limits.check("order", length // 8, "an eighth of the number of terms of a series")
            estimate = Estimate(self, group, self._cuts(length, working), start, depth)
            if not estimate.missing:
                return estimate
            length += 8 * (estimate.missing // 8 + 1)

    def _starts(self, most: int) -> list[int]:
        start = 2 ** max(_LEAST - 1, self.first, 8 * self.operator.order).bit_length()
        return [start << k for k in range(int(most // start).bit_length())]

    def _sharp_estimate(self, group: range, bits: int) -> Estimate:
        """Return an estimate with a drift of this many bits, or the last within the limit."""
        estimate = None
        for start in self._starts(limits.limit("head") * (1 + bits // 32)):
            estimate = self._estimate(group, start, 0, bits)
            if estimate.drift < REALS(2) ** -bits:
                break
        if estimate is None or not 2 * estimate.drift < 1:
            limits.check("head", 10**18, "the index from which the expansion sets in")
        return estimate  # type: ignore[return-value]

    def constant(self, position: int, bits: int) -> Ball:
        """Enclose the constant of a solution, to about this many bits of the whole sequence."""
        return self._sharp(self.group_of(position), int(bits)).constant(position)

    def rest(self, group: range, depth: int, low: int) -> Interval:
        """Return :meth:`Estimate.rest` for a start that is at most ``low``."""
        starts = self._starts(min(low, limits.limit("head")))
        for start in (s for s in starts if s >= min(_NEAR, starts[-1])):
            estimate = self._estimate(group, start, depth, FEW_BITS)
            if 2 * estimate.drift < 1:
                return estimate.rest(depth)
        return UNBOUNDED
