r"""
From the normal form to a polynomial in sums with their limits.

The longest words are written as products of sums, and these are subtracted, until a formula is
left. Other limits change only shorter words, so each sum gets the limits that leave the least.
Whatever is chosen, the subtraction is exact.

EXAMPLES:

For `H_{n+3}` no rational function is left::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.arrangement import Arrangement
    sage: from sage_hts.summation.liouvillian.words import Words
    sage: formula = hts("1/(n + 4)")._sequence.formula
    sage: words = Words(formula.ground)
    sage: terms = Arrangement(words, words.summed({(): formula}), 0).terms
    sage: [[part.offset for part in product] for product in terms]
    [[3], []]
"""

from collections.abc import Callable, Iterator
from functools import cache

from sage_hts.constants.ground import contains
from sage_hts.solving.atoms import total
from sage_hts.summation.liouvillian.words import Nested, Word, Words, times
from sage_hts.terms import division
from sage_hts.terms.descent import smallest_formula
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import collect
from sage_hts.writing.nested import summands
from sage_hts.writing.nested.convolutions import Convolution, convolved
from sage_hts.writing.nested.products import Products, by_families
from sage_hts.writing.nested.sums import Expansions, Product, Sum, replaced

_EFFORT = 6000  # limits that are tried, weighted by the size of what they leave


class Arrangement:
    """``terms`` holds the coefficient of each product of sums; they should hold from ``start``."""

    def __init__(self, words: Words, nested: Nested, start: int) -> None:
        self._words, self._start, self._rest = words, start, nested
        self._products, self.expansions = Products(words), Expansions(words)
        self._effort = _EFFORT
        self._chosen: dict[Sum, Sum] = {}
        self.terms: dict[Product, Formula] = {}
        self.convolutions: list[Convolution] = []
        # A term leaves only shorter words, and words of its own length from earlier families.
        while any(self._rest):
            length = max(map(len, self._rest))
            group = by_families(word for word in self._rest if len(word) == length)[-1]
            if length > 1 or not self._convolve(group):
                for product, coefficient in self._as_products(group).items():
                    self._take(product, coefficient, length)
            assert not any(word in self._rest for word in group)
        self.terms[()] = self._rest.get((), words.zero())

    def _convolve(self, group: list[Word]) -> bool:
        words = {word: self._rest[word] for word in group}
        rest = self._rest.get((), self._words.zero())
        if convolution := convolved(self._words, words, rest, self._start):
            others = {word: c for word, c in self._rest.items() if word and word not in words}
            self._rest = total([others, {(): convolution.rest}])
            self.convolutions.append(convolution)
        return bool(convolution)

    def _as_products(self, group: list[Word]) -> dict[Product, Formula]:
        ground, formulas = self._words.ground, [self._rest[word] for word in group]
        parts = summands.separated(formulas, ground)
        if len(parts) > 1 and len(group[0]) == 1 and (group[0][0].denominator or 0) > 2:
            # A harmonic number is the sum of all the letters of its family.
            others = [formula - formulas[-1] for formula in formulas]
            if len(fewer := summands.separated(others, ground)) < len(parts):
                parts = [(formulas[-1], dict.fromkeys(range(len(group)), ground.field.one)), *fewer]
        tensors = [{group[i]: c for i, c in shares.items()} for _, shares in parts]
        products = collect(
            (product, coefficient * self._words.constant(c))
            for (coefficient, _), combination in zip(parts, self._products.of(tensors))
            for product, c in combination.items()
        )
        return {product: products[product] for product in sorted(products)}

    def _take(self, product: Product, coefficient: Formula, length: int) -> None:
        """Choose the limits of the sums that are new, and subtract the term."""
        negative = -coefficient

        @cache
        def left(sums: Product) -> Nested:
            return total([self._rest, times(negative, self.expansions.of(sums))])

        sums = tuple(self._chosen.get(part, part) for part in product)
        for part in dict.fromkeys(product):
            if part not in self._chosen:

                @cache
                def cost(other: Sum, sums: Product = sums, part: Sum = part) -> list[int]:
                    return self._cost(other, left(replaced(sums, part, other)), length)

                starts = [part]
                if len(sums) == 1:
                    starts += self._absorbing(part, coefficient, left(sums))
                self._chosen[part] = min((self._descend(s, cost) for s in starts), key=cost)
                sums = replaced(sums, part, self._chosen[part])
        self._rest = left(sums)
        self.terms[sums] = self.terms.get(sums, self._words.zero()) + coefficient

    def _descend(self, part: Sum, cost: Callable[[Sum], list[int]]) -> Sum:
        """Move to a better neighbour as long as there is one, and the effort allows."""
        while self._effort > 0:
            options = [*dict.fromkeys((part, *part.neighbours(), *part.beginning(self._start)))]
            self._effort -= len(options) * len(self._rest) * part.summand.support[0]
            if (best := min(options, key=cost)) == part:
                break
            part = best
        return part

    def _cost(self, part: Sum, rest: Nested, length: int) -> list[int]:
        """Measure what is left, the longest words first, and then how odd the limits look."""
        sizes = [0] * (length + 1)
        for word, c in rest.items():
            sizes[len(word)] += summands.size(c) + 20 * len(word)
        first = max(part.holds_from, rest[()].defined_from() if () in rest else 0)
        sizes[0] += summands.late_cost(first, self._start) + summands.size(part.summand.on_class)
        return [*sizes[-2:0:-1], sizes[0], part.oddness, part.low]

    def _absorbing(self, part: Sum, coefficient: Formula, rest: Nested) -> Iterator[Sum]:
        """Yield the sum that takes in the terms of its own type, if its summand stays reduced."""
        body, inner = part.summand.body, self.expansions.of(part.inner)
        word = max(inner, key=lambda word: (len(word), word))
        if not rest or part.is_harmonic:
            return
        inverse = division.reciprocal(coefficient * inner[word]) or self._words.zero()
        taken = smallest_formula(
            summands.of_type(rest.get(word, self._words.zero()) * inverse, body)
        )
        if contains(self._words.ground, taken.ground):
            whole = Formula.total([body.section(1, part.offset + 1), taken.section(1, 1), -taken])
            for steps, shifted in (
                summands.least_shifts(whole) if summands.is_as_lean(whole, body) else ()
            ):
                summand = summands.Summand(shifted.to(self._words.ground), part.summand.key)
                yield Sum.of(summand, part.inner, steps - 1)

    def defined_from(self) -> int:
        """Return the index past the poles of the coefficients."""
        formulas = [*self.terms.values(), *(part.factor for part in self.convolutions)]
        return max(formula.defined_from() for formula in formulas)

    def proved_from(self) -> int:
        """Return an index past all poles and lower limits, from which each step was exact."""
        ranges = (part.low + abs(part.offset) for part in self.convolutions)
        return max(self._words.late, self.defined_from(), *ranges)
