r"""
The complete search for the solutions of hypergeometric type.

The manual gives the argument. In short, the solutions are spanned by those of the form
``a(m*k + j) = r_j(k)*h(k)``, with one hypergeometric term h for all classes and m at most the
order. The local data leave finitely many types of h, and each is a problem of linear algebra.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.search import solution_basis
    sage: len(solution_basis(Operator(RATIONAL_GROUND, [-n - 1, 0*n, n^0])))
    2
    sage: len(solution_basis(Operator(RATIONAL_GROUND, [-n - 1, -n^0, n^0])))
    0
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import gcd

from sage.all import ZZ, pari

from sage_hts import progress
from sage_hts.aliases import Polynomial
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS, AbstractField
from sage_hts.constants.modular import reductions
from sage_hts.constants.towers import Subfield, adjoin
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.ansatz import Ansatz, Solution
from sage_hts.solving.candidates import Candidate, SingularFactor, candidates
from sage_hts.solving.constant import constant_basis
from sage_hts.solving.dependence import independent
from sage_hts.solving.infinity import GrowthType, edges
from sage_hts.solving.singularities import Singularity, singularities
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel, factors_of

log = logging.getLogger(__name__)
_LOW_DEGREE = 4  # up to here the exact local data are as cheap as a guess
_HIGH_DEGREE = 20
_PRIMES = 50  # about one in six shows such a cycle, if the group is the symmetric one


@remembered  # an operator that has no formula is next asked for one with sums
@progress.stage("solving the recurrence")
def solution_basis(operator: Operator) -> list[Formula]:
    """Return a basis over the operator's field of all its solutions of hypergeometric type."""
    operator = operator.essential
    ground, field, coefficients = operator.ground, operator.field, operator.coefficients
    if not operator.degree():
        return list(constant_basis(ground, field.polys([p[0] for p in coefficients])))
    if operator.order == 1:
        top, bottom = coefficients
        return [Formula.term(ground, -top.leading_coefficient(), factors_of(field, top, bottom))]
    step = gcd(*(i for i, p in enumerate(coefficients) if p))
    if step > 1:
        bases = (solution_basis(class_operator(operator, step, j)) for j in range(step))
        return [formula.spread(step, j) for j, basis in enumerate(bases) for formula in basis]
    # A full basis is complete however it was found. Anything less needs the exact local data.
    guess = field is RATIONALS and operator.degree() > _LOW_DEGREE
    search = SolutionSearch(operator, guess)
    basis = search.complete()
    if guess and len(basis) < operator.order and not search.guessed_right():
        return SolutionSearch(operator).complete()
    return basis


def some_solutions(operator: Operator) -> list[Formula]:
    """Return a basis of the solutions of some right factor, unless there is no solution at all."""
    # Where many singularities give the higher moduli countless types, the quotient has far fewer.
    is_large = operator.field is RATIONALS and operator.degree() > _HIGH_DEGREE
    if is_large and operator.coefficients[1]:  # otherwise its classes may be solved one by one
        search = SolutionSearch(operator, guess=True)
        search.run(1)
        if search.basis:
            return search.basis
    return solution_basis(operator)


def _may_split(field: AbstractField, poly: Polynomial, degree: int) -> bool:
    """
    Tell whether an irreducible polynomial may split over an extension of at most this degree.

    It has none if its Galois group has a cycle of a greater prime length on most of the roots.
    """
    if poly.degree() > max(degree, _LOW_DEGREE):
        for reduction in islice(reductions(field), _PRIMES):
            with suppress(ZeroDivisionError):
                image = pari([*map(reduction.residue, poly)]).Polrev()
                length = max(map(ZZ, image.factormod(reduction.prime, 1)[0]))
                if length.is_prime() and length > max(degree, poly.degree() / 2):
                    return False
    return bool(poly.degree() > 1)


def class_operator(operator: Operator, modulus: int, residue: int, shift: int = 0) -> Operator:
    """Return the part with shifts of ``shift`` modulo the modulus, as it acts on one class."""
    polys = operator.coefficients[shift::modulus]
    return Operator(
        operator.ground, (operator.field.linear(p, modulus, residue - shift) for p in polys)
    )


