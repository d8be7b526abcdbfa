r"""
Sage's fraction fields, quotient rings and polynomials over them, with quicker arithmetic.

A step of a tower is the field of fractions of K[x], or K[x]/(p) for an irreducible p. An operation
on two fractions costs up to two greatest common divisors. So polynomials over fractions are
multiplied and divided over one common denominator, and those over a quotient by their coordinates.
Each class gains a factor of at least 1.5 on some input with parameters, or does what Sage cannot.

EXAMPLES::

    sage: from sage_hts.constants.parents import OverFractions, fraction_field, polynomial_ring
    sage: K = fraction_field(QQ["a"])
    sage: a, n = K.gen(), polynomial_ring(K, OverFractions).gen()
    sage: (n^2 - 1/a^2) // (2*n - 2/a)
    1/2*n + 1/2/a
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product, zip_longest

from sage.all import QQ
from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field import NumberField_absolute
from sage.rings.polynomial.polynomial_element import (
    Polynomial_generic_dense,
)
from sage.rings.polynomial.polynomial_element_generic import Polynomial_generic_dense_field
from sage.rings.polynomial.polynomial_number_field import Polynomial_absolute_number_field_dense
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field
from sage.rings.polynomial.polynomial_quotient_ring_element import PolynomialQuotientRingElement
from sage.rings.polynomial.polynomial_ring import PolynomialRing_field
from sage.structure.element import CommutativeRingElement

from sage_hts.aliases import MPolynomial, Polynomial, SageElement, SageRing, Scalar

SHORT_POLYNOMIAL = 4  # up to this degree, Euclid is quicker than the set-up of FLINT or PARI


def _cancelled(left: MPolynomial, right: MPolynomial) -> tuple[MPolynomial, MPolynomial]:
    """Divide two polynomials by their monic greatest common divisor."""
    if right.is_constant() or (common := left.gcd(right)).is_constant():
        return left, right
    common *= ~common.lc()
    return left // common, right // common


class _Fraction(FractionFieldElement):
    """A fraction in lowest terms, with a monic denominator."""

    def __init__(self, parent: SageRing, *args: object, **options: object) -> None:
        super().__init__(parent, *args, **options)
        if not (unit := ~self.denominator().lc()).is_one():
            super().__init__(
                parent, self.numerator() * unit, self.denominator() * unit, False, False
            )

    def _add_(self, other: Scalar) -> Scalar:
        if (bottom := self.denominator()) != other.denominator():
            return super()._add_(other)
        return fraction(self.parent(), *_cancelled(self.numerator() + other.numerator(), bottom))

    def _mul_(self, other: Scalar) -> Scalar:
        if not self:
            return self
        a, d = _cancelled(self.numerator(), other.denominator())
        c, b = _cancelled(other.numerator(), self.denominator())
        return fraction(self.parent(), a * c, b * d)


def fraction_field(polynomials: SageRing) -> SageRing:
    return FractionField_generic(polynomials, element_class=_Fraction)


def fraction(field: SageRing, top: MPolynomial, bottom: MPolynomial) -> Scalar:
    """Return the quotient of two coprime polynomials of the field; the second is monic."""
    result = _Fraction.__new__(_Fraction)
    FractionFieldElement.__init__(result, field, top, bottom, False, False)
    return result


def common_denominator(field: SageRing, fractions: Iterable[Scalar]) -> MPolynomial:
    """Return the least common denominator, which is monic."""
    common = field.ring().one()
    for a in fractions:
        if not (bottom := a.denominator()).is_one() and bottom != common:
            common *= _cancelled(bottom, common)[0]
    return common


def cleared(poly: Polynomial) -> tuple[list[MPolynomial], MPolynomial]:
    """Return the numerators of the coefficients over their common denominator, and that."""
    fractions = poly.list()
    common = common_denominator(poly.base_ring(), fractions)
    if common.is_one():
        return [a.numerator() for a in fractions], common
    return [a.numerator() * (common // a.denominator()) for a in fractions], common


def _convolved(ours: list[SageElement], theirs: list[SageElement]) -> list[SageElement]:
    """Multiply two polynomials that are given by their coefficients."""
    result = [ours[0].parent().zero()] * (len(ours) + len(theirs) - 1)
    present = ([(i, c) for i, c in enumerate(side) if c] for side in (ours, theirs))
    for (i, a), (k, b) in product(*present):
        result[i + k] += a * b
    return result


class _Dense(Polynomial_generic_dense_field):
    """A polynomial for which Sage need not look for coercions, as it would in each new ring."""

    __init__ = Polynomial_generic_dense.__init__  # without the detour through Python

    def monic(self) -> Polynomial:
        unit = self[self.degree()]
        return self if unit.is_one() else self._lmul_(~unit)

    def _floordiv_(self, other: Polynomial) -> Polynomial:
        return self if other.is_one() else self.quo_rem(other)[0]


class OverNumbers(_Dense, Polynomial_absolute_number_field_dense):
    pass


class _Whole(_Dense):
    """A polynomial that is multiplied as a whole, and not coefficient by coefficient."""

    def _mul_(self, other: Polynomial) -> Polynomial:
        short, long = (self, other) if self.degree() < other.degree() else (other, self)
        if short.degree() > 0:
            return self._product(other)
        return long if short.is_one() else long._lmul_(short[0])


class OverFractions(_Whole):
    def _over(self, tops: list[MPolynomial], bottom: MPolynomial) -> Polynomial:
        field = self.base_ring()
        return OverFractions(self.parent(), [fraction(field, *_cancelled(c, bottom)) for c in tops])

    def _product(self, other: Polynomial) -> Polynomial:
        (ours, below), (theirs, under) = cleared(self), cleared(other)
        return self._over(_convolved(ours, theirs), below * under)

    def quo_rem(self, other: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Divide, and let the common denominator grow only where a step needs it."""
        (rest, below), (divisor, under) = cleared(self), cleared(self.parent()(other))
        unit, quotient = ~divisor[-1].lc(), []
        *lower, leading, under = (c * unit for c in (*divisor, under))
        while len(rest) > len(lower):
            top, scale = _cancelled(rest.pop(), leading)
            if not scale.is_one():
                rest, below = [c * scale for c in rest], below * scale
            for k, c in enumerate(lower, len(rest) - len(lower)):
                rest[k] -= top * c
            quotient.append(fraction(self.base_ring(), *_cancelled(top * under, below)))
        return OverFractions(self.parent(), quotient[::-1]), self._over(rest, below)


