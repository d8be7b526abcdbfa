r"""
Letters: a basis of the formulas modulo those that have a sum of hypergeometric type.

A shift changes a formula by a difference, so each block can be moved to the class 0. Its periodic
coefficient is then expanded in roots of unity. This leaves traces of single hypergeometric terms
of different types, and each is reduced alone. The letters are the monomials of the remainders.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.summation.liouvillian.letters import Alphabet
    sage: formula = hts("(-1)^n*n/(n + 2)")._sequence.formula
    sage: summed, weights = Alphabet(formula.ground).split(formula)
    sage: [(weight, letter.formula.value(2)) for letter, weight in weights.items()]
    [(2, 1/3)]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from sage.all import cyclotomic_polynomial, divisors

from sage_hts import limits
from sage_hts.aliases import Key, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import Map
from sage_hts.constants.ground import GroundField
from sage_hts.constants.towers import adjoin
from sage_hts.summation.reduction import Digit, RemainderReduction
from sage_hts.terms import periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.normal_form import Block
from sage_hts.terms.ratio import Ratio


@dataclass(frozen=True, eq=False)
class Twist:
    """A normal ``block`` on the class 0, times the powers of a ``root`` of unity."""

    ground: GroundField
    block: Block
    order: int
    root: Scalar
    embed: Map  # into the field of the root
    reduction: RemainderReduction
    key: Key

    def times(self, ratio: Ratio) -> Formula:
        """Return the trace of the multiple by a rational function of the kernel's index."""
        block = self.block._replace(kernel=self.reduction.kernel)
        blocks = [(block, {block.support: block.in_n(ratio)})] if ratio else []
        return Formula.of(self.ground, blocks)


@dataclass(frozen=True, eq=False)
class Letter:
    """A twist times one monomial. It has no pole at a positive index."""

    twist: Twist
    digit: Digit
    key: Key

    def __lt__(self, other: Letter) -> bool:
        return bool(self.key < other.key)

    @cached_property
    def formula(self) -> Formula:
        pole, order, top = self.digit
        return self.twist.times(Ratio.fraction(self.twist.reduction.field, top, pole**order))

    @cached_property
    def denominator(self) -> int | None:
        """The q of a letter ``1/(k + p/q)^r``, perhaps with a root of unity; else ``None``."""
        pole = self.digit.pole
        if not self.twist.block.kernel.is_one or pole.degree() != 1:
            return None
        place = self.twist.reduction.field.rational(pole[0])
        return None if place is None else int(place.denominator())

    @cached_property
    def family(self) -> Key:
        """The letters of one family may stand under one sum."""
        block, (pole, order, _) = self.twist.block, self.digit
        if self.denominator:
            return block.sort_key(), 1, order, self.denominator
        if block.kernel.is_one:
            field = self.twist.reduction.field
            return block.sort_key(), 2, field.base.poly_key(field.base.squarefree(field.norm(pole)))
        return block.sort_key(), 0


Weights = dict[Letter, Scalar]


class Alphabet:
    """The letters over one field, made as they are met. ``late`` is past each pole met so far."""

    def __init__(self, ground: GroundField) -> None:
        self.ground, self.field, self.late = ground, ground.field, 1
        self._twisted = cache(self._twists)
        self._letters: dict[Key, Letter] = {}

    def zero(self) -> Formula:
        return Formula(self.ground, {})

    def split(self, formula: Formula) -> tuple[Formula, Weights]:
        """Return g and weights such that the formula is ``g(n + 1) - g(n)`` plus the letters."""
        formula = formula.to(self.ground)
        summed, moved = [self.zero()], [self.zero()]
        for block, terms in formula.blocks.items():
            part = Formula(self.ground, {block: terms})
            summed += [-part.section(1, i) for i in range(block.residue)]
            moved.append(part.section(1, block.residue))
        weights: Weights = {}
        for twist, ratio in self._expanded(Formula.total(moved)):
            source, digits = twist.reduction.split(ratio)
            # Between two points of the class, the sum stays the same.
            part = twist.times(source)
            summed += [part.section(1, i) for i in range(twist.block.modulus)]
            for digit in digits:
                weights.update(self._spelled(twist, digit))
        result = Formula.total(summed)
        self.late = max(self.late, formula.defined_from(), result.defined_from())
        return result, weights

    def formula(self, weights: Weights) -> Formula:
        """Return a combination of letters."""
        return Formula.total(x.formula.scaled(Constant(self.ground, c)) for x, c in weights.items())

    def _expanded(self, formula: Formula) -> Iterator[tuple[Twist, Ratio]]:
        """Yield the Fourier coefficients of each block, as functions of its kernel's index."""
        for block, terms in formula.blocks.items():
            step = block.modulus
            size = periodic.period(terms) // step
            limits.check("order", size, "the period of a summand")
            coefficients = ((k, formula.coefficient(block, step * k)) for k in range(size))
            ratios = [(k, ratio.linear(step, 0)) for k, ratio in coefficients if ratio is not None]
            for twist in (t for order in divisors(size) for t in self._twisted(block, int(order))):
                field = twist.reduction.field
                first, *others = (
                    r.mapped(field, twist.embed).scaled(twist.root**-k / field.scalar(size))
                    for k, r in ratios
                )
                if total := sum(others, first):
                    yield twist, total

    def _twists(self, block: Block, order: int) -> list[Twist]:
        """Return one twist for each set of conjugate roots of unity of this order."""
        own, twists = block.kernel.field, []
        for poly, _ in own.factor(own.mapped(own.scalar, cyclotomic_polynomial(order))):
            field, embed, root = adjoin(own, poly)
            kernel = block.kernel.mapped(field, embed)
            reduction = RemainderReduction(kernel.with_constant(kernel.constant * root))
            key = block.sort_key(), order, own.poly_key(poly)
            twists.append(Twist(self.ground, block, order, root, embed, reduction, key))
        return twists

    def _spelled(self, twist: Twist, digit: Digit) -> Iterator[tuple[Letter, Scalar]]:
        field = twist.reduction.field
        place = twist.key, digit.order, field.poly_key(digit.pole)
        for i, coefficient in enumerate(digit.top.list()):
            for j, weight in enumerate(field.coordinates(coefficient)):
                if weight:
                    top = field.times(field.n**i, field.generator**j if j else field.one)
                    letter = Letter(twist, digit._replace(top=top), (*place, i, j))
                    yield self._letters.setdefault(letter.key, letter), weight
