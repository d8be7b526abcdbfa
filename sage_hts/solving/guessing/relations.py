r"""
Linear relations among the late terms of a list: found modulo a prime, then computed exactly.

A relation says that a combination of columns vanishes at each row k from some row on. A column is
``k^power*u(k - lag)``, or just ``k^power``. A *family* is an endless list of columns, and one
elimination finds how far back each of its initial parts has a relation.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.solving.guessing.relations import Images, exact_relations
    sage: terms = [QQ(factorial(k)) for k in range(12)]
    sage: images = Images([GF(1000003)(t) for t in terms])
    sage: shape = next(iter(images.shapes(4)))
    sage: exact_relations(RATIONALS, terms, 0, shape, images.fixing_rows(shape))
    [Relation(coefficients=[-1, n], rest=0)]
"""

from collections.abc import Iterable, Iterator
from itertools import chain, count, pairwise
from typing import NamedTuple

from sage.all import PolynomialRing, matrix

from sage_hts.aliases import Matrix, Polynomial, Residue, Scalar
from sage_hts.constants.field import AbstractField
from sage_hts.constants.linear import nullspace
from sage_hts.solving.guessing.evidence import LEAST_SPARE

_ORDERS = 6  # up to this order the degree is free
_DEGREES = 2  # up to this degree the order is free
_ORDERS_WITH_RIGHT_SIDE = 2


class Column(NamedTuple):
    lag: int | None
    power: int


class Template(NamedTuple):
    """The columns have one relation, which holds for the terms after the first ``head``."""

    columns: tuple[Column, ...]
    order: int
    head: int

    @property
    def unknowns(self) -> int:
        """The number of terms that it takes to fix the relation and its solution."""
        return len(self.columns) - 1 + self.order


class Relation(NamedTuple):
    """The sum of ``coefficients[lag](k)*u(k - lag)`` and ``rest(k)`` is zero."""

    coefficients: list[Polynomial]
    rest: Polynomial


def _by_degree(lags: Iterable[int | None]) -> Iterator[Column]:
    return (Column(lag, power) for power in count() for lag in lags)


def _by_order(degree: int) -> Iterator[Column]:
    return (Column(lag, power) for lag in count() for power in range(degree + 1))


def _families() -> Iterator[Iterable[Column]]:
    yield chain([Column(0, 0)], _by_degree([None]))
    for size in (1, 3):
        yield chain((Column(None, power) for power in range(size)), _by_order(0))
    yield from map(_by_order, range(_DEGREES + 1))
    yield from (_by_degree(range(order + 1)) for order in range(1, _ORDERS + 1))
    for order in range(_ORDERS_WITH_RIGHT_SIDE + 1):
        yield _by_degree([*range(order + 1), None])


class Images:
    """The terms in a prime field. A column is a polynomial, whose degree is its last row in use."""

    def __init__(self, terms: list[Residue]) -> None:
        self._terms, self._ring = terms, terms[0].parent()
        self._polys = PolynomialRing(self._ring, "row")
        self._plain = [self._polys([1] * len(terms))]
        self._weighted = [self._polys(terms)]

    def _column(self, column: Column) -> Matrix:
        # The powers count from another row than k does, which leaves each span as it is.
        known = self._plain if column.lag is None else self._weighted
        while len(known) <= column.power:
            known.append(known[-1].derivative().shift(1))
        return known[column.power].shift(column.lag or 0).truncate(len(self._terms))

    def shapes(self, most: int) -> list[Template]:
        """Return the shapes with spare terms and at most ``most`` unknowns, the simplest first."""
        most = min(most, len(self._terms) - LEAST_SPARE)
        shapes = dict.fromkeys(s for family in _families() for s in self._scan(family, most))
        return sorted(shapes, key=lambda shape: (shape.unknowns + shape.head, shape.order))

    def _scan(self, family: Iterable[Column], most: int) -> Iterator[Template]:
        pivots: dict[int, Matrix] = {}
        columns: list[Column] = []
        order, reach = 0, len(self._terms)
        for column in family:
            order = max(order, column.lag or 0)
            if len(columns) + order > most:
                return
            columns.append(column)
            vector = self._column(column)
            while (row := vector.degree()) in pivots:
                vector -= vector.leading_coefficient() * pivots[row]
            if row < reach:
                reach = row
                shape = Template(tuple(columns), order, max(row + 1 - order, 0))
                if len(self._terms) - shape.head - shape.unknowns >= LEAST_SPARE:
                    yield shape
            if row < order:
                return
            pivots[row] = vector.monic()

    def fixing_rows(self, shape: Template) -> list[int]:
        """
        Return the earliest rows that fix the relation; their exact entries are the smallest.

        Return none unless more rows follow them than ever came free between them. If every other
        term is 0, any relation that interpolates the rest has as many free rows.
        """
        every = range(shape.head + shape.order, len(self._terms))
        entries = [[vector[row] for row in every] for vector in map(self._column, shape.columns)]
        rows = [every[i] for i in matrix(self._ring, entries).pivots() or [0]]
        ends = [every.start - 1, *rows, every.stop]
        *between, after = (b - a - 1 for a, b in pairwise(ends))
        return rows if after >= max(between) + LEAST_SPARE else []


def exact_relations(
    field: AbstractField, terms: list[Scalar], first: int, shape: Template, rows: Iterable[int]
) -> list[Relation]:
    """Return a basis of the relations at these rows, for terms from the index ``first`` on."""
    entries = [
        [
            field.scalar((first + row) ** power) * (field.one if lag is None else terms[row - lag])
            for lag, power in shape.columns
        ]
        for row in rows
    ]
    relations = []
    for weights in nullspace(field, entries, len(shape.columns)):
        polys = dict.fromkeys([*range(shape.order + 1), None], field.polys.zero())
        for (lag, power), weight in zip(shape.columns, weights):
            polys[lag] += field.polynomial([weight]) << power
        *coefficients, rest = polys.values()
        relations.append(Relation(coefficients, rest))
    return relations
