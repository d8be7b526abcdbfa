r"""
From inhomogeneous recurrences to a tail.

If L S = r and M annihilates r, then M L annihilates S. Exact values of S single out the solution,
which may or may not have a closed form. M is large, and what it would be for several parts is
mostly the same. So parts without a closed form are added and interlaced as equations L S = r, and
only the whole is made homogeneous.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("sum(1/k!, k, 0, n)")
    (n + 2)*a(n + 2) - (n + 3)*a(n + 1) + a(n) = 0
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

from sage_hts.constants.constant import ZERO, Constant
from sage_hts.errors import LimitExceededError, UnsupportedInputError
from sage_hts.holonomic import closure
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.tail import Tail, total
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.solving.inhomogeneous import fit_inhomogeneous, quotient_applied
from sage_hts.tails.classes import by_class
from sage_hts.terms.descent import smallest_formula
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

# Past this size of the right side, the homogeneous recurrence is the slower way.
_HARD = 4
_NO = "no solution of hypergeometric type has the values of this sum"


@dataclass(frozen=True)
class SumEquation:
    """The ``operator`` maps the sequence ``value`` to ``right``."""

    operator: Operator
    right: Tail
    value: Callable[[int], Constant]
    refutation: str = ""  # why the sequence has no formula, if that is proved

    def reduced(self) -> SumEquation:
        """Return the equation with a primitive operator, over the smallest fields."""
        operator = self.operator
        first = max(self.right.safe_from, operator.runs_from())
        if self.right.formula is None:
            return replace(self, right=self.right.narrowed(first=first))
        short, formula = operator.primitive(), self.right.formula
        if formula:
            leading = (x.coefficients[-1] for x in (short, operator))
            formula = smallest_formula(formula * Formula.rational(operator.ground, *leading))
        right = Tail(formula, max(first, formula.defined_from()))
        return replace(self, operator=short.shrunk(), right=right)

    @cached_property
    def homogeneous(self) -> Tail:
        """The tail that a reduced equation gives without solving."""
        operator, rule = self.operator, self.right.rule
        if isinstance(rule, Operator):
            operator = compose(rule, [operator], 0)
        elif rule:
            operator = compose(Operator.quickly_annihilating(rule), [operator], 0)
        first, reason = max(self.right.first, operator.runs_from()), self.right.refutation
        return shrunk(Tail.annihilated(operator.primitive(), first, self.refutation or reason))

    def solved(self) -> Tail | SumEquation:
        """Return the formula of the solution of a reduced equation, or else the equation."""
        formula = self.right.formula
        if reason := self.refutation or self.right.refutation:
            return replace(self, refutation=reason)
        if formula is not None and not self.operator.order:
            return self.right
        try:
            if formula and self.operator.coefficients[0] and self._size() > _HARD:
                return Tail(
                    *fit_inhomogeneous(self.operator, formula, self.right.first, self.value)
                )
            tail = self.homogeneous
            return Tail(*fit(tail.operator, tail.first, self.value)) if tail.operator else tail
        except NotHypergeometric:
            return replace(self, refutation=_NO)
        except (UnsupportedInputError, LimitExceededError):
            return self

    def _size(self) -> int:
        right = self.right.closed
        return self.operator.degree() + len(right.blocks) + sum(r.size() for r in right.ratios())

    def spread(self, size: int, residue: int) -> SumEquation:
        """Return the equation of the sequence that has this one on a class and is 0 elsewhere."""

        def value(n: int) -> Constant:
            return self.value(n // size) if n % size == residue else ZERO

        operator, right = self.operator.spread(size, residue), self.right.spread(size, residue)
        return SumEquation(operator, right, value, self.refutation).reduced()


Part = Tail | SumEquation


def _added(equations: list[SumEquation]) -> SumEquation:
    """Return a reduced equation for the sum of reduced ones, whose right sides are formulas."""
    if not equations[1:]:
        return equations[0]
    common = reduce(closure.lclm, {_key(x.operator): x.operator for x in equations}.values())
    first = max(equation.right.first for equation in equations)
    right = Formula.total(quotient_applied(x.operator, common, x.right.closed) for x in equations)

    def value(n: int) -> Constant:
        return sum((equation.value(n) for equation in equations), ZERO)

    return SumEquation(common, Tail(right, first), value).reduced()


def _key(operator: Operator) -> Hashable:
    return operator.ground, *map(operator.field.poly_key, operator.coefficients)


def _unsolved(parts: Iterable[Part]) -> tuple[list[SumEquation], list[Tail]]:
    """Return the equations whose right sides are formulas, and the tails of the other parts."""
    equations, tails = [], []
    for part in parts:
        if isinstance(part, SumEquation) and part.right.formula is not None:
            equations.append(part)
        else:
            tails.append(tail_of(part))
    return equations, tails


def added(equations: list[SumEquation]) -> Part:
    """Return the sum of the solutions, as a formula if one is found."""
    alike: dict[Hashable, list[SumEquation]] = {}
    for equation in map(SumEquation.reduced, equations):
        key = id(equation) if equation.right.formula is None else _key(equation.operator)
        alike.setdefault(key, []).append(equation)
    return joined(_added(group).solved() for group in alike.values())


def joined(parts: Iterable[Part]) -> Part:
    """Return the sum of parts that were solved one by one."""
    equations, tails = _unsolved(parts)
    if equations[1:]:
        equations, more = _unsolved([_added(equations).solved()])
        tails += more
    return _plus(equations[0], total(tails)) if equations else shrunk(total(tails))


def scaled(part: Part, factor: Tail) -> Part:
    if factor.formula == Formula.constant(1) and not factor.safe_from:
        return part
    return tail_of(part) * factor


def _plus(equation: SumEquation, tail: Tail) -> Part:
    if tail.formula is None:
        return shrunk(equation.homogeneous + tail)
    formula = tail.formula

    def value(n: int) -> Constant:
        return equation.value(n) + Constant(formula.ground, formula.value(n))

    if not formula:
        return replace(equation, right=equation.right.narrowed(first=tail.safe_from))
    right = equation.right + tail.with_formula(equation.operator.apply(formula))
    return replace(equation, right=right, value=value).reduced()


def tail_of(part: Part) -> Tail:
    return part.homogeneous if isinstance(part, SumEquation) else part


def on_classes(rule: Callable[..., Part], where: Class, args: Sequence[Tail]) -> Part:
    """Do as :func:`by_class` does, for a rule that may give an equation."""
    equations: list[SumEquation] = []

    def closed(part: Class, *formulas: Formula) -> Tail:
        unsolved, tails = _unsolved([rule(part, *formulas)])
        equations.extend(x.spread(part[0] // where[0], part[1] // where[0]) for x in unsolved)
        return total(tails)

    rest = by_class(closed, where, args)
    if not equations:
        return rest
    # The classes are disjoint, so the whole has no formula if one of them has none.
    reason = max(rest.refutation, *(equation.refutation for equation in equations))
    return replace(_plus(_added(equations), rest), refutation=reason)


def shrunk(tail: Tail) -> Tail:
    """Return the tail over the smallest field, as after conjugate terms were added."""
    if tail.operator is None:
        return tail.with_formula(smallest_formula(tail.closed))
    return Tail.annihilated(tail.operator.monic().shrunk(), tail.first, tail.refutation)
