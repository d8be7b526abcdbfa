r"""
The exceptional terms of a sequence as one terminating hypergeometric term.

The ratio of the terms is found by linear algebra. Its zeros at and past the last term are given to
binomials or falling factorials, which vanish from there on, and the rest of the ratio to a formula
without poles. The display compares the product with every term, so nothing rests on the guess.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("binomial(12, n)*2^n")
    2^n*binomial(12, n)
    sage: hts("rising_factorial(-10, n)")
    rising_factorial(-10, n)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from math import gcd

from sage.all import QQ, pari

from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.field import AbstractField
from sage_hts.constants.ground import GroundField
from sage_hts.constants.linear import nullspace
from sage_hts.constants.modular import reductions
from sage_hts.errors import HTSError
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel, factors_of
from sage_hts.terms.periodic import Class
from sage_hts.terms.sequence import Sequence, values_at
from sage_hts.terms.tree import index_line
from sage_hts.writing.layout import linear, multiplied

_FEWEST_TERMS = 4
_SHORT = 9  # terms
_DEGREE = 8  # of the numerator and the denominator of the ratio
_STEEPEST = 6  # slope in a binomial
_LATEST = 6  # start, in steps, from which a symbol is still counted from n = 0
_TRIED, _KEPT = 600, 12  # products of symbols that are compared, and that are written


_Roots = Counter[Rational]  # the exponent of each ``k + a`` in a ratio
_Factor = tuple[Node, _Roots, int]  # a tree, and the roots and the constant of its ratio


def differences(sequence: Sequence, first: int) -> dict[int, Scalar]:
    """Return what the terms have beyond the formula, from ``first`` on and past its poles."""
    if len(sequence.exceptions) < _FEWEST_TERMS:
        return {}
    first = max(first, sequence.formula.defined_from())
    places = [n for n in sequence.exceptions if n >= first]
    return {n: sequence.exceptions[n] - v for n, v in values_at(sequence.formula.values, places)}


def terminating(
    ground: GroundField, terms: dict[int, Scalar], index: str, alone: bool
) -> Iterator[tuple[Formula, Node]]:
    """
    Yield guesses at these terms: a formula, and a factor that is 0 past the last term.

    Only for a short list that stands ``alone`` is a ratio tried that no spare term confirms.
    """
    # The first term may be an exception to the others.
    for places in (sorted(terms), sorted(terms)[1:]):
        if len(places) < _FEWEST_TERMS:
            return
        low, step = places[0], gcd(*(n - places[0] for n in places))
        if places[-1] - low > 2 * step * len(places):
            continue
        values = [terms.get(n, ground.field.zero) for n in range(low, places[-1] + 1, step)]
        # Most terms start at a pole of their ratio, which is one more equation for a short list.
        for start in (0, -1)[: 1 + (len(values) < _SHORT)]:
            with suppress(HTSError, ZeroDivisionError):
                if ratio := _ratio(ground.field, values, start, alone):
                    for rest, node in _split(ground, ratio, len(values) - 1, index, (step, low)):
                        own = Constant(ground, rest.value(0)) * evaluate(
                            node, {index: Constant.of(low)}
                        )
                        rest = rest.scaled(Constant(ground, values[0]) / own)
                        yield rest.section(1, -(low // step)).spread(step, low % step), node


def _ratio(
    field: AbstractField, values: list[Scalar], start: int, alone: bool
) -> tuple[Polynomial, Polynomial] | None:
    """Return p and q of least degree with ``q(k)*v(k + 1) = p(k)*v(k)`` at the last terms."""
    places = range(start, len(values))[-2 * _DEGREE - 4 :]
    # The zero stands both after the last term and, at -1, before the first.
    values, reduction = [*values, field.zero], next(reductions(field))
    images = [int(reduction.apply(values[k])) for k in (*places, -1)]
    most = min(_DEGREE + 1, (len(places) + (alone and len(places) <= _SHORT)) // 2)
    # Each degree beyond the least gives one more solution, so a rank modulo a prime tells that.
    rows = [
        x * k**i for k, *pair in zip(places, images, images[1:]) for x in pair for i in range(most)
    ]
    spare = (
        2 * most - pari.matrix(len(places), 2 * most, rows).Mod(reduction.ring.order()).matrank()
    )
    size = max(most + 1 - int(spare), 2)
    equations = [
        [x * field.scalar(k**i) for x in (values[k], values[k + 1]) for i in range(size)]
        for k in places[-2 * size - 2 :]
    ]
    for vector in nullspace(field, equations, 2 * size) if spare else ():
        top, bottom = -field.polys(vector[:size]), field.polys(vector[size:])
        if top and bottom:
            return top // (common := field.gcd(top, bottom)), bottom // common
    return None


def _split(
    ground: GroundField, ratio: tuple[Polynomial, Polynomial], last: int, index: str, where: Class
) -> Iterator[tuple[Formula, Node]]:
    """Yield the factors that leave the least of the ratio, each after a term with what is left."""
    field, factors = ground.field, factors_of(ground.field, *ratio)
    points = [(field.rational(p[0]) if p.degree() == 1 else None, p, e) for p, e in factors]
    roots = Counter({a: e for a, _, e in points if a is not None})
    others = [(poly, e) for a, poly, e in points if a is None]
    ends = sorted(-a for a in roots.elements() if a.is_integer() and -a >= last)
    kernel = Kernel.of_ratio(field.trivial, field.one, others)[0]
    if last not in ends or any(poly.degree() > 1 for poly, _ in kernel.factors):
        return
    # A later zero may belong to a polynomial factor instead.
    options = [
        [*_vanishing(end, roots, index, where), *[(tree.ONE, Counter(), 1)] * (end > last)]
        for end in ends
    ]
    tried = []
    for chosen in islice(product(*options), _TRIED):
        left, constant = (
            roots.copy(),
            ratio[0].leading_coefficient() / ratio[1].leading_coefficient(),
        )
        for _, taken, scale in chosen:
            left.subtract(taken)
            constant /= field.scalar(scale)
        tried.append(
            (sum(map(abs, left.values())), left, constant, [node for node, _, _ in chosen])
        )
    tried.sort(key=lambda option: option[0])
    for size, left, constant, nodes in tried[:_KEPT]:
        lines = [(field.n + a, e) for a, e in left.items() if e]
        if (
            size <= tried[0][0] + 2
            and not (rest := Formula.term(ground, constant, lines + others)).poles()
        ):
            yield rest, multiplied(*reversed(nodes))


def _vanishing(end: Rational, roots: _Roots, index: str, where: Class) -> Iterator[_Factor]:
    """Yield the symbols whose last term is at k = ``end``, and whose zeros the ratio has."""
    for slope in range(_STEEPEST, 0, -1):
        for length in range(slope * end, slope * (end + 1)):
            zeros = Counter(QQ((i - length, slope)) for i in range(slope))
            if any(roots[a] <= 0 for a in zeros):
                continue
            poles = (a * slope - 1 for a, e in roots.items() if e < 0)
            early = [slope * (where[1] // where[0])] * (where[1] // where[0] <= _LATEST)
            for start in sorted({0, *early, *(s for s in poles if s.is_integer() and s >= 0)}):
                top, size = length + start, index_line(index, where, slope, start)
                taken = zeros.copy()
                taken.subtract(QQ((start + i + 1, slope)) for i in range(slope))
                yield tree.call("binomial", top, size), taken, (-1) ** slope
                if start in early:
                    below = tree.call("factorial", linear(top, tree.neg(size)))
                    yield tree.call("falling_factorial", top, size), zeros, (-slope) ** slope
                    yield tree.power(below, -1), zeros, (-slope) ** slope
                    yield tree.call("rising_factorial", -top, size), zeros, slope**slope