class SolutionSearch:
    """Collects the solutions of an essential operator, one modulus at a time."""

    def __init__(self, operator: Operator, guess: bool = False) -> None:
        if operator.ground.atoms or operator.field is RATIONALS:
            operator = operator.without_fractions()  # each operation on fractions costs a gcd
        self.basis: list[Formula] = []
        self.solutions: list[Solution] = []
        self._operator, self._edges, self._guess = operator, edges(operator), guess
        self._seen: set[tuple[int, Kernel]] = set()

    @cached_property
    def _singularities(self) -> list[Singularity]:
        log.info("examining the singularities of a recurrence of order %d", self._operator.order)
        return singularities(self._operator, self._guess)

    @cached_property
    def _ansatz(self) -> Ansatz:
        return Ansatz(self._operator, self._singularities)

    def guessed_right(self) -> bool:
        """Tell whether the local data, if any were needed, are the true ones."""
        were_needed = "_singularities" in vars(self)  # where the cached property keeps its value
        return not were_needed or self._singularities == singularities(self._operator)

    def complete(self) -> list[Formula]:
        """Search each modulus that there is room for, and return the basis."""
        for modulus in range(1, self._operator.order + 1):
            if modulus <= self._operator.order - len(self.basis):
                self.run(modulus)
        return self.basis

    def run(self, modulus: int) -> None:
        """Find the solutions whose types have exactly this period."""
        for growth in (g for edge in self._edges for g in edge.growths(modulus)):
            if modulus * growth.field.degree > self._operator.order - len(self.basis):
                continue
            log.info(
                "modulus %d, slope %s: %d found so far", modulus, growth.slope, len(self.basis)
            )
            field = growth.field
            true = (s for s in self._singularities if any(s.growths))
            factored = ((s, field.factor(field.lift(s.poly))) for s in true)
            places = [SingularFactor(poly, s) for s, factors in factored for poly, _ in factors]
            full = min(len(self.basis) + growth.dimension, self._operator.order)

            def room(full: int = full, degree: int = field.degree) -> int:
                return (full - len(self.basis)) // degree

            for candidate in self._candidates(growth, places, modulus, room, 1):
                self._try(candidate)
                if room() < modulus:
                    break

    def _candidates(
        self,
        growth: GrowthType,
        places: list[SingularFactor],
        modulus: int,
        room: Callable[[], int],
        share: int,
    ) -> Iterator[Candidate]:
        """
        Yield the types over the field of the growth, and then over larger ones.

        A type with several conjugates differs on the roots of some place. Over the field of one
        such root, some conjugate keeps at most half as many (Cluzeau and van Hoeij, 2006).
        """
        yield from candidates(growth, places, modulus, room())
        for place in places:
            if room() >= 2 * share and _may_split(growth.field, place.poly, room()):
                field, embed, _ = adjoin(growth.field, place.poly)
                constant, exponent = embed(growth.constant), embed(growth.exponent)
                larger = replace(growth, field=field, constant=constant, exponent=exponent)
                split = []
                for i, p in enumerate(places):
                    factors = field.factor(field.mapped(embed, p.poly))
                    origin = p.origin or ((share, i) if factors[1:] else None)
                    split += [SingularFactor(poly, p.singularity, origin) for poly, _ in factors]
                split.sort(key=lambda p: p.origin is not None)
                yield from self._candidates(larger, split, modulus, room, 2 * share)

    def _try(self, candidate: Candidate) -> None:
        ansatz, ground = self._ansatz, self._operator.ground
        if not ansatz.may_have_solutions(candidate):
            return
        for steps in range(candidate.modulus):
            rotated = candidate.rotated(steps)
            kernel, known = ansatz.known_terms(rotated)
            part = Subfield(kernel.field, kernel.data())
            key = (candidate.modulus, kernel.mapped(part.field, part.restrict))
            if key in self._seen:
                continue
            self._seen.add(key)
            solutions = ansatz.solutions(rotated, kernel, known)
            if not solutions:
                return
            self.solutions += solutions
            formulas = [f for s in solutions for f in s.traces(ground)]
            if part.index > 1:  # the field is larger than the type needs, so traces repeat
                formulas = [formulas[i] for i in independent(formulas, ground)]
            self.basis += formulas
