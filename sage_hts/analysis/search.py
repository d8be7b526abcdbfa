r"""
The indices at which a real sequence has a sign that is not allowed.

A range is halved until its enclosure has a sign, so a change of sign at `10^9` costs some hundred
enclosures. Single terms are enclosed in balls, and computed exactly if they are early or near 0.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import FormulaOutline
    sage: from sage_hts.analysis.search import formula_search
    sage: growth = FormulaOutline(hts("(10^9)^n - n!")._as_sequence().formula)
    sage: next(formula_search(growth, {0, 1}).failures(0, 10^20))
    2718281817
"""

from collections.abc import Callable, Iterator, Set
from math import isqrt

from sage.all import ComplexBallField

from sage_hts import limits
from sage_hts.aliases import Ball, Polynomial
from sage_hts.analysis.enclosures import Enclosure
from sage_hts.analysis.growth import FormulaOutline, Outline
from sage_hts.analysis.places import proved_sign
from sage_hts.analysis.stirling import Branch, branches
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.constants.numbers import PRECISIONS
from sage_hts.terms.formula import Formula
from sage_hts.terms.ratio import Ratio

_EARLY = 256  # up to here exact rational terms are the quickest
_SHORT = 8  # indices of a class that cost no more than an enclosure


@remembered
def _in_balls(branch: Branch, ratio: Ratio, bits: int) -> list[Polynomial]:
    return [branch.place.polynomial(p, bits) for p in (ratio.top, ratio.field.lift(ratio.bottom))]


def _enclosed(formula: Formula, n: int, bits: int) -> Ball | None:
    """Enclose a term, or return ``None`` at a pole. Summands that vanish are exactly 0."""
    total = ComplexBallField(bits).zero()
    for block in formula.blocks:
        if (ratio := formula.coefficient(block, n)) is not None:
            for branch in branches(formula.ground, block):
                top, bottom = (side(total.parent()(n)) for side in _in_balls(branch, ratio, bits))
                if top.contains_zero() or bottom.contains_zero():
                    if (value := ratio.value(n)) is None:
                        return None
                    top, bottom = branch.place.ball(value, bits), 1
                total += top / bottom * branch.value(n, bits)
    return total.real()


def term_sign(formula: Formula, n: int) -> int | None:
    """Return the sign of a term of a real formula, or ``None`` at a pole."""
    if formula.ground is not RATIONAL_GROUND or n > _EARLY and not formula.is_plain():
        tried = [bits for bits in PRECISIONS if bits > 2 * n.bit_length() + 32]
        for bits in tried[: 1 if n <= _EARLY else 4]:
            if (ball := _enclosed(formula, n, bits)) is None:
                return None
            if ball.is_zero() or not ball.contains_zero():
                return proved_sign(ball)
    value = formula.value(n)
    return None if value is None else Constant(formula.ground, value).sign()


def formula_search(growth: FormulaOutline, allowed: Set[int]) -> "SignSearch":
    """Return the search in a formula, whose poles count as failures."""
    return SignSearch(growth, allowed, lambda n: term_sign(growth.formula, n) not in allowed)


class SignSearch:
    """A search on one class. ``steps`` counts its enclosures and the terms given to ``fails``."""

    def __init__(self, growth: Outline, allowed: Set[int], fails: Callable[[int], bool]) -> None:
        self.growth, self.allowed, self._fails, self.steps = growth, allowed, fails, 0

    def _count(self) -> None:
        self.steps += 1
        limits.check("head", self.steps, "the number of steps in the search for a change of sign")

    def failures(self, first: int, end: int, backwards: bool = False) -> Iterator[int]:
        """Yield the indices in ``range(first, end)`` of signs that are not allowed."""
        growth, order, stack = self.growth, -1 if backwards else 1, [(first, end)]
        modulus, residue = growth.where
        while stack:
            first, end = stack.pop()
            low, high = first + (residue - first) % modulus, end - 1 - (end - 1 - residue) % modulus
            indices: range | list[int] | None = range(low, high + 1, modulus)
            sign = None if growth.leading or low < growth.valid_from else 0
            if sign is None and high - low >= _SHORT * modulus and high > _EARLY // 4:
                self._count()
                enclosure, wanted = Enclosure(growth, low, high), self.allowed - {0}
                if (sign := enclosure.sign) is None:
                    indices = enclosure.exceptions(*wanted) if len(wanted) == 1 else None
            if indices is None:
                middle = isqrt(max(low, 1) * high) if high > 4 * low else (low + high) // 2
                middle = max(middle, _EARLY // 4 if low < _EARLY // 4 else low)
                stack += [(middle + 1, high + 1), (low, middle + 1)][::order]
            elif sign is None:
                for n in indices[::order]:
                    self._count()
                    if self._fails(n):
                        yield n
            elif sign not in self.allowed:
                yield from indices[::order]
