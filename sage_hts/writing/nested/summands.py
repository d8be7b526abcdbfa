r"""
The summands that stand for combinations of letters.

A combination of letters is one of many formulas with the same remainder. Where a harmonic number
is among their sums, that one is taken.

EXAMPLES:

The sum of `1/(k + 1/2)` is `2 H_{2n}`, but for `H_n`, whose pole has a smaller denominator::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.summands import Summands
    sage: from sage_hts.summation.liouvillian.words import Words
    sage: formula = hts("1/(n + 1/2)")._sequence.formula
    sage: words = Words(formula.ground)
    sage: [(c, s.slope) for c, s in Summands(words).pieces(words.split(formula)[1], True)]
    [(2, 2)]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import gcd

from sage.all import euler_phi

from sage_hts.aliases import Key, Scalar
from sage_hts.constants.ground import GroundField, contains, join
from sage_hts.constants.linear import independent_columns
from sage_hts.solving.dependence import relations
from sage_hts.summation.liouvillian.letters import Weights
from sage_hts.summation.liouvillian.words import KnownValues, Words
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class
from sage_hts.terms.ratio import Ratio


@dataclass(frozen=True, eq=False)
class Summand:
    """What is summed up to ``slope*n``, give or take a few terms."""

    body: Formula
    key: Key
    slope: int = 1

    def __lt__(self, other: Summand) -> bool:
        return bool(self.key < other.key)

    @cached_property
    def terms(self) -> KnownValues:
        return KnownValues(self.body)

    @cached_property
    def support(self) -> Class:
        """The smallest class outside which the body is 0."""
        classes = [where for terms in self.body.blocks.values() for where in terms]
        step = gcd(*(gcd(modulus, residue - classes[0][1]) for modulus, residue in classes))
        return step, classes[0][1] % step

    @cached_property
    def on_class(self) -> Formula:
        return self.body.section(*self.support)

    @cached_property
    def defined_from(self) -> int:
        return self.body.defined_from()

    def first(self, least: int = 0) -> int:
        """Return the first index of the support, from ``least`` on, that is past the poles."""
        (step, residue), least = self.support, max(least, self.defined_from)
        return least + (residue - least) % step

    @cached_property
    def harmonic(self) -> tuple[int, int] | None:
        """The r and the t for which the body is a multiple of ``1/(k + t)^r`` on its class."""
        ratio, field = self.on_class.as_ratio(), self.body.ground.field
        if ratio is None or ratio.top.degree():
            return None
        roots, order = field.integer_roots(ratio.bottom), int(ratio.bottom.degree())
        if len(roots) == 1 and ratio.bottom == (field.n - field.scalar(roots[0])) ** order:
            return order, -roots[0]
        return None


class Summands:
    """Makes one summand for each combination of letters, up to a factor."""

    def __init__(self, words: Words) -> None:
        self._words, self._field = words, words.field
        self._summands: dict[Key, Summand] = {}
        self._harmonic: dict[tuple[int, int], Summand] = {}

    def pieces(self, weights: Weights, innermost: bool) -> list[tuple[Scalar, Summand]]:
        """
        Return multiples of summands whose sums differ by a formula from that of the letters.

        A harmonic number also brings in letters of earlier families.
        """
        if innermost and (harmonic := self._harmonic_numbers(weights)):
            return harmonic
        unit = weights[max(weights)]
        weights = {letter: weights[letter] / unit for letter in sorted(weights)}
        key = tuple((letter.key, self._field.key(c)) for letter, c in weights.items())
        if key not in self._summands:
            self._summands[key] = Summand(self._words.formula(weights), (1, key))
        return [(unit, self._summands[key])]

    def _harmonic_numbers(self, weights: Weights) -> list[tuple[Scalar, Summand]]:
        """If all the reduced fractions p/q are poles alike, their sum begins like H(q*n)."""
        letter, weight = next(iter(weights.items()))
        slope, order = letter.denominator, letter.digit.order
        alike = all(a.twist.order == 1 and c == weight for a, c in weights.items())
        if not (slope and alike and len(weights) == euler_phi(slope)):
            return []
        return [(weight * self._field.scalar(slope**order), self._harmonic_number(slope, order))]

    def _harmonic_number(self, slope: int, order: int) -> Summand:
        if (slope, order) not in self._harmonic:
            polys = self._field.polys
            body = Formula.rational(self._words.ground, polys.one(), polys.gen() ** order)
            self._harmonic[slope, order] = Summand(body, (0, (order, slope)), slope)
        return self._harmonic[slope, order]


def size(formula: Formula) -> int:
    """Estimate the number of symbols in a formula."""
    # A sign or another periodic factor repeats a rational function, but is short.
    shapes = {
        (block, ratio.field.poly_key(ratio.top.monic()), ratio.bottom.degree()): ratio
        for block, terms in formula.blocks.items()
        for ratio in terms.values()
    }
    polys = (poly for ratio in shapes.values() for poly in (ratio.top, ratio.bottom))
    heights = (max(r.field.offset(c).height() for c in r.top) for r in shapes.values())
    digits = (height.nbits() // 20 for height in heights)
    return int(sum(digits) + sum(1 + poly.degree() + poly.number_of_terms() for poly in polys))


def late_cost(first: int, start: int) -> int:
    """Estimate the size of the terms that must be listed if a formula holds from ``first`` on."""
    return 10 * max(first - start, 0)


def least_shifts(body: Formula) -> Iterator[tuple[int, Formula]]:
    """Yield one or two t for which ``body(n - t)`` is shortest, with that formula."""
    shifted, steps = cache(lambda t: body.section(1, -t)), 0
    for step in (-1, 1):
        while size(shifted(steps + step)) < size(shifted(steps)):
            steps += step
    yield steps, shifted(steps)
    # A later one has more terms to begin with.
    if size(shifted(steps + 1)) == size(shifted(steps)):
        yield steps + 1, shifted(steps + 1)


def of_type(formula: Formula, other: Formula) -> Formula:
    """Return the part of the formula that has the kernels of the other one, on any classes."""
    ground = join(formula.ground, other.ground)
    kernels = {block.kernel for block in other.to(ground).blocks}
    blocks = formula.to(ground).blocks.items()
    return Formula(ground, {block: terms for block, terms in blocks if block.kernel in kernels})


def separated(
    formulas: list[Formula], ground: GroundField
) -> list[tuple[Formula, dict[int, Scalar]]]:
    """Return a basis over ``ground`` among the formulas, each with its share in all of them."""
    dependencies = (
        [[c.shrunk() for c in r] for r in relations(formulas, ground)] if formulas[1:] else []
    )
    # Parameters of the initial values stay outside the sums.
    dependencies = [r for r in dependencies if all(contains(ground, c.ground) for c in r)]
    shares = {i: {i: ground.field.one} for i in independent_columns(dependencies, len(formulas))}
    for relation, j in zip(dependencies, (j for j in range(len(formulas)) if j not in shares)):
        for i in (i for i in shares if relation[i]):
            shares[i][j] = -relation[i].to(ground)
    return [(formulas[i], share) for i, share in shares.items()]


def is_as_lean(body: Formula, reduced: Formula) -> bool:
    """Tell whether the body has nothing left to sum, compared with a reduced one of its type."""
    return len(body.blocks) == 1 and _degree(body) <= _degree(reduced)


def _degree(formula: Formula) -> int:
    """Return the greatest degree of the quotient of two consecutive terms."""
    degrees = []
    for block, n in product(formula.blocks, range(formula.period())):
        if own := formula.coefficient(block, n):
            kernel, ratio = block.kernel, own.linear(*block.support)
            step = Ratio.fraction(kernel.field, kernel.top, kernel.bottom)
            degrees.append((ratio.linear(1, 1) * ~ratio * step).size())
    return max(degrees)
