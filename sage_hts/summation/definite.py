r"""
The recurrence of the sum of one piece over all integers ``k``.

The term changes its nature only at finitely many lines: the sides of the piece, the lines where an
argument of Gamma passes 0, and the zeros of divisors, those of the certificate included. Around
each lies a *window* of fixed width. For large ``n`` the windows are disjoint, and between them the
term is undefined, or 0, or telescopes. So the telescoper maps the sum to the terms in the windows
and the values of the certificate at their ends. These are hypergeometric terms in ``n`` alone.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(binomial(n, k), k, 0, n)")
    2^n
"""

from functools import cache
from typing import NamedTuple

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants.constant import ONE, Constant
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, UndefinedFrom, interlace, total
from sage_hts.summation.outcome import SumEquation
from sage_hts.summation.quotients import Quotient, Side
from sage_hts.summation.summand import Piece
from sage_hts.summation.telescoping import IDENTITY, Telescoper
from sage_hts.tails.exponentials import geometric
from sage_hts.tails.gammas import gamma_term
from sage_hts.terms.periodic import Class, inside

INFINITE = "infinitely many of its terms are not 0; give it finite bounds"


class Window(NamedTuple):
    """The ``k`` with ``low <= k - slope*n <= high``."""

    slope: Rational
    low: Rational
    high: Rational

    def at(self, n: int) -> range:
        return range((self.slope * n + self.low).ceil(), (self.slope * n + self.high).floor() + 1)

    def steps(self) -> tuple[int, int]:
        """Return by how much k and n grow from one of its rows to the next that is like it."""
        return int(self.slope.numerator()), int(self.slope.denominator())

    def edges(self) -> list[Side]:
        """Return two lines with integer coefficients that enclose it."""
        a, b = self.steps()
        return [(-a, b, -int((b * self.low).floor())), (-a, b, -int((b * self.high).ceil()))]


def spanned(windows: list[Window], n: int) -> range:
    """Return the ``k`` from the first window to the last."""
    return range(windows[0].at(n).start, windows[-1].at(n).stop)


class Ray(NamedTuple):
    """The points ``(n + t*by_n, k + t*by_k)`` for large ``t``."""

    by_n: int
    n: int
    by_k: int
    k: int

    def along(self, line: Side) -> tuple[int, int]:
        """Return the slope and the intercept of a linear form on the ray."""
        a, b, c = line
        return a * self.by_n + b * self.by_k, a * self.n + b * self.k + c


