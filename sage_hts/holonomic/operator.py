r"""
Recurrence operators with polynomial coefficients.

An operator `\sum p_i(n) S^i` sends the sequence a to `\sum p_i(n) a(n + i)`.

EXAMPLES::

    sage: from sage_hts.terms.formula import Formula
    sage: from sage_hts.holonomic.operator import Operator
    sage: Operator.annihilating(Formula.factorial()).coefficients
    [-n - 1, 1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from math import lcm

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, embedding, join, mean
from sage_hts.constants.linear import without_content
from sage_hts.terms.formula import Formula
from sage_hts.terms.linear import annihilator, characteristic_polynomial, is_c_finite, with_step


class Operator:
    """The sum of ``coefficients[i](n)`` times the ``i``-th shift. It is not zero."""

    def __init__(self, ground: GroundField, coefficients: Iterable[Polynomial]) -> None:
        self.ground, self.field = ground, ground.field
        self.coefficients = list(coefficients)
        while not self.coefficients[-1]:
            self.coefficients.pop()
        self.order = len(self.coefficients) - 1
        limits.check("order", self.order, "the order of the recurrence")

    @staticmethod
    def annihilating(formula: Formula, step: int = 1) -> Operator:
        """Return the operator of least order in shifts by ``step`` that annihilates the formula."""
        return Operator(formula.ground, annihilator(formula, step))

    @staticmethod
    def quickly_annihilating(formula: Formula) -> Operator:
        """Return an annihilator, with constant coefficients if there is one."""
        if not is_c_finite(formula):
            return Operator.annihilating(formula)
        polys = formula.ground.field.polys
        return Operator(formula.ground, (polys([c]) for c in characteristic_polynomial(formula)))

    def to(self, ground: GroundField) -> Operator:
        if ground is self.ground:
            return self
        embed = embedding(self.ground, ground)
        return Operator(ground, (ground.field.mapped(embed, p) for p in self.coefficients))

    def shrunk(self) -> Operator:
        """Return this operator over the smallest field that holds its coefficients."""
        if self.ground is RATIONAL_GROUND:
            return self
        small = self.ground.generated(c for p in self.coefficients for c in p)
        shrink = mean(self.ground, small)
        return Operator(small, (small.field.mapped(shrink, p) for p in self.coefficients))

    def degree(self) -> int:
        return int(max([p.degree() for p in self.coefficients]))

    def primitive(self) -> Operator:
        """Return this operator without common factor, and with a monic leading coefficient."""
        return Operator(self.ground, without_content(self.field, self.coefficients))

    def _scaled(self, value: Scalar) -> Operator:
        return Operator(self.ground, (self.field.times(p, value) for p in self.coefficients))

    def monic(self) -> Operator:
        return self._scaled(~self.coefficients[-1].leading_coefficient())

    def without_fractions(self) -> Operator:
        """Return the least multiple of the monic operator that has no denominators."""
        monic, ground = self.monic(), self.ground
        if ground is RATIONAL_GROUND:
            return monic._scaled(
                self.field.scalar(lcm(*(p.denominator() for p in monic.coefficients)))
            )
        scale = ground.common_denominator(c for p in monic.coefficients for c in p)
        tops = (ground.expand(c * scale)[0] for p in monic.coefficients for c in p)
        parts = (
            x for top in tops for a in top.values() for x in ground.numbers.field.coordinates(a)
        )
        return monic._scaled(scale * self.field.scalar(lcm(*(int(x.denominator()) for x in parts))))

    def residual(self, term: Callable[[int], Constant], n: int) -> Constant:
        """Return what the operator makes of these terms at one index."""
        point = self.field.scalar(n)
        weights = ((i, p(point)) for i, p in enumerate(self.coefficients) if p)
        return sum((term(n + i) * Constant(self.ground, c) for i, c in weights), Constant.of(0))

    def valid_for(self, term: Callable[[int], Constant], places: Iterable[int]) -> Operator:
        """Multiply by ``n - k`` for each of the places k where the terms fail the recurrence."""
        factor = self.field.polys.one()
        for k in places:
            if self.residual(term, k):
                limits.check("degree", factor.degree() + 1, "the degree")
                factor *= self.field.polys([self.field.scalar(-k), self.field.one])
        return Operator(self.ground, (p * factor for p in self.coefficients))

    def shifted(self, steps: Rational) -> Operator:
        """Return the operator for ``a(n + steps)``, for a rational number of steps."""
        if not steps or not self.degree():
            return self
        return Operator(self.ground, (self.field.linear(p, 1, steps) for p in self.coefficients))

    def raised(self, steps: int) -> Operator:
        """Multiply on the left by a power of the shift."""
        padding = [self.field.polys.zero()] * steps
        return Operator(self.ground, padding + self.shifted(steps).coefficients)

    @cached_property
    def essential(self) -> Operator:
        """The primitive operator with a nonzero first coefficient and the same late solutions."""
        gap = next(i for i, p in enumerate(self.coefficients) if p)
        result = Operator(self.ground, self.coefficients[gap:]).shifted(-gap).primitive()
        result.essential = result
        return result

    def runs_from(self) -> int:
        """Return the least index, not negative, from which each equation gives its latest term."""
        return max([-1, *self.field.integer_roots(self.coefficients[-1])]) + 1

    def regular_from(self) -> int:
        """Return an index, not negative, from which the recurrence can be run both ways."""
        gap = next(i for i, p in enumerate(self.coefficients) if p)
        ends = (self.coefficients[gap], self.coefficients[-1])
        roots = [k for p in ends if p.degree() > 0 for k in self.field.integer_roots(p)]
        return max([-1, *roots]) + 1 + gap

    def spread(self, modulus: int, residue: int) -> Operator:
        """Return the operator for ``a((n - residue)/modulus)`` on that class, 0 elsewhere."""
        scale = QQ((1, modulus))
        polys = [self.field.linear(p, scale, -residue * scale) for p in self.coefficients]
        return Operator(self.ground, with_step(polys, modulus))

    def apply(self, formula: Formula) -> Formula:
        present = ((i, p) for i, p in enumerate(self.coefficients) if p)
        parts = (Formula.rational(self.ground, p) * formula.section(1, i) for i, p in present)
        return Formula.total(parts)


def compose(outer: Operator, inner: list[Operator], residue: int) -> Operator:
    """Compose, on one class, with the operator that is ``inner[j]`` on the class ``j``."""
    ground = join(outer.ground, *(operator.ground for operator in inner))
    field = ground.field
    result = [field.polys.zero()] * (outer.order + max(op.order for op in inner) + 1)
    for i, p in enumerate(outer.to(ground).coefficients):
        if p:
            for j, q in enumerate(inner[(residue + i) % len(inner)].to(ground).coefficients):
                result[i + j] += p * field.linear(q, 1, i)
    return Operator(ground, result)
