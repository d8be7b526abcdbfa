r"""
The parts into which a sequence falls on a residue class, each a size times a bounded function.

Those of a formula are its *components*. Each conjugate of each block has an expansion (see
``stirling``). Those with one scale, and with exponents that differ by integers, add up to a size
times `c_0 + c_1/n + \dots`, where `c_0` is not 0. Coefficients can cancel to any depth, but not for
ever, since dissimilar hypergeometric terms are linearly independent as formal series too.

On a range, that series is enclosed as `(Q(x) + E)/D(x)` at `x = 1/n`. The polynomials `Q` and `D`
hold the rational functions of the terms whole, and Stirling's series for six coefficients past
those that cancel. `E` is bounded by Stirling's remainders (``Branch.radius``); before that bound
holds, ``Branch.early`` encloses each series whole.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import by_class
    sage: formula = hts("pi*n*binomial(2*n, n)^2 - 16^n + 5*(-1)^n")._as_sequence().formula
    sage: (growth,) = by_class(formula)
    sage: (main,) = growth.leading
    sage: main.scale.constants(), main.size.exponent, main.coefficients(2)
    ((0, 16, {}, 0), -1, [-1/4, 1/32])
"""

from __future__ import annotations

from functools import cached_property, partial, reduce
from math import lcm
from typing import NamedTuple

from sage.all import QQ, ZZ

from sage_hts.aliases import Ball, Polynomial, Rational, Scalar
from sage_hts.analysis.places import BITS, Number, ground_place, nonzero_ball
from sage_hts.analysis.scales import Scale, Size, compare_scales, size_at
from sage_hts.analysis.stirling import REMAINDER, Branch
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.numbers import PRECISIONS, ball_value
from sage_hts.errors import UnsupportedInputError
from sage_hts.terms.periodic import Class
from sage_hts.terms.ratio import Ratio

Disc = tuple[Ball, Ball]  # a centre and a radius
_DEEPEST = 256  # coefficients that may cancel
_SPARE = 6  # coefficients of Stirling's series past those that cancel


class Contribution:
    """A part that is 0 outside the class ``where``. On it, its quotient by ``size`` has a limit."""

    where: Class
    scale: Scale
    size: Size
    degree = 0  # of the polynomials in it, beside whose multiple roots more precision is needed

    @cached_property
    def twist(self) -> int | None:
        return self.scale.twist(self.where[0])

    @cached_property
    def is_steady(self) -> bool:
        """Whether the argument tends to a limit; otherwise this is a wave."""
        return self.scale.is_steady(self.where[0])

    @cached_property
    def precision(self) -> int:
        """The bits at which the amplitude is known well, unless it seems to be 0."""
        return next((b for b in PRECISIONS[:4] if self.amplitude(b).accuracy() > 40), BITS)

    def amplitude(self, bits: int) -> Ball:
        """Enclose that limit."""
        raise NotImplementedError

    def leading_constant(self) -> Constant:
        """Return the amplitude times ``B^n`` at the first index of the class."""
        raise NotImplementedError

    def disc(self, low: int, high: int | None, bits: int) -> Disc | None:
        """Enclose the quotient by the size from ``low`` to ``high`` or infinity, if possible."""
        raise NotImplementedError


class KernelTerm(NamedTuple):
    """A rational function times a kernel, at one place."""

    branch: Branch
    ratio: Ratio

    def exponent(self) -> Number:
        return self.branch.exponent + (self.ratio.top.degree() - self.ratio.bottom.degree())

    def series(self, count: int) -> list[Scalar]:
        """Return the first coefficients of the term's own series in 1/n."""
        field, top, bottom = self.ratio.field, self.ratio.top, self.ratio.bottom
        quotient = top.reverse().truncate(count) * field.lift(
            bottom.reverse().inverse_series_trunc(count)
        )
        return (quotient.truncate(count) * field.polys(self.branch.series(count))).padded_list(
            count
        )


