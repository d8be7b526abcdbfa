r"""
One product of Gamma functions for the blocks on all the classes of a modulus.

A term such as ``(n/2)!`` has one block on each class, and in terms of n these have the same Gamma
factors. The quotient of the blocks by such a product is rational times geometric on each class, and
exact values decide whether it is the same on all of them.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("4^n*binomial(3*n/2, n)")
    4^n*binomial(3*n/2, n)
    sage: hts("(n/2)!")
    factorial(n/2)
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice
from math import gcd, prod
from operator import not_
from typing import Any

from sage.all import QQ

from sage_hts.aliases import Ball, Key
from sage_hts.constants.constant import ONE, Constant
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.normal_form import Block
from sage_hts.terms.tree import SingleTerm, indicator
from sage_hts.writing import gammas
from sage_hts.writing.cosets import fractional_part
from sage_hts.writing.normal.summand import term_trees
from sage_hts.writing.shifts import Fitter

_MOST_POINTS = 120
_MOST_TWISTS = 6  # the order of a root of unity in the constant of a class
_MARGIN = 12  # a longer product of Gamma functions may leave a far shorter constant
_LATE = 10**6  # an index past the poles that a shift could remove


def families(formula: Formula) -> list[list[Block]]:
    """Group the blocks that have the same Gamma factors in terms of n."""
    groups: dict[Key, list[Block]] = {}
    for block in formula.blocks:
        (modulus, residue, kernel), field = block, formula.ground.field
        if modulus > 1 == kernel.field.degree == max([0, *(p.degree() for p, _ in kernel.factors)]):
            lag = QQ((residue, modulus))
            places = gammas.kernel_gammas(field, kernel.factors)
            points = frozenset(
                (x.direction(field), fractional_part(x.offset - lag), e) for x, e in places
            )
            groups.setdefault((modulus, field.key(kernel.constant), points), []).append(block)
    return [blocks for key, blocks in groups.items() if blocks[1:] and len(key[2]) <= _MOST_POINTS]


def one_term(formula: Formula, index: str, first: int) -> Iterator[Node]:
    """Yield writings of a formula whose blocks are one family. They hold from ``first`` on."""
    ground, field, size = formula.ground, formula.ground.field, formula.period()
    if size > _MOST_TWISTS * next(iter(formula.blocks)).modulus:
        return
    ratios = [
        (n, b, r) for n in range(size) for b in formula.blocks if (r := formula.coefficient(b, n))
    ]
    low, terms = ratios[0][0], {}
    for n, block, ratio in ratios:
        fine, factor = block.restricted((size, n))
        terms[n - low] = SingleTerm.of(fine, ratio * factor, ground)
    sizes = {j: _size(term) for j, term in terms.items()}
    sizes[size] = sizes[0] * Constant(ground, terms[0].base).ball()

    def seems_geometric(symbols: list[gammas.GammaSymbol]) -> bool:
        """By Stirling's formula, only the sines of reflected functions tell skeletons apart."""
        falling = [(x, e) for symbol in symbols for x, e in symbol.gammas() if x.slope < 0]
        step, balls = gcd(*sizes), {}
        for j, ball in sizes.items():
            starts = (((x + QQ((x.slope * j, size))).start(field), e) for x, e in falling)
            pi = ball.parent().pi()
            sines = ((Constant(ground, x).ball() * pi).sin() ** e for x, e in starts)
            balls[j // step] = prod(sines, start=ball)
            if balls[j // step].contains_zero():
                return False
        return _geometric(balls, lambda ball: ball.contains_zero()) is not None

    options = [
        symbols
        for functions in gammas.decompositions(
            field, gammas.kernel_gammas(field, terms[0].factors), True
        )
        for joined, left in gammas.skeletons(field, (*functions,), ("binomial", "gamma"), size)
        for symbols in [joined + [gammas.single(gamma, "gamma") for gamma in left]]
        if seems_geometric(symbols) and _is_zero_between(terms, symbols, _LATE)
    ]
    if not options:
        return
    sides = {j: (term.ratio.top, term.ratio.bottom) for j, term in terms.items()}
    fitter = Fitter(ground, (size, low), sides, first, 0)
    for symbols in fitter.best(options, _MARGIN):
        if _is_zero_between(terms, symbols, first) and (rest := _common(terms, symbols, first)):
            beside = tree.mul(fitter.tree(symbols, index), indicator(index, rest.where))
            yield from term_trees(rest, index, beside)


def _is_zero_between(
    terms: dict[int, SingleTerm], symbols: list[gammas.GammaSymbol], first: int
) -> bool:
    """Tell whether the symbols are 0 on the classes that lie between those of the terms."""
    size, low = terms[0].where
    for j in {*range(0, size, gcd(size, *terms))} - {*terms}:
        # The class is 0 if it has poles of Gamma from the start, and all of them below the line.
        k = -((low + j - first) // size)
        whole = (
            (x, e)
            for s in symbols
            for x, e in s.gammas(QQ((j, size)))
            if not x.rest and x.offset.is_integer()
        )
        poles = {(x.slope < 0, x.slope * k + x.offset <= 0, e < 0) for x, e in whole}
        if (True, True, True) not in poles or any((a or b) and not below for a, b, below in poles):
            return False
    return True


def _geometric(values: dict[int, Any], is_zero: Callable[[Any], bool]) -> Any:
    """Return z if the values are ``values[0]*z^t``, and two of them are neighbours."""
    for base in islice((values[t + 1] / values[t] for t in values if t + 1 in values), 1):
        if all(is_zero(value - values[0] * base**t) for t, value in values.items()):
            return base
    return None


def _size(term: SingleTerm) -> Ball:
    """Enclose the constant beside the term's powers and Gamma functions, for large k."""
    values = (Constant(term.ground, poly[0]).ball().gamma() ** -e for poly, e in term.factors)
    return prod(values, start=Constant(term.ground, term.ratio.top.leading_coefficient()).ball())


def _common(
    terms: dict[int, SingleTerm], symbols: list[gammas.GammaSymbol], first: int
) -> SingleTerm | None:
    """Return the one term that the symbols leave of these, on a class that holds them all."""
    ground, (size, low) = terms[0].ground, terms[0].where
    step, field, shapes, factors = gcd(size, *terms), ground.field, set(), {}
    for j, term in terms.items():
        if not (part := gammas.cofactor(term, symbols, QQ((j, size)))):
            return None
        rest, values = part
        # The class of the result is numbered from its least residue.
        ratio = rest.ratio.linear(QQ((step, size)), QQ((low % step - low - j, size)))
        leading = rest.ratio.top.leading_coefficient()
        shapes.add((ratio.scaled(~leading), field.key(rest.base)))
        factors[j // step] = chain([Constant(ground, leading)], values)
    (ratio, _), *others = shapes
    if others or any(step * k + low % step >= first for k in field.integer_roots(ratio.bottom)):
        return None
    exact = {t: prod(values, start=ONE) for t, values in factors.items()}
    # One period later, the first class has gained its base.
    exact[size // step] = exact[0] * Constant(ground, rest.base)
    if (base := _geometric(exact, not_)) is None:
        return None
    term = SingleTerm(ground, (step, low % step), ratio, field.one, [])
    return term.scaled((exact[0] / base ** (low // step)).shrunk(), base.shrunk())
