r"""
All solutions of one type.

On each class, such a solution is a known term times a polynomial of bounded degree. Most types have
none, which their images modulo a prime show. Over QQ, or with one parameter, the others are usually
recovered from such images, and checked. Otherwise the coefficients of the polynomials are the
unknowns of a linear system.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.search import solution_basis
    sage: L = Operator(RATIONAL_GROUND, [-(n + 1)*(n + 3), n + 2])
    sage: [f.value(3)/f.value(0) for f in solution_basis(L)]
    [15]
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import accumulate, islice, pairwise
from operator import mul
from typing import NamedTuple

from sage.all import QQ, ZZ, PariError

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField
from sage_hts.constants.interpolation import proposed_basis
from sage_hts.constants.linear import polynomial_relations
from sage_hts.constants.modular import Reduction, modulo, reductions
from sage_hts.constants.rational_functions import RationalFunctions
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.candidates import Candidate
from sage_hts.solving.rational import images
from sage_hts.solving.refutation import Image, Refuter, proposal
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Factors, Kernel, expand_factors
from sage_hts.terms.linear import with_step
from sage_hts.terms.normal_form import Block
from sage_hts.terms.ratio import Ratio

_Basis = list[list[Polynomial]]  # for each member, its polynomial on each class
_LARGE = modulo(2**255 - 19)  # rational solutions are recovered from their images modulo this
_LOW_ORDER = 12
_FEW_REFUTED = 6  # from then on, a small prime that only refutes is tried first


class Solution(NamedTuple):
    """The solution with ``a(m*k + j) = ratios[j](k) * kernel(k)``, over the field of the kernel."""

    kernel: Kernel
    ratios: list[Ratio]

    def traces(self, ground: GroundField) -> Iterator[Formula]:
        """Yield solutions over ``ground`` that span this one and its conjugates."""
        field, size = self.kernel.field, len(self.ratios)
        blocks = [Block(size, j, self.kernel) for j in range(size)]
        ratios = [block.in_n(ratio) for block, ratio in zip(blocks, self.ratios)]
        for _ in range(field.degree):
            yield Formula.of(ground, ((b, {b.support: r}) for b, r in zip(blocks, ratios) if r))
            ratios = [ratio.scaled(field.generator) for ratio in ratios]


class Ansatz:
    """Solves an operator for one candidate after another; ``bound`` bounds the denominators."""

    def __init__(self, operator: Operator, bound: Factors, start: int) -> None:
        self._operator, self._bound, self._start = operator, bound, start
        self._bound_degree = int(sum(p.degree() * e for p, e in bound))
        self._refuters: dict[int, Refuter] = {}
        self._refuted = 0

    def _modulo(
        self, reduction: Reduction, candidate: Candidate, degrees: list[int]
    ) -> list[Image] | None:
        """Return the images, unless the prime is bad. All extensions of a field share its table."""
        with suppress(ZeroDivisionError, PariError):
            if (prime := reduction.prime) not in self._refuters:
                below = (r for r in reductions(self._operator.field) if r.prime == prime)
                own = reduction if reduction is _LARGE else next(below)
                self._refuters[prime] = Refuter(self._operator, self._bound, self._start, own)
            return self._refuters[prime].images(candidate, degrees, reduction)
        return None

    def _degrees(self, candidate: Candidate) -> list[int]:
        return [max(degree - self._bound_degree, -1) for degree in candidate.degrees()]

    def images(self, candidate: Candidate) -> list[Image] | None:
        """Return at least as many images as there are solutions; ``None`` if the primes are bad."""
        field, degrees = candidate.growth.field, self._degrees(candidate)
        if max(degrees) < 0:
            return []
        limits.check("head", max(degrees), "the degree of a possible solution")
        is_rational, images = field.ring is QQ, None
        if not is_rational or self._refuted >= _FEW_REFUTED:
            tries = (self._modulo(r, candidate, degrees) for r in islice(reductions(field), 3))
            images = next((x for x in tries if x is not None), None)
        if is_rational and images != []:
            images = self._modulo(_LARGE, candidate, degrees)
        self._refuted += not images
        return images

    def solutions(
        self, candidate: Candidate, kernel: Kernel, known: list[Ratio], images: list[Image] | None
    ) -> list[Solution]:
        """Return a basis of the solutions of this type, given its known terms and its images."""
        field, degrees = candidate.growth.field, self._degrees(candidate)
        limits.check("degree", max(degrees), "the degree of a solution")
        equations = _Equations(self._operator, kernel, known)
        basis = None
        # There are at least as many images as solutions, so proposals that all hold are a basis.
        with suppress(ValueError):
            if field.ring is QQ and images:
                basis = [proposal(image, self._start) for image in images]
            elif isinstance(field.base, RationalFunctions) and field.base.size == field.degree == 1:
                basis = self._from_points(field.base, candidate, degrees)
        if basis is None or not all(map(equations.hold, basis)):
            basis = equations.basis(degrees)
        return [
            Solution(kernel, [Ratio(field, p) * r for p, r in zip(polys, known)]) for polys in basis
        ]

    def _from_points(
        self, field: RationalFunctions, candidate: Candidate, degrees: list[int]
    ) -> _Basis | None:
        """Interpolate a basis from values of the parameter, if the order makes that worthwhile."""
        size = max(degrees) + 1

        def basis_at(point: int) -> list[list[Rational]]:
            def image(poly: Polynomial) -> Polynomial:
                if (found := field.at_point(poly, point)) is None:
                    raise ZeroDivisionError
                return found

            operator = Operator(RATIONAL_GROUND, map(image, self._operator.coefficients))
            ansatz = Ansatz(operator, [(image(p), e) for p, e in self._bound], self._start)
            constant = image(field.polys([candidate.growth.constant]))[0]
            special = candidate._replace(
                growth=replace(candidate.growth, field=RATIONALS.trivial, constant=constant),
                patterns=[(p._replace(poly=image(p.poly)), e) for p, e in candidate.patterns],
            )
            basis = (
                proposal(x, self._start) for x in ansatz._modulo(_LARGE, special, degrees) or ()
            )
            return [[c for p in polys for c in p.padded_list(size)[::-1]] for polys in basis]

        vectors = self._operator.order > _LOW_ORDER and proposed_basis(field, basis_at)
        starts = range(0, size * len(degrees), size)
        return [[field.polys(v[i : i + size][::-1]) for i in starts] for v in vectors or ()] or None

    def known_terms(self, candidate: Candidate) -> tuple[Kernel, list[Ratio]]:
        """Return the kernel, and its known rational factor on each class."""
        growth, modulus, field = candidate.growth, candidate.modulus, candidate.growth.field
        constant = growth.constant * field.scalar(ZZ(modulus) ** (growth.slope * modulus))
        top, bottom = expand_factors(field.base, self._bound)
        bound, ratios = Ratio(field, field.lift(top), bottom), []
        for j in range(modulus):
            kernel, ratio = Kernel.of_ratio(field, constant, candidate.factors(j))
            ratio = ratio.scaled(~ratio.value(-(-self._start // modulus)))  # as the refuter has it
            ratios.append(ratio * bound.linear(modulus, j))
        return kernel, ratios


class _Equations:
    """The recurrence for the polynomials p, if the terms on each class are ``p*ratio*kernel``."""

    def __init__(self, operator: Operator, kernel: Kernel, ratios: list[Ratio]) -> None:
        self._field = field = kernel.field
        self._size = size = len(ratios)
        common = reduce(field.base.lcm, (ratio.bottom for ratio in ratios))
        self._tops = [r.top * field.lift(common // r.bottom) for r in ratios]
        # With the common denominator as a part of the kernel, the equations have no fractions.
        above = field.times(kernel.top, kernel.constant) * field.lift(common)
        below = kernel.bottom * field.lift(field.base.linear(common, 1, 1))
        shared, span = field.gcd(above, below), range((operator.order + size - 1) // size)
        gained, lost = ([field.linear(p // shared, 1, s) for s in span] for p in (above, below))
        early, late = (accumulate(x, mul, initial=field.polys.one()) for x in (gained, lost[::-1]))
        self._scales = [*map(mul, early, [*late][::-1])]
        # The equation on each class has these multiples of the terms at k + steps on other classes.
        self._rows = [
            [
                (*divmod(i + j, size), field.lift(field.base.linear(poly, size, j)))
                for i, poly in enumerate(operator.coefficients)
                if poly
            ]
            for j in range(size)
        ]

    def _terms(self, polys: list[Polynomial]) -> list[list[Polynomial]]:
        """Return the terms at each k + steps on each class, up to a common factor."""
        return [
            [self._field.linear(poly, 1, steps) * scale for poly in polys]
            for steps, scale in enumerate(self._scales)
        ]

    def hold(self, polys: list[Polynomial]) -> bool:
        terms = self._terms([*map(mul, polys, self._tops)])
        return not any(sum(p * terms[s][r] for s, r, p in row) for row in self._rows)

    def basis(self, degrees: list[int]) -> _Basis:
        """Solve the equations as one: k is written ``x^size``, and the j-th is times ``x^j``."""
        field, size, terms = self._field, self._size, self._terms(self._tops)
        weights = [[field.polys.zero()] * len(terms) for _ in degrees]
        for j, row in enumerate(self._rows):
            for s, r, poly in row:
                spread = with_step((poly * terms[s][r]).list(), size)
                weights[r][s] += field.polynomial(spread).shift(j)
        columns = [x for w, d in zip(weights, degrees) for x in images(w, field.n**size, d)]
        ends = [0, *accumulate(degree + 1 for degree in degrees)]
        return [
            [field.polynomial(relation[low:high]) for low, high in pairwise(ends)]
            for relation in polynomial_relations(columns)
        ]
