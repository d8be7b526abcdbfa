r"""
Sums of a hypergeometric term F(n, k) times a sequence s(k) that has only a recurrence A s = 0.

If a telescoper maps F to A* z, where A* is the adjoint and z a rational multiple of F, then by
Lagrange's identity it maps F s to a difference. This is the extended form of Abel's lemma in the
algorithm of Chen, Hou and Jin (2011). The windows are those of a single sum, widened by the order
of A.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("sum(binomial(n, k)*sum(binomial(k, j)^3, j, 0, k), k, 0, n)").order()
    2
"""

from collections import defaultdict
from collections.abc import Iterator

from sage_hts import limits
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.holonomic import closure
from sage_hts.holonomic.division import adjoint
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, total
from sage_hts.summation.definite import INFINITE, PieceSum, Ray, Window, spanned
from sage_hts.summation.outcome import SumEquation
from sage_hts.summation.quotients import Quotient, Side
from sage_hts.summation.summand import Piece
from sage_hts.summation.telescoping import IDENTITY, Telescoper
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import refine
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

_LAST_ORDER = 10


class WeightedSum(PieceSum):
    """The sum of a piece times the tree ``weight``, whose index is that of the ``reader``."""

    def __init__(self, piece: Piece, where: Class, reader: TailReader, weight: Node) -> None:
        starts = [-((c - 1) // b) if not a else 0 for a, b, c in piece.sides if a <= 0 < b]
        if piece.term.sums or not starts:
            raise Obstacle("a factor with a recurrence has no lower bound, or meets an inner sum")
        tail = reader.tail(weight, piece.part).as_holonomic()
        assert tail.operator is not None
        self._reader, self._weight, self._first = reader, weight, tail.first
        self._rule = tail.operator.without_fractions()
        super().__init__(piece, where)
        limits.check("summands", tail.first - max(starts), "the number of terms of a sum")
        early = {(0, 1, -k) for k in range(min(max(starts), 0), tail.first + 1)}
        self.borders, self.poles = self._widened(self.borders) | early, self._widened(self.poles)

    def _widened(self, lines: set[Side]) -> set[Side]:
        return {(a, b, c + b * m) for a, b, c in lines for m in range(self._rule.order)}

    def _at(self, k: int) -> Constant:
        size, residue = self.piece.part
        return self._reader.value_at(self._weight, size * k + residue)

    def _adjoint(self) -> list[Quotient]:
        rule = adjoint(self._rule).shifted(-self._rule.order)
        return [
            Quotient.polynomial({(0, j): Constant(rule.ground, c) for j, c in p.dict().items()})
            for p in rule.coefficients
        ]

    def equation(self) -> SumEquation:
        gaps = self._gaps()
        if gaps[0] or gaps[-1]:
            raise Obstacle(INFINITE)
        telescoper = (
            self.piece.term.telescoper(_LAST_ORDER, self._adjoint()) if any(gaps) else IDENTITY
        )
        every, first = self._windows(
            len(telescoper.weights) - 1, self._widened(telescoper.certificate.poles)
        )
        windows = [w for w in every if self.piece.reaches(w.slope)]
        refine(*(window.slope.denominator() for window in windows))
        right = total(part for w in windows for part in self._weighted(w, telescoper))

        def value(n: int) -> Constant:
            points = self.piece.kept(n, spanned(every, n))
            return sum((self.piece.term.at(n, k) * self._at(k) for k in points), ZERO)

        return SumEquation(telescoper.operator(), right.narrowed(first=first), value)

    def _multiples(self, window: Window, telescoper: Telescoper) -> Iterator[tuple[int, Tail]]:
        """Yield the defect of a window as multiples of the ``s(slope*n + c)``, each after its c."""
        slope, points, order = int(window.slope), window.at(0), self._rule.order
        for i, p in enumerate(telescoper.weights):
            weight = Tail(p.along((1, 0), (0, 0)))
            for k in points:
                if self.ends_inside(ray := Ray(1, i, slope, k)):
                    yield k, self._term(ray, self.quotient) * weight
        for k, top in (
            (points.start, -telescoper.certificate),
            (points.stop, telescoper.certificate),
        ):
            for m in range(1, order + 1):
                if self.ends_inside(ray := Ray(1, 0, slope, k + order - m)):
                    z = self._term(ray, top)
                    for i in range(m, order + 1) if z.formula else ():
                        yield k - m + i, z * self._coefficient(i, slope, k - m)

    def _coefficient(self, i: int, slope: int, start: int, monic: bool = False) -> Tail:
        rule = self._rule
        top, bottom = (rule.field.linear(rule.coefficients[j], slope, start) for j in (i, -1))
        return Tail(Formula.rational(rule.ground, top, bottom if monic else None))

    def _weighted(self, window: Window, telescoper: Telescoper) -> Iterator[Tail]:
        slope, order = int(window.slope), self._rule.order
        multiples: dict[int, Tail] = defaultdict(lambda: Tail.constant(0))
        for k, tail in self._multiples(window, telescoper):
            multiples[k] += tail
        if not slope:
            try:
                yield from (x * Tail.constant(self._at(k).shrunk()) for k, x in multiples.items())
            except UndefinedError:
                raise UndefinedClass(self.where) from None
            return
        least = min(multiples, default=0)
        first = max(-((least - self._first) // slope), 0)
        for k in range(max(multiples, default=0), least - 1, -1):
            tail = multiples[k].narrowed(first=first)
            if not tail.formula:
                yield tail
            elif k - order >= least:
                for i in range(order):
                    multiples[k - order + i] -= tail * self._coefficient(
                        i, slope, k - order, monic=True
                    )
            else:
                yield tail * Tail.annihilated(
                    closure.section(self._rule.shifted(k), slope, 0), first
                )
