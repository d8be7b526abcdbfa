r"""
The values of terms with inner sums along lines ``k = slope*n + start``.

There an inner sum is a formula, or a formula plus a hypergeometric multiple of an *atom*: a
sequence whose difference is a formula, as for H(n). Sums that differ in finitely many terms share
their atom.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("sum(binomial(n, k)*harmonic_number(k), k, 0, n)").order()
    3
"""

from math import prod

from sage_hts import limits
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail, UndefinedClass
from sage_hts.solving.atoms import Atoms, Combination, total
from sage_hts.solving.search import solution_basis
from sage_hts.summation.definite import PieceSum, Ray
from sage_hts.summation.outcome import added
from sage_hts.summation.summand import Piece
from sage_hts.summation.telescoping import HighOrder
from sage_hts.summation.term import InnerSum, ProperTerm
from sage_hts.tails.exponentials import integer_power
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

Bound = tuple[int, int]  # a slope and an intercept


class Edges:
    """All that it returns holds from ``first`` on."""

    def __init__(self, where: Class) -> None:
        self._where, self.first = where, 0
        self._atoms = Atoms()
        self._bases: list[tuple[PieceSum, Bound, Bound, Combination]] = []

    def of(self, tail: Tail) -> Combination:
        self.first = max(self.first, tail.safe_from)
        return Combination.of(tail.closed)

    def term(self, part: PieceSum, slope: int, start: int) -> Combination:
        """Return the term of a piece on a line; a zero hides no undefined inner sum."""
        if not part.ends_inside(Ray(1, 0, slope, start)):
            return Combination()
        on_line = self.of(part.on_line(slope, start))
        return prod((self._sum(s, (slope, start)) for s in part.piece.term.sums), start=on_line)

    def _sum(self, inner: InnerSum, line: Bound) -> Combination:
        low, high = ((x.n + x.k * line[0], x.k * line[1] + x.shift.floor()) for x in inner[1:])
        try:
            return self._between(inner.term, low, (high[0], high[1] + 1))
        except UndefinedClass as undefined:
            raise UndefinedClass(undefined.where) from None  # its index ignores the outer range

    def _between(self, term: ProperTerm, low: Bound, stop: Bound) -> Combination:
        own = PieceSum(Piece(term), self._where)
        if low[0] == stop[0]:
            return self._passed(own, low, stop)
        self.first = max(self.first, (low[1] - stop[1]) // (stop[0] - low[0]) + 1)
        for part, a, b, value in self._bases:
            if (a[0], b[0]) == (low[0], stop[0]) and part.piece.term == term:
                return total([self._passed(part, low, a), value, self._passed(part, b, stop)])
        value = self._base(Piece(term, ((-low[0], 1, 1 - low[1]), (stop[0], -1, stop[1]))))
        self._bases.append((own, low, stop, value))
        return value

    def _passed(self, part: PieceSum, start: Bound, stop: Bound) -> Combination:
        """Return the terms between parallel lines, with a sign if those are reversed."""
        if stop < start:
            return -self._passed(part, stop, start)
        limits.check("summands", stop[1] - start[1], "the number of terms of a sum")
        return total(self.of(part.on_line(start[0], j)) for j in range(start[1], stop[1]))

    def _base(self, piece: Piece) -> Combination:
        summed = added([PieceSum(piece, self._where).equation()])
        if isinstance(summed, Tail):
            return self.of(summed)
        operator, right = summed.operator, summed.right
        if operator.order > 1:
            raise HighOrder("an inner sum has no recurrence of order 1 in the index")
        (unit,) = solution_basis(operator)
        inverse, ground = integer_power(unit, -1), operator.ground
        assert inverse is not None
        starts = operator.regular_from(), unit.defined_from(), right.safe_from, inverse.safe_from
        self.first = max(self.first, *starts)
        divisor = Formula.rational(ground, ground.field.polys.one(), operator.coefficients[1])
        difference = Combination.of(right.closed * divisor * inverse.closed.section(1, 1))
        return Combination.of(unit) * self._atoms.with_difference(difference)

    def combined(self, operator: Operator, edges: list[Combination]) -> Combination:
        """Return the sum of each term of the operator, applied to the edge of its place."""
        combination = Combination()
        for i, (p, edge) in reversed(list(enumerate(zip(operator.coefficients, edges)))):
            weight = Formula.rational(operator.ground, operator.field.linear(p, 1, -i))
            combination = self._atoms.shifted(combination) + Combination.of(weight) * edge
        return combination

    def applied(self, operator: Operator, edge: Combination) -> Combination:
        return self.combined(operator, [edge] * (operator.order + 1))
