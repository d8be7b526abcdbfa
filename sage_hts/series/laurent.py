r"""
Laurent series whose coefficients have a closed form.

A power of the variable shifts the coefficients, and z -> z^m spreads them over a residue class.
Unlike a sequence, a series may have terms at negative indices, which cancel only in a sum.

EXAMPLES::

    sage: from sage_hts.series.laurent import Laurent
    sage: from sage_hts.terms.formula import Formula
    sage: exponential = Laurent(Formula.factorial(-1r), {})
    sage: [exponential.shifted(-1r).coefficient(k).rational() for k in range(-2, 3)]
    [0, 1, 1, 1/2, 1/6]
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.ground import GroundField
from sage_hts.series.monomials import Monomial
from sage_hts.solving.constant import constant_formula
from sage_hts.terms.formula import Formula
from sage_hts.terms.ratio import Ratio

LaurentPolynomial = dict[int, Constant]  # sparse; the exponents may be negative


class Laurent(NamedTuple):
    """The coefficients are those that are ``listed``, else the formula's, or 0 before index 0."""

    formula: Formula
    listed: LaurentPolynomial

    @staticmethod
    def quotient(
        factor: LaurentPolynomial, ground: GroundField, ratio: Ratio
    ) -> tuple[int, Laurent]:
        """Return e and a power series, such that ``factor*ratio`` is ``z^e`` times that."""
        low = min(factor)
        limits.check("degree", max(factor) - low, "the degree of a numerator")
        numerator = {e - low: c.shrunk().to(ground) for e, c in factor.items()}
        top, bottom = ratio.top * ground.field.polys(numerator), ratio.bottom
        bottom = bottom.shift(-(pole := bottom.valuation()))
        first = max(top.degree() - bottom.degree() + 1, 0)
        size = first + bottom.degree()
        terms = (top * bottom.inverse_series_trunc(size)).truncate(size).padded_list(size)
        formula = constant_formula(ground, bottom.reverse().monic(), terms[first:], first)
        listed = {k: Constant(ground, c) for k, c in enumerate(terms[:first])}
        return low - pole, Laurent(formula, listed)

    @staticmethod
    def total(parts: Iterable[Laurent]) -> Laurent:
        items = list(parts)
        places = {k for part in items for k in part.listed}
        listed = {k: sum((part.coefficient(k) for part in items), ZERO) for k in places}
        return Laurent(Formula.total(part.formula for part in items), listed)

    def coefficient(self, k: int) -> Constant:
        if k in self.listed or k < 0:
            return self.listed.get(k, ZERO)
        return Constant(self.formula.ground, self.formula.value(k))

    def shifted(self, steps: int) -> Laurent:
        """Multiply by this power of the variable."""
        places = set(self.listed)
        if self.formula:
            limits.check("head", abs(steps), "the number of terms before the formula holds")
            places.update(range(min(-steps, 0), max(-steps, 0)))
        formula = self.formula.section(1, -steps)
        return Laurent(formula, {k + steps: self.coefficient(k) for k in places})

    def scaled(self, c: Constant) -> Laurent:
        return Laurent(self.formula.scaled(c), {k: d * c for k, d in self.listed.items()})

    def spread(self, modulus: int, residue: int) -> Laurent:
        """Return ``z^residue*f(z^modulus)``, for a residue below the modulus."""
        listed = {modulus * k + residue: c for k, c in self.listed.items()}
        return Laurent(self.formula.spread(modulus, residue), listed)


class SeriesPart(NamedTuple):
    """A monomial times a series in ``z^step`` with coefficients of hypergeometric type."""

    place: Monomial
    step: Rational
    series: Laurent
