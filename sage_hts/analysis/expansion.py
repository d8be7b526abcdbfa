r"""
Expansions with explicit errors, and their arithmetic.

An expansion is a sum of terms `c(\log n) H(n) n^e` with exact coefficients, and a *rest*: a size,
and for each `N` a number `B` such that the error is at most `B` times that size for all `n \geq N`.
Terms cancel exactly. Those that are too small to keep go into the rest. The numbers `B` are
computed only on demand, so an expansion that is merely printed does not pay for them.

EXAMPLES::

    sage: from sage_hts.analysis.expansion import Expansion
    sage: n = Expansion.index(3)
    sage: result = (n * (1 + n**-1).log()).exp()
    sage: list(result.terms.values()), result.rest.size.exponent
    ([e, -e/2, 11*e/24], -3)
    sage: 7/16*e < result.rest.bound(1000).upper() < 200
    True
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, cached_property, reduce
from itertools import accumulate
from typing import NamedTuple

from sage.all import QQ, ComplexBallField

from sage_hts import limits
from sage_hts.aliases import Ball, Rational
from sage_hts.analysis import logarithms
from sage_hts.analysis.components import Contribution, Disc
from sage_hts.analysis.growth import Outline, RefineModulus
from sage_hts.analysis.logarithms import LOG, InLogarithm
from sage_hts.analysis.places import BITS, without_parameters
from sage_hts.analysis.scales import (
    BY_SIZE,
    FLAT,
    LEVEL,
    REALS,
    UNBOUNDED,
    Interval,
    Scale,
    Size,
    compare,
    compare_scales,
    geometric,
    is_bounded,
    quotient_range,
    size_of,
)
from sage_hts.constants import elementary
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.field import horner
from sage_hts.constants.numbers import PRECISIONS
from sage_hts.errors import UnsupportedInputError
from sage_hts.terms.periodic import Class

_quotient = remembered(quotient_range)


class TooShallow(Exception):
    """The terms that were kept do not suffice; the expansion must be made again, deeper."""


class SeemsZero(UnsupportedInputError):
    """A coefficient is 0 to many digits, but not by any known identity."""


class Rest(NamedTuple):
    """For all n from ``low`` on, something is at most ``bound(low)`` times ``size``."""

    size: Size
    bound: Callable[[int], Interval] = lambda _: UNBOUNDED

    @staticmethod
    def of_term(size: Size, coefficient: Constant) -> Rest:
        c = InLogarithm(coefficient)
        return Rest(size._replace(logs=c.degree), lambda low: abs(c.values(low, None, BITS)))

    @staticmethod
    def total(rests: list[Rest]) -> Rest:
        top = max((rest.size for rest in rests), key=BY_SIZE)
        return Rest(top, cache(lambda low: sum(rest.over(top, low) for rest in rests)))

    def over(self, size: Size, low: int) -> Interval:
        """Bound the quotient by another size."""
        bound = REALS(self.bound(low))
        bound = bound if self.size == size else bound * REALS(_quotient(self.size, size, low))
        return bound if is_bounded(bound) else UNBOUNDED

    def times(self, other: Rest) -> Rest:
        return Rest(self.size.times(other.size), lambda low: self.bound(low) * other.bound(low))


def confirm(c: Constant) -> None:
    """Raise an error unless a constant that is not formally 0 is proved not to be 0."""
    if c.ground.atoms and all(c.ball(bits).contains_zero() for bits in PRECISIONS[:3]):
        raise SeemsZero(
            "a leading coefficient is 0 to many digits, but that is not proved: the sequence "
            "seems to be a minimal solution of its recurrence, or constants to cancel by a "
            "relation that is not known here"
        )


class Expansion:
    """``terms`` has the coefficient of each size, largest first, and none ``depth`` below it."""

    def __init__(
        self, terms: Iterable[tuple[Size, Constant]], rests: Iterable[Rest], depth: int
    ) -> None:
        totals: dict[Size, Constant] = {}
        for size, c in terms:
            totals[size] = totals[size] + c if size in totals else c
        sizes = sorted((size for size, c in totals.items() if c), key=BY_SIZE, reverse=True)
        limits.check("summands", len(sizes) ** 2 // 50, "a fiftieth of the products of terms")
        rests, self.depth = [*rests], depth
        tops = {size.scale: size.exponent for size in reversed(sizes)}
        floors = [size for size in sizes if size.exponent <= tops[size.scale] - depth][:1]
        floor = max(floors + [rest.size.lowered() for rest in rests], key=BY_SIZE, default=None)
        self.terms = {s: totals[s] for s in sizes if floor is None or compare(s, floor) > 0}
        rests += (Rest.of_term(size, totals[size]) for size in sizes[len(self.terms) :])
        self.rest = Rest.total(rests) if rests else None

    @staticmethod
    def index(depth: int) -> Expansion:
        return Expansion([(Size(FLAT, 1), ONE)], [], depth)

    def term(self, c: Constant | Rational, size: Size = LEVEL) -> Expansion:
        """Return a single term, with this expansion's depth."""
        return Expansion([(size, Constant.of(c))], [], self.depth)

    def with_rests(self, *rests: Rest) -> Expansion:
        return Expansion(self.terms.items(), [*self.rests, *rests], self.depth)

    def provided(self, holds: Callable[[int], object], size: Size = LEVEL) -> Expansion:
        """Add a rest below this size that has no bound until the index from which a test holds."""
        doubt = Rest(size.lowered(self.depth), lambda low: REALS(0) if holds(low) else UNBOUNDED)
        return self.with_rests(doubt)

    @property
    def rests(self) -> list[Rest]:
        return [self.rest] if self.rest else []

    @cached_property
    def envelope(self) -> list[Rest]:
        """A bound on the whole, or none if that is 0."""
        parts = [Rest.of_term(*term) for term in self.terms.items()] + self.rests
        return [Rest.total(parts)] if parts else []

    def __bool__(self) -> bool:
        return bool(self.terms or self.rest)

    def __add__(self, other: Expansion | Constant | Rational) -> Expansion:
        return total([self, other if isinstance(other, Expansion) else self.term(other)])

    __radd__ = __add__

    def __sub__(self, other: Expansion | Constant | Rational) -> Expansion:
        return self + other * -1

    def __mul__(self, other: Expansion | Constant | Rational) -> Expansion:
        right = other if isinstance(other, Expansion) else self.term(other)
        terms = ((s.times(t), a * b) for s, a in self.terms.items() for t, b in right.terms.items())
        pairs = ((self, right), (right, self))
        rests = (r.times(whole) for one, two in pairs for r in one.rests for whole in two.envelope)
        return Expansion(terms, rests, self.depth)

    def on_class(self, where: Class) -> Expansion:
        """Take out of the scales the roots of unity that are constant on a class."""
        terms = []
        for size, c in self.terms.items():
            if size.scale.turns and size.scale.twist(where[0]) == 1:
                unit = elementary.root_of_unity(size.scale.turns)
                size, c = size.times(geometric(~unit)), (c * unit ** where[1]).shrunk()
            terms.append((size, c))
        return Expansion(terms, self.rests, self.depth)

    def contributions(self, where: Class) -> list[Contribution]:
        terms = (_TermPart(*term, where) for term in self.terms.items())
        return [*terms, *(_RestPart(rest, where) for rest in self.rests)]

    def outline(self, where: Class, valid_from: int = 0) -> Outline:
        self.largest()
        return Outline(self.contributions(where), where, valid_from)

    def proved_outline(self, where: Class, valid_from: int = 0) -> Outline:
        """Return the outline, once its leading terms have no period and are proved not to be 0."""
        outline = self.outline(where, valid_from)
        refine_for(part.size for part in outline.leading)
        for part in outline.leading:
            confirm(part.leading_constant())
        return outline

    def largest(self) -> list[Size]:
        """Return the sizes of the largest terms, but for logarithms."""
        if self.rest and not self.terms:
            raise TooShallow
        return [size for size in self.terms if not compare(size, next(iter(self.terms)))]

    def _normalized(self, is_principal: bool) -> tuple[Size, Constant, Expansion]:
        """Write this as a term times 1 + u, where u tends to 0 like a power of n or faster."""
        if not (tied := self.largest()):
            raise UnsupportedInputError("it is 0 for all large indices of a class")
        size, *others = tied
        if others or is_principal and not size.scale.is_steady():
            refine_for(tied)
            raise UnsupportedInputError(
                "it oscillates, and how near it comes to 0 is a question of Diophantine "
                "approximation, which is open in general"
            )
        c = self.terms[size].shrunk()
        leading = (function := InLogarithm(c)).leading
        confirm(leading)
        if is_principal:
            without_parameters(leading, "its sign")
            # With |u| <= 1/4, the argument of the whole must stay off the cut.
            if not any(z.real() > -abs(z.imag()) for z in map(leading.ball, PRECISIONS[:3])):
                raise UnsupportedInputError("it is not positive for large indices")
        small = self * self.term(~c, size.raised(-ONE)) - 1
        if len(function.top) > 1 and not function.has_no_zero(3):
            # A divisor like log(n) - log(100) may cancel, and its zero must still be found.
            small = small.provided(function.has_no_zero)
        terms = ((s, a.shrunk()) for s, a in small.terms.items())
        return size, c, Expansion(terms, small.rests, self.depth)

    def _composed(self, ratios: Callable[[int], Constant | Rational], most: Interval) -> Expansion:
        """
        Put this small u into a series that begins with 1 and has these ratios of coefficients.

        The series is at most ``most`` for ``|u| <= 1/2``. By Cauchy's estimate, its terms from the
        K-th on are then at most ``2*most*(2|u|)^K`` for ``|u| <= 1/4``.
        """
        if not self:
            return self.term(1)
        (whole,) = self.envelope
        if compare(whole.size.lowered(), LEVEL) >= 0:
            raise TooShallow
        count = 2 + self.depth // 8
        if not compare_scales(whole.size.scale, FLAT):
            count = min(
                int((-self.depth / whole.size.real_power().center()).ceil()), 4 * self.depth
            )
        last = reduce(Rest.times, [whole] * count)

        def bound(low: int) -> Interval:
            is_small = 4 * whole.over(LEVEL, low) < 1
            return most * 2 ** (count + 1) * last.bound(low) if is_small else UNBOUNDED

        *lower, highest = accumulate(map(ratios, range(1, count)), Constant.__mul__, initial=ONE)
        return horner(lower, self, self.term(highest)).with_rests(Rest(last.size, bound))

    def __pow__(self, power: Constant | Rational) -> Expansion:
        exponent = Constant.of(power)
        whole = exponent.integer()
        if whole is not None and whole >= 0 and (whole < 64 or not self):
            half = self ** (whole // 2) if whole > 1 else self.term(1)
            return half * half * self if whole % 2 else half * half
        size, c, small = self._normalized(whole is None)
        if size.scale.slope and exponent.rational() is None:
            raise UnsupportedInputError("it is an irrational power of a factorial")
        front = InLogarithm(c).raised(exponent) if whole is None else c**whole
        most = REALS(2) ** REALS(abs(exponent.ball()))
        series = small._composed(lambda k: (exponent - (k - 1)) / k, most)
        return series * self.term(front, size.raised(exponent))

    def log(self) -> Expansion:
        size, c, small = self._normalized(True)
        if InLogarithm(c).leading != c:
            raise logarithms.refusal()
        slope, base, stretch, power = size.scale.constants()
        terms = {1: (LOG - 1) * slope + elementary.log(base), **stretch}
        terms[0] = LOG * (power + size.exponent) + elementary.log(c)
        series = small._composed(lambda k: QQ((-k, k + 1)), REALS(2))
        main = Expansion(((Size(FLAT, e), a) for e, a in terms.items()), [], self.depth)
        return main + series * small

    def exp(self) -> Expansion:
        large = {s: c for s, c in self.terms.items() if compare(s, LEVEL) >= 0}
        small = Expansion(
            (t for t in self.terms.items() if t[0] not in large), self.rests, self.depth
        )
        parts: dict[tuple[Rational, Rational], Constant] = {}
        for size, c in large.items():
            if size.scale is not FLAT or size.exponent > 1:
                refine_for([size])
                raise UnsupportedInputError("its exponent is not a sum of powers up to the first")
            for k, a in (InLogarithm(c).polynomial() or {-1: c}).items():
                if k and (k != 1 or size.exponent not in (0, 1)):
                    raise logarithms.refusal()
                parts[size.exponent, k] = a
        slope, power, rate, constant = (
            parts.pop(k, ZERO) for k in ((1, 1), (0, 1), (1, 0), (0, 0))
        )
        if slope.rational() is None:
            raise UnsupportedInputError("it is an irrational power of a factorial")
        stretch = {e: a for (e, _), a in parts.items()}
        size = size_of(slope.rational(), elementary.exp(rate + slope), stretch, power)
        series = small._composed(lambda k: QQ((1, k)), REALS(2))
        return series * self.term(elementary.exp(constant), size)

    def at(self, slope: Rational, shift: Rational) -> Expansion:
        """Return the expansion at ``slope*n + shift``, for a positive slope."""
        if slope == 1 and not shift:
            return self
        x = Expansion.index(self.depth + 1) * slope + shift
        log = cache(x.log)

        @cache
        def scale_at(scale: Scale) -> Expansion:
            d, base, stretch, power = scale.constants()
            exponent = [x**e * c for e, c in stretch.items()] + ([x * (log() - 1) * d] if d else [])
            front = geometric(elementary.power(base, Constant.of(slope)))
            factor = x.term(elementary.power(base, Constant.of(shift)), front)
            return factor * total([x.term(0), *exponent]).exp() * x**power

        def in_log(side: dict[Rational, Constant]) -> Expansion:
            return total([log() ** k * c if k else x.term(c) for k, c in side.items()])

        parts: dict[Scale, list[Expansion]] = {}
        for size, c in self.terms.items():
            split = InLogarithm(c)
            value = in_log(split.top) * in_log(split.bottom) ** -1 * x**size.exponent
            parts.setdefault(size.scale, []).append(value)
        moved = total([x.term(0), *(scale_at(scale) * total(p) for scale, p in parts.items())])
        rests = moved.rests
        if self.rest:
            size, bound = self.rest
            (whole,) = (scale_at(size.scale) * x**size.exponent * log() ** size.logs).envelope
            later = Rest(
                LEVEL, lambda low: bound(k) if (k := int(slope * low + shift)) > 2 else UNBOUNDED
            )
            rests.append(whole.times(later))
        return Expansion(moved.terms.items(), rests, self.depth)


class _TermPart(Contribution):
    def __init__(self, size: Size, coefficient: Constant, where: Class) -> None:
        self._function, self.where, self.scale = InLogarithm(coefficient), where, size.scale
        self.size = size._replace(logs=self._function.degree)

    def amplitude(self, bits: int) -> Ball:
        return self._function.leading.ball(bits)

    def leading_constant(self) -> Constant:
        return self._function.leading

    def disc(self, low: int, high: int | None, bits: int) -> Disc | None:
        box = self._function.values(low, high, bits)
        centre = box.parent()(box.center())
        return ComplexBallField(bits)(centre), abs(box - centre)


class _RestPart(Contribution):
    twist, is_steady, precision = 1, True, BITS

    def __init__(self, rest: Rest, where: Class) -> None:
        self.size, self._bound, self.scale, self.where = *rest, rest.size.scale, where

    def disc(self, low: int, high: int | None, bits: int) -> Disc | None:
        bound = self._bound(1 << int(low).bit_length() - 1)  # a few starts serve all ranges
        return (ComplexBallField(bits).zero(), bound) if is_bounded(bound) else None


def total(parts: list[Expansion]) -> Expansion:
    terms = (term for part in parts for term in part.terms.items())
    return Expansion(terms, (rest for part in parts for rest in part.rests), parts[0].depth)


def refine_for(sizes: Iterable[Size]) -> None:
    """Ask for finer classes if one of the sizes turns with a period."""
    for size in sizes:
        if size.scale.turns:
            raise RefineModulus(int(size.scale.turns.denominator()))
