r"""
Shifts of the arguments of factorials and their kin, in both vocabularies.

Each symbol is shifted so as to take in as many linear factors of the rational part as it can:
``(k + 1)*k!`` becomes ``(k + 1)!``. A beam search goes through the symbols one by one. It has a
quick estimate of the size, so that only a few terms need to be written.

EXAMPLES::

    sage: from sage_hts import closed_form, hts
    sage: hts("(3*n + 1)*binomial(3*n, n)/(2*n + 1)"), closed_form("floor(n/2)!*(floor(n/2) + 1)")
    (binomial(3*n + 1, n), factorial(floor((n + 2)/2)))
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from itertools import product
from math import gcd, lcm
from typing import Any

from sage.all import QQ

from sage_hts.aliases import Key, Polynomial, Rational
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import AbstractField
from sage_hts.constants.ground import GroundField
from sage_hts.constants.trees.elements import write_element
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import Class, collect
from sage_hts.terms.tree import index_line
from sage_hts.writing.gammas import GAMMAS, GammaSymbol, gamma_tree, linear_factors
from sage_hts.writing.layout import floor_of, linear, product_of

_MOST_FITS = 6
_BEAM = 3  # and two more on several classes
_POLE = 1000.0  # the cost of a linear factor that brings in a pole

_Factor = tuple[int, Key, int, int]  # k + x + p/q on the class j, as (j, the key of x, p, q)
_Factors = dict[_Factor, int]  # with their exponents
_Variant = tuple[GammaSymbol, float, _Factors]  # a shifted symbol, its size, and what it leaves


@lru_cache(maxsize=4096)
def _beyond_kernel(slope: int, start: Rational) -> list[tuple[int, ...]]:
    """List p, q and the exponent of each ``k + p/q`` by which a function exceeds its kernel."""
    steps = int(start.ceil()) - 1
    points = ((start - steps + i) / slope for i in range(min(steps, 0), max(steps, 0)))
    return [(*map(int, a.as_integer_ratio()), 1 if steps > 0 else -1) for a in points]


@remembered
def _shifter(
    field: AbstractField, symbol: GammaSymbol, where: Class, firsts: tuple[tuple[int, int], ...]
) -> Callable[[Any], _Variant | None]:
    """Return what shifts the arguments by fractions, unless that gives a class a pole."""
    (modulus, residue), (name, arguments, exponent, floored, _) = where, symbol
    slopes = [QQ((x.slope, modulus)) for x in arguments]
    gammas = [(i, x, x.direction(field), e) for i, (x, e) in enumerate(symbol.gammas()) if x.slope]
    # A binomial of integers may be 0, but Sage's factorial refuses a pole.
    checked = 2 if name == "binomial" and exponent > 0 and (floored or modulus == 1) else 3
    fixed = 1 + (name == "multifactorial") + (abs(exponent) > 1)
    fixed += sum(1 + (a.numerator() > 1) + 2 * (a.denominator() > 1) for a in slopes)

    @cache
    def shifted(shifts: tuple[tuple[int, int], ...]) -> _Variant | None:
        moved, factors = [x + QQ(s) for x, s in zip(arguments, shifts)], []
        for j, first in firsts:
            offsets = [
                x.offset + slope * j - symbol.beside_floor for x, slope in zip(moved, slopes)
            ]
            starts = GAMMAS[name](
                *((a.floor() if floored else a) + symbol.beside_floor for a in offsets)
            )
            for i, (slope, _, rest), key, e in gammas:
                start = starts[i][0]
                if slope < 0:
                    slope, start, e = -slope, 1 - start, -e
                elif not rest and i < checked and slope * first + start <= 0:
                    if start.is_integer() or name == "multifactorial":
                        return None
                factors += [
                    ((j, key, p, q), -e * sign) for p, q, sign in _beyond_kernel(slope, start)
                ]
        size: float = sum(
            x.offset - a * residue not in (0, int(name == "gamma")) for x, a in zip(moved, slopes)
        )
        size += sum(abs(s) / step + (s < 0) / 2 for s, step in shifts) / 100
        return symbol._replace(arguments=(*moved,)), fixed + size, collect(factors)

    return shifted


class Fitter:
    """
    Shifts symbols on the classes ``n = modulus*k + residue + j``, for n >= ``first``.

    ``ratios`` has the numerator and the denominator beside the kernel on each class j. A linear
    factor that they do not have costs a ``surplus``: nobody writes n!/n for (n - 1)!.
    """

    def __init__(
        self,
        ground: GroundField,
        where: Class,
        ratios: dict[int, tuple[Polynomial, Polynomial]],
        first: int,
        surplus: float = 3.5,
    ) -> None:
        self._ground, self._where, self._surplus, field = ground, where, surplus, ground.field
        self._firsts = {j: -((where[1] + j - first) // where[0]) for j in ratios}
        self._given: _Factors = {
            (j, x.direction(field), int(x.offset.numerator()), int(x.offset.denominator())): sign
            * e
            for j, sides in ratios.items()
            for side, sign in zip(sides, (1, -1))
            for x, e in linear_factors(field, side)
        }
        # A run of factors that a shift can take in begins next to the kernel.
        self._is_near = any(-q < p <= q for _, _, p, q in self._given)
        self._weight, self._variants = cache(self._weight_of), cache(self._shifted)

    def best(
        self, skeletons: Iterable[list[GammaSymbol]], margin: float
    ) -> list[list[GammaSymbol]]:
        """Return the skeletons, with their shifts, that seem shortest or within a margin of it."""
        options = []
        for symbols in skeletons:
            # The factors of a small power may have shifts of their own.
            counts = [
                abs(s.exponent) if self._is_near and abs(s.exponent) < 5 else 1 for s in symbols
            ]
            apart = [
                s._replace(exponent=s.exponent // c)
                for s, c in zip(symbols, counts)
                for _ in range(c)
            ]
            options += [(*symbols,), (*apart,)]
        fits = sorted(
            (fit for symbols in dict.fromkeys(options) for fit in self._fits(symbols)),
            key=lambda fit: fit[0],
        )
        return [fit for size, fit in fits[:_MOST_FITS] if size <= min(fits[0][0] + margin, _POLE)]

    def _fits(self, symbols: Iterable[GammaSymbol]) -> list[tuple[float, list[GammaSymbol]]]:
        """Return the best shifts that the search finds, with an estimate of the size."""
        weight = self._weight
        beam: list[Any] = [(sum(weight(*pair) for pair in self._given.items()), [], self._given)]
        for symbol in symbols:
            options = []
            for (variant, own, taken), (size, chosen, left) in product(
                self._variants(symbol), beam
            ):
                size += 1 if variant in chosen else own
                for key, e in taken.items():
                    size += weight(key, (old := left.get(key, 0)) + e) - weight(key, old)
                options.append((size, [*chosen, variant], left, taken))
            options.sort(key=lambda option: option[0])
            beam = [
                (size, chosen, collect([*a.items(), *b.items()]))
                for size, chosen, a, b in options[: _BEAM + 2 * (len(self._firsts) > 1)]
            ]
        fits = [(size - self._shared(left), chosen) for size, chosen, left in beam]
        return sorted(fits, key=lambda fit: fit[0])[: 2 if self._surplus else 3]

    def _weight_of(self, factor: _Factor, exponent: int) -> float:
        """Estimate the size of a power of a linear factor."""
        (j, key, p, q), (modulus, residue), own = factor, self._where, self._given.get(factor, 0)
        root = (residue + j) * q - modulus * p  # in n, times q
        has_pole = exponent < 0 and key is None and root % q == 0 and root >= 0
        if has_pole and q == 1 and own >= 0 and -p >= self._firsts[j]:
            return _POLE
        size = 1 + bool(root) + (modulus % q > 0) + bool(key) + 1.1 * (abs(exponent) > 1)
        size += self._surplus * (not min(own, 0) <= exponent <= max(own, 0))
        # A factor that only some classes have is dear to write.
        size += 2 * (len(self._firsts) > 1) + 0.6 * (exponent < 0) + 1.2 * has_pole
        return size if exponent else 0

    def _shared(self, left: _Factors) -> float:
        """Return what is overestimated for the linear factors in n that all the classes have."""
        groups: dict[Key, list[float]] = {}
        for (j, key, p, q), e in left.items() if len(self._firsts) > 1 else ():
            root = QQ((self._where[0] * p, q)) - j
            groups.setdefault((key, root, e), []).append(self._weight((j, key, p, q), e))
        return sum(sum(w) - max(w) + 2 for w in groups.values() if len(w) == len(self._firsts))

    def _shifted(self, symbol: GammaSymbol) -> list[_Variant]:
        """Try the small shifts, and those that end at an outermost linear factor."""
        field, modulus, j = self._ground.field, self._where[0], min(self._firsts)
        shifted, choices = _shifter(field, symbol, self._where, (*self._firsts.items(),)), []
        plain = shifted(((0, 1), (0, 1)))
        if plain and not (plain[2] or self._is_near or any(self._firsts.values())):
            return [plain]
        for argument in symbol.arguments:
            ends, lag = {-1, 0, 1} if symbol.floored else {-1, 0}, argument.slope * j // modulus
            for x in (x for x, _ in symbol.gammas() if x.slope and argument.slope in (0, x.slope)):
                own = j, x.direction(field)
                for side in (1, -1):
                    places = (
                        QQ((x.slope * p, q)) - x.offset - lag
                        for (i, key, p, q), e in self._given.items()
                        if (i, key) == own and e * side > 0
                    )
                    whole = sorted(int(t) for t in places if t.is_integer())
                    # Of a steep function, every other factor may have cancelled.
                    ends.update(
                        t + i for t in whole[:1] + whole[-1:] for i in (0, side * (x.slope > 1))
                    )
            step = modulus // gcd(modulus, argument.slope) if symbol.floored else 1
            shifts = {t * step + i for t in ends for i in range(1 - step, step + 1)}
            choices.append([(s, step) for s in sorted(shifts, key=lambda s: (abs(s), s))])
        if symbol.name == "rising_factorial":
            choices[1] = [(0, 1)]
        return [*filter(None, map(shifted, product(*choices)))]

    def tree(self, symbols: list[GammaSymbol], index: str) -> Node:
        return product_of(collect((self._tree(s, index), s.exponent) for s in symbols))

    def _tree(self, symbol: GammaSymbol, index: str) -> Node:
        args = []
        for slope, offset, rest in symbol.arguments:
            node = index_line(index, self._where, slope, offset)
            if symbol.floored:
                top, bottom = QQ((slope, self._where[0])).as_integer_ratio()
                outside = symbol.beside_floor
                node = linear(
                    floor_of(top, (offset - outside) * bottom, bottom, tree.symbol(index)), outside
                )
            args.append(
                linear(node, write_element(self._ground, rest))
                if rest
                else linear(node)
                if slope < 0
                else node
            )
        if symbol.name == "multifactorial":
            step = lcm(*(c.denominator() for c in forms.multiples(args[0]).values()))
            top = linear(tree.mul(step, args[0]), -step)
            return tree.call(symbol.name, top, step) if step > 1 else tree.call("factorial", top)
        return gamma_tree(*args) if symbol.name == "gamma" else tree.call(symbol.name, *args)
