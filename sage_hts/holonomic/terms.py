r"""
The terms of a solution of a homogeneous recurrence, near and far.

Near terms are unrolled and kept. A far rational term is a product of companion matrices, formed by
binary splitting (Chudnovsky and Chudnovsky, 1988).

EXAMPLES::

    sage: from sage_hts import Recurrence
    sage: from sage_hts.constants.constant import ONE
    sage: from sage_hts.holonomic.terms import Terms
    sage: terms = Terms(Recurrence("a(n+1) = (n+1)*a(n)")._operator, 0, lambda n: ONE)
    sage: terms(5), terms(5000).rational() == factorial(5000)
    (120, True)
"""

from collections.abc import Callable
from functools import cached_property

from sage.all import ZZ, MatrixSpace, gcd, lcm, prod

from sage_hts import limits
from sage_hts.aliases import Integer, Matrix, Polynomial, Rational, SageRing, Scalar
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.ground import RATIONAL_GROUND, join
from sage_hts.holonomic.operator import Operator

_NEAR = 400  # terms past the known ones that are unrolled
_STRIDE = 16  # steps that are multiplied out once, as a matrix of polynomials


class Terms:
    """
    Gives any term of a sequence that ``operator`` annihilates from ``first`` on.

    ``known`` is asked only for the terms that the recurrence does not determine.
    """

    def __init__(self, operator: Operator, first: int, known: Callable[[int], Constant]) -> None:
        self._given, self._known = operator, known
        self._first = max(first, operator.runs_from())
        self._latest: tuple[Terms, Integer] | None = None  # a multiple of the last far terms

    @cached_property
    def _unrolled(self) -> tuple[Operator, list[Scalar]]:
        """The operator over a field that holds the terms, and the terms from the first on."""
        places = range(self._first, self._first + self._given.order)
        terms = [self._known(n).shrunk() for n in places]
        ground = join(self._given.ground, common_values(terms)[0])
        return self._given.to(ground), [term.to(ground) for term in terms]

    def __call__(self, n: int) -> Constant:
        if n < self._first:
            return self._known(n)
        operator, values = self._unrolled
        field, order, place = operator.field, operator.order, n - self._first
        if place > len(values) + _NEAR and order:
            if operator.ground is RATIONAL_GROUND:
                return Constant.of(self._far(n))
            limits.check("head", place - len(values), "the number of terms to unroll")
        *lower, leading = operator.coefficients
        while len(values) <= place:
            earliest = len(values) - order
            point = field.scalar(self._first + earliest)
            parts = (p(point) * a for p, a in zip(lower, values[earliest:]) if p)
            values.append(-sum(parts, field.zero) / leading(point))
        return Constant(operator.ground, values[place])

    @cached_property
    def _stride(self) -> tuple[list[Polynomial], Polynomial]:
        """The entries of the matrix of ``_STRIDE`` steps from n, and their denominator."""
        operator = self._unrolled[0].without_fractions()
        order, polys = operator.order, ZZ["n"]
        rows = [[polys(int(i == j)) for j in range(order)] for i in range(order)]
        denominator = polys.one()
        for step in range(_STRIDE):
            *lower, leading = map(polys, operator.shifted(step).coefficients)
            last = [-sum(p * entry for p, entry in zip(lower, column)) for column in zip(*rows)]
            rows = [*([leading * entry for entry in row] for row in rows[1:]), last]
            denominator *= leading
        entries = [entry for row in rows for entry in row]
        common = gcd([denominator, *entries])
        return [entry // common for entry in entries], denominator // common

    def _product(self, places: range, matrices: SageRing) -> Matrix:
        """Return the matrix of the strides that begin at these indices."""
        if len(places) == 1:
            point = ZZ(places[0])
            return matrices([p(point) for p in self._stride[0]])
        half = len(places) // 2
        return self._product(places[half:], matrices) * self._product(places[:half], matrices)

    def _far(self, n: int) -> Rational:
        if not (self._latest and 0 <= n - self._latest[0]._first < _NEAR):
            self._latest = self._multiple_near(n)
        terms, scale = self._latest
        return terms(n).value / scale

    def _multiple_near(self, n: int) -> tuple["Terms", Integer]:
        """Return the terms from just before n on, times an integer, and that."""
        operator, values = self._unrolled
        limits.check("digits", n // 10, "a tenth of the index of the term")
        count = len(values) - operator.order
        scale = lcm([value.denominator() for value in values[count:]])
        # vector() would import numpy, which takes as long as a quarter of the work.
        matrices, vectors = MatrixSpace(ZZ, operator.order), ZZ**operator.order
        window = vectors([value * scale for value in values[count:]])
        places, size = range(self._first + count, n - _STRIDE + 1, _STRIDE), 16
        # Blocks about as long as the terms: where those are integers, denominators never pile up.
        while places:
            block, places = places[:size], places[size:]
            bottom = prod([self._stride[1](ZZ(k)) for k in block])
            window = self._product(block, matrices) * window
            quotients, remainders = zip(*(entry.quo_rem(bottom) for entry in window))
            if any(remainders):
                scale *= bottom
            else:
                window = vectors(quotients)
            size *= 1 + (2 * bottom.nbits() < max(entry.nbits() for entry in window))
        reached = places.start
        return Terms(operator, reached, lambda k: Constant.of(window[k - reached])), scale
