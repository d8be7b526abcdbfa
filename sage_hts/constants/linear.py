r"""
Linear algebra over a field, and over its rational functions.

Over a field this is Gaussian elimination; over its rational functions, elimination without
fractions, one vector at a time, until the first dependency.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.constants.linear import nullspace
    sage: nullspace(RATIONALS, [[1, 2, 3], [0, 1, 1]], 3)
    [[-1, -1, 1]]
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from sage.all import QQ, matrix, pari

from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import RATIONALS, AbstractField
from sage_hts.constants.ground import RATIONAL_GROUND, join

Row = dict[Key, Scalar]  # entries that are missing are 0
Vector = dict[Hashable, Polynomial]  # polynomial entries; those that are missing are 0
Step = Callable[[Polynomial, Polynomial], Polynomial]
Watch = Callable[[Vector], None] | None
_FEW_ENTRIES = 110  # up to here, a matrix of Sage costs more than it saves


def echelon(rows: Iterable[Row], pivot: Callable[[Row], Key] = min) -> dict[Key, Row]:
    """
    Return the reduced basis of the span of sparse rows, by pivots; ``pivot`` picks one in a row.

    The entries are scalars of one field, or ``Constant`` objects.
    """
    basis: dict[Key, Row] = {}
    for given in rows:
        if row := reduced_by(basis, {place: c for place, c in given.items() if c}):
            scale = ~row[place := pivot(row)]
            new = {place: {i: c * scale for i, c in row.items()}}
            basis = {i: reduced_by(new, other) for i, other in basis.items()} | new
    return basis


def reduced_by(basis: dict[Key, Row], row: Row) -> Row:
    """Clear the pivots of an :func:`echelon` basis in a row."""
    for pivot, other in basis.items():
        if pivot in row:
            factor, row = -row[pivot], dict(row)
            for place, c in other.items():
                if entry := row.pop(place) + factor * c if place in row else factor * c:
                    row[place] = entry
    return row


def nullspace(
    field: AbstractField, rows: Sequence[Sequence[Scalar]], width: int
) -> list[list[Scalar]]:
    """Return a basis of the vectors that the rows annihilate: one for each free column."""
    if field.ring is QQ and len(rows) * width > _FEW_ENTRIES:
        form = matrix(QQ, len(rows), width, [*map(list, rows)]).echelon_form(algorithm="flint")
        basis = {p: form.row(i).dict() for i, p in enumerate(form.pivots())}
    else:
        basis = echelon(dict(enumerate(map(QQ, r) if field.ring is QQ else r)) for r in rows)
    zero = field.zero
    return [
        [
            -basis[i].get(free, zero) if i in basis else field.one if i == free else zero
            for i in range(width)
        ]
        for free in range(width)
        if free not in basis
    ]


def relations(columns: Sequence[Sequence[Constant]]) -> list[list[Constant]]:
    """Return the relations between columns of constants: one for each that earlier ones span."""
    ground = join(RATIONAL_GROUND, *(c.ground for column in columns for c in column))
    rows = [[c.to(ground) for c in row] for row in zip(*columns)]
    basis = nullspace(ground.field, rows, len(columns))
    return [[Constant(ground, c).shrunk() for c in vector] for vector in basis]


def independent_columns(basis: Iterable[Sequence[Scalar]], width: int) -> list[int]:
    """Return the columns that the earlier ones do not span, given their :func:`nullspace`."""
    dependent = {max(i for i, c in enumerate(vector) if c) for vector in basis}
    return [i for i in range(width) if i not in dependent]


def combination(
    field: AbstractField, columns: Sequence[Sequence[Scalar]], target: Sequence[Scalar]
) -> Scalar:
    """Return coefficients that combine the columns to the target, or ``None``."""
    basis = nullspace(field, list(zip(*columns, target)), len(columns) + 1)
    return [-c for c in basis[-1][:-1]] if basis and basis[-1][-1] else None


def subtracted(row: Polynomial, other: Polynomial) -> Polynomial:
    """Cancel the leading term of a polynomial over a field by another of its degree."""
    return row - other * (row.leading_coefficient() / other.leading_coefficient())


def polynomial_relations(
    polys: list[Polynomial], eliminated: Step = subtracted
) -> Iterator[list[Scalar]]:
    """
    Yield a constant relation for each polynomial that the earlier ones span; it ends at that one.

    A row is one polynomial, whose low coefficients record how it was made. This is quick where
    most of the degrees differ.
    """
    pivots: dict[int, Polynomial] = {}
    for place, poly in enumerate(polys):
        row = (poly << len(polys)) + (poly.parent().one() << place)
        while row.degree() in pivots:
            row = eliminated(row, pivots[row.degree()])
        if row.degree() == place:
            yield row.list()
        else:
            pivots[row.degree()] = row


def interpolated(values: list[Rational]) -> Polynomial:
    """Return the polynomial with these rational values at 0, 1, 2 and so on."""
    poly = pari.polinterpolate(range(len(values)), values)
    return RATIONALS.polynomial([*map(QQ, poly.Vecrev())])


def over_common_denominator(
    field: AbstractField, entries: Iterable[tuple[Hashable, Polynomial, Polynomial]]
) -> tuple[Vector, Polynomial]:
    """Add up entries, each a place, a numerator and a denominator."""
    items, common = list(entries), field.polys.one()
    for _, _, bottom in items:
        if bottom.degree() and common % bottom:
            common = field.lcm(common, bottom)
    vector: Vector = {}
    for place, top, bottom in items:
        entry = top if bottom == common else top * (common // bottom)
        vector[place] = vector[place] + entry if place in vector else entry
    return {place: entry for place, entry in vector.items() if entry}, common


def without_content(field: AbstractField, polys: list[Polynomial]) -> list[Polynomial]:
    """Divide by the greatest common divisor, and make the last nonzero polynomial monic."""
    present = sorted((p for p in polys if p), key=lambda p: p.degree())
    common = present[0]
    for poly in present[1:]:
        if not common.degree():
            break
        common = field.gcd(common, poly)
    if common.degree():
        polys = [p // common for p in polys]
    scale = ~next(p for p in reversed(polys) if p).leading_coefficient()
    return polys if scale.is_one() else [field.times(p, scale) for p in polys]


@dataclass(frozen=True)
class Tag:
    """The place where a row records how much of the vector with this number it holds."""

    number: int


class Elimination:
    """
    Gaussian elimination over the rational functions, one vector at a time.

    ``watch`` sees each row before it is changed, and may end the work by an error.
    """

    def __init__(self, field: AbstractField, watch: Watch = None) -> None:
        self._field, self._count, self._watch = field, 0, watch
        self.rows: list[tuple[Hashable, Vector]] = []  # reduced, each after its pivot

    def _reduced(self, vector: Vector, denominator: Polynomial) -> Vector:
        field, zero = self._field, self._field.polys.zero()
        row = {**vector, Tag(self._count): denominator}
        for pivot, other in self.rows:
            if pivot in row:
                if self._watch:
                    self._watch(row)
                common = field.gcd(row[pivot], other[pivot])
                ours, theirs = other[pivot] // common, row[pivot] // common
                row = {place: entry * ours for place, entry in row.items()}
                for place, entry in other.items():
                    row[place] = row.get(place, zero) - theirs * entry
                row = {place: entry for place, entry in row.items() if entry}
                row = dict(zip(row, without_content(field, list(row.values()))))
        return row

    def _relation(self, row: Vector) -> list[Polynomial] | None:
        if not all(isinstance(place, Tag) for place in row):
            return None
        zero = self._field.polys.zero()
        weights = [row.get(Tag(i), zero) for i in range(self._count + 1)]
        return without_content(self._field, weights)

    def relation(self, vector: Vector, denominator: Polynomial) -> list[Polynomial] | None:
        """Return a relation between the vectors so far and ``vector/denominator``, or ``None``."""
        return self._relation(self._reduced(vector, denominator))

    def add(self, vector: Vector, denominator: Polynomial) -> list[Polynomial] | None:
        """Return the same as :meth:`relation`, and keep the vector."""
        row = self._reduced(vector, denominator)
        relation = self._relation(row)
        if relation is None:
            places = (place for place in row if not isinstance(place, Tag))
            self.rows.append((min(places, key=lambda place: row[place].degree()), row))
        self._count += 1
        return relation


def first_dependency(
    field: AbstractField, vectors: Iterable[tuple[Vector, Polynomial]], watch: Watch = None
) -> list[Polynomial]:
    """Return coprime polynomials that combine the fewest first vectors to zero."""
    elimination = Elimination(field, watch)
    return next(relation for v in vectors if (relation := elimination.add(*v)) is not None)
