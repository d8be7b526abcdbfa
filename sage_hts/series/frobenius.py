r"""
The coefficients of a function, also at a branch point, after Frobenius.

The differential equation is a sum of powers of z times polynomials in z*d/dz. That operator sends
z^e log(z)^k to e z^e log(z)^k + k z^e log(z)^(k - 1). So on each class of exponents, the
coefficients of the highest power of the logarithm satisfy the usual recurrence, and those of a
lower power satisfy it with the higher ones on the right side. A class, and its highest power, can
begin only at a root of the indicial polynomial, and the expansion goes past all of these.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("log(z + z^2)")
    log(z) - sum((-1)^n*z^n/n, n, 1, infinity)
"""

from collections.abc import Iterator
from math import comb, gcd
from typing import NamedTuple

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.ground import join
from sage_hts.constants.linear import Vector, first_dependency, over_common_denominator
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.series.budget import Budget
from sage_hts.series.coefficients import beginning
from sage_hts.series.monomials import Monomial, least, separated
from sage_hts.series.summands import contracted, step_of
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect
from sage_hts.terms.ratio import Ratio


class HolonomicPart(NamedTuple):
    """A monomial times a power series in ``z^step``."""

    place: Monomial
    step: Rational
    coefficients: Holonomic


@remembered  # a summand without a closed form is asked for again, to write it with sums
def branches(node: Node, variable: str) -> list[HolonomicPart]:
    """Return series that add up to a reduced tree, and have no monomial in common."""
    unit = step_of(node, variable) or QQ.one()
    operator, end, early = beginning(contracted(node, variable, unit), variable)
    step = gcd(*(i for i, p in enumerate(operator.coefficients) if p)) or 1
    classes: dict[Monomial, dict[Monomial, Constant]] = {}
    for e, term in early.items():
        for place, c in separated(e, term, variable).items():
            key = Monomial(e - step * (e / step).floor(), place.irrational)
            classes.setdefault(key, {})[place] = c
    parts: list[HolonomicPart] = []
    for terms in classes.values():
        origin = least(terms)._replace(logs=max(place.logs for place in terms))
        parts += _Class(operator, origin, step, terms, end).parts(unit)
    return parts


class _Class:
    """The coefficients at the exponents ``origin + step*n``, for each power of the logarithm."""

    def __init__(
        self,
        operator: Operator,
        origin: Monomial,
        step: int,
        terms: dict[Monomial, Constant],
        end: int,
    ) -> None:
        self._origin, self._step, self._order = origin, step, operator.order // step
        self._top = origin.logs
        self._known = int(((end - origin.exponent) / step).ceil())
        self._terms = {
            (place.logs, int((place.exponent - origin.exponent) / step)): c
            for place, c in terms.items()
        }
        power = origin.power()
        self._ground = ground = join(operator.ground, power.ground)
        line = ground.field.polys([power.to(ground), ground.field.scalar(step)])
        polys = operator.to(ground).coefficients[::step]
        self._derivatives: list[list[Polynomial]] = []
        for _ in range(self._top + 1):
            self._derivatives.append([ground.field.polys(p(line)) for p in polys])
            polys = [p.derivative() for p in polys]

    def _equation(self, logs: int) -> Iterator[tuple[int, int, Polynomial]]:
        """Yield the power of the logarithm, the shift and the weight of each term."""
        for higher in range(logs, self._top + 1):
            for shift, p in enumerate(self._derivatives[higher - logs]):
                if p:
                    yield higher, shift, p * comb(higher, logs)

    def _term(self, logs: int, n: int) -> Constant:
        limits.check("head", n - self._known, "the number of terms before the formula holds")
        while self._known <= n:
            start = self._known - self._order
            point = self._ground.field.scalar(start)
            leading = Constant(self._ground, self._derivatives[0][-1](point))
            for k in range(self._top, -1, -1):
                parts = (
                    self._terms.get((higher, start + shift), ZERO)
                    * Constant(self._ground, p(point))
                    for higher, shift, p in self._equation(k)
                    if higher > k or shift < self._order
                )
                self._terms[k, self._known] = -sum(parts, ZERO) / leading
            self._known += 1
        return self._terms.get((logs, n), ZERO)

    def _operator(self, logs: int) -> Operator:
        """Return a recurrence for one power of the logarithm alone."""
        field, order = self._ground.field, self._order
        if logs == self._top or not order:
            return Operator(self._ground, self._derivatives[0])
        leading = self._derivatives[0][-1]

        def shifts() -> Iterator[tuple[Vector, Polynomial]]:
            # Each later term is a combination of ``order`` terms of this and the higher powers.
            row = {(logs, 0): Ratio(field.trivial, field.polys.one())}
            while True:
                yield over_common_denominator(field, ((k, r.top, r.bottom) for k, r in row.items()))
                row = {(k, shift + 1): r.linear(1, 1) for (k, shift), r in row.items()}
                for k in range(logs, self._top + 1):
                    if (r := row.get((k, order))) is not None:
                        equation = self._equation(k)
                        taken = (((h, i), r * Ratio(r.field, -p, leading)) for h, i, p in equation)
                        row = collect((*row.items(), *taken))

        watch = Budget("find the recurrence of a logarithmic series").rows(field)
        return Operator(self._ground, first_dependency(field, shifts(), watch))

    def parts(self, unit: Rational) -> Iterator[HolonomicPart]:
        """Yield the series for each power of the logarithm, with ``z^unit`` for z."""
        first = Operator(self._ground, self._derivatives[0]).runs_from()
        for logs in range(self._top, -1, -1):

            def term(n: int, logs: int = logs) -> Constant:
                return self._term(logs, n) * unit**logs

            place = Monomial.of(self._origin.power() * unit, logs)
            tail = Tail.annihilated(self._operator(logs), first)
            yield HolonomicPart(place, self._step * unit, Holonomic(tail, term))
