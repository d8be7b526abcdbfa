r"""
The summands of a formula as hypergeometric series, with their parameters as polynomials.

If `t(k + 1)/t(k) = c \prod (k + a_i)/\prod (k + b_j)`, then `\sum t(k) z^k` is a series `{}_pF_q`
at `cz`. A polynomial factor of t gives a sum of such series with shifted parameters.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("n/n!").generating_function(x)
    x*e^x
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sage.all import QQ, ZZ, prod

from sage_hts import limits
from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants.field import Extension
from sage_hts.constants.parents import inverse_modulo
from sage_hts.constants.towers import adjoin
from sage_hts.terms.kernel import position, shift_class
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import Class
from sage_hts.writing.normal.periodic import ClassTerm

_NEAR = 16  # a factor this close to a parameter moves it, and does not become a new one


@dataclass(frozen=True)
class HypergeometricSeries:
    """
    The trace of ``poly(k)*constant^k`` times the products of ``upper`` over those of ``lower``.

    The products are over i < k, of monic irreducible polynomials at i. The term at k >= 0 is the
    coefficient at ``k + offset`` in the class ``where``. From the place ``settled`` in that class
    on, the term is what it stands for in the formula. The modulus may be half an integer.
    """

    field: Extension
    where: Class
    constant: Scalar
    upper: tuple[Polynomial, ...]
    lower: tuple[Polynomial, ...]
    poly: Polynomial
    offset: int = 0
    settled: int = 0

    def growth(self, k: int) -> Scalar:
        """Return the term without ``poly``; at a negative k it may be ``None``, for undefined."""
        field = self.field
        points = [field.scalar(i) for i in range(min(k, 0), max(k, 0))]
        top, bottom = (
            prod((p(x) for p in side for x in points), field.one)
            for side in (self.upper, self.lower)
        )
        if not top or not bottom:
            return None
        return self.constant**k * (top / bottom if k > 0 else bottom / top)

    def coefficient(self, n: int) -> Scalar:
        k = QQ(n - self.where[1]) / self.where[0] - self.offset
        if k < 0 or k not in ZZ:
            return self.field.base.zero
        return self.field.trace(self.poly(self.field.scalar(k)) * self.growth(int(k)))

    def irregular(self) -> Iterator[int]:
        """Yield the indices at which the term may differ from its part of the formula."""
        modulus, residue = self.where
        places = range(min(self.offset, 0), max(self.offset, self.settled))
        return (int(modulus * k + residue) for k in places)

    def moved(self, steps: int) -> HypergeometricSeries | None:
        """Return the same term, begun this many places later, if it is defined there."""
        field, scale = self.field, self.growth(steps)
        if scale is None:
            return None
        upper, lower = (
            tuple(field.linear(p, 1, steps) for p in side) for side in (self.upper, self.lower)
        )
        poly = field.linear(self.poly, 1, steps) * field.polys([scale])
        return replace(self, upper=upper, lower=lower, poly=poly, offset=self.offset + steps)

    def changed(
        self, poly: Polynomial, upper: tuple[Polynomial, ...], lower: tuple[Polynomial, ...]
    ) -> HypergeometricSeries:
        """Return the term with another ``poly`` and more parameters, which may cancel others."""
        above, below = [*self.upper, *upper], []
        for p in (*self.lower, *lower):
            if p in above:
                above.remove(p)
            else:
                below.append(p)
        return replace(self, upper=tuple(above), lower=tuple(below), poly=poly)

    def standard(self) -> HypergeometricSeries:
        """Return the term times k!, whose parameters are those in the notation pFq."""
        return self.changed(self.poly, (self.field.n + self.field.polys.one(),), ())


def terms_of(block: Block, piece: ClassTerm) -> Iterator[HypergeometricSeries]:
    """
    Write a piece of a block as terms.

    Partial fractions lead to the table if the block is geometric. Otherwise they only serve to
    make a trace of a factor whose roots have no short names.
    """
    (*_, kernel), ratio = block.restricted(piece.where)
    field, apart = kernel.field, kernel.field.polys.one()
    upper, lower = (tuple(p for p, e in kernel.factors for _ in range(s * e)) for s in (1, -1))
    top, bottom = (piece.ratio * ratio).linear(*piece.where).lowest_terms()
    term = HypergeometricSeries(
        field, piece.where, kernel.constant * piece.twist, upper, lower, top
    )
    for factor, times in field.factor(bottom):
        if block.kernel.is_geometric or factor.degree() > 2:
            apart *= factor**times
            yield from _principal_part(term, bottom, factor, times)
    if apart.degree():
        bottom //= apart
        top = (top - top * inverse_modulo(bottom % apart, apart) % apart * bottom) // apart
    if top:
        yield _absorbed(replace(term, poly=top), bottom)


def _principal_part(
    term: HypergeometricSeries, bottom: Polynomial, factor: Polynomial, times: int
) -> Iterator[HypergeometricSeries]:
    """Yield the partial fractions of ``term.poly/bottom`` at the roots of a factor, as traces."""
    large, embed, root = adjoin(term.field, factor)
    centre = large.polys([root, large.one])
    above, below = (large.mapped(embed, p)(centre) for p in (term.poly, bottom))
    series = above * below.shift(-times).inverse_series_trunc(times)
    upper, lower = (
        tuple(f for p in side for f, _ in large.factor(large.mapped(embed, p)))
        for side in (term.upper, term.lower)
    )
    for i in range(times):
        if series[i]:
            poly = large.polys([series[i]])
            part = HypergeometricSeries(large, term.where, embed(term.constant), upper, lower, poly)
            yield _absorbed(part, large.polys([-root, large.one]) ** (times - i))


def _absorbed(term: HypergeometricSeries, bottom: Polynomial) -> HypergeometricSeries:
    """Divide a term by a monic polynomial, with as few new parameters as possible."""
    field = term.field
    first = max([-1, *field.integer_roots(bottom)]) + 1
    limits.check("head", first, "the number of terms before the formula holds")
    # Where most of the first terms are 0, the series begins after them.
    zeros = [k for k in field.integer_roots(term.poly) if k >= first]
    first = max([first, *(k + 1 for i, k in enumerate(zeros) if k - first <= 2 * i)])
    moved = term.moved(first)
    assert moved is not None
    term, bottom = replace(moved, settled=first), field.linear(bottom, 1, first)
    while bottom.degree():
        factor = min((f for f, _ in field.factor(bottom)), key=lambda f: position(field, f))
        term = _over(term, factor)
        bottom //= factor
        common = field.gcd(term.poly, bottom)
        term, bottom = replace(term, poly=term.poly // common), bottom // common
    while True:
        # Factors of the numerator that move a parameter by one.
        factors = (f for f, _ in field.factor(term.poly) if f[0])
        pairs = ((f, field.linear(f, 1, 1)) for f in factors)
        upper = term.standard().upper
        pair = next(((f, g) for f, g in pairs if f in upper or g in term.lower), None)
        if pair is None:
            return term
        poly = term.poly // pair[0] * field.polys([pair[0][0]])
        term = term.changed(poly, (pair[1],), (pair[0],))


def _over(term: HypergeometricSeries, factor: Polynomial) -> HypergeometricSeries:
    """Divide by an irreducible polynomial: the parameters change, and ``poly`` stays one."""
    field = term.field
    base, place = shift_class(field, factor)

    def distances(side: tuple[Polynomial, ...]) -> list[int]:
        return [
            steps - place for own, steps in (shift_class(field, p) for p in side) if own == base
        ]

    # The parameter at ``low`` becomes the one at ``high``; both count from the factor.
    if below := [d for d in distances(term.lower) if -_NEAR <= d <= 0]:
        low, high = max(below), 1
    elif above := [d for d in distances(term.upper) if 0 < d <= _NEAR]:
        low, high = 0, min(above)
    else:
        low, high = 0, 1
    between = [field.linear(factor, 1, d) for d in range(low, high)]
    product = prod(between, field.polys.one())
    poly = term.poly * (product // factor) * field.polys([~product[0]])
    return term.changed(poly, (between[0],), (field.linear(factor, 1, high),))


def series_of(term: HypergeometricSeries) -> Iterator[tuple[int, Scalar, HypergeometricSeries]]:
    """
    Split the term as ``weight*w^i`` times hypergeometric series, for each i that occurs.

    The series are standard terms, of which only the parameters count.
    """
    field, others, differences = term.field, term.standard(), term.poly
    for i in range(term.poly.degree() + 1):
        if differences[0]:
            upper, lower = (
                tuple(field.linear(p, 1, i) for p in side) for side in (others.upper, others.lower)
            )
            yield i, differences[0] * term.growth(i), replace(term, upper=upper, lower=lower)
        differences = field.linear(differences, 1, 1) - differences