class Component(Contribution):
    """
    A sum of terms. Its base and its index k are those of ``branch``.

    ``offsets`` says how many powers of n each term lies below the largest one.
    """

    def __init__(self, term: KernelTerm, where: Class) -> None:
        self.terms, self.offsets, self.where, self.branch = [term], [0], where, term.branch
        slope, base, step = self.branch.slope, self.branch.base, self.branch.block.modulus
        self.scale, self._top, _ = size_at(slope, base, {}, term.exponent(), step)
        self.degree = term.ratio.size()

    @cached_property
    def _step(self) -> Ball:
        return self.scale.base.ball(BITS) ** ZZ(self.where[0] // self.scale.step)

    def absorb(self, other: Component) -> bool:
        """Take in the one term of another component of the class, if it belongs here."""
        ours, theirs, gap = self.scale, other.scale, self._top - other._top
        if ours.slope != theirs.slope or not self._step.overlaps(other._step):
            return False
        if gap not in ZZ or not ours.power.equals(theirs.power):
            return False
        step = lcm(ours.step, theirs.step, self.where[0])
        if self.twist == other.twist == 1:
            if compare_scales(ours, theirs):
                return False
        elif not (ours.base ** (step // ours.step)).equals(theirs.base ** (step // theirs.step)):
            return False
        lift = max(-int(gap), 0)
        self.terms += other.terms
        self.offsets = [offset + lift for offset in (*self.offsets, int(gap))]
        self._top, self.degree = self._top + lift, max(self.degree, other.degree)
        return True

    def weights(self, bits: int) -> list[Ball]:
        """Enclose the constants by which the series of the terms are multiplied."""
        first = self.where[1]
        unit = self.scale.power_of_base(first, bits)
        return [
            branch.constant_ball(bits) * branch.base.ball(bits) ** ZZ(branch.steps(first)) / unit
            for branch, _ in self.terms
        ]

    @cached_property
    def _weights(self) -> list[Constant]:
        own, *others = (term.branch for term in self.terms)
        return [
            own.constant,
            *(b.constant * self._first_power(b) / self._first_power(own) for b in others),
        ]

    def _first_power(self, branch: Branch) -> Constant:
        """Return the ``base^k`` of a branch at the first index of the class."""
        return (branch.base ** branch.steps(self.where[1])).constant

    def _columns(self, count: int) -> list[tuple[Scalar, ...]]:
        """Return what each term gives to each power of 1/n, before anything cancels."""
        rows = (
            [term.ratio.field.zero] * min(offset, count) + term.series(max(count - offset, 1))
            for term, offset in zip(self.terms, self.offsets)
        )
        return list(zip(*rows))[:count]

    def _ball(self, column: tuple[Scalar, ...], bits: int) -> Ball:
        parts = zip(self.terms, self.weights(bits), column)
        return sum(weight * term.branch.place.ball(a, bits) for term, weight, a in parts)

    def _exact(self, column: tuple[Scalar, ...]) -> Constant:
        parts = zip(self.terms, self._weights, column)
        return sum((w * term.branch.place.constant(a) for term, w, a in parts if a), ZERO).shrunk()

    @cached_property
    def _first(self) -> tuple[int, tuple[Scalar, ...]]:
        if len(self.terms) == 1:
            return 0, (self.terms[0].ratio.top.leading_coefficient(),)
        checked = 0
        while checked < _DEEPEST:
            for column in self._columns(2 * checked + 2)[checked:]:
                ball = nonzero_ball(
                    partial(self._ball, column),
                    lambda column=column: not self._exact(column),  # type: ignore[misc]
                    "the leading terms cancel",
                )
                if ball is not None:
                    return checked, column
                checked += 1
        raise UnsupportedInputError(f"more than {_DEEPEST} terms of the expansion cancel")

    @property
    def depth(self) -> int:
        """The number of coefficients that cancel."""
        return self._first[0]

    @cached_property
    def size(self) -> Size:  # type: ignore[override]
        return Size(self.scale, self._top - self.depth)

    @property
    def exponent(self) -> Number:
        return self.scale.power + self.size.exponent

    def amplitude(self, bits: int) -> Ball:
        return self._ball(self._first[1], bits)

    def coefficients(self, count: int, shown: bool = False) -> list[Constant]:
        """Return those of ``base^k``, from the first that is not 0; see ``exact_constant``."""
        # An unknown relation between constants may make the amplitude 0.
        nonzero_ball(self.amplitude)
        if shown and not self.terms[1:]:
            front = self.branch.exact_constant(reduced=False)
            return [self.branch.place.constant(c) * front for c in self.terms[0].series(count)]
        return [*map(self._exact, self._columns(self.depth + count)[self.depth :])]

    def leading_constant(self) -> Constant:
        return (self.coefficients(1)[0] * self._first_power(self.branch)).shrunk()

    def disc(self, low: int, high: int | None, bits: int, skipped: int = 0) -> Disc | None:
        """With ``skipped``, that many coefficients are taken out, and the size is lower."""
        return _model(self, bits, skipped).disc(low, high)


class _Model:
    """The polynomials of one component, at one precision."""

    def __init__(self, component: Component, bits: int, skipped: int) -> None:
        ground = component.branch.place.ground
        self.depth = component.depth + skipped
        count = self.depth + _SPARE

        bottom = reduce(ground.field.lcm, (term.ratio.bottom for term in component.terms))
        self.bottom = ground_place(ground).polynomial(bottom.reverse(), bits)
        self.rests: list[tuple[Polynomial, int]] = []
        self.factors: list[tuple[Polynomial, Branch]] = []
        self.valid_from, total = 1, self.bottom * 0
        for (own, ratio), offset, weight in zip(
            component.terms, component.offsets, component.weights(bits)
        ):
            top = ratio.top * ratio.field.lift(bottom // ratio.bottom)
            factor = (own.place.polynomial(top.reverse(), bits) * weight) << offset
            self.factors.append((factor, own))
            if radius := own.radius(count):
                self.rests.append((factor, REMAINDER * radius**count))
                self.valid_from = max(self.valid_from, 2 * radius)
                factor *= own.place.polynomial(own.series(count), bits)
            total += factor
        if skipped:
            first = total * self.bottom.inverse_series_trunc(self.depth)
            total -= first.truncate(self.depth) * self.bottom
        self.top = total >> self.depth

    def disc(self, low: int, high: int | None) -> Disc | None:
        nearest, farthest = QQ((1, low)), QQ((1, high)) if high else 0
        middle, reach = (nearest + farthest) / 2, (nearest - farthest) / 2
        bottom, below = _disc(self.bottom, middle, reach)
        if low >= self.valid_from:
            top, above = _disc(self.top, middle, reach)
            for poly, bound in self.rests:
                centre, spread = _disc(poly, middle, reach)
                above += (abs(centre) + spread) * bound * nearest**_SPARE
        elif high and not self.depth:
            top = above = 0
            for poly, branch in self.factors:
                centre, spread = _disc(poly, middle, reach)
                series = branch.early(low, high, centre.parent().precision())
                top += centre * series.squash()
                above += spread * abs(series) + abs(centre * (series - series.squash()))
        else:
            return None
        if not abs(bottom) > below:
            return None
        centre = top / bottom
        return centre, (above + abs(centre) * below) / (abs(bottom) - below)


_model = remembered(_Model)


def _disc(poly: Polynomial, middle: Rational, reach: Rational) -> Disc:
    """Enclose a polynomial on an interval by its Taylor expansion at the middle."""
    if poly.degree() < 1:
        return poly[0], poly[0].real().parent().zero()
    centre, *others = poly(poly.parent()([middle, 1])).list()
    return centre, ball_value([0, *map(abs, others)], centre.real().parent()(reach))
