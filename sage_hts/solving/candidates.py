r"""
The types of solution that the local data leave possible.

A type is a growth at infinity and, at each singularity, an order of vanishing on each class. The
Fuchs relations tie the two together: the degrees must add up to the slope, and the roots to the
exponent modulo the integers (van Hoeij, 1999).

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.infinity import edges
    sage: from sage_hts.solving.singularities import singularities
    sage: from sage_hts.solving.candidates import SingularFactor, candidates
    sage: L = Operator(RATIONAL_GROUND, [-4*n - 2, n + 1])
    sage: places = [SingularFactor(s.poly, s) for s in singularities(L)]
    sage: [c.factors(0) for g in edges(L)[0].growths(1) for c in candidates(g, places, 1)]
    [[(n + 1, -1), (n + 1/2, 1)]]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count, islice
from math import factorial, lcm, prod
from typing import NamedTuple

from sage.all import QQ, Permutations

from sage_hts import limits
from sage_hts.aliases import Key, Polynomial, Scalar
from sage_hts.constants.field import AbstractField
from sage_hts.solving.infinity import GrowthType
from sage_hts.solving.singularities import Singularity
from sage_hts.terms.kernel import Factors

Pattern = tuple[int, ...]  # the growth of the order along ``root + t``, for each t modulo m
Points = list[tuple[Polynomial, int, int]]  # each p, t and e of a product of the p(n - t)^e
_BATCH = 512


class SingularFactor(NamedTuple):
    """A factor of a singularity that is irreducible over the field of the search."""

    poly: Polynomial
    singularity: Singularity
    origin: Key = None  # shared by the factors of a place that is irreducible for the growth


class Candidate(NamedTuple):
    """A type: the growth at infinity, and a pattern at each place."""

    growth: GrowthType
    modulus: int
    patterns: list[tuple[SingularFactor, Pattern]]
    excess: int  # m times the degree of the rational factor, if all the points had t = 0

    def rotated(self, steps: int) -> Candidate:
        """Return the type of the shifted solutions."""
        patterns = [(p, e[steps:] + e[:steps]) for p, e in self.patterns]
        return self._replace(patterns=patterns) if steps else self

    def points(self, residue: int) -> Points:
        """Return the ratio over m steps on this class, but for its constant. Poles come late."""
        return [
            (poly, t - (t - i) % self.modulus, exponent)
            for (poly, singularity, _), pattern in self.patterns
            for i, exponent in enumerate(pattern, residue)
            if exponent
            for t in [singularity.last if exponent > 0 else singularity.onset]
        ]

    def factors(self, residue: int) -> Factors:
        """Return the monic factors of that ratio, in k where n is ``modulus*k + residue``."""
        field = self.growth.field
        return [
            (field.linear(poly, self.modulus, residue - t).monic(), exponent)
            for poly, t, exponent in self.points(residue)
        ]

    def degrees(self) -> list[int]:
        """Return a bound for the degree of the rational factor on each class."""
        classes = map(self.points, range(self.modulus))
        shifts = (sum(t * int(p.degree()) * e for p, t, e in points) for points in classes)
        return [(self.excess + shift) // self.modulus for shift in shifts]


@lru_cache(maxsize=256)
def _patterns(growths: tuple[int, ...], modulus: int) -> dict[int, list[Pattern]]:
    """Return by their sums the patterns that interlace the elementary divisors."""
    ascending: list[Pattern] = [()]
    for low, high in zip(growths, growths[len(growths) - modulus :]):
        ascending = [(*e, x) for e in ascending for x in range(max((low, *e[-1:])), high + 1)]
        _check_count(len(ascending))
    _check_count(
        sum(factorial(modulus) // prod(factorial(e.count(x)) for x in set(e)) for e in ascending)
    )
    patterns: dict[int, list[Pattern]] = {}
    for e in ascending:
        patterns.setdefault(sum(e), []).extend(
            map(tuple, Permutations(e)) if len(set(e)) > 1 else [e]
        )
    return patterns


def _check_count(size: int) -> None:
    limits.check("candidates", size, "the number of types of solution to try")


def _modulo_integers(field: AbstractField, a: Scalar) -> Scalar:
    return a - field.scalar(field.offset(a).floor())


_State = tuple[int, Key]  # a degree, and the key of a sum of roots modulo the integers


@lru_cache(maxsize=8)
def _layers(
    field: AbstractField, places: tuple[tuple[Polynomial, tuple[int, ...]], ...]
) -> list[dict[_State, list[tuple[_State, int]]]]:
    """
    Return the states that the first places can reach, with the ways into them.

    The Fuchs relations see only the sum of each pattern, so each place comes with its sums.
    """
    states = {(0, field.key(field.zero)): field.zero}
    layers: list[dict[_State, list[tuple[_State, int]]]] = [dict.fromkeys(states, [])]
    for poly, totals in places:
        size, reached = int(poly.degree()), {}
        layer: dict[_State, list[tuple[_State, int]]] = {}
        steps = [(total, poly[size - 1] * field.scalar(total)) for total in totals]
        for state, value in states.items():
            for total, step in steps:
                moved = _modulo_integers(field, value + step) if total else value
                target = (state[0] + size * total, field.key(moved))
                layer.setdefault(target, []).append((state, total))
                reached[target] = moved
        _check_count(len(layer))
        layers.append(layer)
        states = reached
    return layers


def _interlace(patterns: Iterable[Pattern], growths: tuple[int, ...]) -> bool:
    """Tell whether dissimilar types can have these patterns at one place."""
    orders = sorted(x for pattern in patterns for x in pattern)
    spare = len(growths) - len(orders)
    return spare >= 0 and all(a <= x <= b for a, x, b in zip(growths, orders, growths[spare:]))


@lru_cache(maxsize=4096)
def _rotations(pattern: Pattern, step: int) -> list[Pattern]:
    return [pattern[i:] + pattern[:i] for i in range(0, len(pattern), step)]


def _conjugates_fit(chosen: list[tuple[SingularFactor, Pattern]], step: int, room: int) -> bool:
    """
    Tell whether there is room for the conjugates that the last place of a type forces.

    The pattern at each of its conjugate roots is that of a conjugate type at this root. All these
    types agree on the places that have not split, which only rotations by ``step`` leave fixed.
    """
    place, pattern = chosen[-1]
    types = {min(_rotations(e, step)) for p, e in chosen if p.origin == place.origin}
    if len(types) == 1:
        return True
    return (
        len(types) * len(pattern) <= room
        and _interlace(types, place.singularity.growths)
        and all(
            _interlace([e] * len(types), p.singularity.growths)
            for p, e in chosen
            if p.origin is None
        )
    )


def _choices(
    places: list[SingularFactor], options: list[list[Pattern]], modulus: int, room: int
) -> Iterator[list[tuple[SingularFactor, Pattern]] | None]:
    """Yield the choices that precede their rotations, and ``None`` for each that is dropped."""

    def extend(
        chosen: list[tuple[SingularFactor, Pattern]], period: int, step: int
    ) -> Iterator[list[tuple[SingularFactor, Pattern]] | None]:
        if len(chosen) == len(places):
            # A type that is the same on conjugate roots has come over the smaller field.
            split = {(p.origin, e) for p, e in chosen if p.origin is not None}
            is_new = not split or len(split) > len({origin for origin, _ in split})
            yield chosen if period == modulus and is_new else None
            return
        place = places[len(chosen)]
        for pattern in options[len(chosen)]:
            if period < modulus and pattern != min(_rotations(pattern, period)):
                continue
            longer = [*chosen, (place, pattern)]
            own = len(set(_rotations(pattern, 1)))
            if place.origin is None:
                yield from extend(longer, lcm(period, own), lcm(step, own))
            elif _conjugates_fit(longer, step, room):
                yield from extend(longer, lcm(period, own), step)
            else:
                yield None

    return extend([], 1, 1)


def _simplest_first(sums: Iterator[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    """Solutions tend to have few Gamma factors, and the search stops once there is no room."""
    while batch := list(islice(sums, _BATCH)):
        yield from sorted(batch, key=lambda totals: sum(map(abs, totals)))


def candidates(
    growth: GrowthType, places: list[SingularFactor], modulus: int, room: int = 0
) -> Iterator[Candidate]:
    """
    Yield the types over the field of the growth that satisfy the two Fuchs relations.

    Of the rotations of a type only the least comes, and none that has a shorter period. If places
    have split, they come last, and a type with its conjugates must fit in ``room`` dimensions.
    """
    field = growth.field if growth.field.degree > 1 else growth.field.base
    options = [_patterns(p.singularity.growths, modulus) for p in places]
    degree = growth.slope * modulus
    wanted = growth.exponent * field.scalar(modulus) + field.scalar(degree * QQ((modulus - 1, 2)))
    layers = _layers(field, tuple((p.poly, tuple(o)) for p, o in zip(places, options)))

    def sums(depth: int, state: Key) -> Iterator[tuple[int, ...]]:
        if not depth:
            yield ()
        for earlier, total in layers[depth][state]:
            yield from ((*head, total) for head in sums(depth - 1, earlier))

    goal, tried = (degree, field.key(_modulo_integers(field, wanted))), count(1)
    for totals in _simplest_first(sums(len(places), goal)) if goal in layers[-1] else ():
        roots = (p[p.degree() - 1] * field.scalar(e) for (p, *_), e in zip(places, totals) if e)
        excess = int(field.rational(wanted - sum(roots, field.zero)))
        for choice in _choices(places, [o[t] for o, t in zip(options, totals)], modulus, room):
            _check_count(next(tried))
            if choice is not None:
                yield Candidate(growth, modulus, choice, excess)
