r"""
The coefficients of expansions: rational functions of `\log n`, as constants with one more atom.

EXAMPLES::

    sage: from sage_hts.analysis.logarithms import LOG, InLogarithm
    sage: c = InLogarithm((LOG*2 + 1)/(LOG^3 + 1))
    sage: c.leading, c.degree
    (2, -2)
"""

from functools import cache, partial
from typing import Any

from sage.all import QQ, ComplexIntervalField, RealIntervalField

from sage_hts.aliases import Rational, SageElement
from sage_hts.analysis.places import BITS
from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, Constant
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import tree

LOG_NAME = "log n"  # no input can spell it
LOG = Constant.atom(tree.symbol(LOG_NAME))


class InLogarithm:
    """``top/bottom``, each with its coefficients by the power of the logarithm."""

    def __init__(self, value: Constant) -> None:
        self.top, self.bottom = {QQ(0): value}, {QQ(0): ONE}
        if LOG_NAME in value.ground.parameters():
            self.top, self.bottom = value.by_powers(tree.symbol(LOG_NAME))
        self._boxes = cache(partial(_boxes, (self.top, self.bottom)))
        above, below = max(self.top), max(self.bottom)
        self.degree, self.leading = above - below, self.top[above] / self.bottom[below]

    def polynomial(self) -> dict[Rational, Constant] | None:
        """Return the coefficient of each power, unless the denominator is a sum."""
        (power, divisor), *others = self.bottom.items()
        return None if others else {k - power: c / divisor for k, c in self.top.items()}

    def natural_powers(self) -> dict[Rational, Constant]:
        """Return :meth:`polynomial`, or refuse unless it is one indeed."""
        powers = self.polynomial()
        if powers is None or any(k < 0 or k != int(k) for k in powers):
            raise refusal()
        return powers

    def raised(self, exponent: Constant) -> Constant:
        """Return the principal power of a single term."""
        leading = elementary.power(self.leading, exponent)
        if len(self.top) + len(self.bottom) > 2 or self.degree and exponent.rational() is None:
            raise refusal()
        if not self.degree:
            return leading
        return leading * Constant.atom(tree.symbol(LOG_NAME), self.degree * exponent.rational())

    def has_no_zero(self, low: int) -> bool:
        return abs(self.values(low, None, BITS)) > 0

    def values(self, low: int, high: int | None, bits: int) -> SageElement:
        """Return a complex interval for the function over ``log(n)^degree`` on a range."""
        reals = RealIntervalField(bits)
        inverse = (~reals(low).log()).union(~reals(high).log() if high else 0)
        top, bottom = (sum(c * inverse**k for k, c in side) for side in self._boxes(bits))
        return top / bottom


def _boxes(sides: tuple[dict[Rational, Constant], ...], bits: int) -> list[list[Any]]:
    """Enclose each coefficient, beside the number of powers that it lies below the first."""
    boxes = ComplexIntervalField(bits)
    return [[(max(side) - k, boxes(c.ball(bits))) for k, c in side.items()] for side in sides]


def refusal() -> UnsupportedInputError:
    return UnsupportedInputError(
        "its expansion needs more than rational functions of the logarithm of the index"
    )
