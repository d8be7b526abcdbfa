r"""
Leading components that turn: the values that their sum comes back to, and when.

Divided by their common size, the leading components on a class add up to

.. MATH:: S(t, u) = \sum c \, \exp(2\pi i (\omega t + \tau u)), \qquad u = \log n,

at the t-th index of the class, plus terms that tend to 0. By Dirichlet's theorem, the t at which
all `\omega t` are as near as we like to their values at a given `t_0` have bounded gaps. The same
holds for `u`, which moves ever more slowly, and for fractional powers of n in its place. So *each*
value of `S` is a limit point of the quotient: one enclosure of one value proves that a sign comes
back infinitely often.

EXAMPLES::

    sage: from sage_hts.analysis.oscillation import first_hit
    sage: t = first_hit(5, 618033988749, 10^12, 3); t, (5 + 618033988749*t) % 10^12
    (111505881255, 0)
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from sage_hts.aliases import Ball
from sage_hts.analysis.components import Contribution
from sage_hts.analysis.growth import Outline
from sage_hts.analysis.places import nonzero_ball, proved_sign, turn_of
from sage_hts.constants.numbers import PRECISIONS

_TRIALS = 2000


def first_hit(start: int, step: int, modulus: int, width: int) -> int | None:
    """Return the least t >= 0 with ``(start + t*step) % modulus <= width``, as Euclid would."""
    levels = []
    while (start := start % modulus) > width:
        step %= modulus
        if not step:
            return None
        if 2 * step > modulus:
            start, step = (width - start) % modulus, modulus - step
        # Only the first value of each lap can hit, and these move by -modulus, modulo the step.
        levels.append((start, step, modulus))
        start, step, modulus = start - modulus, -modulus, step
    t = 0
    for start, step, modulus in reversed(levels):
        t = -((start - (t + 1) * modulus) // step)
    return t


class Wave(NamedTuple):
    """A summand of S. That of a steady component has omega and tau 0."""

    component: Contribution
    amplitude: Ball
    omega: Ball
    tau: Ball


def waves(growth: Outline) -> list[Wave]:
    # Only waves need the digits, and finding all roots again is most of the cost of a verdict.
    least = PRECISIONS[not all(c.is_steady for c in growth.leading)]
    bits = max(least, *(c.precision for c in growth.leading))

    def wave(c: Contribution) -> Wave:
        nonzero_ball(c.amplitude)  # it refuses one that may be 0 by an unknown relation
        tau: Ball = sum(x.ball(bits).imag() for x in c.scale.slow.values())
        amplitude, omega = (
            c.amplitude(bits) * c.scale.phase(c.where[1], bits),
            c.scale.turn(c.where[0], bits),
        )
        return Wave(c, amplitude, omega, tau / (2 * tau.parent().pi()))

    return [*map(wave, growth.leading)]


def limit_points(growth: Outline) -> Iterator[Ball]:
    """Yield values of S: at the peaks of each wave, and then at scattered places."""
    parts, source, scale = waves(growth), Random(0), 2**200
    balls = parts[0].amplitude.parent()

    def value(t: int, u: Ball) -> Ball:
        return sum(c * balls(2 * (omega * t + tau * u)).exppii() for _, c, omega, tau in parts)

    for _, c, omega, tau in parts:
        for peak in (turn_of(c), turn_of(-c)):
            if not tau.contains_zero():
                yield value(0, -peak / tau)
            start, step = (int((x * scale).mid().round()) for x in (peak, omega))
            if (t := first_hit(start, step, scale, scale >> 80)) is not None:
                yield value(t, 0)
    for _ in range(_TRIALS):
        yield value(source.getrandbits(100), source.getrandbits(100))


def recurring_signs(growth: Outline) -> frozenset[int]:
    """Return the signs that real terms are proved to have infinitely often on the class."""
    seen = set()
    for point in limit_points(growth):
        if sign := proved_sign(point.real()):
            seen.add(sign)
        if len(seen) == 2:
            break
    return frozenset(seen)
