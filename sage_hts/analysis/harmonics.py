r"""
How far several leading waves can swing together.

Waves whose frequencies are in a proved rational ratio add up to a trigonometric polynomial in one
angle. Its extremes lie within `h^2 \max|f''|/8` of its values on a grid of width `h`.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import FormulaOutline
    sage: from sage_hts.analysis.harmonics import swing
    sage: _, result = swing(FormulaOutline(hts("2 + cos(n) + cos(2*n)")._as_sequence().formula))
    sage: -1.126 < result.lower() < -9/8 and 2 < result.upper() < 2.001
    True
"""

from collections.abc import Iterable
from itertools import product
from math import lcm

from sage.all import QQ, ComplexBallField, RealIntervalField

from sage_hts.aliases import Ball, SageRing
from sage_hts.analysis.components import Contribution
from sage_hts.analysis.growth import FormulaOutline, Outline
from sage_hts.analysis.oscillation import Wave, waves
from sage_hts.analysis.pairs import SPLIT_DEGREE
from sage_hts.analysis.places import BITS, Number, proved_sign, squared_modulus
from sage_hts.analysis.scales import REALS, Interval
from sage_hts.constants import elementary
from sage_hts.constants.constant import ZERO, Constant

_MULTIPLES = 12  # the greatest numerator and denominator of a ratio of frequencies
_GRID = 256  # points on a period of the fastest wave
_BALLS = ComplexBallField(BITS)


def _is_simple(component: Contribution) -> bool:
    scale = component.scale
    return (
        all(c.is_real for c in scale.slow.values())
        and scale.base.place.field.degree <= SPLIT_DEGREE
    )


def _step(component: Contribution) -> Constant:
    return (component.scale.base ** (component.where[0] // component.scale.step)).constant


def _ratio(one: Wave, two: Wave) -> tuple[int, int] | None:
    """Return p and q such that q times the first frequency is p times the second, modulo 1."""
    if not (_is_simple(one.component) and _is_simple(two.component)):
        return None
    for q, p in product(range(1, _MULTIPLES + 1), range(-_MULTIPLES, _MULTIPLES + 1)):
        if p and (q * one.omega - p * two.omega).contains_integer():
            quotient = _step(one.component) ** q / _step(two.component) ** p
            if Number.of(quotient.shrunk()).turns == 0:
                return p, q
    return None


def swing(growth: Outline, is_sharp: bool = True) -> tuple[Interval, Interval]:
    """
    For real terms, enclose the steady part of the leading sum, and all values of its waves.

    Unless it ``is_sharp``, the amplitudes are simply added, as they are on a finite range.
    """
    parts = waves(growth)
    reals = RealIntervalField(parts[0].amplitude.parent().precision())
    turning = [w for w in parts if not w.component.is_steady]
    steady = reals(sum(w.amplitude.real() for w in parts if w.component.is_steady))
    bound = _at_most(turning, reals)
    if not is_sharp or proved_sign(steady + bound) or steady.contains_zero():
        return steady, bound
    families: list[list[tuple[Wave, int, int]]] = []
    for wave in turning:
        for family in families:
            if (ratio := _ratio(wave, family[0][0])) is not None:
                family.append((wave, *ratio))
                break
        else:
            families.append([(wave, 1, 1)])
    return steady, sum(_extremes(family, reals) for family in families)


def _at_most(parts: Iterable[Wave], reals: SageRing) -> Interval:
    return reals(-1, 1) * reals(sum(abs(wave.amplitude) for wave in parts))


def _extremes(family: list[tuple[Wave, int, int]], reals: SageRing) -> Interval:
    size = lcm(*(q for _, _, q in family))
    if len(family) <= 2 or size > _MULTIPLES:
        return _at_most((wave for wave, _, _ in family), reals)
    # In steps of this size, each wave turns by a whole multiple of the first one's frequency.
    multiples = [p * size // q for _, p, q in family]
    count = _GRID * max(map(abs, multiples))
    circle = [_BALLS(QQ((2 * i, count))).exppii() for i in range(count)]
    values: list[Ball] = []
    for t in range(size):
        starts = [_BALLS(w.amplitude) * _BALLS(2 * t * w.omega).exppii() for w, _, _ in family]
        values += (
            sum(c * circle[p * i % count] for c, p in zip(starts, multiples)) for i in range(count)
        )
    bend = sum(REALS(abs(w.amplitude)) * p**2 for (w, _, _), p in zip(family, multiples))
    grid = REALS(min(v.real().lower() for v in values), max(v.real().upper() for v in values))
    return grid + REALS(-1, 1) * bend * (REALS.pi() / count) ** 2 / 2


def just_reaches(growth: FormulaOutline) -> bool:
    """Tell whether the formula is its leading sum, whose waves exactly equal the steady part."""
    total = ZERO
    for component in growth.components:
        (branch, ratio), *others = component.terms
        is_bare = branch.block.kernel.is_geometric and not ratio.size() and not others
        if not (is_bare and component in growth.leading and _is_simple(component)):
            return False
        size = elementary.root(squared_modulus(component.leading_constant()), 2)
        total += size if component.is_steady else -size
    return not total