def number_field(modulus: Polynomial) -> SageRing:
    # Sage's factory takes longer than the field itself, and its quadratic fields longer still.
    return NumberField_absolute(modulus, "t1", "t_1", check=False)


class _Residue(PolynomialQuotientRingElement):
    """An element of an extension; Sage cannot invert one over a tower."""

    def __init__(self, parent: SageRing, lift: Polynomial, check: bool = True) -> None:
        # Sage's constructor imports two modules each time.
        CommutativeRingElement.__init__(self, parent)
        self._polynomial = lift if lift.degree() < parent.degree() else lift % parent.modulus()

    def __bool__(self) -> bool:
        return bool(self.lift())

    def __invert__(self) -> Scalar:
        field = self.parent()
        return type(self)(field, inverse_modulo(self.lift(), field.modulus()))


def inverse_modulo(new: Polynomial, old: Polynomial) -> Polynomial:
    """Invert by Euclid's algorithm, with monic remainders and only the cofactor that is needed."""
    if new.base_ring() is QQ and new.degree() > SHORT_POLYNOMIAL:
        return new.xgcd(old)[1]
    before, factor = new.parent().zero(), new.parent().one()
    while True:
        scale = new.parent()([~new[new.degree()]])
        if not new.degree():
            return factor * scale
        new, factor = new * scale, factor * scale
        quotient, remainder = old.quo_rem(new)
        old, new, before, factor = new, remainder, factor, before - quotient * factor


class _Quotient(PolynomialQuotientRing_field):
    Element = _Residue


def quotient_field(polys: SageRing, modulus: Polynomial, name: str) -> SageRing:
    # Sage's factory would test irreducibility, which it cannot do over a tower.
    return _Quotient(polys, modulus, (name,))


def transposed(rows: Iterable[Iterable[Scalar]], ring: SageRing) -> list[Polynomial]:
    """Return the columns as polynomials. Short rows end in zeros."""
    columns = zip_longest(*rows, fillvalue=ring.base_ring().zero())
    return [ring.element_class(ring, [*column]) for column in columns]


class OverResidues(_Whole):
    def _components(self) -> list[Polynomial]:
        """Return the coordinates, as polynomials over the base; zeros at the end are left out."""
        ring = self.base_ring().polynomial_ring()
        return transposed([c.lift() for c in self], ring) or [ring.zero()]

    def _with_components(self, parts: Iterable[Polynomial]) -> Polynomial:
        field = self.base_ring()
        lifts = transposed(parts, field.polynomial_ring())
        return OverResidues(self.parent(), [field.element_class(field, lift) for lift in lifts])

    def _product(self, other: Polynomial) -> Polynomial:
        return self._with_components(_convolved(self._components(), other._components()))

    def quo_rem(self, other: Polynomial) -> tuple[Polynomial, ...]:
        divisor, *others = self.parent()(other)._components()
        if others:
            return tuple(super().quo_rem(other))
        pairs = zip(*(part.quo_rem(divisor) for part in self._components()))
        return tuple(map(self._with_components, pairs))

    def monic(self) -> Polynomial:
        """Spare the inverse, which is large in high degree, if the result lies over the base."""
        first, *others = (part.monic() for part in self._components() if part)
        return (
            super().monic() if any(p != first for p in others) else self._with_components([first])
        )


def polynomial_ring(field: SageRing, kind: type) -> SageRing:
    """Return the polynomials in ``n``. Sage's factory would keep the field alive."""
    return PolynomialRing_field(field, "n", element_class=kind)