class PieceSum:
    """The sum of a piece, without its factors that are free of ``k``, on the class ``where``."""

    def __init__(self, piece: Piece, where: Class) -> None:
        self.piece, self.where, self.quotient = piece, where, piece.term.quotient
        self.borders, self.poles = piece.term.borders() | set(piece.sides), self.quotient.poles
        self._factors = cache(self._factors_along)

    def equation(self) -> SumEquation:
        gaps = self._gaps()
        if len(gaps) == 1 or gaps[0] or gaps[-1]:
            raise Obstacle(INFINITE)
        telescoper = self.piece.term.telescoper() if any(gaps) and self.quotient else IDENTITY
        windows, first = self.windows(telescoper)
        right = self.defects(windows, telescoper)

        def value(n: int) -> Constant:
            return self.piece.total(n, spanned(windows, n))

        return SumEquation(telescoper.operator(), right.narrowed(first=first), value)

    def windows(self, telescoper: Telescoper) -> tuple[list[Window], int]:
        """Return where a certificate may fail, and an index from which the windows are disjoint."""
        return self._windows(len(telescoper.weights) - 1, telescoper.certificate.poles)

    def defects(self, windows: list[Window], telescoper: Telescoper) -> Tail:
        """Return what these windows add to the right side."""
        return total(
            interlace(
                [self._defect(window, j, telescoper) for j in range(window.slope.denominator())]
            )
            for window in windows
        )

    def on_line(self, slope: int, start: int) -> Tail:
        """Return the term, without its inner sums, at ``k = slope*n + start``."""
        along = self._term(ray := Ray(1, 0, slope, start), self.quotient)
        roots = (-c // a for a, c in map(ray.along, self.poles) if a)
        return along.narrowed(first=max(roots, default=-1) + 1)

    def vanishes_on(self, slope: int, start: int) -> bool:
        """Tell whether a factor is 0 at ``k = slope*n + start``, or that is outside the piece."""
        return not self._factors(Ray(1, 0, slope, start)).formula

    def _windows(self, order: int, poles: set[Side]) -> tuple[list[Window], int]:
        """
        Return the windows in ascending order, and an index from which they are disjoint.

        A ``k`` outside them has ``(n, k + 1)`` and ``(n + i, k)``, ``0 <= i <= order``, on one side
        of each border and on no pole of the term; and ``k``, ``k + 1`` are none of the ``poles``.
        """
        first, spans = 0, []
        for lines, reach, margin in (
            (self.borders, order, 1),
            (self.poles, order, 0),
            (poles, 0, 0),
        ):
            for a, b, c in lines:
                if b:
                    steps = (0, a * reach, b)
                    ends = (QQ((x - c, b)) for x in (margin - max(steps), -min(steps)))
                    spans.append(Window(QQ((-a, b)), *sorted(ends)))
                elif a:
                    first = max(first, (margin - 2 * c) // (2 * a) + 1)
        windows: list[Window] = []
        for window in sorted(spans):
            limits.check("modulus", window.slope.denominator(), "the number of residue classes")
            last = windows[-1] if windows else None
            # Neighbours are joined too: what they add at a common end only cancels.
            step = ~window.slope.denominator()
            if last and last.slope == window.slope and window.low <= last.high + step:
                windows[-1] = last._replace(high=max(last.high, window.high))
                continue
            if last and last.slope != window.slope:
                first = max(
                    first, ((last.high - window.low) / (window.slope - last.slope)).floor() + 1
                )
            windows.append(window)
        return windows, int(first)

    def _gaps(self) -> list[bool]:
        """Tell for the gaps before, between and after the windows whether the term is not 0."""
        windows, _ = self._windows(0, set())
        gaps = [False] * (len(windows) + 1)
        for i, window in enumerate(windows):
            by_k, by_n = window.steps()
            for j in range(by_n):
                points = window.at(j)
                for gap, k in ((i, points.start), (i + 1, points.stop)):
                    gaps[gap] |= bool(self._factors(Ray(by_n, j, by_k, k)).formula)
        return gaps

    def _defect(self, window: Window, residue: int, telescoper: Telescoper) -> Tail:
        """Return what a window adds to the right side, on one class of ``n``."""
        by_k, by_n = window.steps()
        points = window.at(residue)
        ends = (points.start, telescoper.certificate), (points.stop, -telescoper.certificate)
        parts = [self._term(Ray(by_n, residue, by_k, k), quotient) for k, quotient in ends]
        for i, weight in enumerate(telescoper.weights):
            row = total(self._term(Ray(by_n, residue + i, by_k, k), self.quotient) for k in points)
            parts.append(row * Tail(weight.along((by_n, residue), (0, 0))) if row.formula else row)
        return total(parts)

    def _term(self, ray: Ray, quotient: Quotient) -> Tail:
        """Return the powers and the factors, times a rational function, along a ray."""
        factors = self._factors(ray)
        if self.ends_inside(ray) and (0, 0) in map(ray.along, quotient.poles):
            raise self._undefined(ray)
        return factors * Tail(quotient.along(ray[:2], ray[2:])) if factors.formula else factors

    def ends_inside(self, ray: Ray) -> bool:
        return all(ray.along(side) >= (0, 1) for side in self.piece.sides)

    def _factors_along(self, ray: Ray) -> Tail:
        """Return the powers and the factors along a ray; they are 0 outside the piece."""
        if not self.ends_inside(ray):
            return Tail.constant(0)
        term, (by_n, n, by_k, k) = self.piece.term, ray
        gammas = [((x.n * by_n + x.k * by_k, x.at(n, k)), e) for x, e in term.gammas()]
        try:
            along = gamma_term(gammas, lambda t: term.factors_at(n + t * by_n, k + t * by_k))
        except UndefinedFrom as error:
            raise self._undefined(ray, error.first) from None
        u, v = term.bases
        if along.formula and (u, v) != (ONE, ONE):
            along *= Tail(geometric(u**by_n * v**by_k, u**n * v**k))
        return along

    def _undefined(self, ray: Ray, first: int = 0) -> UndefinedClass:
        """Return the obstacle for a ray on which the term is undefined from ``t = first`` on."""
        first = max([first, *(-((c - 1) // a) for a, c in map(ray.along, self.piece.sides) if a)])
        undefined = UndefinedClass(inside(self.where, (ray.by_n, ray.n % ray.by_n)), first=0)
        return undefined.after(self.where, ray.n + first * ray.by_n)
