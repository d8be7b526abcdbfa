r"""
Words of one length as products of sums, up to shorter words.

Up to shorter words, the product of two words is the sum of their shuffles. So a combination of
words can be written in two ways: as few sums over products of inner sums as its rank allows, or as
a polynomial in the Lyndon words (Radford 1979). The one with fewer and shallower sums is taken.

EXAMPLES:

The word `aaa` is a sixth of the cube of `a`::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.products import Products
    sage: from sage_hts.summation.liouvillian.words import Words
    sage: formula = hts("1/factorial(n)")._sequence.formula
    sage: words = Words(formula.ground); [a] = words.split(formula)[1]
    sage: [cube] = Products(words).of([{(a, a, a): 1}])
    sage: [(c, len(product)) for product, c in cube.items()]
    [(1/6, 3)]
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice, permutations, product, takewhile
from math import prod

from sage_hts.aliases import Key, Scalar
from sage_hts.constants.linear import echelon
from sage_hts.summation.liouvillian.letters import Letter, Weights
from sage_hts.summation.liouvillian.words import Word, Words
from sage_hts.terms.periodic import collect
from sage_hts.writing.nested.summands import Summands
from sage_hts.writing.nested.sums import Product, Sum

Tensor = dict[Word, Scalar]
Combination = dict[Product, Scalar]
Numbered = tuple[int, ...]  # a word, by the ranks of its letters

_ORDERS = 6  # the orders of the letters that are tried for Lyndon words


def by_families(words: Iterable[Word]) -> list[list[Word]]:
    """Group the words that may be part of one product of sums, in the order of their families."""
    groups: dict[Key, list[Word]] = {}
    for word in sorted(words):
        groups.setdefault(tuple(sorted(letter.family for letter in word)), []).append(word)
    return [groups[families] for families in sorted(groups)]


class Products:
    """Writes combinations of words that have one length and constant coefficients."""

    def __init__(self, words: Words) -> None:
        self._field, self._summands = words.field, Summands(words)

    def of(self, tensors: list[Tensor]) -> list[Combination]:
        """Write combinations of the words of one group, with few different sums among them."""
        best, length = [*map(self._nested, tensors)], len(next(iter(tensors[0])))
        basis = _echelon(row for t in tensors for i in range(length) for row in _slices(t, i))
        for order in islice(permutations(basis), _ORDERS * (length > 1)):
            # In the reduced basis, the coordinates of a tensor are its entries at the pivots.
            ranks, letters = (
                {letter: i for i, letter in enumerate(order)},
                [basis[a] for a in order],
            )
            numbered = (
                {tuple(ranks[a] for a in w): c for w, c in t.items() if ranks.keys() >= set(w)}
                for t in tensors
            )
            levels = [*takewhile(bool, (self._lyndon(words, letters) for words in numbered))]
            if len(levels) == len(tensors) and _cost(levels) < _cost(best):
                best = levels
        return best

    def _inner(self, tensor: Tensor) -> Combination:
        if () in tensor:
            return {(): tensor[()]}
        parts = (self.of([{word: tensor[word] for word in group}]) for group in by_families(tensor))
        return collect(pair for [part] in parts for pair in part.items())

    def _nested(self, tensor: Tensor) -> Combination:
        """Write each outermost summand times what is inside, as a sum."""
        parts = []
        for pivot, weights in _echelon(_slices(tensor, 0)).items():
            inside = self._inner({word[1:]: c for word, c in tensor.items() if word[0] is pivot})
            for scale, summand in self._summands.pieces(weights, () in inside):
                for inner, c in inside.items():
                    # A harmonic number begins with the term at 1, and a word with that at 0.
                    offset = summand.defined_from - 1
                    parts.append(((Sum.of(summand, inner, offset),), scale * c))
        return collect(parts)

    def _lyndon(self, rest: dict[Numbered, Scalar], letters: list[Weights]) -> Combination:
        """Write a polynomial in Lyndon words; it is empty if it would be too long to be of use."""
        most = len(rest) + 2
        terms: list[tuple[Scalar, list[Numbered]]] = []
        while rest:
            if len(terms) == most:
                return {}
            # A word is the greatest among the shuffles of its Lyndon factors.
            word = max(rest)
            factors = _lyndon_factors(word)
            mixed = _shuffles(*factors)
            weight = rest[word] / self._field.scalar(mixed[word])
            taken = ((w, -weight * self._field.scalar(count)) for w, count in mixed.items())
            rest = collect([*rest.items(), *taken])
            terms.append((weight, factors))
        lyndon = []
        for weight, factors in terms:
            parts = [self._nested(_spelled([letters[i] for i in f])).items() for f in factors]
            for choice in product(*parts):
                sums = sorted(part for sums, _ in choice for part in sums)
                lyndon.append((tuple(sums), prod((c for _, c in choice), start=weight)))
        return collect(lyndon)


def _cost(combinations: list[Combination]) -> int:
    def weight(sums: Product) -> int:
        return sum(1 + 3 * weight(part.inner) for part in sums)

    return sum(map(weight, set().union(*combinations)))


def _spelled(letters: list[Weights]) -> Tensor:
    """Multiply out a word whose letters are combinations."""
    words = product(*letters)
    return {word: prod(weights[a] for weights, a in zip(letters, word)) for word in words}


def _slices(tensor: Tensor, place: int) -> Iterable[Weights]:
    """Return the combinations of one family that stand at a place, with the other letters fixed."""
    rows: dict[Key, Weights] = {}
    for word, c in tensor.items():
        letter = word[place]
        rows.setdefault((word[:place], letter.family, word[place + 1 :]), {})[letter] = c
    return rows.values()


def _echelon(rows: Iterable[Weights]) -> dict[Letter, Weights]:
    basis = echelon(rows, max)
    return {pivot: basis[pivot] for pivot in sorted(basis)}


def _lyndon_factors(word: Numbered) -> list[Numbered]:
    """Split off the least suffix, again and again."""
    factors = []
    while word:
        factors.append(min(word[i:] for i in range(len(word))))
        word = word[: -len(factors[-1])]
    return factors


@lru_cache(maxsize=1024)
def _shuffles(*words: Numbered) -> Counter[Numbered]:
    """Count the ways to merge the words into each word."""
    merged = Counter[Numbered]({(): int(not any(words))})
    for i, word in enumerate(words):
        if word:
            rests = _shuffles(*sorted((*words[:i], word[1:], *words[i + 1 :])))
            merged.update({(word[0], *rest): count for rest, count in rests.items()})
    return +merged
