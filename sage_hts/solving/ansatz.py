r"""
All solutions of one type.

On each class, such a solution is a known term times a polynomial of bounded degree. Most types have
none, which their images modulo a prime show. For the others, the coefficients of the polynomials
are the unknowns of a linear system. Its first few equations usually determine them.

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
from functools import cache, cached_property, reduce
from itertools import accumulate, islice, pairwise
from operator import mul
from typing import NamedTuple

from sage.all import QQ, ZZ, PariError

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants.ground import GroundField
from sage_hts.constants.linear import polynomial_relations
from sage_hts.constants.modular import reductions
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.candidates import Candidate
from sage_hts.solving.rational import images
from sage_hts.solving.refutation import Refuter
from sage_hts.solving.singularities import Singularity
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel, expand_factors
from sage_hts.terms.normal_form import Block
from sage_hts.terms.ratio import Ratio

_Basis = list[list[Polynomial]]  # for each member, its polynomial on each class
_SMALL = 20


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
    """Solves an operator for one candidate after another."""

    def __init__(self, operator: Operator, singularities: list[Singularity]) -> None:
        self._operator = operator
        self._start = max([0, *(s.onset for s in singularities if s.poly == operator.field.n + 1)])
        # Each rational factor is a polynomial times this bound.
        self._bound = [(s.poly, *pair) for s in singularities for pair in s.orders.items()]
        self._bound_degree = int(sum(p.degree() * e for p, _, e in self._bound))
        self._refuter = cache(self._modulo)
        # The first candidates tend to have solutions, so small ones skip the prime until one fails.
        self._hopeful = all(abs(t) < _SMALL for s in singularities for t in (s.last, *s.orders))

    def _modulo(self, prime: int) -> Refuter:
        """All extensions of the field share the table of terms for a prime."""
        own = next(r for r in reductions(self._operator.field) if r.prime == prime)
        return Refuter(self._operator, self._bound, self._start, own)

    def _degrees(self, candidate: Candidate) -> list[int]:
        return [max(degree - self._bound_degree, -1) for degree in candidate.degrees()]

    def may_have_solutions(self, candidate: Candidate) -> bool:
        """Return ``False`` only if the candidate has no solution."""
        degrees = self._degrees(candidate)
        if max(degrees) < 0:
            return False
        limits.check("head", max(degrees), "the degree of a possible solution")
        if self._hopeful and candidate.growth.field.ring is QQ and max(degrees) < _SMALL:
            return True
        for reduction in islice(reductions(candidate.growth.field), 3):
            with suppress(ZeroDivisionError, PariError):
                return not self._refuter(reduction.prime).refutes(candidate, degrees, reduction)
        return True

    def solutions(self, candidate: Candidate, kernel: Kernel, known: list[Ratio]) -> list[Solution]:
        """Return a basis of the solutions of this type, over its field, given its known terms."""
        field, degrees = kernel.field, self._degrees(candidate)
        limits.check("degree", max(degrees), "the degree of a solution")
        basis = _Equations(self._operator, kernel, known).basis(degrees)
        self._hopeful &= bool(basis)
        return [
            Solution(kernel, [Ratio(field, p) * r for p, r in zip(polys, known)]) for polys in basis
        ]

    @cached_property
    def _expanded_bound(self) -> tuple[Polynomial, Polynomial]:
        field = self._operator.field
        return expand_factors(field, ((field.linear(p, 1, -t), e) for p, t, e in self._bound))

    def known_terms(self, candidate: Candidate) -> tuple[Kernel, list[Ratio]]:
        """Return the kernel, and its known rational factor on each class."""
        growth, modulus, field = candidate.growth, candidate.modulus, candidate.growth.field
        constant = growth.constant * field.scalar(ZZ(modulus) ** (growth.slope * modulus))
        top, bottom = self._expanded_bound
        bound, ratios = Ratio(field, field.lift(top), bottom), []
        for j in range(modulus):
            kernel, ratio = Kernel.of_ratio(field, constant, candidate.factors(j))
            ratios.append(ratio * bound.linear(modulus, j))
        return kernel, ratios


class _Equations:
    """The recurrence for the polynomials p, if the terms on each class are ``p*ratio*kernel``."""

    def __init__(self, operator: Operator, kernel: Kernel, ratios: list[Ratio]) -> None:
        self._field = field = kernel.field
        size, common = len(ratios), reduce(field.base.lcm, (ratio.bottom for ratio in ratios))
        tops = [r.top * field.lift(common // r.bottom) for r in ratios]
        # With the common denominator as a part of the kernel, the equations have no fractions.
        above = field.times(kernel.top, kernel.constant) * field.lift(common)
        below = kernel.bottom * field.lift(field.base.linear(common, 1, 1))
        shared, span = field.gcd(above, below), range((operator.order + size - 1) // size)
        gained, lost = ([field.linear(p // shared, 1, s) for s in span] for p in (above, below))
        early, late = (accumulate(x, mul, initial=field.polys.one()) for x in (gained, lost[::-1]))
        scales = enumerate(map(mul, early, [*late][::-1]))
        # The known terms at n = size*k + i, up to a common factor.
        self._terms = [field.linear(top, 1, s) * scale for s, scale in scales for top in tops]
        # The equation on each class has these multiples of the terms.
        self._rows = [
            {
                i: field.lift(field.base.linear(poly, size, j))
                for i, poly in enumerate(operator.coefficients, j)
                if poly
            }
            for j in range(size)
        ]

    def basis(self, degrees: list[int]) -> _Basis:
        """Fewer conditions leave more solutions. So if all of those hold, they are a basis."""
        depth = max(degrees) + 3
        while not all(map(self._hold, basis := self._cancelling(degrees, depth))):
            depth *= 3
        return basis

    def _hold(self, polys: list[Polynomial]) -> bool:
        """Tell whether the polynomials solve the whole equations."""
        steps = range(len(self._terms) // len(polys))
        terms = [
            *map(mul, (self._field.linear(p, 1, s) for s in steps for p in polys), self._terms)
        ]
        return not any(sum(p * terms[i] for i, p in row.items()) for row in self._rows)

    def _cancelling(self, degrees: list[int], depth: int) -> _Basis:
        """
        Return the polynomials that cancel the ``depth`` highest powers in each equation.

        The equations are solved as one: k is written ``x^size``, and the j-th is times ``x^j``.
        """
        field, size, most = self._field, len(degrees), max(degrees)
        k, kept = field.n**size, depth + most
        weights = [field.polys.zero()] * len(self._terms)

        def head(poly: Polynomial) -> Polynomial:
            """Return the highest coefficients, as a polynomial of degree ``kept``."""
            return (poly << kept) >> poly.degree()

        heads = [*map(head, self._terms)]
        for j, row in enumerate(self._rows):
            heights = {i: p.degree() + self._terms[i].degree() for i, p in row.items()}
            top = max(height + degrees[i % size] for i, height in heights.items())
            for i, height in heights.items():
                # In each equation, k^kept stands for its highest power.
                weight = (head(row[i]) * heads[i]) >> (top + kept - height)
                weights[i] += weight(k) << j if size > 1 else weight
        # What was cut off would reach the lowest ``most`` powers of k.
        columns = [
            image >> (most * size)
            for r, degree in enumerate(degrees)
            for image in images(weights[r::size], k, degree)
        ]
        ends = [0, *accumulate(degree + 1 for degree in degrees)]
        return [
            [field.polynomial(relation[low:high]) for low, high in pairwise(ends)]
            for relation in polynomial_relations(columns)
        ]
