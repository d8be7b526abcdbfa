r"""Tails: what is known of a sequence for all but finitely many indices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce

from sage_hts.aliases import Rational
from sage_hts.constants.constant import Constant, GammaPole, UndefinedError
from sage_hts.holonomic import closure
from sage_hts.holonomic.operator import Operator
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


class Obstacle(Exception):
    """A part of an expression has no tail. The reader fills in ``node``, the part as written."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason
        self.node: Node | None = None


class NotATerm(Obstacle):
    """A divisor is not a single term on each class."""


class UndefinedClass(Obstacle):
    """
    The value is undefined at all late indices of a class. At a ``pole`` its reciprocal is 0.

    That is so from the index ``first`` on, wherever the tails that the reader has found so far
    hold. If no such index is known, the terms cannot be given a value.
    """

    def __init__(self, where: Class, pole: bool = False, first: int | None = None) -> None:
        super().__init__("undefined")
        self.where, self.pole, self.first = where, pole, first

    def after(self, where: Class, first: int) -> UndefinedClass:
        """Claim it only from the member of a class that has the number ``first``."""
        if self.first is not None and first > 0:
            self.first = max(self.first, where[0] * first + where[1])
        return self


class UndefinedFrom(UndefinedError):
    """On the class that a rule was given, the value is undefined from ``first`` on."""

    def __init__(self, first: int, pole: bool = False) -> None:
        super().__init__("undefined")
        self.first, self.pole = first, pole


@contextmanager
def undefined_from(first: int) -> Iterator[None]:
    """State that, if the value computed here is undefined, so are all from ``first`` on."""
    try:
        yield
    except UndefinedError as error:
        raise UndefinedFrom(first, isinstance(error, GammaPole)) from None


@dataclass(frozen=True)
class Tail:
    """
    A ``rule`` for the late terms: a formula, or an operator that annihilates them.

    The sequence is defined, and equals the formula, at each index from ``first`` on that is not
    among the ``exceptions``. An operator holds at each index from ``first`` on, where its leading
    coefficient has no roots, and there are no exceptions. If the sequence is already proved to have
    no formula, ``refutation`` says why.
    """

    rule: Formula | Operator
    first: int = 0
    exceptions: frozenset[int] = frozenset()
    refutation: str = ""

    @property
    def formula(self) -> Formula | None:
        return self.rule if isinstance(self.rule, Formula) else None

    @property
    def operator(self) -> Operator | None:
        return self.rule if isinstance(self.rule, Operator) else None

    @staticmethod
    def constant(value: Constant | Rational) -> Tail:
        return Tail(Formula.constant(value))

    @staticmethod
    def annihilated(operator: Operator, first: int, refutation: str = "") -> Tail:
        """Return the tail of a sequence that is defined and annihilated from ``first`` on."""
        first = max(first, operator.runs_from())
        return Tail(
            operator if operator.order else Formula.constant(0), first, refutation=refutation
        )

    @property
    def closed(self) -> Formula:
        assert self.formula is not None
        return self.formula

    @property
    def safe_from(self) -> int:
        return max([self.first, *(k + 1 for k in self.exceptions)])

    def as_constant(self) -> Constant | None:
        return None if self.formula is None else self.formula.as_constant()

    def narrowed(self, *others: Tail, first: int = 0, exceptions: Iterable[int] = ()) -> Tail:
        """Return this tail, claimed only where the others hold too."""
        first = max(first, self.first, *(tail.first for tail in others))
        extra = self.exceptions.union(exceptions, *(tail.exceptions for tail in others))
        result = replace(self, first=first, exceptions=frozenset(k for k in extra if k >= first))
        if self.formula is None:
            return replace(result, first=result.safe_from, exceptions=frozenset())
        return result

    def with_formula(self, formula: Formula) -> Tail:
        return Tail(formula, self.first, self.exceptions)

    def as_holonomic(self) -> Tail:
        if self.formula is None:
            return self
        operator = Operator.annihilating(self.formula)
        return Tail(operator, max(self.safe_from, operator.runs_from()))

    def section(self, size: int, residue: int) -> Tail:
        """Return the tail at ``size*k + residue``, for a formula."""
        exceptions = frozenset(k // size for k in self.exceptions if k % size == residue)
        first = max(-((residue - self.first) // size), 0)
        return Tail(self.closed.section(size, residue), first, exceptions)

    def spread(self, size: int, residue: int) -> Tail:
        """Return the tail that has this one on a class and is 0 elsewhere."""
        first = size * (self.first - 1) + residue + 1 if self.first else 0
        if self.operator is not None:
            return Tail.annihilated(self.operator.spread(size, residue), first, self.refutation)
        exceptions = frozenset(size * k + residue for k in self.exceptions)
        return Tail(self.closed.spread(size, residue), first, exceptions)

    def __neg__(self) -> Tail:
        return self if self.formula is None else self.with_formula(-self.formula)

    def __add__(self, other: Tail) -> Tail:
        return total([self, other])

    def __sub__(self, other: Tail) -> Tail:
        return total([self, -other])

    def __mul__(self, other: Tail) -> Tail:
        if self.formula is not None and other.formula is not None:
            return Tail(self.formula * other.formula).narrowed(self, other)
        for one, two in ((self, other), (other, self)):
            if (factor := one.as_constant()) is not None:
                return (two if factor else one).narrowed(one, two)
        pairs = ((self, other), (other, self))
        reason = next((a.refutation for a, b in pairs if a.refutation and b._is_unit()), "")
        return replace(_closure(closure.symmetric_product, self, other), refutation=reason)

    def _is_unit(self) -> bool:
        """Tell whether this is one hypergeometric term, whose reciprocal is a formula too."""
        if self.formula is None or self.formula.period() > 1:
            return False
        return [block.kernel.field.degree for block in self.formula.blocks] == [1]


def _closure(operation: Callable[..., Operator], left: Tail, right: Tail) -> Tail:
    left, right = left.as_holonomic(), right.as_holonomic()
    return Tail.annihilated(operation(left.operator, right.operator), max(left.first, right.first))


def total(tails: Iterable[Tail]) -> Tail:
    items = list(tails)
    closed = [tail for tail in items if tail.formula is not None]
    result = Tail(Formula.total(tail.closed for tail in closed)).narrowed(*closed)
    others = [tail for tail in items if tail.formula is None]
    if not others:
        return result
    parts = [*others, result] if result.formula else others
    result = reduce(lambda a, b: _closure(closure.lclm, a, b), parts).narrowed(result)
    return replace(result, refutation="" if others[1:] else others[0].refutation)


def interlace(sections: list[Tail]) -> Tail:
    result = total(tail.spread(len(sections), j) for j, tail in enumerate(sections))
    return replace(result, refutation=max(tail.refutation for tail in sections))
