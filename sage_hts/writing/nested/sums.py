r"""
Sums as they are written, with their limits, and their normal forms.

EXAMPLES:

The sum of `1/k` from 1 to `n + 1` is the word of the letter `1/(k + 1)`, plus `1/(n + 1)`::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.summands import Summand
    sage: from sage_hts.writing.nested.sums import Expansions, Sum
    sage: from sage_hts.summation.liouvillian.words import Words
    sage: body = hts("1/n")._sequence.formula
    sage: nested = Expansions(Words(body.ground)).of([Sum(Summand(body, ()), (), 1, 1)])
    sage: sorted((len(word), c.value(4)) for word, c in nested.items())
    [(0, 1/5), (1, 1)]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from math import prod
from typing import NamedTuple

from sage_hts.aliases import Scalar
from sage_hts.constants.constant import Constant
from sage_hts.solving.atoms import total
from sage_hts.summation.liouvillian.words import Nested, Words, times
from sage_hts.terms.formula import Formula
from sage_hts.writing.nested.summands import Summand

_LOWER_LIMITS = 4  # the number of them that are tried


class Sum(NamedTuple):
    """The sum of the summand times the ``inner`` sums, from ``low`` to ``slope*n + offset``."""

    summand: Summand
    inner: tuple[Sum, ...]
    low: int  # in the support of the summand
    offset: int

    @staticmethod
    def of(summand: Summand, inner: tuple[Sum, ...], offset: int, skipped: int = 0) -> Sum:
        """Return the sum that begins so many terms after the first that is defined."""
        first = summand.first(max((part.holds_from for part in inner), default=0))
        return Sum(summand, inner, first + summand.support[0] * skipped, offset)

    @property
    def is_harmonic(self) -> bool:
        (step, residue), harmonic = self.summand.support, self.summand.harmonic
        return (
            not self.inner
            and harmonic is not None
            and self.low == residue + step * (1 - harmonic[1])
        )

    @property
    def holds_from(self) -> int:
        """The first index at which the range is not shorter than empty."""
        gap = self.low - self.summand.support[0] - self.offset
        return max(-(-gap // self.summand.slope), 0)

    @property
    def oddness(self) -> int:
        """How far the upper limits, here and inside, are from the index."""
        return abs(self.offset) + sum(part.oddness for part in self.inner)

    def shifted(self, steps: int) -> Sum:
        return self._replace(offset=self.offset + steps * self.summand.slope)

    def beginning(self, n: int) -> Iterator[Sum]:
        """Yield the sums that are empty at a late index n, or have few terms there."""
        last = self.summand.slope * n + self.offset
        if last > self.low + _LOWER_LIMITS * self.summand.support[0]:
            yield from (self._replace(low=self.summand.first(last + i)) for i in (1, 0, -1))

    def neighbours(self) -> Iterator[Sum]:
        """Yield sums with other limits, here or inside. Their longest words are the same."""
        for distance in range(1, max(self.summand.support[0], 2) + 1):
            yield from (self._replace(offset=self.offset + d) for d in (distance, -distance))
        if not self.is_harmonic:
            yield from (Sum.of(*self[:2], self.offset, i) for i in range(_LOWER_LIMITS))
        for part in dict.fromkeys(self.inner):
            for other in part.neighbours():
                yield Sum.of(self.summand, replaced(self.inner, part, other), self.offset)


Product = tuple[Sum, ...]


def replaced(product: Product, old: Sum, new: Sum) -> Product:
    return tuple(new if part == old else part for part in product)


class Expansions:
    """The normal forms and the values of products of sums."""

    def __init__(self, words: Words) -> None:
        self._words, self._field = words, words.field
        self._exact: dict[Sum, Nested] = {}
        self._rough: dict[tuple[Summand, Product, int], Nested] = {}
        self._values: dict[tuple[Summand, Product, int], list[Scalar]] = {}

    def of(self, product: Iterable[Sum]) -> Nested:
        factors = [*map(self._expanded, product)]
        return reduce(self._words.product, factors) if factors else self._words.word(())

    def value(self, product: Product, n: int) -> Scalar:
        return prod((self._value(part, n) for part in product), start=self._field.one)

    def _value(self, part: Sum, n: int) -> Scalar:
        summand, inner, low, offset = part
        known = self._values.setdefault((summand, inner, low), [self._field.zero])
        count = max(summand.slope * n + offset + 1 - low, 0)
        for k in range(low + len(known) - 1, low + count):
            known.append(known[-1] + summand.terms[k] * self.value(inner, k))
        return known[count]

    def _expanded(self, part: Sum) -> Nested:
        if part not in self._exact:
            words = self._words
            self._exact[part] = words.matching(
                self._up_to_a_constant(part.summand, part.inner, part.offset),
                lambda n: Constant(words.ground, self._value(part, n)),
                part.low + abs(part.offset) + 1,
            )
        return self._exact[part]

    def _up_to_a_constant(self, summand: Summand, inner: Product, offset: int) -> Nested:
        def term(place: int) -> Nested:
            factors = self.of(part.shifted(place) for part in inner)
            return times(summand.body.section(summand.slope, place), factors)

        if (summand, inner, offset) not in self._rough:
            if offset == -1:
                summed = self._words.summed(total(map(term, range(summand.slope))))
            else:
                step = 1 if offset > -1 else -1
                last = times(Formula.constant(step), term(max(offset, offset - step)))
                summed = total([self._up_to_a_constant(summand, inner, offset - step), last])
            self._rough[summand, inner, offset] = summed
        return self._rough[summand, inner, offset]
