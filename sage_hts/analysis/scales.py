r"""
The functions by which growth is measured, and how they compare.

A *scale* is `(n/\mathrm{e})^{dn} B^n \exp(\sum c_e n^e) n^\theta`, with rational `d` and
`0 < e < 1`. A *size* is a scale times rational powers of `n` and of `\log n`. The logarithm of its
modulus is a combination of `n \log n - n`, `n`, the `n^e`, `\log n` and `\log \log n`, each of
which outgrows the next. So the first coefficient in which two sizes differ orders them, and that is
found exactly.

EXAMPLES::

    sage: from sage_hts.analysis.scales import FLAT, Size, compare, quotient_range
    sage: small, large = Size(FLAT, 1, 3), Size(FLAT, 2)
    sage: compare(small, large), quotient_range(small, large, 1000).upper() < 1/3
    (-1, True)
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property, cmp_to_key
from math import lcm
from typing import NamedTuple
from weakref import WeakValueDictionary

from sage.all import QQ, ComplexBallField, RealBallField, RealIntervalField, infinity

from sage_hts.aliases import Ball, Key, Rational, SageElement
from sage_hts.analysis.places import (
    BITS,
    Number,
    compare_moduli,
    compare_real_parts,
    proved_sign,
    turn_of,
    without_parameters,
)
from sage_hts.constants import elementary
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, ZERO, Constant

Interval = SageElement  # of MPFI, whose ends are sharper than those of a ball
# The function f with n*f'(n) = n^e*log(n)^d, as the pair of e and d. Pairs are ordered by growth.
_Rate = tuple[Rational, int]
REALS = RealIntervalField(BITS)
UNBOUNDED = REALS(0, infinity)
_NOUGHT = Number.of(ZERO)
_SHARED: WeakValueDictionary[Key, Scale] = WeakValueDictionary()


class Scale:
    """
    B is the principal root of ``base`` of degree ``step``, and ``stretch`` maps each e to its c.

    The rational part of the power of n is left to a size. Scales are compared by identity, so
    terms are collected only on ``shared`` ones.
    """

    def __init__(
        self,
        slope: Rational,
        base: Number,
        stretch: Mapping[Rational, Number],
        power: Number,
        step: int = 1,
    ) -> None:
        self.slope, self.base, self.step, self.power = QQ(slope), base, step, power
        self.stretch = {e: c for e, c in sorted(stretch.items(), reverse=True) if c.value}
        self.slow = {**self.stretch, QQ(0): power}  # all that turns more slowly than the base

    def constants(self) -> tuple[Rational, Constant, dict[Rational, Constant], Constant]:
        """Return the arguments of :func:`size_of` that give this scale."""
        stretch = {e: c.constant for e, c in self.stretch.items()}
        base = elementary.root(self.base.constant, self.step)
        return self.slope, base, stretch, self.power.constant

    @cached_property
    def turns(self) -> Rational | None:
        """The argument of B in turns, if it is found to be rational."""
        turns = self.base.turns
        return turns and (turns - int(2 * turns > 1)) / self.step

    def twist(self, modulus: int = 1) -> int | None:
        """Return the period of the argument of ``B^n`` on a class, if it is known to have one."""
        return None if self.turns is None else int((self.turns * modulus).denominator())

    def is_steady(self, modulus: int = 1) -> bool:
        """Tell whether the argument is constant on a class."""
        return self.twist(modulus) == 1 and all(c.is_real for c in self.slow.values())

    def turn(self, n: int, bits: int) -> Ball:
        """Enclose the argument of ``B^n``, in turns and near 0."""
        if self.turns is not None:
            return RealBallField(bits)(self.turns * n - (self.turns * n).round())
        turn = turn_of(self.base.ball(bits))
        turn = (turn - turn.mid().round()) * n / self.step
        return turn - turn.mid().round()

    def phase(self, n: int, bits: int) -> Ball:
        """Enclose ``B^n`` over its modulus."""
        return ComplexBallField(bits)(2 * self.turn(n, bits)).exppii()

    def power_of_base(self, n: int, bits: int) -> Ball:
        return self.phase(n, bits) * abs(self.base.ball(bits)) ** QQ((n, self.step))

    def mirrors(self, other: Scale) -> bool:
        """Tell whether the other scale is the complex conjugate."""
        pairs = zip((self.base, *self.slow.values()), (other.base, *other.slow.values()))
        is_alike = (self.slope, *self.stretch) == (other.slope, *other.stretch)
        return is_alike and all(x.equals(y, conjugated=True) for x, y in pairs)


class Size(NamedTuple):
    """The function ``scale*n^exponent*log(n)^logs``, or its modulus."""

    scale: Scale
    exponent: Rational = 0
    logs: Rational = 0

    def shared(self) -> Size:
        return self._replace(scale=_shared(self.scale))

    def times(self, other: Size) -> Size:
        scale, shift, _ = _product(self.scale, other.scale)
        return Size(scale, self.exponent + other.exponent + shift, self.logs + other.logs)

    def raised(self, exponent: Constant) -> Size:
        """Return a power, but for the logarithms. A scale that turns needs a whole exponent."""
        slope, base, stretch, power = self.scale.constants()
        return size_of(
            slope and slope * exponent.rational(),
            elementary.power(base, exponent),
            {e: c * exponent for e, c in stretch.items()},
            (power + self.exponent) * exponent,
        )

    def lowered(self, steps: Rational = 0) -> Size:
        """Return this size over a power of n, without its logarithms."""
        return Size(self.scale, self.exponent - steps)

    def real_power(self) -> Interval:
        return REALS(self.scale.power.ball(BITS).real()) + self.exponent


def size_at(
    slope: Rational, base: Number, stretch: Mapping[Rational, Number], power: Number, step: int = 1
) -> Size:
    """Return a size from any power of n. The numbers are not put in fields of their own."""
    offset = power.place.field.offset(power.value)
    return Size(Scale(slope, base, stretch, power + -offset, step), offset)


def size_of(
    slope: Rational, base: Constant, stretch: Mapping[Rational, Constant], power: Constant
) -> Size:
    """Return a size with a shared scale."""

    def number(c: Constant) -> Number:
        return Number.of(without_parameters(c, "the growth").shrunk())

    scale, exponent, _ = size_at(
        slope, number(base), {e: number(c) for e, c in stretch.items()}, number(power)
    )
    constants = (x.constant.shrunk() for x in (scale.base, *scale.slow.values()))
    key = slope, *scale.slow, *((c.ground, c.ground.field.key(c.value)) for c in constants)
    return Size(_SHARED.setdefault(key, scale), exponent)


def geometric(base: Constant) -> Size:
    return size_of(0, base, {}, ZERO)


LEVEL = geometric(ONE)  # the size of a constant
FLAT = LEVEL.scale


@remembered
def _shared(scale: Scale) -> Scale:
    return size_of(*scale.constants()).scale


@remembered
def _product(one: Scale, two: Scale) -> Size:
    slope, base, stretch, power = one.constants()
    for e, c in two.stretch.items():
        stretch[e] = c.constant + stretch.get(e, 0)
    return size_of(
        slope + two.slope, base * two.constants()[1], stretch, power + two.power.constant
    )


def _signs(one: Scale, two: Scale) -> Iterator[tuple[_Rate, int]]:
    yield (1, 1), proved_sign(one.slope - two.slope)
    step = lcm(one.step, two.step)
    yield (1, 0), compare_moduli(*(x.base ** (step // x.step) for x in (one, two)))
    for e in sorted({*one.stretch, *two.stretch}, reverse=True):
        yield (e, 0), compare_real_parts(*(x.stretch.get(e, _NOUGHT) for x in (one, two)))


@remembered
def _scale_difference(one: Scale, two: Scale) -> tuple[_Rate, int]:
    return next((pair for pair in _signs(one, two) if pair[1]), ((0, 0), 0))


def compare_scales(one: Scale, two: Scale) -> int:
    """Return 0 if the moduli differ by a power of n, and otherwise the sign of their difference."""
    return 0 if one is two else _scale_difference(one, two)[1]


def _first_difference(one: Size, two: Size) -> tuple[_Rate, int]:
    """Return the first rate in which two sizes differ, and the sign of that difference."""
    if one.scale is two.scale:
        sign = proved_sign(one.exponent - two.exponent)
    elif compare_scales(one.scale, two.scale):
        return _scale_difference(one.scale, two.scale)
    else:
        sign = compare_real_parts(*(size.scale.power + size.exponent for size in (one, two)))
    return ((0, 0), sign) if sign else ((0, -1), proved_sign(one.logs - two.logs))


def compare(one: Size, two: Size) -> int:
    """Return the sign of the difference of two sizes at large n."""
    return _first_difference(one, two)[1]


BY_SCALE, BY_SIZE = cmp_to_key(compare_scales), cmp_to_key(compare)


@remembered
def _rates(size: Size, bits: int) -> dict[_Rate, Interval]:
    """Return the logarithm of a size, as the coefficient of each rate."""
    reals, scale = RealIntervalField(bits), size.scale
    rates = {(e, 0): reals(c.ball(bits).real()) * (e or 1) for e, c in scale.slow.items()}
    rates[0, 0] += size.exponent
    rates[1, 0] = reals(abs(scale.base.ball(bits)).log()) / scale.step
    return {**rates, (1, 1): reals(scale.slope), (0, -1): reals(size.logs)}


def _value(rates: Mapping[_Rate, Interval], n: Interval) -> Interval:
    log = n.log()
    terms = (
        c * ((log - 1) * n if d > 0 else log.log() if d else n**e / e if e else log)
        for (e, d), c in rates.items()
    )
    return sum(terms, n.parent()(0))


def is_bounded(x: Interval) -> bool:
    return not (x.is_NaN() or x.upper().is_infinity())


def log_modulus(size: Size, n: int, bits: int) -> Interval:
    return _value(_rates(size, bits), RealIntervalField(bits)(n))


def quotient_range(
    top: Size, bottom: Size, low: int, high: int | None = None, bits: int = BITS
) -> Interval:
    """Enclose the quotient of two sizes from ``low`` to ``high``, or to infinity; ``low > 2``."""
    reals, ours, theirs = RealIntervalField(bits), _rates(top, bits), _rates(bottom, bits)
    # Up to infinity, rates that agree must be known to do so exactly.
    largest = (
        (1, 1) if high and top.scale is not bottom.scale else _first_difference(top, bottom)[0]
    )
    gaps = (
        (r, ours.get(r, 0) - theirs.get(r, 0)) for r in sorted({*ours, *theirs}) if r <= largest
    )
    rates = {rate: c for rate, c in gaps if not c.is_zero()}
    if not rates:
        return reals(1)
    # Divided by the largest, the terms of the derivative are monotonic.
    *others, ((power, logs), slope) = rates.items()
    ends = [reals(n) for n in (low, high) if n]
    for (e, d), c in others:
        factors = [n ** (e - power) * n.log() ** (d - logs) for n in ends]
        slope += c * factors[0].union(factors[-1] if high else 0)
    first = _value(rates, ends[0])
    if high is None:
        return first.exp().union(0) if slope < 0 else reals(UNBOUNDED)
    if slope.contains_zero():
        span = ends[0].union(ends[1])
        return (first + slope * span ** (power - 1) * span.log() ** logs * (span - low)).exp()
    return first.union(_value(rates, ends[1])).exp()
