r"""
The recurrence of a sum whose terms have inner sums, such as harmonic numbers.

The lines at which a term or an inner sum changes its nature cut the range into strips of fixed
width, and *cones* between them. At all times

    (operator) S = (terms on lines) + (sums over the cones),

for large ``n``. Each round telescopes one monomial of one cone, and applies that telescoper to the
whole equation. Before that, each cone gives up the lines of points on which a relation might fail
or the certificate has a pole. When the cones are empty, the atoms on the right go in the same way.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum((1 + 3*(n - 2*k)*harmonic_number(k))*binomial(n, k)^3, k, 0, n)")
    (-1)^n
"""

from functools import cache
from itertools import pairwise

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.solving.atoms import Combination, total
from sage_hts.summation.definite import INFINITE, PieceSum, Window, spanned
from sage_hts.summation.edges import Edges
from sage_hts.summation.inner import Relations, collected, lines_of
from sage_hts.summation.outcome import SumEquation
from sage_hts.summation.quotients import Quotient, Side
from sage_hts.summation.summand import Piece
from sage_hts.summation.telescoping import IDENTITY
from sage_hts.summation.term import ProperTerm
from sage_hts.tails.classes import refine
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


class _Cone:
    """The sum of ``terms`` over ``slopes[0]*n + low <= k < slopes[1]*n + stop``."""

    def __init__(self, parts: list[PieceSum], left: Window, right: Window, values: Edges) -> None:
        self.parts, self.values = parts, values
        self.slopes = int(left.slope), int(right.slope)
        self.low, self.stop = left.at(0).stop, right.at(0).start
        self.relations = Relations((left.slope + right.slope) / 2, parts[0].where)
        self.terms = collected(t for part in parts for t in self.relations.normal(part.piece.term))
        self._kernel = cache(lambda monomial: PieceSum(Piece(monomial), parts[0].where))

    def begin(self) -> Combination:
        """Pass from the terms as written to their normal form; return the terms given up."""
        lines = self._given_up(0, *(ends := self._regular(0, 0)))
        self.low, self.stop = ends
        return total(self.values.term(part, *line) for part in self.parts for line in lines)

    def _regular(self, order: int, steps: int) -> tuple[int, int]:
        """Return bounds from which these shifts in n and k meet no line, and stay inside."""
        (left, right), low, stop = self.slopes, self.low, self.stop
        for a, b, c in self.relations.lines:
            if b and left < QQ((-a, b)) < right:
                raise Obstacle("a certificate has poles inside the range")
            if b and a + b * left == 0:
                low = max(low, -c // b + 1)
            if b and a + b * right == 0:
                stop = min(stop, -(c // b))
        low, stop = low + max(left * order, 0), stop + min(right * order, 0) - steps
        roots = [self.relations.first - 1, (low - stop) // (right - left)]
        for slope, k in ((left, low), (right, stop)):
            places = (k, k - slope * order)
            lines = ((a + b * slope, b, c) for a, b, c in self.relations.lines)
            roots += [-(b * x + c) // a for a, b, c in lines if a for x in places]
        self.values.first = max(self.values.first, max(roots) + 1)
        return low, stop

    def _given_up(self, i: int, low: int, stop: int) -> list[tuple[int, int]]:
        """Return the lines of the cone that at ``n + i`` are outside these bounds at ``n``."""
        left, right = self.slopes
        limits.check("summands", low - self.low + self.stop - stop, "the number of terms of a sum")
        below, above = range(self.low, low - left * i), range(stop - right * i, self.stop)
        return [(left, k) for k in below] + [(right, k) for k in above]

    def _on_line(self, terms: list[ProperTerm], slope: int, start: int) -> Combination:
        return total(
            Combination.of(term.quotient.along((1, 0), (slope, start)))
            * self.values.term(self._kernel(term.monomial), slope, start)
            for term in terms
        )

    def advance(
        self, operator: Operator, weights: list[Quotient], certificate: list[ProperTerm]
    ) -> Combination:
        """Apply an operator, subtract a difference, and return what leaves the cone."""
        rest = self.relations.remainder(self.terms, weights, certificate)
        low, stop = self._regular(len(weights) - 1, 1)
        lines = [self._given_up(i, low, stop) for i in range(len(weights))]
        on_lines = {x: self._on_line(self.terms, *x) for x in set().union(*lines)}
        outside = self.values.combined(
            operator, [total(map(on_lines.__getitem__, x)) for x in lines]
        )
        lower, upper = (self._on_line(certificate, *x) for x in zip(self.slopes, (low, stop)))
        self.terms, self.low, self.stop = rest, low, stop
        return total([outside, upper, -lower])


def _strips(lines: set[Side]) -> tuple[list[Window], int]:
    """Return one window for each slope, and an index from which they are disjoint."""
    by_slope: dict[Rational, list[Rational]] = {}
    for a, b, c in lines:
        if b:
            by_slope.setdefault(QQ((-a, b)), []).append(QQ((-c, b)))
    # The outermost points are like those of the cones, so they show whether those are defined.
    strips = [Window(slope, min(x) - 1, max(x) + 1) for slope, x in sorted(by_slope.items())]
    roots = [-c // a for a, b, c in lines if a and not b]
    roots += [((u.high - v.low) / (v.slope - u.slope)).floor() for u, v in pairwise(strips)]
    return strips, int(max([-1, *roots])) + 1


def equation(pieces: list[Piece], where: Class) -> SumEquation:
    """Return the equation for the sum of pieces, without their factors that are free of ``k``."""
    parts, values = [PieceSum(piece, where) for piece in pieces], Edges(where)
    lines = {line for part in parts for line in part.borders | part.poles}
    lines.update(*(lines_of(inner, where) for piece in pieces for inner in piece.term.sums))
    every, values.first = _strips(lines)
    strips = [w for w in every if any(p.reaches(w.slope) for p in pieces)]
    refine(*(w.slope.denominator() for w in strips))
    limits.check("summands", sum(len(w.at(0)) for w in strips), "the number of terms of a sum")
    right = total(
        values.term(part, int(w.slope), k) for w in strips for k in w.at(0) for part in parts
    )

    def live(strip: Window, end: int) -> list[PieceSum]:
        return [p for p in parts if not p.vanishes_on(int(strip.slope), strip.at(0)[end])]

    if not every or strips and (live(strips[0], 0) or live(strips[-1], -1)):
        raise Obstacle(INFINITE)
    cones = [_Cone(kept, u, v, values) for u, v in pairwise(strips) if (kept := live(u, -1))]
    right = total([right, *(cone.begin() for cone in cones)])
    operator = IDENTITY.operator()
    while cones := [cone for cone in cones if cone.terms]:
        telescoper, certificate = cones[0].relations.telescoped(cones[0].terms)
        step = telescoper.operator()
        lost = [
            c.advance(step, telescoper.weights, [] if i else [certificate])
            for i, c in enumerate(cones)
        ]
        operator = compose(step, [operator], 0)
        right = total([values.applied(step, right), *lost])
    while atoms := max(right, key=len, default=()):
        step = Operator.annihilating(right[atoms])
        operator, right = compose(step, [operator], 0), values.applied(step, right)

    def value(n: int) -> Constant:
        return sum((piece.total(n, spanned(every, n)) for piece in pieces), ZERO)

    return SumEquation(operator, Tail(Formula.total(right.values()), values.first), value)
