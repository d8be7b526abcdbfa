r"""
How inner sums change with ``n`` and ``k``, between two lines through the origin.

A step in ``k`` moves the bounds, so terms enter and leave. For a step in ``n``, the summand must
have a telescoper of order at most 1: the sum is then multiplied by a rational function, and gains
the certificate at its bounds and the defects of the windows between them. Which windows these are
depends only on the ``direction`` k/n. Each such relation fails near a few lines, which are noted.

So a shift maps a monomial, a hypergeometric term times inner sums, to a rational multiple of itself
plus monomials with fewer sums. The telescoper of the highest one, taken as if its sums were
hypergeometric terms, leaves only the others. This is summation by parts, as in the Abel-Zeilberger
algorithm of Chen, Hou and Jin (2011).

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(sum(binomial(n, j), j, 0, k), k, 0, n)")
    (n + 2)*2^(n - 1)
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

from sage_hts.aliases import Rational
from sage_hts.constants.evaluation import Evaluator
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.summation import term as proper
from sage_hts.summation.definite import PieceSum
from sage_hts.summation.quotients import Quotient, Side
from sage_hts.summation.summand import Piece, plain_terms
from sage_hts.summation.telescoping import Telescoper, telescoper
from sage_hts.summation.term import VARIABLE, InnerSum, LinearForm, ProperTerm
from sage_hts.syntax import tree
from sage_hts.terms.periodic import Class
from sage_hts.terms.tree import plain_start, plain_tree

_DEGENERATE = "an inner sum degenerates at the algebraic constants in it"


def collected(terms: Iterable[ProperTerm]) -> list[ProperTerm]:
    """Join like terms in lowest terms, once their poles have been noted."""
    return [t.with_quotient(t.quotient.cancelled()) for t in proper.added(terms) if t.quotient]


class _Known(NamedTuple):
    """An inner sum, the terms that stand for it, and the terms of its value at ``n + 1``."""

    inner: InnerSum
    here: list[ProperTerm]
    next: list[ProperTerm]


def _pulled_back(line: Side, end: LinearForm) -> Side:
    """Return a line in ``n`` and the inner variable as one in ``n`` and ``k``, along a bound."""
    (a, b, c), (u, v, w) = line, end.side()
    return a + b * u, b * v, c + b * w


def lines_of(inner: InnerSum, where: Class) -> set[Side]:
    """Return the lines at which an inner sum changes its nature."""
    own = PieceSum(Piece(inner.term), where)
    ends = [end for end in (inner.low, inner.high) if end.k]
    lines = {_pulled_back(line, end) for line in own.borders | own.poles for end in ends}
    return lines | {inner.length().side()}


def _passed(term: ProperTerm, by_n: int, start: LinearForm, steps: int) -> list[ProperTerm]:
    """Return the terms from ``start`` on, or for negative ``steps`` minus those before it."""
    places = range(min(steps, 0), max(steps, 0))
    passed = [term.composed(by_n, start.moved(i)) for i in places]
    return passed if steps > 0 else [-t for t in passed]


def _moved(inner: InnerSum, by_n: int, low: int, high: int) -> list[ProperTerm]:
    """Return what the sum at ``n + by_n`` gains if its bounds move by these steps."""
    lost = _passed(inner.term, by_n, inner.low, low)
    return _passed(inner.term, by_n, inner.high.moved(1), high) + [-t for t in lost]


class Relations:
    """All that it returns holds from ``first`` on, on the direction's side of the ``lines``."""

    def __init__(self, direction: Rational, where: Class) -> None:
        self._direction, self._where = direction, where
        self.lines: set[Side] = set()
        self.first = 0
        self._known: list[_Known] = []
        self._step = cache(self._stepped)

    def normal(self, term: ProperTerm) -> list[ProperTerm]:
        """Write a term with chosen ones among the sums that differ in finitely many terms."""
        return self._product(term.composed(0, VARIABLE), [self._value(s) for s in term.sums])

    def shifted(self, terms: list[ProperTerm], by_n: int, by_k: int) -> list[ProperTerm]:
        """Return normal terms after one step in ``n``, or one in ``k``."""
        return collected(
            t.scaled(term.quotient.shifted(by_n, by_k))
            for term in terms
            for t in self._step(term.monomial, by_n, by_k)
        )

    def _stepped(self, monomial: ProperTerm, by_n: int, by_k: int) -> list[ProperTerm]:
        parts = [
            self._like(s).next if by_n else self._like(s).here + _moved(s, 0, s.low.k, s.high.k)
            for s in monomial.sums
        ]
        return collected(self._product(monomial.composed(by_n, VARIABLE.moved(by_k)), parts))

    def telescoped(self, terms: list[ProperTerm]) -> tuple[Telescoper, ProperTerm]:
        """Return the telescoper of the highest monomial, and its ``G``."""
        term = max(terms, key=lambda t: len(t.sums))
        steps = (self._step(term.monomial, *step) for step in ((1, 0), (0, 1)))
        ratios = [t.quotient for step in steps for t in step if t.monomial == term.monomial]
        if len(ratios) < 2:
            raise Obstacle(_DEGENERATE)
        relation = telescoper(term.quotient, ratios[0], ratios[1])
        certificate = relation.certificate.cancelled()
        self.lines |= certificate.poles
        return relation, term.with_quotient(certificate)

    def remainder(
        self, terms: list[ProperTerm], weights: list[Quotient], certificate: list[ProperTerm]
    ) -> list[ProperTerm]:
        """Return the image under the operator with these coefficients, less a difference in k."""
        parts = certificate + [-t for t in self.shifted(certificate, 0, 1)]
        for i, weight in enumerate(weights):
            terms = self.shifted(terms, 1, 0) if i else terms
            parts += (t.scaled(weight) for t in terms)
        return collected(parts)

    def _product(self, term: ProperTerm, parts: list[list[ProperTerm]]) -> list[ProperTerm]:
        order = [known.inner for known in self._known]

        def aligned(term: ProperTerm) -> ProperTerm:
            in_line = term.aligned()
            self.lines |= term.borders() | in_line.borders() | in_line.quotient.poles
            return replace(in_line, sums=tuple(sorted(in_line.sums, key=order.index)))

        def times(left: list[ProperTerm], right: list[ProperTerm]) -> list[ProperTerm]:
            return proper.added(map(aligned, proper.multiplied(left, right)))

        return reduce(times, (proper.added(map(aligned, p)) for p in parts), [aligned(term)])

    def _value(self, inner: InnerSum) -> list[ProperTerm]:
        known = self._like(inner)
        low, high = ((a.shift - b.shift).floor() for a, b in zip(inner[1:], known.inner[1:]))
        return known.here + _moved(known.inner, 0, low, high)

    def _like(self, inner: InnerSum) -> _Known:
        reach = sum(abs(end.n) + abs(end.k) for end in inner[1:])
        self.lines.add(inner.length().moved(-reach).side())
        for known in self._known:
            ends = zip(inner[1:], known.inner[1:])
            parallel = all(a[:2] == b[:2] and (a.k or a == b) for a, b in ends)
            if parallel and known.inner.term == inner.term:
                return known
        self._known.append(self._related(inner))
        return self._known[-1]

    def _related(self, inner: InnerSum) -> _Known:
        term, low, high = inner
        fixed = ((low, 1), (high, -1))
        sides = [(-s * end.n, s, 1 - s * end.shift.floor()) for end, s in fixed if not end.k]
        own = PieceSum(Piece(term, tuple(sides)), self._where)
        relation = term.telescoper(1)
        windows, first = own.windows(relation)
        self.first = max(self.first, first)
        least, most = (end.n + end.k * self._direction for end in (low, high))
        right = self._terms_of(
            own.defects([w for w in windows if least <= w.slope <= most], relation)
        )
        certificate = term.with_quotient(relation.certificate)
        for end, part in ((low, -certificate), (high.moved(1), certificate)):
            if end.k:
                right.append(part.composed(0, end))
                edges = (side for window in windows for side in window.edges())
                self.lines |= {_pulled_back(x, end.moved(i)) for x in edges for i in (-1, 0)}
        *lower, leading = map(Quotient.reduced, relation.weights)
        if not leading or not all(lower):
            raise Obstacle(_DEGENERATE)
        itself = ProperTerm(sums=(inner,))
        right += [itself.with_quotient(-p) for p in lower]
        right = [t * ~ProperTerm(leading) for t in right if t.quotient]
        if not lower:
            return _Known(inner, right, [])
        steps = (end.n if end.k else 0 for end in (low, high))
        return _Known(inner, [itself], right + _moved(inner, 1, *steps))

    def _terms_of(self, tail: Tail) -> list[ProperTerm]:
        self.first = max(self.first, tail.safe_from)
        if not tail.closed:
            return []
        taken = tail.closed.ground.parameters()
        index, name = tree.fresh_name("n", taken), tree.fresh_name("k", taken)
        terms, first = plain_terms(Evaluator(), plain_tree(tail.closed, index), (index, name))
        self.first = max(self.first, first, plain_start(tail.closed))
        return terms
