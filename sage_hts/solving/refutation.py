r"""
Ruling out a type of solution modulo a prime.

A solution of the type, scaled to have an initial value that is a unit at the prime, has an image
that satisfies the images of the linear conditions. So if those have full rank, there is none.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.search import solution_basis
    sage: apery = [(n + 1)^3, -(2*n + 3)*(17*n^2 + 51*n + 39), (n + 2)^3]
    sage: solution_basis(Operator(RATIONAL_GROUND, apery))
    []
"""

from collections.abc import Callable
from functools import cache, lru_cache
from math import comb, prod

from sage.all import ZZ, pari

from sage_hts.aliases import Matrix, Polynomial
from sage_hts.constants.modular import Reduction
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.candidates import Candidate, Points


@lru_cache(maxsize=256)
def _differences(order: int, count: int) -> Matrix:
    """Return the matrix that maps ``order + count`` values to their differences of this order."""
    signed = [(-1) ** i * comb(order, i) for i in range(order + 1)]
    # A shift by one more than the width is a shift by one row and one column.
    return pari.matrix(count, order + count, ((signed + [0] * count) * count)[:-count])


class Refuter:
    """
    The terms from ``start`` on modulo a prime, as linear forms in the first of them.

    If the prime divides a divisor, its methods raise ``ZeroDivisionError`` or ``PariError``.
    """

    def __init__(self, operator: Operator, bound: Points, start: int, reduction: Reduction):
        self._start, self._order, self._one = start, operator.order, pari(1).Mod(reduction.prime)
        self._coefficients = pari([*map(reduction.congruent, operator.coefficients)])
        self._forms = [*(pari.matid(self._order) * self._one)]
        self._powers, self._bounded = cache(self._powers_of), cache(self._over_bound)
        self._bound = [(self._powers(reduction, p), t, -e) for p, t, e in bound]

    def _powers_of(self, reduction: Reduction, poly: Polynomial) -> Callable[[int, int], int]:
        """Return the function that gives the powers of the values. It fails where those are 0."""
        image, prime = reduction.congruent(poly), ZZ(reduction.prime)
        return cache(
            lambda n, e: int((image(ZZ(n)) % prime).inverse_mod(prime).powermod(-e, prime))
        )

    def _over_bound(self, n: int) -> Matrix:
        """Return the form of a term, divided by the bound for its poles."""
        forms, order = self._forms, self._order
        while len(forms) <= n - self._start:
            values = self._coefficients.subst("n", self._start + len(forms) - order) * self._one
            if not values[0]:
                raise ZeroDivisionError  # later terms would not tell the first ones apart
            forms.append(pari(forms[-order:]).Mat() * (values[:order] / -values[order]).Col())
        return forms[n - self._start] * prod([power(n - t, e) for power, t, e in self._bound])

    def _quotients(
        self, candidate: Candidate, residue: int, size: int, reduction: Reduction
    ) -> Matrix:
        """Return as rows the forms of so many terms on one class, divided by the known term."""
        modulus, scale, columns = candidate.modulus, self._one, []
        first = self._start + (-self._start) % modulus + residue
        points = [(self._powers(reduction, p), t, -e) for p, t, e in candidate.points(residue)]
        inverse = self._one / reduction.residue(candidate.growth.constant)
        for n in range(first, first + modulus * size, modulus):
            columns.append(self._bounded(n) * scale)
            scale *= inverse * prod([power(n - t, e) for power, t, e in points])
        return pari(columns).Mat().mattranspose()

    def refutes(self, candidate: Candidate, degrees: list[int], reduction: Reduction) -> bool:
        """Tell whether no quotients by the known term are polynomials of these degrees."""
        count, kernel = self._order // candidate.modulus + 2, pari.matid(self._order)
        for residue, degree in enumerate(degrees):
            quotients = self._quotients(candidate, residue, degree + 1 + count, reduction)
            kernel *= (_differences(degree + 1, count) * quotients * kernel).matker()
            if not len(kernel):
                return True
        return False
