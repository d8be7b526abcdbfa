r"""
Laurent, Puiseux and logarithmic series, summand by summand.

Each summand is a sum of monomials times a core, and the core is a function of
some rational power of z. Series of one ramification are added, and the others stay apart.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("1/(1 - z^(1/7)) + exp(z^(1/3))")
    sum(z^(n/7), n, 0, infinity) + sum(z^(n/3)/factorial(n), n, 0, infinity)
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import reduce

from sage.all import QQ, ZZ, gcd

from sage_hts.aliases import Rational
from sage_hts.constants import root_sums
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import UnsupportedInputError
from sage_hts.evaluation import general_term, products
from sage_hts.evaluation.reader import Reader
from sage_hts.series.coefficients import BranchPoint
from sage_hts.series.frobenius import HolonomicPart, branches
from sage_hts.series.known import known_series
from sage_hts.series.laurent import Laurent, LaurentPolynomial, SeriesPart
from sage_hts.series.monomials import Monomial, lattice
from sage_hts.series.summands import (
    Cores,
    Monomials,
    Summand,
    contracted,
    factored,
    split,
    step_of,
)
from sage_hts.series.telescoping import Fractions
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class, collect

_FAR = 40  # to shift coefficients by k places gives them a polynomial factor of degree k
_LONG_PERIOD = 5000  # past this, classes are not looked at one by one
_ORIGIN = Monomial(QQ.zero())


class Generalized:
    """
    The sum of single ``terms``, of ``parts``, and of the summands that are ``left``.

    Those have no coefficients of hypergeometric type by themselves, and are grouped by lattice.
    """

    def __init__(self, cores: Cores, variable: str) -> None:
        self.variable, self.terms = variable, cores.pop(tree.ONE, {})
        self.parts: list[SeriesPart] = []
        self.left: dict[tuple[Monomial, int], Cores] = {}
        for core, terms in cores.items():
            step = step_of(core, variable) or QQ.one()
            try:
                self.parts += _parts(core, terms, variable, step)
            except (BranchPoint, NotHypergeometric, UnsupportedInputError):
                for place, c in terms.items():
                    self.left.setdefault(lattice(place, step), {}).setdefault(core, {})[place] = c
        self.merge()

    def add_term(self, place: Monomial, c: Constant) -> None:
        self.terms[place] = self.terms.get(place, ZERO) + c

    def branches(self, summands: Collection[Summand]) -> list[HolonomicPart]:
        """Expand a sum as a whole: what is wrong with one summand may cancel against another."""
        front, node = factored(summands, self.variable)
        return [b._replace(place=front.times(b.place)) for b in branches(node, self.variable)]

    def merge(self) -> None:
        """Add up the parts that have one ramification, and begin near each other."""
        groups: list[list[SeriesPart]] = []
        latest: dict[tuple[Monomial, int], list[SeriesPart]] = {}
        for part in sorted(self.parts, key=lambda part: part.place.exponent):
            group = latest.get(key := lattice(part.place, part.step))
            if not group or part.place.exponent - group[-1].place.exponent > _FAR * part.step:
                group = latest[key] = []
                groups.append(group)
            group.append(part)
        self.parts = []
        for group in groups:
            origin = group[0].place
            unit = reduce(gcd, (gcd(p.step, p.place.exponent - origin.exponent) for p in group))
            self._add_part(origin, unit, _total(group, origin, unit))

    def _add_part(self, place: Monomial, step: Rational, series: Laurent) -> None:
        """Add a series, on the least progression that holds its late terms."""
        formula = series.formula
        modulus, residue = support(formula)
        listed = {}
        for k, c in series.listed.items():
            if formula and k % modulus == residue:
                listed[k // modulus] = c
            else:
                self.add_term(place.moved(k * step), c)
        if formula:
            series = Laurent(formula.section(modulus, residue), listed)
            self.parts.append(SeriesPart(place.moved(residue * step), step * modulus, series))


def occupied(formula: Formula, period: int) -> list[int]:
    """Return the residues modulo the period on which the formula is not 0."""
    return [r for r in range(period) if any(formula.coefficient(b, r) for b in formula.blocks)]


def support(formula: Formula) -> Class:
    """Return a class, the least if the period is not huge, outside which the formula is 0."""
    period = formula.period()
    classes = [where for terms in formula.blocks.values() for where in terms] or [ALL]
    if classes[1:] and period <= _LONG_PERIOD:
        classes = [(period, r) for r in occupied(formula, period)]
    modulus = math.gcd(*(x for m, r in classes for x in (m, r - classes[0][1])))
    return modulus, classes[0][1] % modulus


def _total(parts: Iterable[SeriesPart], origin: Monomial, unit: Rational) -> Laurent:
    """Return the sum as a series in ``z^unit``, without the factor ``origin``."""
    moved = []
    for place, step, series in parts:
        modulus = int(step / unit)
        steps, residue = divmod(int((place.exponent - origin.exponent) / unit), modulus)
        moved.append(series.shifted(steps).spread(modulus, residue))
    return Laurent.total(moved)


def closed(part: HolonomicPart) -> SeriesPart:
    """Return the part with a formula for its coefficients, or raise ``NotHypergeometric``."""
    place, step, coefficients = part
    sequence = coefficients.sequence()
    series = Laurent(sequence.formula, {n: sequence.term(n) for n in sequence.exceptions})
    # A formula in the exponent itself tends to be the plainest.
    steps = int(place.exponent / step) if 0 < place.exponent < 3 * step else 0
    return SeriesPart(place.moved(-steps * step), step, series.shifted(steps))


def _parts(core: Node, terms: Monomials, variable: str, step: Rational) -> list[SeriesPart]:
    """Return the series of monomials times a core, which is a function of ``z^step``."""
    small, parts = contracted(core, variable, step), []
    if forms.is_rational(small, variable):
        fractions = Fractions(variable, small, *(c.tree() for c in terms.values()))
        ratio, classes = fractions.of(small), dict[Monomial, LaurentPolynomial]()
        for place, c in terms.items() if ratio else ():
            whole = int((place.exponent / step).floor())
            classes.setdefault(place.moved(-whole * step), {})[whole] = c
        for place, factor in classes.items():
            low, series = Laurent.quotient(factor, fractions.ground, ratio)
            parts.append(SeriesPart(place.moved(low * step), step, series))
        return parts
    if small.op == "root_sum":
        own = [SeriesPart(_ORIGIN, step, _root_sum(small, variable))]
    else:
        own = _read_off(core, variable) or [*map(closed, branches(core, variable))]
    for front, size, series in own:
        # Kept to the ramification of its core, cosh(sqrt(z)) can cancel against exp(sqrt(z)).
        spread = 1 if size.denominator() == step.denominator() else int(size * step.denominator())
        series = series.spread(spread, 0)
        parts += (
            SeriesPart(place.times(front), size / spread, series.scaled(c))
            for place, c in terms.items()
        )
    return parts


def _read_off(core: Node, variable: str) -> list[SeriesPart]:
    """Return the series of a core that needs no differential equation."""
    known = known_series(core, variable, variable)
    if not known or tree.has_op(known.term, "harmonic_number", "stirling1", "cos", "sin"):
        return []
    term = tree.mul(tree.power(known.ratio.tree(), tree.symbol(variable)), known.term)
    formula = Reader(variable, term).closed(term, ALL).closed.scaled(known.weight)
    series = Laurent(formula, dict.fromkeys(range(known.start), ZERO))
    return [SeriesPart(Monomial(known.exponent), known.step, series)]


def _root_sum(node: Node, variable: str) -> Laurent:
    """Expand with the root as a parameter, and then take the trace."""
    with suppress(UnsupportedInputError, BranchPoint, NotHypergeometric):
        body, root, poly = (generic := root_sums.generic(node)).args
        series = termwise(body, variable)
        with general_term.explained(generic, variable):
            formula, first = products.traced(series.formula, root.args[0], poly)
        places = {*series.listed, *range(first)}
        sums = {k: Node(node.op, (series.coefficient(k).tree(), root, poly)) for k in places}
        return Laurent(formula, {k: evaluate(total) for k, total in sums.items()})
    return termwise(root_sums.spelled_out(node), variable)


def termwise(node: Node, variable: str) -> Laurent:
    """
    Return the Laurent series of a reduced tree, or raise ``NotHypergeometric``.

    ``BranchPoint`` says that other monomials are left; those of far parts may yet cancel.
    """
    series = Generalized(split(node, variable), variable)
    if left := [summand for cores in series.left.values() for summand in cores.items()]:
        series.parts += map(closed, series.branches(left))
        series.merge()
    terms = collect(series.terms.items())
    lattices = {lattice(p.place, p.step) for p in series.parts} | {lattice(p, ZZ(1)) for p in terms}
    if lattices - {(_ORIGIN, 1)}:
        raise BranchPoint
    total = _total(series.parts, _ORIGIN, QQ.one())
    for place, c in terms.items():
        k = int(place.exponent)
        total.listed[k] = total.coefficient(k) + c
    return total
