r"""
Rational functions over an extension, with denominators over its base.

With a denominator that all conjugates share, a trace is taken of the numerator alone.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.terms.ratio import Ratio
    sage: n = RATIONALS.n
    sage: Ratio(RATIONALS.trivial, n + 1, n + 2).linear(2, 0).value(3)
    7/8
"""

from __future__ import annotations

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.field import Extension, Map


class Ratio:
    """
    ``top/bottom``, where ``bottom`` is the least monic denominator over the base field.

    Such a denominator commutes with traces, and its integer roots are exactly the poles.
    """

    __slots__ = ("_hash", "bottom", "field", "top")

    def __init__(
        self, field: Extension, top: Polynomial, bottom: Polynomial = None, coprime: bool = False
    ) -> None:
        one = field.base.polys.one()
        if bottom is None or bottom is one or not top:
            bottom = one
        elif not coprime and bottom.degree() > 0 and top.degree() > 0:
            common = bottom
            for part in field.components(top):
                if part and common.degree():
                    common = field.base.gcd(common, part)
            if common.degree():
                top, bottom = top // field.lift(common), bottom // common
        if bottom is not one and not (unit := bottom[bottom.degree()]).is_one():
            top, bottom = field.times(top, field.embed(~unit)), bottom.monic()
        self.field, self.top, self.bottom = field, top, bottom
        self._hash: int | None = None

    @staticmethod
    def constant(field: Extension, value: Scalar) -> Ratio:
        return Ratio(field, field.polynomial([value]))

    @staticmethod
    def fraction(field: Extension, top: Polynomial, bottom: Polynomial) -> Ratio:
        """Return the quotient of two polynomials over the extension."""
        first, *others = field.components(bottom)
        if not any(others):
            return Ratio(field, top, first)
        norm = field.norm(bottom)
        return Ratio(field, top * (field.lift(norm) // bottom), norm)

    def lowest_terms(self) -> tuple[Polynomial, Polynomial]:
        """Return a numerator and a monic denominator that are coprime over the extension."""
        bottom = self.field.lift(self.bottom)
        if self.field.degree == 1 or not bottom.degree():
            return self.top, bottom
        common = self.field.gcd(self.top, bottom)
        return self.top // common, bottom // common

    def __bool__(self) -> bool:
        return bool(self.top)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.top == other.top and self.bottom == other.bottom

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.top, self.bottom.degree()))
        return self._hash

    def __neg__(self) -> Ratio:
        return Ratio(self.field, -self.top, self.bottom, True)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio(self.field, self.top + other.top, self.bottom)
        lift, bottom = self.field.lift, self.field.base.lcm(self.bottom, other.bottom)
        top = self.top * lift(bottom // self.bottom) + other.top * lift(bottom // other.bottom)
        return Ratio(self.field, top, bottom)

    def __mul__(self, other: Ratio) -> Ratio:
        if other.is_one():
            return self
        sizes = self.size(), other.size()
        limits.check("degree", sum(sizes) / self.field.degree, "the degree")
        bottom = self.bottom * other.bottom if other.bottom.degree() else self.bottom
        return Ratio(self.field, self.top * other.top, bottom, 0 in sizes)

    def __invert__(self) -> Ratio:
        return Ratio.fraction(self.field, self.field.lift(self.bottom), self.top)

    def size(self) -> int:
        return int(max(self.top.degree(), self.bottom.degree()))

    def is_one(self) -> bool:
        return bool(self.top.is_one() and self.bottom.is_one())

    def scaled(self, value: Scalar) -> Ratio:
        return Ratio(self.field, self.field.times(self.top, value), self.bottom, True)

    def linear(self, slope: Rational, intercept: Rational) -> Ratio:
        """Substitute ``slope*n + intercept`` for ``n``."""
        if (slope == 1 and not intercept) or not self.size():
            return self
        field = self.field
        top = field.linear(self.top, slope, intercept)
        return Ratio(field, top, field.base.linear(self.bottom, slope, intercept), True)

    def mapped(self, field: Extension, function: Map, base_map: Map | None = None) -> Ratio:
        """Apply a map that is linear over the base, or semilinear with ``base_map``."""
        bottom = self.bottom if base_map is None else field.base.mapped(base_map, self.bottom)
        return Ratio(field, field.mapped(function, self.top), bottom)

    def value(self, n: int) -> Scalar:
        """Return the value at an integer, or ``None`` at a pole."""
        field = self.field
        top = self.top(field.scalar(n)) if self.top.degree() > 0 else self.top[0]
        if not self.bottom.degree():
            return top
        bottom = self.bottom(field.base.scalar(n))
        return top * field.embed(~bottom) if bottom else None
