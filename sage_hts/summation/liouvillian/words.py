r"""
The normal form of a Liouvillian sequence: iterated sums with formulas as coefficients.

A word of letters stands for an iterated sum. The empty word is 1, and the word ``(a, *w)`` is the
sum of ``a(k)*w(k)`` over ``0 <= k < n``, where a pole at 0 counts as 0. No combination of letters
is summable, so the words are linearly independent over the formulas. Summation by parts keeps
sums and products in this form.

EXAMPLES:

The sum of `H_k` over `k < n` is `n H_n - n`::

    sage: from sage_hts import hts
    sage: from sage_hts.summation.liouvillian.words import Words
    sage: formula = hts("1/(n + 1)")._sequence.formula
    sage: words = Words(formula.ground)
    sage: twice = words.summed(words.summed({(): formula}))
    sage: sorted((len(word), c.as_ratio().top) for word, c in twice.items())
    [(0, -n), (1, n)]
"""

from collections.abc import Callable, Iterator
from functools import cache

from sage_hts import limits
from sage_hts.aliases import Scalar
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.ground import GroundField
from sage_hts.solving.atoms import total
from sage_hts.summation.liouvillian.letters import Alphabet, Letter
from sage_hts.terms.formula import Formula

Word = tuple[Letter, ...]
Nested = dict[Word, Formula]  # no coefficient is 0


def times(factor: Formula, nested: Nested) -> Nested:
    return {word: multiple for word, c in nested.items() if (multiple := c * factor)}


class KnownValues:
    """The values of a formula, each computed once."""

    def __init__(self, formula: Formula) -> None:
        self._running: Iterator[Scalar] = formula.values(0)
        self._zero, self._known = formula.ground.field.zero, list[Scalar]()

    def __getitem__(self, n: int) -> Scalar:
        """Return the value at n >= 0, and 0 at a pole."""
        while len(self._known) <= n:
            self._known.append(next(self._running) or self._zero)
        return self._known[n]


class Words(Alphabet):
    """Sums, products and values of sequences in the normal form, for their late terms."""

    def __init__(self, ground: GroundField) -> None:
        super().__init__(ground)
        self._terms = cache(lambda letter: KnownValues(letter.formula))
        self._sums: dict[Word, list[Scalar]] = {}
        self._products: dict[tuple[Word, Word], Nested] = {}

    def constant(self, value: Scalar) -> Formula:
        return Formula.rational(self.ground, self.field.polys([value]))

    def word(self, word: Word) -> Nested:
        return {word: self.constant(self.field.one)}

    def summed(self, nested: Nested) -> Nested:
        """Return some sequence whose difference is the given one."""
        parts: list[Nested] = []
        for length in range(max(map(len, nested), default=0), -1, -1):
            rest = [{word: c for word, c in nested.items() if len(word) < length}]
            for word in (word for word in nested if len(word) == length):
                part, weights = self.split(nested[word])
                parts += [{(a, *word): self.constant(c) for a, c in weights.items()}, {word: part}]
                if word and part:
                    rest.append({word[1:]: -part.section(1, 1) * word[0].formula})
            nested = total(rest)
            limits.check("summands", len(parts), "the number of nested sums")
        return total(parts)

    def product(self, left: Nested, right: Nested) -> Nested:
        return total(
            times(a * b, self._product(u, v)) for u, a in left.items() for v, b in right.items()
        )

    def _product(self, u: Word, v: Word) -> Nested:
        if not (u and v):
            return self.word(u + v)
        if (u, v) not in self._products:
            a, b = u[0].formula, v[0].formula
            parts = (a, u[1:], v), (b, u, v[1:]), (a * b, u[1:], v[1:])
            difference = total(times(c, self._product(x, y)) for c, x, y in parts)
            self._products[u, v] = self._products[v, u] = self.matching(
                self.summed(difference),
                lambda n: Constant(self.ground, self._value(u, n) * self._value(v, n)),
            )
        return self._products[u, v]

    def matching(self, nested: Nested, value: Callable[[int], Constant], first: int = 0) -> Nested:
        """Add the constant by which ``value`` differs from the sequence, from ``first`` on."""
        n = self.late = max(first, self.defined_from(nested))
        return total([nested, {(): Formula.constant(value(n) - self.value(nested, n))}])

    def defined_from(self, nested: Nested) -> int:
        """Return an index from which the sequence has values, and each identity so far holds."""
        return max([self.late, *(c.defined_from() for c in nested.values())])

    def value(self, nested: Nested, n: int) -> Constant:
        parts = (
            Constant(c.ground, c.value(n)) * Constant(self.ground, self._value(word, n))
            for word, c in nested.items()
        )
        return sum(parts, ZERO)

    def _value(self, word: Word, n: int) -> Scalar:
        if not word:
            return self.field.one
        terms, known = self._terms(word[0]), self._sums.setdefault(word, [self.field.zero])
        for k in range(len(known) - 1, n):
            known.append(known[k] + terms[k] * self._value(word[1:], k))
        return known[n]
