r"""
Intervals that hold all the real terms on a range of a class, even an endless one.

Each contribution is its size times a function that lies in a disc. All are divided by the size of
one of them. The quotient of two sizes lies between its values at the ends if its derivative has one
sign, and is otherwise enclosed by the mean value theorem. On an endless range, it must fall.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.enclosures import Enclosure
    sage: from sage_hts.analysis.growth import FormulaOutline
    sage: growth = FormulaOutline(hts("n! - 1000^n")._as_sequence().formula)
    sage: [Enclosure(growth, *span).sign for span in ((2000, 2700), (2700, 2800), (2800, None))]
    [-1, None, 1]
"""

from typing import NamedTuple

from sage.all import RealIntervalField

from sage_hts.aliases import Ball
from sage_hts.analysis.components import Contribution
from sage_hts.analysis.growth import Outline
from sage_hts.analysis.oscillation import first_hit
from sage_hts.analysis.places import proved_sign, turn_of
from sage_hts.analysis.scales import Interval, log_modulus, quotient_range
from sage_hts.constants.numbers import PRECISIONS

_FEW = 16  # indices that are tried one by one


def _precision(growth: Outline, n: int) -> int:
    """Return enough bits to tell the terms near n apart, beside a multiple root too."""
    size = int(n).bit_length()
    degree = max(c.degree for c in growth.components) if size > 12 else 0
    needed = max(64 + (2 + min(degree, 64)) * size, *(c.precision for c in growth.components))
    return next((bits for bits in PRECISIONS if bits >= needed), PRECISIONS[-1])


class _Swing(NamedTuple):
    """A part that is within ``spread`` of at most ``size`` times ``cos(2*pi*(turn + omega*t))``."""

    position: int
    size: Interval
    spread: Interval
    turn: Interval
    omega: Interval


class Enclosure:
    """
    The terms of a class from ``low``, which is on it, to ``high``, over a positive function.

    ``sign`` is theirs, or ``None`` if the enclosure does not show that they have one. For an
    endless range, ``swing`` must hold the sum of the leading waves.
    """

    def __init__(self, growth: Outline, low: int, high: int | None, swing: Interval = 0) -> None:
        self._growth, self._low, self._high = growth, low, high
        self._waves: list[_Swing] = []
        self._parts: list[Interval] = []
        self.sign: int | None = None
        if low >= max(growth.valid_from, 3):
            self.sign = self._sign(swing) if growth.components else 0

    def _sign(self, swing: Interval) -> int | None:
        growth, low, high = self._growth, self._low, self._high
        self._reals = reals = RealIntervalField(bits := _precision(growth, high or low))
        main = growth.leading[0]
        if high:
            main = max(growth.components, key=lambda c: log_modulus(c.size, high, bits).upper())
        for component in growth.components:
            if (disc := component.disc(low, high, bits)) is None:
                self._waves = []
                return None
            factor = quotient_range(component.size, main.size, low, high, bits)
            centre, spread = disc[0], reals(disc[1]) * reals(-1, 1)
            if component.where == growth.where and component.is_steady:
                part = reals((centre * component.scale.phase(growth.where[1], bits)).real())
            elif component.where == growth.where and high:
                part = self._wave(component, centre, spread, factor)
            elif not high and component in growth.leading:
                part = reals(-1, 1) * reals(abs(centre - component.amplitude(bits)))
            else:
                part = reals(-1, 1) * reals(abs(centre))
            self._parts.append(factor * (part + spread))
        return proved_sign(sum(self._parts, reals(swing))) or None

    def _wave(
        self, wave: Contribution, centre: Ball, spread: Interval, factor: Interval
    ) -> Interval:
        assert self._high is not None
        reals, modulus, scale = self._reals, self._growth.where[0], wave.scale
        size, span, bits = reals(abs(centre)), reals(self._low, self._high), reals.precision()
        slow = (
            reals(c.ball(bits).imag()) * (span**e if e else span.log())
            for e, c in scale.slow.items()
        )
        turn = reals(turn_of(centre) + scale.turn(self._low, bits)) + sum(slow) / (2 * reals.pi())
        omega = reals(scale.turn(modulus, bits))
        self._waves.append(_Swing(len(self._parts), size * factor, spread * factor, turn, omega))
        turns = turn + omega * reals(0, (self._high - self._low) // modulus)
        return size * (2 * reals.pi() * turns).cos()

    def exceptions(self, sign: int) -> list[int] | None:
        """
        Return indices outside which all terms have this sign, or ``None`` if they are many.

        The sign can fail only where the largest wave is so near its trough that the other parts
        do not make up for it. Those indices are found without visiting the others.
        """
        if not self._waves:
            return None
        assert self._high is not None
        reals, modulus = self._reals, self._growth.where[0]
        wave = max(self._waves, key=lambda w: w.size.upper())
        others = sum(part for i, part in enumerate(self._parts) if i != wave.position)
        depth = reals((sign * (others + wave.spread)).lower()) / reals(wave.size.upper())
        count = (self._high - self._low) // modulus + 1
        if not depth > 0:
            return None
        half = depth.min(1).arccos() / (2 * reals.pi())
        half += reals(wave.turn.absolute_diameter()) + reals(wave.omega.absolute_diameter()) * count
        if not half * count < _FEW:
            return None
        scale = 2**64 * count**2
        turn, omega, reach = (
            int((x.exact_rational() * scale).floor())
            for x in (wave.turn.lower(), wave.omega.lower(), half.upper())
        )
        reach += count + 2  # for the rounding
        start = turn + reach - (scale // 2 if sign > 0 else 0)
        hits, t = list[int](), 0
        while (gap := first_hit(start + t * omega, omega, scale, 2 * reach)) is not None:
            if (t := t + gap + 1) > count:
                break
            if len(hits) > 4 * _FEW:
                return None
            hits.append(self._low + (t - 1) * modulus)
        return hits
