r"""
Holonomic sequences: a tail, and a way to compute each term.

The tail gives the formula of the late terms; the early terms that differ from it are listed.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.solving.holonomic import Holonomic
    sage: Holonomic.of(hts("n!")._sequence, 0).sequence().value(5)
    120
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

from sage_hts import limits
from sage_hts.constants.constant import ZERO, Constant, common_values
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, join
from sage_hts.holonomic import closure
from sage_hts.holonomic.differential import DifferentialEquation, equation_of, product_recurrence
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.shortening import shortened
from sage_hts.holonomic.tail import Tail
from sage_hts.holonomic.terms import Terms
from sage_hts.solving import guard
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.syntax.statement import Statement
from sage_hts.terms.descent import smallest
from sage_hts.terms.equality import is_nonzero
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence


@dataclass(frozen=True)
class Holonomic:
    """``term`` gives any term from ``start`` on; the earlier ones are 0."""

    tail: Tail
    term: Callable[[int], Constant]
    start: int = 0
    guarded: bool = False  # the terms do not come from the tail, so they can check each answer
    source: Statement | None = None  # what it was read from; exact constants of growth need that

    def sequence(self) -> Sequence:
        """Return the sequence over the field of its values, or raise ``NotHypergeometric``."""
        if isinstance(self._solution, NotHypergeometric):
            raise self._solution
        return self._solution

    @cached_property
    def _solution(self) -> Sequence | NotHypergeometric:
        try:
            return self._solved()
        except NotHypergeometric as reason:
            return reason

    def _solved(self) -> Sequence:
        formula, first = self.tail.rule, max(self.tail.first, self.start)
        if isinstance(formula, Operator):
            self._head(first)
            if self.tail.refutation:
                raise NotHypergeometric(self.tail.refutation)
            formula, first = fit(formula, first, self.term)
        sequence = smallest(Sequence.of(formula, self._head(first)))
        if self.guarded:
            guard.check_formula(sequence, first, self.term)
        return sequence

    def recurrence(self, step: int = 1) -> Operator:
        """Return an operator in shifts by ``step`` that annihilates the terms from the start on."""
        first = max(self.tail.first, self.start)
        if isinstance(self.tail.rule, Formula):
            operator = Operator.annihilating(self.tail.rule, step)
        else:
            if self.guarded:
                guard.check_operator(self.tail.rule, first, self.term)
            operator = closure.in_steps(self.tail.rule, step)
            first = max(first, self.tail.rule.regular_from()) if step > 1 else first
        order = operator.order
        places = {*range(first), *(n - i for n in self.tail.exceptions for i in range(order + 1))}
        return operator.valid_for(self.term, sorted(n for n in places if n >= self.start))

    @cached_property
    def unrolled(self) -> Holonomic:
        """The same sequence, with terms that come from the tail."""
        if self.tail.operator is None:
            return replace(Holonomic.of(self.sequence(), self.start), source=self.source)
        operator, first = self.tail.operator, max(self.tail.first, self.start)
        if self.guarded:
            guard.check_operator(operator, first, self.term)
        return replace(self, term=Terms(operator, first, cache(self.at)), guarded=False)

    @cached_property
    def short(self) -> Holonomic:
        """The same sequence, unrolled from the shortest operator that is found."""
        if self.tail.operator is None:
            return self.unrolled
        terms = self.unrolled.term
        operator, first = shortened(self.tail.operator, max(self.tail.first, self.start), terms)
        while first > self.start and not operator.residual(terms, first - 1):
            first -= 1
        tail = Tail.annihilated(operator, first, self.tail.refutation)
        result = Holonomic(tail, Terms(operator, first, terms), self.start, source=self.source)
        vars(result).update(short=result, unrolled=result)
        return result

    def at(self, n: int) -> Constant:
        """Return the term at any integer."""
        return self.term(n) if n >= self.start else ZERO

    def ground(self) -> GroundField:
        """Return a field that holds all the terms, as small as the shortest recurrence allows."""
        if self.tail.formula is not None:
            return self.sequence().ground
        short = self if self.tail.rule.ground is RATIONAL_GROUND else self.short
        terms = (short.term(n).shrunk() for n in short.deciding_places())
        return join(short.tail.rule.ground, common_values(terms)[0])

    def from_zero(self) -> Holonomic:
        """Return the sequence with the zeros before its start as terms."""
        return replace(self, tail=self._late(), term=self.at, start=0) if self.start else self

    def annihilator(self) -> tuple[Operator, int]:
        """Return an operator, and the index from which it holds and gives each further term."""
        tail = self._late().as_holonomic()
        assert tail.operator is not None
        return tail.operator, max(tail.first, tail.operator.runs_from())

    def deciding_places(self) -> list[int]:
        """Return indices whose terms, with the tail, determine all the others."""
        operator, first = self.annihilator()
        end = first + operator.order
        limits.check("head", end - self.start, "the number of terms before the recurrence holds")
        return [*range(self.start, end)]

    def irregular_places(self) -> list[int]:
        """Return the indices whose terms the tail does not give."""
        if self.tail.formula is None:
            return self.deciding_places()
        places = {*range(self.start, self.tail.first), *self.tail.exceptions}
        return sorted(n for n in places if n >= self.start)

    def is_nonzero(self) -> bool:
        if self.tail.formula is not None:
            return is_nonzero(self.sequence())
        return self.first_nonzero() is not None

    def first_nonzero(self) -> int | None:
        """Return the index of the first term that is not 0, if there is one."""
        if self.tail.formula is not None and not self.is_nonzero():
            return None
        return next((n for n in self.deciding_places() if self.term(n).is_nonzero()), None)

    def first_difference(self, other: Holonomic) -> int | None:
        """Return the first index at which the two differ, from where both have begun."""
        return replace(self + -other, start=max(self.start, other.start)).first_nonzero()

    def _late(self) -> Tail:
        return self.tail.narrowed(first=self.start)

    def __neg__(self) -> Holonomic:
        return Holonomic(-self.tail, lambda n: -self.term(n), self.start)

    def __add__(self, other: Holonomic) -> Holonomic:
        start = min(self.start, other.start)
        return Holonomic(self._late() + other._late(), lambda n: self.at(n) + other.at(n), start)

    def __mul__(self, other: Holonomic) -> Holonomic:
        start = max(self.start, other.start)
        return Holonomic(self._late() * other._late(), lambda n: self.at(n) * other.at(n), start)

    def section(self, slope: int, intercept: int) -> Holonomic:
        """Return the terms at ``slope*n + intercept``, for a slope that is not negative."""
        if not slope:
            return Holonomic(Tail.constant(self.at(intercept)), lambda _: self.at(intercept))

        def reaching(index: int) -> int:
            return max(-((intercept - index) // slope), 0)

        late, start = self._late(), reaching(self.start)
        if isinstance(late.rule, Formula):
            hit = (reaching(n) for n in late.exceptions if (n - intercept) % slope == 0)
            tail = Tail(late.rule.section(slope, intercept), reaching(late.first), frozenset(hit))
        else:
            first = max(late.first, late.rule.regular_from())
            operator = closure.section(late.rule, slope, intercept)
            tail = Tail.annihilated(operator, reaching(first), late.refutation * (slope == 1))
        return Holonomic(tail, lambda n: self.at(slope * n + intercept), start)

    def spread(self, modulus: int, residue: int) -> Holonomic:
        """Return the sequence that has these terms on a residue class, and is 0 elsewhere."""
        return Holonomic(
            self._late().spread(modulus, residue),
            lambda n: self.at(n // modulus) if n % modulus == residue else ZERO,
        )

    def partial_sums(self) -> Holonomic:
        """Return the solution of ``S(n + 1) - S(n) = s(n + 1)``."""
        late = self._late()
        outer = late.operator or Operator.quickly_annihilating(late.closed)
        one, sums = outer.field.polys.one(), [ZERO]

        def term(n: int) -> Constant:
            while len(sums) <= n + 1:
                sums.append(sums[-1] + self.at(len(sums) - 1))
            return sums[n + 1]

        operator = compose(outer.shifted(1), [Operator(outer.ground, [-one, one])], 0)
        return Holonomic(Tail.annihilated(operator, late.safe_from), term, self.start)

    def differential_equation(self, ground: GroundField | None = None) -> DifferentialEquation:
        """Return an equation for the ordinary generating function, over at least this field."""
        operator, first = self.annihilator()
        limits.check("degree", first, "the number of terms before the recurrence holds")
        return equation_of(operator, first, self.at, ground)

    def convolution(self, other: Holonomic) -> Holonomic:
        ground = join(*(s.differential_equation().ground for s in (self, other)))
        operator = product_recurrence(*(s.differential_equation(ground) for s in (self, other)))

        def term(n: int) -> Constant:
            return sum((self.at(k) * other.at(n - k) for k in range(n + 1)), ZERO)

        return Holonomic(Tail.annihilated(operator, 0), term, self.start + other.start)

    @staticmethod
    def of(sequence: Sequence, start: int = 0) -> Holonomic:
        tail = Tail(sequence.formula, 0, frozenset(sequence.exceptions))
        return Holonomic(tail, sequence.term, start)

    def _head(self, first: int) -> dict[int, Constant]:
        limits.check("head", first, "the number of terms before the formula holds")
        places = sorted({*range(first), *self.tail.exceptions})
        return {n: self.term(n) if n >= self.start else ZERO for n in places}
