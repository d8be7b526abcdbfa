r"""
Sequences: a formula, and the finitely many terms that it does not give.

Operations act on the formulas, and on the exceptions term by term.

EXAMPLES::

    sage: from sage_hts.terms.formula import Formula
    sage: from sage_hts.terms.sequence import Sequence
    sage: s = Sequence(Formula.factorial(), {1: 7/1})
    sage: [(s + s).value(n) for n in range(4)]
    [2, 14, 4, 12]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import add, mul

from sage_hts.aliases import Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField, embedding, join
from sage_hts.terms.formula import Formula


class Sequence:
    """``exceptions`` holds exactly the terms where ``formula`` is wrong or has a pole."""

    def __init__(self, formula: Formula, exceptions: dict[int, Scalar]) -> None:
        self.formula, self.exceptions = formula, exceptions
        self.ground = formula.ground
        self.has_least_ground = False  # whether that is known; finding it out is slow

    @staticmethod
    def of(formula: Formula, given: Mapping[int, Constant] | None = None) -> Sequence:
        """Return the formula with the given terms; any other pole has the value 0."""
        given = given or {}
        ground = join(formula.ground, *(c.ground for c in given.values()))
        values = dict.fromkeys(formula.poles(), ground.field.zero)
        values.update({n: c.to(ground) for n, c in given.items()})
        return Sequence._patched(formula.to(ground), values)

    @staticmethod
    def _patched(formula: Formula, values: dict[int, Scalar]) -> Sequence:
        own = values_at(formula.values, values)
        return Sequence(formula, {n: values[n] for n, v in own if v is None or v != values[n]})

    def to(self, ground: GroundField) -> Sequence:
        if ground is self.ground:
            return self
        embed = embedding(self.ground, ground)
        return Sequence(self.formula.to(ground), {n: embed(v) for n, v in self.exceptions.items()})

    def settles_at(self) -> int:
        """Return the least index from which the formula gives every term."""
        return max(self.exceptions, default=-1) + 1

    def value(self, n: int) -> Scalar:
        return self.exceptions[n] if n in self.exceptions else self.formula.value(n)

    def term(self, n: int) -> Constant:
        return Constant(self.ground, self.value(n))

    def values(self, first: int) -> Iterator[Scalar]:
        for n, value in enumerate(self.formula.values(first), first):
            yield self.exceptions.get(n, value)

    def __bool__(self) -> bool:
        return bool(self.formula or self.exceptions)

    def __eq__(self, other: object) -> bool:
        # A difference would need each side's terms at the other's exceptions, however far out.
        if not isinstance(other, Sequence):
            return NotImplemented
        ground = join(self.ground, other.ground)
        left, right = self.to(ground), other.to(ground)
        return left.formula == right.formula and left.exceptions == right.exceptions

    def _combine(self, other: Sequence, operation: Callable[[Scalar, Scalar], Scalar]) -> Sequence:
        ground = join(self.ground, other.ground)
        left, right = self.to(ground), other.to(ground)
        places = left.exceptions.keys() | right.exceptions.keys()
        pairs = zip(values_at(left.values, places), values_at(right.values, places))
        values = {n: operation(a, b) for (n, a), (_, b) in pairs}
        return Sequence._patched(operation(left.formula, right.formula), values)

    def __add__(self, other: Sequence) -> Sequence:
        return self._combine(other, add)

    def __mul__(self, other: Sequence) -> Sequence:
        return self._combine(other, mul)

    def __neg__(self) -> Sequence:
        return Sequence(-self.formula, {n: -v for n, v in self.exceptions.items()})

    def __sub__(self, other: Sequence) -> Sequence:
        return self + -other


def values_at(
    values: Callable[[int], Iterator[Scalar]], places: Iterable[int]
) -> Iterator[tuple[int, Scalar]]:
    """Yield each place in ascending order with its value, stepping through runs of places."""
    running, expected = iter(()), None
    for n in sorted(places):
        if n != expected:
            running = values(n)
        yield n, next(running)
        expected = n + 1
